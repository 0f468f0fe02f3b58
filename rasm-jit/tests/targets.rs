//! Every case and workload compiles for processors that the tests do not run on.

use std::fs;
use std::path::{Path, PathBuf};

use rasm_jit::{ObjectLayout, Processor, Slots, cross_compile};
use rasm_plan::layout::Schema;
use rasm_plan::{Options, Pass, Plan};
use rasm_semantics::Program;
use rasm_syntax::{Disk, Limits, Sources, parse_machine};

const OBJECTS: ObjectLayout = ObjectLayout { size: 128, count: 0, address: 8, words: 16 };

#[test]
fn baseline_x86_64() {
    compile_all_for("x86_64-unknown-linux-musl");
}

#[test]
fn aarch64() {
    compile_all_for("aarch64-apple-darwin");
}

#[test]
fn riscv64() {
    compile_all_for("riscv64gc-unknown-linux-gnu");
}

fn compile_all_for(target: &str) {
    let processor = Processor::baseline(target.parse().unwrap(), true).unwrap();
    let mut options = Options::default();
    if !processor.has_vectors() {
        options = options.without(Pass::Vectorise);
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let paths = ["tests/cases", "benches/workloads"].map(|folder| machines(&root.join(folder)));
    let mut compiled = 0;
    for path in paths.concat() {
        // Some cases are about being refused.
        let Some(program) = program(&path) else { continue };
        let schema = Schema::of(&program);
        let mut slots = Slots::default();
        for unit in Plan::fresh(&program, &schema, options).units() {
            let bytes = cross_compile(&unit, &mut slots, OBJECTS, &processor);
            assert!(matches!(bytes, Ok(1..)), "{}: {bytes:?}", path.display());
        }
        compiled += 1;
    }
    assert!(compiled > 200, "only {compiled} machines were compiled");
}

fn program(path: &Path) -> Option<Program> {
    let limits = Limits::default();
    let mut sources = Sources::default();
    let root = sources.add(path.to_str()?, &fs::read_to_string(path).ok()?);
    let document = parse_machine(&mut sources, root, &mut Disk::new("", limits), &limits).ok()?;
    Program::new(document.name, &document.declarations, &limits).ok()
}

fn machines(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| machines(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|extension| extension == "rasm") => {
            vec![path.into()]
        }
        Err(_) => Vec::new(),
    }
}
