//! A paper's results beside the measured ones, as data and as tables.

use serde::{Deserialize, Serialize};

use super::Verdict;
use super::document::{Block, Cell};

#[derive(Serialize, Deserialize)]
pub struct Reproduction {
    pub name: String,
    pub paper: String,
    /// Whether the paper's own sample sizes were used.
    pub full: bool,
    pub seed: String,
    pub sections: Vec<Section>,
}

/// One of the paper's tables or figures.
#[derive(Default, Serialize, Deserialize)]
pub struct Section {
    pub title: String,
    /// The sample sizes, and how to read the rows.
    pub note: String,
    /// Measured figures with nothing printed to compare with; the first line is the header.
    pub grid: Vec<Vec<String>>,
    pub rows: Vec<Row>,
}

#[derive(Serialize, Deserialize)]
pub struct Row {
    pub source: String,
    pub quantity: String,
    pub published: Option<Figure>,
    /// An exact value or a closed formula.
    pub theory: Option<Figure>,
    pub measured: Option<Figure>,
    pub status: Agreement,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Figure {
    pub text: String,
    pub value: Option<f64>,
    pub error: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Agreement {
    #[serde(rename = "agrees")]
    Agrees,
    #[serde(rename = "differs")]
    Differs,
    #[serde(rename = "too few samples")]
    TooFewSamples,
}

impl Agreement {
    fn cell(self) -> Cell {
        match self {
            Self::Agrees => Cell::toned("agrees", Verdict::Pass),
            Self::Differs => Cell::toned("differs", Verdict::Fail),
            Self::TooFewSamples => Cell::toned("too few samples", Verdict::Skipped),
        }
    }
}

fn table<'a>(rows: impl Iterator<Item = &'a Row> + Clone) -> Option<Block> {
    let has_theory = rows.clone().map(|row| row.theory.is_some()).max()?;
    let titles = ["source", "quantity", "published", "theory", "measured", "status"];
    let cells = |row: &'a Row| {
        let figures =
            [Some(&row.published), has_theory.then_some(&row.theory), Some(&row.measured)];
        let text = |figure: &'a Option<Figure>| figure.as_ref().map_or("-", |figure| &figure.text);
        let texts = [&*row.source, &row.quantity]
            .into_iter()
            .chain(figures.into_iter().flatten().map(text));
        texts.map(Cell::from).chain([row.status.cell()])
    };
    Some(Block::table(
        titles.into_iter().filter(|&title| has_theory || title != "theory"),
        rows.map(cells),
    ))
}

impl Reproduction {
    pub fn blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        for Section { title, note, grid, rows } in &self.sections {
            blocks.extend([Block::Heading(title.clone()), Block::Paragraph(note.clone())]);
            blocks.extend(grid.split_first().map(|(header, lines)| Block::table(header, lines)));
            blocks.extend(table(rows.iter()));
        }
        blocks
    }

    /// The rows that differ from the paper, under the titles of their sections.
    pub fn differences(&self) -> Vec<Block> {
        let of_section = |section: &Section| {
            let table = table(section.rows.iter().filter(|row| row.status == Agreement::Differs))?;
            Some([Block::Heading(format!("What differs in {}", section.title)), table])
        };
        self.sections.iter().filter_map(of_section).flatten().collect()
    }

    pub fn tally(&self) -> String {
        let rows = || self.sections.iter().flat_map(|section| &section.rows);
        let [agree, differ, few] =
            [Agreement::Agrees, Agreement::Differs, Agreement::TooFewSamples]
                .map(|status| rows().filter(|row| row.status == status).count());
        let hint =
            if few > 0 && !self.full { " --full uses the paper's sample sizes." } else { "" };
        format!("Rows: {agree} agree, {differ} differ, {few} have too few samples.{hint}")
    }
}
