//! Other batteries, the real ones, which are found at run time.
//!
//! Each piece of their work is done by a helper: another `rngprobe` process, which opens the source
//! and then calls TestU01 or feeds a program. So whatever crashes, only that piece is lost.

mod child;
mod dieharder;
mod feed;
mod kind;
mod piece;
mod practrand;
mod protocol;
mod retry;
mod smokerand;
mod supervisor;
mod testu01;
mod transcript;

pub(crate) use self::child::serve;
pub(crate) use self::kind::{Crush, PeerKind};
pub(crate) use self::piece::{Piece, Setting, joined, pieces};
pub(crate) use self::protocol::Opened;
pub(crate) use self::supervisor::{Watch, ensure_present, perform};
