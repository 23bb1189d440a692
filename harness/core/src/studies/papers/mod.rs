//! The five papers: a file each, with what it published and how to measure the same.

mod charts;
mod filk_1985;
mod gammel_1997;
mod paper;
mod rows;
mod shchur_1997;
#[cfg(test)]
mod tests;
mod vattulainen_1994;
mod vattulainen_1999;

use anyhow::Result;
use rngprobe_base::text::suggest::unknown;

use self::paper::Paper;

pub(crate) const ALL: [Paper; 5] = [
    filk_1985::PAPER,
    vattulainen_1994::PAPER,
    shchur_1997::PAPER,
    gammel_1997::PAPER,
    vattulainen_1999::PAPER,
];

pub(crate) fn find(name: &str) -> Result<&'static Paper> {
    let paper = ALL.iter().find(|paper| paper.name == name);
    paper.ok_or_else(|| unknown("paper", name, &ALL.map(|paper| paper.name)))
}
