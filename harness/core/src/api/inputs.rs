//! The files that a request reads, none of which an output may replace.

use std::path::Path;

use rngprobe_sources::ResolvedSource;

use super::settings::Settings;

/// It leads to the file that standard input is redirected from, if there is one.
const STANDARD_INPUT: &str = "/dev/stdin";

/// The paths of all that a request on these sources may read. Some may name no file.
pub(super) fn of_request<'a>(
    sources: &'a [ResolvedSource],
    settings: &'a Settings,
) -> Vec<&'a Path> {
    let mut paths = Vec::new();
    for source in sources {
        paths.extend(source.path());
        if source.is_standard_input() {
            paths.push(Path::new(STANDARD_INPUT));
        }
        // A program's script and its data are among the words of its line.
        if let Some(line) = source.program_line() {
            let words = line.split(|c: char| c.is_whitespace() || "<>|;&()='\"".contains(c));
            paths.extend(words.chain(line.split(['\'', '"'])).map(Path::new));
        }
    }
    paths.extend(settings.baseline.as_deref());
    paths.extend(settings.streams.seeds_file.as_deref());
    if let Some(battery) = &settings.battery
        && rngprobe_battery::presets::ALL.iter().all(|preset| preset.name != battery)
    {
        paths.push(Path::new(battery));
    }
    paths
}

/// The paths of saved files, among which `-` is standard input.
pub(super) fn of_saved(files: &[impl AsRef<Path>]) -> Vec<&Path> {
    let paths = files.iter().map(AsRef::as_ref);
    paths
        .map(|path| if path == Path::new("-") { Path::new(STANDARD_INPUT) } else { path })
        .collect()
}
