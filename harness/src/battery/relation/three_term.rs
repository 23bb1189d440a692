//! The search for u(n) +- u(n - q) +- u(n - p) = constant, at long lags.
//!
//! Steps from one number to the next obey the rule without its constant. They are sorted, and for
//! each p the q that would complete the sum is looked up.

use anyhow::Result;

use super::trial::Trial;
use super::{Outcome, Search, Settings};
use crate::battery::{Ledger, Numbers, Part};

/// The places in a row at which a rule must hold to be proposed.
const CHECKS: usize = 32;

/// The first limit of the lags. It grows eightfold, so that a short rule is found in a short input.
const FIRST_LIMIT: usize = 1500;

/// More matches than a perfect source gives. Without a limit, a nearly constant one would take hours.
const MOST_MATCHES: usize = 256;

pub struct ThreeTerm {
    settings: Settings,
    words: Vec<u32>,
    limit: usize,
    /// With how many words the search saw.
    trial: Option<(Trial, usize)>,
}

impl ThreeTerm {
    pub fn new(settings: Settings) -> Self {
        Self { settings, words: Vec::new(), limit: FIRST_LIMIT.min(settings.max_lag), trial: None }
    }

    /// The rule with the least p, if there is one.
    fn search(&self) -> Option<Vec<(usize, i32)>> {
        // Carries and rounding blur a rule by a few of the source's own units.
        let tolerance = (4.0 * self.settings.resolution.grain()).max(4096.0) as u32;
        let steps: Vec<u32> =
            self.words.windows(2).rev().map(|pair| pair[1].wrapping_sub(pair[0])).collect();
        let mut sorted: Vec<(u32, usize)> = (1..=self.limit).map(|q| (steps[q], q)).collect();
        sorted.sort_unstable();
        let signed = |lag: usize, sign: i32| steps[lag].wrapping_mul(sign as u32);
        let rule = |p: usize, (for_q, for_p): (i32, i32)| {
            let wanted = steps[0].wrapping_add(signed(p, for_p)).wrapping_mul(-for_q as u32);
            let least = wanted.wrapping_sub(tolerance);
            let (before, from) = sorted.split_at(sorted.partition_point(|&(step, _)| step < least));
            let matches = from.iter().chain(before).take(MOST_MATCHES);
            let near = matches.take_while(|(step, _)| step.wrapping_sub(least) <= 2 * tolerance);
            let holds = |&q: &usize| {
                let sum = |back: usize| {
                    steps[back]
                        .wrapping_add(signed(back + q, for_q))
                        .wrapping_add(signed(back + p, for_p))
                };
                q < p && (1..CHECKS).all(|back| (sum(back) as i32).unsigned_abs() <= tolerance)
            };
            near.map(|&(_, q)| q).find(holds).map(|q| vec![(0, 1), (q, for_q), (p, for_p)])
        };
        (2..=self.limit).find_map(|p| {
            [(-1, -1), (-1, 1), (1, -1), (1, 1)].into_iter().find_map(|signs| rule(p, signs))
        })
    }

    /// How many words it must have before its next step.
    fn needed(&self) -> usize {
        match &self.trial {
            Some((trial, seen)) => seen + trial.span() + self.settings.windows as usize,
            None => self.limit + CHECKS + 1,
        }
    }
}

impl Part for ThreeTerm {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let (before, count) = (self.words.len(), words.len().min(self.needed() - self.words.len()));
        self.words.extend(&words[..count]);
        if let Some((trial, seen)) = &mut self.trial {
            (before.max(*seen + trial.span())..self.words.len())
                .for_each(|n| trial.add(&self.words[..=n]));
        } else if self.words.len() == self.needed() {
            self.trial =
                self.search().map(|terms| (Trial::new(terms, &self.words), self.words.len()));
            self.limit = (8 * self.limit).min(self.settings.max_lag);
        }
        count
    }

    fn remaining(&self) -> Option<u64> {
        Some((self.needed() - self.words.len()) as u64)
    }
}

impl Search for ThreeTerm {
    fn record(&mut self, ledger: &mut Ledger) -> Result<()> {
        ledger.keep("words", &mut self.words)?;
        ledger.keep("limit", &mut self.limit)?;
        ledger.keep("trial", &mut self.trial)
    }

    fn outcome(&self) -> Option<Outcome> {
        match &self.trial {
            Some((trial, _)) => Some(trial.outcome(self.settings)),
            None => (self.remaining() == Some(0)).then_some(Outcome::NOTHING),
        }
    }
}
