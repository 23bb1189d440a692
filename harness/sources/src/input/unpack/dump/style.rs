//! How a dump is written, found from its first lines: the one style in which each line holds as many
//! bytes as the offsets say.

use crate::input::layout::{Format, Raw};

#[derive(Clone, Copy, PartialEq)]
enum Group {
    /// xxd's: bytes in their order, in base 16 or 2.
    Bytes(u32),
    /// A little-endian integer of so many bytes, in this base.
    Word(usize, u32),
    Real(Raw),
}

#[derive(Clone, Copy)]
pub struct Style {
    offset_base: u32,
    group: Group,
}

const EXAMINED: usize = 24;

/// The offset, the groups and the column of text.
fn split(line: &[u8]) -> Option<(&str, &str, &[u8])> {
    let end = line.iter().position(|byte| !byte.is_ascii_hexdigit()).unwrap_or(line.len());
    let (offset, rest) = line.split_at(end);
    // xxd sets the text off by two spaces, and the others put it between marks.
    let (rest, text) = match rest.strip_prefix(b":") {
        Some(rest) => {
            let first = rest.len() - rest.trim_ascii_start().len();
            rest[first..]
                .split_at(memchr::memmem::find(&rest[first..], b"  ").unwrap_or(rest.len() - first))
        }
        None if rest.first().is_some_and(|byte| !byte.is_ascii_whitespace()) => return None,
        None => rest.split_at(memchr::memchr2(b'|', b'>', rest).unwrap_or(rest.len())),
    };
    Some((str::from_utf8(offset).ok()?, str::from_utf8(rest).ok()?, text))
}

impl Group {
    fn append(self, text: &str, bytes: &mut Vec<u8>) -> Option<()> {
        match self {
            Self::Bytes(base) => {
                let width = 8 / base.ilog2() as usize;
                for start in (0..text.len()).step_by(width) {
                    bytes.push(u8::from_str_radix(text.get(start..start + width)?, base).ok()?);
                }
            }
            Self::Word(size, base) => {
                let (bits, value) = (8 * size as u32, i128::from_str_radix(text, base).ok()?);
                let is_whole_width = base == 10 || text.len() as u32 == bits.div_ceil(base.ilog2());
                (is_whole_width && (-1 << (bits - 1)..1 << bits).contains(&value)).then_some(())?;
                bytes.extend(&value.to_le_bytes()[..size]);
            }
            Self::Real(Raw::F32) => bytes.extend(text.parse::<f32>().ok()?.to_le_bytes()),
            Self::Real(_) => bytes.extend(text.parse::<f64>().ok()?.to_le_bytes()),
        }
        Some(())
    }

    /// Those that a digit rules out soonest come first.
    fn all(is_xxd: bool) -> Vec<Self> {
        let words = |base| [1, 2, 4, 8].map(|size| Self::Word(size, base));
        match is_xxd {
            true => [Self::Bytes(2), Self::Bytes(16)].into_iter().chain(words(16)).collect(),
            false => [8, 16, 10]
                .into_iter()
                .flat_map(words)
                .chain([Raw::F32, Raw::F64].map(Self::Real))
                .collect(),
        }
    }
}

impl Style {
    /// The offset of a line, and its bytes.
    pub fn parse(self, line: &[u8]) -> Option<(u64, Vec<u8>)> {
        let ((offset, groups, _), mut bytes) = (split(line)?, Vec::new());
        groups.split_ascii_whitespace().try_for_each(|text| self.group.append(text, &mut bytes))?;
        Some((u64::from_str_radix(offset, self.offset_base).ok()?, bytes))
    }

    /// The column of text tells xxd's two byte orders apart.
    fn agrees_with_text(self, line: &[u8]) -> bool {
        let Some(((.., text), (_, bytes))) = split(line).zip(self.parse(line)) else {
            return false;
        };
        let letters = |bytes: &[u8]| -> Vec<u8> {
            bytes.iter().copied().filter(u8::is_ascii_alphanumeric).collect()
        };
        text.is_empty() || letters(text) == letters(&bytes)
    }

    fn fits(self, lines: &[&[u8]]) -> bool {
        let follows = |pair: &[&[u8]]| {
            let ((start, bytes), (end, next)) = (self.parse(pair[0])?, self.parse(pair[1])?);
            let (step, length) = (end.checked_sub(start)?, bytes.len() as u64);
            let is_closing =
                next.is_empty() && (length.saturating_sub(7).max(1)..length).contains(&step);
            Some(length > 1 && (step == length || is_closing) && self.agrees_with_text(pair[0]))
        };
        let pairs = || lines.windows(2).filter(|pair| !pair.contains(&&b"*"[..]));
        pairs().count() > 0 && pairs().all(|pair| follows(pair) == Some(true))
    }

    pub fn of(head: &[u8]) -> Option<Self> {
        let is_end = |byte: &u8| b"\r\n".contains(byte);
        let lines = head.split_inclusive(is_end).filter(|line| line.last().is_some_and(is_end));
        let lines = lines.map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
        let lines: Vec<&[u8]> = lines.take(EXAMINED).collect();
        // An index in a table is not padded with zeros so far.
        let (offset, ..) = split(lines.first()?)
            .filter(|(offset, ..)| offset.len() >= 6 && offset.starts_with('0'))?;
        let groups = Group::all(lines[0].get(offset.len()) == Some(&b':'));
        let styles = groups
            .into_iter()
            .flat_map(|group| [16, 8, 10].map(|offset_base| Self { offset_base, group }));
        styles.into_iter().find(|style| style.fits(&lines))
    }

    /// Whether the first two lines have the usual offsets, and more than a table's few columns.
    pub fn is_unknown_in(head: &[u8]) -> bool {
        let mut lines = head.split(|&byte| byte == b'\n');
        let mut begins = |offset: &[u8]| {
            lines.next().is_some_and(|line| line.starts_with(offset) && line.len() > 60)
        };
        begins(b"0000000 ") && begins(b"0000020 ")
    }

    /// That of the values, if the dump shows it.
    pub fn format(self) -> Option<Format> {
        if let Group::Real(raw) = self.group { Some(Format::Raw(raw)) } else { None }
    }
}
