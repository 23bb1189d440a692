//! Whether a generator's first number follows from its seed by a multiplication. That names the
//! cause of many failures more plainly than any test of the streams can.

use rngprobe_base::text::numbers::listed;
use rngprobe_base::values::resolution::WORDS;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_sources::{ResolvedSource, Scheme, StreamSet};

/// How many seeds are tried. Each fits a law by chance once in 500 times at most.
const TRIED: u64 = 8;
const LEAST_LEVELS: u128 = 1 << 12;

/// The first word of a stream, and how many words its rounding leaves open.
#[derive(Clone, Copy)]
struct FirstWord {
    word: u32,
    grain: f64,
}

fn first_word(sources: &[ResolvedSource], seed: u64) -> Option<FirstWord> {
    let scheme = Scheme::Seeds(Seeds::Steps { first: seed, step: 1 });
    let mut stream = StreamSet::new(sources, scheme, seed, 1).open(0).ok()?;
    let mut words = [0];
    let has_word = stream.read_numbers(&mut words, None).ok()? == 1;
    let resolution = stream.resolution();
    if !has_word || resolution.levels() < LEAST_LEVELS {
        return None;
    }
    Some(FirstWord { word: words[0], grain: resolution.grain() })
}

/// Whether two words are the same modulo 1, but for the rounding of a few terms.
fn agree(one: u32, other: u32, grain: f64) -> bool {
    f64::from((one.wrapping_sub(other) as i32).unsigned_abs()) <= 4.0 * grain
}

fn find(sources: &[ResolvedSource], first: u64) -> Option<String> {
    let seeds = first..first.checked_add(TRIED)?;
    let starts: Vec<FirstWord> =
        seeds.clone().map(|seed| first_word(sources, seed)).collect::<Option<_>>()?;
    let grain = starts[0].grain;
    let step = starts[1].word.wrapping_sub(starts[0].word);
    let is_even = |pair: &[FirstWord]| agree(pair[1].word.wrapping_sub(pair[0].word), step, grain);
    if step == 0 || !starts.windows(2).all(is_even) {
        return None;
    }
    let doubles = |seed: u64| {
        let (own, of_twice) = (first_word(sources, seed)?, first_word(sources, 2 * seed)?);
        Some(agree(own.word.wrapping_mul(2), of_twice.word, grain))
    };
    let law = if (1..=TRIED).all(|seed| doubles(seed) == Some(true)) {
        "is proportional to the seed"
    } else {
        "changes by the same step from each seed to the next"
    };
    let shown: Vec<String> = seeds.take(3).map(|seed| seed.to_string()).collect();
    let value = |start: &FirstWord| format!("{:.7}", f64::from(start.word) / WORDS);
    let values: Vec<String> = starts[..3].iter().map(value).collect();
    Some(format!(
        "The first number {law}, modulo 1: the seeds {} begin with {}.",
        listed(&shown),
        listed(&values)
    ))
}

/// Returns the law as a sentence, if one holds from the seed `first` on. Call this while no pool of
/// threads is alive.
pub(super) fn of(sources: &[ResolvedSource], first: u64) -> Option<String> {
    // Many generators put another seed in place of 0.
    sources[0].guarded(|| Ok(find(sources, first.max(1)))).ok()?
}
