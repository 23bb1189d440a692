use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::{End, Family};
use rngprobe_base::values::feed::{AnyFeed, Domain, Values, read_fully};
use rngprobe_testing::{Listed, assert_close, uniforms};

use super::function::Function;
use super::guess::Guess;
use super::precision::Precision;
use super::{as_declared, declared};
use crate::remarks::Remarks;

/// Makes standard normal values by the method of Box and Muller.
fn normals(count: usize) -> Vec<f64> {
    let angles = uniforms(2, count).map(|u| libm::cos(std::f64::consts::TAU * u));
    uniforms(1, count).zip(angles).map(|(u, cos)| (-2.0 * libm::log(u)).sqrt() * cos).collect()
}

fn transformed(keys: &str, values: &[f64]) -> anyhow::Result<Vec<f64>> {
    let distribution = declared(&Keys::parse(keys)?, false)?;
    let reals = Values {
        feed: AnyFeed::F64(Box::new(Listed::of(values))),
        domain: Domain::Reals { bits: 53 },
    };
    let AnyFeed::F64(mut feed) = as_declared(reals, distribution, &Remarks::default())?.feed else {
        unreachable!()
    };
    let mut out = vec![0.0; values.len()];
    let (_, result) = read_fully(&mut out, |out| feed.read(out));
    result?;
    Ok(out)
}

#[test]
fn the_tables_agree_with_the_functions() {
    for ((_, family), u) in Family::SIMPLE.into_iter().cycle().zip(uniforms(1, 30_000)) {
        let z = 50.0 * u * u - 10.0;
        let mut value = [z];
        Function::of(family).apply(&mut value);
        assert_close(value[0], family.tail(End::Lower, z), 1e-13);
    }
}

#[test]
fn rounded_values_become_uniform_in_cells_far_finer_than_their_steps() {
    type Case = (Precision, fn(f64) -> f64);
    let cases: [Case; 4] = [
        (Precision::Decimals(1), |x| format!("{x:.1}").parse().unwrap()),
        (Precision::Digits(2), |x| format!("{x:.1e}").parse().unwrap()),
        (Precision::Bits(8), |x| half::bf16::from_f64(x).into()),
        (Precision::Bits(24), |x| f64::from(x as f32)),
    ];
    let exact: Vec<f64> = normals(400_000).iter().map(|z| 1.0 + 2.0 * z).collect();
    assert_eq!(Precision::of(&exact[..1000]), None);
    for (precision, round) in cases {
        let values: Vec<f64> = exact.iter().copied().map(round).collect();
        assert_eq!(Precision::of(&values[..1000]), Some(precision));
        let mut cells = [0.0_f64; 1000];
        for u in transformed("dist=normal,mean=1,sd=2", &values).unwrap() {
            cells[(u * 1000.0) as usize] += 1.0;
        }
        // Four standard deviations about the 999 degrees of freedom.
        assert_close(cells.iter().map(|count| (count - 400.0).powi(2) / 400.0).sum(), 999.0, 180.0);
    }
}

#[test]
fn wrong_keys_and_impossible_values_are_refused() {
    for (keys, value, cause) in [
        ("dist=normal,rate=2", 0.5, "rate= goes with dist=exponential"),
        ("sd=2", 0.5, "sd= goes with dist=normal"),
        ("dist=normal,sd=0", 0.5, "sd must be above 0"),
        ("dist=uniform,min=2", 0.5, "min must be less than max"),
        ("dist=exponential,rate=fast", 0.5, "'fast' is not a number"),
        ("dist=exponential", -0.5, "number 2 is -0.5, which cannot be exponential"),
        ("dist=normal", f64::INFINITY, "logarithm of 0"),
    ] {
        let message = transformed(keys, &[0.5, value]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_guess_gives_round_parameters_or_asks_for_them() {
    let of = |values: Vec<f64>| Guess::of(&values).map(|guess| guess.keys);
    let from_uniforms = |make: fn(f64) -> f64| of(uniforms(3, 4000).map(make).collect());
    assert_eq!(of(normals(4000)).unwrap(), "dist=normal");
    let wide = of(normals(4000).iter().map(|z| 10.0 + 0.5 * z).collect()).unwrap();
    assert!(wide.starts_with("dist=normal,mean=10,sd=0.5 "), "{wide}");
    assert_eq!(from_uniforms(|u| -libm::log(u)).unwrap(), "dist=exponential");
    assert!(from_uniforms(|u| 2.0 * u - 1.0).unwrap().starts_with("dist=uniform,min=-1 "));
    assert!(from_uniforms(|u| 6.25 * u).unwrap().starts_with("dist=uniform with the exact max"));
    assert_eq!(from_uniforms(|u| u), None);
    assert_eq!(from_uniforms(|u| 1.0 / u), None);
}
