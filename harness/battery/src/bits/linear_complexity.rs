//! How long a shift register does it take to give the top, the middle or the lowest bit of n
//! numbers? About n / 2, and each step away from that is four times less likely.
//!
//! It catches every generator that is linear over GF(2) in one of those bits and has fewer than
//! n / 2 bits of state. Rueppel 1986, "Analysis and Design of Stream Ciphers".

use std::collections::VecDeque;

use anyhow::Result;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::text::numbers::count;

use crate::framework::Named;
use crate::framework::pace::{self, AT_ONCE};
use crate::framework::{
    BitTest, Context, Definition, Extent, Flaw, Group, LEAST_NUMBERS, LikelyCause, Measure,
    Measures, Parameter, Samples, SelfCheck, ShiftRegister, StateVisitor, Test, TestDefinition,
    detail, named, parameters, start_bit_tests,
};

pub(crate) const DEFINITION: Definition = Definition::of::<LinearComplexityParams>();

parameters! {
    /// The parameters of `linear-complexity`.
    struct LinearComplexityParams {
        samples: u64 = Parameter::count("samples", "numbers", LEAST_NUMBERS, 1 << 22, &["2^17"]),
    }
}

named! {
    /// Which bit of the numbers is followed.
    enum BitPlace {
        Top = "top",
        Middle = "middle",
        Lowest = "lowest",
    }
}

detail! {
    /// What `linear-complexity` finds.
    struct LinearComplexityDetail {
        /// The bits that the register has taken, which may be fewer than have come.
        samples: Samples,
        /// The length of the shortest register for each bit.
        lengths: Measures<BitPlace>,
    }
}

impl TestDefinition for LinearComplexityParams {
    type Detail = LinearComplexityDetail;

    const NAME: &str = "linear-complexity";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "the shortest shift register that gives the top, middle or lowest bit";
    const USUAL_NUMBERS: u64 = 1 << 17;
    const AT_RISK: &str =
        "programs that combine many random bits by xor or count their parity; few others";
    const CAUSE: LikelyCause = LikelyCause::LinearRule;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["samples=3001", "samples=3001,width=64"],
        rejects: "mt19937",
        has_tallies: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (width, numbers) = (context.resolution.bits().width, self.samples as usize);
        let mut places =
            vec![(BitPlace::Top, width - 1), (BitPlace::Middle, width / 2), (BitPlace::Lowest, 0)];
        places.dedup_by_key(|(_, shift)| *shift);
        let test = |(place, shift)| Complexity {
            place,
            shift,
            register: ShiftRegister::new(numbers),
            waiting: VecDeque::new(),
        };
        Ok(start_bit_tests(places.into_iter().map(test), Some(self.samples), context))
    }

    fn range(&self, detail: &LinearComplexityDetail) -> Option<String> {
        let (place, length) = detail.lengths.most_significant()?;
        Some(format!(
            "in the {} bit, which a shift register of length {} gives",
            place.name(),
            length.value
        ))
    }

    fn flaws(&self, detail: &LinearComplexityDetail) -> Vec<Flaw> {
        let flaw = |(place, length): (BitPlace, Measure)| {
            let name = place.name();
            let words = match length.value {
                ..2.0 => format!("the {name} bit never changes"),
                length => format!(
                    "the {name} bit follows by xor from the {} before it",
                    count(length as u64)
                ),
            };
            Flaw::new(words, Extent::Linearity)
        };
        detail.lengths.telling().map(flaw).collect()
    }
}

struct Complexity {
    place: BitPlace,
    shift: u32,
    register: ShiftRegister,
    /// The bits that the register has yet to take.
    waiting: VecDeque<bool>,
}

/// log10 of the tail that `length` lies in, for `n` bits. Of the 2^n sequences, 2^(2l - 1) have a
/// complexity l up to n / 2, and 2^(2n - 2l) one above.
fn log10_tail(length: usize, n: usize) -> f64 {
    let (power, rest) =
        if 2 * length <= n { (2 * length + 1, 1.0) } else { (2 * (n - length) + 2, -1.0) };
    (power as f64 - n as f64) * libm::log10(2.0)
        + libm::log10((1.0 + rest * 0.5_f64.powi(power as i32)) / 3.0)
}

impl BitTest for Complexity {
    type Detail = LinearComplexityDetail;

    const MERGES: bool = false;
    const IS_EXACT: bool = true;

    fn least_samples(&self) -> u64 {
        LEAST_NUMBERS
    }

    fn count(&mut self, values: &[u64]) {
        for bit in values.iter().map(|&value| value >> self.shift & 1 == 1) {
            if self.register.seen() < AT_ONCE {
                self.register.push(bit);
            } else {
                self.waiting.push_back(bit);
            }
        }
    }

    fn do_deferred(&mut self, position: u64) -> bool {
        let due = pace::due(self.register.seen(), self.waiting.len(), position);
        self.waiting.drain(..due).for_each(|bit| self.register.push(bit));
        due > 0
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("register", &mut self.register)?;
        if visitor.has("waiting") { visitor.keep("waiting", &mut self.waiting) } else { Ok(()) }
    }

    fn judge(&self, _samples: u64) -> LinearComplexityDetail {
        let (length, numbers) = (self.register.length(), self.register.seen() as u64);

        let log10_p = corrected(log10_tail(length, numbers as usize), 2);
        let length = Measure::plain(length as f64).judged((numbers / 2) as f64, log10_p);
        LinearComplexityDetail {
            samples: Samples(numbers),
            lengths: Measures::default().with(self.place, length),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;
    use crate::testing::finding;

    #[test]
    fn the_tails_match_a_count_of_all_sequences() {
        let complexity = |bits: u32| {
            let mut register = ShiftRegister::new(11);
            (0..11).for_each(|place| register.push(bits >> place & 1 == 1));
            register.length()
        };
        let all: Vec<usize> = (0..1 << 11).map(complexity).collect();
        for length in 0..=11 {
            let beyond = all
                .iter()
                .filter(|&&other| if length <= 5 { other <= length } else { other >= length });
            assert_close(
                2048.0 * libm::pow(10.0, log10_tail(length, 11)),
                beyond.count() as f64,
                1e-9,
            );
        }
    }

    #[test]
    fn linear_generators_show_the_size_of_their_state() {
        assert_eq!(finding("mt19937", "linear-complexity").measures["middle"].value, 19937.0);
        let sum = finding("xorshift128+", "linear-complexity:samples=2000");
        assert_eq!(sum.measures["lowest"].value, 128.0);
        assert!(sum.measures["top"].log10_p.unwrap() > -3.0);
    }
}
