//! Good numbers that were rounded to whole numbers, or twice, or declared wrongly.

use std::f64::consts::TAU;

use crate::support::{uniforms, with_input};

fn normals(count: usize) -> Vec<f64> {
    let normal = |[u, v]: &[f64; 2]| (-2.0 * libm::log(*u)).sqrt() * libm::cos(TAU * v);
    uniforms(2 * count).as_chunks().0.iter().map(normal).collect()
}

fn text(values: &[f64], print: fn(f64) -> String) -> Vec<u8> {
    values.iter().flat_map(|&x| (print(x) + "\n").into_bytes()).collect()
}

#[test]
fn values_that_were_rounded_twice_or_to_whole_numbers_pass() {
    let (u, z) = (uniforms(1 << 17), normals(1 << 17));
    let near_300 = "dist=normal,mean=300,sd=0.01";
    for (keys, input, reading) in [
        ("dist=uniform,min=0,max=100", text(&u, |u| format!("{:.0}", 100.0 * u)), "whole numbers"),
        ("dist=uniform,min=1,max=6", text(&u, |u| (6.0 * u).ceil().to_string()), "from 1 to 6"),
        (
            "dist=uniform,min=-1,max=1",
            text(&u, |u| format!("{:.6}", (u * 32768.0).floor() / 32767.0 * 2.0 - 1.0)),
            "32768 different values",
        ),
        (
            "dist=normal",
            text(&z, |z| f64::from(((100.0 * z).round() / 100.0) as f32).to_string()),
            "2 decimals and then to single",
        ),
        (
            near_300,
            text(&z, |z| format!("{:.6}", (300.0 + z / 100.0) as f32)),
            "then to 6 decimals",
        ),
        (
            near_300,
            text(&z, |z| format!("{:.4}", (300.0 + z / 100.0) as f32)),
            "then to 4 decimals",
        ),
        (
            "format=u8,dist=normal,mean=100,sd=15",
            z.iter().map(|z| (100.0 + 15.0 * z).round() as u8).collect(),
            "whole numbers",
        ),
    ] {
        let line = format!("run stdin:{keys} --test shape --test gap --test frequency");
        let outcome = with_input(&line, &input).exits(0);
        assert!(outcome.text().contains(reading), "{}", outcome.text());
    }
}

#[test]
fn a_distribution_that_fits_better_than_the_declared_one_is_named() {
    let (u, z) = (uniforms(1 << 15), normals(1 << 15));
    for (input, keys) in [
        (text(&z, |z| format!("{:.0}", 100.0 + 15.0 * z)), "dist=normal,mean=100,sd=15"),
        (text(&u, |u| (-libm::log(u)).to_string()), "dist=exponential"),
        (text(&u, |u| u.to_string()), "dist=uniform"),
    ] {
        let wrong = with_input("run stdin:dist=normal --test shape --json -", &input).exits(1);
        assert!(wrong.first_run()["notes"].to_string().contains(keys), "{}", wrong.text());
        assert!(wrong.text().contains("not-tested"));
        with_input(&format!("run stdin:{keys} --test shape"), &input).exits(0);
    }
}

#[test]
fn practrands_names_for_narrow_input_give_its_width() {
    assert_eq!(with_input("emit stdin8 --as native", &[1, 2]).exits(0).text(), "1\n2\n");
    assert_eq!(with_input("emit stdin16 --as native", &[1, 2]).exits(0).text(), "513\n");
}
