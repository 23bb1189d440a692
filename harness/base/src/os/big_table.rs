//! A table of megabytes that is read at random places.

use std::ops::{Deref, DerefMut, Range};

use bytemuck::Zeroable;

use super::prefer_huge_pages;

const HUGE_PAGE: usize = 2 << 20;

/// A slice that lies in huge pages where the system has them. With small pages, finding the page
/// takes several times as long as reading the entry.
#[derive(Default)]
pub struct BigTable<T> {
    room: Vec<T>,
    used: Range<usize>,
}

impl<T: Zeroable> BigTable<T> {
    /// Makes a table of so many zeros.
    pub fn zeros(length: usize) -> Self {
        if length * size_of::<T>() < HUGE_PAGE {
            return Self { room: bytemuck::zeroed_vec(length), used: 0..length };
        }
        let spare = HUGE_PAGE.div_ceil(size_of::<T>());
        let mut room: Vec<T> = bytemuck::zeroed_vec(length + spare);
        let address = room.as_ptr().addr();
        let start = (address.next_multiple_of(HUGE_PAGE) - address) / size_of::<T>();
        let used = start..start + length;
        prefer_huge_pages(&mut room[used.clone()]);
        Self { room, used }
    }
}

impl<T> Deref for BigTable<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.room[self.used.clone()]
    }
}

impl<T> DerefMut for BigTable<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[self.used.clone()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_of_any_size_has_just_its_zeros() {
        for length in [0, 5, HUGE_PAGE / 4, HUGE_PAGE + 3] {
            assert_eq!(*BigTable::<u32>::zeros(length), vec![0; length]);
        }
    }
}
