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
const FAST: &str = "r521";

/// Each with the numbers that take its twin about a second.
const KERNELS: &[(&str, &str)] = &[
    ("ising-wolff:size=16", "2^26"),
    ("random-walk:n=1000", "2^29"),
    ("n-block:n=500", "2^30"),
    ("directed-walk:mu=7/8,rule=p", "2^29"),
    ("directed-walk:mu=31/32,rule=p", "2^29"),
    ("directed-walk:mu=511/512,rule=p", "2^29"),
];

const GENERATORS: &[&str] =
    &[FAST, "r250", "mt19937", "splitmix64", "xoshiro256++", "chacha20", "ranlux4"];

const SCALING: &[&str] = &[
    "xoshiro256++ --battery quick",
    "xoshiro256++ --battery standard --numbers 2^29",
    "chacha20 --battery standard --numbers 2^29",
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

/// The median of each of two measurements, taken in turn so that both meet the same noise.
fn medians(measure: impl Fn(bool) -> Result<Timing>) -> Result<[Timing; 2]> {
    let mut timings = [Vec::new(), Vec::new()];
    for _ in 0..REPEATS {
        timings[0].push(measure(false)?);
        timings[1].push(measure(true)?);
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
        let [tuned, twin] = medians(|plain| time(&line, plain))?;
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
        let mut seconds = Vec::new();
        for _ in 0..REPEATS {
            let began = Instant::now();
            rngprobe(&format!("emit {name} --numbers {NUMBERS}")).stdout(Stdio::null()).status()?;
            seconds.push(began.elapsed().as_secs_f64());
        }
        seconds.sort_by(f64::total_cmp);
        println!("| {name} | {:.2} |", 1e9 * seconds[REPEATS / 2] / f64::from(NUMBERS));
    }
    Ok(())
}

fn threads() -> Result<()> {
    println!("| run | one thread, s | two threads, s | ratio |\n|---|---|---|---|");
    for line in SCALING {
        let [one, two] =
            medians(|two| time(&format!("{line} --threads {}", 1 + u8::from(two)), false))?;
        println!(
            "| `{line}` | {:.2} | {:.2} | {:.2} |",
            one.seconds,
            two.seconds,
            one.seconds / two.seconds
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
