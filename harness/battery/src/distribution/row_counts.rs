//! What is counted of permutations, and how it is judged. Every count has an exact law, or is a sum of
//! independent terms of 0 or 1.

use rngprobe_base::stats::counts::{Count, independence, least_likely};
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::stats::tails::bernstein;

use super::stretch::counted;
use crate::framework::{Measure, Measures, named};

named! {
    /// What is measured of some permutations.
    pub(crate) enum Statistic {
        /// The rows that have every item in its own place.
        Unshuffled = "unshuffled",
        /// The least likely count of one order, at its number in the order of a dictionary.
        Order = "order",
        OrderFit = "order_chi2",
        /// The least likely count of a group of items in a group of places, at its cell.
        Place = "place",
        PlaceFit = "place_chi2",
        /// How far the places are off as a swap with any item puts them off. That gives 1.
        AnySwap = "any_swap",
        /// The least likely count of rows with so many items in their own place, at that number.
        Staying = "staying",
        /// The same for items that are directly followed by the next item.
        Neighbours = "neighbours",
        /// The rows that an even number of swaps makes.
        Even = "even",
        Cycles = "cycles",
        /// The mean number of items that are greater than the one before.
        Rises = "rises",
        /// The mean number of items that stand anywhere before the next item.
        InOrder = "in_order",
    }
}

/// All orders are counted of so many items or fewer.
const FEW_ITEMS: usize = 8;

/// More items, and their places, are counted in so many groups.
const GROUPS: usize = 64;

/// So many at each end have a group of their own, since a loop's bounds go wrong there.
const ALONE: usize = 4;

/// Rows with this many staying items or neighbours are counted with those that have more.
pub(super) const MANY: usize = 12;

/// The places in a tally.
const ORDERS: usize = 0;
const PLACES: usize = 1;
const STAYING: usize = 2;
const NEIGHBOURS: usize = 3;
const SUMS: usize = 4;
pub(super) const TABLES: usize = 5;

pub(super) fn group_of(item: usize, items: usize) -> usize {
    match item {
        _ if items <= GROUPS || item < ALONE => item,
        _ if item >= items - ALONE => GROUPS - (items - item),
        _ => ALONE + (item - ALONE) * (GROUPS - 2 * ALONE) / (items - 2 * ALONE),
    }
}

/// Returns the number of groups of so many items.
pub(super) fn groups(items: usize) -> usize {
    items.min(GROUPS)
}

/// Returns the order that has this `number` in a dictionary of all the orders.
pub(super) fn order_with_number(mut number: usize, items: usize) -> Option<Vec<usize>> {
    let mut left: Vec<usize> = (0..Some(items).filter(|&items| items <= FEW_ITEMS)?).collect();
    let mut order = Vec::new();
    while !left.is_empty() {
        let of_rest: usize = (1..left.len()).product();
        order.push(left.remove((number / of_rest).min(left.len() - 1)));
        number %= of_rest;
    }
    Some(order)
}

/// Returns the chances that 0, 1, ..., [`MANY`] or more items stay, and the same for neighbours.
fn chances_of_coincidences(items: usize) -> [Vec<f64>; 2] {
    let over_factorial = |k: usize| (1..=k).map(|factor| (factor as f64).recip()).product::<f64>();
    // The chance that none of so many items stays.
    let none = |items: usize| -> f64 {
        (0..=items.min(25))
            .map(|k| if k % 2 == 0 { over_factorial(k) } else { -over_factorial(k) })
            .sum()
    };
    let [mut staying, mut neighbours] = [vec![0.0; MANY + 1], vec![0.0; MANY + 1]];
    for k in 0..=items.min(2 * MANY) {
        let rest = items - k;
        staying[k.min(MANY)] += none(rest) * over_factorial(k);
        if rest > 0 {
            neighbours[k.min(MANY)] +=
                (rest as f64 * none(rest) + none(rest - 1)) * over_factorial(k) / items as f64;
        }
    }
    [staying, neighbours]
}

/// Counts and judges permutations of the items 0, 1, 2, ...
pub(super) struct RowCounts {
    items: usize,
    group_of: Vec<u8>,
}

impl RowCounts {
    pub(super) fn new(items: usize) -> Self {
        Self { items, group_of: (0..items).map(|item| group_of(item, items) as u8).collect() }
    }

