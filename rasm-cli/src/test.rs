//! `rasm test`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anstyle::AnsiColor;
use rasm_asmeta::{FailureKind, Scenario};

use crate::failure::{NEGATIVE, REFUSED};
use crate::start::Engines;
use crate::{Failure, files, limits, load, terminal};

#[derive(clap::Args)]
pub struct Options {
    /// Scenarios, or folders to search for `.avalla` files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fail a `step until` that has not come to its goal after this many steps
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = limits::count)]
    max_until: u64,
    #[command(flatten)]
    engines: Engines,
    #[command(flatten)]
    settings: load::Settings,
}

/// A scenario that did not pass.
struct Report<'a> {
    path: &'a Path,
    text: String,
    status: u8,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let mut paths = Vec::new();
    options.paths.iter().try_for_each(|path| files::search(path, "avalla", &mut paths))?;
    if paths.is_empty() {
        return Err(Failure::Refused("there is no `.avalla` file to run".into()));
    }
    let (started, mut reports) = (Instant::now(), Vec::new());
    let mut out = anstream::stdout();
    // The status is the verdict, so the scenarios go on even if nobody reads about them.
    let mut written = writeln!(out, "running {}", terminal::counted(paths.len() as u64, "test"));
    for path in &paths {
        written = written.and(write!(out, "test {} ... ", path.display())).and(out.flush());
        let report = options.test(path).err();
        written = written.and(writeln!(out, "{}", verdict(report.is_none())));
        reports.extend(report);
    }
    written = written.and(summarise(&mut out, &reports, paths.len(), started));
    match reports.iter().map(|report| report.status).max() {
        Some(status) => Err(Failure::Reported(status)),
        None => Ok(written?),
    }
}

impl Options {
    fn test<'a>(&self, path: &'a Path) -> Result<(), Report<'a>> {
        let scenario = Scenario::from_file(path, &self.settings.limits())
            .map_err(|refusal| Report { path, text: refusal.render(true), status: REFUSED })?;
        let builder = self.settings.builder();
        let outcome = scenario.run(builder, |machine| self.engines.apply(machine), self.max_until);
        outcome.map(drop).map_err(|failure| {
            let notices = scenario.notices().iter().map(|notice| format!("\n{notice}"));
            let mut text = failure.render(true) + &notices.collect::<String>();
            if failure.kind() == FailureKind::Unreached {
                text += "\nhelp: to allow more steps, pass `--max-until`";
            }
            let status = if failure.kind() == FailureKind::Refused { REFUSED } else { NEGATIVE };
            Report { path, text, status }
        })
    }
}

fn summarise(
    out: &mut impl Write,
    reports: &[Report],
    count: usize,
    started: Instant,
) -> io::Result<()> {
    if !reports.is_empty() {
        writeln!(out, "\nfailures:")?;
        for Report { path, text, .. } in reports {
            writeln!(out, "\n---- {} ----\n{text}", path.display())?;
        }
        writeln!(out, "\nfailures:")?;
        reports.iter().try_for_each(|report| writeln!(out, "    {}", report.path.display()))?;
    }
    let (failed, seconds) = (reports.len(), started.elapsed().as_secs_f64());
    let (verdict, passed) = (verdict(failed == 0), count - failed);
    writeln!(
        out,
        "\ntest result: {verdict}. {passed} passed; {failed} failed; finished in {seconds:.2}s"
    )
}

fn verdict(has_passed: bool) -> String {
    let (colour, word) =
        if has_passed { (AnsiColor::Green, "ok") } else { (AnsiColor::Red, "FAILED") };
    let style = colour.on_default();
    format!("{style}{word}{style:#}")
}
