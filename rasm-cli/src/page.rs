//! `rasm report`

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use rasm_cli::report::{Run, write_page};
use rasm_runtime::output::replace_file;

use crate::files::Protected;
use crate::{Failure, limits, replay};

#[derive(clap::Args)]
pub struct Options {
    /// What `rasm run --trace` wrote
    trace: PathBuf,
    /// The page to write; `-` is standard output [default: the trace's name, with `.html`]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Start with the state after this step
    #[arg(long, value_name = "STEP", value_parser = limits::count)]
    from: Option<u64>,
    /// End with this step
    #[arg(long, value_name = "STEP", value_parser = limits::count)]
    to: Option<u64>,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let output = options.output.clone().unwrap_or_else(|| options.trace.with_extension("html"));
    if output != Path::new("-") {
        let mut protected = Protected::default();
        protected.add(&options.trace);
        protected.check(&output)?;
    }
    let steps = options.from.unwrap_or(0)..=options.to.unwrap_or(u64::MAX);
    let (mut trace, origin) = replay::open(&options.trace, &Default::default())?;
    let run = Run::read(&mut trace, &origin, steps);
    let run = run.map_err(|problem| Failure::Refused(problem.within(options.trace.display())))?;
    replay::warn_if_cut_short(&trace, &options.trace);
    if output == Path::new("-") {
        return Ok(write_page(&run, BufWriter::new(io::stdout().lock()))?);
    }
    let written = replace_file(&output, |file| write_page(&run, BufWriter::new(file)));
    written.map_err(|error| Failure::file("write", &output, error))
}
