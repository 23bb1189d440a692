//! What the search found, with the streams called by the user's names.

use rngprobe_base::text::numbers::{count, listed};
use rngprobe_base::text::stream_names::StreamNames;

use super::detail::{CopiesDetail, StreamFault};
use super::lengths::Lengths;
use crate::framework::Curve;

/// How many streams or pairs stand for the rest.
const EXAMPLES: usize = 3;

fn pairs(curve: &Curve) -> Vec<[u64; 2]> {
    curve.points().map(|(later, earlier)| [earlier.value as u64, later as u64]).collect()
}

fn identical(detail: &CopiesDetail, found: u64, names: &StreamNames) -> Option<String> {
    let pairs = pairs(&detail.twin);
    let (&first, others) = pairs.split_first()?;
    if let Some(seed) = names.shared_seed(first) {
        return Some(format!("the seed {seed} is given to more than one job"));
    }
    let how = match detail.parted_by {
        Some(by) => format!("begin with the same numbers, and part before number {by}"),
        None => "give the same stream".to_owned(),
    };
    let wraps = first[0] == 0 && found > 1 && found.saturating_add(first[1]) == detail.streams.0;
    Some(match names.distance(first[1]).filter(|_| wraps) {
        Some(_) if first[1] == 1 => format!("all {} {how}", names.plural()),
        Some(distance) => format!("{} {distance} apart {how}", names.plural()),
        None => {
            let others: Vec<String> =
                others.iter().take(EXAMPLES - 1).map(|pair| names.of(pair)).collect();
            let also = if others.is_empty() { "" } else { ", as do " };
            format!("{} {how}{also}{}", names.of(&first), others.join(", and "))
        }
    })
}

fn overlapping(detail: &CopiesDetail, names: &StreamNames) -> Option<String> {
    let mut pair = *pairs(&detail.overlapped).first()?;
    let offset = *detail.offset.y.first()?;
    if offset == 0.0 {
        return Some(format!(
            "{} begin apart, and then run into the same numbers",
            names.of(&pair)
        ));
    }
    pair.rotate_left(usize::from(offset < 0.0));
    let ([behind, ahead], offset) = (pair.map(|stream| names.of(&[stream])), offset.abs());
    Some(format!(
        "{ahead} is {behind} shifted by {offset} numbers, so they overlap once a job draws more than that"
    ))
}

fn cycling(detail: &CopiesDetail, names: &StreamNames) -> Option<String> {
    let found = pairs(&detail.period);
    let shown = &found[..found.len().min(EXAMPLES)];
    let streams: Vec<u64> = shown.iter().map(|[_, stream]| *stream).collect();
    let mut periods: Vec<String> = shown.iter().map(|[period, _]| period.to_string()).collect();
    if periods.iter().all(|period| *period == periods[0]) {
        periods.truncate(1);
    }
    let (falls, cycles) = match (streams.len(), periods.len()) {
        (0, _) => return None,
        (1, _) => ("falls", "a cycle"),
        (_, 1) => ("fall", "a cycle"),
        _ => ("fall", "cycles"),
    };
    Some(format!("{} {falls} into {cycles} of {} numbers", names.of(&streams), listed(&periods)))
}

pub(crate) fn flaw(
    detail: &CopiesDetail,
    fault: StreamFault,
    names: &StreamNames,
) -> Option<String> {
    let found = detail.counts.get(fault)?.value as u64;
    let (clause, fault) = match fault {
        StreamFault::Identical => (identical(detail, found, names)?, "copies of an earlier one"),
        StreamFault::Cycling => (cycling(detail, names)?, "caught in a cycle"),
        StreamFault::Overlapping => (overlapping(detail, names)?, "seen to overlap an earlier one"),
    };
    let [some, all] = [found, detail.streams.0].map(|n| indicatif::HumanCount(n).to_string());
    Some(match found {
        1 => format!("{clause}, the only case among the {} searched", count(detail.streams.0)),
        _ => format!("{clause}: {some} of the {all} searched are {fault}"),
    })
}

/// How far the search went, once it had read so many `streams`.
pub(crate) fn searched(lengths: Lengths, streams: u64, names: &StreamNames) -> String {
    let along = |first: u64| {
        let first = first.min(streams);
        format!("{} numbers along the first {first}", count(lengths.of(first.saturating_sub(1))))
    };
    let along = if streams > 2 { format!("{} and {}", along(2), along(4096)) } else { along(2) };
    format!(
        "copies and short cycles were looked for among {} {}, and overlaps {along}",
        count(streams),
        names.plural()
    )
}
