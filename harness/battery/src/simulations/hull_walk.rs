//! Does the hull of a critical percolation cluster, started in the corner of a square, reach the top
//! before the right side? By symmetry it does exactly half the time.
//!
//! The walker moves along diagonals and turns left or right at each site: by a number on its first
//! visit, and the same way again on its second. The left and bottom sides turn it back. It catches
//! xor rules with an odd number of terms. Ziff 1998, "Four-tap shift-register-sequence
//! random-number generators".

use anyhow::{Result, ensure};
use rngprobe_base::stats::binomial::Binomial;
use serde::{Deserialize, Serialize};

use crate::framework::{
    Context, Definition, Detail, Finding, Group, Measure, Numbers, Parameter, Part, Quantity,
    SelfCheck, StateVisitor, Test, TestDefinition, Unjudged, detail, parameters, unsuited,
};

pub(crate) const DEFINITION: Definition = Definition::of::<HullWalkParams>();

parameters! {
    /// The parameters of `hull-walk`.
    struct HullWalkParams {
        size: u64 =
            Parameter::count("size", "the side of the square, which is even", 2, 4096, &["256"]),
        samples: Option<u64> = Parameter::samples("walks"),
    }
}

detail! {
    /// What `hull-walk` finds.
    struct HullWalkDetail {
        /// The share of the walks that end at the top.
        top: Measure,
    }
}

impl TestDefinition for HullWalkParams {
    type Detail = HullWalkDetail;

    const NAME: &str = "hull-walk";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "the side of a square that a percolation hull reaches first";
    const USUAL_NUMBERS: u64 = 1 << 29;
    const AT_RISK: &str = "percolation, and walks that avoid their own trail";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["size=2", "size=30,samples=900"],
        rejects: "r31",
        rejects_with: "size=64",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let size = self.size;
        ensure!(
            size.is_multiple_of(2),
            "size={size} is odd; it must be even, or a walk could end in the corner"
        );
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let size = self.size as usize;
        if (context.resolution.exact_chance_below(0.5) - 0.5).abs() > 1e-6 {
            return Ok(unsuited(
                "needs a source whose values fall evenly on both sides of 1/2".to_owned(),
            ));
        }
        let mut test = HullWalk {
            size,
            sites: Vec::new(),
            walker: Walker::default(),
            ends: [0; 2],
            limit: context.share_of(self.samples),
        };
        test.begin_walk();
        Ok(Box::new(test))
    }

    fn range(&self, _detail: &HullWalkDetail) -> Option<String> {
        Some(format!("on a square of side {}", self.size))
    }

    fn quantities(&self, detail: &HullWalkDetail) -> Vec<Quantity> {
        let setting = format!("a square of side {}", self.size);
        let name = "chance of crossing in percolation";
        Quantity::new(name, &setting, detail.top).into_iter().collect()
    }
}

const LEAST_WALKS: u64 = 64;

/// What a site holds.
const FRESH: u8 = 0;
const LEFT: u8 = 1;
const RIGHT: u8 = 2;
const EXIT: u8 = 3;

struct HullWalk {
    size: usize,
    /// Site (x, y) is at x + y (size + 1).
    sites: Vec<u8>,
    walker: Walker,
    /// The walks that ended at the right side and at the top.
    ends: [u64; 2],
    limit: Option<u64>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Walker {
    site: usize,
    /// Its last step, and the step that a left turn would make.
    ahead: isize,
    left: isize,
}

impl HullWalk {
    fn begin_walk(&mut self) {
        let (size, row) = (self.size, self.size + 1);
        self.sites.clear();
        self.sites.resize(row * row, FRESH);
        for along in 0..=size {
            (self.sites[along], self.sites[along * row]) = (LEFT, RIGHT);
        }
        for along in 0..=size {
            (self.sites[size * row + along], self.sites[along * row + size]) = (EXIT, EXIT);
        }
        self.walker = Walker { site: row + 1, ahead: row as isize + 1, left: row as isize - 1 };
    }

    fn walks(&self) -> u64 {
        self.ends[0] + self.ends[1]
    }

    /// About how many numbers a walk takes: the hull has the dimension 7/4.
    fn walk_length(&self) -> u64 {
        (libm::pow(self.size as f64, 1.75) / 2.0).ceil() as u64
    }
}

impl Part for HullWalk {
    /// Takes numbers until the walk ends.
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let (Walker { mut site, mut ahead, mut left }, mut taken) = (self.walker, 0);
        let sites = self.sites.as_mut_slice();
        while sites[site] != EXIT && (taken < words.len() || sites[site] != FRESH) {
            // With no branch on the site or on the number, since neither can be foreseen.
            let is_fresh = sites[site] == FRESH;
            let drawn = LEFT + (words[taken.min(words.len() - 1)] >> 31) as u8;
            let turn = std::hint::select_unpredictable(is_fresh, drawn, sites[site]);
            (sites[site], taken) = (turn, taken + usize::from(is_fresh));
            (ahead, left) =
                std::hint::select_unpredictable(turn == LEFT, (left, -ahead), (-left, ahead));
            site = site.wrapping_add_signed(ahead);
        }
        self.walker = Walker { site, ahead, left };
        if sites[site] == EXIT {
            self.ends[usize::from(site / (self.size + 1) == self.size)] += 1;
            self.begin_walk();
        }
        taken
    }

    fn remaining(&self) -> Option<u64> {
        Some((self.limit? - self.walks()).saturating_mul(self.walk_length()))
    }
}

impl Test for HullWalk {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("ends", &mut self.ends)?;
        visitor.keep_slice("sites", &mut self.sites)?;
        visitor.keep("walker", &mut self.walker)
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let (walks, top) = (self.walks(), self.ends[1]);
        if walks < LEAST_WALKS {
            return Err(Unjudged::too_few(LEAST_WALKS, 3 * LEAST_WALKS * self.walk_length()));
        }
        let log10_p = Binomial { trials: walks, chance: 0.5 }.two_sided(top);
        let share = Measure::estimate(top as f64 / walks as f64, 0.5 / (walks as f64).sqrt());
        Ok(HullWalkDetail { top: share.judged(0.5, log10_p) }.into_finding(walks))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    /// Exchanging left and right reflects every walk in the diagonal.
    #[test]
    fn opposite_numbers_give_the_opposite_ends() {
        let words = words("chacha20", 1, 1 << 18);
        let opposite: Vec<u32> = words.iter().map(|word| !word).collect();
        let [one, other] =
            [words, opposite].map(|words| finding_of_words("hull-walk:size=32", &words));
        assert_eq!(one.samples, other.samples);
        let [one, other] = [one, other].map(|found| found.measures["top"].value);
        assert!(one != other && (one + other - 1.0).abs() < 1e-12);
    }

    /// A walker that always turns left hugs the left side, and meets one fresh site in every other row.
    #[test]
    fn always_turning_left_leads_to_the_top() {
        let found = finding_of_words("hull-walk:size=10", &[0; 500]);
        assert_eq!((found.samples, found.measures["top"].value), (100, 1.0));
    }
}
