//! Histograms of how many misses come before each hit, joined across replicas.
//!
//! The run that the end of a stream cuts off is likelier to be a long one, and to drop one for each
//! replica would add up to a bias. It is continued by the next replica's first run instead, so the
//! merged histogram is exactly that of the replicas laid end to end.

use anyhow::{Result, ensure};

use super::visitor::StateVisitor;

/// The misses before the first hit, once that has come or the run has been cut off.
#[derive(Default)]
pub(crate) struct FirstRun(Option<usize>);

impl FirstRun {
    /// Call this before counting `hits`. The last of `counts` is for runs cut off at that length,
    /// and `open` is the misses of the unfinished run.
    pub(crate) fn watch(&mut self, counts: &[u64], open: usize, hits: impl Iterator<Item = bool>) {
        if self.0.is_none() && counts.iter().all(|&count| count == 0) {
            let longest = counts.len() - 1;
            let mut lengths = (open..).zip(hits);
            self.0 = lengths.find_map(|(misses, is_hit)| match is_hit {
                true => Some(misses),
                false => (misses + 1 == longest).then_some(longest),
            });
        }
    }

    /// Call this after `counts` have been listed. Says how many more runs a merge has cut off.
    pub(crate) fn visit_state(
        &mut self,
        visitor: &mut StateVisitor,
        counts: &mut [u64],
        open: &mut usize,
    ) -> Result<u64> {
        const NAME: &str = "first run";
        if !visitor.has(NAME) {
            return Ok(0);
        }
        visitor.keep(NAME, &mut self.0)?;
        let (longest, is_empty) = (counts.len() - 1, counts.iter().all(|&count| count == 0));
        let Some((first, is_empty, last)) = visitor.outcome(NAME, || (self.0, is_empty, *open))?
        else {
            return Ok(0);
        };
        let (cut_off, next_open) = match first {
            Some(first) if first < longest => {
                ensure!(counts[first] > 0, "the saved {NAME} is not among the counts");
                let joined = *open + first;
                counts[first] -= 1;
                counts[joined % longest] += 1;
                (joined / longest, last)
            }
            None if is_empty => ((*open + last) / longest, (*open + last) % longest),
            // It was cut off, or an earlier release began this replica.
            _ => (0, last),
        };
        counts[longest] += cut_off as u64;
        *open = next_open;
        Ok(cut_off as u64)
    }
}
