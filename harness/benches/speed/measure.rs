//! Running the release binary, and timing it.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result};
use serde_json::Value;

const REPEATS: usize = 5;

/// Names the binary of an earlier release.
const EARLIER: &str = "RNGPROBE_EARLIER";

#[derive(Clone, Copy)]
pub enum Build {
    Tuned,
    /// With each test's plain twin.
    Plain,
    Earlier,
}

impl Build {
    pub fn earlier() -> Option<Self> {
        env::var_os(EARLIER).map(|_| Self::Earlier)
    }

    fn command(self, line: &str) -> Command {
        let earlier = env::var_os(EARLIER).filter(|_| matches!(self, Self::Earlier));
        let mut command = Command::new(earlier.unwrap_or(env!("CARGO_BIN_EXE_rngprobe").into()));
        command.args(line.split_whitespace()).stderr(Stdio::null());
        command.envs(matches!(self, Self::Plain).then_some(("RNGPROBE_SIMD", "plain")));
        command
    }
}

pub fn rngprobe(line: &str) -> Command {
    Build::Tuned.command(line)
}

pub fn first_run(build: Build, line: &str) -> Result<Value> {
    let output = build.command(&format!("{line} --json -")).output()?;
    let mut report: Value = serde_json::from_slice(&output.stdout).context(line.to_owned())?;
    Ok(report["runs"][0].take())
}

pub fn field(run: &Value, path: &str) -> Result<f64> {
    run.pointer(path).and_then(Value::as_f64).context(path.to_owned())
}

type Measurement<'a> = &'a dyn Fn() -> Result<Option<f64>>;

/// The least time of each of several measurements, since other work on the machine only adds to it. They
/// are taken in turn, so that all meet the same noise.
pub fn least<const N: usize>(measurements: [Measurement; N]) -> Result<[Option<f64>; N]> {
    let mut times = [None; N];
    for _ in 0..REPEATS {
        for (time, measure) in times.iter_mut().zip(measurements) {
            *time = measure()?.into_iter().chain(*time).reduce(f64::min);
        }
    }
    Ok(times)
}

/// The last two are 0 on any system but Linux.
#[derive(Default)]
pub struct Usage {
    pub seconds: f64,
    pub processor_seconds: f64,
    pub peak_mib: u64,
}

pub fn watch(build: Build, line: &str) -> Result<Usage> {
    const TICKS_A_SECOND: f64 = 100.0;
    let (began, mut usage) = (Instant::now(), Usage::default());
    let mut child = build.command(line).stdout(Stdio::null()).spawn()?;
    while child.try_wait()?.is_none() {
        let [status, stat] = ["status", "stat"].map(|name| {
            fs::read_to_string(format!("/proc/{}/{name}", child.id())).unwrap_or_default()
        });
        let peak =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        usage.peak_mib =
            peak.and_then(|kib| kib.parse::<u64>().ok()).map_or(usage.peak_mib, |kib| kib / 1024);
        // The times in user and in system mode.
        let ticks: f64 =
            stat.split(' ').skip(13).take(2).filter_map(|ticks| ticks.parse::<f64>().ok()).sum();
        usage.processor_seconds = usage.processor_seconds.max(ticks / TICKS_A_SECOND);
        thread::sleep(Duration::from_millis(2));
    }
    Ok(Usage { seconds: began.elapsed().as_secs_f64(), ..usage })
}

pub fn print_header(titles: &str) {
    println!("| {titles} |\n{}|", "|---".repeat(titles.split('|').count()));
}

pub fn shown(ns: Option<f64>) -> String {
    ns.map_or(String::new(), |ns| format!("{ns:.*}", if ns < 100.0 { 2 } else { 0 }))
}

/// The cells of another's time, and of its ratio to ours.
pub fn beside(ours: Option<f64>, theirs: Option<f64>) -> String {
    let ratio = theirs.zip(ours).map(|(theirs, ours)| format!("{:.1}", theirs / ours));
    format!("{} | {}", shown(theirs), ratio.unwrap_or_default())
}

pub fn ratio(above: Option<f64>, below: Option<f64>) -> String {
    above.zip(below).map_or(String::new(), |(above, below)| format!("{:.2}", above / below))
}
