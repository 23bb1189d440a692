//! Pictures of the numbers in Braille characters, each of which has two dots by four.

use super::single::{heading, notes};
use super::table;
use crate::report::document::Block;
use crate::results::{Bitmap, Picture, Run};

const COLUMNS: usize = 38;
const LINES: usize = COLUMNS / 2;
const DOTS: usize = 2 * COLUMNS;

/// More points than this would fill so coarse a grid.
const MOST_POINTS: usize = 1700;

const BLANK: u32 = 0x2800;
const BIT_OF_DOT: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// Points are thinned out and moved closer. A raster would lose its bits that way, so it is cut.
fn dots(bitmap: &Bitmap, is_raster: bool) -> Vec<(usize, usize)> {
    if is_raster {
        return bitmap.cells().filter(|&(column, row)| column < DOTS && row < DOTS).collect();
    }
    let step = bitmap.cells().count().div_ceil(MOST_POINTS).max(1);
    let scaled = |place: usize| place * DOTS / bitmap.side();
    bitmap.cells().step_by(step).map(|(column, row)| (scaled(column), scaled(row))).collect()
}

fn lines(bitmap: &Bitmap, is_raster: bool) -> Vec<String> {
    let mut codes = [[BLANK; COLUMNS]; LINES];
    for (column, row) in dots(bitmap, is_raster) {
        codes[row / 4][column / 2] |= BIT_OF_DOT[row % 4][column % 2];
    }
    codes
        .iter()
        .map(|line| line.iter().filter_map(|&code| char::from_u32(code)).collect())
        .collect()
}

fn drawn(picture: &Picture) -> String {
    let Picture { title, caption, is_raster, dots, good_dots, .. } = picture;
    let about = table::blocks(&[Block::Heading(title.clone()), Block::Paragraph(caption.clone())]);
    let mut text = format!("{about}\n{:COLUMNS$}   good numbers", "these numbers");
    for (own, good) in lines(dots, *is_raster).iter().zip(lines(good_dots, *is_raster)) {
        text += &format!("\n{own} | {good}");
    }
    text
}

pub(super) fn text(run: &Run) -> String {
    let mut closing = Vec::new();
    if !run.pictures.is_empty() {
        let words = "A picture is no verdict; `rngprobe run` gives one. For sharper pictures, add \
                     --html FILE or --figures DIR.";
        closing.push(Block::Paragraph(words.to_owned()));
    }
    closing.extend(notes(run));
    let mut parts = vec![table::blocks(&heading(run))];
    // The first picture says most, and a terminal shows what comes last.
    parts.extend(run.pictures.iter().rev().map(drawn));
    parts.push(table::blocks(&closing));
    parts.join("\n\n").trim_end().to_owned()
}
