//! Helpers for the unit tests.

use rngprobe_base::values::feed::read_fully;

use crate::Stream;

pub fn read(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
    let mut words = vec![0; count];
    assert_eq!(read_fully(&mut words, |out| stream.read_numbers(out, None)).0, count);
    words
}
