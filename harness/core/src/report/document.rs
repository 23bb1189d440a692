//! Headings, paragraphs and tables, which the terminal, Markdown and HTML each set in their own way.

use crate::results::Verdict;

pub(crate) enum Block {
    Heading(String),
    Paragraph(String),
    /// A paragraph that stands out.
    Answer(Cell),
    Table {
        header: Vec<String>,
        rows: Vec<Vec<Cell>>,
    },
}

/// Its text says all; the tone only colours it.
#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub text: String,
    pub tone: Option<Verdict>,
    /// Whether it begins a row that stands for the rows below it.
    pub is_of_group: bool,
}

impl Cell {
    pub(crate) fn toned(text: impl Into<String>, tone: Verdict) -> Self {
        Self { text: text.into(), tone: Some(tone), is_of_group: false }
    }

    pub(crate) fn verdict(verdict: Verdict) -> Self {
        Self::toned(verdict.word(), verdict)
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), tone: None, is_of_group: false }
    }
}

impl Block {
    pub(crate) fn table<Row: IntoIterator<Item: Into<Cell>>>(
        header: impl IntoIterator<Item: Into<String>>,
        rows: impl IntoIterator<Item = Row>,
    ) -> Self {
        let cells = |row: Row| row.into_iter().map(Into::into).collect();
        let header = header.into_iter().map(Into::into).collect();
        Self::Table { header, rows: rows.into_iter().map(cells).collect() }
    }
}
