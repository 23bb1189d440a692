//! Values of any width, packed into bytes with no gaps.

use rngprobe_base::values::resolution::{Bits, Fit, NO_BITS};

/// The bits that do not yet fill a byte. The lowest bit of each value comes first, and goes to the
/// lowest free bit of a byte, so values of whole bytes come out little-endian.
#[derive(Default)]
pub(crate) struct PackedBits {
    held: u128,
    count: u32,
}

impl PackedBits {
    /// Appends the `bits` of those `values` that have any to `out`, as far as they fill bytes.
    pub(crate) fn pack(&mut self, values: &[u64], bits: Bits, out: &mut Vec<u8>) {
        for &value in values {
            if bits.fit == Fit::Over && value == NO_BITS {
                continue;
            }
            self.held |= u128::from(value) << self.count;
            self.count += bits.width;
            if self.count >= 64 {
                out.extend((self.held as u64).to_le_bytes());
                self.held >>= 64;
                self.count -= 64;
            }
        }
        while self.count >= 8 {
            out.push(self.held as u8);
            self.held >>= 8;
            self.count -= 8;
        }
    }

    /// Returns how many bits are waiting for the rest of their byte.
    pub(crate) fn left_over(&self) -> u32 {
        self.count
    }
}
