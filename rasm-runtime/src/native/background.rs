//! The thread that compiles in the background, and frees old programs, for all machines of a process.
//!
//! Starting a thread takes longer than a step may, so this one stays and waits for its next job.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{mem, process, thread};

use rasm_semantics::Program;

use super::process::ProcessWide;

type Job = Box<dyn FnOnce() + Send>;

struct Worker {
    jobs: Sender<Job>,
    /// The process that has the thread. The child of a `fork` needs one of its own.
    process: u32,
}

/// Starts the thread, unless it runs already.
pub(crate) fn start() {
    post(Box::new(|| ()));
}

/// Has the thread do `work`, unless the system refuses a thread.
pub(super) fn run<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<Receiver<T>> {
    let (sender, receiver) = mpsc::sync_channel(1);
    // Nobody may be waiting any more.
    post(Box::new(move || _ = sender.send(work()))).map(|()| receiver)
}

/// Frees a program there, if that takes longer than to wake the thread.
pub(crate) fn free(program: Arc<Program>) {
    const SMALL: u64 = 256;
    if program.pgm.extent().size > SMALL && Arc::strong_count(&program) == 1 {
        post(Box::new(move || drop(program)));
    }
}

fn post(job: Job) -> Option<()> {
    static WORKER: ProcessWide<Option<Worker>> = ProcessWide::new(None);
    let mut worker = WORKER.lock()?;
    let process = process::id();
    // Dropping the sender of a parent process might wait for a thread that is not there.
    mem::forget(worker.take_if(|own| own.process != process));
    if worker.is_none() {
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || queue.into_iter().for_each(|job| job());
        thread::Builder::new().name("rasm-jit".into()).spawn(serve).ok()?;
        *worker = Some(Worker { jobs, process });
    }
    let outcome = worker.as_ref()?.jobs.send(job);
    // A thread that has died is replaced at the next job.
    outcome.map_err(|_| *worker = None).ok()
}
