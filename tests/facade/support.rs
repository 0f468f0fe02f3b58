//! What several test modules need.

use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};

use rasm::{Error, ErrorKind, Fault, FaultKind, Machine};

pub fn machine(source: &str) -> Machine {
    Machine::from_source(source).unwrap()
}

/// How `term` prints in the current state.
pub fn shown(machine: &mut Machine, term: &str) -> String {
    machine.eval(term).unwrap().to_string()
}

/// All that a fault or a refusal must leave as it was.
pub fn fingerprint(machine: &Machine) -> impl PartialEq + Debug + use<> {
    let entries: Vec<_> = machine.entries().collect();
    (machine.steps(), machine.pgm().clone(), entries, machine.history().count())
}

#[track_caller]
pub fn assert_error<T>(result: Result<T, Error>, kind: ErrorKind, words: &str) {
    let Err(error) = result else { panic!("there was no error about `{words}`") };
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{:?}: {error}",
        error.kind()
    );
}

#[track_caller]
pub fn assert_fault<T>(result: Result<T, impl Into<Error>>, kind: FaultKind, words: &str) -> Fault {
    let Err(error) = result.map_err(Into::into) else {
        panic!("there was no fault about `{words}`")
    };
    let fault = error.fault().filter(|f| f.kind() == kind && f.message().contains(words));
    fault.unwrap_or_else(|| panic!("{error}")).clone()
}

/// An empty folder outside the source tree.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}
