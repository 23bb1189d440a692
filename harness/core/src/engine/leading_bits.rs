//! The second run that a flaw in the low bits calls for: the same tests on the leading bits alone.

use rngprobe_base::os::clock::Deadline;
use rngprobe_battery::Extent;
use rngprobe_sources::{ResolvedSource, Stream};

use super::pipeline::Extras;
use super::plan::Plan;
use super::progress::{OnProgress, Progress};
use super::runner::Runner;
use crate::results::{LeadingBits, Run, Verdict, conclude};

/// A source that cannot start again has so many of its first words kept for the second run.
pub(super) const KEPT_WORDS: usize = 1 << 23;

/// Tests the leading bits of `stream`, after `first` has tested all of them. None if the source has
/// no such bits to give.
pub(super) fn test(
    stream: &mut dyn Stream,
    source: &ResolvedSource,
    plan: &Plan,
    deadline: Deadline,
    first: &Run,
    on_progress: OnProgress,
) -> Option<LeadingBits> {
    let plan = &Plan { numbers: plan.length(stream.resolution()), ..plan.clone() };
    let (mut leading, key) = stream.leading_bits(Extent::LEADING_BITS)?;
    let after_first = |Progress { numbers, total }| {
        let total = total.map(|total: u64| total.saturating_add(first.numbers));
        on_progress(Progress { numbers: first.numbers + numbers, total });
    };
    let mut run =
        Run { battery: first.battery.clone(), ..Run::new(&first.source, &first.label, plan.seed) };
    let runner = Runner::new(leading.as_mut(), plan, deadline, None, Extras::default());
    // The first run stands whatever happens to this one, which then only clears nothing.
    if runner.and_then(|runner| runner.run(&after_first, None, &mut run)).is_err() {
        run.verdict = Verdict::Error;
    }
    conclude(&mut run);
    // These keys have chosen bits already, and `take=` counts those of the source itself.
    let has_key = source.keys.text("view").is_none() && source.keys.text("take").is_none();
    Some(LeadingBits {
        source: if has_key { Some(source.spec_changed_by(&key)) } else { None },
        numbers: run.numbers,
        simulations: run.simulations,
    })
}
