//! A machine's source inside the user's program.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::{io, mem, ptr};

use rasm_plan::layout::Schema;
use rasm_semantics::Program;
use rasm_syntax::{Files, Limits, Sources, parse_machine_at};

use super::{ExternFunction, Reader, Writer};
use crate::native::{Precompiled, Prepared};
use crate::{Builder, Error, ErrorKind, Machine};

/// What all machines of one `rasm!` share.
pub struct Embedded {
    text: EmbeddedText,
    native: &'static Precompiled,
    checked: OnceLock<Result<Checked, Error>>,
}

type Checked = (Prepared, Arc<Sources>);

/// The text that the macro checked.
pub struct EmbeddedText {
    /// The name of the machine's type.
    pub machine: &'static str,
    /// The file that faults name.
    pub name: &'static str,
    /// The line of that file at which the text starts.
    pub first_line: u32,
    /// The machine.
    pub text: &'static str,
    /// What its `use`s are relative to.
    pub path: &'static str,
    /// Each path that a `use` came to when the macro ran, with the name of its file.
    pub resolved: &'static [(&'static str, &'static str)],
    /// The name and the text of each used file.
    pub files: &'static [(&'static str, &'static str)],
}

impl Embedded {
    /// A machine that is checked when it is first needed.
    pub const fn new(text: EmbeddedText, native: &'static Precompiled) -> Self {
        Self { text, native, checked: OnceLock::new() }
    }

    /// Makes a machine in its initial state. The builder's own functions replace `externs`.
    pub fn start(
        &'static self,
        mut builder: Builder,
        externs: &[ExternFunction],
    ) -> Result<Machine, Error> {
        let own = mem::take(&mut builder.externs);
        for &(name, call) in externs {
            builder = builder.sync_function(name, move |arguments| Ok(call(arguments)?));
        }
        builder.externs.extend(own);
        let (code, sources) = self.checked()?;
        let machine =
            builder.start_with(code.program.clone(), code.schema.clone(), sources.clone())?;
        Ok(self.linked(machine, code))
    }

    /// Takes a machine that was made otherwise, if it began with the same name and declarations.
    pub fn adopt(&'static self, machine: Machine) -> Result<Machine, Error> {
        let (code, _) = self.checked()?;
        if !has_source_of(&machine, &code.program) {
            let (ours, theirs) = (self.text.machine, machine.name().unwrap_or("without a name"));
            let message = format!("the machine {theirs} has another source than the type `{ours}`");
            return Err(Error::new(ErrorKind::OtherMachine, message));
        }
        Ok(self.linked(machine, code))
    }

    /// Reads `machine`, which must be of this source.
    #[inline]
    #[track_caller]
    pub fn reader<'a>(&self, machine: &'a Machine) -> Reader<'a> {
        if !machine.link.embedded.is_some_and(|own| ptr::eq(own, self)) {
            self.assert_source_of(machine);
        }
        Reader(machine)
    }

    /// Changes `machine`, which must be of this source.
    #[inline]
    #[track_caller]
    pub fn writer<'a>(&self, machine: &'a mut Machine) -> Writer<'a> {
        self.reader(machine);
        Writer(machine)
    }

    /// Through `DerefMut` a host can assign any machine, whose words would be misread.
    #[cold]
    #[track_caller]
    fn assert_source_of(&self, machine: &Machine) {
        let is_ours = self.checked().is_ok_and(|(code, _)| has_source_of(machine, &code.program));
        assert!(is_ours, "another machine was put in the place of a `{}`", self.text.machine);
    }

    fn linked(&'static self, mut machine: Machine, code: &'static Prepared) -> Machine {
        machine.link.embedded = Some(self);
        machine.engines.set_precompiled(code);
        machine
    }

    fn checked(&self) -> Result<&Checked, Error> {
        self.checked.get_or_init(|| self.text.check(self.native)).as_ref().map_err(Error::clone)
    }
}

fn has_source_of(machine: &Machine, first: &Program) -> bool {
    let (theirs, ours) = (&machine.program().statics, &first.statics);
    theirs.name == ours.name && theirs.source == ours.source
}

impl EmbeddedText {
    /// Does as the macro did, and so comes to the program that its code was made for.
    fn check(&self, code: &'static Precompiled) -> Result<Checked, Error> {
        let (mut sources, limits) = (Sources::default(), Limits::default());
        let root = sources.add_embedded(self.name, self.text, self.first_line);

        let program = parse_machine_at(&mut sources, root, self.path, &mut &*self, &limits)
            .and_then(|document| Program::new(document.name, &document.declarations, &limits));
        match program {
            Ok(program) => {
                let needs = (code.needs)(&program);
                let schema = Arc::new(Schema::of(&program));
                Ok((
                    Prepared { code, program: Arc::new(program), schema, needs },
                    Arc::new(sources),
                ))
            }
            Err(diagnostics) => Err(Error::rejected(diagnostics, Arc::new(sources))),
        }
    }
}

impl Files for &EmbeddedText {
    fn name(&mut self, path: &Path) -> String {
        let path = path.to_string_lossy();
        let known = self.resolved.iter().find(|(own, _)| *own == path);
        known.map_or(&*path, |&(_, name)| name).to_owned()
    }

    fn read(&mut self, name: &str) -> io::Result<String> {
        let file = self.files.iter().find(|(own, _)| *own == name);
        file.map(|&(_, text)| text.to_owned()).ok_or(io::ErrorKind::NotFound.into())
    }
}
