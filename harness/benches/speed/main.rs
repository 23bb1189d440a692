//! `cargo bench`: each kernel beside its plain twin and its peer, two threads beside one, and memory.
//!
//! It drives the release binary, so every time includes the generator and the engine. A word after
//! `--` keeps only the sections whose titles hold it.

mod peers;

use std::f64::consts::TAU;
use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result};
use serde_json::Value;

use self::peers::{Installed, Peer};

const REPEATS: usize = 5;

#[derive(Clone, Copy)]
enum Unit {
    Sample(&'static str),
    Number,
    NumberAndLag,
}

/// Each with the power of two of the numbers that it reads. Its twin reads an eighth of those.
const KERNELS: &[(&str, u32, Unit, Option<Peer>)] = &[
    ("ising-wolff:size=16", 28, Unit::Sample("cluster"), Some(Peer::Sprng("wolff"))),
    ("random-walk:n=1000", 30, Unit::Number, Some(Peer::TestU01("random-walk"))),
    ("n-block:n=500", 30, Unit::Number, Some(Peer::TestU01("n-block"))),
    ("directed-walk:mu=31/32,rule=p", 30, Unit::Number, Some(Peer::TestU01("directed-walk"))),
    (
        "ising-sweep:size=16,update=metropolis",
        28,
        Unit::Sample("sweep"),
        Some(Peer::Sprng("metropolis")),
    ),
    ("rescaled-range:max-lag=65536", 26, Unit::NumberAndLag, None),
    ("height", 30, Unit::Number, None),
    ("sites-visited", 30, Unit::Number, None),
];

const GENERATORS: &[(&str, u32, Option<Peer>)] = &[
    ("r250", 30, Some(Peer::Gsl("r250"))),
    ("mt19937", 29, Some(Peer::Gsl("mt19937"))),
    ("ranlux4", 26, Some(Peer::Gsl("ranlux389"))),
    ("xoshiro256++", 26, None),
    ("chacha20", 27, None),
];

fn rngprobe(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rngprobe"));
    command.args(line.split_whitespace());
    command
}

fn field(run: &Value, path: &str) -> Result<f64> {
    run.pointer(path).and_then(Value::as_f64).context(path.to_owned())
}

/// The nanoseconds for one unit. r250 is the cheapest generator, so that the kernel shows.
fn time_kernel(test: &str, power: u32, unit: Unit, is_twin: bool) -> Result<f64> {
    let mut command =
        rngprobe(&format!("run r250 --test {test} --numbers 2^{power} --threads 1 --json -"));
    let output = command.envs(is_twin.then_some(("RNGPROBE_SIMD", "plain"))).output()?;
    let report: Value = serde_json::from_slice(&output.stdout).context(test.to_owned())?;
    let run = &report["runs"][0];
    let lags = run["tests"][0]["curves"]["rs"]["x"].as_array().map_or(0, Vec::len);
    let units = match unit {
        Unit::Sample(_) => field(run, "/tests/0/samples")?,
        Unit::Number => field(run, "/numbers")?,
        Unit::NumberAndLag => field(run, "/numbers")? * lags as f64,
    };
    Ok(1e9 * field(run, "/seconds")? / units)
}

type Measurement<'a> = &'a dyn Fn() -> Result<Option<f64>>;

/// The median of each of several measurements, taken in turn so that all meet the same noise.
fn medians<const N: usize>(measurements: [Measurement; N]) -> Result<[Option<f64>; N]> {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..REPEATS {
        for (times, measure) in times.iter_mut().zip(measurements) {
            times.extend(measure()?);
        }
    }
    Ok(times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times.get(REPEATS / 2).copied()
    }))
}

fn shown(ns: Option<f64>) -> String {
    ns.map_or(String::new(), |ns| format!("{ns:.*}", if ns < 100.0 { 2 } else { 0 }))
}

/// The cells of another's time, and of its ratio to ours.
fn beside(ours: Option<f64>, theirs: Option<f64>) -> String {
    let ratio = theirs.zip(ours).map(|(theirs, ours)| format!("{:.1}", theirs / ours));
    format!("{} | {}", shown(theirs), ratio.unwrap_or_default())
}

fn peer_cells(peer: Option<Peer>, ours: Option<f64>, theirs: Option<f64>) -> String {
    let lack = if peer.is_some() && theirs.is_none() { ", not installed" } else { "" };
    format!("{}{lack} | {}", peer.map_or("", Peer::name), beside(ours, theirs))
}

