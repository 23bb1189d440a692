//! Are all orders of the items equally likely, and is a row independent of the one before?
//!
//! The order that turns one row into the next is random too, so the same counts answer both. A
//! source of single numbers is tested by the order of the sizes of 8 of them.

use anyhow::Result;
use rngprobe_base::stats::multiplicity::{LOG10_SUSPECT, is_decisive};
use rngprobe_base::text::numbers::{apart, percent};
use rngprobe_base::values::distribution::{Distribution, Rows};

use super::row_counts::{MANY, RowCounts, Statistic, TABLES, group_of, groups, order_with_number};
use super::stretch::{evenness, how_often};
use crate::framework::quantiles::LEAST_LEVELS;
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, Measure, Measures, Parameter, Sampled, Samples,
    SelfCheck, Tables, Test, TestDefinition, detail, named, parameters, unsuited,
};

pub(crate) const DEFINITION: Definition = Definition::of::<PermutationsParams>();

parameters! {
    /// The parameters of `permutations`.
    struct PermutationsParams {
        samples: Option<u64> = Parameter::samples("pairs of rows"),
    }
}

named! {
    /// Which permutations are counted.
    enum Of {
        Rows = "row",
        /// For each place of a row, where its item stood in the row before.
        Steps = "step",
    }
}

detail! {
    /// What `permutations` finds.
    struct PermutationsDetail {
        pairs: Samples,
        measures: Measures<(Of, Statistic)>,
        items: f64,
        /// What the user calls the least item, if they are consecutive integers.
        least: Option<f64>,
    }
}

impl TestDefinition for PermutationsParams {
    type Detail = PermutationsDetail;

    const NAME: &str = "permutations";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str =
        "shuffles: all orders, each item's place, neighbours, cycles and the row before";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "any program that shuffles, deals or samples without replacement";
    const TAKES_ANY_LAW: bool = true;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=1e4"], rejects: "lcg:a=5,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (items, least, is_of_ranks) = match context.resolution.distribution() {
            Some(Distribution::Rows(Rows::Permutation { row, least })) => (row, least, false),
            _ if !context.resolution.is_uniform() => {
                return Ok(unsuited("needs dist=permutation".to_owned()));
            }
            _ => match context.too_coarse_for(LEAST_LEVELS) {
                Some(stand_in) => return Ok(stand_in),
                None => (RANKED, Some(1), true),
            },
        };
        let test = Permutations { items, least, is_of_ranks, counts: RowCounts::new(items) };
        Ok(test.into_test(self.samples, context))
    }

    fn flaws(&self, detail: &PermutationsDetail) -> Vec<Flaw> {
        flaw(detail).map(|words| Flaw::new(words, Extent::Leading(8))).into_iter().collect()
    }
}

/// So many single numbers make a row.
const RANKED: usize = 8;

fn flaw(detail: &PermutationsDetail) -> Option<String> {
    let items = Some(detail.items as usize).filter(|items| (2..=Rows::LONGEST).contains(items))?;
    let least_of = |of: Of| {
        let own = detail.measures.iter().filter(|((own, _), _)| *own == of);
        own.filter_map(|(_, measure)| measure.log10_p).fold(0.0, f64::min)
    };
    // Uneven rows make uneven steps, but less so.
    let of = if least_of(Of::Rows) < least_of(Of::Steps) / 2.0 { Of::Rows } else { Of::Steps };
    let teller = Teller { detail, of, items };
    let words = teller.usual_mistake().or_else(|| teller.clearest(least_of(of)))?;
    Some(match of {
        Of::Rows => words,
        Of::Steps => {
            format!("a row depends on the one before: taken as a shuffle of that row, {words}")
        }
    })
}

/// Puts the measures of the rows, or those of the steps, into words.
struct Teller<'a> {
    detail: &'a PermutationsDetail,
    of: Of,
    items: usize,
}

