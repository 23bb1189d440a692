//! `cargo bench`: each kernel beside its plain twin, its peer and an earlier release, two threads beside
//! one, and memory.
//!
//! It drives the release binary, so every time includes the generator and the engine. A word after
//! `--` keeps only the sections whose titles hold it.

mod measure;
mod peers;
mod scaling;
mod text;

use std::env;
use std::f64::consts::TAU;
use std::io::{BufWriter, Write};
use std::process::Stdio;
use std::time::Instant;

use anyhow::Result;

use self::measure::{Build, beside, field, first_run, least, print_header, rngprobe, shown, watch};
use self::peers::{Installed, Peer};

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

/// The tests of bits and rules, with the power of two of the numbers that each reads, and that its twin reads.
/// Those differ only if the work for a number does not depend on how far the test has got.
const SEARCHES: &[(&str, u32, u32)] = &[
    ("returns", 26, 26),
    ("differences", 26, 22),
    ("parities", 24, 24),
    ("value-gaps", 28, 26),
    ("xor-spectrum", 24, 24),
    ("residue-spectrum:modulus=17", 23, 23),
    ("bit-rules", 20, 20),
    ("drift", 24, 22),
];

const GENERATORS: &[(&str, u32, Option<Peer>)] = &[
    ("r250", 30, Some(Peer::Gsl("r250"))),
    ("mt19937", 29, Some(Peer::Gsl("mt19937"))),
    ("ranlux4", 26, Some(Peer::Gsl("ranlux389"))),
    ("xoshiro256++", 26, None),
    ("chacha20", 27, None),
];

/// The nanoseconds for one unit. r250 is the cheapest generator, so that the kernel shows.
fn time_kernel(test: &str, power: u32, unit: Unit, build: Build) -> Result<f64> {
    let run =
        &first_run(build, &format!("run r250 --test {test} --numbers 2^{power} --threads 1"))?;
    let lags = run["tests"][0]["curves"]["rs"]["x"].as_array().map_or(0, Vec::len);
    let units = match unit {
        Unit::Sample(_) => field(run, "/tests/0/samples")?,
        Unit::Number => field(run, "/numbers")?,
        Unit::NumberAndLag => field(run, "/numbers")? * lags as f64,
    };
    Ok(1e9 * field(run, "/seconds")? / units)
}

fn peer_cells(peer: Option<Peer>, ours: Option<f64>, theirs: Option<f64>) -> String {
    let lack = if peer.is_some() && theirs.is_none() { ", not installed" } else { "" };
    format!("{}{lack} | {}", peer.map_or("", Peer::name), beside(ours, theirs))
}

fn kernels(installed: &Installed) -> Result<()> {
    print_header("test | for each | ns | twin, ns | ratio | peer | ns | ratio");
    for &(test, power, unit, peer) in KERNELS {
        let [ours, twin, theirs] = least([
            &|| time_kernel(test, power, unit, Build::Tuned).map(Some),
            &|| time_kernel(test, power - 3, unit, Build::Plain).map(Some),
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

fn searches(_: &Installed) -> Result<()> {
    print_header("test | numbers | ns a number | twin, ns | ratio | earlier release, ns | ratio");
    for &(test, power, twin_power) in SEARCHES {
        let time = |build, power: u32| {
            // A search ends once it has found a rule, so this needs a generator that has none.
            let line = format!("run chacha20 --test {test} --numbers 2^{power} --threads 1");
            let run = first_run(build, &line)?;
            let ns = 1e9 * field(&run, "/seconds")? / f64::from(1 << power);
            anyhow::Ok(ns - field(&run, "/source_ns")?)
        };
        // An earlier release may lack the test.
        let earlier = || Ok(Build::earlier().and_then(|build| time(build, power).ok()));
        let [ours, earlier] = least([&|| time(Build::Tuned, power).map(Some), &earlier])?;
        let twin = beside(ours, Some(time(Build::Plain, twin_power)?));
        let earlier = beside(ours, earlier);
        println!("| `{test}` | 2^{power} | {} | {twin} | {earlier} |", shown(ours));
    }
    Ok(())
}

fn generators(installed: &Installed) -> Result<()> {
    print_header("generator | ns a number | peer | ns | ratio");
    for &(name, power, peer) in GENERATORS {
        let emit = || {
            let began = Instant::now();
            rngprobe(&format!("emit {name} --numbers 2^{power}")).stdout(Stdio::null()).status()?;
            Ok(Some(began.elapsed().as_nanos() as f64 / f64::from(1 << power)))
        };
        let [ours, theirs] =
            least([&emit, &|| peer.map_or(Ok(None), |peer| installed.time(peer))])?;
        println!("| {name} | {} | {} |", shown(ours), peer_cells(peer, ours, theirs));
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
    print_header("normal doubles from a file | ns a number | numbers a second");
    for flags in
        ["--test tails --threads 1", "--battery quick --threads 1", "--battery quick --threads 2"]
    {
        let run = || {
            Ok(Some(watch(Build::Tuned, &format!("run {source} {flags}"))?.seconds / COUNT as f64))
        };
        let [seconds] = least([&run])?;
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
        ("searches", searches),
        ("text", |_| text::forms()),
        ("short", |_| scaling::short_runs()),
        ("memory", |_| scaling::memory()),
        ("sources", |_| scaling::sources()),
        ("batteries", |_| scaling::batteries()),
        ("variates", variates),
    ];
    let installed = Installed::find();
    for (title, section) in sections.into_iter().filter(|(title, _)| title.contains(&filter)) {
        println!("\n{title}\n");
        section(&installed)?;
    }
    Ok(())
}
