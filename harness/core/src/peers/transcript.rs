//! What a helper has printed, and what that comes to.

use anyhow::{Result, anyhow, bail, ensure};
use rngprobe_base::text::numbers::{count, size};
use rngprobe_base::text::sanitize::sanitized;

use super::kind::PeerKind;
use super::piece::{Piece, settle};
use super::protocol::{MARK, Message, Opened};
use super::{dieharder, practrand, smokerand, testu01};
use crate::results::{Ending, Peer, Verdict};

/// A peer that prints more lines than this has gone wrong. A longer line is cut.
const MOST_LINES: usize = 100_000;
const LONGEST_LINE: usize = 1 << 16;

/// Why a helper's output has ended.
pub(super) enum End {
    /// It has exited by itself, in the way that these words say.
    Exited(String),
    /// It was stopped, for this error.
    Broken(String),
    /// It was stopped, for lack of time or by a signal.
    Stopped(Ending),
}

pub(super) struct Transcript {
    pub peer: Peer,
    pub opened: Option<Opened>,
    pub is_in_source: bool,
    /// It changes whenever the helper or the peer gets further.
    pub activity: (u64, usize),
    /// The bytes of a line that has not ended yet.
    pending: Vec<u8>,
    /// The beginning of a line of the log that a message has broken into.
    broken_line: String,
    /// The last message, if it has come.
    last: Option<Message>,
}

impl Transcript {
    pub(super) fn new(peer: Peer) -> Self {
        let (pending, broken_line) = Default::default();
        Self {
            peer,
            opened: None,
            is_in_source: false,
            activity: (0, 0),
            pending,
            broken_line,
            last: None,
        }
    }

    pub(super) fn is_too_long(&self) -> bool {
        self.peer.log.len() > MOST_LINES
    }

