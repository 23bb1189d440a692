//! One run on the terminal: the answer, and then its tests in brief or in full.

use rngprobe_base::text::numbers::{count, listed, probability};

use super::table;
use crate::report::document::{Block, Cell};
use crate::report::groups::{self, GroupResult, evidence_of};
use crate::report::matrix::columns;
use crate::report::{answer, peers};
use crate::results::{PeerTest, Run, TestReport, Verdict, measures, summary};

/// With the lines that a run of the standard battery writes as it goes, this makes about 30.
const MOST_LINES: usize = 26;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Groups,
    Tests,
    Measures,
}

pub(super) fn heading(run: &Run) -> Vec<Block> {
    let heading =
        format!("{}: {} numbers in {:.2} s", run.title(), count(run.numbers), run.seconds);
    [Block::Heading(heading)]
        .into_iter()
        .chain(summary::reading(run).map(Block::Paragraph))
        .collect()
}

pub(super) fn notes(run: &Run) -> impl Iterator<Item = Block> {
    summary::remarks(run).map(|remark| Block::Paragraph(format!("note: {remark}")))
}

/// `more` is a sentence about what `tests` leave out.
fn around(run: &Run, tests: &[Block], more: Option<String>) -> String {
    let opening = heading(run).into_iter().chain(answer::blocks(run)).collect::<Vec<_>>();
    let said = run.summary.first().cloned().into_iter().chain(summary::caveats(run)).chain(more);
    let closing: Vec<Block> = said.map(Block::Paragraph).chain(notes(run)).collect();
    let of_peers = peers::overview(&columns(&[run]));
    let parts = [&opening, tests, &of_peers, &closing].map(table::blocks);
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// The statistics of the run's peers: all, or only the first few that did not pass at once.
fn peer_statistics(run: &Run, lists_all: bool) -> Vec<Block> {
    const MOST_ROWS: usize = 8;
    let mut blocks = Vec::new();
    for peer in &run.peers {
        let objects = |test: &PeerTest| test.verdict > Verdict::Pass || !test.retries.is_empty();
        let mut block = peers::statistics(peer, |test| lists_all || objects(test));
        if !lists_all && let Some(Block::Table { rows, .. }) = &mut block {
            rows.truncate(MOST_ROWS);
        }
        blocks.extend(block);
    }
    blocks
}

/// With a row for at most `most` of the tests that did not pass. Each group's worst come first.
fn in_groups(run: &Run, groups: &[GroupResult], most: usize) -> String {
    let objections: Vec<_> = groups.iter().map(GroupResult::objections).collect();
    let mut ranked = Vec::new();
    for (group, own) in objections.iter().enumerate() {
        let rank = |(place, found): (usize, &groups::Objection)| {
            (found.worst.verdict < Verdict::Structure, place, group)
        };
        ranked.extend(own.iter().enumerate().map(rank));
    }
    ranked.sort_unstable();
    ranked.truncate(most);
    let (mut rows, mut left_out) = (Vec::new(), Vec::new());
    for (index, (group, own)) in groups.iter().zip(&objections).enumerate() {
        rows.push(group.row());
        for (place, objection) in own.iter().enumerate() {
            if ranked.iter().any(|&(_, shown, of)| (shown, of) == (place, index)) {
                rows.push(objection.row(run));
            } else {
                left_out.push(objection.worst.name.clone());
            }
        }
    }
    let more = match left_out.len() {
        0 => "--all lists every test.".to_owned(),
        1..=3 => format!("Also not passed: {}. --all lists every test.", listed(&left_out)),
        many => format!("{many} more kinds of test did not pass. --all lists every test."),
    };
    around(run, &[Block::table(groups::HEADER, rows)], Some(more))
}

fn in_brief(run: &Run) -> String {
    const LEAST_ROWS: usize = 2;
    let groups = groups::of(run);
    let mut texts = (LEAST_ROWS + 1..MOST_LINES).rev().map(|most| in_groups(run, &groups, most));
    let fitting = texts.find(|text| text.lines().count() <= MOST_LINES);
    fitting.unwrap_or_else(|| in_groups(run, &groups, LEAST_ROWS))
}

pub(super) fn text(run: &Run, detail: Detail) -> String {
    if run.has_only_peers() {
        let more = (detail == Detail::Groups).then(|| "--all lists every statistic.".to_owned());
        return around(run, &peer_statistics(run, detail != Detail::Groups), more);
    }
    if detail == Detail::Groups {
        return in_brief(run);
    }
    let row = |test: &TestReport| {
        let p = test.log10_p.map(probability).unwrap_or_default();
        [test.title().into(), Cell::verdict(test.verdict), p.into(), evidence_of(test, run).into()]
    };
    let mut blocks =
        vec![Block::table(["test", "verdict", "p", "evidence"], run.tests.iter().map(row))];
    if detail == Detail::Measures {
        let judged = run.tests.iter().filter(|test| !test.finding.measures.is_empty());
        blocks.extend(judged.flat_map(measures));
        blocks.extend(run.potency.as_deref().into_iter().flat_map(potencies));
    }
    blocks.extend(peer_statistics(run, true));
    around(run, &blocks, None)
}

fn measures(test: &TestReport) -> Vec<Block> {
    let rows = test.finding.measures.iter().map(|(name, measure)| {
        let p = measure.log10_p.map(probability).unwrap_or_default();
        let expected = measures::expected(measure).unwrap_or_default();
        [measures::titled(name, measure), measures::value(measure), expected, p]
    });
    let (samples, numbers) = (count(test.finding.samples), count(test.numbers));
    let mut blocks = vec![
        Block::Heading(format!("{}: {samples} samples from {numbers} numbers", test.title())),
        Block::table(["measure", "value", "expected", "p alone"], rows),
    ];
    blocks.extend(test.finding.relation.iter().map(|rule| Block::Paragraph(rule.text.clone())));
    blocks
}

fn potencies(potencies: &[Option<u32>]) -> [Block; 2] {
    let shown: Vec<String> =
        potencies.iter().map(|potency| potency.map_or("-".to_owned(), |s| s.to_string())).collect();
    let heading = "potency at k = 0, 1, ..., from the multiplier and the modulus:";
    [Block::Heading(heading.to_owned()), Block::Paragraph(shown.join(" "))]
}
