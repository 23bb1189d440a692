//! How long is a walk that goes on with chance mu at each number? Exactly P(n) = mu^(n-1) (1 - mu).
//!
//! This is the growth of a cluster at its simplest. A walk of length n ties the number that ended
//! the last walk to the one n later, so each lag of a recurrence shows as a resonance at its own
//! length, provided that 1 / (1 - mu) is within a few times the lag. Shchur, Heringa and Blöte 1997,
//! "Simulation of a directed random-walk model: the effect of pseudo-random-number correlations".

use anyhow::Result;
use fearless_simd::{Simd, dispatch};
use rngprobe_base::os::simd::{Kernels, bits_below};
use rngprobe_base::stats::fit::{first_failing_cell, multinomial, worst_cell};
use rngprobe_base::values::resolution::{nearest_chance, threshold};

use crate::framework::{
    Context, Curve, CurvePlot, Definition, Detail, Drawing, Finding, FirstRun, Group, LikelyCause,
    Measure, Numbers, Parameter, Part, Plot, Quantity, SelfCheck, StateVisitor, Test,
    TestDefinition, Unjudged, detail, named, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<DirectedWalkParams>();

parameters! {
    /// The parameters of `directed-walk`.
    pub struct DirectedWalkParams {
        mu: f64 = Parameter::real(
            "mu",
            "the chance of going on",
            0.01,
            16383.0 / 16384.0,
            &["7/8", "31/32", "127/128", "511/512", "2047/2048"],
        ),
        rule: WalkRule = Parameter::choice(
            "rule",
            "p goes on while u < mu, n while u >= 1 - mu",
            WalkRule::NAMES,
            &["p", "n"],
        ),
        samples: Option<u64> = Parameter::samples("walks"),
    }
}

named! {
    /// Which numbers let a walk go on, as the paper names the two rules.
    pub enum WalkRule {
        /// It goes on while u < mu.
        P = "p",
        /// It goes on while u >= 1 - mu.
        N = "n",
    }
}

detail! {
    /// What `directed-walk` finds.
    pub struct DirectedWalkDetail {
        /// The fit of all the lengths to their chances.
        chi2: Option<Measure>,
        /// The least likely length, and by what share it comes too often.
        worst: Option<Measure> = "delta_p",
        /// The shortest length that fails.
        first_resonance: Option<f64>,
        /// By what share each length comes too often.
        delta_p: Curve,
    }
}

impl TestDefinition for DirectedWalkParams {
    type Detail = DirectedWalkDetail;

    const NAME: &str = "directed-walk";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the lengths of walks that stop with a fixed chance at each number";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "growth that stops at random, as of clusters and polymers";
    const CAUSE: LikelyCause = LikelyCause::ShortRange;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["mu=0.01,rule=p", "mu=7/8,rule=n,samples=5000", "mu=0.99,rule=p"],
        rejects: "r89",
        rejects_with: "mu=31/32,rule=n",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let mu = self.mu;
        let stops_below = self.rule == WalkRule::N;
        let test = DirectedWalk {
            rule: Rule { boundary: if stops_below { 1.0 - mu } else { mu }, stops_below },
            walker: Walker { lengths: vec![0; longest(mu) + 1], walks: 0, so_far: 0 },
            first: FirstRun::default(),
            numbers: 0,
            limit: context.share_of(self.samples),
            context: *context,
        };
        // Both going on and stopping must be possible.
        let below = context.resolution.exact_chance_below(test.rule.boundary);
        let least = mu.min(1.0 - mu).recip().round() as u128;
        let levels = if below > 0.0 && below < 1.0 {
            least
        } else {
            2 * least.max(context.resolution.levels())
        };
        Ok(context.too_coarse_for(levels).unwrap_or_else(|| Box::new(test)))
    }

    fn range(&self, detail: &DirectedWalkDetail) -> Option<String> {
        let length = detail.first_resonance.or(detail.worst.and_then(|worst| worst.at))?;
        Some(format!("in walks of length {length}"))
    }

    fn quantities(&self, detail: &DirectedWalkDetail) -> Vec<Quantity> {
        resonance(self.mu, detail).into_iter().collect()
    }

    fn plot(&self, detail: &DirectedWalkDetail) -> Plot {
        let caption = "How much too often each length of walk comes. A number marks a resonance.";
        let plain = CurvePlot::new(&detail.delta_p, "walk length", "dP", caption);
        Drawing::Curves(vec![CurvePlot {
            has_peaks: true,
            first_peak: detail.first_resonance,
            ..plain
        }])
        .into()
    }
}

