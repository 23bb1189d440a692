//! A paragraph for a paper that claims exactly what was run, with its references.

mod references;

use indexmap::IndexSet;
use rngprobe_base::text::numbers::{count, listed, size};
use rngprobe_base::text::sanitize::sanitized;
use rngprobe_battery::Group;

use self::references::Reference;
use crate::results::{Ending, Peer, Report, Run, TestReport, Verdict};

/// Makes any text safe in LaTeX.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for letter in sanitized(text).chars() {
        match letter {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped += &format!("\\{letter}"),
            '\\' => escaped += "\\textbackslash{}",
            '^' => escaped += "\\textasciicircum{}",
            '~' => escaped += "\\textasciitilde{}",
            '<' | '>' | '|' => escaped += &format!("${letter}$"),
            _ => escaped.push(letter),
        }
    }
    escaped
}

fn amount(numbers: u64) -> String {
    match count(numbers).strip_prefix("2^") {
        Some(power) => format!("$2^{{{power}}}$"),
        None => count(numbers),
    }
}

/// The sentences so far, and the works that they cite.
#[derive(Default)]
struct Paragraph {
    sentences: Vec<String>,
    cited: IndexSet<&'static Reference>,
}

impl Paragraph {
    fn cite(&mut self, references: impl IntoIterator<Item = &'static Reference>) -> String {
        let references: IndexSet<_> = references.into_iter().collect();
        let keys: Vec<&str> = references.iter().map(|reference| reference.key).collect();
        self.cited.extend(references);
        if keys.is_empty() { String::new() } else { format!("~\\cite{{{}}}", keys.join(",")) }
    }

    fn add_source(&mut self, report: &Report, run: &Run) {
        let mut facts = Vec::new();
        if run.label != run.source {
            facts.push(format!("\\texttt{{{}}}", escaped(&run.source)));
        }
        match (&run.replicas, run.repeats.len()) {
            _ if run.is_seedless => {}
            (Some(seeds), _) => {
                facts.push(format!("{} replicas, seeded from {}", seeds.len(), escaped(&run.seed)))
            }
            (None, 0) => facts.push(format!("seed {}", escaped(&run.seed))),
            (None, all) => {
                facts.push(format!("seed {}, one of {all} that were tried", escaped(&run.seed)))
            }
        }
        if let Some(split) = &run.split {
            facts.push(format!(
                "{} streams, handed out by the scheme {}",
                split.streams,
                escaped(&split.scheme)
            ));
        }
        facts.extend(
            run.sha256.iter().map(|digest| format!("SHA-256 \\texttt{{{}}}", escaped(digest))),
        );
        let facts =
            if facts.is_empty() { String::new() } else { format!(" ({})", facts.join("; ")) };
        let commit =
            report.commit.as_ref().map_or(String::new(), |commit| format!(" (commit {commit})"));
        self.sentences.push(format!(
            "We tested \\texttt{{{}}}{facts} with rngprobe {}~\\cite{{rngprobe}}.",
            escaped(&run.label),
            escaped(&format!("{}{commit}", report.version))
        ));
    }

    fn add_own_tests(&mut self, run: &Run) {
        let judged: Vec<&TestReport> =
            run.tests.iter().filter(|test| test.verdict != Verdict::Skipped).collect();
        let simulations = judged.iter().filter(|test| test.is_in(Group::Simulation)).count();
        let papers = self.cite(judged.iter().filter_map(|test| references::of_test(&test.name)));
        let which = match &run.battery {
            Some(name) => format!("its {} battery", escaped(name)),
            None => "a selection of its tests".to_owned(),
        };
        let among = match simulations {
            0 => papers,
            _ => format!(", {simulations} of them physical simulations{papers}"),
        };
        self.sentences.push(format!(
            "We ran {which} on {} numbers of {} bits, and {} of the {} tests gave a result{among}.",
            amount(run.numbers),
            run.width(),
            judged.len(),
            run.tests.len(),
        ));
        let mut is_clean = true;
        for (verdict, lead) in [
            (
                Verdict::Fail,
                "These failed, with $p < 10^{-9}$ after correction for all tests and lengths",
            ),
            (Verdict::Structure, "These found a linear rule with large coefficients"),
            (Verdict::Suspect, "These were suspect, with a corrected $p < 10^{-3}$"),
        ] {
            let own = judged.iter().filter(|test| test.verdict == verdict);
            let names: IndexSet<String> = own.map(|test| escaped(&test.name)).collect();
            if !names.is_empty() {
                is_clean = false;
                self.sentences.push(format!("{lead}: {}.", listed(&Vec::from_iter(names))));
            }
        }
        if run.repetition.is_some() || run.is_stuck() {
            self.sentences
                .push("The stream was found to repeat itself, which is a failure.".to_owned());
        } else if is_clean && !judged.is_empty() {
            self.sentences.push(
                "All of those passed, with $p > 10^{-3}$ after correction for all tests and lengths.".to_owned(),
            );
        }
        if run.repeats.len() > 1 {
            let failed = run.repeats.iter().filter(|own| own.verdict == Verdict::Fail).count();
            self.sentences
                .push(format!("Of the {} seeds, {failed} gave a failure.", run.repeats.len()));
        }
        if run.doubt.is_some() {
            self.sentences.push(
                "The input may have been misread, so this is no verdict on its generator."
                    .to_owned(),
            );
        }
    }

