//! How a dump is written, found from its first lines: the one style in which each line holds as
//! many bytes as the offsets say.

use crate::input::layout::{Format, Raw};

/// How each of the groups between the spaces of a line shows its bytes.
#[derive(Clone, Copy, PartialEq)]
enum Group {
    /// The group has bytes in their order, in base 16 or 2, as xxd writes them.
    Bytes { base: u32 },
    /// The group is a little-endian integer of `size` bytes.
    Word { size: usize, base: u32 },
    /// The group has bytes from the last to the first, as `xxd -e` writes them.
    Reversed,
    /// The group is a real of this type.
    Real(Raw),
}

/// The way in which a dump writes its offsets and its bytes.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    offset_base: u32,
    group: Group,
    /// How many characters the groups take up, if a short last group is set off by spaces.
    width: Option<usize>,
}

/// The bytes that one line shows, and the offset of the first.
pub(crate) struct Line {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// How many of the first lines a style must fit.
const EXAMINED: usize = 24;

/// The three columns of a line, as they are written.
struct Columns<'a> {
    offset: &'a str,
    groups: &'a str,
    /// The same bytes as characters, which only some dumps show.
    text: &'a [u8],
}

impl<'a> Columns<'a> {
    /// Cuts a line, whose groups take up `width` characters if that is known.
    fn of(line: &'a [u8], width: Option<usize>) -> Option<Self> {
        let end = line.iter().position(|byte| !byte.is_ascii_hexdigit()).unwrap_or(line.len());
        let (offset, rest) = line.split_at(end);
        // xxd sets the text off by two spaces, and the others put it between marks.
        let (groups, text) = match rest {
            [b':', rest @ ..] => {
                let indent = rest.len() - rest.trim_ascii_start().len();
                let gap = memchr::memmem::find(&rest[indent..], b"  ").map(|at| indent + at);
                rest.split_at(width.or(gap).unwrap_or(rest.len()).min(rest.len()))
            }
            [first, ..] if !first.is_ascii_whitespace() => return None,
            _ => rest.split_at(memchr::memchr2(b'|', b'>', rest).unwrap_or(rest.len())),
        };
        Some(Self {
            offset: str::from_utf8(offset).ok()?,
            groups: str::from_utf8(groups).ok()?,
            text,
        })
    }
}

impl Group {
    /// Appends the bytes that `text` shows, or returns None if it is no group of this kind.
    fn append(self, text: &str, bytes: &mut Vec<u8>) -> Option<()> {
        match self {
            Self::Bytes { base } => {
                let width = 8 / base.ilog2() as usize;
                for start in (0..text.len()).step_by(width) {
                    bytes.push(u8::from_str_radix(text.get(start..start + width)?, base).ok()?);
                }
            }
            Self::Reversed => {
                let start = bytes.len();
                Self::Bytes { base: 16 }.append(text, bytes)?;
                bytes[start..].reverse();
            }
            Self::Word { size, base } => {
                let bits = 8 * size as u32;
                let value = i128::from_str_radix(text, base).ok()?;
                let is_whole_width = base == 10 || text.len() as u32 == bits.div_ceil(base.ilog2());
                let signed_or_unsigned = (-1 << (bits - 1))..(1 << bits);
                if !is_whole_width || !signed_or_unsigned.contains(&value) {
                    return None;
                }
                bytes.extend(&value.to_le_bytes()[..size]);
            }
            Self::Real(Raw::F32) => bytes.extend(text.parse::<f32>().ok()?.to_le_bytes()),
            Self::Real(_) => bytes.extend(text.parse::<f64>().ok()?.to_le_bytes()),
        }
        Some(())
    }

    /// Returns the kinds that xxd writes, or else those of od and hexdump. Those that a digit rules
    /// out soonest come first.
    fn all(is_xxd: bool) -> Vec<Self> {
        let words = |base| [1, 2, 4, 8].map(|size| Self::Word { size, base });
        if is_xxd {
            vec![Self::Bytes { base: 2 }, Self::Bytes { base: 16 }, Self::Reversed]
        } else {
            let reals = [Self::Real(Raw::F32), Self::Real(Raw::F64)];
            [&words(8)[..], &words(16), &words(10), &reals].concat()
        }
    }
}

