//! What a run says about a simulation, beside its verdict on the numbers.

use crate::support::{Scratch, answer, command, finish, rngprobe, root, with_input, with_paths};

const SHORT: &str = "--battery quick --numbers 2^24";

/// Good words, each changed by `damage`.
fn damaged(count: &str, damage: impl Fn(u32) -> u32) -> Vec<u8> {
    let bytes = rngprobe(&format!("emit chacha20 --numbers {count}")).stdout;
    let words = bytes.as_chunks().0.iter().map(|word| damage(u32::from_le_bytes(*word)));
    words.flat_map(u32::to_le_bytes).collect()
}

#[test]
#[ignore = "takes long"]
fn the_answer_follows_the_numbers_whether_built_in_or_piped() {
    for (source, verdict, expected) in [
        ("ranlux0", "fail", "biased"),
        ("ziff9689", "fail", "at-risk"),
        ("ranlux2", "fail", "at-risk"),
        ("mt19937", "fail", "no-bias-found"),
        ("mt19937-64", "fail", "no-bias-found"),
        ("ranlux4", "structure", "no-bias-found"),
        ("xoshiro256++", "pass", "no-bias-found"),
    ] {
        let run = rngprobe(&format!("run {source} {SHORT} --json -")).first_run();
        assert_eq!(run["verdict"].as_str().unwrap(), verdict);
        assert_eq!(answer(&run), expected);
        let words = rngprobe(&format!("emit {source} --numbers 2^24")).stdout;
        let piped = with_input(&format!("run - {SHORT} --json -"), &words).first_run();
        assert_eq!(answer(&piped), expected, "{source}");
    }
}

/// Kaufman's specific heat for 16 x 16 sites.
#[test]
fn a_bias_comes_with_its_quantity_and_its_true_value() {
    let line = "run r250 --test ising-wolff:samples=2e6";
    let found = &rngprobe(&format!("{line} --json -")).exits(1).first_run()["simulations"];
    let bias = &found["biases"][0];
    assert_eq!(found["verdict"], "biased");
    assert_eq!(bias["quantity"], "Ising specific heat");
    assert!((bias["expected"].as_f64().unwrap() - 1.498_704_959_4).abs() < 1e-9);
    assert!((-0.05..-0.02).contains(&bias["relative_error"].as_f64().unwrap()));
    assert!(found["evidence"].as_str().unwrap().contains("too low"));
}

#[test]
fn a_bound_holds_the_true_value_and_few_simulations_give_no_answer() {
    let run = rngprobe("run chacha20 --test ising-wolff:samples=1e5 --json -").exits(0).first_run();
    let bound = &run["simulations"]["bounds"][0];
    let [value, within] = ["value", "within"].map(|field| bound[field].as_f64().unwrap());
    assert!((value / 1.453_064_852_813 - 1.0).abs() < within);
    assert!(within < 0.005);
    assert_eq!(answer(&run), "not-tested");
}

/// The samples and errors are from a separate program, which counted each event with NumPy.
#[test]
fn a_rule_distorts_its_event_as_predicted() {
    for (source, terms, log10_samples, error) in [
        ("r250", 3, 2.3, 1.0),
        ("r44497", 3, 2.3, 1.0),
        ("ziff9689", 5, 2.9, 1.0),
        ("ran3", 3, 2.9, 0.5),
        ("ranlux0", 3, 2.9, 0.5),
        ("ggl", 3, 2.9, 0.5),
        ("ranlux1", 5, 4.3, 0.21),
        ("ranmar", 6, 5.0, 0.13),
    ] {
        let line =
            format!("run {source} --test relation:ladder=short --test n-block --numbers 2^24");
        let run = rngprobe(&format!("{line} --json -")).first_run();
        let (rule, event) = (&run["tests"][0]["relation"], &run["event"]);
        assert_eq!(rule["terms"].as_array().unwrap().len(), terms, "{source}");
        assert!((rule["log10_samples"].as_f64().unwrap() - log10_samples).abs() < 0.06, "{source}");
        let [predicted, measured, sigma] =
            ["predicted", "measured", "error"].map(|field| event[field].as_f64().unwrap());
        // The prediction keeps the first term of a series, and is good to 4%.
        assert!((measured - predicted).abs() < 4.0 * sigma + 0.04 * predicted, "{source}: {event}");
        assert!((measured - error).abs() < 4.0 * sigma, "{source}: {event}");
        assert!(sigma < 0.1 * error, "{source}: {event}");
    }
}

/// Counted at every n, ranlux1's event comes 0.086 too often, which is 0.21 in 10 places of 24.
#[test]
fn a_rule_that_holds_in_part_of_a_block_says_so() {
    let run = rngprobe("run ranlux1 --test relation:ladder=short --json -").first_run();
    let rule = &run["tests"][0]["relation"];
    assert_eq!(rule["period"], 24);
    let bytes = rngprobe("emit ranlux1 --numbers 2^23").stdout;
    let words: Vec<u32> =
        bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
    let lags: Vec<usize> =
        rule["terms"].as_array().unwrap().iter().map(|t| t[0].as_u64().unwrap() as usize).collect();
    let is_near_zero = |word: u32| word.wrapping_add(1 << 30) < 1 << 31;
    let hits = (64..words.len()).filter(|n| lags.iter().all(|lag| is_near_zero(words[n - lag])));
    let excess = hits.count() as f64 * 32.0 / words.len() as f64 - 1.0;
    assert!((excess - 0.086).abs() < 0.01, "{excess}");
}