    fn add_peer(&mut self, peer: &Peer) {
        let (battery, reference) = references::of_peer(&peer.name);
        let citation = self.cite(reference);
        let version = escaped(peer.version.as_deref().unwrap_or(&peer.name));
        let battery = battery.map_or(String::new(), |battery| format!("{} of ", escaped(&battery)));
        let streams = match (peer.words, peer.one_stream) {
            (None, _) => "",
            (Some(_), true) => ", with its tests in order on one stream",
            (Some(_), false) => ", with a seed of its own for each test",
        };
        let bits = if peer.bits.is_empty() {
            String::new()
        } else {
            format!(" on {}", escaped(&peer.bits))
        };
        let length = peer.bytes.map_or(String::new(), |bytes| format!(", to {}", size(bytes)));
        self.sentences.push(format!("We ran {battery}{version}{citation}{bits}{streams}{length}."));
        let judged = peer.tests.iter().filter(|test| test.verdict != Verdict::Skipped).count();
        if peer.verdict == Verdict::Error {
            self.sentences.push("It ended with an error, and so gives no verdict.".to_owned());
            return;
        }
        if peer.bytes.is_none() && peer.ending != Ending::Complete {
            self.sentences.push("It was stopped before its end.".to_owned());
        }
        let mut results = Vec::new();
        for (verdict, words) in [(Verdict::Fail, "failed"), (Verdict::Suspect, "remained in doubt")]
        {
            let all = peer.tests_with(verdict).count();
            if all > 0 {
                results.push(format!("{all} {words} ({})", escaped(&peer.some_names(verdict))));
            }
        }
        let results = if results.is_empty() { "none failed".to_owned() } else { listed(&results) };
        self.sentences.push(format!("Of the {judged} statistics that it gave, {results}."));
        let cleared =
            peer.tests_with(Verdict::Pass).filter(|test| !test.retries.is_empty()).count();
        if cleared > 0 {
            self.sentences.push(format!(
                "Of those that passed, {cleared} first lay outside $[0.001, 0.999]$, and did not on fresh numbers."
            ));
        }
    }

    fn add_run(&mut self, report: &Report, run: &Run) {
        if let Some(trial) = &report.trial {
            self.sentences.push(format!(
                "The program \\texttt{{{}}} was run {} times by rngprobe {}~\\cite{{rngprobe}}, with the seeds from {} \
                 and these generators: {}. {}",
                escaped(&run.label),
                trial.outcomes.len(),
                escaped(&report.version),
                trial.order.first_seed,
                escaped(&listed(&trial.order.generators)),
                escaped(&run.simulations.answer)
            ));
            return;
        }
        self.add_source(report, run);
        if !run.tests.is_empty() {
            self.add_own_tests(run);
        }
        for peer in &run.peers {
            self.add_peer(peer);
        }
        let ending = match run.ending {
            Ending::Complete | Ending::Constant => return,
            Ending::FirstFailure => "was stopped at its first failure",
            Ending::InputEnded => "ended with its input",
            Ending::Time => "ended at its limit of time",
            Ending::Unfinished | Ending::Interrupted => "was not finished",
            Ending::Error => "ended with an error, and is incomplete",
        };
        self.sentences.push(format!("The run {ending}."));
    }
}

/// A paragraph for each run, and then the references of them all.
pub(crate) fn text(reports: &[Report]) -> String {
    let mut paragraph = Paragraph::default();
    let mut parts = Vec::new();
    for report in reports {
        for run in &report.runs {
            paragraph.add_run(report, run);
            parts.push(std::mem::take(&mut paragraph.sentences).join(" "));
        }
    }
    if let Some(report) = reports.first() {
        let year = report.date.as_ref().and_then(|date| date.get(..4));
        let year = year.map_or(String::new(), |year| format!(",\n  year = {{{}}}", escaped(year)));
        parts.push(format!(
            "@misc{{rngprobe,\n  key = {{rngprobe}},\n  title = {{rngprobe, version {}}}{year}\n}}",
            escaped(&report.version)
        ));
    }
    parts.extend(paragraph.cited.iter().map(|reference| reference.entry()));
    parts.join("\n\n") + "\n"
}
