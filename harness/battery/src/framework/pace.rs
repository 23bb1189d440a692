//! How a long search spreads its work over the stream, so that it does not hold up the other tests.

/// A search works through this many numbers as they come, in about a tenth of a second.
pub(crate) const AT_ONCE: usize = 1 << 17;

/// Of the numbers that are `waiting`, how many a search that has `done` so many should take next,
/// when the stream has reached `position`. The work on a shift register grows as the square of its
/// bits, so this keeps it at about a tenth of a nanosecond for each number of the stream.
pub(crate) fn due(done: usize, waiting: usize, position: u64) -> usize {
    const STEP: usize = 512;
    (8 * position.isqrt()).saturating_sub(done as u64).min(waiting.min(STEP) as u64) as usize
}
