//! Signs that raw input would fail because of its plumbing, and not because of its generator. None
//! of them changes a result, and random bytes show each with a chance below 1e-9.

use memchr::memmem;

use super::layout::{Layout, Raw};
use super::real_form::{RealForm, values};
use super::text;

/// The fewest values that anything is concluded from.
const LEAST_VALUES: usize = 40;

/// Returns a hint if bytes that are read as integers make sense as reals.
fn reals(head: &[u8]) -> Option<String> {
    let form = RealForm::of(head)?;
    Some(format!("these bytes look like {}, not like integers; try {}", form.kind(), form.keys()))
}

/// Returns the bits that are set in any of the values.
fn used_bits(values: impl Iterator<Item = u64>) -> u64 {
    values.fold(0, |used, value| used | value)
}

/// Returns a hint if some bits of the integers of `size` bytes never change.
fn stuck_bits(head: &[u8], size: usize, layout: &Layout) -> Option<String> {
    let count = head.len() / size;
    if count < LEAST_VALUES {
        return None;
    }
    let width = 8 * size as u32;
    let big_endian = layout.big_endian == Some(true);
    let as_declared = values(head, size, big_endian);
    let first = as_declared.clone().next()?;
    let changing = used_bits(as_declared.clone().map(|value| value ^ first));
    if changing == 0 {
        return None;
    }
    let used_width = used_bits(as_declared.clone()).ilog2() + 1;

    if size < 8 && count >= 2 * LEAST_VALUES && used_width == width {
        let used_in_pairs = used_bits(values(head, 2 * size, big_endian));
        if used_in_pairs >> (2 * width - 1) == 0 {
            let bits = used_in_pairs.checked_ilog2()? + 1;
            return Some(format!(
                "every second value has its top bits 0; try format=u{},bits={bits}",
                2 * width
            ));
        }
    }
    if used_width < width && !layout.has_range() {
        let most = as_declared.max()?;
        let which = match width - used_width {
            1 => "bit is".to_owned(),
            unused => format!("{unused} bits are"),
        };
        return Some(format!(
            "the top {which} always 0, and the greatest value is {most}; try bits={used_width}, or max= for a range that is not a power of two"
        ));
    }
    let low = changing.trailing_zeros();
    if low > layout.shift && low < used_width {
        return Some(format!(
            "the low {low} bits never change; if they are padding, try shift={low}"
        ));
    }
    let used_if_swapped = used_bits(values(head, size, !big_endian));
    if used_if_swapped >> (width - 1) == 0 && !layout.has_range() {
        let order = if big_endian { "little" } else { "big" };
        let bits = used_if_swapped.checked_ilog2()? + 1;
        return Some(format!(
            "in the other byte order the top bit is always 0; try endian={order},bits={bits}"
        ));
    }
    None
}

/// Returns a hint if every LF has a CR before it.
fn line_ends(head: &[u8]) -> Option<String> {
    let all = memchr::memchr_iter(b'\n', head).count();
    let after_return = memmem::find_iter(head, b"\r\n").count();
    if all < 4 || after_return != all {
        return None;
    }
    let note = "every byte 0A follows a 0D, as when a stream in text mode turns LF into CRLF; write the numbers in binary mode";
    Some(note.to_owned())
}

/// Returns the likeliest hint that the first bytes of an input give, if they give any.
pub(crate) fn in_head(head: &[u8], raw: Raw, layout: &Layout) -> Option<String> {
    if head.len() >= 64 && text::looks_like_text(head) {
        return Some("these bytes look like text; try format=text".to_owned());
    }
    if raw.is_real() {
        return line_ends(head);
    }
    line_ends(head).or_else(|| reals(head)).or_else(|| stuck_bits(head, raw.size(), layout))
}
