use rngprobe_testing::assert_close;

use crate::framework::Finding;
use crate::testing::finding;

/// Within 3.5 standard errors, those of the reference included.
fn assert_agrees(found: &Finding, name: &str, reference: f64, its_error: f64) {
    let measure = found.measures[name];
    assert_close(measure.value, reference, 3.5 * libm::hypot(measure.error.unwrap(), its_error));
}

#[test]
fn a_good_generator_gives_the_exact_values() {
    let found = finding("chacha20", "ising-wolff:size=4,samples=3e6");
    assert_eq!(found.samples, 3_000_000);
    assert_agrees(&found, "energy", 1.565_623_787_638, 0.0);
    assert_agrees(&found, "specific_heat", 0.783_266_825_929, 0.0);
    assert_agrees(&found, "susceptibility", 0.761_358_908_569, 0.0);
    assert_agrees(&found, "cluster_fraction", 0.761_358_908_569, 0.0);
    assert!(found.log10_p() > -3.0);
}

/// Rows of the paper's Table 1, at a tenth of its size.
#[test]
fn ggl_and_r250_give_the_published_values() {
    let names = ["energy", "cluster_fraction", "tau_energy", "tau_susceptibility", "tau_cluster"];
    let errors = [7e-5, 2e-4, 5e-3, 5e-3, 4e-3];
    for (source, row) in [
        ("ggl", [1.45309, 0.5454, 1.436, 1.221, 0.622]),
        ("r250", [1.45509, 0.5474, 1.333, 1.143, 0.589]),
    ] {
        let found = finding(source, "ising-wolff:samples=1e6");
        for index in 0..5 {
            assert_agrees(&found, names[index], row[index], errors[index]);
        }
        // The exact variance of the energy and the paper's tau, in clusters, give its error.
        let error = (0.030_145 * 2.0 * row[2] / row[1] / 1e6).sqrt();
        assert_close(found.measures["energy"].error.unwrap(), error, 0.05 * error);
        assert_eq!(found.log10_p() < -9.0, source == "r250");
    }
}
