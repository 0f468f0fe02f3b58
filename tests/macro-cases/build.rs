//! Writes a test for each case, with the case's text inside `rasm! { … }` on its own lines.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = |variable| PathBuf::from(env::var_os(variable).expect("cargo sets it"));
    let (cases, out) = (folder("CARGO_MANIFEST_DIR").join("../cases"), folder("OUT_DIR"));
    println!("cargo::rerun-if-changed={}", cases.display());
    let mut tests = String::new();
    for path in machines_in(&cases)? {
        let place = path.strip_prefix(&cases).unwrap_or(&path).with_extension("");
        let test = place.to_string_lossy().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let file = out.join(format!("{test}.rs"));
        fs::write(&file, test_of(&test, &path, &fs::read_to_string(&path)?))?;
        _ = writeln!(tests, "include!({file:?});");
    }
    fs::write(out.join("tests.rs"), tests)
}

fn test_of(test: &str, path: &Path, text: &str) -> String {
    let starting = |start| text.lines().find_map(|line| line.strip_prefix(start));
    let name = starting("machine ").and_then(|rest| rest.split([' ', ';']).next());
    let machine = match name {
        // Its `use`s are relative to its own file.
        _ if starting("use ").is_some() => format!("{path:?}"),
        Some(_) => text.to_owned(),
        None => format!("machine Unnamed {text}"),
    };
    let (call, name) = (format!("rasm::rasm! {{ {machine}\n}}"), name.unwrap_or("Unnamed"));
    let body = match starting("// rejected: ") {
        Some(_) => format!("assert_refused({path:?}, &errors_of! {{ {call} }});"),
        None => format!("{call} assert_passes({path:?}, {name}::new().map(Into::into));"),
    };
    format!("#[test] fn {test}() {{ {body} }}\n")
}

/// The machines in or below `folder`, in order. A packaged copy of this crate has none.
fn machines_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut machines = Vec::new();
    if folder.is_dir() {
        for entry in fs::read_dir(folder)? {
            machines.extend(machines_in(&entry?.path())?);
        }
    } else if folder.extension().is_some_and(|extension| extension == "rasm") {
        machines.push(folder.to_owned());
    }
    machines.sort();
    Ok(machines)
}
