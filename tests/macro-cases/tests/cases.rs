//! Every case under `tests/cases`, through the macro.

#[expect(dead_code, reason = "the build script lists the cases")]
#[path = "../../facade/case.rs"]
mod case;

use rasm::{Error, Machine};

use case::{Case, Ending};

/// The line and the message of each error of a `rasm!`, whose `compile_error!` this replaces.
macro_rules! errors_of {
    ($($call:tt)*) => {{
        let mut errors = Vec::new();
        macro_rules! compile_error {
            ($message:literal) => {
                errors.push((line!(), $message));
            };
        }
        $($call)*
        errors
    }};
}

fn assert_passes(path: &str, mut made: Result<Machine, Error>) {
    if let Err(problem) = Case::read(path).check(made.as_mut().map_err(|error| &*error)) {
        panic!("{problem}");
    }
}

fn assert_refused(path: &str, errors: &[(u32, &str)]) {
    let Ending::Rejected { line, word } = Case::read(path).ending else {
        panic!("the case is not to be refused");
    };
    let is_expected =
        |(at, message): &(u32, &str)| at.to_string() == line && message.contains(&word);
    assert!(errors.iter().any(is_expected), "no `{word}` in line {line}: {errors:?}");
}

include!(concat!(env!("OUT_DIR"), "/tests.rs"));
