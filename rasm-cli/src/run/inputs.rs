//! `--inputs`

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rasm::Machine;
use rasm_cli::table::{Mark, Table};
use rasm_cli::{Assignment, Problem};

use crate::progress::Progress;
use crate::{Failure, interrupt, terminal};

/// A table, with the name by which messages call it.
pub struct Inputs {
    name: String,
    table: Table<Box<dyn Read>>,
    /// Whether the next row may be long in coming, and may even wait for the output of this one.
    pub is_live: bool,
}

impl Inputs {
    pub fn open(path: &Path, machine: &Machine, decimal: Option<Mark>) -> Result<Self, Failure> {
        let is_standard_input = path == Path::new("-");
        let is_live = is_standard_input || !path.is_file();
        let name = if is_standard_input { "<stdin>".into() } else { path.display().to_string() };
        let open = || File::open(path).map_err(|error| Failure::file("read", path, error));
        let reader: Box<dyn Read> = match (is_standard_input, is_live) {
            (true, _) => Box::new(Live::new(io::stdin())),
            (false, true) => Box::new(Live::new(open()?)),
            (false, false) => Box::new(open()?),
        };
        let table = Table::open(reader, machine, decimal).map_err(|p| refusal(&p, &name))?;
        Ok(Self { name, table, is_live })
    }

    /// The inputs of the next step, or `None` after the last row.
    pub fn next(&mut self, progress: &Progress) -> Result<Option<Vec<Assignment>>, Failure> {
        let row = self.table.next_row();
        for notice in self.table.take_notices() {
            progress.aside(|| terminal::note(notice.within(&self.name)));
        }
        Ok(row.map_err(|problem| refusal(&problem, &self.name))?.map(|row| row.inputs))
    }
}

fn refusal(problem: &Problem, name: &str) -> Failure {
    if interrupt::is_requested() {
        Failure::Interrupted
    } else {
        Failure::Refused(problem.within(name))
    }
}

/// Reads on a thread of its own, so that Ctrl-C ends the wait for a row.
struct Live {
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
}

impl Live {
    fn new(mut source: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = mpsc::sync_channel(1);
        thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let chunk = source.read(&mut buffer).map(|length| buffer[..length].to_vec());
                if chunk.as_ref().is_ok_and(Vec::is_empty) || sender.send(chunk).is_err() {
                    break;
                }
            }
        });
        Self { chunks, current: Cursor::default() }
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            match self.chunks.recv_timeout(Duration::from_millis(50)) {
                // Ctrl-C also ends the program that feeds the pipe, perhaps within a row.
                _ if interrupt::is_requested() => return Err(io::Error::other("interrupted")),
                Ok(chunk) => self.current = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.current.read(buffer)
    }
}
