//! The report as one page, with no script and nothing to fetch. Maud escapes all the text in it.

mod axis;
mod dots;
mod figures;
mod groups;
mod lines;

mod map;
mod svg;

use indexmap::IndexSet;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use rngprobe_base::text::numbers::count;
use rngprobe_base::text::sanitize::sanitized;

use self::figures::curves::evidence;
use self::figures::figure::Figure;
use self::figures::{overview, scores, trial};
use self::groups::{Entry, FigureKind, Groups};
use super::backquotes::{Span, spans};
use super::document::{Block, Cell};
use super::matrix::{Column, Matrix, Row, verdict_and_p};
use super::reproduction::paper_blocks;
use super::{findings, ranking};
use crate::results::evidence::in_brief;
use crate::results::ranking::Ranking;
use crate::results::{Report, TestReport, Verdict};

const STYLE: &str = include_str!("page.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A cell with more characters keeps some width on a phone, where it would make its row very tall.
const LONG_CELL: usize = 60;

/// The style sheet gives each a sign as well as a colour.
fn tone(verdict: Option<Verdict>) -> Option<String> {
    verdict.map(|verdict| verdict.word().to_lowercase())
}

/// Sentences, with their commands as code.
fn prose(text: &str) -> Markup {
    html! {
        @for span in spans(&sanitized(text)) {
            @match span {
                Span::Text(text) => (text),
                Span::Code(code) => code { (code) },
            }
        }
    }
}

fn set(block: &Block) -> Markup {
    html! {
        @match block {
            Block::Heading(text) => h3 { (sanitized(text)) },
            Block::Paragraph(text) => p { (prose(text)) },
            Block::Answer(cell) => p.answer.(tone(cell.tone).unwrap_or_default()) { b { (prose(&cell.text)) } },
            Block::Table { header, rows } => div.scroll tabindex="0" {
                table {
                    thead { tr { @for title in header { th scope="col" { (sanitized(title)) } } } }
                    tbody {
                        @for row in rows {
                            tr { @for cell in row { td class=[tone(cell.tone)] data-long[cell.text.len() > LONG_CELL] { b { (sanitized(&cell.text)) } } } }
                        }
                    }
                }
            },
        }
    }
}

/// It breaks only between words and parameters.
fn test_title(title: &str) -> Markup {
    html! { @for piece in title.split_inclusive([':', ',', ' ']) { span { (piece) } wbr; } }
}

fn matrix_cell(test: Option<&TestReport>) -> Markup {
    let Cell { text, tone: verdict } = verdict_and_p(test);
    html! {
        td class=[tone(verdict)] {
            b { (text) }
            @if let Some(after) = test.and_then(|test| test.first_failed_at) { span { "after " (count(after)) } }
            @if let Some(test) = test { small { (in_brief(test)) } }
        }
    }
}

fn matrix_table(matrix: &Matrix, groups: &Groups) -> Markup {
    let plot_of = |row: &Row| {
        let mut tests = row.tests.iter().zip(&matrix.columns);
        tests.find_map(|(test, column)| groups.get_index_of(&groups::key((*test)?, column.run)))
    };
    html! {
        p { "Each cell has the verdict, its corrected p and the numbers read to the first failure, and then the evidence." }
        div.scroll tabindex="0" {
            table #matrix .wide[matrix.columns.len() > 6] {
                thead { tr { th scope="col" { "test" } @for column in &matrix.columns { th scope="col" { (sanitized(&column.title)) } } } }
                tbody {
                    @for row in &matrix.rows {
                        tr {
                            th scope="row" {
                                @match plot_of(row) {
                                    Some(index) => a href={ "#plot-" (index) } { (test_title(&row.title)) },
                                    None => (test_title(&row.title)),
                                }
                            }
                            @for &test in &row.tests { (matrix_cell(test)) }
                        }
                    }
                }
            }
        }
    }
}

/// The samples and the p of each test of a run, and the logs of its peers.
fn each_test(Column { title, run }: &Column) -> Markup {
    html! {
        details {
            summary { "The samples and the p of each test: " (title) }
            @for block in findings::all_tests(run) { (set(&block)) }
            @if !run.tests.is_empty() { p { (findings::TWO_P_VALUES) } }
        }
        @for peer in &run.peers {
            details {
                summary { "The log of " (peer.title()) ": " (title) }
                pre { (peer.log.join("\n")) }
            }
        }
    }
}

/// The first is the one that the matrix links to.
fn framed(index: Option<usize>, figures: Vec<Figure>) -> Markup {
    html! {
        @for (place, Figure { title, caption, drawing }) in figures.into_iter().enumerate() {
            figure id=[index.filter(|_| place == 0).map(|index| format!("plot-{index}"))] {
                h3 { (test_title(&title)) }
                (drawing)
                figcaption { (caption) }
            }
        }
    }
}

