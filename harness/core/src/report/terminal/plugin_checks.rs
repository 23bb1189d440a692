//! What `check-plugin` found of one generator.

use anyhow::Result;
use comfy_table::{Cell, Color};
use rngprobe_base::text::sanitize::sanitized;
use rngprobe_sources::CheckResult;

use super::table;

pub(crate) fn text(name: &str, results: &[(&str, Result<CheckResult>)]) -> String {
    let mut table = table::with_header([name, "", ""]);
    for (title, result) in results {
        let (word, colour, detail) = match result {
            Ok(CheckResult::Passed(detail)) => ("ok", Color::Green, detail.clone()),
            Ok(CheckResult::Doubtful(detail)) => ("doubtful", Color::Yellow, detail.clone()),
            Ok(CheckResult::NotOffered) => ("not offered", Color::DarkGrey, String::new()),
            Err(error) => ("FAILED", Color::Red, format!("{error:#}")),
        };
        table.add_row([
            Cell::new(title),
            Cell::new(word).fg(colour),
            Cell::new(sanitized(&detail)),
        ]);
    }
    format!("{}\n\n", table.trim_fmt())
}
