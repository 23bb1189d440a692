//! What the runs of a trial come to.

use rngprobe_base::text::numbers::{listed, percent_at_most};
use rngprobe_base::text::shell::quoted;

use super::comparison::{self, pairings, title};
use super::record::Record;
use super::seeding;
use crate::results::trial::{Cause, Finding, Order, Outcome, Trial};
use crate::results::{Ending, Layout, Report, Run, SimulationVerdict, Verdict, sentence};

/// All that objects, with what should be told first at the front.
pub(super) fn findings(record: &Record) -> Vec<Finding> {
    let mut findings = seeding::findings(record);
    // Runs that are copies of one another would count many times over.
    let spoils = |found: &Finding| found.cause <= Cause::FewSeeds && found.verdict == Verdict::Fail;
    if !findings.iter().any(spoils) {
        findings.extend(comparison::findings(record));
    }
    // Once one result is known to be off, the one that is off the most says more than the surest.
    let failed: Vec<Cause> =
        findings.iter().filter(|it| it.verdict == Verdict::Fail).map(|it| it.cause).collect();
    let size = |found: &Finding| found.relative_error.unwrap_or(0.0).abs();
    let order = |found: &Finding| (!failed.contains(&found.cause), found.cause);
    findings.sort_by(|a, b| order(a).cmp(&order(b)).then(size(b).total_cmp(&size(a))));
    findings
}

fn advice(cause: Cause) -> &'static str {
    match cause {
        Cause::SeedIgnored | Cause::ClockSeed => {
            "Seed the generator once, with the number that the program is given."
        }
        Cause::Unrepeatable => {
            "Seed the generator with the number that the program is given, and give each thread its own."
        }
        Cause::FewSeeds => "Pass the whole seed to the generator, without cutting or dividing it.",
        Cause::Reseeding => "Seed the generator once, at the start, and not within a loop.",
        Cause::TwinWorkers => {
            "Seed each worker after the fork, from the run's seed and the worker's number."
        }
        Cause::PartlyFixed => {
            "Look for a fixed seed in the program. If it is meant to fix one sample, save that sample \
             in a file for the trial."
        }
        Cause::Generator => {
            "Change to a generator such as xoshiro256++, pcg64 or philox4x32-10, which pass every test."
        }
        Cause::Expectation => {
            "If the result is off with sound generators too, look at the model, the warm-up and the \
             estimator, and at the digits of the expected value."
        }
        Cause::ErrorBars => {
            "Allow for the correlation of successive samples, as by batches, or take the errors from \
             runs with different seeds."
        }
    }
}

/// Says why the generators could not be compared, and what to do about that.
fn obstacle(record: &Record) -> Option<(&'static str, &'static str)> {
    const CHOOSE: &str = "Let the program choose its generator by an argument, and give {generator} \
                          there, with a --generator flag for each.";
    let is_loaded = record.own().iter().any(|run| run.calls.is_some());
    let pairings = pairings(record);
    if record.order.replaces() && !is_loaded {
        Some((
            "The generator could not be replaced, since the program is linked statically or ignores LD_PRELOAD.",
            CHOOSE,
        ))
    } else if record.order.replaces() && record.calls().is_empty() {
        Some((
            "The generator could not be replaced, since the program never called the C library's rand, random or drand48, or is linked statically.",
            CHOOSE,
        ))
    } else if record.random.is_empty() {
        Some((
            "No result both changes with the seed and is decided by it.",
            "Print the results with more digits.",
        ))
    } else if pairings.is_empty() {
        Some((
            "There is only one generator, so there is nothing to compare.",
            "Give another --generator.",
        ))
    } else if pairings.iter().all(|pairing| pairing.changes_nothing(record)) {
        Some((
            "Changing the generator changed no result, so the program takes its numbers from elsewhere.",
            CHOOSE,
        ))
    } else {
        None
    }
}

