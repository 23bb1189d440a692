//! The one look of every table on the terminal.

use comfy_table::{Attribute, Color, ColumnConstraint, ContentArrangement, Table, presets};
use rngprobe_base::text::sanitize::sanitized;
use unicode_width::UnicodeWidthStr;

use crate::report::document::{Block, Cell};
use crate::results::Verdict;

/// The room that there is: `COLUMNS`, or else the terminal's. A pipe has no edge.
pub(crate) fn width() -> Option<usize> {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let width = asked.filter(|&width| width > 0).or(Table::new().width());
    width.filter(|&width| width > 0).map(|width| usize::from(width).max(40))
}

/// A paragraph, broken between words if there is an edge. A script gets it on one line.
pub(crate) fn wrapped(text: &str) -> String {
    paragraph(comfy_table::Cell::new(sanitized(text)))
}

fn paragraph(cell: comfy_table::Cell) -> String {
    let mut table = with_header([""; 0]);
    table.add_row([cell]);
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 0)));
    table.trim_fmt().trim_start_matches('\n').to_owned()
}

pub(crate) fn with_header(titles: impl IntoIterator<Item: AsRef<str>>) -> Table {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    let title =
        |title: &str| comfy_table::Cell::new(sanitized(title)).add_attribute(Attribute::Bold);
    table.set_header(titles.into_iter().map(|text| title(text.as_ref())));
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table.column_iter_mut().last().map(|column| column.set_padding((0, 0)));
    if let Some(width) = width() {
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width as u16);
    }
    if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
        table.force_no_tty();
    }
    table
}

pub(crate) fn coloured(cell: &Cell) -> comfy_table::Cell {
    let plain = comfy_table::Cell::new(sanitized(&cell.text));
    match cell.tone {
        None => plain,
        Some(Verdict::Skipped) => plain.fg(Color::DarkGrey),
        Some(Verdict::Pass) => plain.fg(Color::Green),
        Some(Verdict::Suspect) => plain.fg(Color::Yellow),
        Some(Verdict::Structure) => plain.fg(Color::Cyan),
        Some(Verdict::Fail) => plain.fg(Color::Red),
        Some(Verdict::Error) => plain.fg(Color::Magenta),
    }
}

/// A test's title in lines of `room` at most, broken only between its parameters.
fn broken(title: &str, room: usize) -> String {
    let mut lines = vec![String::new()];
    for piece in sanitized(title).split_inclusive([':', ',', ' ']) {
        match lines
            .last_mut()
            .filter(|line| line.is_empty() || line.width() + piece.trim_end().width() <= room)
        {
            Some(line) => *line += piece,
            None => lines.push(format!(" {piece}")),
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}

/// Its first column is broken into lines of `room`, and never narrowed further.
pub(crate) fn with_titles_in(room: usize, header: &[String], rows: &[Vec<Cell>]) -> Table {
    let mut table = with_header(header);
    for (first, rest) in rows.iter().filter_map(|row| row.split_first()) {
        let title = comfy_table::Cell::new(broken(&first.text, room));
        table.add_row([title].into_iter().chain(rest.iter().map(coloured)));
    }
    table.column_mut(0).map(|column| column.set_constraint(ColumnConstraint::ContentWidth));
    table
}

/// What the table would take with no line wrapped.
pub(crate) fn natural_width(table: &Table) -> usize {
    let widths = table.column_max_content_widths();
    widths.iter().map(|&width| usize::from(width) + 2).sum::<usize>().saturating_sub(2)
}

/// The least room in which a test's title is still easy to read.
pub(crate) const TITLE_ROOM: usize = 22;

/// Where the edge is near, the first column gives way first.
pub(crate) fn set(header: &[String], rows: &[Vec<Cell>]) -> Table {
    let whole = with_titles_in(usize::MAX, header, rows);
    let first = whole.column_max_content_widths().first().map_or(0, |&width| usize::from(width));
    let Some(width) = width().filter(|&width| natural_width(&whole) > width) else { return whole };
    let room = (width + first).saturating_sub(natural_width(&whole)).max(TITLE_ROOM);
    let mut table = with_titles_in(room, header, rows);
    // A label has no parameters to break between.
    if table
        .column_max_content_widths()
        .first()
        .is_some_and(|&first| usize::from(first) > room.max(width / 2))
    {
        table.column_mut(0).map(|column| column.remove_constraint());
    }
    table
}

pub(crate) fn blocks(blocks: &[Block]) -> String {
    let mut text = String::new();
    let mut runs_on = false;
    for block in blocks {
        let (part, is_prose) = match block {
            Block::Heading(words) | Block::Paragraph(words) => (wrapped(words), true),
            Block::Answer(cell) => (paragraph(coloured(cell).add_attribute(Attribute::Bold)), true),
            Block::Table { header, rows } => (set(header, rows).trim_fmt(), false),
        };
        let gap = if runs_on && matches!(block, Block::Paragraph(_)) { "\n" } else { "\n\n" };
        text += if text.is_empty() { "" } else { gap };
        (text, runs_on) = (text + &part, is_prose);
    }
    text
}
