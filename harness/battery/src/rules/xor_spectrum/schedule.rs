//! Which bits each round takes, and from how many numbers.

/// The most bits in a pattern.
pub(super) const BITS: u32 = 21;

/// With more numbers, the counts of a pattern of 20 bits would near 255.
const LONGEST: u64 = 1 << 26;

#[derive(Clone, Copy)]
enum End {
    /// Here a sum or a product has few carries.
    Low,
    High,
}

/// The bits that are taken from each number, with those that find the most first.
const AT_THE_ENDS: [(u32, End); 12] = [
    (3, End::Low),
    (5, End::Low),
    (5, End::High),
    (4, End::Low),
    (3, End::High),
    (2, End::Low),
    (7, End::High),
    (4, End::High),
    (7, End::Low),
    (1, End::Low),
    (2, End::High),
    (1, End::High),
];

/// Some rounds that follow one another.
#[derive(Clone, Copy)]
struct Stage {
    rounds: u64,
    /// Each counts 2 to this power times as many numbers as the very first.
    growth: u32,
    /// Whether each number gives bits from a place of its own, as a rotation calls for.
    is_scattered: bool,
}

const fn stage(rounds: u64, growth: u32, is_scattered: bool) -> Stage {
    Stage { rounds, growth, is_scattered }
}

/// The last two stages take turns for ever.
const STAGES: [Stage; 8] = [
    stage(4, 0, false),
    stage(12, 2, false),
    stage(4, 5, false),
    stage(24, 2, true),
    stage(12, 4, false),
    stage(48, 3, true),
    stage(12, 6, false),
    stage(48, 5, true),
];

/// What one round counts.
pub(super) struct Round {
    /// The bits that each number gives.
    pub take: u32,
    /// The lowest of those bits for each number, from the latest back.
    pub offsets: Vec<u32>,
    /// The numbers that it counts.
    pub length: u64,
}

/// A fixed choice among `count` things, which looks random from one `key` to the next.
fn choice(key: u64, count: u32) -> u32 {
    let mut mixed = key;
    for _ in 0..3 {
        mixed = (mixed ^ mixed >> 29).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    ((mixed >> 32) % u64::from(count)) as u32
}

impl Round {
    /// Returns this round of a search among numbers of `width` bits, which must be 8 or more.
    pub(super) fn numbered(round: u64, width: u32, first_length: u64) -> Self {
        let (mut place, mut index) = (round, 0);
        while place >= STAGES[index].rounds {
            place -= STAGES[index].rounds;
            index = if index + 1 == STAGES.len() { index - 1 } else { index + 1 };
        }
        let stage = STAGES[index];
        let length = (first_length << stage.growth).min(LONGEST);
        if !stage.is_scattered {
            let (take, end) = AT_THE_ENDS[place as usize];
            let offset = match end {
                End::Low => 0,
                End::High => width - take,
            };
            return Self { take, offsets: vec![offset; (BITS / take) as usize], length };
        }
        let take = [5, 7, 5, 4][place as usize % 4];
        let offset = |lag: u32| choice(round << 8 | u64::from(lag), width);
        Self { take, offsets: (0..BITS / take).map(offset).collect(), length }
    }
}
