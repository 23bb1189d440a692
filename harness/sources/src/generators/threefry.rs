//! Threefry4x64-20 (Salmon, Moraes, Dror and Shaw). The seed is the first word of the key; blocks count
//! from 0, and the stream number is the second word of their counter.

use rngprobe_base::cipher::Counter;
use rngprobe_base::os::simd::vectorized;
use rngprobe_sdk::{Error, Generator, Setup};

/// For each of eight rounds, the rotations of its two pairs of words.
const ROTATIONS: [[u32; 2]; 8] =
    [[14, 16], [52, 57], [23, 40], [5, 37], [25, 33], [46, 12], [58, 22], [32, 32]];

/// What the five words of the extended key xor to.
const PARITY: u64 = 0x1BD1_1BDA_A9FC_1A22;

/// The blocks that are worked on side by side.
const LANES: usize = 8;

const ROUNDS: usize = 20;

pub(crate) struct Threefry {
    key: [u64; 5],
    stream: u64,
    rounds: usize,
    counter: Counter<u64>,
}

#[inline(always)]
fn blocks(first: u64, stream: u64, key: [u64; 5], rounds: usize) -> [[u64; LANES]; 4] {
    let mut x =
        [std::array::from_fn(|lane| first + lane as u64), [stream; LANES], [0; LANES], [0; LANES]];
    for injection in 0..=rounds / 4 {
        for (index, words) in x.iter_mut().enumerate() {
            let added = key[(injection + index) % 5].wrapping_add(if index == 3 {
                injection as u64
            } else {
                0
            });
            words.iter_mut().for_each(|word| *word = word.wrapping_add(added));
        }
        let until_next = (rounds - 4 * injection).min(4);
        for &[left, right] in &ROTATIONS[injection % 2 * 4..][..until_next] {
            let [a, b, c, d] = &mut x;
            for lane in 0..LANES {
                (a[lane], c[lane]) = (a[lane].wrapping_add(b[lane]), c[lane].wrapping_add(d[lane]));
                // The second and the fourth word change places, to meet other partners.
                (d[lane], b[lane]) =
                    (b[lane].rotate_left(left) ^ a[lane], d[lane].rotate_left(right) ^ c[lane]);
            }
        }
    }
    if rounds % 2 == 1 {
        x.swap(1, 3);
    }
    x
}

impl Generator for Threefry {
    type Value = u64;
    const NAME: &str = "threefry4x64-20";
    const DESCRIPTION: &str = "the counter-based generator of Random123 that only adds, rotates and xors. It takes rounds=";
    const KEYS: &[&str] = &["rounds"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let key = [setup.seed(), 0, 0, 0, PARITY ^ setup.seed()];
        let rounds = setup.count("rounds", 1..=100)?.map_or(ROUNDS, |rounds| rounds as usize);
        Ok(Self { key, stream: setup.stream(), rounds, counter: Counter::START })
    }

    fn fill(&mut self, out: &mut [u64]) {
        let Self { key, stream, rounds, .. } = *self;
        self.counter.fill(out, |batch, words| {
            let first = (batch as u64).wrapping_mul(words.len() as u64 / 4);
            vectorized(
                #[inline(always)]
                || {
                    for (group, words) in words.chunks_exact_mut(4 * LANES).enumerate() {
                        let first = first + (group * LANES) as u64;
                        let made = match rounds {
                            // The compiler unrolls the rounds only where it knows their number.
                            ROUNDS => blocks(first, stream, key, ROUNDS),
                            other => blocks(first, stream, key, other),
                        };
                        for (index, word) in words.iter_mut().enumerate() {
                            *word = made[index % 4][index / 4];
                        }
                    }
                },
            );
        });
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.counter.jump(steps)
    }
}
