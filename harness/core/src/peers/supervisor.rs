//! Starts a helper, follows it, and stops it if it stalls or the time runs out.

use std::env;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::clock::{Deadline, TICK, Wait};
use rngprobe_base::os::{self, interrupt, own_command};
use rngprobe_sources::{ResolvedSource, TIMEOUT};

use super::kind::PeerKind;
use super::piece::{Piece, Setting, pieces};
use super::protocol::{Action, Opened, Order};
use super::retry;
use super::transcript::{End, Transcript};
use crate::results::{Ending, Peer};

/// What follows a helper's work.
pub(crate) struct Watch<'a> {
    pub deadline: Deadline,
    /// Is told how many values have been read.
    pub on_progress: &'a dyn Fn(u64),
    /// Is given the results so far after each test.
    pub on_test: &'a dyn Fn(&Peer, Option<&Opened>),
}

fn stall(transcript: &Transcript, piece: &Piece, silence: Duration) -> Option<String> {
    let limit = match piece.kind {
        PeerKind::TestU01(battery) if !transcript.is_in_source => {
            piece.timeout.saturating_mul(battery.patience())
        }
        _ => piece.timeout,
    };
    if silence < limit {
        return None;
    }
    let what = if transcript.is_in_source {
        "the source gave no numbers".to_owned()
    } else {
        format!("{} stalled: it neither read nor printed", piece.kind.project())
    };
    Some(format!("{what} for {} (--timeout allows longer)", humantime::format_duration(limit)))
}

/// Runs a helper to its end, and puts what it prints into the `transcript`.
fn follow(
    order: &Order,
    piece: &Piece,
    input: Stdio,
    transcript: &mut Transcript,
    watch: &Watch,
) -> Result<End> {
    let (reader, writer) = io::pipe()?;
    let mut command = own_command::new().unwrap_or_else(|| Command::new("rngprobe"));
    command.args(["serve-peer", "--", &serde_json::to_string(order)?]);
    // The helper is there to crash in, so it loads a plugin itself.
    command
        .env("RNGPROBE_ISOLATION", "fork")
        .stdin(input)
        .stdout(writer.try_clone()?)
        .stderr(writer);
    let mut helper = os::start_in_group(command)
        .context("cannot start the rngprobe command, which runs the peer")?;
    let mut output = os::into_file(reader);
    let (began, earlier_seconds) = (Instant::now(), transcript.peer.seconds);
    let (mut activity, mut silence) = (transcript.activity, Wait::begin());
    let mut bytes = vec![0; 1 << 16];
    let mut step = || -> Result<Option<End>> {
        // The end of the pipe cannot be waited for, since a program behind the source may hold it open.
        let status = helper.try_wait()?;
        let is_ready =
            os::readable(&output, None, if status.is_some() { Duration::ZERO } else { TICK })?[0];
        let count = if is_ready { output.read(&mut bytes)? } else { 0 };
        if is_ready && count == 0 {
            // It has closed its output, and is about to exit.
            std::thread::sleep(Duration::from_millis(1));
        }
        transcript.peer.seconds = earlier_seconds + began.elapsed().as_secs_f64();
        if transcript.add(&bytes[..count]) {
            (watch.on_test)(&transcript.peer, transcript.opened.as_ref());
        }
        (watch.on_progress)(transcript.peer.numbers);
        if transcript.activity != activity {
            (activity, silence) = (transcript.activity, Wait::begin());
        }
        Ok(if transcript.is_too_long() {
            Some(End::Broken(format!("{} prints without end", piece.kind.project())))
        } else if watch.deadline.has_passed() && status.is_none() {
            Some(End::Stopped(if interrupt::has_come() {
                Ending::Interrupted
            } else {
                Ending::Time
            }))
        } else if let Some(status) = status.filter(|_| count == 0) {
            // A batch system signals each process of a job in turn.
            let is_stopped = os::was_asked_to_stop(status) && interrupt::comes_within(10 * TICK);
            Some(if is_stopped {
                End::Stopped(Ending::Interrupted)
            } else {
                End::Exited(os::ending(status))
            })
        } else {
            stall(transcript, piece, silence.elapsed()).map(End::Broken)
        })
    };
    let end = loop {
        if let Some(end) = step().transpose() {
            break end;
        }
    };
    os::end_group(&mut helper);
    end
}

fn order_of(piece: &Piece, spec: &str, seed: u64, earlier: &Peer) -> Order {
    let mut action = piece.action.clone();
    if let Action::TestU01 { tests, earlier: in_doubt, .. } = &mut action {
        tests.retain(|&number| earlier.tests.iter().all(|test| test.number != Some(number)));
        in_doubt.extend(earlier.tests.iter().filter(|test| retry::is_due(test)).cloned());
    }
    Order {
        peer: piece.name.clone(),
        action,
        spec: spec.to_owned(),
        seed,
        skipped_words: earlier.words.unwrap_or(0),
        portion: piece.portion,
        timeout: piece.timeout,
    }
}

/// Does a piece on `source` with this `seed`. TestU01 goes on from its `earlier` results, and a program
/// begins again.
pub(crate) fn perform(
    piece: &Piece,
    source: &ResolvedSource,
    seed: u64,
    earlier: Option<Peer>,
    watch: &Watch,
) -> (Peer, Option<Opened>) {
    let earlier = earlier.filter(|earlier| earlier.words.is_some());
    let peer = Peer { error: None, ..earlier.unwrap_or_else(|| piece.blank(Ending::Unfinished)) };
    let order = order_of(piece, &source.spec, seed, &peer);
    let mut transcript = Transcript::new(Peer { ending: Ending::Unfinished, ..peer });
    let input = if source.is_standard_input() { Stdio::inherit() } else { Stdio::null() };
    let end = follow(&order, piece, input, &mut transcript, watch);
    transcript.finish(piece, end.unwrap_or_else(|error| End::Broken(format!("{error:#}"))));
    if piece.seed_number.is_some() {
        for test in &mut transcript.peer.tests {
            test.seed = Some(seed.to_string());
        }
    }
    (transcript.peer, transcript.opened)
}

fn is_on_path(program: &Path) -> bool {
    let exists =
        |path: &Path| path.is_file() || path.with_extension(env::consts::EXE_EXTENSION).is_file();
    if program.components().count() > 1 {
        return exists(program);
    }
    env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .any(|folder| exists(&folder.join(program)))
}

/// Finds out, before any work is done, that the peer called `name` is installed.
pub(crate) fn ensure_present(name: &str) -> Result<()> {
    let kind = PeerKind::parse(name)?;
    if !matches!(kind, PeerKind::TestU01(_)) {
        let path = kind.path();
        ensure!(
            is_on_path(path.as_ref()),
            kind.missing(&format!("there is no program {}", path.display()))
        );
        return Ok(());
    }
    let setting = Setting {
        width: None,
        wants_one_stream: true,
        takes_seed: false,
        bytes: None,
        has_many_threads: false,
        timeout: TIMEOUT,
    };
    for piece in pieces(name, &kind, &setting) {
        let mut transcript = Transcript::new(piece.blank(Ending::Unfinished));
        let order = Order { action: Action::Probe, ..order_of(&piece, "", 0, &transcript.peer) };
        let watch = Watch { deadline: Deadline::NONE, on_progress: &|_| (), on_test: &|_, _| () };
        follow(&order, &piece, Stdio::null(), &mut transcript, &watch)?;
        if let Some(refusal) = transcript.refusal() {
            bail!("{refusal}");
        }
    }
    Ok(())
}
