//! The project's cases: machines with their expectations in comments.

use std::fs;
use std::path::Path;

use rasm_syntax::Limits;

use crate::machine::Machine;

#[test]
fn core() {
    run_folder("core");
}

#[test]
fn full() {
    run_folder("full");
}

#[test]
fn edges() {
    run_folder("edges");
}

/// The name and the text of each case in `folder`, by name.
pub fn read_folder(folder: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases").join(folder);
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    let mut cases: Vec<_> = fs::read_dir(folder).unwrap().map(Result::unwrap).map(read).collect();
    assert!(!cases.is_empty());
    cases.sort();
    cases
}

fn run_folder(folder: &str) {
    let problem =
        |(name, text): &(String, String)| Some(format!("{name}: {}", run(name, text).err()?));
    let problems: Vec<String> = read_folder(folder).iter().filter_map(problem).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

fn run(name: &str, text: &str) -> Result<(), String> {
    let header = |key: &'static str| {
        text.lines().filter_map(move |line| line.strip_prefix("// ")?.strip_prefix(key))
    };
    let loaded = Machine::load(name, text, Limits::default());
    if let Some((line, word)) = header("rejected: ").find_map(|rest| rest.split_once(' ')) {
        let error = loaded.err().ok_or("it is accepted")?;
        let is_expected = error.contains(&format!("{name}:{line}:")) && error.contains(word);
        return if is_expected { Ok(()) } else { Err(error) };
    }
    let mut machine = loaded?;
    let fault =
        machine.run(header("steps: ").next().map_or(1, |steps| steps.parse().unwrap())).err();
    let expected = header("fault: ").next();
    if fault.as_ref().map(|cause| cause.kind.to_string()).as_deref() != expected {
        let found = fault.map(|cause| (cause.kind, cause.message));
        return Err(format!("the fault is {found:?}, not {expected:?}"));
    }
    for (term, expected) in header("eval: ").map(|rest| rest.rsplit_once(" => ").unwrap()) {
        let found = machine.eval(term)?;
        if found != expected {
            return Err(format!("{term} is {found}, not {expected}"));
        }
    }
    Ok(())
}
