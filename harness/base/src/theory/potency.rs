//! The potency of a congruential generator at strides of 2^k (Filk, Marcu and Fredenhagen 1985).

/// The least s with (a^(2^k) - 1)^s = 0 mod m, if there is one. `m` is at most 2^64.
pub fn potency(a: u64, m: u128, k: u32) -> Option<u32> {
    let base = ((0..k).fold(u128::from(a) % m, |power, _| power * power % m) + m - 1) % m;
    let mut power = 1;
    // No prime divides m more than 64 times.
    (1..=64).find(|_| {
        power = power * base % m;
        power == 0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_potencies() {
        let ranf = [8, 10, 14, 16, 22].map(|k| potency(44_485_709_377_909, 1 << 48, k));
        assert_eq!(ranf, [5, 4, 3, 3, 2].map(Some));
        assert_eq!(potency(16807, (1 << 31) - 1, 5), None);
        assert_eq!(potency(21, 1_000_000, 0), Some(6));
    }
}