/// The chance of the first length that fails, or else of the worst.
fn resonance(mu: f64, detail: &DirectedWalkDetail) -> Option<Quantity> {
    let first =
        detail.first_resonance.and_then(|length| Some((length, detail.delta_p.point(length)?)));
    let worst = detail.worst?;
    let (length, delta_p) = first.or(worst.at.map(|length| (length, worst)))?;
    let (name, chance) = match libm::pow(mu, length - 1.0) {
        outlasting if length > longest(mu) as f64 => {
            (format!("{length} steps or more"), outlasting)
        }
        outlasting if length == 1.0 => ("one step".to_owned(), outlasting * (1.0 - mu)),
        outlasting => (format!("{length} steps"), outlasting * (1.0 - mu)),
    };
    let measure = Measure::estimate(chance * (1.0 + delta_p.value), chance * delta_p.error?);
    let name = format!("chance that a walk lasts {name}");
    let setting = format!("1 step in {:.0} is the last", (1.0 - mu).recip());
    Quantity::new(&name, &setting, measure.expecting(chance)).map(Quantity::worst_of_many)
}

/// Walks are cut off at this length.
fn longest(mu: f64) -> usize {
    (libm::log(RARITY_OF_CUT) / -libm::log(mu)).ceil() as usize
}

const LEAST_WALKS: u64 = 200;

/// A walk that one in this many outlasts is cut off, so that no stream can stall the test. Walks
/// have no memory, so the cut changes the chance of no shorter length.
const RARITY_OF_CUT: f64 = 1e12;

/// The curve ends where a length is expected less often than this.
const LEAST_EXPECTED: f64 = 10.0;

struct DirectedWalk {
    rule: Rule,
    walker: Walker,
    first: FirstRun,
    numbers: u64,
    limit: Option<u64>,
    context: Context,
}

#[derive(Clone, Copy)]
struct Rule {
    /// u is compared with this.
    boundary: f64,
    stops_below: bool,
}

struct Walker {
    /// How many walks had length 1, 2, ...; the last cell counts those cut off. Histograms of
    /// disjoint walks merge by addition.
    lengths: Vec<u64>,
    walks: u64,
    /// The numbers that the unfinished walk has taken.
    so_far: usize,
}

impl Walker {
    fn walk_plain(&mut self, words: &[u32], rule: Rule) {
        let (threshold, longest) = (threshold(rule.boundary), self.lengths.len() - 1);
        for &word in words {
            self.so_far += 1;
            let stops = (word < threshold) == rule.stops_below;
            if stops || self.so_far == longest {
                self.lengths[if stops { self.so_far - 1 } else { longest }] += 1;
                self.walks += 1;
                self.so_far = 0;
            }
        }
    }

