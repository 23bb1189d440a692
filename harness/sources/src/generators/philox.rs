//! Philox4x32-10 (Salmon, Moraes, Dror and Shaw). The seed is the key; blocks count from 0,
//! and the stream number is the high half of their counter.

use rngprobe_base::cipher::{BATCH, Counter};
use rngprobe_base::os::simd::vectorized;
use rngprobe_sdk::{Error, Generator, Setup};

const BLOCKS: usize = BATCH / 4;
const ROUNDS: u64 = 10;

pub(crate) struct Philox {
    key: [u32; 2],
    stream: u64,
    rounds: u64,
    counter: Counter,
}

#[inline(always)]
fn block(mut c: [u32; 4], mut key: [u32; 2], rounds: u64) -> [u32; 4] {
    for _ in 0..rounds {
        let p = 0xD251_1F53 * u64::from(c[0]);
        let q = 0xCD9E_8D57 * u64::from(c[2]);
        c = [
            (q >> 32) as u32 ^ c[1] ^ key[0],
            q as u32,
            (p >> 32) as u32 ^ c[3] ^ key[1],
            p as u32,
        ];
        key = [key[0].wrapping_add(0x9E37_79B9), key[1].wrapping_add(0xBB67_AE85)];
    }
    c
}

#[inline(always)]
fn fill_batch(words: &mut [u32; BATCH], first: u128, key: [u32; 2], rounds: u64) {
    let [low, c1, c2, c3] = [0, 32, 64, 96].map(|shift| (first >> shift) as u32);
    for (index, words) in words.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        *words = block([low | index as u32, c1, c2, c3], key, rounds);
    }
}

impl Generator for Philox {
    type Value = u32;
    const NAME: &str = "philox4x32-10";
    const DESCRIPTION: &str = "the counter-based generator of Random123. It takes rounds=";
    const KEYS: &[&str] = &["rounds"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let seed = setup.seed();
        Ok(Self {
            key: [seed as u32, (seed >> 32) as u32],
            stream: setup.stream(),
            rounds: setup.count("rounds", 1..=100)?.unwrap_or(ROUNDS),
            counter: Counter::START,
        })
    }

    fn fill(&mut self, out: &mut [u32]) {
        let (key, rounds, start) = (self.key, self.rounds, u128::from(self.stream) << 64);
        self.counter.fill(out, |batch, words| {
            let first = start.wrapping_add(batch * BLOCKS as u128);
            vectorized(
                #[inline(always)]
                || match rounds {
                    // The compiler uses vectors only where it knows the number of rounds.
                    ROUNDS => fill_batch(words, first, key, ROUNDS),
                    other => fill_batch(words, first, key, other),
                },
            );
        });
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.counter.jump(steps)
    }
}
