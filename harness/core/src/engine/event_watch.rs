//! Once a rule is confirmed, counts the event that it distorts on the numbers that the tests go on
//! to read. This never makes a run longer.

use rngprobe_battery::{Event, EventCounter, Part, Pattern, Relation};
use serde::{Deserialize, Serialize};

use super::part_input::{PartInput, WantedPositions};

/// The count of the event that belongs to a run's strongest rule.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct EventWatch {
    counter: Option<EventCounter>,
    /// How many numbers the counter has taken.
    taken: u64,
    /// The count as of the latest look. How far a run reads beyond that depends on where it was
    /// paused.
    counted: Option<Event>,
}

impl EventWatch {
    /// Records the count so far, or starts a new one if the strongest `rule` has changed now that
    /// the stream has reached `position`.
    pub(super) fn look(&mut self, rule: Option<&Relation>, position: u64) {
        match (&self.counter, rule) {
            (Some(counter), Some(rule)) if counter.is_for(rule) => {}
            (_, Some(rule)) => self.counter = EventCounter::new(rule, position),
            (_, None) => self.counter = None,
        }
        self.counted = self.counter.as_ref().and_then(EventCounter::event);
    }

    /// Returns the counter as a part to feed, if it wants more numbers.
    pub(super) fn input(&mut self) -> Option<PartInput<'_>> {
        let part = self.counter.as_mut()?;
        if part.remaining() == Some(0) {
            return None;
        }
        let wanted = WantedPositions { share: Pattern::ALL, pattern: Pattern::ALL, end: u64::MAX };
        Some(PartInput { part, taken: &mut self.taken, wanted })
    }

    /// Returns the count of the latest look, if it is that of `rule`.
    pub(super) fn event(&self, rule: Option<&Relation>) -> Option<Event> {
        let event = self.counted.as_ref()?;
        if event.terms == rule?.terms { Some(event.clone()) } else { None }
    }
}
