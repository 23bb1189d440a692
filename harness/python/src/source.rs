//! A source as the Python files describe it.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rngprobe::{Number, Source};

use crate::caller::Caller;

#[derive(FromPyObject)]
pub struct Described {
    label: Option<String>,
    keys: String,
    /// The spec, or else the type of the values that `read` gives: `u32`, `u64` or `f64`.
    kind: String,
    /// Gives the next values as bytes, and none at the end.
    read: Option<Py<PyAny>>,
    range: Option<(u64, u64)>,
}

fn buffers<T: Number + bytemuck::Pod>(read: Py<PyAny>, caller: Caller) -> Source {
    let (read, mut piece, mut taken) = (Arc::new(read), None::<PyBackedBytes>, 0);
    Source::buffers(move |out: &mut [T]| {
        if piece.as_ref().is_none_or(|piece| taken == piece.len()) {
            let read = read.clone();
            let next = caller.call(move |python| Ok(read.call0(python)?.extract(python)?))?;
            (piece, taken) = (Some(next), 0);
        }
        let (out, rest): (&mut [u8], _) =
            (bytemuck::cast_slice_mut(out), &piece.as_deref().unwrap_or_default()[taken..]);
        let count = out.len().min(rest.len());
        out[..count].copy_from_slice(&rest[..count]);
        taken += count;
        Ok(count / size_of::<T>())
    })
}

impl Described {
    pub fn into_source(self, caller: &Caller) -> Source {
        let source = match (self.read, self.kind.as_str()) {
            (None, spec) => Source::spec(spec),
            (Some(read), "u32") => buffers::<u32>(read, caller.clone()),
            (Some(read), "u64") => buffers::<u64>(read, caller.clone()),
            (Some(read), _) => buffers::<f64>(read, caller.clone()),
        };
        let source =
            self.range.into_iter().fold(source, |source, (min, max)| source.range(min..=max));
        self.label.iter().fold(source, |source, label| source.label(label)).keys(&self.keys)
    }
}
