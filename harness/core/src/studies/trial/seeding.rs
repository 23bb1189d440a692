//! The mistakes in how a program seeds its generator.

use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::text::numbers::{count, listed};

use super::record::{Record, is_of_machine, seen};
use crate::results::Verdict;
use crate::results::trial::{Cause, Finding, Outcome, Purpose};

/// A seed this much greater has the same last 20 bits, and the same last four digits.
pub(super) const FAR: u64 = 655_360_000;

/// A sound program may begin a few parts of its work with one seed, but hardly so many.
const MANY_SEEDINGS: u64 = 100;
const SOME_SEEDINGS: u64 = 3;

pub(super) fn findings(record: &Record) -> Vec<Finding> {
    let own = record.own();
    if own.len() < 2 || record.with_purpose(Purpose::Repeat).next().is_none() {
        return Vec::new();
    }
    let of_seed = unused_seed(record, &own).or_else(|| few_seeds(record, &own));
    [of_seed, reseeding(record), twin_workers(record, &own)].into_iter().flatten().collect()
}

fn unused_seed(record: &Record, own: &[&Outcome]) -> Option<Finding> {
    let varies = |name: &&str| own.iter().any(|run| run.value(name) != own[0].value(name));
    if record.random.iter().any(varies) {
        return None;
    }
    let calls = record.calls();
    let drifting = record.unrepeatable.iter().filter(|name| !is_of_machine(name));
    let drifting: Vec<String> = drifting.take(3).map(|name| name.to_string()).collect();
    let repeats =
        record.with_purpose(Purpose::Repeat).filter(|run| run.generator == own[0].generator);
    let starts = own.iter().copied().chain(repeats).filter_map(|run| run.calls.as_ref());
    let has_one_start = calls
        .first()
        .is_some_and(|first| starts.into_iter().all(|it| it.first_numbers == first.first_numbers));
    let (cause, text) = if calls.iter().any(|calls| calls.clock_seed) {
        (Cause::ClockSeed, "the program takes its seed from the clock, so jobs that start in the same second give the same results".to_owned())
    } else if !drifting.is_empty() && !has_one_start {
        (
            Cause::Unrepeatable,
            format!(
                "two runs with one seed gave different values of {}, so the seed comes from the clock or the \
             system, or threads share a generator",
                listed(&drifting)
            ),
        )
    } else {
        let how = match calls.first() {
            Some(calls) if has_one_start && calls.seedings == 0 => {
                ", since the generator is never seeded".to_owned()
            }
            Some(calls) if has_one_start => {
                format!(", since the generator is always seeded with {}", calls.first_seed)
            }
            // The seed reaches the generator, but the results are too coarse to show it.
            Some(_) => return None,
            None => String::new(),
        };
        (
            Cause::SeedIgnored,
            format!("the seed is ignored: all {} runs gave the same results{how}", own.len()),
        )
    };
    Some(seen(cause, Verdict::Fail, text))
}

/// Results of few digits are often equal by chance. A seed that is cut or divided makes them equal at
/// a fixed distance, far more often than elsewhere.
fn few_seeds(record: &Record, own: &[&Outcome]) -> Option<Finding> {
    let start = |run: &Outcome| run.calls.as_ref().map(|calls| calls.first_numbers);
    let are_same =
        |one: &Outcome, other: &Outcome| record.agree(one, other) && start(one) == start(other);
    let equal_at = |distance: usize| {
        own.iter().zip(&own[distance..]).filter(|(one, other)| are_same(one, other)).count() as u64
    };
    let equal: Vec<u64> = (1..own.len()).map(equal_at).collect();
    let pairs = own.len() * (own.len() - 1) / 2;
    let chance = (equal.iter().sum::<u64>() + 1) as f64 / (pairs + 1) as f64;
    let mut tried = Vec::new();
    for (distance, &count) in (1..).zip(&equal) {
        let log10_p = Binomial { trials: own.len() as u64 - distance, chance }.upper(count);
        tried.push((corrected(log10_p, own.len()), distance));
    }
    let far: Vec<&Outcome> = record.with_purpose(Purpose::FarSeed).collect();
    let is_as_near = |run: &&&Outcome| {
        record
            .sample(&run.generator, run.seed.wrapping_sub(FAR))
            .is_some_and(|near| are_same(near, run))
    };
    let same = far.iter().filter(is_as_near).count() as u64;
    let far_log10_p = Binomial { trials: far.len() as u64, chance }.upper(same);
    let (log10_p, distance) = tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_new = |&index: &usize| !own[..index].iter().any(|other| are_same(other, own[index]));
    let different = (0..own.len()).filter(is_new).count();
    let near = format!(
        "few seeds are really different: {} seeds gave only {different} different results, and seeds \
         that are {distance} apart gave the same ones",
        own.len()
    );
    let beyond = format!(
        "few seeds are really different: seeds that are {} apart gave the same results, so only the \
         seed's last bits or digits are used",
        count(FAR)
    );
    let found = [(log10_p, near), (far_log10_p, beyond)];
    let found = found.into_iter().filter_map(|(p, text)| record.judged(Cause::FewSeeds, p, text));
    found.reduce(
        |near, far| if far.verdict > near.verdict && different == own.len() { far } else { near },
    )
}

fn reseeding(record: &Record) -> Option<Finding> {
    let calls = record.calls().into_iter().max_by_key(|calls| calls.seedings)?;
    let same = "with the same seed, so the same numbers are used many times";
    let (verdict, harm) = if calls.same_seedings >= MANY_SEEDINGS {
        (Verdict::Fail, same)
    } else if calls.brief_seedings >= MANY_SEEDINGS {
        (Verdict::Fail, "so the program uses the first few numbers of each seed, and not a stream")
    } else if calls.same_seedings >= SOME_SEEDINGS {
        (Verdict::Suspect, same)
    } else if calls.seedings >= MANY_SEEDINGS {
        (Verdict::Suspect, "so runs may share seeds, and nearby seeds may give related numbers")
    } else {
        return None;
    };
    let times = count(calls.seedings);
    let text = format!("the generator is seeded again and again, {times} times in one run, {harm}");
    Some(seen(Cause::Reseeding, verdict, text))
}

fn twin_workers(record: &Record, own: &[&Outcome]) -> Option<Finding> {
    if let Some(twins) =
        record.calls().iter().map(|calls| calls.twins).min().filter(|&twins| twins > 0)
    {
        let text = format!(
            "{} processes of one run draw the same numbers, as forked workers do unless each is seeded anew",
            twins + 1
        );
        return Some(seen(Cause::TwinWorkers, Verdict::Fail, text));
    }
    // The generator of another library is out of sight, but its workers may print a result each.
    let stem = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    for (index, one) in record.random.iter().enumerate() {
        let mut values = record.values(one, &own[0].generator);
        values.sort_by(f64::total_cmp);
        values.dedup();
        let is_twin = |other: &&&str| {
            stem(one) == stem(other) && own.iter().all(|run| run.value(one) == run.value(other))
        };
        if let Some(other) = record.random[..index].iter().find(is_twin)
            && 2 * values.len() > own.len()
        {
            let text = format!(
                "the results {other} and {one} are equal in every run, as if forked workers drew the same numbers"
            );
            return Some(seen(Cause::TwinWorkers, Verdict::Fail, text));
        }
    }
    None
}
