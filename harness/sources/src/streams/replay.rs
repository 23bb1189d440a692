//! A caller's function may hand out the same running generators each time, and not new ones. Their
//! beginnings are then recorded, so that every stage sees the streams as the jobs would.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, Values, read_fully};

use crate::filter::PIECE;
use crate::opener::Supply;
use crate::read_ahead::ReadAhead;

/// How many numbers are recorded from all the streams, and the limits for each.
const RECORDED: u64 = 1 << 23;
const LEAST_EACH: u64 = 1 << 10;
const MOST_EACH: u64 = 1 << 18;

/// Later streams are opened only once.
const MOST_STREAMS: u64 = 4096;

/// So many equal numbers show that a stream has started again.
const COMPARED: usize = 128;

/// Returns a supply whose streams begin alike each time that they are opened. With it comes the
/// length for which that holds, unless `supply` starts its streams again by itself.
///
/// `first` is the first opening of stream 0, of `count` streams.
pub fn replayable(first: Values, supply: Supply, count: u64) -> Result<(Supply, Option<u64>)> {
    let length = (RECORDED / count).clamp(LEAST_EACH, MOST_EACH) as usize;
    match first.feed {
        AnyFeed::U32(feed) => of_type(feed, supply, length),
        AnyFeed::U64(feed) => of_type(feed, supply, length),
        AnyFeed::F64(feed) => of_type(feed, supply, length),
    }
}

fn of_type<T: Native + Sync>(
    first: Box<dyn Feed<T>>,
    supply: Supply,
    length: usize,
) -> Result<(Supply, Option<u64>)> {
    // A stream that breaks is left for the run to report.
    let Ok(beginning) = ReadAhead::new(first, length).into_values() else {
        return Ok((supply, None));
    };
    let (again, _) = open::<T>(&supply, 0)?;
    let again = ReadAhead::new(again, COMPARED);
    let compared = &beginning[..beginning.len().min(COMPARED)];
    if bytemuck::cast_slice::<T, u8>(compared) == bytemuck::cast_slice::<T, u8>(again.values()) {
        return Ok((supply, None));
    }
    let beginnings = Mutex::new(HashMap::from([(0, Arc::<[T]>::from(beginning))]));
    let replaying = move |index| {
        if index >= MOST_STREAMS {
            return supply(index);
        }
        let (mut rest, domain) = open::<T>(&supply, index)?;
        let mut beginnings = beginnings.lock().unwrap_or_else(PoisonError::into_inner);
        let (beginning, to_skip) = match beginnings.get(&index) {
            Some(known) => (known.clone(), known.len()),
            None => {
                let mut values = vec![T::zeroed(); length];
                let (count, result) = read_fully(&mut values, |out| rest.read(out));
                result?;
                (Arc::from(&values[..count]), 0)
            }
        };
        beginnings.insert(index, beginning.clone());
        let feed = T::erase(Box::new(Replay { beginning, given: 0, rest, to_skip }));
        Ok(Values { feed, domain })
    };
    Ok((Arc::new(replaying), Some(length as u64)))
}

fn open<T: Native>(supply: &Supply, index: u64) -> Result<(Box<dyn Feed<T>>, Domain)> {
    let Values { feed, domain } = supply(index)?;
    let feed = T::recover(feed).context("the streams differ in their type")?;
    Ok((feed, domain))
}

/// A recorded beginning, and then the generator from wherever it has got to.
struct Replay<T> {
    beginning: Arc<[T]>,
    given: usize,
    rest: Box<dyn Feed<T>>,
    /// If this one stream does start again, its beginning must not come twice.
    to_skip: usize,
}

impl<T: Native + Sync> Feed<T> for Replay<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let recorded = &self.beginning[self.given..];
        if !recorded.is_empty() {
            let count = recorded.len().min(out.len());
            out[..count].copy_from_slice(&recorded[..count]);
            self.given += count;
            return Ok(count);
        }
        while self.to_skip > 0 {
            match self.rest.read(&mut vec![T::zeroed(); self.to_skip.min(PIECE)])? {
                0 => return Ok(0),
                count => self.to_skip -= count,
            }
        }
        self.rest.read(out)
    }
}
