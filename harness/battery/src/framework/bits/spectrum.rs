//! A search of every linear form in a few digits of nearby numbers at once.
//!
//! A round counts the patterns of those digits in a table, and a transform of the table gives the bias
//! of every form. The most biased is then tried on the numbers that follow, and only that gives a
//! p-value. Later rounds are longer and take other digits, so the search goes on gaining power in the
//! same memory.

use anyhow::Result;
use rngprobe_base::os::big_table::BigTable;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::bit_test::{BitTest, fill};
use crate::framework::detail::Detail;
use crate::framework::finding::Measure;
use crate::framework::visitor::StateVisitor;

/// The most numbers before its latest one that a pattern may reach back to.
pub(crate) const HISTORY: usize = 24;

/// The numbers that are worked on at a time. The length of a round is a multiple of it.
pub(crate) const CHUNK: usize = 1 << 12;

/// A rule is tried on so many times the numbers that proposed it, which doubles its z.
const TRIAL_FACTOR: u64 = 4;

/// A rule that has reached this p is beyond doubt, and the search ends.
const LOG10_CERTAIN: f64 = -40.0;

/// A rule of wide numbers holds at only one place in 2 or 4 among narrower ones, so a trial counts
/// each of these periods and remainders of n.
const PHASES: [(usize, usize); 7] = [(1, 0), (2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (4, 3)];

/// What a search counts and proposes. Each slice of `values` has [`HISTORY`] numbers and then a chunk.
pub(crate) trait Spectrum: Send + 'static {
    /// An event of a few numbers that may come too often or too seldom.
    type Rule: Send + Serialize + DeserializeOwned;
    type Detail: Detail;

    /// How many cells the table has.
    fn cells(&self) -> usize;

    /// How many numbers this round counts. A cell must expect well under 255 of them.
    fn round_length(&self, round: u64) -> u64;

    /// Writes the cell of the pattern that ends at each number of the chunk.
    fn find_cells(&self, round: u64, values: &[u64], cells: &mut [u32; CHUNK]);

    /// Returns the most biased rule, if it stands out from the noise of all the others.
    fn propose(&self, round: u64, table: &[u8]) -> Option<Self::Rule>;

    /// Writes 1 for each number of the chunk at which the rule's event ends, and else 0. For a perfect
    /// source these must be independent.
    fn mark(&self, rule: &Self::Rule, values: &[u64], marks: &mut [u32; CHUNK]);

    /// The chance of the rule's event for a perfect source.
    fn chance(&self, rule: &Self::Rule) -> f64;

    /// `best` is None if no rule has been tried.
    fn detail(&self, best: Option<Tried<Self::Rule>>) -> Self::Detail;
}

/// How a rule did on fresh numbers.
pub(crate) struct Tried<'a, R> {
    pub rule: &'a R,
    /// How often its event came, with a p-value that allows for every rule that was tried.
    pub share: Measure,
    /// The share is of one n in every so many.
    pub period: usize,
}

#[derive(Serialize, Deserialize)]
struct Trial<R> {
    rule: R,
    windows: u64,
    /// The windows after which it is over.
    planned: u64,
    /// The events at each remainder of n modulo 4.
    events: [u64; 4],
}

impl<R> Trial<R> {
    /// The share of events at the phase where it is least likely, with the period of that phase.
    fn judge(&self, chance: f64) -> (Measure, usize) {
        let mut least = (Measure::plain(chance).judged(chance, 0.0), 1);
        for (period, remainder) in PHASES.into_iter().filter(|_| self.windows > 0) {
            let events: u64 = self.events.iter().skip(remainder).step_by(period).sum();
            let trials = self.windows / period as u64;
            let log10_p = corrected(Binomial { trials, chance }.two_sided(events), PHASES.len());
            if Some(log10_p) < least.0.log10_p {
                let error = (chance * (1.0 - chance) / trials as f64).sqrt();
                let share = Measure::estimate(events as f64 / trials as f64, error);
                least = (share.judged(chance, log10_p), period);
            }
        }
        least
    }
}

/// The rounds and the trials of one search.
pub(crate) struct SpectrumSearch<S: Spectrum> {
    spectrum: S,
    /// The numbers before the chunk, and as much of it as has come.
    values: Vec<u64>,
    round: u64,
    /// The numbers that this round has counted so far.
    counted: u64,
    /// Each count stops at 255, which only a very bad source reaches.
    table: BigTable<u8>,
    /// Those that are under way, and the best of those that are over.
    trials: Vec<Trial<S::Rule>>,
    proposed: usize,
    is_certain: bool,
}

