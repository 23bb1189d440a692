//! What a copy of this process sends back: any number of messages, and last its result. Each is a
//! byte that says which it is, eight bytes of length, and the content.

#![cfg_attr(windows, allow(dead_code, reason = "Windows makes no copy"))]

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

const MESSAGE: u8 = 0;
const RESULT: u8 = 1;

/// The end at which a copy of this process writes to the original. Threads may share it.
#[derive(Clone)]
pub struct Outbox(Arc<Mutex<dyn Write + Send>>);

impl Outbox {
    pub(crate) fn new(writer: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(writer)))
    }

    fn write(&self, kind: u8, content: &[u8]) -> io::Result<()> {
        let mut writer = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        writer.write_all(&[&[kind][..], &(content.len() as u64).to_le_bytes()].concat())?;
        writer.write_all(content)
    }

    /// Sends a message, which the original receives whole while the work goes on.
    pub fn send(&self, message: &[u8]) -> io::Result<()> {
        self.write(MESSAGE, message)
    }

    pub(crate) fn send_result(&self, result: &[u8]) -> io::Result<()> {
        self.write(RESULT, result)
    }
}

#[derive(Default)]
pub(crate) struct Inbox {
    unfinished: Vec<u8>,
    pub messages: Vec<Vec<u8>>,
    pub result: Option<Vec<u8>>,
}

impl Inbox {
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        self.unfinished.extend(bytes);
        while let Some((&[kind, ref length @ ..], rest)) = self.unfinished.split_first_chunk::<9>()
            && let Some((content, later)) =
                rest.split_at_checked(u64::from_le_bytes(*length) as usize)
        {
            match kind {
                MESSAGE => self.messages.push(content.to_vec()),
                _ => self.result = Some(content.to_vec()),
            }
            self.unfinished = later.to_vec();
        }
    }

    pub(crate) fn is_within_message(&self) -> bool {
        !self.unfinished.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn messages_come_whole_however_they_are_cut() {
        let (mut reader, writer) = io::pipe().unwrap();
        let (outbox, mut bytes) = (Outbox::new(writer), Vec::new());
        [&b"one"[..], b""].into_iter().for_each(|message| outbox.send(message).unwrap());
        outbox.send_result(b"done").unwrap();
        drop(outbox);
        reader.read_to_end(&mut bytes).unwrap();
        for cut in 1..=bytes.len() {
            let mut inbox = Inbox::default();
            bytes.chunks(cut).for_each(|piece| inbox.add(piece));
            assert_eq!(inbox.messages, [&b"one"[..], b""]);
            assert_eq!(inbox.result.unwrap(), b"done");
        }
    }
}
