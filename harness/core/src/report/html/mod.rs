//! The report as one page, with no script and nothing to fetch. Maud escapes all the text in it.

mod axis;
mod dots;
mod figures;
mod gallery;
mod groups;
mod image;
mod lines;
mod map;
mod svg;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rngprobe_base::text::numbers::count;
use rngprobe_base::text::sanitize::sanitized;

use self::figures::figure::Figure;
use self::gallery::Gallery;
use super::backquotes::{Span, spans};
use super::document::{Block, Cell};
use super::matrix::{Column, Matrix, Row, verdict_and_p};
use super::reproduction::paper_blocks;
use super::{findings, ranking};
use crate::results::evidence::in_brief;
use crate::results::{Layout, Report, TestReport, Verdict};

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
                            tr.group[row.first().is_some_and(|cell| cell.is_of_group)] { @for cell in row { td class=[tone(cell.tone)] data-long[cell.text.len() > LONG_CELL] { b { (sanitized(&cell.text)) } } } }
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
    let Cell { text, tone: verdict, .. } = verdict_and_p(test);
    html! {
        td class=[tone(verdict)] {
            b { (text) }
            @if let Some(after) = test.and_then(|test| test.first_failed_at) { span { "after " (count(after)) } }
            @if let Some(test) = test { small { (in_brief(test)) } }
        }
    }
}

fn matrix_table(matrix: &Matrix, gallery: &Gallery) -> Markup {
    let plot_of = |row: &Row| {
        let mut tests = row.tests.iter().zip(&matrix.columns);
        tests.find_map(|(test, column)| {
            gallery.of_tests.get_index_of(&groups::key((*test)?, column.run))
        })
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
fn framed(index: Option<usize>, figures: &[Figure]) -> Markup {
    html! {
        @for (place, Figure { title, caption, drawing }) in figures.iter().enumerate() {
            figure id=[index.filter(|_| place == 0).map(|index| format!("plot-{index}"))] {
                h3 { (test_title(title)) }
                (drawing.on_page(title))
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
                label { input type="radio" name="only" id={ "only-" (style) }; (svg::key(Some(style), style, name).on_page()) }
            }
        }
    }
}

fn plots(gallery: &Gallery, are_open: bool) -> Markup {
    let wanted = gallery.of_tests.values().enumerate().filter(|(_, own)| own.is_open == are_open);
    html! { @for (index, own) in wanted { (framed(Some(index), &own.figures)) } }
}

fn matrix_of(reports: &[Report]) -> Matrix<'_> {
    let mut matrix = Matrix::of_reports(reports);
    matrix.columns.iter_mut().for_each(|column| column.title = sanitized(&column.title));
    matrix
}

/// Maud lets control characters through, and a name from outside can be in any label or caption.
fn without_control_characters(text: &str) -> String {
    text.lines().map(|line| sanitized(line) + "\n").collect()
}

/// Each plot of the page, as the name and the text of an SVG file.
pub(crate) fn figure_files(reports: &[Report]) -> Vec<(String, String)> {
    let gallery = Gallery::of(reports, &matrix_of(reports), &ranking::of_reports(reports));
    let files = gallery.files().into_iter();
    files.map(|(name, text)| (name, without_control_characters(&text))).collect()
}

pub(crate) fn page(reports: &[Report]) -> String {
    let (matrix, ranking) = (matrix_of(reports), ranking::of_reports(reports));
    let gallery = Gallery::of(reports, &matrix, &ranking);
    let title = sanitized(&findings::title(reports));
    let are_pictures = reports.iter().all(|report| report.layout == Layout::Pictures);
    let has_no_tests = are_pictures || reports.iter().all(|report| report.trial.is_some());
    let mut runs = reports.iter().flat_map(|report| &report.runs);
    let has_remarks = runs.any(|run| run.error.is_some() || !run.notes.is_empty());
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "rngprobe: " (title) }
                link rel="icon" href="data:,";
                style { (PreEscaped(image::STYLE)) (PreEscaped(image::PAGE_STYLE)) }
            }
            body {
                h1 { small { "rngprobe " } (title) }
                section #answer {
                    @if !are_pictures {
                        @for block in findings::opening(reports, &matrix, &ranking) { (set(&block)) }
                    }
                    @if let Some(rows) = findings::later_rows(&ranking) {
                        details #ranking {
                            summary { "The other " (ranking.candidates.len() - findings::FIRST_ROWS) " sources" }
                            (set(&rows))
                        }
                    }
                    div.figures { (framed(None, &gallery.opening)) }
                }
                section #verdicts hidden[has_no_tests && !has_remarks] {
                    @if !matrix.columns.is_empty() {
                        h2 {
                            "Findings"
                            @if matrix.columns.len() < ranking.candidates.len() { " of the best " (matrix.columns.len()) }
                        }
                    }
                    @for block in findings::details(&matrix) { (set(&block)) }
                }
                section #tests hidden[has_no_tests] {
                    h2 { "Tests" }
                    @if !matrix.rows.is_empty() {
                        details {
                            summary { "All " (matrix.rows.len()) " tests" }
                            (matrix_table(&matrix, &gallery))
                        }
                    }
                    @for column in &matrix.columns { (each_test(column)) }
                    @for paper in reports.iter().flat_map(|report| &report.reproduction) {
                        @for block in paper_blocks(paper) { (set(&block)) }
                    }
                }
                section #plots hidden[has_no_tests] {
                    h2 { "Plots" }
                    @if (2..=svg::STYLES).contains(&gallery.sources.len()) { (chooser(&gallery.sources)) }
                    div.figures { (plots(&gallery, true)) }
                    details {
                        summary {
                            @if matrix.columns.is_empty() { "The plot of each experiment" }
                            @else { "The tests that passed, and the evidence as the run went on" }
                        }
                        div.figures { (plots(&gallery, false)) (framed(None, &gallery.evidence)) }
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
    without_control_characters(&page.into_string())
}