    /// Compares 64 words at once, and then visits only the words that stop a walk.
    #[inline(always)]
    fn walk<S: Simd>(&mut self, simd: S, words: &[u32], rule: Rule) {
        let (threshold, longest) = (threshold(rule.boundary), self.lengths.len() - 1);
        let flip = if rule.stops_below { 0 } else { u64::MAX };
        let (groups, rest) = words.as_chunks::<64>();
        let (mut masks, mut stops) = ([0; RUN], [0; 64 * RUN + UNROLL]);
        for run in groups.chunks(RUN) {
            for (mask, group) in masks.iter_mut().zip(run) {
                *mask = bits_below(simd, group, threshold) ^ flip;
            }
            let count = positions_of_ones(&masks[..run.len()], &mut stops);
            // Positions count from 1, and the unfinished walk began at or before 0.
            let mut previous = -(self.so_far as isize);
            let (within, mut cut_off) = (&mut self.lengths[..longest], 0);
            for &stop in &stops[..count] {
                let before = (stop as isize - previous - 1) as usize;
                match within.get_mut(before) {
                    Some(walks) => *walks += 1,
                    None => {
                        cut_off += before / longest;
                        within[before % longest] += 1;
                    }
                }
                previous = stop as isize;
            }
            self.so_far = (64 * run.len() as isize - previous) as usize;
            while self.so_far >= longest {
                (cut_off, self.so_far) = (cut_off + 1, self.so_far - longest);
            }
            self.lengths[longest] += cut_off as u64;
            self.walks += (count + cut_off) as u64;
        }
        self.walk_plain(rest, rule);
    }
}

/// The groups of 64 words that are compared before their stops are counted.
const RUN: usize = 32;
const UNROLL: usize = 4;

/// Lists the set bits of `masks`, counting from 1, and says how many there are. Writing `UNROLL` at
/// a time, wanted or not, spares most of the branches that no predictor could foresee.
#[inline(always)]
fn positions_of_ones(masks: &[u64], positions: &mut [u16; 64 * RUN + UNROLL]) -> usize {
    let mut occupied =
        masks.iter().rev().fold(0_u64, |bits, &mask| bits << 1 | u64::from(mask != 0));
    let mut count = 0;
    while occupied != 0 {
        let index = occupied.trailing_zeros();
        occupied &= occupied - 1;
        let mut mask = masks[index as usize];
        let mut at = count;
        count += mask.count_ones() as usize;
        while at < count {
            for position in &mut positions[at..at + UNROLL] {
                *position = (64 * index + mask.trailing_zeros() + 1) as u16;
                mask &= mask.wrapping_sub(1);
            }
            at += UNROLL;
        }
    }
    count
}

impl DirectedWalk {
    /// The chance of going on that this source's resolution allows.
    fn mu(&self) -> f64 {
        let below = self.context.resolution.chance_below(self.rule.boundary, self.numbers);
        if self.rule.stops_below { 1.0 - below } else { below }
    }

    fn numbers_for(&self, walks: u64) -> u64 {
        (walks as f64 / (1.0 - self.mu())).ceil() as u64
    }
}

impl Part for DirectedWalk {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        // Each walk takes a number at least, so this many cannot overshoot.
        let lacking = self.limit.map_or(u64::MAX, |limit| limit - self.walker.walks);
        let words = &words[..lacking.min(words.len() as u64) as usize];
        let (threshold, stops_below) = (threshold(self.rule.boundary), self.rule.stops_below);
        let stops = words.iter().map(|&word| (word < threshold) == stops_below);
        self.first.watch(&self.walker.lengths, self.walker.so_far, stops);
        match self.context.kernels {
            Kernels::Plain => self.walker.walk_plain(words, self.rule),
            Kernels::Tuned(level) => {
                dispatch!(level, simd => self.walker.walk(simd, words, self.rule))
            }
        }
        self.numbers += words.len() as u64;
        words.len()
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.numbers_for(self.limit? - self.walker.walks))
    }
}