fn kernels(installed: &Installed) -> Result<()> {
    println!(
        "| test | for each | ns | twin, ns | ratio | peer | ns | ratio |\n{}|",
        "|---".repeat(8)
    );
    for &(test, power, unit, peer) in KERNELS {
        let [ours, twin, theirs] = medians([
            &|| time_kernel(test, power, unit, false).map(Some),
            &|| time_kernel(test, power - 3, unit, true).map(Some),
            &|| peer.map_or(Ok(None), |peer| installed.time(peer)),
        ])?;
        let unit = match unit {
            Unit::Sample(name) => name,
            Unit::Number => "number",
            Unit::NumberAndLag => "number and lag",
        };
        let (twin, peer) = (beside(ours, twin), peer_cells(peer, ours, theirs));
        println!("| `{test}` | {unit} | {} | {twin} | {peer} |", shown(ours));
    }
    Ok(())
}

fn generators(installed: &Installed) -> Result<()> {
    println!("| generator | ns a number | peer | ns | ratio |\n{}|", "|---".repeat(5));
    for &(name, power, peer) in GENERATORS {
        let emit = || {
            let began = Instant::now();
            rngprobe(&format!("emit {name} --numbers 2^{power}")).stdout(Stdio::null()).status()?;
            Ok(Some(began.elapsed().as_nanos() as f64 / f64::from(1 << power)))
        };
        let [ours, theirs] =
            medians([&emit, &|| peer.map_or(Ok(None), |peer| installed.time(peer))])?;
        println!("| {name} | {} | {} |", shown(ours), peer_cells(peer, ours, theirs));
    }
    Ok(())
}

/// The seconds that a run takes, and on Linux its peak memory in MiB.
fn watch(line: &str) -> Result<(f64, Option<u64>)> {
    let (began, mut peak) = (Instant::now(), None);
    let mut child = rngprobe(line).stdout(Stdio::null()).spawn()?;
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        peak = peak.max(kibibytes.and_then(|text| Some(text.parse::<u64>().ok()? / 1024)));
        thread::sleep(Duration::from_millis(20));
    }
    Ok((began.elapsed().as_secs_f64(), peak))
}

/// Once each, since a battery is long enough to even out the noise. The generator is a sequential one.
fn threads(_: &Installed) -> Result<()> {
    println!(
        "| battery | one thread, s | two threads, s | ratio | peak MiB |\n{}|",
        "|---".repeat(5)
    );
    for battery in ["quick", "standard"] {
        let with = |threads: u8| {
            watch(&format!("run xoshiro256++ --battery {battery} --threads {threads}"))
        };
        let ((one, _), (two, peak)) = (with(1)?, with(2)?);
        let peak = peak.map_or("needs Linux".to_owned(), |peak| peak.to_string());
        println!("| `{battery}` | {one:.1} | {two:.1} | {:.2} | {peak} |", one / two);
    }
    Ok(())
}

/// A file of normal doubles, by the method of Box and Muller.
fn write_normals(file: &mut impl Write, count: u64) -> Result<()> {
    let words = rngprobe(&format!("emit chacha20 --numbers {}", 2 * count)).output()?.stdout;
    for pair in words.as_chunks::<16>().0 {
        let pair = u128::from_le_bytes(*pair);
        let [u, v] =
            [pair as u64, (pair >> 64) as u64].map(|bits| (bits as f64 + 1.0) / u64::MAX as f64);
        let (radius, (sin, cos)) = ((-2.0 * libm::log(u)).sqrt(), libm::sincos(TAU * v));
        file.write_all([radius * sin, radius * cos].map(f64::to_le_bytes).as_flattened())?;
    }
    Ok(file.flush()?)
}

fn variates(_: &Installed) -> Result<()> {
    const COUNT: u64 = 1 << 27;
    let file = tempfile::NamedTempFile::new()?;
    write_normals(&mut BufWriter::new(file.as_file()), COUNT)?;
    let source = format!("{}:format=f64,dist=normal", file.path().display());
    println!(
        "| normal doubles from a file | ns a number | numbers a second |\n{}|",
        "|---".repeat(3)
    );
    for flags in
        ["--test tails --threads 1", "--battery quick --threads 1", "--battery quick --threads 2"]
    {
        let run = || Ok(Some(watch(&format!("run {source} {flags}"))?.0 / COUNT as f64));
        let [seconds] = medians([&run])?;
        let rate = seconds.map_or(0.0, f64::recip);
        println!("| `{flags}` | {} | {rate:.1e} |", shown(seconds.map(|seconds| 1e9 * seconds)));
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
        ("kernels", kernels as fn(&_) -> _),
        ("generators", generators),
        ("threads", threads),
        ("variates", variates),
    ];
    let installed = Installed::find();
    for (title, section) in sections.into_iter().filter(|(title, _)| title.contains(&filter)) {
        println!("\n{title}\n");
        section(&installed)?;
    }
    Ok(())
}
