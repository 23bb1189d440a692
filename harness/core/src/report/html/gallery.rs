//! All the figures of some reports, by their places on the page.

use indexmap::{IndexMap, IndexSet};
use rngprobe_base::text::sanitize::sanitized;

use super::figures::curves::evidence;
use super::figures::figure::Figure;
use super::figures::{self, numbers, overview, paper, scores, trial};
use super::groups::{self, Entry, FigureKind, Groups};
use crate::report::matrix::Matrix;
use crate::results::ranking::Ranking;
use crate::results::{Layout, Report, Verdict};

pub(super) struct Gallery {
    /// Those that show why the answer is what it is.
    pub opening: Vec<Figure>,
    pub of_tests: IndexMap<(FigureKind, String), TestFigures>,
    pub evidence: Vec<Figure>,
    /// The name of the source that has each style, if each keeps its own in all the plots.
    pub sources: Vec<String>,
}

pub(super) struct TestFigures {
    /// Whether they are shown without a click.
    pub is_open: bool,
    pub figures: Vec<Figure>,
}

fn has_objection(group: &[Entry]) -> bool {
    group.iter().any(|entry| entry.test.verdict > Verdict::Pass)
}

/// The one or two plots of tests that show why.
fn first_figures(matrix: &Matrix, ranking: &Ranking, groups: &Groups) -> Vec<Figure> {
    let scans = groups
        .iter()
        .filter(|((kind, _), own)| *kind == FigureKind::Evidence && has_objection(own));
    let scans = scans.flat_map(|((kind, title), group)| figures::of(*kind, title, group));
    let scans: Vec<Figure> = scans.take(2).collect();
    let is_of_sources = matrix.columns.iter().all(|column| column.run.split.is_none());
    if is_of_sources && !ranking.keys.is_empty() {
        return scores::of(ranking).into_iter().chain(scans).collect();
    }
    if !scans.is_empty() {
        return scans;
    }
    let [only] = &matrix.columns[..] else {
        let scores = if is_of_sources { scores::of(ranking) } else { Vec::new() };
        return overview::rules(&matrix.columns).into_iter().chain(scores).collect();
    };
    let failed = groups.iter().filter(|(_, group)| has_objection(group));
    let failed = failed.flat_map(|((kind, title), group)| figures::of(*kind, title, group));
    let why = overview::rules(&matrix.columns).into_iter().chain(failed).take(1);
    overview::simulations(only.run).into_iter().chain(why).collect()
}

impl Gallery {
    pub(super) fn of(reports: &[Report], matrix: &Matrix, ranking: &Ranking) -> Self {
        let mut opening: Vec<Figure> = matrix
            .columns
            .iter()
            .flat_map(|column| numbers::of(&column.title, column.run))
            .collect();
        if reports.iter().all(|report| report.layout == Layout::Pictures) {
            return Self {
                opening,
                of_tests: IndexMap::new(),
                evidence: Vec::new(),
                sources: Vec::new(),
            };
        }
        let papers = || reports.iter().filter(|report| report.reproduction.is_some());
        let experiments: Vec<_> = papers()
            .flat_map(|report| &report.runs)
            .map(|run| (sanitized(&run.label), run))
            .collect();
        let runs = || {
            let tested = matrix.columns.iter().map(|column| (column.title.as_str(), column.run));
            tested.chain(experiments.iter().map(|(label, run)| (label.as_str(), *run)))
        };
        let names: IndexSet<&str> = runs().map(|(name, _)| name).collect();
        let groups = groups::of(
            runs().map(|(name, run)| (name, names.get_index_of(name).unwrap_or(0), run)),
        );
        let sections =
            papers().flat_map(|report| &report.reproduction).flat_map(|own| &own.sections);
        let of_papers: Vec<Figure> =
            sections.flat_map(|section| &section.charts).flat_map(paper::of).collect();
        // A reproduction that was saved without the paper's own figures has only these to show.
        let is_open = |group: &[Entry]| {
            if experiments.is_empty() { has_objection(group) } else { of_papers.is_empty() }
        };
        let mut of_tests = IndexMap::new();
        for ((kind, title), group) in &groups {
            let figures = figures::of(*kind, title, group);
            of_tests
                .insert((*kind, title.clone()), TestFigures { is_open: is_open(group), figures });
        }
        opening.extend(first_figures(matrix, ranking, &groups));
        opening.extend(reports.iter().flat_map(|report| &report.trial).flat_map(trial::of));
        opening.extend(of_papers);
        let sources = names.iter().filter(|_| experiments.is_empty()).map(|&name| name.to_owned());
        Self { opening, of_tests, evidence: evidence(&matrix.columns), sources: sources.collect() }
    }

    /// Each figure once, as the name and the text of an SVG file.
    pub(super) fn files(&self) -> Vec<(String, String)> {
        let of_tests = self.of_tests.values().flat_map(|own| &own.figures);
        let mut names_by_text: IndexMap<String, String> = IndexMap::new();
        let mut uses: IndexMap<String, usize> = IndexMap::new();
        for Figure { title, caption, drawing } in
            self.opening.iter().chain(of_tests).chain(&self.evidence)
        {
            names_by_text.entry(drawing.as_file(title, caption)).or_insert_with(|| {
                let stem = file_stem(title);
                let count = uses.entry(stem.clone()).or_default();
                *count += 1;
                if *count == 1 { format!("{stem}.svg") } else { format!("{stem}_{count}.svg") }
            });
        }
        names_by_text.into_iter().map(|(text, name)| (name, text)).collect()
    }
}

/// Only letters, digits and hyphens, which LaTeX and every file system take.
fn file_stem(title: &str) -> String {
    const LONGEST: usize = 80;
    let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut stem = words.collect::<Vec<_>>().join("-").to_lowercase();
    stem.truncate(LONGEST);
    if stem.is_empty() { "figure".to_owned() } else { stem }
}
