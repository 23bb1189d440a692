//! Every wait of these tests has a deadline, so that a hang is a failure that names its command.

use std::io::Read;
use std::process::{Child, ChildStdin, Command, Output};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// Many times what the slowest command of these tests takes on a busy machine.
pub const DEADLINE: Duration = Duration::from_secs(600);

/// Fails unless `is_so` comes true within `limit`.
#[track_caller]
pub fn wait_until(what: &str, limit: Duration, mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < limit, "waited {limit:?} in vain for {what}");
        thread::sleep(Duration::from_millis(2));
    }
}

/// A program that has been started. Dropping this kills it, so a failed test leaves nothing running.
pub struct Running {
    child: Child,
    line: String,
    stdout: Pipe,
    stderr: Pipe,
}

impl Running {
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let line = format!("{command:?}");
        let mut child = match command.spawn() {
            Ok(child) => child,
            Err(error) => panic!("cannot start {line}: {error}"),
        };
        let stdout = Pipe::reading(child.stdout.take());
        let stderr = Pipe::reading(child.stderr.take());
        Self { child, line, stdout, stderr }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn take_stdin(&mut self) -> ChildStdin {
        self.child.stdin.take().unwrap()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits for the first whole line of its standard error.
    #[track_caller]
    pub fn first_message(&mut self, limit: Duration) -> String {
        let deadline = Instant::now() + limit;
        while !self.stderr.bytes.contains(&b'\n') {
            if let Err(cause) = self.stderr.read_more(deadline) {
                panic!("no message from {}: {cause}", self.line);
            }
        }
        String::from_utf8_lossy(&self.stderr.bytes).lines().next().unwrap().to_owned()
    }

    /// Fails unless the program ends, and closes its output, within `limit`.
    #[track_caller]
    pub fn wait(mut self, limit: Duration) -> Output {
        let deadline = Instant::now() + limit;
        let is_closed = self.stderr.read_to_end(deadline) && self.stdout.read_to_end(deadline);
        let said = String::from_utf8_lossy(&self.stderr.bytes);
        assert!(is_closed, "{} has not ended after {limit:?}. It said: {said}", self.line);
        let left = deadline.saturating_duration_since(Instant::now());
        wait_until(&format!("the end of {}", self.line), left, || self.has_ended());
        Output {
            status: self.child.wait().unwrap(),
            stdout: std::mem::take(&mut self.stdout.bytes),
            stderr: std::mem::take(&mut self.stderr.bytes),
        }
    }

    pub fn kill(self) {
        drop(self);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// An output of a program. A thread of its own reads it, because a read cannot have a deadline.
struct Pipe {
    chunks: Receiver<Vec<u8>>,
    bytes: Vec<u8>,
}

impl Pipe {
    /// An output that is not piped counts as empty.
    fn reading(pipe: Option<impl Read + Send + 'static>) -> Self {
        let (sender, chunks) = mpsc::channel();
        if let Some(mut pipe) = pipe {
            thread::spawn(move || {
                let mut buffer = [0; 1 << 16];
                while let Ok(count @ 1..) = pipe.read(&mut buffer) {
                    if sender.send(buffer[..count].to_vec()).is_err() {
                        break;
                    }
                }
            });
        }
        Self { chunks, bytes: Vec::new() }
    }

    fn read_more(&mut self, deadline: Instant) -> Result<(), RecvTimeoutError> {
        let chunk = self.chunks.recv_timeout(deadline.saturating_duration_since(Instant::now()))?;
        self.bytes.extend_from_slice(&chunk);
        Ok(())
    }

    /// False if the deadline came first.
    fn read_to_end(&mut self, deadline: Instant) -> bool {
        while Instant::now() < deadline {
            if self.read_more(deadline) == Err(RecvTimeoutError::Disconnected) {
                return true;
            }
        }
        false
    }
}
