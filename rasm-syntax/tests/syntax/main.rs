//! Tests of the way between text and trees.

mod diagnostics;
mod encodings;
mod formatting;
mod generate;
mod layouts;
mod limits;
mod printing;
mod round_trip;
mod values;

use std::path::{Path, PathBuf};
use std::{fs, io};

use rasm_syntax::{Document, Limits, Sources, parse_machine};

/// The machine `text`, which may use `files`, or its errors as they are shown.
fn parse_with(text: &str, files: &[(&str, &str)], limits: &Limits) -> Result<Document, String> {
    let mut sources = Sources::default();
    let root = sources.add("test.rasm", text);
    let mut read = |path: &str| match files.iter().find(|(name, _)| Path::new(name) == path) {
        Some((_, text)) => Ok((*text).to_owned()),
        None => Err(io::ErrorKind::NotFound.into()),
    };
    parse_machine(&mut sources, root, &mut read, limits).map_err(|all| sources.render(&all, false))
}

fn parse(text: &str) -> Document {
    parse_with(text, &[], &Limits::default()).unwrap_or_else(|errors| panic!("{errors}\n\n{text}"))
}

/// The text of each case and workload that can be parsed on its own.
fn corpus() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut waiting = vec![root.join("tests/cases"), root.join("benches/workloads")];
    let mut texts = Vec::new();
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
            waiting.extend(entries.collect::<std::collections::BTreeSet<PathBuf>>());
        } else if path.extension().is_some_and(|extension| extension == "rasm") {
            texts.push(fs::read_to_string(path).unwrap());
        }
    }
    texts.retain(|text| {
        let may_fail = text.contains("// rejected:") || text.contains("use \"");
        !may_fail || parse_with(text, &[], &Limits::default()).is_ok()
    });
    assert!(texts.len() >= 50, "only {} machines were found", texts.len());
    texts
}
