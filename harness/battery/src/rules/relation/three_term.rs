//! The search for u(n) +- u(n - q) +- u(n - p) = constant, at long lags.
//!
//! Steps from one number to the next obey the rule without its constant. They are sorted, and for
//! each p the q that would complete the sum is looked up.

use anyhow::Result;

use super::search::{Outcome, Search, Settings};
use super::trial::Trial;
use crate::framework::pace::{self, AT_ONCE};
use crate::framework::{Numbers, Part, StateVisitor};

/// The places in a row at which a rule must hold to be proposed.
const CHECKS: usize = 32;

/// The first limit of the lags. It grows eightfold, so that a short rule is found in a short input.
const FIRST_LIMIT: usize = 1500;

/// More matches than a perfect source gives. Without a limit, a nearly constant one would take hours.
const MOST_MATCHES: usize = 256;

pub(crate) struct ThreeTerm {
    settings: Settings,
    words: Vec<u32>,
    limit: usize,
    /// The next p to try under this limit.
    next: usize,
    /// For this limit. It is made when it is needed, and not saved.
    steps: Option<Steps>,
    /// With how many words the search saw.
    trial: Option<(Trial, usize)>,
}

struct Steps {
    by_lag: Vec<u32>,
    /// Each with its lag.
    sorted: Vec<(u32, u32)>,
    /// Where in `sorted` each value of the top bits begins, which spares most of the cache misses.
    starts: Vec<u32>,
    tolerance: u32,
}

impl Steps {
    fn new(words: &[u32], limit: usize, settings: Settings) -> Self {
        let by_lag: Vec<u32> =
            words.windows(2).rev().map(|pair| pair[1].wrapping_sub(pair[0])).collect();
        let mut sorted: Vec<(u32, u32)> = (1..=limit).map(|q| (by_lag[q], q as u32)).collect();
        sorted.sort_unstable();
        let start = |top: u32| sorted.partition_point(|&(step, _)| step >> 16 < top) as u32;
        let starts = (0..=1 << 16).map(start).collect();
        // Carries and rounding blur a rule by a few of the source's own units.
        let tolerance = (4.0 * settings.resolution.grain()).max(4096.0) as u32;
        Self { by_lag, sorted, starts, tolerance }
    }

    /// A rule whose longer lag is `p`, with these signs.
    fn rule(&self, p: usize, (for_q, for_p): (i32, i32)) -> Option<Vec<(usize, i32)>> {
        let Self { by_lag: steps, sorted, starts, tolerance } = self;
        let signed = |lag: usize, sign: i32| steps[lag].wrapping_mul(sign as u32);
        let wanted = steps[0].wrapping_add(signed(p, for_p)).wrapping_mul(-for_q as u32);
        let least = wanted.wrapping_sub(*tolerance);
        let [start, end] = [0, 1].map(|next| starts[(least >> 16) as usize + next] as usize);
        let (before, from) =
            sorted.split_at(start + sorted[start..end].partition_point(|&(step, _)| step < least));
        let matches = from.iter().chain(before).take(MOST_MATCHES);
        let near = matches.take_while(|(step, _)| step.wrapping_sub(least) <= 2 * tolerance);
        let holds = |&q: &usize| {
            let sum = |back: usize| {
                steps[back]
                    .wrapping_add(signed(back + q, for_q))
                    .wrapping_add(signed(back + p, for_p))
            };
            q < p && (1..CHECKS).all(|back| (sum(back) as i32).unsigned_abs() <= *tolerance)
        };
        near.map(|&(_, q)| q as usize).find(holds).map(|q| vec![(0, 1), (q, for_q), (p, for_p)])
    }
}

impl ThreeTerm {
    pub(crate) fn new(settings: Settings) -> Self {
        let limit = FIRST_LIMIT.min(settings.max_lag);
        Self { settings, words: Vec::new(), limit, next: 2, steps: None, trial: None }
    }

    /// How many words the search under this limit looks at.
    fn searched(&self) -> usize {
        self.limit + CHECKS + 1
    }

    /// How many values of p it could try now.
    fn waiting(&self) -> usize {
        let is_ready = self.trial.is_none() && self.words.len() >= self.searched();
        if is_ready { self.limit + 1 - self.next } else { 0 }
    }

    /// Tries `count` more values of p, the least first, and a rule on the words kept since.
    fn search(&mut self, count: usize) {
        const SIGNS: [(i32, i32); 4] = [(-1, -1), (-1, 1), (1, -1), (1, 1)];
        let seen = self.searched();
        let words = &self.words[..seen];
        let steps =
            self.steps.take().unwrap_or_else(|| Steps::new(words, self.limit, self.settings));
        let mut lags = self.next..self.next + count;
        self.next = lags.end;
        if let Some(terms) =
            lags.find_map(|p| SIGNS.into_iter().find_map(|signs| steps.rule(p, signs)))
        {
            self.trial = Some((Trial::new(terms, words), seen));
            self.words.truncate(self.needed());
            self.add_windows(0);
        } else if self.next <= self.limit {
            self.steps = Some(steps);
        } else if self.limit < self.settings.max_lag {
            (self.limit, self.next) = ((8 * self.limit).min(self.settings.max_lag), 2);
        }
    }

    /// Gives the trial the fresh windows that end at `first` or later.
    fn add_windows(&mut self, first: usize) {
        if let Some((trial, seen)) = &mut self.trial {
            (first.max(*seen + trial.span())..self.words.len())
                .for_each(|n| trial.add(&self.words[..=n]));
        }
    }

    /// How many words it must have before its next step.
    fn needed(&self) -> usize {
        let windows = self.settings.windows as usize;
        match &self.trial {
            Some((trial, seen)) => seen + trial.span() + windows,
            None if self.next > self.limit => self.words.len(),
            // A search that is put off cannot ask for more later, so it keeps enough for any trial.
            None if self.limit > AT_ONCE => 2 * self.settings.max_lag + CHECKS + 1 + windows,
            None => self.searched(),
        }
    }
}

impl Part for ThreeTerm {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let (before, count) = (self.words.len(), words.len().min(self.needed() - self.words.len()));
        self.words.extend(&words[..count]);
        self.add_windows(before);
        if self.limit <= AT_ONCE && self.waiting() > 0 {
            self.search(self.waiting());
        }
        count
    }

    fn do_deferred(&mut self, position: u64) -> bool {
        let due = pace::due(self.next, self.waiting(), position);
        if due > 0 {
            self.search(due);
        }
        due > 0
    }

    fn remaining(&self) -> Option<u64> {
        Some((self.needed() - self.words.len()) as u64)
    }
}

impl Search for ThreeTerm {
    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("words", &mut self.words)?;
        visitor.keep("limit", &mut self.limit)?;
        visitor.keep("trial", &mut self.trial)?;
        if visitor.has("next lag") {
            visitor.keep("next lag", &mut self.next)?;
        } else {
            // An earlier release searched as soon as it had the words.
            self.next += self.waiting();
        }
        Ok(())
    }

    fn outcome(&self) -> Option<Outcome> {
        match &self.trial {
            Some((trial, _)) => Some(trial.outcome(self.settings)),
            None => (self.next > self.limit).then_some(Outcome::NOTHING),
        }
    }
}
