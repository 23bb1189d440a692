//! Raw bytes that make better sense in another type, width or byte order than they are read in.
//! Random bytes show each sign with a chance below 1e-9.

use memchr::memmem;
use rngprobe_base::text::numbers::plain;

use super::layout::{Layout, Raw};
use super::real_form::{self, RealForm, values};
use super::text;
use crate::doubt::Doubt;
use crate::doubt::integers::of_counts;
use crate::doubt::sample::{Sample, range_keys};
use crate::remarks::Remarks;

/// With so many bits above them, bits that never change are a flaw that a long enough run can weigh itself.
const ENOUGH_BITS: u32 = 24;

/// Records in `remarks` the likeliest other reading of the first bytes of an input, if there is one.
pub(crate) fn look_for(head: &[u8], raw: Raw, layout: &Layout, remarks: &Remarks) {
    let mut doubt = as_text(head).or_else(|| line_ends(head));
    if !raw.is_real() {
        let declared = IntegerForm { raw, big_endian: layout.big_endian == Some(true) };
        doubt = doubt.or_else(|| as_reals(head)).or_else(|| as_integers(head, declared, layout));
    }
    if let Some(doubt) = doubt {
        remarks.doubt(doubt);
    }
}

fn as_text(head: &[u8]) -> Option<Doubt> {
    if head.len() < 64 || !text::looks_like_text(head) {
        return None;
    }
    Some(Doubt::cured_by("these bytes look like text", "format=text".to_owned()))
}

/// Every LF has a CR before it.
fn line_ends(head: &[u8]) -> Option<Doubt> {
    let all = memchr::memchr_iter(b'\n', head).count();
    let after_return = memmem::find_iter(head, b"\r\n").count();
    if all < 4 || after_return != all {
        return None;
    }
    Some(Doubt::new(
        "every byte 0A follows a 0D, as when a stream in text mode turns LF into CRLF",
        "write the numbers in binary mode",
    ))
}

fn as_reals(head: &[u8]) -> Option<Doubt> {
    if let Some(form) = RealForm::of(head) {
        let finding = format!("these bytes look like {}, not like integers", form.kind());
        return Some(Doubt {
            finding,
            advice: format!("try {}", form.keys()),
            keys: form.exact_keys(),
            is_of_low_bits: false,
        });
    }
    let (form, least, most) = real_form::of_any_distribution(head)?;
    Some(Doubt::new(
        format!(
            "these bytes look like reals ({}) from {} to {}, whose distribution is none that dist= has a name for",
            form.format_keys(),
            plain(least),
            plain(most)
        ),
        "declare it as a table with dist=cdf, or test the uniform numbers that they were made from",
    ))
}

/// A way of reading bytes as integers.
#[derive(Clone, Copy, PartialEq)]
struct IntegerForm {
    raw: Raw,
    big_endian: bool,
}

impl IntegerForm {
    /// Lists the forms from the narrowest, since wider values than the true ones can look even too.
    fn all(declared: Self) -> Vec<Self> {
        let mut forms = vec![Self { raw: Raw::U8, ..declared }];
        for raw in [Raw::U16, Raw::U32, Raw::U64] {
            forms.push(Self { raw, ..declared });
            forms.push(Self { raw, big_endian: !declared.big_endian });
        }
        forms
    }

    fn width(self) -> u32 {
        8 * self.raw.size() as u32
    }

    fn sample(self, head: &[u8], is_signed: bool) -> Option<Sample> {
        let unused = 64 - self.width();
        let integer = |value: u64| {
            if is_signed {
                i128::from((value << unused) as i64 >> unused)
            } else {
                i128::from(value)
            }
        };
        // So many show a range well enough, and keep the search short for every input.
        Sample::of(
            values(head, self.raw.size(), self.big_endian).map(integer).take(1 << 13).collect(),
        )
    }

    fn in_words(self) -> String {
        let order = if self.big_endian && self.raw != Raw::U8 { " big-endian" } else { "" };
        format!("{}-bit{order} integers", self.width())
    }

    /// Puts before `more` the keys in which this form differs from the declared one.
    fn keys(self, declared: Self, more: &str) -> String {
        let mut keys = String::new();
        if self.raw != declared.raw {
            keys += &format!("format={},", self.raw.name());
        }
        if self.big_endian != declared.big_endian {
            keys += if self.big_endian { "endian=big," } else { "endian=little," };
        }
        keys + more
    }
}

/// Tries each form for values that are evenly spread over a part of their type's range.
fn as_integers(head: &[u8], declared: IntegerForm, layout: &Layout) -> Option<Doubt> {
    let forms = IntegerForm::all(declared);
    for &form in &forms {
        let Some(sample) = form.sample(head, false) else { continue };
        let is_narrower = sample.is_narrower_than(1 << form.width());
        let padding = sample.step.trailing_zeros();
        let changing =
            sample.values.iter().fold(0, |changing, value| changing | (value ^ sample.least));
        let is_padded = padding > 0 && changing.count_ones() == form.width() - padding;
        if !(is_narrower || is_padded) || !sample.is_even() {
            continue;
        }
        if form == declared && (layout.has_range() || layout.shift > 0) {
            // The values themselves are compared with the declared range.
            return None;
        }
        if is_narrower {
            return Some(narrower(&sample, form, declared));
        }
        let bits = if padding == 1 {
            "bit never changes".to_owned()
        } else {
            format!("{padding} bits never change")
        };
        let keys = form.keys(declared, &format!("shift={padding}"));
        let advice = format!("if it is padding and no flaw, try {keys}");
        return Some(Doubt {
            finding: format!("the low {bits}, which looks like padding"),
            advice,
            keys: Some(keys),
            is_of_low_bits: form == declared && form.width() - padding >= ENOUGH_BITS,
        });
    }
    forms.into_iter().find_map(|form| small(head, form, declared))
}

fn narrower(sample: &Sample, form: IntegerForm, declared: IntegerForm) -> Doubt {
    let spread = format!("as {}, these bytes are evenly spread", form.in_words());
    match sample.exact_range() {
        Some((min, max)) => {
            let keys = form.keys(declared, &range_keys(min, max));
            Doubt::cured_by(format!("{spread} from {min} to {max}, and no further"), keys)
        }
        None => Doubt::new(
            format!("{spread} from about {} to {}, and no further", sample.least, sample.most),
            format!("try {} with their exact range", form.keys(declared, "min= and max=")),
        ),
    }
}

/// The values use little of their type, and have a sign or the shape of counts.
fn small(head: &[u8], form: IntegerForm, declared: IntegerForm) -> Option<Doubt> {
    let sample = form.sample(head, true)?;
    if !sample.is_narrower_than(1 << (form.width() - 1)) {
        return None;
    }
    let Sample { least, most, .. } = sample;
    if least < 0 && sample.is_even() {
        return Some(Doubt::new(
            format!(
                "as signed {}, these bytes are evenly spread from {least} to {most}",
                form.in_words()
            ),
            "save them as text or as a .npy file, and give their range with min= and max=",
        ));
    }
    let reading =
        if form == declared { String::new() } else { format!("as {}, ", form.in_words()) };
    let Doubt { finding, advice, keys, .. } = of_counts(&sample)?;
    let format = form.keys(declared, "");
    Some(Doubt {
        finding: format!("{reading}{finding}"),
        advice: if form == declared {
            advice
        } else {
            format!("with {}, {advice}", format.trim_end_matches(','))
        },
        keys: keys.map(|keys| format!("{format}{keys}")),
        is_of_low_bits: false,
    })
}
