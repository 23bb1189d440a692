//! Helpers for the unit tests.

use rngprobe_base::values::feed::read_fully;

use crate::Stream;

/// Reads exactly `count` words.
pub(crate) fn read(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
    let mut words = vec![0; count];
    let (filled, _) = read_fully(&mut words, |out| stream.read_numbers(out, None));
    assert_eq!(filled, count);
    words
}
