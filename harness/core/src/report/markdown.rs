//! The report as Markdown, with GitHub's tables.

use rngprobe_base::text::numbers::count;
use rngprobe_base::text::sanitize::sanitized;

use super::document::{Block, Cell};
use super::findings;
use super::matrix::{Matrix, verdict_and_p};
use super::reproduction::paper_blocks;
use crate::results::{Report, TestReport};

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    let text = sanitized(text);
    for (index, c) in text.trim().char_indices() {
        // A colon before // would begin a link, and the first mark of a line a list.
        let begins = c == ':' && text.trim()[index..].starts_with("://")
            || index == 0 && "+-=".contains(c) && text.trim().len() > 1;
        escaped.extend(("\\`*_[]<>|#&~$@".contains(c) || begins).then_some('\\'));
        escaped.push(c);
    }
    escaped
}

fn line<'a>(cells: impl Iterator<Item = &'a String>) -> String {
    cells.fold("|".to_owned(), |line, cell| format!("{line} {} |", escaped(cell)))
}

fn set(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("### {}", escaped(text)),
        Block::Paragraph(text) => escaped(text),
        Block::Answer(cell) => format!("**{}**", escaped(&cell.text)),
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
    let mut parts = vec![format!("# rngprobe: {}", escaped(&findings::title(reports, &matrix)))];
    parts.push("## Answer".to_owned());
    parts.extend(findings::opening(reports, &matrix).iter().map(set));
    parts.push("## Findings".to_owned());
    parts.extend(findings::details(&matrix).iter().map(set));
    parts.push("## Tests".to_owned());
    if !matrix.rows.is_empty() {
        let titles = matrix.columns.iter().map(|column| column.title.as_str());
        let rows = matrix.rows.iter().map(|row| {
            [row.title.clone().into()].into_iter().chain(row.tests.iter().copied().map(cell))
        });
        parts.push(set(&Block::table(["test"].into_iter().chain(titles), rows)));
    }
    let papers = reports.iter().flat_map(|report| &report.reproduction);
    parts.extend(papers.flat_map(paper_blocks).map(|block| set(&block)));
    parts.push("## How it was made".to_owned());
    for report in reports {
        parts.extend(report.command.iter().map(|command| format!("    {}", sanitized(command))));
        parts.push(escaped(&findings::provenance(report)));
    }
    parts.join("\n\n") + "\n"
}
