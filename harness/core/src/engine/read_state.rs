//! How far a stream has been read, and how another opening of the source gets to the same place.

use anyhow::{Result, bail, ensure};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::read_fully;
use rngprobe_sources::Stream;
use serde::{Deserialize, Serialize};

use super::repetition::RepetitionSearch;

/// How many words are kept to know a stream by.
pub const OPENING: usize = 128;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ReadState {
    /// How many numbers have been read or jumped over.
    pub position: u64,
    /// Its first words, and those just before `position`.
    pub opening: Vec<u32>,
    pub latest: Vec<u32>,
    /// How many of the latest words are all the same.
    pub repeats: u64,
    #[serde(default)]
    pub repetition: RepetitionSearch,
}

impl ReadState {
    /// `words` begin at `position`. Any numbers before that were jumped over.
    pub fn pass(&mut self, position: u64, words: &[u32]) {
        if std::mem::replace(&mut self.position, position) < position {
            self.latest.clear();
        }
        if self.position == self.opening.len() as u64 {
            self.opening.extend(words.iter().take(OPENING - self.opening.len()));
        }
        self.repetition.see(self.position, words);
        self.position += words.len() as u64;
        if let Some(last) = words.last() {
            let repeats = words.iter().rev().take_while(|&word| word == last).count();
            let goes_on =
                repeats == words.len() && self.latest.last().is_none_or(|earlier| earlier == last);
            self.repeats = repeats as u64 + if goes_on { self.repeats } else { 0 };
            self.latest.clear();
            self.latest.extend(&words[words.len().saturating_sub(OPENING)..]);
        }
    }

    /// Brings a stream that has just been opened to this place, and checks that its numbers are the
    /// same. `saved` is the source's own state here, if that is known.
    pub fn catch_up(&self, stream: &mut dyn Stream, saved: Option<&[u8]>) -> Result<()> {
        let Self { position, opening, latest, .. } = self;
        expect(stream, opening)?;
        if saved.map_or(Ok(false), |state| stream.restore(state))? {
            return Ok(());
        }
        let left = position - opening.len() as u64;
        let latest = &latest[latest.len() - left.min(latest.len() as u64) as usize..];
        pass_over(stream, left - latest.len() as u64)?;
        expect(stream, latest)
    }
}

fn expect(stream: &mut dyn Stream, expected: &[u32]) -> Result<()> {
    let mut words = vec![0; expected.len()];
    let (filled, result) = read_fully(&mut words, |out| stream.read_numbers(out, None));
    result?;
    ensure!(filled == words.len(), "the input ended too soon");
    ensure!(words == expected, "the numbers are not those of the saved run");
    Ok(())
}

/// Jumps if the stream can, and else reads.
pub fn pass_over(stream: &mut (impl Stream + ?Sized), mut count: u64) -> Result<()> {
    if stream.jump(count)? {
        return Ok(());
    }
    let mut words = vec![0; 1 << 14];
    while count > 0 {
        Deadline::NONE.check()?;
        match stream.read_numbers(&mut words[..count.min(1 << 14) as usize], None)? {
            0 => bail!("the input ended too soon"),
            read => count -= read as u64,
        }
    }
    Ok(())
}
