//! The one look of every table on the terminal.

use comfy_table::{Attribute, Cell, ColumnConstraint, ContentArrangement, Table, Width, presets};

/// Text from a user or a plugin, kept to one line and free of escape codes.
pub fn harmless(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A paragraph, broken between words if it goes to a terminal. A script gets it on one line.
pub fn wrapped(text: &str) -> String {
    let mut table = with_header([""; 0]);
    table.add_row([text]).column_iter_mut().for_each(|column| _ = column.set_padding((0, 0)));
    table.trim_fmt().trim_start_matches('\n').to_owned()
}

pub fn with_header(titles: impl IntoIterator<Item: AsRef<str>>) -> Table {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_content_arrangement(ContentArrangement::Dynamic);
    let title = |title: &str| Cell::new(harmless(title)).add_attribute(Attribute::Bold);
    table.set_header(titles.into_iter().map(|text| title(text.as_ref())));
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    // A terminal that reports no width gets none imposed either.
    if table.width() == Some(0) {
        table.set_content_arrangement(ContentArrangement::Disabled);
    }
    if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
        let width = table.width();
        table.force_no_tty();
        width.map(|width| table.set_width(width));
    }
    table
}

/// On a narrow terminal, breaks the first column between a test's name and its parameters.
pub fn wrap_tests(table: &mut Table) {
    if let Some(column) = table.column_mut(0) {
        column.set_delimiter(':').set_constraint(ColumnConstraint::LowerBoundary(Width::Fixed(22)));
    }
}
