//! A run beside its exact value or its controls.

use anyhow::Result;
use rngprobe_base::stats::batch_means::BatchMeans;
use rngprobe_base::stats::growing_batches::GrowingBatches;
use rngprobe_base::values::resolution::Resolution;

use super::chain::{Chain, LEAST_BATCHES};
use super::model::{Exact, Model};
use super::swept::Swept;
use crate::framework::detail::Detail;
use crate::framework::finding::{Curve, Finding, Measure, Unjudged};
use crate::framework::test::{Part, Test};
use crate::framework::visitor::StateVisitor;

pub(crate) struct Sweeps<M> {
    pub main: Chain<M>,
    /// The one that chacha20 drives, and the one that omits a number more.
    pub controls: Option<[Chain<M>; 2]>,
    pub resolution: Resolution,
    /// What has been merged into it, if anything.
    pub replicas: Vec<Replica>,
}

/// The series at each coupling: of the main chain, and then of any controls.
type Replica = Vec<Vec<GrowingBatches>>;

/// The batches of independent chains are independent too.
fn pooled(means: impl Iterator<Item = BatchMeans>) -> Option<BatchMeans> {
    means.reduce(|mut all, more| {
        all.merge(&more);
        all
    })
}

/// All that was measured at one coupling.
struct Point {
    mean: Measure,
    fluctuation: Measure,
    omitting: Option<Measure>,
}

/// The quantity that `pick` takes from the point at each coupling.
fn swept(points: &[(f64, Point)], is_thermal: bool, pick: fn(&Point) -> Option<Measure>) -> Swept {
    if !is_thermal {
        return Swept { measure: points.first().and_then(|(_, point)| pick(point)), curve: None };
    }
    let mut curve = Curve::default();
    let mut judged = Vec::new();
    for (coupling, point) in points {
        let Some(measure) = pick(point) else { continue };
        curve.push(*coupling, measure);
        if measure.log10_p.is_some() {
            judged.push(Measure { at: Some(*coupling), ..measure });
        }
    }
    Swept { measure: Measure::worst_of(judged), curve: (!curve.x.is_empty()).then_some(curve) }
}

/// How far a source of this resolution is from any of `chances`, in standard deviations of one draw.
fn unevenness(chances: &[f64], resolution: Resolution) -> f64 {
    let uncertain = chances.iter().filter(|&&p| p < 1.0);
    uncertain
        .map(|&p| (resolution.exact_chance_below(p) - p).abs() / (p * (1.0 - p)).sqrt())
        .fold(0.0, f64::max)
}

impl<M: Model> Sweeps<M> {
    fn own_series(&self) -> Replica {
        [&self.main]
            .into_iter()
            .chain(self.controls.iter().flatten())
            .map(|chain| chain.series.clone())
            .collect()
    }

    fn may_change_phase(&self) -> bool {
        let Chain { model, schedule, .. } = &self.main;
        schedule.couplings.iter().any(|&coupling| model.may_change_phase(coupling))
    }

