//! The five papers: a file each, with what it published and how to measure the same.

mod filk_1985;
mod gammel_1997;
mod rows;
mod shchur_1997;
#[cfg(test)]
mod tests;
mod vattulainen_1994;
mod vattulainen_1999;

use super::lab::Lab;
use crate::report::reproduction::Section;

pub struct Paper {
    pub name: &'static str,
    pub citation: &'static str,
    pub sections: fn(&Lab) -> Vec<Section>,
}

pub const ALL: [Paper; 5] = [
    filk_1985::PAPER,
    vattulainen_1994::PAPER,
    shchur_1997::PAPER,
    gammel_1997::PAPER,
    vattulainen_1999::PAPER,
];
