//! What other batteries found, beside what ours did.

use indexmap::{IndexMap, IndexSet};

use super::document::{Block, Cell};
use super::matrix::Column;
use crate::results::{Peer, PeerTest, Run, Verdict};

/// A p-value as the peers write it, with its distance from 1 if that is small.
fn p_value(p: f64) -> String {
    match p {
        0.0 => "0".to_owned(),
        ..1e-3 => format!("{p:.1e}"),
        ..0.999 => format!("{p:.6}").trim_end_matches('0').to_owned(),
        ..1.0 => format!("1 - {:.1e}", 1.0 - p),
        _ => "1".to_owned(),
    }
}

/// The cells of our own tests, for the row beside the peers'.
fn own_row(run: &Run) -> [Cell; 4] {
    let failed = run.tests.iter().filter(|test| test.verdict == Verdict::Fail).count();
    let name = format!("rngprobe {}", run.battery.as_deref().unwrap_or("tests"));
    let finding = match (run.first_failure(), run.tests.len()) {
        (Some(first), all) => format!("{failed} of {all} tests failed, first {}", first.name),
        (None, all) => format!("none of {all} tests failed"),
    };
    [name.into(), Cell::verdict(run.worst_verdict()), seconds(run.seconds).into(), finding.into()]
}

fn seconds(seconds: f64) -> String {
    format!("{seconds:.1}")
}

/// A row for each battery that a source met, and which bits each saw. Empty if no run had a peer.
pub(super) fn overview(columns: &[Column]) -> Vec<Block> {
    let has_names = columns.len() > 1;
    let mut rows = Vec::new();
    let mut notes: IndexMap<String, IndexSet<String>> = IndexMap::new();
    for Column { title, run } in columns.iter().filter(|column| !column.run.peers.is_empty()) {
        let mut own: Vec<[Cell; 4]> = Vec::new();
        if !run.tests.is_empty() {
            own.push(own_row(run));
        }
        for peer in &run.peers {
            let verdict = Cell::verdict(peer.verdict);
            own.push([
                peer.title().into(),
                verdict,
                seconds(peer.seconds).into(),
                peer.finding().into(),
            ]);
            if !peer.bits.is_empty() {
                let version = peer.version.clone().unwrap_or_else(|| peer.name.clone());
                let whose = if has_names { format!("{title}: ") } else { String::new() };
                notes.entry(format!("{whose}{version} saw")).or_default().insert(peer.bits.clone());
            }
        }
        for cells in own {
            let name = has_names.then(|| Cell::from(title));
            rows.push(name.into_iter().chain(cells).collect::<Vec<_>>());
        }
    }
    if rows.is_empty() {
        return Vec::new();
    }
    let header = ["source", "battery", "verdict", "seconds", "finding"];
    let mut blocks = vec![Block::table(header.into_iter().skip(usize::from(!has_names)), rows)];
    for (who, bits) in notes {
        let bits: Vec<String> = bits.into_iter().collect();
        blocks.push(Block::Paragraph(format!("{who} {}.", bits.join(", and then "))));
    }
    blocks
}

/// A row for each of a peer's statistics that `is_wanted`. None if there is none.
pub(super) fn statistics(peer: &Peer, is_wanted: impl Fn(&PeerTest) -> bool) -> Option<Block> {
    let row = |test: &PeerTest| {
        let again: Vec<String> = test.retries.iter().copied().map(p_value).collect();
        let remark = match &test.assessment {
            Some(word) => word.clone(),
            None if again.is_empty() => String::new(),
            None => format!("on fresh numbers: {}", again.join(", ")),
        };
        let p = test.p_value.map(p_value).unwrap_or_default();
        [test.title().into(), Cell::verdict(test.verdict), p.into(), remark.into()]
    };
    let rows: Vec<[Cell; 4]> = peer.tests.iter().filter(|test| is_wanted(test)).map(row).collect();
    let header = [&peer.title(), "verdict", "its own p", "remark"];
    (!rows.is_empty()).then(|| Block::table(header, rows))
}
