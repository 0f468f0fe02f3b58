//! A run that has something to do between its steps.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::time::{Duration, Instant};

use rasm::{Fault, Machine};
use rasm_cli::Assignment;
use rasm_cli::trace::{Recorder, Step};

use super::Options;
use super::inputs::Inputs;
use super::watch::{Format, Watch};
use crate::failure::NEGATIVE;
use crate::progress::Progress;
use crate::term::Term;
use crate::{Failure, files, interrupt, terminal};

pub struct Stepper<'a> {
    options: &'a Options,
    inputs: Option<Inputs>,
    until: Option<Term>,
    watch: Option<Watch>,
    trace: Option<(&'a Path, Recorder<BufWriter<File>>)>,
    progress: Progress,
    faults: u64,
}

impl<'a> Stepper<'a> {
    /// `None` if there is nothing to do between the steps.
    pub fn new(
        options: &'a Options,
        machine: &mut Machine,
        settings: Vec<Assignment>,
    ) -> Result<Option<Self>, Failure> {
        let Options { inputs, until, watch, trace, .. } = options;
        if inputs.is_none() && until.is_none() && watch.is_empty() && trace.is_none() {
            return Ok(None);
        }
        let until = until.as_deref().map(|text| Term::new(text, machine)).transpose()?;
        let format = if options.result.json { Format::Jsonl } else { Format::Table };
        let format = options.format.unwrap_or(format);
        let watch = (!watch.is_empty()).then(|| Watch::new(watch, format, machine)).transpose()?;
        let open = |path| Inputs::open(path, machine, options.decimal);
        let inputs = inputs.as_deref().map(open).transpose()?;
        // Last, so that a call that is refused leaves an older trace alone.
        let record = |path: &'a Path| {
            let start = |file| {
                Recorder::start(BufWriter::new(file), machine, options.start.seed(), settings)
            };
            let recorder = files::create(path).and_then(start);
            recorder.map(|recorder| (path, recorder)).map_err(|e| Failure::file("write", path, e))
        };
        let trace = trace.as_deref().map(record).transpose()?;
        Ok(Some(Self {
            options,
            inputs,
            until,
            watch,
            trace,
            progress: options.progress(),
            faults: 0,
        }))
    }

    pub fn run(mut self, machine: &mut Machine) -> Result<(), Failure> {
        let outcome = self.take_steps(machine);
        self.progress = Progress::hidden();
        if let Some((path, recorder)) = self.trace.take() {
            recorder.finish(machine).map_err(|error| Failure::file("write", path, error))?;
        }
        let flushed = self.flush();
        if let (Ok(false), Some(until)) = (&outcome, &self.until) {
            terminal::warning(format!("the run ended before `{}` was true", until.text()));
        }
        outcome.and(flushed)?;
        if self.faults > 0 {
            terminal::error(format!("{} faulted", terminal::counted(self.faults, "row")));
            return Err(Failure::Reported(NEGATIVE));
        }
        Ok(())
    }

    /// Says whether it stopped for `--until`.
    fn take_steps(&mut self, machine: &mut Machine) -> Result<bool, Failure> {
        const FLUSH_INTERVAL: Duration = Duration::from_millis(200);
        let Options { steps, keep_going, .. } = *self.options;
        let (mut tries, mut is_stable, mut flushed) = (0, false, Instant::now());
        loop {
            if self.until.as_mut().map_or(Ok(false), |until| until.holds(machine))? {
                return Ok(true);
            }
            if steps == Some(tries) || is_stable {
                return Ok(false);
            }
            let inputs = match self.inputs.as_mut().map(|i| i.next(&self.progress)).transpose()? {
                Some(None) if steps.is_none() => return Ok(false),
                row => row.flatten().unwrap_or_default(),
            };
            if interrupt::is_requested() {
                return Err(Failure::Interrupted);
            }
            match self.step(machine, inputs)? {
                Ok(is_unchanged) => {
                    is_stable = is_unchanged && self.ends_when_stable();
                    self.watch.iter_mut().try_for_each(|watch| watch.print_row(machine))?;
                }
                Err(fault) if keep_going && !fault.is_interrupt() => {
                    self.faults += 1;
                    self.flush()?;
                    self.progress.aside(|| _ = Failure::from(fault).report());
                }
                Err(fault) => return Err(fault.into()),
            }
            tries += 1;
            self.progress.show(tries);
            let has_output = self.watch.is_some() || self.trace.is_some();
            let is_live = self.inputs.as_ref().is_some_and(|inputs| inputs.is_live);
            if has_output && (is_live || flushed.elapsed() > FLUSH_INTERVAL) {
                self.flush()?;
                flushed = Instant::now();
            }
        }
    }

    fn ends_when_stable(&self) -> bool {
        self.options.steps.is_none() && self.inputs.is_none()
    }

    /// Tries a step, and says whether it is known to have changed nothing.
    fn step(
        &mut self,
        machine: &mut Machine,
        inputs: Vec<Assignment>,
    ) -> Result<Result<bool, Fault>, Failure> {
        inputs.iter().try_for_each(|input| input.apply(machine))?;
        let Some((path, recorder)) = &mut self.trace else {
            return Ok(match self.ends_when_stable() {
                true => machine.run_until_stable(1),
                false => machine.step().map(|()| false),
            });
        };
        let (step, outcome) = Step::take(machine, inputs);
        // An interrupt is none of the machine's doing, and a replay would not meet it.
        if !outcome.as_ref().is_err_and(Fault::is_interrupt) {
            recorder.record(&step).map_err(|error| Failure::file("write", path, error))?;
        }
        Ok(outcome.map(|()| step.updates.is_empty() && step.rewrite.is_none()))
    }

    fn flush(&mut self) -> Result<(), Failure> {
        if let Some((path, recorder)) = &mut self.trace {
            recorder.flush().map_err(|error| Failure::file("write", path, error))?;
        }
        Ok(self.watch.iter_mut().try_for_each(Watch::flush)?)
    }
}
