//! Counts, shuffles, directions and other laws: sound samplers pass, and the usual mistakes are named.

use std::f64::consts::{PI, TAU};
use std::fs;

use serde_json::Value;

use crate::support::{Scratch, uniforms, with_input, with_paths};

const VALUES: usize = 300_000;

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|x| x.to_le_bytes()).collect()
}

fn run(law: &str, values: &[f64]) -> Value {
    let line = format!("run stdin:format=f64,dist={law} --battery quick --json -");
    with_input(&line, &doubles(values)).first_run()
}

/// Counts from 0 on with these weights, by inversion.
fn counts(weights: &[f64]) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    let count = |u: &f64| {
        let mut left = u * total;
        let is_reached = |weight: &f64| {
            left -= weight;
            left < 0.0
        };
        weights.iter().position(is_reached).unwrap() as f64
    };
    uniforms(VALUES).iter().map(count).collect()
}

/// The weights that begin with 1, and go on by `ratio(k)` from k - 1 to k.
fn weights(last: u32, ratio: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    for k in 1..=last {
        weights.push(weights[weights.len() - 1] * ratio(k.into()));
    }
    weights
}

fn poisson(mean: f64) -> Vec<f64> {
    counts(&weights(60, |k| mean / k))
}

/// Rows in which each item is swapped with one from `first_partner(i)` on.
fn shuffles(items: usize, first_partner: fn(usize) -> usize) -> Vec<f64> {
    let shuffle = |draws: &[f64]| {
        let mut row: Vec<f64> = (0..items).map(|item| item as f64).collect();
        for (i, u) in draws.iter().enumerate().filter(|(i, _)| first_partner(*i) < items) {
            row.swap(i, first_partner(i) + (u * (items - first_partner(i)) as f64) as usize);
        }
        row
    };
    uniforms(VALUES).chunks_exact(items).flat_map(shuffle).collect()
}

fn rays(height: fn(f64) -> f64) -> Vec<f64> {
    let ray = |&[u, v]: &[f64; 2]| {
        let (z, (sine, cosine)) = (height(u), libm::sincos(TAU * v));
        let radius = (1.0 - z * z).sqrt();
        [radius * cosine, radius * sine, z]
    };
    uniforms(2 * VALUES / 3).as_chunks().0.iter().flat_map(ray).collect()
}

/// One row in twenty is a copy of the one before.
fn sticking(mut values: Vec<f64>, row: usize) -> Vec<f64> {
    let rows = values.len() / row;
    for (index, u) in uniforms(3 * VALUES)[2 * VALUES..].iter().enumerate().take(rows).skip(1) {
        if *u < 0.05 {
            values.copy_within((index - 1) * row..index * row, index * row);
        }
    }
    values
}

fn mapped(quantile: fn(f64) -> f64) -> Vec<f64> {
    uniforms(VALUES).into_iter().map(quantile).collect()
}

#[test]
fn sound_counts_and_rows_pass_and_say_nothing_of_simulations() {
    for (law, values) in [
        ("poisson,mean=4", poisson(4.0)),
        ("poisson,mean=0.01", poisson(0.01)),
        ("binomial,n=25,p=0.48", counts(&weights(25, |k| (26.0 - k) / k * 0.48 / 0.52))),
        ("geometric,p=1/5,min=0", counts(&weights(200, |_| 0.8))),
        ("permutation,row=2", shuffles(2, |i| i)),
        ("permutation,row=5", shuffles(5, |i| i)),
        ("permutation,row=1000", shuffles(1000, |i| i)),
        ("sphere,row=3", rays(|u| 2.0 * u - 1.0)),
        ("sphere,row=3", rays(|u| 2.0 * u - 1.0).iter().map(|x| (x * 1e3).round() / 1e3).collect()),
    ] {
        let run = run(law, &values);
        assert_eq!(run["verdict"], "pass", "{law}: {}", run["summary"]);
        assert_eq!(run["simulations"]["verdict"], "not-tested", "{law}");
    }
}

/// Each of these has a quantile function in closed form.
#[test]
fn sound_continuous_laws_pass_in_both_precisions() {
    for (law, values) in [
        ("gamma,shape=1,scale=3", mapped(|u| -3.0 * libm::log(u))),
        ("beta,a=0.05,b=1", mapped(|u| libm::pow(u, 20.0))),
        ("beta,a=1/2,b=1/2", mapped(|u| libm::sin(PI * u / 2.0).powi(2))),
        ("student,df=1", mapped(|u| libm::tan(PI * (u - 0.5)))),
    ] {
        let singles: Vec<f64> = values.iter().map(|&x| f64::from(x as f32)).collect();
        for values in [values, singles] {
            let run = run(law, &values);
            assert_eq!(run["verdict"], "pass", "{law}: {}", run["summary"]);
        }
    }
}

