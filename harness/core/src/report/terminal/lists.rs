//! The lists of generators, tests and batteries.

use anyhow::Result;
use indicatif::HumanBytes;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::text::numbers::count;
use rngprobe_base::text::sanitize::sanitized;
use rngprobe_battery::{self as battery, Selection, presets};
use rngprobe_sources::Listing;
use rngprobe_sources::generators;

use super::table;
use crate::engine::{self, Plan};

pub(crate) fn builtins() -> String {
    let mut table = table::with_header(["generator", "description"]);
    table.add_rows(
        generators::ALL.iter().map(|builtin| [builtin.name.to_owned(), builtin.description()]),
    );
    for (alias, name) in generators::ALIASES {
        table.add_row([(*alias).to_owned(), format!("another name for {name}")]);
    }
    table.trim_fmt()
}

pub(crate) fn plugin(generators: Vec<Listing>) -> String {
    let mut table = table::with_header(["generator", "keys", "description"]);
    for generator in generators {
        let cells = [generator.name, generator.keys.join(", "), generator.description];
        table.add_row(cells.map(|text| sanitized(&text)));
    }
    table.trim_fmt()
}

pub(crate) fn tests() -> String {
    let describe = |definition: &battery::Definition| {
        let usual = count(definition.usual_numbers);
        let mut text = format!(
            "{}: {}; group {}; {usual} numbers by default",
            definition.name,
            definition.summary,
            definition.group.name()
        );
        for parameter in definition.all_parameters() {
            let default = match parameter.defaults {
                [] => String::new(),
                [one] => format!("; default {one}"),
                ladder => format!("; default each of {}", ladder.join(", ")),
            };
            text += &format!(
                "\n  {:<10}{} ({}{default})",
                parameter.key, parameter.meaning, parameter.limits
            );
        }
        text
    };
    battery::ALL.iter().copied().map(describe).collect::<Vec<_>>().join("\n\n")
}

/// Two digits are enough to size a file by.
fn about(numbers: u64) -> String {
    if numbers.is_power_of_two() || numbers < 10_000 {
        count(numbers)
    } else {
        format!("{:.1e}", numbers as f64)
    }
}

pub(crate) fn batteries() -> Result<String> {
    let describe = |preset: &presets::Preset| {
        let (mut table, mut most) = (table::with_header(["  test", "share", "reads up to"]), 0);
        for spec in Selection::from(preset).specs()? {
            let (title, share) = (
                format!("  {spec}"),
                if spec.share.parts == 1 {
                    "all".to_owned()
                } else {
                    format!("1/{}", spec.share.parts)
                },
            );
            let length = engine::length(&Plan::of(vec![spec], Kernels::Plain))?;
            table.add_row([
                title,
                share,
                if length == u64::MAX { "the end".to_owned() } else { about(length) },
            ]);
            most = most.max(length);
        }
        let needs = match most {
            u64::MAX => String::new(),
            _ => format!(" ({} numbers, or {} of 32-bit words)", about(most), HumanBytes(4 * most)),
        };
        Ok(format!("{}{needs}: {}\n{}", preset.name, preset.summary, table.trim_fmt()))
    };
    Ok(presets::ALL.iter().map(describe).collect::<Result<Vec<_>>>()?.join("\n\n"))
}
