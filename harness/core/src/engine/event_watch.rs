//! Once a rule is confirmed, counts the event that it distorts on the numbers that the tests go on
//! to read. This never makes a run longer.

use rngprobe_battery::{Event, EventCounter, Part, Pattern, Relation};
use serde::{Deserialize, Serialize};

use super::part_input::{PartInput, WantedPositions};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct EventWatch {
    counter: Option<EventCounter>,
    taken: u64,
    /// As of the latest look. How far a run reads beyond that depends on where it was paused.
    counted: Option<Event>,
}

impl EventWatch {
    /// `rule` is the one that matters most, now that the stream has reached `position`.
    pub fn look(&mut self, rule: Option<&Relation>, position: u64) {
        if !self.counter.as_ref().zip(rule).is_some_and(|(counter, rule)| counter.is_for(rule)) {
            self.counter = rule.and_then(|rule| EventCounter::new(rule, position));
        }
        self.counted = self.counter.as_ref().and_then(EventCounter::event);
    }

    pub fn input(&mut self) -> Option<PartInput<'_>> {
        let part = self.counter.as_mut().filter(|counter| counter.remaining() != Some(0))?;
        let wanted = WantedPositions { share: Pattern::ALL, pattern: Pattern::ALL, end: u64::MAX };
        Some(PartInput { part, taken: &mut self.taken, wanted })
    }

    /// If it is the event of `rule`.
    pub fn event(&self, rule: Option<&Relation>) -> Option<Event> {
        self.counted.clone().filter(|event| rule.is_some_and(|rule| rule.terms == event.terms))
    }
}