#[test]
fn the_usual_mistakes_fail_with_their_causes() {
    for (law, values, cause) in [
        ("permutation,row=5", shuffles(5, |_| 0), "swapped with any item"),
        ("permutation,row=52", shuffles(52, |_| 0), "swapped with any item"),
        ("permutation,row=10", shuffles(10, |i| i + 1), "No item ever stays in its place"),
        ("binomial,n=25,p=0.48", poisson(12.0), "not 6.24, as for a Poisson law"),
        ("geometric,p=1/5", counts(&weights(200, |_| 0.8)), "1 too low"),
        ("sphere,row=3", rays(|u| libm::cos(PI * u)), "crowd at the poles"),
        ("poisson,mean=4", sticking(poisson(4.0), 1), "repeated that value in"),
        ("poisson,mean=0.01", sticking(poisson(0.01), 1), "repeated that value in"),
        ("permutation,row=10", sticking(shuffles(10, |i| i), 10), "depends on the one before"),
        ("sphere,row=3", sticking(rays(|u| 2.0 * u - 1.0), 3), "depends on the one before"),
    ] {
        let run = run(law, &values);
        let flaw = run["simulations"]["flaw"].to_string();
        assert_eq!(run["verdict"], "fail", "{law}: {flaw}");
        assert!(flaw.contains(cause), "{law}: {flaw}");
    }
}

#[test]
fn a_table_serves_for_any_other_law() {
    let scratch = Scratch::new();
    let (weighted, curve) = (scratch.file("weights"), scratch.file("curve"));
    fs::write(&weighted, "value weight\n0 500\n1 300\n2 199\n3 1\n").unwrap();
    let law = format!("table,file={weighted}");
    assert_eq!(run(&law, &counts(&[500.0, 300.0, 199.0, 1.0]))["verdict"], "pass");
    let flaw = run(&law, &counts(&[500.0, 300.0, 199.0]))["simulations"]["flaw"].take();
    assert_eq!(flaw, "The value 3 never comes, where 300 were expected.");

    let lines = (0..=1000).map(|row| f64::from(row) / 1000.0).map(|x| format!("{x} {}\n", x * x));
    fs::write(&curve, lines.collect::<String>()).unwrap();
    let law = format!("cdf,file={curve}");
    assert_eq!(run(&law, &mapped(f64::sqrt))["verdict"], "pass");
    assert_eq!(run(&law, &mapped(|u| libm::pow(u, 0.48)))["verdict"], "fail");
}

#[test]
fn a_value_that_cannot_come_is_reported_with_its_place() {
    let refused = |law: &str, values: &[f64], cause: &str| {
        with_input(&format!("run stdin:format=f64,dist={law}"), &doubles(values)).refuses(cause);
    };
    let mut values = poisson(4.0);
    values[776] = 2.5;
    refused("poisson,mean=4", &values, "number 777 is 2.5");
    let mut rows = shuffles(5, |i| i);
    rows[51] = rows[50];
    refused("permutation,row=5", &rows, "number 52, in row 11");
}

#[test]
fn values_with_no_key_get_it_as_a_hint() {
    let lines = |values: &[f64], row: usize| {
        let line =
            |row: &[f64]| row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ") + "\n";
        values[..60_000].chunks(row).map(line).collect::<String>().into_bytes()
    };
    for (input, key) in [
        (lines(&poisson(4.0), 1), "dist=poisson,mean=4"),
        (lines(&shuffles(10, |i| i), 10), "dist=permutation"),
        (lines(&rays(|u| 2.0 * u - 1.0), 3), "dist=sphere"),
    ] {
        // Counts that happen to fill four bits are tested first, and get the hint in the answer.
        let outcome = with_input("run - --battery quick", &input);
        assert!(outcome.stderr.contains(key) || outcome.text().contains(key), "{key}");
        assert_ne!(outcome.status, 0);
    }
}

#[test]
fn counts_are_resumed_to_the_result_of_an_unbroken_run() {
    let scratch = Scratch::new();
    let (file, saved) = (scratch.file("counts"), scratch.file("saved"));
    fs::write(&file, doubles(&poisson(4.0))).unwrap();
    let line = "run {}:format=f64,dist=poisson,mean=4 --battery quick --json -";
    let whole = with_paths(line, &[&file]).exits(0).first_run();
    with_paths(&format!("{line} --time 0 --checkpoint {{}}"), &[&file, &saved]);
    let resumed = with_paths("resume {} --time 1h --json -", &[&saved]).exits(0).first_run();
    assert_eq!(resumed["tests"], whole["tests"]);
}
