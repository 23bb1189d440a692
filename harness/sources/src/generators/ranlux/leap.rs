//! RANLUX as the congruential generator that it is, so that one multiplication passes over any number
//! of terms.
//!
//! With b = 2^24 and m = b^24 - b^10 + 1, the terms to come are the digits of the b-adic number -y / m,
//! for some y below m. Dropping a term divides y by b modulo m. The next 24 terms are the quotient in
//! Montgomery's reduction of y, and for this m that takes only sums.

use super::recurrence::{MASK, ORDER, SHORT_LAG};

/// The digits in base b of `N` numbers, the lowest first. Terms are held the same way, the oldest first.
pub(crate) type Digits<const N: usize> = [[u32; N]; ORDER];

/// With the carry out of the last.
#[inline(always)]
fn carried<const N: usize>(sums: &[[i64; N]]) -> (Digits<N>, [i64; N]) {
    let (mut digits, mut carry) = ([[0; N]; ORDER], [0; N]);
    for (digits, sums) in digits.iter_mut().zip(sums) {
        for lane in 0..N {
            let sum = sums[lane] + carry[lane];
            (digits[lane], carry[lane]) = (sum as u32 & MASK, sum >> 24);
        }
    }
    (digits, carry)
}

/// Adds the multiple of m that clears the low half, and gives that multiple.
#[inline(always)]
fn reduce<const N: usize>(sums: &mut [[i64; N]; 2 * ORDER]) -> Digits<N> {
    let mut quotient = [[0; N]; ORDER];
    for (place, quotient) in quotient.iter_mut().enumerate() {
        for lane in 0..N {
            let digit = -sums[place][lane] & i64::from(MASK);
            sums[place + 1][lane] += (sums[place][lane] + digit) >> 24;
            sums[place + SHORT_LAG][lane] -= digit;
            sums[place + ORDER][lane] += digit;
            quotient[lane] = digit as u32;
        }
    }
    quotient
}

/// Each y times `factor`, divided by b^24, modulo m.
#[inline(always)]
pub(crate) fn times<const N: usize>(y: &Digits<N>, factor: &Digits<1>) -> Digits<N> {
    let mut sums = [[0; N]; 2 * ORDER];
    for (place, sum) in sums.iter_mut().enumerate() {
        let first = place.saturating_sub(ORDER - 1);
        for (digits, &[by]) in y[first..].iter().zip(factor[..=place - first].iter().rev()) {
            for lane in 0..N {
                sum[lane] += (u64::from(digits[lane]) * u64::from(by)) as i64;
            }
        }
    }
    reduce(&mut sums);
    let (mut product, high) = (carried(&sums[ORDER..]).0, &mut sums[ORDER..]);
    // Less m but for its b^24, so there is a carry if the product is m or more.
    high[0].iter_mut().for_each(|digit| *digit -= 1);
    high[SHORT_LAG].iter_mut().for_each(|digit| *digit += 1);
    let (less, carry) = carried(high);
    for (digits, less) in product.iter_mut().zip(less) {
        for lane in 0..N {
            digits[lane] = if carry[lane] > 0 { less[lane] } else { digits[lane] };
        }
    }
    product
}

/// The next 24 terms, and the borrow into the one after them.
#[inline(always)]
pub(crate) fn terms<const N: usize>(y: &Digits<N>) -> (Digits<N>, [u32; N]) {
    let mut sums = [[0; N]; 2 * ORDER];
    for (sum, &digit) in sums.as_flattened_mut().iter_mut().zip(y.as_flattened()) {
        *sum = digit.into();
    }
    let (terms, mut borrow) = (reduce(&mut sums), [0; N]);
    for lane in 0..N {
        // The last bit of the sum in `after` tells it.
        borrow[lane] =
            (sums[ORDER][lane] as u32 ^ terms[0][lane] ^ terms[ORDER - SHORT_LAG][lane]) & 1;
    }
    (terms, borrow)
}

/// The y that goes on from 24 terms and the borrow into the next.
pub(crate) fn after(terms: &[u32; ORDER], borrow: bool) -> Digits<1> {
    let mut sums = terms.map(|term| [i64::from(term)]);
    for ([sum], &later) in sums.iter_mut().zip(&terms[ORDER - SHORT_LAG..]) {
        *sum -= i64::from(later);
    }
    sums[0][0] += i64::from(borrow);
    carried(&sums).0
}

/// The factor that does `count` times what `factor` does.
pub(crate) fn power(factor: &Digits<1>, count: u64) -> Digits<1> {
    // b^24, which does nothing, is b^10 - 1.
    let mut product = [[0]; ORDER];
    product[..SHORT_LAG].fill([MASK]);
    for bit in (0..u64::BITS - count.leading_zeros()).rev() {
        product = times(&product, &product);
        if count >> bit & 1 == 1 {
            product = times(&product, factor);
        }
    }
    product
}

/// The factor that drops `count` terms: b^(24 - count).
pub(crate) fn over(count: u64) -> Digits<1> {
    let mut one_term = [[0]; ORDER];
    one_term[ORDER - 1] = [1];
    power(&one_term, count)
}
