mod exact;

use rngprobe_base::text::numbers::count;
use rngprobe_battery::simulations::directed_walk::{DirectedWalkParams, WalkRule};
use rngprobe_battery::{Curve, Measure, TestSpec};

use self::exact::exact_cases;
use super::charts::{chart, within};
use super::paper::Paper;
use super::rows::{Number, Published, cell, claim, differ, figure, gap, line, section, words};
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

/// For addition at the same lags, and lengths between them and their sum.
fn additive_after_the_lag(length: u16) -> (u16, Says) {
    let (at_lag, later) = (NU / (2.0 * MU), (3.0 * MU - 1.0) * NU / (2.0 * MU * MU));
    let outlasting = (1.0 - at_lag) / MU * ((1.0 - later) / MU).powi(i32::from(length) - 90);
    (length, Says::Formula(outlasting * later / NU - 1.0, None))
}

const FIBONACCI: &str = "lfib:lags=89+38,width=30";

fn plots(is_whole: bool) -> [Plot; 5] {
    use Says::{Formula, Resonance, Simulated};
    let before = || (88, Formula(0.0, None));
    let additive = || {
        let mut points = vec![before(), (89, Formula(0.5 / MU - 1.0, Some((-0.4841, 4e-4))))];
        points.extend([90, 110, 126].map(additive_after_the_lag).into_iter().filter(|_| is_whole));
        points
    };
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
            source: FIBONACCI,
            rule: WalkRule::P,
            points: additive(),
        },
        Plot {
            title: "Figure 5, rule N, which the paper finds the same",
            source: FIBONACCI,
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

fn tests(walks: u64) -> [TestSpec; 2] {
    RULES.map(|rule| TestSpec::of(DirectedWalkParams { mu: MU, rule, samples: Some(walks) }))
}

fn curve(experiments: &Experiments, subject: &Subject, rule: WalkRule) -> Option<Curve> {
    let test = experiments.run(subject, &tests(WALKS)).test(rule as usize)?;
    Some(test.detail_of::<DirectedWalkParams>()?.delta_p)
}

/// The paper proposes to run both rules, and to take the difference for the size of the bias.
fn rules_compared(experiments: &Experiments) -> Section {
    let note = "At the main resonances of a shift register the rules err in opposite directions, and their \
                difference shows the bias. At others, and with addition, they can err alike and hide it.";
    let mut compared = section("Section 6: rule P less rule N", note.to_owned(), Vec::new());
    compared.grid.push(line("source", ["length", "dP, rule P", "dP, rule N"].map(str::to_owned)));
    // The last is whether the paper finds that the rules differ there, if it says.
    for (source, length, differs) in [
        ("r89", 89, Some(true)),
        ("r89", 127, None),
        ("r89", 140, None),
        ("r89", 178, Some(true)),
        (FIBONACCI, 89, Some(false)),
    ] {
        let subject = Subject::of(source);
        let [p, n] = RULES.map(|rule| curve(experiments, &subject, rule)?.point(length.into()));
        compared.grid.push(line(source, [u16::to_string(&length), cell(p), cell(n)]));
        let Some(differs) = differs else { continue };
        // The rules cut different walks from the stream, so their errors are taken as independent.
        let measured = p.zip(n).and_then(|(p, n)| Some((differ(p, n), figure(gap(p, n)?))));
        let published = Some((differs, words(if differs { "not 0" } else { "0" })));
        compared.rows.push(claim(
            &subject,
            &format!("difference at {length}"),
            published,
            measured,
            true,
        ));
    }
    compared
}

fn xor_of_two(experiments: &Experiments) -> Section {
    let walks = experiments.size(2e8, WALKS as f64);
    let mut rows = Vec::new();
    // The xor of two streams with one rule obeys that rule too.
    for (source, is_cured) in
        [("r89:xor=gfsr:lags=127+63", true), ("r89:xor=r250", true), ("r89:xor=r89", false)]
    {
        let (subject, word) =
            (Subject::of(source), |fails| if fails { "biased" } else { "no bias" });
        let run = experiments.run(&subject, &tests(walks));
        for rule in RULES {
            let at_lag = run
                .test(rule as usize)
                .and_then(|test| test.detail_of::<DirectedWalkParams>()?.delta_p.point(89.0));
            let measured = run
                .objects(rule as usize)
                .map(|fails| (fails, words(format!("{}: dP(89) = {}", word(fails), cell(at_lag)))));
            let mut row = claim(
                &subject,
                &format!("rule {}", letter(rule)),
                Some((!is_cured, words(word(!is_cured)))),
                measured,
                experiments.full,
            );
            if !is_cured {
                row.theory = row.published.take();
            }
            rows.push(row);
        }
    }
    let note = format!(
        "{} walks. The paper expects a far weaker bias from an xor of two different rules.",
        count(walks)
    );
    section("Section 6: the xor of two generators", note, rows)
}

fn sections(experiments: &Experiments) -> Vec<Section> {
    let run = |subject: &Subject| experiments.run(subject, &tests(WALKS));
    let detail = |subject: &Subject, rule: WalkRule| {
        run(subject).test(rule as usize)?.detail_of::<DirectedWalkParams>()
    };
    let delta_p =
        |subject: &Subject, rule, length: u16| detail(subject, rule)?.delta_p.point(length.into());
    let note = || format!("{} walks at mu = 31/32, as in the paper.", count(WALKS));
    let mut overview = section("dP at the lengths that the paper names", note(), Vec::new());
    let mut columns = Vec::new();
    let mut sections = Vec::new();
    for Plot { title, source, rule, points } in plots(experiments.is_whole()) {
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
        let mut figure = section(title, note(), points.into_iter().map(row).collect());
        let shown =
            curve(experiments, &subject, rule).map(|curve| within(&curve, ..=250.0, -0.09..=0.09));
        let caption = "The relative error in the chance of each length. As in the paper, those beyond 0.09 are left out.";
        figure.charts.push(chart(
            title,
            caption,
            ["walk length n", "dP"],
            [(source.to_owned(), shown)],
        ));
        sections.push(figure);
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
    if experiments.is_whole() {
        sections.extend([exact_cases(), rules_compared(experiments), xor_of_two(experiments)]);
    }
    sections
}