impl Teller<'_> {
    fn get(&self, statistic: Statistic) -> Option<Measure> {
        self.detail.measures.get((self.of, statistic))
    }

    fn rows(&self) -> f64 {
        self.detail.pairs.0 as f64 * if self.of == Of::Rows { 2.0 } else { 1.0 }
    }

    fn item(&self, item: usize) -> f64 {
        item as f64 + self.detail.least.filter(|_| self.of == Of::Rows).unwrap_or(1.0)
    }

    fn usual_mistake(&self) -> Option<String> {
        let cycles = self.get(Statistic::Cycles)?;
        if cycles.value == 1.0 && cycles.log10_p? < LOG10_SUSPECT {
            return Some(
                "no item ever stays in its place: the partner of item i is drawn from i + 1 on, and \
                 should be from i on"
                    .to_owned(),
            );
        }
        let any_swap = self.get(Statistic::AnySwap)?;
        let error = any_swap.error?;
        let fit = self.get(Statistic::PlaceFit);
        let excess = fit.and_then(|fit| Some(fit.value - fit.expected?)).unwrap_or(0.0);
        let explains_most = (any_swap.value / error).powi(2) > excess / 2.0;
        let is_like = error < 0.2 && (any_swap.value - 1.0).abs() < 0.1 + 4.0 * error;
        (is_like && explains_most).then(|| {
            "some orders are favoured, just as when item i is swapped with any item; its partner should \
             be drawn from i on"
                .to_owned()
        })
    }

    /// Tells of the first statistic that is nearly as far off as the `least` log10 p says.
    fn clearest(&self, least: f64) -> Option<String> {
        use Statistic::*;
        let is_telling = |statistic: &Statistic| {
            let log10_p = self.get(*statistic).and_then(|measure| measure.log10_p);
            log10_p.is_some_and(|p| p <= least / 2.0 || (is_decisive(p) && p <= least / 10.0))
        };
        let all = [
            Unshuffled, Place, Even, InOrder, Rises, Staying, Neighbours, Cycles, Order, PlaceFit,
            OrderFit,
        ];
        self.in_words(all.into_iter().find(is_telling)?)
    }

    fn in_words(&self, statistic: Statistic) -> Option<String> {
        let measure = self.get(statistic)?;
        let mean = |what: &str| {
            let [found, expected] = apart(measure.value, measure.expected?, 3);
            Some(format!("a row has {found} {what} on average, not {expected}"))
        };
        let rows_with = |what: &str| {
            let more = if measure.at? == MANY as f64 { " or more" } else { "" };
            Some(format!("rows in which {}{more} {what} come {}", measure.at?, how_often(measure)?))
        };
        match statistic {
            Statistic::Unshuffled if measure.value > 2.0 * measure.expected? => Some(format!(
                "nothing is moved in {} of the rows",
                percent(measure.value / self.rows())
            )),
            Statistic::Unshuffled => Some(format!("nothing is moved {}", how_often(measure)?)),
            Statistic::Order => {
                let order = order_with_number(measure.at? as usize, self.items)?;
                let order: Vec<String> =
                    order.iter().map(|&item| self.item(item).to_string()).collect();
                Some(format!("the order {} comes {}", order.join(" "), how_often(measure)?))
            }
            Statistic::Place => self.place(measure),
            Statistic::OrderFit => Some(format!("the orders come {}", evenness(measure)?)),
            Statistic::PlaceFit => {
                Some(format!("the items fill the places {}", evenness(measure)?))
            }
            Statistic::Staying => rows_with("of the items stay in their place"),
            Statistic::Neighbours => rows_with("of the items keep their next neighbour"),
            Statistic::Even => Some(format!(
                "{} of the rows are an even number of swaps from the sorted order, not 50%",
                percent(measure.value / self.rows())
            )),
            Statistic::Cycles => mean("cycles"),
            Statistic::Rises => mean("items that are greater than the one before"),
            Statistic::InOrder => mean("items that stand somewhere before their successor"),
            Statistic::AnySwap => None,
        }
    }

    fn place(&self, count: Measure) -> Option<String> {
        let (cell, groups) = (count.at? as usize, groups(self.items));
        let ends = |group: usize| {
            let mut members = (0..self.items).filter(|&item| group_of(item, self.items) == group);
            let first = members.next()?;
            Some([first, members.next_back().unwrap_or(first)])
        };
        let is_named = self.of == Of::Rows && self.detail.least.is_some();
        let item = match (ends(cell / groups)?.map(|item| self.item(item)), is_named) {
            ([first, last], true) if first == last => format!("the item {first}"),
            ([first, last], true) => format!("an item from {first} to {last}"),
            ([first, last], false) if first == last => format!("item number {first}"),
            ([first, last], false) => format!("one of the items number {first} to {last}"),
        };
        let place = match ends(cell % groups)?.map(|place| place + 1) {
            [first, last] if first == last => format!("place {first}"),
            [first, last] => format!("the places {first} to {last}"),
        };
        Some(format!("{item} lands in {place} of {} {}", self.items, how_often(count)?))
    }
}

struct Permutations {
    items: usize,
    least: Option<i64>,
    /// Whether the words are uniform numbers, which stand for their ranks in the row.
    is_of_ranks: bool,
    counts: RowCounts,
}

impl Permutations {
    fn read(&self, words: &[u32], row: &mut [u32]) {
        for (place, (item, &word)) in row.iter_mut().zip(words).enumerate() {
            *item = if self.is_of_ranks {
                words
                    .iter()
                    .enumerate()
                    .filter(|&(other, &own)| (own, other) < (word, place))
                    .count() as u32
            } else {
                ((u64::from(word) * self.items as u64) >> 32) as u32
            };
        }
    }
}

impl Sampled for Permutations {
    type Detail = PermutationsDetail;
    type Tally = Tables;
    const LEAST_SAMPLES: u64 = 50;
    const IS_EXACT: bool = true;

    fn sample_length(&self) -> usize {
        2 * self.items
    }

    fn empty_tally(&self) -> Tables {
        Tables::with_lengths(self.counts.table_lengths().repeat(2))
    }

    fn count(&self, words: &[u32], tally: &mut Tables) {
        let [mut row, mut places, mut unused] = [(); 3].map(|()| vec![0; self.items]);
        let (of_rows, of_steps) = tally.split_at_mut(TABLES);
        for pair in words.chunks_exact(2 * self.items) {
            let (first, second) = pair.split_at(self.items);
            self.read(first, &mut row);
            self.counts.add(&row, &mut places, of_rows);
            self.read(second, &mut row);
            self.counts.add(&row, &mut unused, of_rows);
            // Only a damaged checkpoint could hold a row that lacks an item.
            row.iter_mut()
                .for_each(|item| *item = places[*item as usize].min(self.items as u32 - 1));
            self.counts.add(&row, &mut unused, of_steps);
        }
    }

    fn judge(&self, tally: &Tables, pairs: u64) -> PermutationsDetail {
        let mut measures = Measures::default();
        for (of, tables, rows) in
            [(Of::Rows, &tally[..TABLES], 2 * pairs), (Of::Steps, &tally[TABLES..], pairs)]
        {
            for (statistic, measure) in self.counts.judge(tables, rows).iter() {
                measures.add((of, statistic), measure);
            }
        }
        let (items, least) = (self.items as f64, self.least.map(|least| least as f64));
        PermutationsDetail { pairs: Samples(pairs), measures, items, least }
    }
}
