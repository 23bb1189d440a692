//! What `calibrate` found, as data and as text.

use super::document::Block;
use super::numbers::{count, probability};
use super::terminal::table;

pub struct Calibration {
    pub runs: u64,
    /// In the longest run.
    pub numbers: u64,
    /// The seeds that gave these verdicts.
    pub failures: Vec<u64>,
    pub suspects: Vec<u64>,
    /// More than 1 run in 1,000 allows.
    pub are_suspects_many: bool,
    pub statistics: Vec<Statistic>,
}

/// One measure of one test.
pub struct Statistic {
    pub name: String,
    /// At the smallest look that has it, and at the end.
    pub first: Spread,
    pub last: Spread,
    /// The least log10 p, over all runs and looks.
    pub least: f64,
    /// If some look has too many small p-values, log10 of the corrected chance of that.
    pub excess: Option<f64>,
}

pub struct Spread {
    pub count: u64,
    /// How many p-values are below 0.1, 0.01, ... 1e-5.
    pub below: [u64; 5],
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Uniform,
    /// Too few of the p-values are small.
    Conservative,
}

impl Spread {
    fn percentages(&self) -> String {
        let share = |index: usize| 100.0 * self.below[index] as f64 / self.count as f64;
        format!("{:4.1} {:4.2}", share(0), share(1))
    }
}

impl Statistic {
    fn shape(&self) -> String {
        match (self.excess, self.first.shape, self.last.shape) {
            (Some(log10_p), ..) => format!("TOO SMALL, p = {}", probability(log10_p)),
            (_, Shape::Uniform, Shape::Uniform) => "uniform".to_owned(),
            (_, Shape::Conservative, Shape::Uniform) => "conservative at first".to_owned(),
            _ => "conservative".to_owned(),
        }
    }
}

impl Calibration {
    pub fn holds(&self) -> bool {
        let is_off = self.statistics.iter().any(|statistic| statistic.excess.is_some());
        self.failures.is_empty() && !self.are_suspects_many && !is_off
    }

    /// The tails of all the statistics together, which reach further than any one's.
    fn pooled(&self) -> Block {
        let row = |title: &str, spreads: Vec<&Spread>| {
            let below = (0..5).map(|index| spreads.iter().map(|spread| spread.below[index]).sum());
            let counts =
                [spreads.iter().map(|spread| spread.count).sum::<u64>()].into_iter().chain(below);
            [title.to_owned()]
                .into_iter()
                .chain(counts.map(|all| all.to_string()))
                .collect::<Vec<_>>()
        };
        let (first, last) = self.statistics.iter().map(|each| (&each.first, &each.last)).unzip();
        let titles = ["all statistics", "p-values", "below 0.1", "0.01", "1e-3", "1e-4", "1e-5"];
        Block::table(titles, [row("first look", first), row("last look", last)])
    }

    pub fn text(&self) -> String {
        let rows = self.statistics.iter().map(|statistic| {
            let Statistic { name, first, last, least, .. } = statistic;
            let (first, last) = (first.percentages(), last.percentages());
            [name.clone(), first, last, probability(*least), statistic.shape()]
        });
        let listed = |seeds: &[u64]| match seeds {
            [] => "0".to_owned(),
            [seed] => format!("1 (seed {seed})"),
            [first, ..] => format!("{} (the first at seed {first})", seeds.len()),
        };
        let off = self.statistics.iter().filter(|statistic| statistic.excess.is_some()).count();
        let (runs, numbers, all) = (count(self.runs), count(self.numbers), self.statistics.len());
        let (failed, suspect) = (listed(&self.failures), listed(&self.suspects));
        let key =
            "The percentages of p-values below 0.1 and 0.01, which should be 10 and 1 or less:";
        let mut blocks = vec![
            Block::Paragraph(key.to_owned()),
            Block::table(["statistic", "first look", "last look", "least p", "p-values are"], rows),
            self.pooled(),
        ];
        blocks.extend([
            format!("Runs: {runs}, of up to {numbers} numbers. Failed: {failed}. Suspect: {suspect}."),
            format!("Statistics: {all}, of which {off} give too many small p-values at some look."),
            format!("The calibration {}.", if self.holds() { "holds" } else { "DOES NOT HOLD" }),
        ].map(Block::Paragraph));
        table::blocks(&blocks) + "\n"
    }
}
