//! What a battery found.

use std::fmt;

use crate::report::{html, terminal};
use crate::results::{self, Verdict, json};

/// What a battery found. It displays as the text that the command prints.
pub struct Report(pub(super) results::Report);

impl Report {
    /// Whether `rngprobe run` would exit with status 0: some test could judge, and none failed. With
    /// several sources or schemes, that holds for each.
    pub fn passed(&self) -> bool {
        self.0.runs.iter().all(|run| (Verdict::Pass..Verdict::Fail).contains(&run.verdict))
    }

    /// What `--json` writes, with every verdict, measure and curve.
    pub fn json(&self) -> String {
        let mut bytes = Vec::new();
        // Neither memory nor these types can refuse.
        let _ = json::write(&self.0, &mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// What `--html` writes.
    pub fn html(&self) -> String {
        html::page(std::slice::from_ref(&self.0))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&terminal::text(std::slice::from_ref(&self.0), false))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
