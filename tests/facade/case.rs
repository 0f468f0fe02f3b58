//! Reads the cases under `tests/cases`, and holds a machine to one. It knows no engine, and no
//! other test module.
//!
//! A case is a machine with its expectations in comments:
//!
//! ```text
//! // steps: 3               the steps to try; a fault ends the run early
//! // eval: TERM => VALUE    what TERM prints in the final state
//! // fault: clash           the run ends in this fault
//! // rejected: LINE WORD    the machine is refused, with this line and word in the message
//! ```

use std::fs;
use std::path::{Path, PathBuf};

use rasm::{Error, ErrorKind, Machine};

/// A machine's file, and what is expected of it.
pub struct Case {
    pub path: PathBuf,
    pub steps: u64,
    pub ending: Ending,
    /// Terms, each with how it prints in the final state.
    pub evals: Vec<(String, String)>,
}

#[derive(PartialEq)]
pub enum Ending {
    Success,
    Fault(String),
    Rejected { line: String, word: String },
}

impl Case {
    /// Every case, in the order of their paths.
    pub fn all() -> Vec<Self> {
        let mut paths = Vec::new();
        find_machines(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"), &mut paths);
        assert!(!paths.is_empty(), "there are no cases");
        paths.sort();
        paths.into_iter().map(Self::read).collect()
    }

    /// The case in one file.
    pub fn read(path: impl Into<PathBuf>) -> Self {
        let mut case =
            Self { path: path.into(), steps: 1, ending: Ending::Success, evals: Vec::new() };
        let text = fs::read_to_string(&case.path).expect("a case is UTF-8");
        for line in text.lines() {
            match line.strip_prefix("// ").and_then(|comment| comment.split_once(": ")) {
                Some(("steps", steps)) => case.steps = steps.parse().expect("`steps: N`"),
                Some(("fault", kind)) => case.ending = Ending::Fault(kind.into()),
                Some(("rejected", place)) => {
                    let (line, word) = place.split_once(' ').expect("`rejected: LINE WORD`");
                    case.ending = Ending::Rejected { line: line.into(), word: word.into() };
                }
                Some(("eval", eval)) => {
                    let (term, value) = eval.rsplit_once(" => ").expect("`eval: TERM => VALUE`");
                    case.evals.push((term.into(), value.into()));
                }
                _ => {}
            }
        }
        case
    }

    /// Runs the machine that was `made` from this case, and says how it departs from the case.
    pub fn check(&self, made: Result<&mut Machine, &Error>) -> Result<(), String> {
        let machine = match made {
            Ok(machine) => machine,
            Err(error) => return self.check_ending(Some(error)),
        };
        self.check_ending(machine.run(self.steps).err().map(Error::from).as_ref())?;
        self.check_state(machine)
    }

    /// Says which term does not print as it should.
    pub fn check_state(&self, machine: &mut Machine) -> Result<(), String> {
        self.evals.iter().try_for_each(|(term, expected)| match machine.eval(term) {
            Ok(value) if value.to_string() == *expected => Ok(()),
            Ok(value) => Err(format!("{term} is {value}, not {expected}")),
            Err(error) => Err(format!("{term} has no value: {error}")),
        })
    }

    fn check_ending(&self, error: Option<&Error>) -> Result<(), String> {
        let Some(error) = error else {
            let is_expected = self.ending == Ending::Success;
            return if is_expected { Ok(()) } else { Err("it ran without an error".into()) };
        };
        let is_expected = match &self.ending {
            Ending::Success => false,
            Ending::Fault(kind) => error.fault().is_some_and(|f| f.kind().to_string() == *kind),
            Ending::Rejected { line, word } => {
                let file = self.path.file_name().unwrap_or_default().display();
                let report = error.to_string();
                error.kind() == ErrorKind::Rejected
                    && report.contains(&format!("{file}:{line}:"))
                    && report.contains(word)
            }
        };
        if is_expected { Ok(()) } else { Err(format!("it ended unexpectedly in {error}")) }
    }
}

/// Fails with every case for which `adapter` finds a problem.
pub fn check_all(adapter: impl Fn(&Case) -> Result<(), String>) {
    let problem = |case: &Case| Some(format!("{}: {}", case.path.display(), adapter(case).err()?));
    let problems: Vec<String> = Case::all().iter().filter_map(problem).collect();
    assert!(problems.is_empty(), "{} cases failed:\n\n{}", problems.len(), problems.join("\n\n"));
}

fn find_machines(folder: &Path, paths: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).expect("the cases can be listed") {
        let path = entry.expect("the cases can be listed").path();
        if path.is_dir() {
            find_machines(&path, paths);
        } else if path.extension().is_some_and(|extension| extension == "rasm") {
            paths.push(path);
        }
    }
}
