use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::ResolvedSource;

use super::ALL;
use crate::jobs::{Edition, Scheduler};
use crate::results::{Agreement, Section};
use crate::studies::experiments::Experiments;

/// Runs a paper's experiments on at most `numbers` each.
fn sections(name: &str, extras: &[ResolvedSource], numbers: u64) -> Vec<Section> {
    let paper = ALL.iter().find(|paper| paper.name == name).unwrap();
    let mut experiments =
        Experiments::new(false, Edition::Whole, 1, Kernels::chosen().unwrap(), extras);
    (paper.sections)(&experiments);
    let mut planned = experiments.planned().unwrap();
    planned.iter_mut().for_each(|experiment| experiment.plan.numbers = Some(numbers));
    experiments.perform(&planned, &Scheduler::of(2), &|_| ()).unwrap();
    (paper.sections)(&experiments)
}

#[test]
fn every_paper_has_valid_experiments_at_full_size_and_none_outruns_a_period() {
    for paper in ALL {
        let mut experiments =
            Experiments::new(true, Edition::Whole, 1, Kernels::chosen().unwrap(), &[]);
        (paper.sections)(&experiments);
        let planned = experiments.planned().unwrap();
        assert!(!planned.is_empty());
        for experiment in planned {
            let period = match experiment.own_source().unwrap().spec.split(':').next().unwrap() {
                "randu" => 1 << 29,
                "ggl" | "ran1" | "r31" => (1 << 31) - 1,
                "ranf" => 1 << 46,
                _ => u64::MAX,
            };
            assert!(experiment.numbers <= period, "{}", paper.name);
        }
    }
}

#[test]
fn an_added_source_gets_rows_and_an_empty_one_agrees_with_nothing() {
    let empty = tempfile::NamedTempFile::new().unwrap();
    let extras =
        [ResolvedSource::resolve(&format!("{}:label=mine", empty.path().display())).unwrap()];
    for paper in ALL {
        let rows =
            sections(paper.name, &extras, 1 << 14).into_iter().flat_map(|section| section.rows);
        let statuses: Vec<Agreement> =
            rows.filter(|row| row.source == "mine").map(|row| row.status).collect();
        assert!(
            !statuses.is_empty()
                && statuses.iter().all(|&status| status == Agreement::TooFewSamples),
            "{}",
            paper.name
        );
    }
}

#[test]
fn shchurs_formulas_hold_on_a_short_run_and_added_sources_are_told_apart() {
    let extras = ["chacha20", "ranlux0"].map(|name| ResolvedSource::resolve(name).unwrap());
    let sections = sections("shchur-1997", &extras, 1 << 27);
    let mut with_numbers =
        sections.iter().flat_map(|section| &section.rows).filter(|row| row.theory.is_some());
    assert!(with_numbers.all(|row| row.status != Agreement::Differs));
    let added: Vec<Agreement> = sections[5].rows.iter().map(|row| row.status).collect();
    assert_eq!(
        added,
        [Agreement::Agrees, Agreement::Agrees, Agreement::Differs, Agreement::Differs]
    );
}
