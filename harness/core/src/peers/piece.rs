//! How a peer's work on one source is cut into pieces, one for each helper, and put together again.

use std::time::Duration;

use super::kind::PeerKind;
use super::protocol::{Action, Portion};
use super::{dieharder, practrand, smokerand};
use crate::results::{Ending, Peer, Verdict};

/// What decides the pieces, besides the peer.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    /// The width of the source, if that could be found without using up its numbers.
    pub width: Option<u32>,
    /// Whether the user wants TestU01's tests in order on one stream.
    pub wants_one_stream: bool,
    pub takes_seed: bool,
    /// The length that the user asked for.
    pub bytes: Option<u64>,
    /// Whether the peer has several threads to itself.
    pub has_many_threads: bool,
    pub timeout: Duration,
}

/// The work of one helper.
#[derive(Clone)]
pub(crate) struct Piece {
    /// It tells the piece from the others of its peer, and is stored.
    pub number: u64,
    /// Which of the seeds that follow from the run's it has, or None for the run's own.
    pub seed_number: Option<u64>,
    /// About how many values it will read, if that is known.
    pub length: Option<u64>,
    /// The peer, as `--peer` takes it.
    pub name: String,
    pub(super) kind: PeerKind,
    pub(super) action: Action,
    pub(super) portion: Portion,
    pub(super) half: Option<&'static str>,
    /// The bytes that PractRand must reach.
    pub(super) bytes: Option<u64>,
    pub(super) timeout: Duration,
}

/// The numbers of the pieces for low halves begin here.
const FIRST_LOW: u64 = 1000;

/// Returns the pieces of the peer `kind`, which is called `name`.
pub(crate) fn pieces(name: &str, kind: &PeerKind, setting: &Setting) -> Vec<Piece> {
    let whole = Piece {
        number: 0,
        seed_number: None,
        length: None,
        name: name.to_owned(),
        kind: kind.clone(),
        action: Action::Probe,
        portion: Portion::All,
        half: None,
        bytes: None,
        timeout: setting.timeout,
    };
    let width = u64::from(setting.width.unwrap_or(32).max(1));
    let program = |(number, arguments)| Piece {
        number,
        action: Action::Program { arguments },
        ..whole.clone()
    };
    let battery = match kind {
        PeerKind::TestU01(battery) => *battery,
        PeerKind::SmokeRand(battery) => return vec![program((0, smokerand::arguments(battery)))],
        PeerKind::Dieharder(tests) => {
            return (0..).zip(dieharder::arguments(tests)).map(program).collect();
        }
        PeerKind::PractRand => {
            let blocks = setting.bytes.unwrap_or(practrand::USUAL_BYTES) / practrand::BLOCK;
            let bytes = blocks.max(1) * practrand::BLOCK;
            let piece = program((0, practrand::arguments(bytes, setting.has_many_threads)));
            let length = setting.bytes.map(|bytes| (bytes / width).saturating_mul(8));
            return vec![Piece { bytes: Some(bytes), length, ..piece }];
        }
    };
    let halves: &[_] = match setting.width {
        Some(64) if setting.wants_one_stream => &[(0, Portion::Leading, Some("high"))],
        Some(64) => &[(0, Portion::Leading, Some("high")), (FIRST_LOW, Portion::Low, Some("low"))],
        _ => &[(0, Portion::Leading, None)],
    };
    let all: Vec<u32> = (1..=battery.tests()).collect();
    let is_one_stream = setting.wants_one_stream || !setting.takes_seed;
    let length = if width < 31 { battery.words() * 32 / width } else { battery.words() };
    let mut pieces = Vec::new();
    for &(first, portion, half) in halves {
        for tests in all.chunks(if is_one_stream { all.len() } else { 1 }) {
            pieces.push(Piece {
                number: first + u64::from(tests[0]),
                seed_number: if is_one_stream { None } else { Some(tests[0].into()) },
                length: Some(length / all.len() as u64 * tests.len() as u64),
                action: Action::TestU01 { battery, tests: tests.to_vec(), earlier: Vec::new() },
                portion,
                half,
                ..whole.clone()
            });
        }
    }
    pieces
}

impl Piece {
    /// Its results before it has begun.
    pub(crate) fn blank(&self, ending: Ending) -> Peer {
        Peer {
            name: self.name.clone(),
            version: None,
            half: self.half.map(str::to_owned),
            bits: String::new(),
            one_stream: self.seed_number.is_none(),
            verdict: Verdict::Skipped,
            ending,
            numbers: 0,
            words: None,
            bytes: None,
            seconds: 0.0,
            error: None,
            tests: Vec::new(),
            log: Vec::new(),
        }
    }
}

/// A peer has passed only once it has come to its end, or for one that has no end, once it has judged.
pub(super) fn settle(peer: &mut Peer) {
    let has_judged = peer.bytes.is_some();
    let worst =
        peer.tests.iter().map(|test| test.verdict).chain(has_judged.then_some(Verdict::Pass)).max();
    peer.verdict = match worst {
        _ if peer.error.is_some() => Verdict::Error,
        Some(worst) if worst == Verdict::Fail || peer.ending.is_final() || has_judged => worst,
        _ => Verdict::Skipped,
    };
}

/// Joins the results of the pieces of one peer, in their order, into one for each half.
pub(crate) fn joined(parts: impl IntoIterator<Item = Peer>) -> Vec<Peer> {
    let mut peers: Vec<Peer> = Vec::new();
    for part in parts {
        let Some(whole) = peers.last_mut().filter(|whole| whole.half == part.half) else {
            peers.push(part);
            continue;
        };
        if whole.bits.is_empty() {
            whole.bits = part.bits;
        }
        whole.version = whole.version.take().or(part.version);
        whole.error = whole.error.take().or(part.error);
        whole.ending = whole.ending.max(part.ending);
        whole.one_stream = false;
        whole.numbers += part.numbers;
        whole.words = whole.words.into_iter().chain(part.words).reduce(|sum, words| sum + words);
        whole.seconds += part.seconds;
        whole.tests.extend(part.tests);
        whole.log.extend(part.log);
    }
    for peer in &mut peers {
        settle(peer);
    }
    peers
}
