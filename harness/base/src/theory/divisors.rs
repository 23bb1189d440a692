//! The greatest common divisor.

/// Returns the greatest common divisor of two numbers, by Euclid's algorithm.
pub fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
