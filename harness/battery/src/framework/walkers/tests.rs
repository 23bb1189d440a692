use rngprobe_testing::assert_close;

use crate::testing::finding;

/// An independent program gave -31 and -6.6 standard errors from 1e6 samples, and a survival of
/// 0.01942 from 5e6. These runs have a quarter of 1e6, so half the deviations.
#[test]
fn r89_bends_all_three_curves_as_it_is_known_to() {
    let deviation = |test: &str, curve: &str, t| {
        let point =
            finding("r89", &format!("{test}:samples=250000")).curves[curve].point(t).unwrap();
        (point.value - point.expected.unwrap()) / point.error.unwrap()
    };
    assert_close(deviation("sites-visited", "sites", 2000.0), -15.5, 3.5);
    assert_close(deviation("height", "height", 1024.0), -3.3, 3.5);
    let survival =
        finding("r89", "intersection:samples=250000").curves["survival"].point(1000.0).unwrap();
    assert_close(survival.value, 0.01942, 3.5 * survival.error.unwrap());
}

#[test]
fn a_good_generator_gives_the_exponents_and_a_small_xi() {
    for (test, limit) in
        [("height", 0.5), ("sites-visited:walkers=4", 0.5), ("intersection", 0.625)]
    {
        let separator = if test.contains(':') { ',' } else { ':' };
        let found = finding("splitmix64", &format!("{test}{separator}samples=1e5"));
        let exponent = found.measures["exponent"];
        assert_close(exponent.value, exponent.expected.unwrap(), 3.5 * exponent.error.unwrap());
        assert_close(exponent.expected.unwrap(), limit, 0.005);
        assert!((0.09..1.0).contains(&found.measures["xi"].value), "{test}");
    }
}
