//! The bit-level screen. These tests see the source's own bits, all of them and no others, where
//! the physical tests see only the leading ones.

pub mod birthday;
pub mod collisions;
pub mod frequency;
pub mod gap;
pub mod hamming;
pub mod linear_complexity;
mod points;
pub mod rank;

use anyhow::Result;

use super::{Context, Finding, Ledger, Measure, Numbers, Params, Part, Test, Unjudged, unsuited};
use crate::resolution::{Fit, NO_BITS};

/// What a failure of the low bits alone, or of the bits as such, is a danger to.
const BITWISE_USE: &str =
    "programs that use these bits one by one or modulo n, as multispin codes do";

/// Fewer numbers could show a gross defect, but a pass on them would mean nothing.
const LEAST_NUMBERS: u64 = 2000;

/// One test on one choice of bits.
trait Probe: Send + 'static {
    /// Whether replicas share its samples and add up their counts.
    const MERGES: bool = true;

    /// How many values make one of the test's `samples`.
    fn sample_length(&self) -> u64 {
        1
    }

    /// The fewest samples that it will judge.
    fn least_samples(&self) -> u64;

    /// `values` may begin and end anywhere in a sample.
    fn count(&mut self, values: &[u64]);

    /// As for a [`Part`].
    fn do_deferred(&mut self, _position: u64) -> bool {
        false
    }

    fn record(&mut self, ledger: &mut Ledger) -> Result<()>;

    /// Adds its measures to `finding`.
    fn judge(&self, samples: u64, finding: Finding) -> Finding;
}

/// Some neighbouring bits of a value.
#[derive(Clone, Copy)]
struct Field {
    name: &'static str,
    shift: u32,
    width: u32,
}

impl Field {
    /// The top `width` bits of the source and the lowest, or all that it has if those are no more.
    fn ends(width: u32, context: &Context) -> Vec<Self> {
        let has = context.resolution.bits().width;
        if width >= has {
            return vec![Self { name: "all", shift: 0, width: has }];
        }
        vec![
            Self { name: "high", shift: has - width, width },
            Self { name: "low", shift: 0, width },
        ]
    }

    #[inline(always)]
    fn of(self, value: u64) -> u64 {
        value >> self.shift & u64::MAX >> (64 - self.width)
    }
}

/// The range of a test whose measures are named for their fields.
fn bits_at_fault(finding: &Finding) -> Option<&'static str> {
    let (name, _) = finding.most_telling()?;
    Some(match name.split('_').next()? {
        "high" => "the high bits",
        "middle" => "the middle bits",
        "low" => "the low bits",
        _ => "the bits",
    })
}

/// A count of rare events against its mean.
fn poisson(count: u64, mean: f64) -> Measure {
    let law = crate::stats::binomial::Binomial::poisson(mean);
    Measure::estimate(count as f64, mean.sqrt()).judged(mean, law.two_sided(count.min(law.trials)))
}

/// The stand-in for a test that needs `width` bits, if this source has fewer.
fn too_narrow_for(width: u32, context: &Context) -> Option<Box<dyn Test>> {
    let has = context.resolution.bits().width;
    (has < width)
        .then(|| unsuited(format!("needs a source with {width} whole bits, and this has {has}")))
}

fn screen<P: Probe>(
    probes: impl IntoIterator<Item = P>,
    params: &Params,
    context: &Context,
) -> Box<dyn Test> {
    let samples = if P::MERGES { context.samples(params) } else { params.samples() };
    let part = |probe: P| Screened {
        end: samples.map(|samples| samples.saturating_mul(probe.sample_length())),
        probe,
        kept: 0,
        sifted: (context.resolution.bits().fit == Fit::Over).then(Vec::new),
    };
    Box::new(probes.into_iter().map(part).collect::<Vec<_>>())
}

struct Screened<P> {
    probe: P,
    kept: u64,
    end: Option<u64>,
    /// For a source some of whose values have no bits.
    sifted: Option<Vec<u64>>,
}

impl<P: Probe> Part for Screened<P> {
    fn take(&mut self, Numbers { bits, .. }: Numbers) -> usize {
        let bits = &bits[..bits.len().min(1 << 14)];
        let values = self.sifted.as_mut().map_or(bits, |sifted| {
            sifted.resize(bits.len(), 0);
            let mut kept = 0;
            for &value in bits {
                sifted[kept] = value;
                kept += usize::from(value != NO_BITS);
            }
            &sifted[..kept]
        });
        self.probe.count(values);
        self.kept += values.len() as u64;
        bits.len()
    }

    fn do_deferred(&mut self, position: u64) -> bool {
        self.probe.do_deferred(position)
    }

    fn wants_bits(&self) -> bool {
        true
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.end? - self.kept)
    }
}

impl<P: Probe> Test for Vec<Screened<P>> {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        self.iter_mut().map(|part| part as &mut dyn Part).collect()
    }

    fn record(&mut self, ledger: &mut Ledger) -> Result<()> {
        for Screened { probe, kept, .. } in self {
            ledger.keep("values", kept)?;
            probe.record(ledger)?;
            if P::MERGES {
                let length = probe.sample_length();
                *kept += length * ledger.outcome("samples", || *kept / length)?.unwrap_or(0);
            }
        }
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let samples = |part: &Screened<P>| part.kept / part.probe.sample_length();
        let ready = self.iter().filter(|part| samples(part) >= part.probe.least_samples());
        let Some(most) = ready.clone().map(samples).max() else {
            let Screened { probe, sifted, .. } = &self[0];
            // Up to half of the values may be sifted out.
            let numbers = probe.least_samples()
                * probe.sample_length()
                * if sifted.is_some() { 2 } else { 1 };
            return Err(Unjudged::too_few(probe.least_samples(), numbers));
        };
        Ok(ready.fold(Finding::of(most), |finding, part| part.probe.judge(samples(part), finding)))
    }
}
