//! The lattice search: small coefficients for the numbers of one window, however many of them count.
//!
//! Windows are taken far apart, and the first is subtracted from the others to remove the constant.
//! Each makes the lattice sparser, but a true relation stays as short as it was.

use anyhow::Result;
use rngprobe_base::values::resolution::Resolution;
use serde::{Deserialize, Serialize};

use super::search::{Outcome, Search, Settings};
use super::trial::Trial;
use crate::framework::{Numbers, Part, Pattern, RelationLattice, StateVisitor, norm, phase};

#[derive(Clone, Copy)]
pub(crate) struct Rung {
    /// The numbers in a window.
    pub width: usize,
    /// The most windows that the search takes, after the first.
    pub depth: usize,
    /// How blurred a relation it expects, in words for each unit of its norm.
    pub unit: u32,
    /// A generator that drops numbers in blocks shows its relation only at one place in the block,
    /// so this is a multiple of the likely lengths.
    pub spacing: u64,
}

/// The search ends early once its best row has predicted so many windows in a row.
const PREDICTED: usize = 10;

/// The longest period that is looked for.
const LONGEST_PERIOD: usize = 256;

/// Greater coefficients could be an echo of the source's own grid.
const GREATEST_COEFFICIENT: u128 = 1 << 14;

pub(crate) struct LatticeSearch {
    rung: &'static Rung,
    settings: Settings,
    window: Vec<u32>,
    stage: Stage,
}

#[derive(Serialize, Deserialize)]
enum Stage {
    Waiting,
    Searching {
        lattice: RelationLattice,
        first: Vec<u32>,
        windows: usize,
        #[serde(rename = "foretold")]
        predicted: usize,
    },
    /// The proposal is tried at `end`, the place of its u(n) in the window, and at each divisor of
    /// the spacing further on, to learn its period.
    Trying {
        end: usize,
        trials: Vec<(usize, Trial)>,
    },
    FoundNothing,
}

impl LatticeSearch {
    pub(crate) fn new(rung: &'static Rung, settings: Settings) -> Self {
        Self { rung, settings, window: Vec::new(), stage: Stage::Waiting }
    }

    fn window_length(&self) -> usize {
        self.rung.width + LONGEST_PERIOD
    }

    fn finish_window(&mut self) {
        let (Rung { width, depth, unit, spacing }, resolution) =
            (*self.rung, self.settings.resolution);
        match &mut self.stage {
            Stage::Waiting => {
                let lattice =
                    RelationLattice::new(width, depth, resolution.grain().max(unit.into()));
                self.stage = Stage::Searching {
                    lattice,
                    first: self.window[..width].to_vec(),
                    windows: 0,
                    predicted: 0,
                };
            }
            Stage::Searching { lattice, first, windows, predicted } => {
                let d: Vec<u32> = self
                    .window
                    .iter()
                    .zip(&*first)
                    .map(|(now, then)| now.wrapping_sub(*then))
                    .collect();
                let is_predicted = lattice
                    .best_row()
                    .is_some_and(|c| (phase(c, &d) as i32).unsigned_abs() < 1 << 29);
                (*windows, *predicted) =
                    (*windows + 1, if is_predicted { *predicted + 1 } else { 0 });
                lattice.add(&d);
                if *windows == depth || *predicted == PREDICTED {
                    lattice.reduce(true);
                    let proposal =
                        lattice.best_row().and_then(|c| propose(c, first, spacing, resolution));
                    self.stage = proposal.unwrap_or(Stage::FoundNothing);
                }
            }
            Stage::Trying { end, trials } => {
                trials
                    .iter_mut()
                    .for_each(|(shift, trial)| trial.add(&self.window[..=*end + *shift]));
            }
            Stage::FoundNothing => {}
        }
        self.window.clear();
    }
}

fn propose(c: &[i32], first: &[u32], spacing: u64, resolution: Resolution) -> Option<Stage> {
    let end = c.iter().rposition(|&c| c != 0)?;
    let by_lag = c[..=end].iter().rev().map(|entry| entry.wrapping_mul(c[end].signum()));
    let terms: Vec<(usize, i32)> = by_lag.enumerate().filter(|&(_, c)| c != 0).collect();
    let greatest = (resolution.levels() / 4).min(GREATEST_COEFFICIENT);
    if norm(&terms) >= greatest as f64 {
        return None;
    }
    let trial = Trial::new(terms, &first[..=end]);
    let shifts =
        (0..=LONGEST_PERIOD).filter(|&shift| shift == 0 || spacing.is_multiple_of(shift as u64));
    Some(Stage::Trying { end, trials: shifts.map(|shift| (shift, trial.clone())).collect() })
}

impl Part for LatticeSearch {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let count = words.len().min(self.window_length() - self.window.len());
        self.window.extend(&words[..count]);
        if self.window.len() == self.window_length() {
            self.finish_window();
        }
        count
    }

    fn remaining(&self) -> Option<u64> {
        let windows = match &self.stage {
            Stage::Waiting | Stage::Searching { .. } => self.settings.windows + 1,
            Stage::Trying { trials, .. } => self.settings.windows - trials[0].1.windows,
            Stage::FoundNothing => 0,
        };
        Some(windows * self.window_length() as u64 - self.window.len() as u64)
    }

    fn pattern(&self) -> Pattern {
        Pattern::padded(self.window_length() as u64, self.rung.spacing)
    }
}

impl Search for LatticeSearch {
    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("window", &mut self.window)?;
        visitor.keep("stage", &mut self.stage)
    }

    fn outcome(&self) -> Option<Outcome> {
        let Stage::Trying { end, trials } = &self.stage else {
            return matches!(self.stage, Stage::FoundNothing).then_some(Outcome::NOTHING);
        };
        let trial = &trials[0].1;
        let holds = |other: &Trial, share| trial.is_matched_by(other, share, self.settings);
        // A rule may hold at the next few places of a block and not at the rest. The many multiples
        // are held to less, so that noise rejects none.
        let is_period = |(shift, other): &&(usize, Trial)| {
            let mut multiples = trials.iter().filter(|(further, _)| further.is_multiple_of(*shift));
            holds(other, 0.75) && multiples.all(|(_, other)| holds(other, 0.25))
        };
        let period = trials[1..].iter().find(is_period);
        let period = period.map_or(self.rung.spacing, |&(shift, _)| shift as u64);
        let outcome = trial.outcome(self.settings);
        Some(Outcome {
            relation: outcome.relation.map(|found| found.holding_at(*end as u64, period)),
            ..outcome
        })
    }
}
