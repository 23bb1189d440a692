//! What a second thread gains, beside what the machine itself gains from a second core.

use std::thread;

use anyhow::{Context, Result};

use crate::measure::{Build, least, print_header, watch};

const SLOW_SOURCES: &[&str] = &[
    "run ranlux4 --test n-block --numbers 2^29",
    "run mrg32k3a --test n-block --numbers 2^28",
    "compare ran2 ran1 ranmar mzran --test n-block --numbers 2^28",
];

fn on(threads: u8, line: &str) -> String {
    format!("{line} --threads {threads}")
}

/// The mean time of two runs that go at once, each on one thread. They share nothing but the machine.
fn two_at_once(line: &str) -> Result<f64> {
    let run = || watch(Build::Tuned, &on(1, line));
    thread::scope(|scope| {
        let other = scope.spawn(run);
        Ok((run()?.seconds + other.join().ok().context("a thread broke")??.seconds) / 2.0)
    })
}

fn ratio(above: Option<f64>, below: Option<f64>) -> String {
    above.zip(below).map_or(String::new(), |(above, below)| format!("{:.2}", above / below))
}

pub fn sources() -> Result<()> {
    print_header(
        "command | one thread, s | two, s | ratio | machine's ratio | earlier release on two, s",
    );
    for line in SLOW_SOURCES {
        let time = |build, threads| Ok(watch(build, &on(threads, line))?.seconds);
        let [one, two, both, earlier] = least([
            &|| time(Build::Tuned, 1).map(Some),
            &|| time(Build::Tuned, 2).map(Some),
            &|| two_at_once(line).map(Some),
            &|| Build::earlier().map(|build| time(build, 2)).transpose(),
        ])?;
        let (gain, machine) = (ratio(one, two), ratio(one.map(|one| 2.0 * one), both));
        let [one, two, earlier] = [one, two, earlier].map(|seconds| ratio(seconds, Some(1.0)));
        println!("| `{line}` | {one} | {two} | {gain} | {machine} | {earlier} |");
    }
    Ok(())
}

/// Once each, since a battery is long. The serial share is the part of the work during which the second
/// thread had nothing to do, which no other work on the machine distorts.
pub fn batteries() -> Result<()> {
    print_header(
        "battery | one thread, s | two, s | ratio | machine's ratio | serial share | peak MiB",
    );
    for battery in ["quick", "standard"] {
        let line = format!("run xoshiro256++ --battery {battery}");
        let one = watch(Build::Tuned, &on(1, &line))?.seconds;
        let two = watch(Build::Tuned, &on(2, &line))?;
        let (gain, machine) = (one / two.seconds, 2.0 * one / two_at_once(&line)?);
        let serial = 100.0 * (2.0 * two.seconds / two.processor_seconds - 1.0);
        println!(
            "| `{battery}` | {one:.1} | {:.1} | {gain:.2} | {machine:.2} | {serial:.1}% | {} |",
            two.seconds, two.peak_mib
        );
    }
    Ok(())
}
