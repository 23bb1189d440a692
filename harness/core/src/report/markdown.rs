//! The report as Markdown, with GitHub's tables.

use rngprobe_base::text::numbers::count;
use rngprobe_base::text::sanitize::sanitized;

use super::backquotes::{Span, spans};
use super::document::{Block, Cell};
use super::matrix::{Matrix, verdict_and_p};
use super::reproduction::paper_blocks;
use super::{findings, ranking};
use crate::results::{Report, TestReport};

/// Escapes what has a meaning anywhere in a line.
fn escaped_within_line(text: &str) -> String {
    let mut escaped = String::new();
    for (index, c) in text.char_indices() {
        let begins_link = text[index..].starts_with("://");
        if "\\`*_[]<>|#&~$@".contains(c) || begins_link {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// Keeps the first mark of a line from beginning a list.
fn as_line(text: String) -> String {
    if text.len() > 1 && text.starts_with(['+', '-', '=']) { format!("\\{text}") } else { text }
}

fn escaped(text: &str) -> String {
    as_line(escaped_within_line(sanitized(text).trim()))
}

/// The same for sentences, whose commands become code.
fn prose(text: &str) -> String {
    let mut written = String::new();
    for span in spans(sanitized(text).trim()) {
        match span {
            Span::Text(text) => written += &escaped_within_line(text),
            Span::Code(code) => written += &format!("`{code}`"),
        }
    }
    as_line(written)
}

fn line<'a>(cells: impl Iterator<Item = &'a String>) -> String {
    let mut line = "|".to_owned();
    for cell in cells {
        line += &format!(" {} |", escaped(cell));
    }
    line
}

fn set(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("### {}", escaped(text)),
        Block::Paragraph(text) => prose(text),
        Block::Answer(cell) => format!("**{}**", prose(&cell.text)),
        Block::Table { header, rows } => {
            let rows = rows.iter().map(|row| line(row.iter().map(|cell| &cell.text)));
            let top = [line(header.iter()), "|---".repeat(header.len()) + "|"];
            top.into_iter().chain(rows).collect::<Vec<_>>().join("\n")
        }
    }
}

fn cell(test: Option<&TestReport>) -> Cell {
    let mut cell = verdict_and_p(test);
    cell.text
        .extend(test.and_then(|test| Some(format!(" after {}", count(test.first_failed_at?)))));
    cell
}

pub(crate) fn text(reports: &[Report]) -> String {
    let matrix = Matrix::of_reports(reports);
    let mut parts = vec![format!("# rngprobe: {}", escaped(&findings::title(reports)))];
    parts.push("## Answer".to_owned());
    let ranking = ranking::of_reports(reports);
    parts.extend(findings::opening(reports, &matrix, &ranking).iter().map(set));
    parts.extend(findings::later_rows(&ranking).iter().map(set));
    parts.push("## Findings".to_owned());
    parts.extend(findings::details(&matrix).iter().map(set));
    parts.push("## Tests".to_owned());
    if !matrix.rows.is_empty() && matrix.columns.len() > 1 {
        let titles = matrix.columns.iter().map(|column| column.title.as_str());
        let rows = matrix.rows.iter().map(|row| {
            [row.title.clone().into()].into_iter().chain(row.tests.iter().copied().map(cell))
        });
        parts.push(set(&Block::table(["test"].into_iter().chain(titles), rows)));
    }
    for column in &matrix.columns {
        if matrix.columns.len() > 1 {
            parts.push(set(&Block::Heading(column.title.clone())));
        }
        parts.extend(findings::all_tests(column.run).iter().map(set));
    }
    if !matrix.rows.is_empty() {
        parts.push(findings::TWO_P_VALUES.to_owned());
    }
    let papers = reports.iter().flat_map(|report| &report.reproduction);
    parts.extend(papers.flat_map(paper_blocks).map(|block| set(&block)));
    parts.push("## How it was made".to_owned());
    for report in reports {
        parts.extend(report.command.iter().map(|command| format!("    {}", sanitized(command))));
        parts.extend(findings::provenance(report, &matrix.columns).iter().map(|text| prose(text)));
    }
    parts.join("\n\n") + "\n"
}
