use rngprobe_base::theory::ising::{self, CRITICAL_COUPLING};
use rngprobe_base::values::resolution::Resolution;
use rngprobe_testing::{assert_close, words};

use crate::framework::finding::Measure;
use crate::framework::test::Numbers;
use crate::testing::{context, feed, finding, start};

fn assert_agrees(measure: Measure, known: f64, its_error: f64) {
    assert_close(measure.value, known, 3.5 * libm::hypot(measure.error.unwrap(), its_error));
}

#[test]
fn both_updates_give_the_exact_values_in_two_dimensions() {
    for update in ["heat-bath", "metropolis"] {
        let found =
            finding("chacha20", &format!("ising-sweep:size=20,update={update},samples=1e5"));
        assert_agrees(found.measures["energy"], 1.445_309_467_806, 0.0);
        assert_agrees(found.measures["specific_heat"], 1.611_161_494_904, 0.0);
    }
}

#[test]
fn setting_spins_and_other_orders_give_the_exact_values_too() {
    let exact = ising::exact(8, CRITICAL_COUPLING);
    for keys in ["update=set", "update=set,order=permuted", "order=shuffled"] {
        let found = finding("chacha20", &format!("ising-sweep:size=8,{keys},samples=3e5"));
        assert_agrees(found.measures["energy"], exact.energy, 0.0);
        assert_agrees(found.measures["specific_heat"], exact.specific_heat, 0.0);
    }
}

/// The figures with errors come from an independent program.
#[test]
fn ranf_spoils_the_lattice_of_side_16_and_omitting_a_number_mends_it() {
    let found = finding("ranf", "ising-sweep:dim=4,samples=4000");
    assert_agrees(found.measures["energy"], 0.962, 0.002);
    assert_agrees(found.measures["energy_omitting"], 0.786, 0.003);
    assert!(found.log10_p() < -9.0);
}

#[test]
fn padding_to_a_large_power_of_two_spoils_a_small_lattice() {
    let energy = |keys| {
        finding("ranf", &format!("ising-sweep:size=20,{keys},samples=5e4")).measures["energy"]
    };
    // At potency 2 each site sees an arithmetic progression whose step the seed fixes, so only the
    // side of the error is common to all seeds. The true energy is 1.4453.
    assert!(energy("stride=22").value < 1.42);
    assert_agrees(energy("stride=22,omit=1"), 1.359, 0.002);
}

#[test]
fn a_thermal_sweep_follows_the_exact_curve() {
    let found = finding("chacha20", "ising-sweep:size=8,coupling=0.3,to=0.5,steps=5,samples=2e4");
    assert_eq!(found.curves["energy"].x, [0.3, 0.35, 0.4, 0.45, 0.5]);
    assert!(found.curves["energy"].y.is_sorted() && found.log10_p() > -3.0);
}

#[test]
fn the_gauge_theory_has_its_known_limits() {
    // Without plaquettes the links are independent.
    let link = |keys| finding("chacha20", &format!("z2-gauge:size=4,{keys},samples=2e4")).measures;
    let free = link("bg=0,bh=0.3");
    assert_agrees(free["link"], libm::tanh(0.3), 0.0);
    assert_agrees(free["susceptibility"], 1.0 - libm::tanh(0.3).powi(2), 0.0);
    // With stiff plaquettes it is the Ising model, whose energy counts four links a site.
    let ising = finding("chacha20", "ising-sweep:dim=4,size=4,coupling=0.14,samples=2e4").measures
        ["energy"];
    assert_agrees(link("bg=1,bh=0.14")["link"], ising.value / 4.0, ising.error.unwrap() / 4.0);
}

/// On the line of first-order transitions, chacha20 would fail in one run of forty.
#[test]
fn a_lattice_that_may_change_its_phase_gets_measures_but_no_verdict() {
    let words = &words("chacha20", 1, 1 << 20)[..];
    for keys in ["bg=0.44", "bg=0.38,bh=0.25", "bg=0.41,bh=0.4,to=0.2,steps=2"] {
        let case = format!("z2-gauge:size=3,{keys},samples=600");
        let mut test = start(&case, context(Resolution::FULL));
        feed(test.as_mut(), Numbers { words, bits: &[] }, 0..words.len());
        let unjudged = test.judge().unwrap_err();
        assert!(unjudged.reason.contains("change its phase") && unjudged.needs.is_none(), "{case}");
        assert!(unjudged.so_far.measures.len() + unjudged.so_far.curves.len() >= 2, "{case}");
    }
}
