use rngprobe_base::text::numbers::count;
use rngprobe_battery::simulations::directed_walk::{DirectedWalkParams, WalkRule};
use rngprobe_battery::{Measure, TestSpec};

use super::paper::Paper;
use super::rows::{Number, Published, cell, claim, differ, figure, line, section, words};
use crate::results::Section;
use crate::studies::experiments::{Experiments, Subject};

pub(super) const PAPER: Paper = Paper {
    name: "shchur-1997",
    citation: "Shchur, Heringa and Blöte 1997, Simulation of a directed random-walk model: the effect of pseudo-random-number correlations",
    sections,
};

const MU: f64 = 31.0 / 32.0;
const NU: f64 = 1.0 - MU;

/// The paper's own size is quick enough to be the usual one.
const WALKS: u64 = 1_000_000_000;

/// The lags, and the sums and differences of them at which the paper sees resonances.
const LENGTHS: [u16; 12] = [24, 88, 89, 90, 106, 126, 127, 140, 165, 178, 191, 212];

/// Every run has both, in this order.
const RULES: [WalkRule; 2] = [WalkRule::P, WalkRule::N];

enum Says {
    /// The closed formula, and the paper's own simulation where it gives a number.
    Formula(f64, Option<Published>),
    Simulated(Published),
    /// That there is a resonance, in a figure with no table.
    Resonance,
}

struct Plot {
    title: &'static str,
    source: &'static str,
    rule: WalkRule,
    points: Vec<(u16, Says)>,
}

/// Under rule P, for lengths between 89 and 89 + 38.
fn after_the_lag(length: u16) -> (u16, Says) {
    let ratio = (3.0 * MU * MU - 3.0 * MU + 1.0) / MU.powi(3);
    (
        length,
        Says::Formula(
            (2.0 * MU - 1.0).powi(2) / MU.powi(4) * ratio.powi(i32::from(length) - 90) - 1.0,
            None,
        ),
    )
}

fn plots() -> [Plot; 5] {
    use Says::{Formula, Resonance, Simulated};
    let before = || (88, Formula(0.0, None));
    let additive = || vec![before(), (89, Formula(0.5 / MU - 1.0, Some((-0.4841, 4e-4))))];
    let fibonacci = "lfib:lags=89+38,width=30";
    [
        Plot {
            title: "Figure 2: xor at lags 89 and 38, rule P",
            source: "r89",
            rule: WalkRule::P,
            points: vec![
                before(),
                (89, Formula(NU / MU, Some((0.0328, 7e-4)))),
                after_the_lag(90),
                after_the_lag(110),
                (127, Resonance),
                (140, Resonance),
                (178, Simulated((0.109, 3e-3))),
                (191, Resonance),
            ],
        },
        Plot {
            title: "Figure 3: the same, rule N",
            source: "r89",
            rule: WalkRule::N,
            points: vec![
                before(),
                (89, Formula(-1.0, None)),
                (90, Formula((1.0 - MU * MU) / (MU * MU), Some((0.0651, 8e-4)))),
                (178, Formula(-1.0, None)),
                (356, Formula(-1.0, None)),
            ],
        },
        Plot {
            title: "Figure 4: xor at lags 89, 72, 55 and 38, rule P",
            source: "gfsr:lags=89+72+55+38",
            rule: WalkRule::P,
            points: vec![
                before(),
                (89, Formula(31_f64.powi(-3), None)),
                (106, Resonance),
                (212, Resonance),
            ],
        },
        Plot {
            title: "Figure 5: addition at lags 89 and 38, rule P",
            source: fibonacci,
            rule: WalkRule::P,
            points: additive(),
        },
        Plot {
            title: "Figure 5, rule N, which the paper finds the same",
            source: fibonacci,
            rule: WalkRule::N,
            points: additive(),
        },
    ]
}

fn letter(rule: WalkRule) -> char {
    match rule {
        WalkRule::P => 'P',
        WalkRule::N => 'N',
    }
}

fn sections(experiments: &Experiments) -> Vec<Section> {
    let tests =
        RULES.map(|rule| TestSpec::of(DirectedWalkParams { mu: MU, rule, samples: Some(WALKS) }));
    let run = |subject: &Subject| experiments.run(subject, &tests);
    let detail = |subject: &Subject, rule: WalkRule| {
        run(subject).test(rule as usize)?.detail_of::<DirectedWalkParams>()
    };
    let delta_p =
        |subject: &Subject, rule, length: u16| detail(subject, rule)?.delta_p.point(length.into());
    let note = || format!("{} walks at mu = 31/32, as in the paper.", count(WALKS));
    let mut overview = section("dP at the lengths that the paper names", note(), Vec::new());
    let mut columns = Vec::new();
    let mut sections = Vec::new();
    for Plot { title, source, rule, points } in plots() {
        let subject = Subject::of(source);
        let row = |(length, says): (u16, Says)| {
            let (quantity, measured) = (format!("dP({length})"), delta_p(&subject, rule, length));
            let (theory, published) = match says {
                Says::Formula(formula, simulated) => (Some(formula), simulated),
                Says::Simulated(simulated) => (None, Some(simulated)),
                Says::Resonance => {
                    // A resonance stands out from the length before it.
                    let measured = measured
                        .zip(delta_p(&subject, rule, length - 1))
                        .map(|(at, before)| (differ(at, before), figure(at)));
                    return claim(
                        &subject,
                        &quantity,
                        Some((true, words("a resonance"))),
                        measured,
                        true,
                    );
                }
            };
            Number { published, theory, perfect: Some(0.0), at_full_size: true }
                .row(&subject, &quantity, measured)
        };
        sections.push(section(title, note(), points.into_iter().map(row).collect()));
        columns.push((format!("Fig. {}, {}", &title[7..8], letter(rule)), subject, rule));
    }
    for (subject, rule) in
        experiments.extras().iter().flat_map(|subject| RULES.map(|rule| (subject, rule)))
    {
        let worst =
            detail(subject, rule).and_then(|detail| detail.worst).unwrap_or(Measure::plain(0.0));
        let quantity = format!("rule {}, worst dP({})", letter(rule), worst.at.unwrap_or(0.0));
        overview.rows.push(claim(
            subject,
            &quantity,
            None,
            run(subject).objects(rule as usize).map(|fails| (fails, figure(worst))),
            true,
        ));
        columns.push((format!("{}, {}", subject.label, letter(rule)), subject.clone(), rule));
    }
    overview.grid.push(line("length", columns.iter().map(|(title, ..)| title.clone())));
    overview.grid.extend(LENGTHS.map(|length| {
        line(length, columns.iter().map(|(_, subject, rule)| cell(delta_p(subject, *rule, length))))
    }));
    sections.push(overview);
    sections
}
