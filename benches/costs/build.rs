//! The time that cargo takes to build a large machine, in a user's crate.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::Outcome;
use crate::programs::with_rules;

const MAIN: &str = r#"
rasm::rasm!("machine.rasm");

fn main() {
    let mut machine = Generated::new().unwrap();
    machine.run(100).unwrap();
    assert_eq!(machine.stats().aot_steps, 100);
}
"#;

/// Builds a machine of one rule, which builds the dependencies, and then times larger ones.
pub fn many_rules() -> Outcome {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let package = Path::new(env!("CARGO_TARGET_TMPDIR")).join("many-rules");
    fs::create_dir_all(package.join("src"))?;
    fs::copy(library.join("Cargo.lock"), package.join("Cargo.lock"))?;
    let manifest = format!(
        "[package]\nname = \"many-rules\"\nedition = \"2024\"\n\
         [dependencies]\nrasm-lang = {{ path = {library:?} }}\n\
         [workspace]\n"
    );
    fs::write(package.join("Cargo.toml"), manifest)?;
    time_build(&package, 1)?;
    for rules in [100, 1000] {
        println!("  {rules} rules build in {:.1?}", time_build(&package, rules)?);
    }
    Ok(())
}

/// The machine is also run, to see that its steps are the macro's code.
fn time_build(package: &Path, rules: usize) -> Outcome<Duration> {
    fs::write(package.join("machine.rasm"), with_rules(rules))?;
    fs::write(package.join("src/main.rs"), MAIN)?;
    let start = Instant::now();
    cargo("build", package)?;
    let time = start.elapsed();
    cargo("run", package)?;
    Ok(time)
}

fn cargo(command: &str, package: &Path) -> Outcome {
    // In the benchmarks' own target directory, most dependencies are built already.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("..");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([command, "--release", "--offline", "--quiet", "--target-dir"]).arg(target);
    let status = cargo.current_dir(package).status()?;
    if status.success() { Ok(()) } else { Err(format!("`cargo {command}`: {status}").into()) }
}
