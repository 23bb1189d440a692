//! Which positions of the stream a part of a test wants, and giving it those.

use std::ops::Range;

use rngprobe_battery::{Numbers, Part, Pattern};

/// The positions of the stream that a test would see.
#[derive(Clone, Copy)]
pub(crate) struct WantedPositions {
    /// The positions that the battery gives to the test.
    pub share: Pattern,
    /// The part's own choice from the share.
    pub pattern: Pattern,
    /// The position from which on the test wants nothing.
    pub end: u64,
}

impl WantedPositions {
    /// Returns the positions to read for these, given that gaps shorter than `gap` are not worth a
    /// jump.
    pub(crate) fn bridging(self, gap: u64) -> Self {
        Self { pattern: self.pattern.bridging(gap), ..self }
    }

    /// Returns the length of stream that holds the first `seen` of the wanted positions.
    pub(crate) fn span(self, seen: u64) -> u64 {
        self.share.span(self.pattern.span(seen))
    }

    /// Returns the next wanted positions that lie in a row, from `position` on.
    pub(crate) fn next_run(self, position: u64) -> Option<Range<u64>> {
        let (start, length) = self.share.next_run_of(self.pattern, position);
        if start >= self.end {
            return None;
        }
        Some(start..start.saturating_add(length).min(self.end))
    }
}

/// Gives one part of a test the words that the test is to see.
pub(crate) struct PartInput<'a> {
    pub part: &'a mut dyn Part,
    /// The count of the numbers that the part has taken.
    pub taken: &'a mut u64,
    pub wanted: WantedPositions,
}

impl PartInput<'_> {
    pub(crate) fn wants_bits(&self) -> bool {
        self.part.wants_bits()
    }

    /// Gives the part those of the `numbers` that it wants. They begin at `position` in the stream.
    pub(crate) fn feed(&mut self, position: u64, numbers: Numbers) {
        let end = position + numbers.words.len() as u64;
        let mut at = position;
        while let Some(run) = self.wanted.next_run(at)
            && run.start < end
        {
            at = run.end.min(end);
            let seen = numbers.slice((run.start - position) as usize..(at - position) as usize);
            *self.taken += self.part.feed(seen) as u64;
        }
    }
}