    /// None until there are two batches.
    fn point(&self, replicas: &[Replica], index: usize) -> Option<Point> {
        let (Chain { model, schedule, .. }, tau) = (&self.main, self.main.tau());
        let all = |chain: usize| {
            replicas.iter().filter_map(move |replica| replica.get(chain)?.get(index))
        };
        let means_of = |chain| pooled(all(chain).map(|series| series.means(tau)));
        let variance_of = |chain| {
            let mean = means_of(chain)?.mean();
            pooled(all(chain).map(|series| series.variance(mean, tau)))
        };
        let (means, coupling) =
            (means_of(0).filter(|means| means.batches() >= 2)?, schedule.couplings[index]);
        let samples: u64 = all(0).map(GrowingBatches::samples).sum();
        let (variance, factor) = (variance_of(0)?, model.fluctuation_factor(coupling));
        let mut point = Point {
            mean: Measure::mean_of(&means),
            fluctuation: Measure::estimate(factor * variance.mean(), factor * variance.error()),
            omitting: None,
        };
        let is_long = |means: &BatchMeans| {
            means.batches() >= LEAST_BATCHES && samples >= LEAST_BATCHES * schedule.batch
        };
        let unit = (model.numbers_per_sweep() as f64).recip();
        if let Some(Exact { mean, fluctuation, chances }) = model.exact(coupling) {
            // A coarse source simulates a slightly different model. No result can be further from the
            // true one, in standard errors, than a count of the draws would be; so much is forgiven.
            let draws = samples as f64 / unit;
            let shift = unevenness(&chances, self.resolution) * draws.sqrt();
            let slack = if shift > 0.02 { shift * means.error() } else { 0.0 };
            let nearest = means.mean().clamp(mean - slack, mean + slack);
            point.mean = Measure {
                log10_p: is_long(&means).then(|| means.compare(nearest, unit)),
                ..point.mean.expecting(mean)
            };
            point.fluctuation = point.fluctuation.expecting(fluctuation);
        }
        if let (Some(independent), Some(omitted)) = (means_of(1), means_of(2)) {
            let log10_p = |control: usize| {
                let gap = |replica: &Replica| {
                    Some(replica[0].get(index)?.less(replica[control].get(index)?, tau))
                };
                pooled(replicas.iter().filter_map(gap))
                    .filter(|gap| is_long(gap) && !self.may_change_phase())
                    .map(|gap| gap.compare_with_symmetry(unit))
            };
            point.mean =
                Measure { log10_p: log10_p(1), ..point.mean.expecting(independent.mean()) };
            point.fluctuation = point.fluctuation.expecting(factor * variance_of(1)?.mean());
            // Its p is for the gap from the main chain, which may well be the wrong one of the two.
            point.omitting = Some(omitted)
                .filter(|means| means.batches() >= 2)
                .map(|omitted| Measure { log10_p: log10_p(2), ..Measure::mean_of(&omitted) });
        }
        Some(point)
    }
}

impl<M: Model> Test for Sweeps<M> {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        let chains = [&mut self.main].into_iter().chain(self.controls.iter_mut().flatten());
        chains.map(|chain| chain as &mut dyn Part).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.main.visit_state(visitor)?;
        self.controls.iter_mut().flatten().try_for_each(|chain| chain.visit_state(visitor))?;
        let theirs = visitor.outcome("series", || self.own_series())?;
        self.replicas.extend(theirs);
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let (Chain { model, schedule, pattern, .. }, own) = (&self.main, [self.own_series()]);
        let replicas = if self.replicas.is_empty() { &own[..] } else { &self.replicas };
        let points: Vec<(f64, Point)> = (0..schedule.couplings.len())
            .filter_map(|index| Some((schedule.couplings[index], self.point(replicas, index)?)))
            .collect();
        let is_thermal = schedule.couplings.len() > 1;
        let detail = M::detail(
            swept(&points, is_thermal, |point| Some(point.mean)),
            swept(&points, is_thermal, |point| Some(point.fluctuation)),
            swept(&points, is_thermal, |point| point.omitting),
        );
        let measured = replicas.iter().flat_map(|replica| &replica[0]).map(GrowingBatches::samples);
        let finding = detail.into_finding(measured.sum());
        if finding.judged().next().is_some() {
            return Ok(finding);
        }
        let unsuited = if self.controls.is_none() && model.exact(schedule.couplings[0]).is_none() {
            Some("controls=no leaves out the simulations that it is compared with")
        } else {
            self.may_change_phase().then_some(
                "at these couplings the lattice can change its phase at any time, even with perfect numbers",
            )
        };
        if let Some(reason) = unsuited {
            let reason = format!("has no verdict, because {reason}");
            return Err(Unjudged { so_far: finding.into(), ..Unjudged::unsuited(&reason) });
        }
        let samples = LEAST_BATCHES * schedule.batch;
        // One sweep more, for the control that omits a number.
        let sweeps = samples + 2 * schedule.batch + 1 + samples / model.numbers_per_sweep() as u64;
        Err(Unjudged {
            so_far: finding.into(),
            ..Unjudged::too_few(samples, pattern.span(sweeps * model.numbers_per_sweep() as u64))
        })
    }
}