/// Lets a reader bring one source forward in every plot.
fn chooser(names: &[String]) -> Markup {
    let rule = |style| {
        format!("#plots:has(#only-{style}:checked) .plot .source:not(.s{style}){{opacity:.1}}")
    };
    html! {
        style { (PreEscaped((0..names.len()).map(rule).collect::<String>())) }
        fieldset #chooser {
            legend { "Bring forward" }
            label { input type="radio" name="only" checked; span { "all" } }
            @for (style, name) in names.iter().enumerate() {
                label { input type="radio" name="only" id={ "only-" (style) }; (svg::key(Some(style), style, name)) }
            }
        }
    }
}

fn has_objection(group: &[Entry]) -> bool {
    group.iter().any(|entry| entry.test.verdict > Verdict::Pass)
}

/// The one or two plots that show why.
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

fn plots(groups: &Groups, is_wanted: impl Fn(&[Entry]) -> bool) -> Markup {
    let wanted = groups.iter().enumerate().filter(|(_, (_, group))| is_wanted(group));
    html! {
        @for (index, ((kind, title), group)) in wanted { (framed(Some(index), figures::of(*kind, title, group))) }
    }
}

pub(crate) fn page(reports: &[Report]) -> String {
    let mut matrix = Matrix::of_reports(reports);
    matrix.columns.iter_mut().for_each(|column| column.title = sanitized(&column.title));
    let papers = || reports.iter().filter(|report| report.reproduction.is_some());
    let experiments: Vec<_> =
        papers().flat_map(|report| &report.runs).map(|run| (sanitized(&run.label), run)).collect();
    let runs = || {
        let tested = matrix.columns.iter().map(|column| (column.title.as_str(), column.run));
        tested.chain(experiments.iter().map(|(label, run)| (label.as_str(), *run)))
    };
    let names: IndexSet<&str> = runs().map(|(name, _)| name).collect();
    let groups =
        groups::of(runs().map(|(name, run)| (name, names.get_index_of(name).unwrap_or(0), run)));
    let title = sanitized(&findings::title(reports));
    let ranking = ranking::of_reports(reports);
    // A paper's plots are its result, whatever the verdicts.
    let is_open = |group: &[Entry]| has_objection(group) || !experiments.is_empty();
    let are_trials = reports.iter().all(|report| report.trial.is_some());
    let has_remarks = runs().any(|(_, run)| run.error.is_some() || !run.notes.is_empty());
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "rngprobe: " (title) }
                link rel="icon" href="data:,";
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { small { "rngprobe " } (title) }
                section #answer {
                    @for block in findings::opening(reports, &matrix, &ranking) { (set(&block)) }
                    @if let Some(rows) = findings::later_rows(&ranking) {
                        details #ranking {
                            summary { "The other " (ranking.candidates.len() - findings::FIRST_ROWS) " sources" }
                            (set(&rows))
                        }
                    }
                    div.figures { (framed(None, first_figures(&matrix, &ranking, &groups))) }
                    @for tried in reports.iter().flat_map(|report| &report.trial) {
                        div.figures { (framed(None, trial::of(tried))) }
                    }
                }
                section #verdicts hidden[are_trials && !has_remarks] {
                    @if !matrix.columns.is_empty() {
                        h2 {
                            "Findings"
                            @if matrix.columns.len() < ranking.candidates.len() { " of the best " (matrix.columns.len()) }
                        }
                    }
                    @for block in findings::details(&matrix) { (set(&block)) }
                }
                section #tests hidden[are_trials] {
                    h2 { "Tests" }
                    @if !matrix.rows.is_empty() {
                        details {
                            summary { "All " (matrix.rows.len()) " tests" }
                            (matrix_table(&matrix, &groups))
                        }
                    }
                    @for column in &matrix.columns { (each_test(column)) }
                    @for paper in papers().flat_map(|report| &report.reproduction) {
                        @for block in paper_blocks(paper) { (set(&block)) }
                    }
                }
                section #plots hidden[are_trials] {
                    h2 { "Plots" }
                    @if experiments.is_empty() && (2..=svg::STYLES).contains(&names.len()) {
                        (chooser(&names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>()))
                    }
                    div.figures { (plots(&groups, is_open)) }
                    @if experiments.is_empty() {
                        details {
                            summary { "The tests that passed, and the evidence as the run went on" }
                            div.figures {
                                (plots(&groups, |group| !is_open(group)))
                                (framed(None, evidence(&matrix.columns)))
                            }
                        }
                    }
                }
                footer {
                    h2 { "How it was made" }
                    @for report in reports {
                        @if let Some(command) = &report.command { pre { (sanitized(command)) } }
                        @for text in findings::provenance(report, &matrix.columns) { p { (prose(&text)) } }
                    }
                }
            }
        }
    };
    // Maud lets control characters through, and a name from outside can be in any label or caption.
    page.into_string().lines().map(|line| sanitized(line) + "\n").collect()
}