impl<S: Spectrum> SpectrumSearch<S> {
    pub(crate) fn new(spectrum: S) -> Self {
        Self {
            spectrum,
            values: Vec::new(),
            round: 0,
            counted: 0,
            table: BigTable::default(),
            trials: Vec::new(),
            proposed: 0,
            is_certain: false,
        }
    }

    fn log10_p(&self, trial: &Trial<S::Rule>) -> f64 {
        trial.judge(self.spectrum.chance(&trial.rule)).0.log10_p.unwrap_or(0.0)
    }

    fn count_chunk(&mut self) {
        let mut cells = [0; CHUNK];
        self.spectrum.find_cells(self.round, &self.values, &mut cells);
        if self.table.is_empty() {
            self.table = BigTable::zeros(self.spectrum.cells());
        }
        let table = &mut self.table[..];
        for cell in cells {
            table[cell as usize] = table[cell as usize].saturating_add(1);
        }
        self.counted += CHUNK as u64;
        if self.counted < self.spectrum.round_length(self.round) {
            return;
        }
        if let Some(rule) = self.spectrum.propose(self.round, &self.table) {
            let planned = TRIAL_FACTOR * self.counted;
            self.trials.push(Trial { rule, windows: 0, planned, events: [0; 4] });
            self.proposed += 1;
        }
        self.table.fill(0);
        (self.round, self.counted) = (self.round + 1, 0);
    }

    fn try_chunk(&mut self) {
        let mut marks = [0; CHUNK];
        let mut has_ended = false;
        for trial in self.trials.iter_mut().filter(|trial| trial.windows < trial.planned) {
            self.spectrum.mark(&trial.rule, &self.values, &mut marks);
            for four in marks.as_chunks::<4>().0 {
                for (events, &mark) in trial.events.iter_mut().zip(four) {
                    *events += u64::from(mark);
                }
            }
            trial.windows += CHUNK as u64;
            has_ended |= trial.windows >= trial.planned;
            // There are so few of these looks that they cannot matter at so small a p.
            if trial.windows.is_power_of_two() {
                let (share, _) = trial.judge(self.spectrum.chance(&trial.rule));
                self.is_certain |= share.log10_p < Some(LOG10_CERTAIN);
            }
        }
        if has_ended {
            let (ended, going_on): (Vec<_>, Vec<_>) = std::mem::take(&mut self.trials)
                .into_iter()
                .partition(|trial| trial.windows >= trial.planned);
            let best = ended.into_iter().min_by(|a, b| self.log10_p(a).total_cmp(&self.log10_p(b)));
            self.trials = best.into_iter().chain(going_on).collect();
        }
    }
}

impl<S: Spectrum> BitTest for SpectrumSearch<S> {
    type Detail = S::Detail;

    const MERGES: bool = false;

    fn least_samples(&self) -> u64 {
        self.spectrum.round_length(0) + 2 * CHUNK as u64
    }

    fn count(&mut self, mut values: &[u64]) {
        while !self.is_certain && fill(&mut self.values, HISTORY + CHUNK, &mut values) {
            // The trials come first, so that none sees the numbers that proposed it.
            if !self.trials.is_empty() {
                self.try_chunk();
            }
            self.count_chunk();
            self.values.drain(..CHUNK);
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("values", &mut self.values)?;
        visitor.keep("round", &mut self.round)?;
        visitor.keep("counted", &mut self.counted)?;
        let mut table = self.table.to_vec();
        visitor.keep("table", &mut table)?;
        if table != *self.table {
            table.resize(self.spectrum.cells(), 0);
            self.table = BigTable::zeros(table.len());
            self.table.copy_from_slice(&table);
        }
        visitor.keep("trials", &mut self.trials)?;
        visitor.keep("proposed", &mut self.proposed)?;
        visitor.keep("certain", &mut self.is_certain)
    }

    fn judge(&self, _samples: u64) -> S::Detail {
        let best = self.trials.iter().min_by(|a, b| self.log10_p(a).total_cmp(&self.log10_p(b)));
        self.spectrum.detail(best.map(|trial| {
            let (share, period) = trial.judge(self.spectrum.chance(&trial.rule));
            let share = share.with_p(corrected(self.log10_p(trial), self.proposed));
            Tried { rule: &trial.rule, share, period }
        }))
    }
}

/// The clause that says at which n a rule with this `period` holds. It is empty if that is every n.
pub(crate) fn period_in_words(period: f64) -> String {
    if period > 1.0 { format!(", for one n in every {period}") } else { String::new() }
}