    pub(super) fn table_lengths(&self) -> [usize; TABLES] {
        let orders = if self.items <= FEW_ITEMS { (1..=self.items).product() } else { 0 };
        [orders, groups(self.items).pow(2), MANY + 1, MANY + 1, 5]
    }

    /// Adds `row` to the `tables`, and leaves the place of each item in `places`.
    pub(super) fn add(&self, row: &[u32], places: &mut [u32], tables: &mut [Vec<u64>]) {
        let (items, groups) = (self.items, groups(self.items));
        if items <= FEW_ITEMS {
            let mut number = 0;
            for (place, item) in row.iter().enumerate() {
                number = number * (items - place)
                    + row[place..].iter().filter(|later| *later < item).count();
            }
            tables[ORDERS][number] += 1;
        }
        // An item that has been met in a cycle has its place already.
        places.fill(u32::MAX);
        let mut cycles = 0;
        for start in 0..items {
            let mut place = start;
            cycles += usize::from(places[row[place] as usize] == u32::MAX);
            while places[row[place] as usize] == u32::MAX {
                places[row[place] as usize] = place as u32;
                place = row[place] as usize;
            }
        }
        for (&item, &group) in row.iter().zip(&self.group_of) {
            tables[PLACES][self.group_of[item as usize] as usize * groups + group as usize] += 1;
        }
        let staying = (0..).zip(row).filter(|&(place, &item)| place == item).count();
        let neighbours = row.windows(2).filter(|pair| pair[1] == pair[0] + 1).count();
        tables[STAYING][staying.min(MANY)] += 1;
        tables[NEIGHBOURS][neighbours.min(MANY)] += 1;
        let rises = |list: &[u32]| list.windows(2).filter(|pair| pair[0] < pair[1]).count();
        let terms = [
            usize::from(staying == items),
            (items - cycles + 1) % 2,
            cycles,
            rises(row),
            rises(places),
        ];
        tables[SUMS].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term as u64);
    }

    /// Judges the `tables` of so many `rows`.
    pub(super) fn judge(&self, tables: &[Vec<u64>], rows: u64) -> Measures<Statistic> {
        let n = self.items as f64;
        let worst = |counts: &[u64], chances: &[f64]| {
            let counts =
                counts.iter().zip(chances).map(|(&hits, &chance)| Count::new(hits, rows, chance));
            least_likely(counts.enumerate())
                .map(|(index, count, log10_p)| counted(count, log10_p).at(index))
        };
        let share =
            |hits: u64, chance: f64| Some(Measure { at: None, ..worst(&[hits], &[chance])? });
        let mean = |sum: u64, exact: f64, variance: f64| {
            let (found, sd) = (sum as f64 / rows as f64, variance.sqrt());
            let log10_p = bernstein((found - exact) / sd, rows as f64, sd.recip());
            Measure::estimate(found, sd / (rows as f64).sqrt()).judged(exact, log10_p)
        };
        let harmonic = |power: i32| (1..=self.items).map(|k| (k as f64).powi(-power)).sum::<f64>();
        let of_one_order = libm::exp(-libm::lgamma(n + 1.0)).max(1e-100);
        let (orders, sums) = (&tables[ORDERS], &tables[SUMS]);
        let even = vec![(orders.len() as f64).recip(); orders.len()];
        let [staying, neighbours] = chances_of_coincidences(self.items);
        // A row fills each place once, which makes the counts scatter n / (n - 1) times as much.
        let place_fit = independence(&tables[PLACES], groups(self.items), (n - 1.0) / n);
        Measures::default()
            .with(Statistic::Unshuffled, share(sums[0], of_one_order))
            .with(Statistic::Order, worst(orders, &even))
            .with(Statistic::OrderFit, multinomial(orders, &even).map(Measure::chi2))
            .with(Statistic::Place, self.worst_place(&tables[PLACES], rows))
            .with(Statistic::PlaceFit, place_fit.map(Measure::chi2))
            .with(Statistic::AnySwap, self.any_swap(&tables[PLACES], rows))
            .with(Statistic::Staying, worst(&tables[STAYING], &staying))
            .with(Statistic::Neighbours, worst(&tables[NEIGHBOURS], &neighbours))
            .with(Statistic::Even, share(sums[1], 0.5))
            .with(Statistic::Cycles, mean(sums[2], harmonic(1), harmonic(1) - harmonic(2)))
            .with(Statistic::Rises, mean(sums[3], (n - 1.0) / 2.0, (n + 1.0) / 12.0))
            .with(Statistic::InOrder, mean(sums[4], (n - 1.0) / 2.0, (n + 1.0) / 12.0))
    }

    /// Returns the size of each group, and its middle item.
    fn sizes_and_middles(&self) -> Vec<(u64, f64)> {
        let mut groups = Vec::new();
        let mut first = 0;
        for members in self.group_of.chunk_by(|a, b| a == b) {
            groups.push((members.len() as u64, first as f64 + (members.len() - 1) as f64 / 2.0));
            first += members.len();
        }
        groups
    }

    fn worst_place(&self, table: &[u64], rows: u64) -> Option<Measure> {
        let groups = self.sizes_and_middles();
        let counts = table.iter().enumerate().map(|(cell, &hits)| {
            let [items, places] =
                [cell / groups.len(), cell % groups.len()].map(|group| groups[group].0);
            // Drawing without replacement scatters less than this binomial does.
            let chance = items.max(places) as f64 / self.items as f64;
            (cell, Count::new(hits, rows * items.min(places), chance))
        });
        least_likely(counts).map(|(cell, count, log10_p)| counted(count, log10_p).at(cell))
    }

    /// Fits the departures of the places to those of a shuffle that swaps each item with any item,
    /// going from the first place or from the last. It only names a cause, and is not judged.
    fn any_swap(&self, table: &[u64], rows: u64) -> Option<Measure> {
        let (groups, n) = (self.sizes_and_middles(), self.items as f64);
        let spared = |swaps: f64| libm::pow(1.0 - n.recip(), swaps);
        let excess = |item: f64, place: f64| {
            let both = if place >= item { spared(n - 1.0 - place + item) } else { 0.0 };
            spared(item) + spared(n - 1.0 - place) - both - 1.0
        };
        let fit = |from_first: bool| {
            let (mut overlap, mut norm) = (0.0, 0.0);
            for (cell, &hits) in table.iter().enumerate() {
                let [(items, item), (places, place)] =
                    [groups[cell / groups.len()], groups[cell % groups.len()]];
                let expected = (rows * items * places) as f64 / n;
                let excess = if from_first {
                    excess(item, place)
                } else {
                    excess(n - 1.0 - item, n - 1.0 - place)
                };
                overlap += (hits as f64 - expected) * excess;
                norm += expected * excess * excess;
            }
            Measure::estimate(overlap / norm, norm.sqrt().recip())
        };
        let best = [fit(true), fit(false)].into_iter().max_by(|a, b| a.value.total_cmp(&b.value));
        // Two items are shuffled fairly even so.
        best.filter(|_| self.items > 2)
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;
    use crate::framework::Tables;

    #[test]
    fn all_the_orders_together_have_just_the_expected_counts() {
        for items in [2, 3, 7] {
            let counts = RowCounts::new(items);
            let mut tables = Tables::with_lengths(counts.table_lengths());
            let orders = tables[ORDERS].len();
            for number in 0..orders {
                let row: Vec<u32> = order_with_number(number, items)
                    .unwrap()
                    .iter()
                    .map(|&item| item as u32)
                    .collect();
                counts.add(&row, &mut vec![0; items], &mut tables);
            }
            assert_eq!(tables[ORDERS], vec![1; orders]);
            for (table, chances) in
                [STAYING, NEIGHBOURS].into_iter().zip(chances_of_coincidences(items))
            {
                for (&count, chance) in tables[table].iter().zip(chances) {
                    assert_close(count as f64, chance * orders as f64, 1e-9);
                }
            }
            let measures = counts.judge(&tables, orders as u64);
            for statistic in
                [Statistic::Even, Statistic::Cycles, Statistic::Rises, Statistic::InOrder]
            {
                let measure = measures.get(statistic).unwrap();
                assert_close(measure.value, measure.expected.unwrap(), 1e-9);
            }
        }
    }

    #[test]
    fn every_way_to_swap_each_item_with_any_gives_the_predicted_places() {
        let counts = RowCounts::new(5);
        let mut tables = Tables::with_lengths(counts.table_lengths());
        for choices in 0..5_usize.pow(5) {
            let mut row = [0, 1, 2, 3, 4];
            (0..5).for_each(|place| row.swap(place, choices / 5_usize.pow(place as u32) % 5));
            counts.add(&row, &mut [0; 5], &mut tables);
        }
        assert_close(counts.any_swap(&tables[PLACES], 3125).unwrap().value, 1.0, 1e-12);
    }
}
