//! Writes generated machines as calls of `rasm!`, for the test that compiles them.

#[allow(dead_code, unused_imports, reason = "only the sources are needed here")]
#[path = "src/generate/mod.rs"]
mod generate;

use std::ops::Range;
use std::path::Path;
use std::{env, fs};

/// The numbers of the machines, as `FIRST..END`, or several such with commas between. Each takes
/// rustc a moment, so CI has only a few of each family.
const VARIABLE: &str = "RASM_COMPILED_MACHINES";

fn main() {
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    let numbers = env::var(VARIABLE).unwrap_or_else(|_| "0..24,1000000..1000024".into());
    let seeds = numbers.split(',').flat_map(|text| {
        range(text).unwrap_or_else(|| panic!("{VARIABLE} must be like `0..100` or `0..9,20..29`"))
    });
    let entry = |seed| {
        let source = generate::machine(seed);
        let make = "Generated::from_builder(builder).map(Machine::from)";
        format!("({seed}, |builder| {{ rasm::rasm! {{\n{source}}}\n{make} }}),\n")
    };
    let table = format!("&[\n{}]\n", seeds.map(entry).collect::<String>());
    let folder = env::var("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&folder).join("compiled.rs"), table).expect("`OUT_DIR` can be written");
}

fn range(text: &str) -> Option<Range<u64>> {
    let (first, end) = text.split_once("..")?;
    Some(first.parse().ok()?..end.parse().ok()?)
}
