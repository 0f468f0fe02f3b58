//! Runs part of a `forall` on several threads.
//!
//! A first slice is timed on this thread. Only if the rest will take long, and has few updates for
//! its work, is it cut into slices, which a pool helps with. The clock decides who evaluates,
//! never what comes out.

use std::iter;
use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rasm_plan::ir::Register;
use rasm_semantics::{Cause, FaultKind, FunctionId, Session};

use crate::heap::Heap;
use crate::native::Frame;
use crate::native::threads::{Pool, cores};
use crate::store::Tables;

/// The nanoseconds of work below which waking threads costs more than it saves.
const SHORTEST: u128 = 100_000;
/// The nanoseconds of work that one recorded word has to come with.
const LEAST_PER_WORD: u128 = 12;
/// The first slice is this share of the range.
const PROBE_SHARE: i64 = 64;
const SLICES_PER_THREAD: usize = 16;
/// Long slices are a multiple of this, or a vector loop would end each with scalar trips.
const SLICE_ALIGNMENT: i64 = 16;
const MOST_THREADS: usize = 256;
/// The most words that one thread records for one slice, and about the most of all together.
const MOST_WORDS: usize = 1 << 24;
/// How often a loop that did not pay runs before it is offered again.
const PAUSE: i64 = 1000;

/// One call of [`spread`].
struct Job<'a> {
    tables: &'a Tables,
    heap: &'a Heap,
    parent: &'a Frame,
    unit: FunctionId,
    routine: usize,
    arguments: &'a [i64],
}

/// What one thread works with. It has no heap of its own, and may not use that of the machine.
struct Worker {
    frame: Frame,
    heap: Heap,
}

/// What came of one slice.
struct Slice {
    end: i64,
    work: u64,
    /// The recorded words, or else why the code stopped, if it said.
    outcome: Result<Vec<i64>, Option<Box<Cause>>>,
}

#[expect(clippy::too_many_arguments, reason = "three are the parts of the machine")]
pub(in crate::native) fn spread(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    unit: FunctionId,
    routine: usize,
    countdown: usize,
    [from, to]: [i64; 2],
    arguments: &[i64],
) -> Option<[i64; 2]> {
    frame.start_meter();
    let threads = if frame.threads == 0 { cores() } else { frame.threads }.min(MOST_THREADS);
    let job = Job { tables, heap, parent: frame, unit, routine, arguments };
    let count = to.saturating_sub(from);
    let slices = if threads > 1 && count > 1 { job.run(from, count, threads) } else { Vec::new() };
    let has_paid = slices.len() > 1 || frame.options.eager;
    frame.registers[Register::Countdowns as usize + countdown] = if has_paid { 0 } else { PAUSE };
    frame.recorded.clear();
    let mut reached = from;
    for Slice { end, work, outcome } in slices {
        // The caller goes on from the slice that stopped, and so comes to its fault in order.
        let words = match outcome {
            Ok(words) => words,
            Err(Some(cause)) if cause.kind == FaultKind::Limit => return frame.or_stop(Err(cause)),
            Err(_) => break,
        };
        let outcome = frame.session.meter.work(work);
        frame.or_stop(outcome)?;
        frame.recorded.extend(words);
        reached = end;
    }
    Some([frame.recorded.len() as i64, reached])
}

impl Job<'_> {
    /// The slices that were run, in order and without a gap.
    fn run(&self, from: i64, count: i64, threads: usize) -> Vec<Slice> {
        let (probed, started) = ((count / PROBE_SHARE).clamp(1, 1 << 16), Instant::now());
        let mut worker = self.worker();
        let probe = self.slice(&mut worker, from..from + probed);
        let (elapsed, Ok(words)) =
            (started.elapsed().as_nanos(), probe.outcome.as_ref().map(Vec::len))
        else {
            return vec![probe];
        };
        // As many as can be recorded and paid for, judging by the first.
        let affordable = self.parent.session.meter.work_left() / probe.work.max(1);
        let most =
            ((MOST_WORDS / words.max(1)) as u64).min(affordable).saturating_mul(probed as u64);
        let rest = (count - probed).min(most.try_into().unwrap_or(i64::MAX));
        let pays = elapsed * rest as u128 / probed as u128 >= SHORTEST
            && elapsed >= words as u128 * LEAST_PER_WORD;
        let Some(pool) =
            (pays || self.parent.options.eager).then(|| Pool::of(threads - 1)).flatten()
        else {
            return vec![probe];
        };

        let pieces = rest.min((threads * SLICES_PER_THREAD) as i64);
        let is_long = rest >= pieces * SLICE_ALIGNMENT;
        let border = |piece: i64| {
            let offset = (i128::from(rest) * i128::from(piece) / i128::from(pieces)) as i64;
            let excess = if is_long && piece < pieces { offset % SLICE_ALIGNMENT } else { 0 };
            from + probed + offset - excess
        };
        let (next, done) = (AtomicI64::new(0), Mutex::new(vec![probe]));
        let work = |mut worker: Worker| {
            // Pieces are taken in order, so all before one that stops are finished.
            let claims = iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for piece in claims.take_while(|&piece| piece < pieces) {
                let slice = self.slice(&mut worker, border(piece)..border(piece + 1));
                if slice.outcome.is_err() {
                    next.store(pieces, Ordering::Relaxed);
                }
                done.lock().unwrap_or_else(PoisonError::into_inner).push(slice);
            }
        };
        pool.run_with_help(|| work(worker), &|| work(self.worker()));
        let mut slices = done.into_inner().unwrap_or_else(PoisonError::into_inner);
        slices.sort_unstable_by_key(|slice| slice.end);
        slices
    }

    /// A worker with the same constants and limits.
    fn worker(&self) -> Worker {
        let meter = &self.parent.session.meter;
        let mut session = Session::new(meter.limits);
        session.meter.interrupt = meter.interrupt.clone();
        let mut frame = Frame::new(self.parent.program.clone(), session);
        frame.threads = 1;
        frame.options = self.parent.options;
        frame.constants.clone_from(&self.parent.constants);
        Worker { frame, heap: Heap::detached(self.heap.numbering.clone()) }
    }

    fn slice(&self, Worker { frame, heap }: &mut Worker, indexes: Range<i64>) -> Slice {
        frame.reset();
        frame[Register::Depth] = self.parent[Register::Depth];
        frame.find_stack_limit();
        let arguments = [&[indexes.start, indexes.end], self.arguments].concat();
        let code = self.parent.code.as_ref();
        let result = code.and_then(|code| {
            code.call(self.unit, self.routine, &arguments, self.tables, heap, frame)
        });
        let outcome = result
            .map(|()| std::mem::take(&mut frame.recorded))
            .ok_or_else(|| frame.take_failure());
        Slice { end: indexes.end, work: frame.work_done(), outcome }
    }
}

#[inline]
pub(in crate::native) fn record(frame: &mut Frame, update: &[i64]) -> Option<()> {
    frame.recorded.extend_from_slice(update);
    (frame.recorded.len() <= MOST_WORDS).then_some(())
}
