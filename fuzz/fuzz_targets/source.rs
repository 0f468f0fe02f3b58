//! Any bytes as a `.rasm` file: decoded, parsed, printed, checked and run.

#![no_main]

use std::hint::black_box;
use std::io;
use std::sync::Arc;

use rasm_fuzz::{builder, exercise, limits};
use rasm_semantics::Program;
use rasm_syntax::{Diagnostic, Document, Sources, decode, parse_machine, print_document};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    let mut sources = Sources::default();
    let checked = parse(&mut sources, &text).and_then(|document| {
        let printed = print_document(&document);
        let again = parse(&mut Sources::default(), &printed).map(|again| again.declarations);
        assert!(again.is_ok_and(|again| again == document.declarations), "misprinted:\n{printed}");
        Program::new(document.name, &document.declarations, &limits())
    });
    match checked.map(|program| builder().start(Arc::new(program), Arc::new(sources.clone()))) {
        Ok(Ok(mut machine)) => exercise(&mut machine, 3),
        Ok(Err(error)) => _ = black_box(error.render(false)),
        Err(diagnostics) => _ = black_box(sources.render(&diagnostics, false)),
    }
});

/// A `use` never reaches the file system: a short path names a file that uses another.
fn parse(sources: &mut Sources, text: &str) -> Result<Document, Vec<Diagnostic>> {
    let mut read = |path: &str| match path.len() {
        0..4 => Ok("const USED = 1 use \"last\"".to_owned()),
        4 => Ok(String::new()),
        _ => Err(io::ErrorKind::NotFound.into()),
    };
    let root = sources.add("fuzz.rasm", text);
    parse_machine(sources, root, &mut read, &limits())
}
