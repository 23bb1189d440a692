//! Kinds of file that hold numbers in a way that cannot be read here. Their bytes would be tested in
//! place of the numbers: compressed ones would pass, and most others would fail.

use std::io::{self, ErrorKind, Read};

use flate2::read::ZlibDecoder;

use crate::input::real_form::values;

/// How the files of some kind begin.
enum Sign {
    /// They begin with one of these strings.
    Start(&'static [&'static [u8]]),
    /// They have this string at this offset.
    At(usize, &'static [u8]),
    Test(fn(&[u8]) -> bool),
}

/// How to get the numbers out of a file.
enum Remedy {
    /// This command writes the contents of FILE to its standard output.
    Pipe(&'static str),
    /// This function of Python's loads the file.
    Load(&'static str),
    Other(&'static str),
}

use Remedy::{Load, Other, Pipe};
use Sign::{At, Start, Test};

const EXPORT: Remedy = Other("export the numbers as CSV");
const EXTRACT: Remedy = Other("take out the file that holds the numbers");
const FROM_R: Remedy = Other("load it in R, and save the numbers with write.csv");
const FROM_JULIA: Remedy = Other("load it in Julia, and save the numbers with writedlm");
const IMAGE: Remedy = Load("PIL.Image.open");

/// Each kind has its sign, words that can follow "the input is", and its remedy.
const KINDS: &[(Sign, &str, Remedy)] = &[
    (Test(is_zstd), "compressed with zstd", Pipe("zstd -dc FILE")),
    (Start(&[b"\xFD7zXZ\0"]), "compressed with xz", Pipe("xz -dc FILE")),
    (Test(is_lzma), "compressed with lzma", Pipe("xz -dc FILE")),
    (Test(is_bzip2), "compressed with bzip2", Pipe("bzip2 -dc FILE")),
    (
        Start(&[b"\x04\x22\x4D\x18", b"\x02\x21\x4C\x18"]),
        "compressed with lz4",
        Pipe("lz4 -dc FILE"),
    ),
    (Start(&[b"LZIP\x01"]), "compressed with lzip", Pipe("lzip -dc FILE")),
    (Start(&[b"\x89LZO\0"]), "compressed with lzop", Pipe("lzop -dc FILE")),
    (Start(&[b"\x1F\x9D\x90"]), "compressed with Unix's compress", Pipe("gzip -dc FILE")),
    (At(4, b"sNaPpY"), "compressed with Snappy", Other("unpack it first")),
    (Test(is_zlib), "compressed with zlib", Other("unpack it with Python's zlib.decompress")),
    (At(257, b"ustar\0"), "a tar archive", Pipe("tar -xOf FILE")),
    (At(257, b"ustar  \0"), "a tar archive", Pipe("tar -xOf FILE")),
    (Start(&[b"7z\xBC\xAF\x27\x1C"]), "a 7-Zip archive", EXTRACT),
    (Start(&[b"Rar!\x1A\x07"]), "a RAR archive", EXTRACT),
    (Test(is_pickle), "a Python pickle", Load("pickle.load")),
    (Start(&[b"MATLAB 7.3 MAT-file"]), "a MATLAB file", Load("h5py.File")),
    (Start(&[b"MATLAB 5.0 MAT-file"]), "a MATLAB file", Load("scipy.io.loadmat")),
    (Test(is_matlab_4), "a MATLAB file", Load("scipy.io.loadmat")),
    (Start(&[b"Octave-1-"]), "a binary file of Octave", Other("save it with save -ascii -double")),
    (Start(&[b"HDF5-based Julia"]), "a JLD2 file", FROM_JULIA),
    (Test(is_of_julia), "a serialized value of Julia", FROM_JULIA),
    (Start(&[b"\x89HDF\r\n\x1A\n"]), "an HDF5 file", Load("h5py.File")),
    (At(512, b"\x89HDF\r\n\x1A\n"), "an HDF5 file", Load("h5py.File")),
    (Start(&[b"CDF\x01", b"CDF\x02", b"CDF\x05"]), "a netCDF file", Load("netCDF4.Dataset")),
    (Start(&[b"SIMPLE  =    "]), "a FITS file", Load("astropy.io.fits.getdata")),
    (Start(&[b"root\0"]), "a ROOT file", Load("uproot.open")),
    (Start(&[b"PAR1\x15"]), "a Parquet file", Load("pandas.read_parquet")),
    (Start(&[b"ARROW1\0", b"FEA1\0"]), "an Arrow or Feather file", Load("pandas.read_feather")),
    (Test(is_arrow_stream), "an Arrow stream", Load("pyarrow.ipc.open_stream")),
    (Start(&[b"Obj\x01"]), "an Avro file", EXPORT),
    (Test(is_safetensors), "a safetensors file", Load("safetensors.numpy.load_file")),
    (Start(&[b"X\n\0\0\0\x02", b"X\n\0\0\0\x03"]), "an RDS file of R", FROM_R),
    (Start(&[b"RDX2\n", b"RDX3\n"]), "an RData file of R", FROM_R),
    (Start(&[b"<stata_dta>"]), "a Stata file", EXPORT),
    (Start(&[b"$FL2@(#)", b"$FL3@(#)"]), "an SPSS file", EXPORT),
    (Start(&[b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"]), "an Excel or other Office file", EXPORT),
    (Start(&[b"SQLite format 3\0"]), "an SQLite database", EXPORT),
    (At(8, b"DUCK\x40\0"), "a DuckDB database", EXPORT),
    (
        Start(&[b"\xAC\xED\0\x05"]),
        "a serialized object of Java",
        Other("print the numbers as text"),
    ),
    (Start(&[b"%PDF-"]), "a PDF document", Other("save the numbers as text")),
    (At(8, b"WAVE"), "a WAV file", Load("scipy.io.wavfile.read")),
    (Start(&[b"fLaC\0"]), "a FLAC file", Load("soundfile.read")),
    (Start(&[b"\x89PNG\r\n\x1A\n"]), "a PNG image", IMAGE),
    (At(6, b"JFIF\0"), "a JPEG image", IMAGE),
    (At(6, b"Exif\0"), "a JPEG image", IMAGE),
    (Start(&[b"GIF87a", b"GIF89a"]), "a GIF image", IMAGE),
    (Start(&[b"II*\0", b"MM\0*"]), "a TIFF image", IMAGE),
];

/// pzstd begins with a frame that is to be skipped.
fn is_zstd(head: &[u8]) -> bool {
    matches!(head, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..])
}

fn is_bzip2(head: &[u8]) -> bool {
    matches!(head, [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..])
}

/// This form has no signature. It begins with its settings, the size of its dictionary, its length
/// or all ones, and a zero.
fn is_lzma(head: &[u8]) -> bool {
    const USUAL_SETTINGS: u8 = 0x5D;
    let &[settings, a, b, c, d, ref rest @ ..] = head else { return false };
    let Some((&length, [0, ..])) = rest.split_first_chunk() else { return false };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    let is_round = dictionary >= 4096 && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3);
    match u64::from_le_bytes(length) {
        u64::MAX => is_round && (2..225).contains(&settings),
        length => is_round && settings == USUAL_SETTINGS && (1..1 << 40).contains(&length),
    }
}

/// The signature has only two bytes, so what follows must inflate too.
fn is_zlib(head: &[u8]) -> bool {
    if head.len() < 256 || !matches!(head, [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..]) {
        return false;
    }
    match io::copy(&mut ZlibDecoder::new(head).take(1 << 16), &mut io::sink()) {
        Ok(count) => count > 0,
        Err(error) => error.kind() == ErrorKind::UnexpectedEof,
    }
}

/// After the number of the protocol, if there is one, comes a frame, a class or a collection.
fn is_pickle(head: &[u8]) -> bool {
    const OLDEST: [&[u8]; 6] =
        [b"cnumpy.", b"ccopy_reg\n", b"(lp0\n", b"(dp0\n", b"]q\0(", b"}q\0("];
    match head {
        [0x80, 4 | 5, 0x95, _, _, _, _, 0, 0, 0, 0, ..] => true,
        [0x80, 2 | 3, b']' | b'}', b'q', 0 | 1, ..] => true,
        [0x80, 2 | 3, b'c', rest @ ..] => {
            rest.get(..5).is_some_and(|module| module.iter().all(u8::is_ascii_lowercase))
        }
        _ => OLDEST.iter().any(|start| head.starts_with(start)),
    }
}

/// Five integers give a matrix's type, its sides, whether it is complex, and the length of its name.
fn is_matlab_4(head: &[u8]) -> bool {
    let fields: Vec<u64> = values(head, 4, false).take(5).collect();
    let [0 | 10 | 20 | 30 | 40 | 50, (1..), (1..), 0, length @ 2..=64] = fields[..] else {
        return false;
    };
    let Some([first, rest @ .., 0]) = head.get(20..20 + length as usize) else { return false };
    first.is_ascii_alphabetic() && rest.iter().all(u8::is_ascii_graphic)
}

fn is_of_julia(head: &[u8]) -> bool {
    matches!(head, [b'7', b'J', b'L', _, 4, 0, 0, 0, ..])
}

fn is_arrow_stream(head: &[u8]) -> bool {
    matches!(head, [0xFF, 0xFF, 0xFF, 0xFF, _, _, 0, 0, 0x10, 0, 0, 0, 0, 0, 0x0A, 0, ..])
}

/// The length of a JSON object comes before that object.
fn is_safetensors(head: &[u8]) -> bool {
    matches!(head, [_, _, _, 0, 0, 0, 0, 0, b'{', b'"', 0x20..0x7F, b'"'..0x7F, b'"'..0x7F, ..])
}

impl Sign {
    fn is_in(&self, head: &[u8]) -> bool {
        match self {
            Start(starts) => starts.iter().any(|start| head.starts_with(start)),
            At(offset, mark) => head.get(*offset..).is_some_and(|rest| rest.starts_with(mark)),
            Test(test) => test(head),
        }
    }
}

/// A file that cannot be read, in two clauses.
pub(crate) struct Foreign {
    pub finding: String,
    pub advice: String,
}

impl Foreign {
    fn new(what: &str, remedy: &Remedy) -> Self {
        let advice = match remedy {
            Pipe(command) => format!("pipe in what it holds, as in `{command} | rngprobe run -`"),
            Load(function) => {
                format!("load it in Python with {function}, and save the numbers with numpy.save")
            }
            Other(advice) => (*advice).to_owned(),
        };
        Self { finding: format!("the input is {what}, which rngprobe cannot read"), advice }
    }

    /// Returns the kind of file that `head` begins, if it is one of those that cannot be read.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        let (_, what, remedy) = KINDS.iter().find(|(sign, ..)| sign.is_in(head))?;
        Some(Self::new(what, remedy))
    }

    /// Returns the kind of file that only its `extension` shows, since it has no signature.
    pub(crate) fn by_extension(extension: &str) -> Option<Self> {
        match extension {
            "br" => Some(Self::new("compressed with Brotli", &Pipe("brotli -dc FILE"))),
            _ => None,
        }
    }

    /// Returns the message that refuses the file.
    pub(crate) fn refusal(&self) -> String {
        format!("{}; {} (unpack=no tests the file's own bytes)", self.finding, self.advice)
    }
}
