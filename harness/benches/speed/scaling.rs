//! Whole runs: their time and memory, and what a second thread gains.

use std::thread;

use anyhow::{Context, Result};

use crate::measure::{Build, least, print_header, ratio, watch};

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

pub fn sources() -> Result<()> {
    print_header("command | one thread, s | two, s | ratio | machine's ratio");
    for line in SLOW_SOURCES {
        let time = |build, threads| Ok(watch(build, &on(threads, line))?.seconds);
        let [one, two, both] = least([
            &|| time(Build::Tuned, 1).map(Some),
            &|| time(Build::Tuned, 2).map(Some),
            &|| two_at_once(line).map(Some),
        ])?;
        let (gain, machine) = (ratio(one, two), ratio(one.map(|one| 2.0 * one), both));
        let [one, two] = [one, two].map(|seconds| ratio(seconds, Some(1.0)));
        println!("| `{line}` | {one} | {two} | {gain} | {machine} |");
    }
    Ok(())
}

/// Once each, since a battery is long. The serial share is the part of the work during which the second
/// thread had nothing to do, which no other work on the machine distorts.
pub fn batteries() -> Result<()> {
    print_header(
        "battery | one thread, s | earlier release, s | two threads, s | serial share | peak MiB",
    );
    for battery in ["quick", "standard"] {
        let line = format!("run xoshiro256++ --battery {battery}");
        let time = |build| anyhow::Ok(watch(build, &on(1, &line))?.seconds);
        let (one, earlier) = (time(Build::Tuned)?, Build::earlier().map(time).transpose()?);
        let two = watch(Build::Tuned, &on(2, &line))?;
        let serial = 100.0 * (2.0 * two.seconds / two.processor_seconds - 1.0);
        let earlier = ratio(earlier, Some(1.0));
        println!(
            "| `{battery}` | {one:.2} | {earlier} | {:.2} | {serial:.1}% | {} |",
            two.seconds, two.peak_mib
        );
    }
    Ok(())
}

/// What a race pays for a candidate that does not fail at once.
pub fn short_runs() -> Result<()> {
    print_header("run of `pcg32` on one thread | s | earlier release, s");
    for flags in
        ["--battery quick", "--battery quick --numbers 2^20", "--battery bits --numbers 2^20"]
    {
        let time = |build| Ok(watch(build, &on(1, &format!("run pcg32 {flags}")))?.seconds);
        let earlier = || Build::earlier().filter(|_| flags.contains("quick")).map(time).transpose();
        let times = least([&|| time(Build::Tuned).map(Some), &earlier])?;
        let [ours, earlier] = times.map(|seconds| ratio(seconds, Some(1.0)));
        println!("| `{flags}` | {ours} | {earlier} |");
    }
    Ok(())
}

/// What a second source adds, when both are under way at once.
pub fn memory() -> Result<()> {
    print_header("battery | one source, MiB | each further one | earlier release");
    for battery in ["quick", "standard"] {
        let peaks = |build| {
            let peak = |sources: &str, threads| {
                let line = format!("compare {sources} --battery {battery} --numbers 2^25");
                anyhow::Ok(watch(build, &on(threads, &line))?.peak_mib)
            };
            let one = peak("pcg32", 1)?;
            anyhow::Ok((one, peak("pcg32 pcg32:seed=2", 2)?.saturating_sub(one)))
        };
        let (one, further) = peaks(Build::Tuned)?;
        let earlier = Build::earlier().map(peaks).transpose()?;
        let earlier = earlier.map_or(String::new(), |(_, further)| further.to_string());
        println!("| `{battery}` | {one} | {further} | {earlier} |");
    }
    Ok(())
}