/// Says how closely the first results agree.
fn agreement(record: &Record) -> Option<String> {
    let pairings = pairings(record);
    let clause = |result: &&str| {
        let bound = pairings.iter().map(|it| it.bound(record, result)).reduce(f64::max)?;
        (bound < 0.5).then(|| format!("{result} agrees to {}", percent_at_most(bound)))
    };
    let clauses: Vec<String> = record.random.iter().filter_map(clause).take(3).collect();
    (!clauses.is_empty()).then(|| format!("Between the generators, {}.", listed(&clauses)))
}

fn conclude(run: &mut Run, record: &Record, findings: &[Finding]) {
    let found = &mut run.simulations;
    if run.ending != Ending::Complete {
        run.verdict = if run.error.is_some() { Verdict::Error } else { Verdict::Skipped };
        found.answer = match run.error {
            Some(_) => "A run of the program went wrong, so there is no answer.".to_owned(),
            None => format!(
                "The trial had made only {} runs, so there is no answer yet.",
                record.outcomes.len()
            ),
        };
        return;
    }
    let obstacle = obstacle(record);
    if let [first, others @ ..] = findings {
        let failed = || findings.iter().filter(|it| it.verdict == Verdict::Fail);
        let is_bias = |it: &Finding| matches!(it.cause, Cause::Generator | Cause::Expectation);
        (run.verdict, found.verdict) = match failed().next() {
            None => (Verdict::Suspect, SimulationVerdict::NotTested),
            Some(_) if failed().any(is_bias) => (Verdict::Fail, SimulationVerdict::Biased),
            Some(_) => (Verdict::Fail, SimulationVerdict::AtRisk),
        };
        found.answer = match first.cause {
            _ if run.verdict == Verdict::Suspect => {
                format!("This is not certain, but {}.", first.text)
            }
            Cause::Generator => format!("The results depend on the generator; {}.", first.text),
            _ => sentence(&first.text),
        };
        let second = others.iter().find(|it| it.cause != first.cause && it.verdict == run.verdict);
        found.flaw = second.map(|it| format!("Besides, {}.", it.text));
        found.next_step = Some(advice(first.cause).to_owned());
        found.evidence =
            obstacle.filter(|_| !record.random.is_empty()).map(|(why, _)| why.to_owned());
    } else if let Some((why, remedy)) = obstacle {
        found.answer = why.to_owned();
        found.next_step = Some(remedy.to_owned());
    } else {
        (run.verdict, found.verdict) = (Verdict::Pass, SimulationVerdict::NoBiasFound);
        let names: Vec<String> =
            record.order.generators.iter().map(|it| title(record, it)).collect();
        found.answer = format!(
            "No result depends on the generator, as far as {} runs each with {} can tell.",
            record.own().len(),
            listed(&names)
        );
        found.evidence = agreement(record);
        found.next_step =
            Some("For a closer look, make each run longer, or give more --runs.".to_owned());
    }
}

/// The report of a trial that has come to this `ending`.
pub(super) fn report(
    order: &Order,
    outcomes: &[Outcome],
    ending: Ending,
    error: Option<String>,
) -> Report {
    let mut outcomes = outcomes.to_vec();
    let side = |run: &Outcome| order.generators.iter().position(|name| *name == run.generator);
    outcomes.sort_by_key(|run| (run.purpose as u8, side(run), run.seed));
    let record = Record::new(order, &outcomes);
    let line = order.command.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
    let mut run = Run { ending, error, ..Run::new(&order.command[0], &line, order.first_seed) };
    let findings = if ending == Ending::Complete { findings(&record) } else { Vec::new() };
    conclude(&mut run, &record, &findings);
    if !record.unrepeatable.is_empty() {
        let names: Vec<String> = record.unrepeatable.iter().map(|name| name.to_string()).collect();
        run.notes.push(format!(
            "left out, for differing between two runs with one seed: {}",
            listed(&names)
        ));
    }
    let means = comparison::means(&record);
    let mut report = Report::new(Layout::Verdicts, vec![run]);
    report.trial = Some(Trial { order: order.clone(), findings, means, outcomes });
    report
}