impl Test for DirectedWalk {
    /// Where a walk starts depends on all before it, and one core outruns any generator anyway.
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("lengths", &mut self.walker.lengths)?;
        visitor.sum("walks", &mut self.walker.walks)?;
        visitor.sum("numbers", &mut self.numbers)?;
        let Walker { lengths, walks, so_far } = &mut self.walker;
        visitor.keep("unfinished walk", so_far)?;
        *walks += self.first.visit_state(visitor, lengths, so_far)?;
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let Walker { ref lengths, walks, .. } = self.walker;
        if walks < LEAST_WALKS {
            return Err(Unjudged::too_few(LEAST_WALKS, self.numbers_for(LEAST_WALKS)));
        }
        let longest = lengths.len() - 1;
        // Rare stops feel the last digit, and so anything that the format leaves in doubt.
        let (doubt, stops) = (self.context.resolution.doubt(), walks - lengths[longest]);
        let mu = nearest_chance(self.mu(), doubt, self.numbers.saturating_sub(stops), self.numbers);
        let outlasting = std::iter::successors(Some(1.0), |chance| Some(chance * mu));
        let mut chances: Vec<f64> = outlasting.take(longest + 1).collect();
        chances[..longest].iter_mut().for_each(|chance| *chance *= 1.0 - mu);
        let delta_p = |cell: usize| {
            let expected = chances[cell] * walks as f64;
            // One walk of a length that is all but never expected is 1 +- 1, and no resonance.
            let seen = if expected < LEAST_EXPECTED { lengths[cell] as f64 } else { 0.0 };
            let error = ((1.0 - chances[cell]) / expected * (seen / expected).max(1.0)).sqrt();
            Measure::estimate(lengths[cell] as f64 / expected - 1.0, error).expecting(0.0)
        };
        let plotted =
            (0..longest).take_while(|&cell| chances[cell] * walks as f64 >= LEAST_EXPECTED);
        let worst = worst_cell(lengths, &chances)
            .map(|(cell, log10_p)| delta_p(cell).judged(0.0, log10_p).at(cell + 1));
        let first = first_failing_cell(lengths, &chances).map(|cell| cell as f64 + 1.0);
        let detail = DirectedWalkDetail {
            chi2: multinomial(lengths, &chances).map(Measure::chi2),
            worst,
            first_resonance: first,
            delta_p: plotted.map(|cell| (cell + 1, delta_p(cell))).collect(),
        };
        Ok(detail.into_finding(walks))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use crate::testing::{finding, finding_of_words};

    #[test]
    fn the_number_that_stops_a_walk_is_not_used_again() {
        let lengths_one_and_three = [u32::MAX, 0, 0, u32::MAX].repeat(100);
        let found = finding_of_words("directed-walk:mu=1/2,rule=p", &lengths_one_and_three);
        assert_eq!(found.samples, 200);
        assert_eq!(found.curves["delta_p"].y, [0.0, -1.0, 3.0, -1.0]);
    }

    /// The paper's closed formulas, and its finding that decimation moves the resonance.
    #[test]
    fn resonances_have_the_published_heights() {
        let mu: f64 = 31.0 / 32.0;
        for (source, rule, length, height) in [
            ("r89", "p", 88, 0.0),
            ("r89", "p", 89, (1.0 - mu) / mu),
            ("r89", "n", 89, -1.0),
            ("r89", "n", 90, (1.0 - mu * mu) / (mu * mu)),
            ("r89", "n", 178, -1.0),
            ("lfib:lags=89+38,width=30", "p", 89, 0.5 / mu - 1.0),
            ("gfsr:lags=89+72+55+38", "p", 89, 0.0),
            ("ranlux0", "p", 24, -0.485),
        ] {
            let found = finding(source, &format!("directed-walk:mu=31/32,rule={rule},samples=1e7"));
            let curve = &found.curves["delta_p"];
            assert_close(curve.y[length - 1], height, 3.5 * curve.error[length - 1]);
        }
    }

    #[test]
    fn the_worst_length_is_the_lag() {
        let found = finding("r521", "directed-walk:mu=127/128,rule=n,samples=1e6");
        assert_eq!(found.measures["first_resonance"].value, 521.0);
        assert_eq!(found.measures["delta_p"].at, Some(521.0));
        assert_eq!(found.measures["delta_p"].value, -1.0);
    }
}