#[test]
fn stopping_at_a_failure_still_finds_the_rule_that_matters() {
    for source in ["ggl", "r44497"] {
        let run = rngprobe(&format!("run {source} --fail-fast --json -")).exits(1).first_run();
        assert!(run["simulations"]["log10_samples"].as_f64().unwrap() < 3.0, "{source}");
        assert!(run["numbers"].as_u64().unwrap() <= 1 << 19);
        assert_eq!(run["ending"], "first-failure");
    }
}

#[test]
fn a_biased_bit_is_no_rule_and_matters_by_its_place() {
    let line = "run - --battery quick --json -";
    type Damage = fn(u32) -> u32;
    let cases: [(Damage, &str, &str); 4] = [
        (|word| word | 1, "no-bias-found", "lowest bit"),
        (|word| word & !1 | u32::from(word & 0x3E == 0), "no-bias-found", "lowest bit"),
        (|word| word & !(1 << 17), "at-risk", "Bit 17"),
        (|word| word | 1 << 31 & word << 1, "biased", "top bit is biased"),
    ];
    for (damage, expected, named) in cases {
        let run = with_input(line, &damaged("2^21", damage)).exits(1).first_run();
        let flaw = run["simulations"]["flaw"].as_str().unwrap();
        assert_eq!(answer(&run), expected, "{}", run["simulations"]);
        assert!(flaw.contains(named), "{}", run["simulations"]);
        assert!(run["tests"].as_array().unwrap().iter().all(|test| test["relation"].is_null()));
    }
}

#[test]
fn a_stream_that_repeats_is_at_risk() {
    let words = damaged("5000", |word| word).repeat(3);
    let run = with_input("run - --test gap --json -", &words).exits(1).first_run();
    assert_eq!(answer(&run), "at-risk");
    assert!(run["simulations"]["flaw"].to_string().contains("5,000"));
}

#[test]
#[ignore = "takes long"]
fn a_usual_run_fits_thirty_lines_and_all_lists_every_test() {
    let scratch = Scratch::new();
    let file = scratch.file("saved");
    for source in ["r31", "randu", "mt19937", "pcg32"] {
        with_paths(&format!("run {source} --numbers 2^22 --json {{}}"), &[&file]);
        let brief = finish(command("report {}", &[&file]).env("COLUMNS", "80"), &[]).exits(0);
        assert!(brief.text().lines().count() <= 30, "{}", brief.text());
        assert!(brief.text().lines().nth(2).unwrap().starts_with("Simulations: "));
        for group in ["simulation tests ", "rule tests ", "bit tests "] {
            assert!(brief.text().lines().any(|line| line.starts_with(group)), "{}", brief.text());
        }
        let all = with_paths("report {} --all", &[&file]).exits(0);
        assert_eq!(
            all.text().lines().filter(|line| line.starts_with("directed-walk:")).count(),
            10
        );
        assert!(!all.text().contains("delta_p"), "{}", all.text());
        assert!(!all.text().contains(" vs "), "{}", all.text());
    }
}

#[test]
fn a_comparison_is_brief_and_names_each_finding() {
    let few = rngprobe("compare r89 ggl pcg32 --fail-fast --numbers 2^20").exits(0);
    assert!(few.text().lines().count() <= 36, "{}", few.text());
    assert!(!few.text().contains("needs"), "{}", few.text());
    let finding = few.text().lines().find(|line| line.starts_with("r89: ")).unwrap();
    assert!(finding.contains("The numbers obey x[n] xor x[n-38] xor x[n-89] = 0."), "{finding}");
    assert!(few.text().contains("prefer pcg32"), "{}", few.text());
    let sources: Vec<String> = (1..=8).map(|seed| format!("pcg32:seed={seed}")).collect();
    let many = rngprobe(&format!("compare {} --test gap --numbers 2^16", sources.join(" ")));
    assert_eq!(many.text().lines().filter(|line| line.contains("  pass  ")).count(), 8);
}

#[test]
fn a_report_of_an_earlier_release_gets_the_answer() {
    let report = root().join("tests/frozen/reports/before-answers.json");
    let drawn = with_paths("report {}", &[report.to_str().unwrap()]).exits(0);
    let cells = |title: &str| -> Vec<&str> {
        let row = drawn.text().lines().find_map(|line| line.strip_prefix(title)).unwrap();
        row.split_whitespace().collect()
    };
    assert_eq!(cells("simulations"), ["biased", "no-bias-found"]);
    assert_eq!(cells("samples to see a rule"), ["800", "1e42"]);
}