impl Style {
    /// Reads a line, or returns None if it is not in this style.
    pub(crate) fn parse(self, line: &[u8]) -> Option<Line> {
        let columns = Columns::of(line, self.width)?;
        let mut bytes = Vec::new();
        for text in columns.groups.split_ascii_whitespace() {
            self.group.append(text, &mut bytes)?;
        }
        let offset = u64::from_str_radix(columns.offset, self.offset_base).ok()?;
        Some(Line { offset, bytes })
    }

    /// Says whether a line's bytes are those in its column of text, which is what tells xxd's two
    /// byte orders apart.
    fn agrees_with_text(self, line: &[u8]) -> bool {
        let Some(Columns { text, .. }) = Columns::of(line, self.width) else { return false };
        let Some(Line { bytes, .. }) = self.parse(line) else { return false };
        // xxd puts no marks round its text, so there the other characters keep their places too.
        let is_xxd = matches!(self.group, Group::Bytes { .. } | Group::Reversed);
        let letter = |&byte: &u8| match byte {
            _ if byte.is_ascii_alphanumeric() => Some(byte),
            _ if is_xxd && byte != b' ' => Some(b'.'),
            _ => None,
        };
        let letters = |bytes: &[u8]| -> Vec<u8> { bytes.iter().filter_map(letter).collect() };
        text.is_empty() || letters(text) == letters(&bytes)
    }

    /// Says whether the offset of the line `next` is where the bytes of `line` end.
    fn is_followed_by(self, line: &[u8], next: &[u8]) -> bool {
        let Some(first) = self.parse(line) else { return false };
        let Some(second) = self.parse(next) else { return false };
        let Some(step) = second.offset.checked_sub(first.offset) else { return false };
        let length = first.bytes.len() as u64;
        // The closing line may cut off up to seven bytes, which od added to fill the last word.
        let is_closing =
            second.bytes.is_empty() && (length.saturating_sub(7).max(1)..length).contains(&step);
        length > 1 && (step == length || is_closing) && self.agrees_with_text(line)
    }

    /// Says whether each of the `lines` follows from the one before, unless a `*` stands between.
    fn fits(self, lines: &[&[u8]]) -> bool {
        let pairs = || lines.windows(2).filter(|pair| pair[0] != b"*" && pair[1] != b"*");
        pairs().count() > 0 && pairs().all(|pair| self.is_followed_by(pair[0], pair[1]))
    }

    /// Returns the style of the dump that `head` begins, or None if it begins no dump that can be
    /// read.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        let is_end = |byte: &u8| b"\r\n".contains(byte);
        let lines = head.split_inclusive(is_end).filter(|line| line.last().is_some_and(is_end));
        let lines = lines.map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
        let lines: Vec<&[u8]> = lines.take(EXAMINED).collect();
        let Columns { offset, groups, .. } = Columns::of(lines.first()?, None)?;
        // An index in a table is not padded with zeros so far.
        if offset.len() < 6 || !offset.starts_with('0') {
            return None;
        }
        let is_xxd = lines[0].get(offset.len()) == Some(&b':');
        for group in Group::all(is_xxd) {
            let width = if group == Group::Reversed { Some(groups.len()) } else { None };
            for offset_base in [16, 8, 10] {
                let style = Self { offset_base, group, width };
                if style.fits(&lines) {
                    return Some(style);
                }
            }
        }
        None
    }

    /// Says whether the first two lines have od's usual offsets, and more than a table's few
    /// columns.
    pub(crate) fn is_unknown_in(head: &[u8]) -> bool {
        let mut lines = head.split(|&byte| byte == b'\n');
        let mut begins = |offset: &[u8]| {
            lines.next().is_some_and(|line| line.starts_with(offset) && line.len() > 60)
        };
        begins(b"0000000 ") && begins(b"0000020 ")
    }

    /// Returns the format of the values, if the dump shows it.
    pub(crate) fn format(self) -> Option<Format> {
        if let Group::Real(raw) = self.group { Some(Format::Raw(raw)) } else { None }
    }
}
