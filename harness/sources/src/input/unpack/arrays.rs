//! The arrays in a file that has several, among which the user must choose.

use indexmap::IndexMap;
use rngprobe_base::text::numbers::listed;

/// The name of each array, and how many of its bytes have been seen.
#[derive(Default)]
pub(super) struct Arrays(IndexMap<String, u64>);

impl Arrays {
    pub(super) fn add(&mut self, name: &str, bytes: u64) {
        let length = self.0.entry(name.to_owned()).or_default();
        *length = length.saturating_add(bytes);
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// Returns the name of the longest array, which is the likeliest to hold the random numbers.
    pub(super) fn longest(&self) -> Option<&str> {
        let (name, _) = self.0.iter().max_by_key(|&(_, length)| length)?;
        Some(name)
    }

    /// Asks the user to choose. `holder` begins the sentence.
    pub(super) fn question(&self, holder: &str) -> String {
        let quoted: Vec<String> = self.0.keys().take(10).map(|name| format!("'{name}'")).collect();
        let example = self.longest().unwrap_or_default();
        format!("{holder} {}; choose one, as in array={example}", listed(&quoted))
    }
}
