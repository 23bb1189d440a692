//! Writes the numbers of a source to standard output.

use std::fs::File;
use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use rngprobe_base::os;
use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::{Encoder, Encoding, NativeForm, ResolvedSource};

use crate::api::destination::is_still_read;
use crate::api::observer::Observer;
use crate::api::status::Status;
use crate::error::{Error, ErrorKind, WithKind};
use crate::jobs::with_messages;

/// How [`emit`] writes each number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmitForm {
    /// The 32-bit word that the tests see, raw and little-endian.
    Words,
    /// The source's own value in decimal, on a line of its own.
    Native,
    /// The word divided by 2^32, as a raw little-endian double.
    F64,
    /// The source's own integer, as eight raw little-endian bytes.
    U64,
    /// All the source's own bits and no others, packed into bytes from the lowest bit on.
    Raw,
}

/// Writes so many numbers of a source to standard output, or all of them, as `rngprobe emit` does.
///
/// The status is [`Status::TooShort`] if the source ended first. `observer` gets a notice of how a
/// file was read, and of any bits that the form drops or adds.
pub fn emit(
    spec: &str,
    seed: u64,
    timeout: Duration,
    numbers: Option<u64>,
    form: EmitForm,
    observer: &dyn Observer,
) -> Result<Status, Error> {
    Kernels::chosen().with_kind(ErrorKind::InvalidRequest)?;
    let source =
        ResolvedSource::resolve_within(spec, timeout, None).with_kind(ErrorKind::InvalidSource)?;
    source.ensure_uniform("emit").with_kind(ErrorKind::InvalidSource)?;
    let seed = source.seed_or(seed);
    // The standard handle buffers by lines, and would split every write at its last 0x0A byte.
    let out = os::unbuffered(io::stdout()).context("cannot write to standard output");
    let out = out.with_kind(ErrorKind::Output)?;
    source.check(seed).context(spec.to_owned()).with_kind(ErrorKind::InvalidSource)?;
    let on_remark = |remark: String| observer.notice(&format!("{spec}: {remark}"));
    let had_enough =
        with_messages(&source, &on_remark, |tell| write(&source, seed, numbers, form, out, tell));
    if had_enough.context(spec.to_owned()).with_kind(ErrorKind::SourceBroke)? {
        Ok(Status::Clean)
    } else {
        Ok(Status::TooShort)
    }
}

/// Says whether the source had enough numbers. `tell` is given its remarks.
fn write(
    source: &ResolvedSource,
    seed: u64,
    numbers: Option<u64>,
    form: EmitForm,
    mut out: File,
    tell: &dyn Fn(String),
) -> Result<bool> {
    let mut stream = source.open(seed)?;
    let remarks = stream.remarks().clone();
    let tell_notes = || {
        for note in remarks.get().notes.drain(..) {
            tell(note);
        }
    };
    if let Some(reading) = &remarks.get().reading {
        tell(format!("read as {reading}"));
    }
    tell_notes();
    let encoding = match form {
        EmitForm::Words => Encoding::Words,
        EmitForm::F64 => Encoding::Doubles,
        EmitForm::Native => Encoding::Native(NativeForm::Text),
        EmitForm::U64 => Encoding::Native(NativeForm::U64),
        EmitForm::Raw => Encoding::Bits,
    };
    let mut encoder = Encoder::new(encoding);
    let most = numbers.unwrap_or(u64::MAX);
    let mut written = 0;
    while written < most {
        let (count, bytes) = encoder.read(stream.as_mut(), most - written)?;
        let is_first = written == 0 && count > 0;
        if is_first && let Some(loss) = encoding.loss(stream.resolution()) {
            tell(loss);
        }
        if !is_still_read(out.write_all(bytes)).with_kind(ErrorKind::Output)? {
            return Ok(true);
        }
        if count == 0 {
            break;
        }
        written += count as u64;
    }
    tell_notes();
    match encoder.bits_left_over() {
        0 => {}
        1 => tell("the last bit does not fill a byte, and is left out".to_owned()),
        bits => tell(format!("the last {bits} bits do not fill a byte, and are left out")),
    }
    remarks.conclude()?;
    let had_enough = written >= numbers.unwrap_or(1);
    if !had_enough {
        tell(format!("the input ended after {written} numbers"));
    }
    Ok(had_enough)
}
