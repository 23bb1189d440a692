//! Does a discrete value depend on those before it?
//!
//! Copies are counted at each lag, and each value's class is tabled against its past. Both are judged
//! by the shares that the values really have, so that a wrong law is not taken for a dependence.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::counts::{Count, independence, least_likely, margins};
use rngprobe_base::stats::multiplicity::LOG10_SUSPECT;
use rngprobe_base::text::numbers::{percent, percent_apart};

use super::cells::{Cells, NEEDS_INTEGERS};
use super::stretch::{Stretch, counted, how_often};
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, Measure, Parameter, Sampled, SelfCheck, Tables, Test,
    TestDefinition, detail, parameters, unsuited,
};

pub(crate) const DEFINITION: Definition = Definition::of::<SuccessionParams>();

parameters! {
    /// The parameters of `succession`.
    struct SuccessionParams {
        samples: Option<u64> = Parameter::samples("runs of 256 numbers"),
    }
}

detail! {
    /// What `succession` finds.
    struct SuccessionDetail {
        /// The least likely share of copies, at its lag.
        copies: Option<Measure>,
        /// The least likely count of a class that follows another, at its lag.
        pair: Option<Measure>,
        earlier: Option<Stretch>,
        later: Option<Stretch>,
        /// The worst fit of a table of such pairs, at its lag.
        lag_chi2: Option<Measure>,
        /// The fit of a value's class against those of the two before it.
        triple_chi2: Option<Measure>,
        /// The same against the mean class of the recent values.
        recent_chi2: Option<Measure>,
    }
}

impl TestDefinition for SuccessionParams {
    type Detail = SuccessionDetail;

    const NAME: &str = "succession";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str = "whether a discrete value copies, or depends on, those before it";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "any program that takes its draws to be independent";
    const TAKES_ANY_LAW: bool = true;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=500"], rejects: "lcg:a=5,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        Ok(match Cells::of(context.resolution) {
            Some(cells) => Succession::of(cells).into_test(self.samples, context),
            None => unsuited(NEEDS_INTEGERS.to_owned()),
        })
    }

    fn flaws(&self, detail: &SuccessionDetail) -> Vec<Flaw> {
        flaw(detail).map(|words| Flaw::new(words, Extent::Leading(16))).into_iter().collect()
    }
}

const RUN: usize = 256;

/// The longest lag of a copy. So many values at the start of a run are only the past of the others.
const PAST: usize = 32;

/// The values are put into so many classes, which are about equally likely if the law allows that.
const CLASSES: usize = 16;

/// The longest lag of a table of pairs, and the number of recent values whose classes are added up.
const LAGS: usize = 4;
const RECENT: usize = 16;

/// The places in the tally. The first `LAGS` hold the tables of pairs.
const TRIPLES: usize = LAGS;
const AFTER_RECENT: usize = LAGS + 1;
const COPIES: usize = LAGS + 2;
const CELLS: usize = LAGS + 3;

fn places_before(lag: f64) -> String {
    if lag == 1.0 {
        "the one before it".to_owned()
    } else {
        format!("the one {lag} places before it")
    }
}

fn flaw(detail: &SuccessionDetail) -> Option<String> {
    let log10_p = |measure: Option<Measure>| measure.and_then(|own| own.log10_p).unwrap_or(0.0);
    let [copies, pair, lag, triple, recent] =
        [detail.copies, detail.pair, detail.lag_chi2, detail.triple_chi2, detail.recent_chi2]
            .map(log10_p);
    let least = pair.min(lag).min(triple).min(recent);
    // The plainer statements upset the wider tables too, so they come first.
    if copies < LOG10_SUSPECT && copies < least / 4.0 {
        let copies = detail.copies?;
        let (found, expected, which) = (copies.value, copies.expected?, places_before(copies.at?));
        let [seen, due] = percent_apart(found, expected);
        let words = format!("a value equals {which} in {seen} of the cases, not {due}");
        if found < expected {
            return Some(words);
        }
        let forced = percent((found - expected) / (1.0 - expected));
        return Some(format!(
            "{words}, as if the sampler repeated that value in {forced} of its draws"
        ));
    }
    if pair < LOG10_SUSPECT && pair < least / 20.0 {
        let (pair, earlier, later) =
            (detail.pair?, detail.earlier?.in_words(), detail.later?.in_words());
        let which = places_before(pair.at?);
        return Some(format!(
            "a value depends on {which}: {later} follows {earlier} {}",
            how_often(pair)?
        ));
    }
    let what = match least {
        _ if lag < least / 4.0 => places_before(detail.lag_chi2?.at?),
        _ if triple < recent => "the two before it".to_owned(),
        _ => format!("the mean of the {RECENT} before it"),
    };
    Some(format!("a value depends on {what}"))
}

struct Succession {
    cells: Cells,
    class_of: Vec<u8>,
    /// The cell that holds most of the chance, if one does. Its copies would drown all others.
    usual: Option<u32>,
}

impl Succession {
    fn of(cells: Cells) -> Self {
        let mut below = 0.0;
        let mut class_of = Vec::new();
        for chance in &cells.chances {
            class_of.push((((below + chance / 2.0) * CLASSES as f64) as u8).min(CLASSES as u8 - 1));
            below += chance;
        }
        let usual = cells.chances.iter().position(|&chance| chance > 0.5).map(|cell| cell as u32);
        Self { cells, class_of, usual }
    }

