//! The length at which correlations set in, from what each test found.

use rngprobe_battery::rules::relation::RelationParams;
use rngprobe_battery::simulations::directed_walk::DirectedWalkParams;
use rngprobe_battery::{Relation, TestDefinition};

use crate::results::{Estimate, Location, Run, TestReport, Verdict};
use crate::studies::scan::Scan;

pub(super) const SCANS: [Scan; 2] = [Scan::NBlock, Scan::RandomWalk];

/// Below a length that fails, the points of a scan count for as long as their own p is below this.
const LOG10_SIGNIFICANT: f64 = -3.0;

/// Adds the `rules` that the search for one confirmed, and settles the onset.
pub(super) fn conclude(location: &mut Location, rules: &[Relation]) {
    let leading: Vec<&Relation> = rules.iter().filter(|rule| !rule.is_in_low_bits()).collect();
    let tied = leading.iter().map(|rule| rule.span).min();
    let is_onset = |rule: &&&Relation| Some(rule.span) == tied && rule.is_shortest_of_its_kind();
    location.estimates.extend(leading.iter().find(is_onset).map(|rule| Estimate {
        method: RelationParams::NAME.into(),
        length: rule.span as f64,
        error: 0.0,
    }));
    location.relation = shortest_rule(rules).cloned();
    location.conclude(tied.map(|span| span as u64));
}

/// Of the rules as strong as the best, the one whose lags are the shortest.
fn shortest_rule(rules: &[Relation]) -> Option<&Relation> {
    let (best, others) = rules.split_first()?;
    let class = |rule: &Relation| (rule.is_weak, rule.is_in_low_bits(), rule.holds_as_a_rule());
    let peers = others.iter().filter(|other| class(other) == class(best));
    [best].into_iter().chain(peers).min_by_key(|rule| rule.span)
}

/// The greatest length at which a scan or a walk had enough numbers to be judged.
pub(super) fn longest(tests: &[TestReport]) -> u64 {
    let judged = tests.iter().filter(|test| test.log10_p.is_some());
    let walked =
        |test: &TestReport| Some(*test.detail_of::<DirectedWalkParams>()?.delta_p.x.last()? as u64);
    judged
        .filter_map(|test| SCANS.iter().find_map(|scan| scan.length(test)).or_else(|| walked(test)))
        .max()
        .unwrap_or(0)
}

pub(super) fn estimates(run: &Run) -> Vec<Estimate> {
    let tests: Vec<&TestReport> =
        run.tests.iter().filter(|test| !run.failed_on_repeats(test)).collect();
    let resonances =
        tests.iter().filter_map(|test| test.detail_of::<DirectedWalkParams>()?.first_resonance);
    // A resonance is one length wide.
    let resonance = resonances.reduce(f64::min).map(|length| Estimate {
        method: DirectedWalkParams::NAME.into(),
        length,
        error: 1.0,
    });
    resonance
        .into_iter()
        .chain(SCANS.into_iter().filter_map(|scan| scanned(scan, &tests)))
        .collect()
}

/// Midway between the last length that shows nothing and the first of those that all do.
fn scanned(scan: Scan, tests: &[&TestReport]) -> Option<Estimate> {
    let point =
        |test: &TestReport| Some((scan.length(test)? as f64, test.finding.log10_p(), test.verdict));
    let points: Vec<(f64, f64, Verdict)> = tests.iter().copied().filter_map(point).collect();
    let failing = points.iter().position(|&(.., verdict)| verdict == Verdict::Fail);
    let sure =
        failing.or_else(|| points.iter().position(|&(.., verdict)| verdict == Verdict::Suspect))?;
    let clean = points[..sure].iter().rposition(|&(_, log10_p, _)| log10_p > LOG10_SIGNIFICANT);
    let (below, above) =
        clean.map_or((0.0, points[0].0), |clean| (points[clean].0, points[clean + 1].0));
    Some(Estimate {
        method: scan.name().into(),
        length: f64::midpoint(below, above).ceil(),
        error: ((above - below) / 2.0).ceil(),
    })
}
