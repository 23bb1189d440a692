//! Whether streams failed because they were misread. Each source is examined by itself, since one
//! misread file among good ones would not show in their mixture.

use anyhow::Result;
use rngprobe_base::text::numbers::listed;
use rngprobe_base::text::shell::quoted;
use rngprobe_base::values::feed::read_fully;
use rngprobe_sources::{Doubt, StreamSet};

/// A stream forms its doubts from so many of its first numbers.
const EXAMINED: usize = 1 << 16;

/// More sources than this are not listed one by one.
const MOST_NAMED: usize = 8;

fn of_stream(set: &StreamSet, index: u64) -> Result<Option<Doubt>> {
    let mut stream = set.open(index)?;
    // An error is left for the run to report, and the numbers before it still count.
    let _ = read_fully(&mut vec![0; EXAMINED], |out| stream.read_numbers(out, None));
    Ok(stream.doubt())
}

/// Returns a likelier cause of a failure than the streams themselves, with advice for all of them.
pub(super) fn of(set: &StreamSet) -> Option<Doubt> {
    let mut doubts = Vec::new();
    let mut specs = Vec::new();
    for (index, source) in (0..).zip(set.sources) {
        let doubt = of_stream(set, index).ok().flatten();
        specs.push(match doubt.as_ref().and_then(|doubt| doubt.keys.as_ref()) {
            Some(keys) => quoted(&source.spec_changed_by(keys)),
            None => quoted(&source.spec),
        });
        doubts.extend(doubt.map(|doubt| (index as usize, doubt)));
    }
    let (first, mut doubt) = doubts.first()?.clone();
    if set.sources.len() == 1 {
        if doubt.keys.is_some() {
            doubt.advice += &format!(", with the source {}", specs[first]);
        }
        return Some(doubt);
    }
    doubts.retain(|(_, other)| other.finding == doubt.finding);
    let labels: Vec<String> = doubts.iter().map(|(at, _)| set.sources[*at].label.clone()).collect();
    let place = if labels.len() <= MOST_NAMED {
        listed(&labels)
    } else {
        format!("{} and {} more", labels[0], labels.len() - 1)
    };
    doubt.finding = format!("in {place}, {}", doubt.finding);
    if doubt.keys.is_some() && specs.len() <= MOST_NAMED {
        doubt.advice += &format!(": `rngprobe streams {}`", specs.join(" "));
    } else if doubt.keys.is_some() {
        doubt.advice += &format!(" on each such source, as in {}", specs[first]);
    }
    Some(doubt)
}