    fn worst_copies(&self, tally: &Tables) -> Option<Measure> {
        let all = tally[CELLS].iter().sum::<u64>() as f64;
        let counted = (0..).zip(&tally[CELLS]).filter(|&(cell, _)| Some(cell) != self.usual);
        let trials: u64 = counted.clone().map(|(_, count)| count).sum();
        let pairs: f64 = counted.map(|(_, &count)| count as f64 * (count as f64 - 1.0)).sum();
        let chance = match pairs / (trials as f64 * (all - 1.0)) {
            // Values that are all the same have no shares to speak of.
            1.0.. => self.cells.chances.iter().map(|chance| chance * chance).sum(),
            chance => chance.max(all.recip()),
        };
        let counts = tally[COPIES].iter().map(|&hits| Count::new(hits, trials, chance));
        let (lag, count, log10_p) = least_likely((1..).zip(counts))?;
        Some(Measure::plain(count.hits as f64 / trials as f64).judged(chance, log10_p).at(lag))
    }

    /// Returns the least likely count in the tables of pairs, with its earlier and its later class.
    fn worst_pair(&self, tally: &Tables) -> Option<(Measure, [usize; 2])> {
        let mut counts = Vec::new();
        for lag in 1..=LAGS {
            let [rows, columns] = margins(&tally[lag - 1], CLASSES);
            let all = rows.iter().sum::<u64>() as f64;
            for (index, &hits) in tally[lag - 1].iter().enumerate() {
                let classes = [index / CLASSES, index % CLASSES];
                let (row, column) = (rows[classes[0]], columns[classes[1]]);
                // Given the margins, a count scatters less than this binomial does.
                counts.push((
                    (lag, classes),
                    Count::new(hits, row.min(column), row.max(column) as f64 / all),
                ));
            }
        }
        let ((lag, classes), count, log10_p) = least_likely(counts)?;
        Some((counted(count, log10_p).at(lag), classes))
    }

    fn values_of(&self, class: usize) -> Option<Stretch> {
        let is_in =
            |&cell: &usize| self.class_of[cell] as usize == class && self.cells.chances[cell] > 0.0;
        let mut cells = (0..self.class_of.len()).filter(is_in);
        let first = cells.next()?;
        let last = cells.next_back().unwrap_or(first);
        let mut values = self.cells.stretch(first..=last);
        if first < last && self.cells.chances[last] < 1e-15 {
            values.to = f64::MAX;
        } else if first < last && self.cells.chances[first] < 1e-15 {
            values.from = f64::MIN;
        }
        Some(values)
    }
}

/// Judges a table whole, and with its rows and columns pooled into halves, which shows a trend sooner.
fn fit_of(table: &[u64]) -> Option<Measure> {
    let (mut halves, rows) = ([0; 4], table.len() / CLASSES);
    for (index, count) in table.iter().enumerate() {
        let (row, column) = (index / CLASSES, index % CLASSES);
        halves[2 * (2 * row / rows) + 2 * column / CLASSES] += count;
    }
    let fits = [independence(table, CLASSES, 1.0), independence(&halves, 2, 1.0)];
    Measure::worst_of(fits.into_iter().flatten().map(Measure::chi2))
}

impl Sampled for Succession {
    type Detail = SuccessionDetail;
    type Tally = Tables;
    const LEAST_SAMPLES: u64 = 4;
    const IS_EXACT: bool = true;

    fn least_samples(&self) -> u64 {
        self.cells.values_for(Self::LEAST_SAMPLES as f64)
    }

    fn sample_length(&self) -> usize {
        RUN
    }

    fn empty_tally(&self) -> Tables {
        let mut lengths = vec![CLASSES * CLASSES; LAGS];
        let sums = RECENT * (CLASSES - 1) + 1;
        lengths.extend([CLASSES.pow(3), sums * CLASSES, PAST, self.class_of.len()]);
        Tables::with_lengths(lengths)
    }

    fn count(&self, words: &[u32], tally: &mut Tables) {
        let usual = self.usual.unwrap_or(u32::MAX);
        for run in words.as_chunks::<RUN>().0 {
            let cells = run.map(|word| self.cells.of_word(word) as u32);
            vectorized(
                #[inline(always)]
                || {
                    for (lag, copies) in (1..).zip(&mut tally[COPIES]) {
                        let pairs = cells[PAST..].iter().zip(&cells[PAST - lag..]);
                        let equal =
                            pairs.map(|(&own, &past)| u32::from((own == past) & (own != usual)));
                        *copies += u64::from(equal.sum::<u32>());
                    }
                },
            );
            let classes = cells.map(|cell| self.class_of[cell as usize] as usize);
            let mut recent: usize = classes[PAST - RECENT..PAST].iter().sum();
            for place in PAST..RUN {
                let class = classes[place];
                tally[CELLS][cells[place] as usize] += 1;
                for lag in 1..=LAGS {
                    tally[lag - 1][classes[place - lag] * CLASSES + class] += 1;
                }
                tally[TRIPLES]
                    [(classes[place - 1] * CLASSES + classes[place - 2]) * CLASSES + class] += 1;
                tally[AFTER_RECENT][recent * CLASSES + class] += 1;
                recent = recent + class - classes[place - RECENT];
            }
        }
    }

    fn judge(&self, tally: &Tables, _samples: u64) -> SuccessionDetail {
        let (pair, classes) = self.worst_pair(tally).unzip();
        let of_lag = |lag: usize| Some(fit_of(&tally[lag - 1])?.at(lag));
        SuccessionDetail {
            copies: self.worst_copies(tally),
            pair,
            earlier: classes.and_then(|[earlier, _]| self.values_of(earlier)),
            later: classes.and_then(|[_, later]| self.values_of(later)),
            lag_chi2: Measure::worst_of((1..=LAGS).filter_map(of_lag)),
            triple_chi2: independence(&tally[TRIPLES], CLASSES, 1.0).map(Measure::chi2),
            recent_chi2: fit_of(&tally[AFTER_RECENT]),
        }
    }
}
