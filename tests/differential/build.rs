//! Writes generated machines as calls of `rasm!`, for the test that compiles them.

#[path = "src/generate/mod.rs"]
mod generate;

use std::path::Path;
use std::{env, fs};

/// The numbers of the machines, as `FIRST..END`. Each takes rustc a moment, so CI has only a few.
const VARIABLE: &str = "RASM_COMPILED_MACHINES";

fn main() {
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    let numbers = env::var(VARIABLE).unwrap_or_else(|_| "0..24".into());
    let ends =
        numbers.split_once("..").and_then(|(first, end)| first.parse().ok().zip(end.parse().ok()));
    let (first, end): (u64, u64) =
        ends.unwrap_or_else(|| panic!("{VARIABLE} must be like `0..100`"));
    let entry = |seed| {
        let source = generate::machine(seed);
        let make = "Generated::from_builder(builder).map(Machine::from)";
        format!("({seed}, |builder| {{ rasm::rasm! {{\n{source}}}\n{make} }}),\n")
    };
    let table = format!("&[\n{}]\n", (first..end).map(entry).collect::<String>());
    let folder = env::var("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&folder).join("compiled.rs"), table).expect("`OUT_DIR` can be written");
}