    /// Takes more of the output, and says whether a test has finished in it.
    pub(super) fn add(&mut self, bytes: &[u8]) -> bool {
        let mut has_tested = false;
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.pending.extend(part);
            if part.ends_with(b"\n") || self.pending.len() > LONGEST_LINE {
                let line = String::from_utf8_lossy(&std::mem::take(&mut self.pending)).into_owned();
                has_tested |= self.add_line(&line);
            }
        }
        has_tested
    }

    fn add_line(&mut self, line: &str) -> bool {
        let (text, message) = line.split_once(MARK).unwrap_or((line, ""));
        self.broken_line += text;
        self.activity.1 += text.len();
        let Ok(message) = serde_json::from_str(message) else {
            let line = std::mem::take(&mut self.broken_line);
            self.peer.log.push(sanitized(line.trim_end()).chars().take(500).collect());
            return false;
        };
        match message {
            Message::Opened(opened) => {
                self.peer.bits = opened.bits.clone();
                self.opened = Some(opened);
            }
            Message::Alive { numbers, is_in_source } => {
                self.peer.numbers = self.peer.numbers.max(numbers);
                self.activity.0 = numbers;
                self.is_in_source = is_in_source;
            }
            Message::Tested { tests, words } => {
                for test in tests {
                    let mut known = self.peer.tests.iter_mut();
                    match known.find(|old| old.number == test.number && old.name == test.name) {
                        Some(old) => *old = test,
                        None => self.peer.tests.push(test),
                    }
                }
                self.peer.words = Some(words);
                return true;
            }
            last @ (Message::Done { .. } | Message::Failed(_)) => self.last = Some(last),
        }
        false
    }

    /// Reads the version and the results that a program has printed so far.
    fn read_log(&mut self, kind: &PeerKind, is_whole: bool) -> Result<()> {
        let peer = &mut self.peer;
        let log = &peer.log;
        match kind {
            PeerKind::TestU01(_) => peer.version = testu01::version(log),
            PeerKind::Dieharder(_) => {
                peer.version = dieharder::version(log);
                peer.tests = dieharder::parse(log)?;
            }
            PeerKind::SmokeRand(_) => {
                peer.version = smokerand::version(log);
                if is_whole {
                    peer.tests = smokerand::parse(log)?;
                }
            }
            PeerKind::PractRand => {
                peer.version = practrand::version(log);
                if let Some(results) = practrand::parse(log)? {
                    peer.bytes = Some(results.bytes);
                    peer.tests = results.tests;
                }
            }
        }
        Ok(())
    }

    /// Whether the peer has all the results that it was to give.
    fn is_complete(&self, piece: &Piece) -> bool {
        let peer = &self.peer;
        match &piece.kind {
            PeerKind::PractRand => {
                // It prints its length with a few digits only.
                let has_reached = peer.bytes.map(|bytes| bytes + bytes / 256) >= piece.bytes;
                has_reached || peer.tests_with(Verdict::Fail).next().is_some()
            }
            PeerKind::Dieharder(tests) if tests.is_empty() => {
                peer.tests.last().is_some_and(|test| test.name == dieharder::LAST_TEST)
            }
            _ => !peer.tests.is_empty(),
        }
    }

    fn ran_out(&self, piece: &Piece) -> anyhow::Error {
        let advice = match (&piece.kind, self.peer.bytes, piece.length) {
            (PeerKind::PractRand, Some(bytes), _) => {
                format!("; it had found no failure in {}, and --bytes sets a length", size(bytes))
            }
            (PeerKind::PractRand, None, _) => "; --bytes sets a length".to_owned(),
            (_, _, Some(length)) => format!("; it needs about {:.1e}", length as f64),
            _ => String::new(),
        };
        let (project, numbers) = (piece.kind.project(), count(self.peer.numbers));
        anyhow!("{project} ran out of input after {numbers} numbers{advice}")
    }

    fn conclude(&mut self, piece: &Piece, end: End) -> Result<Ending> {
        let project = piece.kind.project();
        let so_far = self.read_log(&piece.kind, false);
        let not_understood = |error| anyhow!("what {project} printed is not understood: {error}");
        match (self.last.take(), end) {
            (Some(Message::Failed(error)), _) | (None, End::Broken(error)) => bail!(error),
            (Some(Message::Done { numbers, status, ending, has_input_ended }), _) => {
                self.peer.numbers = numbers;
                // SmokeRand exits with 1 if a test has failed.
                let is_orderly = status == Some(0)
                    || (status == Some(1) && matches!(piece.kind, PeerKind::SmokeRand(_)));
                let read = self.read_log(&piece.kind, true);
                if has_input_ended && !(is_orderly && read.is_ok() && self.is_complete(piece)) {
                    return Err(self.ran_out(piece));
                }
                ensure!(is_orderly, "{project} {ending}{}", self.last_words());
                read.map_err(not_understood)?;
                ensure!(
                    self.is_complete(piece),
                    "{project} ended without all its results{}",
                    self.last_words()
                );
                let has_failed = self.peer.tests_with(Verdict::Fail).next().is_some();
                ensure!(has_failed || status == Some(0), "{project} {ending}{}", self.last_words());
                Ok(Ending::Complete)
            }
            (_, End::Stopped(ending)) => so_far.map(|()| ending).map_err(not_understood),
            (_, End::Exited(ending) | End::Broken(ending)) => {
                let is_in_helper = matches!(piece.kind, PeerKind::TestU01(_));
                let culprit = if is_in_helper { "TestU01 or the source" } else { "the source" };
                bail!("{culprit} {ending}{}", self.last_words())
            }
        }
    }

    fn last_words(&self) -> String {
        let mut lines = self.peer.log.iter().rev().map(|line| line.trim());
        match lines.find(|line| line.chars().any(char::is_alphanumeric)) {
            Some(line) => format!("; its last line was: {line}"),
            None => String::new(),
        }
    }

    /// The error of a helper that has said that it cannot work.
    pub(super) fn refusal(&self) -> Option<&str> {
        if let Some(Message::Failed(error)) = &self.last { Some(error) } else { None }
    }

    /// Gives the peer its ending and its verdict.
    pub(super) fn finish(&mut self, piece: &Piece, end: End) {
        if !self.pending.is_empty() || !self.broken_line.is_empty() {
            self.add(b"\n");
        }
        // A program that has ended in good order may have left out the blank line after its results.
        if let Some(Message::Done { status: Some(0), .. }) = self.last {
            self.peer.log.push(String::new());
        }
        match self.conclude(piece, end) {
            Ok(ending) => self.peer.ending = ending,
            Err(error) => {
                self.peer.ending = Ending::Error;
                self.peer.error = Some(format!("{error:#}"));
            }
        }
        settle(&mut self.peer);
    }
}
