//! A paper's results beside the measured ones, as data and as text.

use comfy_table::{Cell, Color};
use serde::Serialize;

use super::table::{self, harmless};

#[derive(Serialize)]
pub struct Reproduction {
    pub name: &'static str,
    pub paper: &'static str,
    /// Whether the paper's own sample sizes were used.
    pub full: bool,
    pub seed: String,
    pub sections: Vec<Section>,
}

/// One of the paper's tables or figures.
#[derive(Default, Serialize)]
pub struct Section {
    pub title: String,
    /// The sample sizes, and how to read the rows.
    pub note: String,
    /// Measured figures with nothing printed to compare with; the first line is the header.
    pub grid: Vec<Vec<String>>,
    pub rows: Vec<Row>,
}

#[derive(Serialize)]
pub struct Row {
    pub source: String,
    pub quantity: String,
    pub published: Option<Figure>,
    /// An exact value or a closed formula.
    pub theory: Option<Figure>,
    pub measured: Option<Figure>,
    pub status: Agreement,
}

#[derive(Clone, Serialize)]
pub struct Figure {
    pub text: String,
    pub value: Option<f64>,
    pub error: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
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
            Self::Agrees => Cell::new("agrees").fg(Color::Green),
            Self::Differs => Cell::new("differs").fg(Color::Red),
            Self::TooFewSamples => Cell::new("too few samples").fg(Color::DarkGrey),
        }
    }
}

impl Section {
    fn text(&self) -> String {
        let mut parts = vec![format!("{}\n{}", self.title, self.note)];
        if let Some((header, lines)) = self.grid.split_first() {
            let mut grid = table::with_header(header);
            grid.add_rows(
                lines.iter().map(|line| line.iter().map(|text| harmless(text)).collect::<Vec<_>>()),
            );
            parts.push(grid.trim_fmt());
        }
        if !self.rows.is_empty() {
            let has_theory = self.rows.iter().any(|row| row.theory.is_some());
            let titles = ["source", "quantity", "published", "theory", "measured", "status"];
            let mut rows = table::with_header(
                titles.into_iter().filter(|&title| has_theory || title != "theory"),
            );
            for row in &self.rows {
                let figures =
                    [Some(&row.published), has_theory.then_some(&row.theory), Some(&row.measured)];
                let figures = figures
                    .into_iter()
                    .flatten()
                    .map(|figure| figure.as_ref().map_or("-", |figure| &figure.text));
                let texts = [&*row.source, &row.quantity].into_iter().chain(figures);
                rows.add_row(
                    texts
                        .map(|text| Cell::new(harmless(text)))
                        .chain([row.status.cell()])
                        .collect::<Vec<_>>(),
                );
            }
            parts.push(rows.trim_fmt());
        }
        parts.join("\n\n")
    }
}

impl Reproduction {
    pub fn text(&self) -> String {
        let with = |status| {
            self.sections
                .iter()
                .flat_map(|section| &section.rows)
                .filter(|row| row.status == status)
                .count()
        };
        let [agree, differ, few] =
            [Agreement::Agrees, Agreement::Differs, Agreement::TooFewSamples].map(with);
        let hint =
            if few > 0 && !self.full { " --full uses the paper's sample sizes." } else { "" };
        let mut parts = vec![format!("{}\nseed {}", self.paper, self.seed)];
        parts.extend(self.sections.iter().map(Section::text));
        parts.push(format!(
            "Rows: {agree} agree, {differ} differ, {few} have too few samples.{hint}\n"
        ));
        parts.join("\n\n")
    }
}
