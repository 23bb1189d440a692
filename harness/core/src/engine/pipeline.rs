//! From a source to many tests, with no thread waiting for another between looks.

use std::time::Instant;

use rngprobe_base::os::clock::Deadline;
use rngprobe_sources::Stream;

use super::block::BlockPool;
use super::block_queue::BlockQueue;
use super::consumer::Consumer;
use super::extra_readers::{ExtraReaders, Reopen};
use super::findings::Findings;
use super::read_state::ReadState;
use super::reader::{Halt, Reader};
use super::running_test::RunningTest;
use super::spare_threads::{Helpers, SpareThreads};
use super::team::Team;

/// What a run may use beyond its one stream and its own threads, and what its source is.
#[derive(Clone, Copy, Default)]
pub(super) struct Extras<'a> {
    pub reopen: Option<Reopen<'a>>,
    pub spare: Option<SpareThreads<'a>>,
    pub is_plugin: bool,
}

/// The stream of one run, with the threads and the blocks that take it to the tests.
pub(super) struct Pipeline<'a> {
    pub reader: Reader<&'a mut dyn Stream>,
    pub place: ReadState,
    extra_readers: ExtraReaders<'a>,
    helpers: Helpers<'a>,
    blocks: BlockPool,
}

impl<'a> Pipeline<'a> {
    /// Sets up the reading of a `stream` that has already got to `place`.
    pub(super) fn new(
        stream: &'a mut dyn Stream,
        place: ReadState,
        deadline: Deadline,
        extras: Extras<'a>,
    ) -> Self {
        Self {
            extra_readers: ExtraReaders::new(extras.reopen, stream.resolution(), deadline),
            reader: Reader::new(stream, place.position, deadline),
            place,
            helpers: Helpers::new(extras.spare),
            blocks: BlockPool::default(),
        }
    }

    /// Reads towards position `end`, and returns once the tests have had all that was read. It
    /// stops sooner at a halt, at `pause`, or to take on another thread.
    pub(super) fn advance(
        &mut self,
        findings: &mut Findings,
        end: u64,
        pause: Option<Instant>,
        on_block: &(dyn Fn(u64) + Sync),
    ) -> Option<Halt> {
        let Self { reader, place, extra_readers, helpers, blocks } = self;
        let inputs = findings.running_tests.iter_mut().flat_map(RunningTest::inputs);
        let consumers: Vec<_> = inputs.chain(findings.events.input()).map(Consumer::new).collect();
        if helpers.count() > 0 {
            extra_readers.prepare(place);
        }
        blocks.size_for(1 + helpers.count());
        let queue = BlockQueue::new(&consumers, place, blocks, end);
        let team = Team::new(&consumers, queue, extra_readers, helpers.count(), on_block);

        let is_paused = || pause.is_some_and(|pause| Instant::now() >= pause);
        let mut wants_another = false;
        helpers.scope(|scope| {
            team.lead(reader, scope, |lacks_helpers| {
                if lacks_helpers && helpers.can_grow() {
                    wants_another = true;
                }
                wants_another || is_paused()
            });
        });
        let halt = team.into_halt();
        extra_readers.report_to(reader.stream);
        if wants_another {
            helpers.grow();
        }
        if halt.is_none() && is_paused() { Some(Halt::Paused) } else { halt }
    }
}
