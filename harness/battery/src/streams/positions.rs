//! What the tests that scan each early position of the streams share.

use crate::framework::{Curve, Drawing, Plot};

/// The log10 p at each position, or just the measures if no position was judged by itself.
pub(crate) fn plot(log10_p: &Curve) -> Plot {
    if log10_p.x.is_empty() {
        return Plot::default();
    }
    Plot::from(Drawing::Evidence {
        log10_p: log10_p.clone(),
        x: "position in each stream",
        level: "related",
        caption: "The evidence that neighbouring streams are related, at each position. Where it \
                  falls for good, the streams have forgotten how they began.",
    })
}
