//! How far a stream has been read, and how another opening of the source gets to the same place.

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::read_fully;
use rngprobe_sources::Stream;
use serde::{Deserialize, Serialize};

use super::repetition::RepetitionSearch;

/// How many words are kept to know a stream by.
pub(crate) const OPENING: usize = 128;

/// A place in a stream, with enough of its words to know that place again.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct ReadState {
    /// How many numbers have been read or jumped over.
    pub position: u64,
    /// The first words of the stream.
    pub opening: Vec<u32>,
    /// The words just before `position`.
    pub latest: Vec<u32>,
    /// How many of the latest words are all the same.
    pub repeats: u64,
    #[serde(default)]
    pub repetition: RepetitionSearch,
}

impl ReadState {
    /// Moves past `words`, which begin at `position`. Any numbers before that were jumped over.
    pub(super) fn pass(&mut self, position: u64, words: &[u32]) {
        if self.position < position {
            self.latest.clear();
        }
        if position == self.opening.len() as u64 {
            self.opening.extend(words.iter().take(OPENING - self.opening.len()));
        }
        self.repetition.see(position, words);
        self.position = position + words.len() as u64;
        let Some(last) = words.last() else { return };
        let repeats = words.iter().rev().take_while(|&word| word == last).count();
        let continues_earlier =
            repeats == words.len() && self.latest.last().is_none_or(|earlier| earlier == last);
        if !continues_earlier {
            self.repeats = 0;
        }
        self.repeats += repeats as u64;
        self.latest.clear();
        self.latest.extend(&words[words.len().saturating_sub(OPENING)..]);
    }

    /// Brings a stream that has just been opened to this place, and checks that its numbers are the
    /// same. `saved` is the source's own state here, if that is known.
    pub(super) fn catch_up(&self, stream: &mut dyn Stream, saved: Option<&[u8]>) -> Result<()> {
        let Self { position, opening, latest, .. } = self;
        expect(stream, opening)?;
        if let Some(state) = saved
            && stream.restore(state)?
        {
            return Ok(());
        }
        let left = position - opening.len() as u64;
        // In a short stream the latest words overlap the opening, which has been read already.
        let unread = left.min(latest.len() as u64) as usize;
        let latest = &latest[latest.len() - unread..];
        pass_over(stream, left - latest.len() as u64)?;
        expect(stream, latest)
    }
}

fn read_words(stream: &mut dyn Stream, count: usize) -> Result<Vec<u32>> {
    let mut words = vec![0; count];
    let (filled, result) = read_fully(&mut words, |out| stream.read_numbers(out, None));
    result?;
    ensure!(filled == count, "the input ended too soon");
    Ok(words)
}

/// Reads as many words as are `expected`, and checks that they are those.
fn expect(stream: &mut dyn Stream, expected: &[u32]) -> Result<()> {
    let words = read_words(stream, expected.len())?;
    ensure!(words == expected, "the numbers are not those of the saved run");
    Ok(())
}

/// Checks that a stream which has caught up does go back to a state that it saves. Otherwise it is
/// somewhere else now, and the numbers that come again would be held against the generator. The
/// stream is left where it was.
pub(super) fn ensure_state_is_kept(stream: &mut dyn Stream) -> Result<()> {
    /// More than most generators make at a time, and no multiple of that.
    const STRETCH: usize = 2053;
    let Some(here) = stream.save()? else { return Ok(()) };
    // A restore that only seeds again would pass at the start of the stream.
    read_words(stream, STRETCH)?;
    let later = stream.save()?.context("the plugin no longer gives its saved state")?;
    let after_save = read_words(stream, STRETCH)?;
    let is_kept = stream.restore(&later)? && read_words(stream, STRETCH)? == after_save;
    ensure!(
        is_kept && stream.restore(&here)?,
        "the plugin's saved state is wrong: it gives other numbers after restore than after save; \
         `rngprobe check-plugin` tests that"
    );
    Ok(())
}

/// Drops the next `count` numbers, by a jump if the stream can make one and otherwise by reading
/// them.
pub(super) fn pass_over(stream: &mut (impl Stream + ?Sized), mut count: u64) -> Result<()> {
    if stream.jump(count)? {
        return Ok(());
    }
    let mut words = vec![0; 1 << 14];
    while count > 0 {
        Deadline::NONE.check()?;
        let most = count.min(words.len() as u64) as usize;
        match stream.read_numbers(&mut words[..most], None)? {
            0 => bail!("the input ended too soon"),
            read => count -= read as u64,
        }
    }
    Ok(())
}
