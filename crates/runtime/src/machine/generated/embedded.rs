//! A machine's source inside the user's program.

use std::io;
use std::sync::{Arc, OnceLock};

use rasm_semantics::Program;
use rasm_syntax::{Limits, Sources, parse_machine_at};

use crate::native::Precompiled;
use crate::{Builder, Error, Machine};

/// What all machines of one `rasm!` share.
pub struct Embedded {
    text: EmbeddedText,
    native: fn() -> Option<&'static Precompiled>,
    checked: OnceLock<Result<Checked, Error>>,
}

type Checked = (Arc<Program>, Arc<Sources>);

/// The text that the macro checked.
pub struct EmbeddedText {
    /// The file that faults name.
    pub name: &'static str,
    /// The line of that file at which the text starts.
    pub first_line: u32,
    /// The machine.
    pub text: &'static str,
    /// What its `use`s are relative to.
    pub path: &'static str,
    /// The resolved path and the text of each used file.
    pub files: &'static [(&'static str, &'static str)],
}

impl Embedded {
    /// A machine that is checked when it is first needed.
    pub const fn new(text: EmbeddedText, native: fn() -> Option<&'static Precompiled>) -> Self {
        Self { text, native, checked: OnceLock::new() }
    }

    /// Makes a machine in its initial state.
    pub fn start(&'static self, builder: Builder) -> Result<Machine, Error> {
        let (program, sources) = self.checked()?;
        let mut machine = builder.start(program.clone(), sources.clone())?;
        machine.engines.set_precompiled((self.native)(), program);
        Ok(machine)
    }

    fn checked(&self) -> Result<&Checked, Error> {
        self.checked.get_or_init(|| self.text.check()).as_ref().map_err(Error::clone)
    }
}

impl EmbeddedText {
    /// Does as the macro did, and so comes to the program that its code was made for.
    fn check(&self) -> Result<Checked, Error> {
        let (mut sources, limits) = (Sources::default(), Limits::default());
        let root = sources.add_embedded(self.name, self.text, self.first_line);
        let mut read = |wanted: &str| {
            let file = self.files.iter().find(|(path, _)| *path == wanted);
            file.map(|&(_, text)| text.to_owned()).ok_or(io::ErrorKind::NotFound.into())
        };
        let program = parse_machine_at(&mut sources, root, self.path, &mut read, &limits)
            .and_then(|document| Program::new(document.name, &document.declarations, &limits));
        match program {
            Ok(program) => Ok((Arc::new(program), Arc::new(sources))),
            Err(diagnostics) => Err(Error::rejected(diagnostics, Arc::new(sources))),
        }
    }
}
