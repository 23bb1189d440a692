//! Normal, exponential and uniform reals: good ones pass however they were rounded, and the faults of
//! samplers are told in the user's units.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::{library, rngprobe, uniforms, with_input, with_paths};

fn normals(count: usize) -> Vec<f64> {
    let normal = |[u, v]: &[f64; 2]| (-2.0 * libm::log(*u)).sqrt() * libm::cos(TAU * v);
    uniforms(2 * count).as_chunks().0.iter().map(normal).collect()
}

fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

fn singles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(|x| (x as f32).to_le_bytes()).collect()
}

fn text(values: impl IntoIterator<Item = f64>, print: fn(f64) -> String) -> Vec<u8> {
    values.into_iter().flat_map(|x| (print(x) + "\n").into_bytes()).collect()
}

fn quick(keys: &str, input: &[u8]) -> Value {
    with_input(&format!("run stdin:{keys} --battery quick --json -"), input).first_run()
}

#[test]
fn good_variates_pass_however_they_were_rounded() {
    let (z, u) = (normals(1 << 20), uniforms(1 << 20));
    let (normal, waits) = (|| z.iter().copied(), || u.iter().map(|&u| -libm::log(u) / 3.0));
    let of_24_bits = u.iter().map(|u| -libm::log((u * 16_777_216.0).ceil() / 16_777_216.0));
    for (keys, input) in [
        ("dist=normal", doubles(normal())),
        ("dist=normal,mean=300,sd=1/2,format=f32", singles(normal().map(|z| 300.0 + z / 2.0))),
        ("dist=normal", text(normal(), |x| format!("{x:.2}"))),
        ("dist=exponential,rate=3", text(waits(), |x| format!("{x:.2e}"))),
        ("dist=exponential,rate=3", text(waits(), |x| format!("{x:.3}"))),
        ("dist=exponential", doubles(of_24_bits)),
        (
            "dist=uniform,min=-0.5,max=1.2345678",
            text(u.iter().map(|u| 1.734_567_8 * u - 0.5), |x| format!("{x:.3}")),
        ),
    ] {
        let run = quick(keys, &input);
        assert_eq!(run["verdict"], "pass", "{keys}: {}", run["summary"]);
        assert!(run["simulations"]["evidence"].to_string().contains("temperature of a Langevin"));
    }
}

#[test]
fn a_samplers_fault_is_named_in_the_users_units() {
    let z = normals(1 << 20);
    type Fault = fn(usize, f64) -> Option<f64>;
    // Beyond 3.5 standard deviations lies a share of 4.65e-4, and beyond 3.09 one of 2^-10 on each side.
    let faults: [(Fault, &str); 5] = [
        (|_, z| (z.abs() < 3.5).then_some(z), "no value beyond 3.5 standard deviations, where 48"),
        (
            |at, z| Some(if at % 400 == 0 { 3.2 + z.abs() / 99.0 } else { z }),
            "tail is too heavy: values more than 3.1 standard deviations above",
        ),
        (|_, z| Some(1.02 * z), "standard deviation is 1.0"),
        (|at, z| Some(if at == 5000 { 40.0 } else { z }), "1 of the values lay more than 11"),
        (|at, z| (at % 2 == 0 || !(0.5..0.52).contains(&z.abs())).then_some(z), "too seldom"),
    ];
    for (fault, cause) in faults {
        let values = z.iter().enumerate().filter_map(|(at, &z)| fault(at, z));
        let run = quick("format=f64,dist=normal", &doubles(values));
        assert_eq!(run["verdict"], "fail", "{}", run["simulations"]["flaw"]);
        assert!(
            run["simulations"]["flaw"].to_string().contains(cause),
            "{}",
            run["simulations"]["flaw"]
        );
    }
}

#[test]
fn variates_with_no_key_get_it_as_a_hint() {
    let (z, u) = (normals(5000), uniforms(5000));
    with_input("run stdin:format=f64", &doubles(z.clone())).refuses("add the key dist=normal");
    let waits = text(u.iter().map(|&u| -libm::log(u)), |x| x.to_string());
    with_input("run -", &waits).refuses("add the key dist=exponential");
    let centred = singles(u.iter().map(|u| 2.0 * u - 1.0));
    with_input("run stdin:format=f32", &centred).refuses("dist=uniform,min=-1 ");
    assert!(with_input("run -", &doubles(z)).text().contains("Try format=f64,dist=normal"));
    let short_waits = doubles(u.iter().map(|&u| -libm::log(u) / 50.0));
    assert!(with_input("run stdin:format=f64", &short_waits).text().contains("rate=50"));
}

#[test]
fn values_of_exactly_0_and_1_are_counted() {
    let mut u: Vec<f64> = uniforms(100_000).iter().map(|&u| f64::from(u as f32)).collect();
    (u[7], u[70], u[70_000]) = (1.0, 0.0, 1.0);
    let run =
        with_input("run stdin:format=f64 --test gap --json -", &doubles(u)).exits(0).first_run();
    let note = run["notes"][0].as_str().unwrap();
    assert!(note.contains("1 is exactly 0, which makes log(u)"));
    assert!(note.contains("2 are exactly 1"));
}

#[test]
fn a_plugin_may_give_variates() {
    let plugin = library("cc", "normals", &["-Isdk/include", "tests/fixtures/normals.c", "-lm"]);
    with_paths("run {}:dist=normal --battery quick --numbers 2^21 --strict", &[&plugin]).exits(0);
    with_paths("check-plugin {}:dist=normal", &[&plugin]).exits(0);
    with_paths("run {}", &[&plugin]).refuses("add the key dist=normal");
    rngprobe("run pcg32:dist=normal").refuses("dist=normal is for reals");
}

#[test]
fn doubles_that_are_made_from_one_word_get_a_note() {
    let notes = |reals: &[f64]| {
        let bytes: Vec<u8> = reals.iter().flat_map(|&u| (-libm::log(u)).to_le_bytes()).collect();
        let line = "run stdin:format=f64,dist=exponential --test tails --json -";
        with_input(line, &bytes).exits(0).first_run()["notes"].to_string()
    };
    let fine = uniforms(1 << 21);
    let coarse: Vec<f64> = fine.iter().map(|u| ((u * 2e9).floor() + 0.5) / 2e9).collect();
    assert!(notes(&coarse).contains("only about 2^31 different values"), "{}", notes(&coarse));
    assert_eq!(notes(&fine), "[]");
}
