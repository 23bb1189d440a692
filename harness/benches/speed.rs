//! `cargo bench`: each kernel beside its plain twin, two threads beside one, and peak memory.
//!
//! It drives the release binary, so every time includes the generator and the engine. A word after
//! `--` keeps only the sections whose titles hold it.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result};

const REPEATS: usize = 5;

/// The cheapest generator, so that the kernels show.
const FAST: &str = "r250";

/// Each with the numbers that take its twin about a second.
const KERNELS: &[(&str, &str)] = &[
    ("ising-wolff:size=16", "2^26"),
    ("random-walk:n=1000", "2^29"),
    ("n-block:n=500", "2^30"),
    ("directed-walk:mu=7/8,rule=p", "2^29"),
    ("directed-walk:mu=31/32,rule=p", "2^29"),
    ("directed-walk:mu=511/512,rule=p", "2^29"),
    ("rescaled-range:max-lag=65536", "2^25"),
    ("ising-sweep:size=16,update=metropolis", "2^27"),
    ("ising-sweep:dim=4,controls=no", "2^27"),
    ("height", "2^28"),
    ("sites-visited", "2^28"),
];

const GENERATORS: &[&str] = &[FAST, "mt19937", "splitmix64", "xoshiro256++", "chacha20", "ranlux4"];

const SCALING: &[&str] = &[
    "xoshiro256++ --battery quick",
    "xoshiro256++ --battery standard --numbers 2^28",
    "r250 --test ising-wolff --numbers 2^28",
    "r250 --test random-walk --numbers 2^31",
];

fn rngprobe(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rngprobe"));
    command.args(line.split_whitespace());
    command
}

struct Timing {
    seconds: f64,
    numbers: f64,
    samples: f64,
}

fn time(line: &str, plain: bool) -> Result<Timing> {
    let mut command = rngprobe(&format!("run {line} --json -"));
    let output = command.envs(plain.then_some(("RNGPROBE_SIMD", "plain"))).output()?;
    let report: serde_json::Value =
        serde_json::from_slice(&output.stdout).context(line.to_owned())?;
    let field =
        |path: &str| report.pointer(path).and_then(|value| value.as_f64()).context(path.to_owned());
    Ok(Timing {
        seconds: field("/runs/0/seconds")?,
        numbers: field("/runs/0/numbers")?,
        samples: field("/runs/0/tests/0/samples")?,
    })
}

/// The median of each of several measurements, taken in turn so that all meet the same noise.
fn medians<const N: usize>(measures: [&dyn Fn() -> Result<Timing>; N]) -> Result<[Timing; N]> {
    let mut timings = [const { Vec::new() }; N];
    for _ in 0..REPEATS {
        for (timings, measure) in timings.iter_mut().zip(measures) {
            timings.push(measure()?);
        }
    }
    Ok(timings.map(|mut timings| {
        timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        timings.swap_remove(REPEATS / 2)
    }))
}

fn kernels() -> Result<()> {
    println!("| test | 1e9 numbers/s | ns a number | ns a sample | twin, ns a number | ratio |");
    println!("|---|---|---|---|---|---|");
    for (test, numbers) in KERNELS {
        let line = format!("{FAST} --test {test} --numbers {numbers} --threads 1");
        let [tuned, twin] = medians([&|| time(&line, false), &|| time(&line, true)])?;
        let [each, twins] = [&tuned, &twin].map(|timing| 1e9 * timing.seconds / timing.numbers);
        let sample = 1e9 * tuned.seconds / tuned.samples;
        println!(
            "| `{test}` | {:.2} | {each:.2} | {sample:.0} | {twins:.2} | {:.1} |",
            1.0 / each,
            twins / each
        );
    }
    Ok(())
}

fn generators() -> Result<()> {
    const NUMBERS: u32 = 1 << 28;
    println!("| generator | ns a number |\n|---|---|");
    for name in GENERATORS {
        let [emitted] = medians([&|| {
            let began = Instant::now();
            rngprobe(&format!("emit {name} --numbers {NUMBERS}")).stdout(Stdio::null()).status()?;
            Ok(Timing {
                seconds: began.elapsed().as_secs_f64(),
                numbers: NUMBERS.into(),
                samples: 0.0,
            })
        }])?;
        println!("| {name} | {:.2} |", 1e9 * emitted.seconds / emitted.numbers);
    }
    Ok(())
}

/// The last column is what the machine allows: the gain from two separate one-thread runs at once.
fn threads() -> Result<()> {
    println!(
        "| run | one thread, s | two threads, s | ratio | two processes |\n|---|---|---|---|---|"
    );
    for line in SCALING {
        let with = |threads: u8| time(&format!("{line} --threads {threads}"), false);
        let beside_another = || {
            thread::scope(|scope| {
                scope.spawn(|| with(1));
                with(1)
            })
        };
        let [one, two, crowded] =
            medians([&|| with(1), &|| with(2), &beside_another])?.map(|timing| timing.seconds);
        println!(
            "| `{line}` | {one:.2} | {two:.2} | {:.2} | {:.2} |",
            one / two,
            2.0 * one / crowded
        );
    }
    Ok(())
}

fn memory() -> Result<()> {
    println!("| numbers, standard battery | peak MiB |\n|---|---|");
    for numbers in ["3e8", "3e9"] {
        let line = format!("run xoshiro256++ --numbers {numbers} --threads 2");
        let mut child = rngprobe(&line).stdout(Stdio::null()).spawn()?;
        let mut peak = None;
        while child.try_wait()?.is_none() {
            let status =
                fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kibibytes = status
                .lines()
                .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
            peak = peak.max(kibibytes.and_then(|text| text.parse::<u64>().ok()));
            thread::sleep(Duration::from_millis(2));
        }
        println!(
            "| {numbers} | {} |",
            peak.map_or("needs Linux".to_owned(), |peak| (peak / 1024).to_string())
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag and without the release binary.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let filter =
        env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let sections = [
        ("kernels", kernels as fn() -> _),
        ("generators", generators),
        ("threads", threads),
        ("memory", memory),
    ];
    for (title, section) in sections.into_iter().filter(|(title, _)| title.contains(&filter)) {
        println!("\n{title}\n");
        section()?;
    }
    Ok(())
}
