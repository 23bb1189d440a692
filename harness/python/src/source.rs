//! A source as the Python files describe it.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rngprobe::{Number, Source};

use crate::caller::Caller;

#[derive(FromPyObject)]
pub(crate) struct Described {
    label: Option<String>,
    keys: String,
    /// The spec, or else the type of the values that `read` gives: `u32`, `u64` or `f64`.
    kind: String,
    /// Gives the next values as bytes, and none at the end.
    read: Option<Py<PyAny>>,
    range: Option<(u64, u64)>,
}

/// The source whose values the Python function `read` gives, a piece at a time.
fn buffers<T: Number + bytemuck::Pod>(read: Py<PyAny>, caller: Caller) -> Source {
    let read = Arc::new(read);
    let mut piece: Option<PyBackedBytes> = None;
    let mut taken = 0;
    Source::buffers(move |out: &mut [T]| {
        if piece.as_ref().is_none_or(|piece| taken == piece.len()) {
            let read = read.clone();
            piece = Some(caller.call(move |python| Ok(read.call0(python)?.extract(python)?))?);
            taken = 0;
        }
        let out: &mut [u8] = bytemuck::cast_slice_mut(out);
        let rest = &piece.as_deref().unwrap_or_default()[taken..];
        let count = out.len().min(rest.len());
        out[..count].copy_from_slice(&rest[..count]);
        taken += count;
        Ok(count / size_of::<T>())
    })
}

impl Described {
    pub(crate) fn into_source(self, caller: &Caller) -> Source {
        let mut source = match (self.read, self.kind.as_str()) {
            (None, spec) => Source::spec(spec),
            (Some(read), "u32") => buffers::<u32>(read, caller.clone()),
            (Some(read), "u64") => buffers::<u64>(read, caller.clone()),
            (Some(read), _) => buffers::<f64>(read, caller.clone()),
        };
        if let Some((min, max)) = self.range {
            source = source.range(min..=max);
        }
        if let Some(label) = &self.label {
            source = source.label(label);
        }
        source.keys(&self.keys)
    }
}
