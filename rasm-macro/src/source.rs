//! Reads, parses and checks the machine that the macro is given.

use std::env;
use std::path::{Path, PathBuf};

use proc_macro::{Span, TokenStream};
use rasm_semantics::Program;
use rasm_syntax::{
    Diagnostic, Disk, Document, Label, Limits, SourceId, Sources, Tree, Value, parse_machine_at,
    read_source,
};

use crate::listing::Listing;
use crate::refusal::Refusal;

/// A checked machine, with all the text that it was made of.
pub(crate) struct Source {
    pub text: Text,
    pub document: Document,
    pub program: Program,
    /// The name of the machine.
    pub name: String,
}

/// The machine's own text, and that of the files it uses.
pub(crate) struct Text {
    pub sources: Sources,
    pub root: SourceId,
    pub first_line: u32,
    /// The machine's file, unless it stands in the macro.
    pub file: Option<String>,
    /// The folder of the user's `Cargo.toml`, which all paths start from.
    pub folder: PathBuf,
    /// Each path that a `use` came to, with the name of its file.
    pub resolved: Vec<(String, String)>,
    listing: Listing,
}

impl Source {
    pub fn load(input: TokenStream) -> Result<Self, Vec<Refusal>> {
        let limits = Limits::default();
        let mut text = Text::of(Listing::new(input)).map_err(|refusal| vec![refusal])?;
        let mut disk = Disk::new(&text.folder, limits);
        let path = text.file.as_deref().unwrap_or_default();
        let parsed = parse_machine_at(&mut text.sources, text.root, path, &mut disk, &limits);
        text.resolved = disk.into_resolved();
        let refusals =
            |all: Vec<Diagnostic>| all.iter().map(|d| text.refusal(d)).collect::<Vec<_>>();
        let document = parsed.map_err(refusals)?;
        let program = Program::new(document.name.clone(), &document.declarations, &limits)
            .map_err(refusals)?;
        let name = document.name.as_ref().map(|name| name.name().into_owned());
        let Some(name) = name.or_else(|| text.file.as_deref().map(name_after_file)) else {
            let message = "a machine in `rasm!` needs a name\nhelp: begin with `machine Name`";
            return Err(vec![Refusal::at(text.listing.spans(0..0).0, message)]);
        };
        Ok(Self { text, document, program, name })
    }

    /// The place in the user's Rust file to blame for `tree`.
    pub fn span_of(&self, tree: &Tree) -> proc_macro2::Span {
        self.text.spans(tree.span()).map_or_else(Span::call_site, |(first, _)| first).into()
    }
}

impl Text {
    /// The text of `listing`, or that of the file it names if it is one string.
    fn of(listing: Listing) -> Result<Self, Refusal> {
        let folder = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
        let folder = std::path::absolute(folder.join(".")).unwrap_or(folder);
        let (file, mut sources) = (string_in(&listing), Sources::default());
        let first_line = if file.is_some() { 1 } else { listing.first_line as u32 };
        let root = match &file {
            None => sources.add_embedded(&listing.spans(0..0).0.file(), &listing.text, first_line),
            Some(path) => {
                let text =
                    read_source(&folder.join(path), &Limits::default()).map_err(|error| {
                        let help = "help: the path is relative to the folder of `Cargo.toml`";
                        let message = format!("cannot read `{path}`: {error}\n{help}");
                        Refusal::at(listing.spans(0..0).0, message)
                    })?;
                sources.add(path, &text)
            }
        };
        Ok(Self { sources, root, first_line, file, folder, resolved: Vec::new(), listing })
    }

    /// The user's first and last token in `span`, unless that is in a file.
    fn spans(&self, span: rasm_syntax::Span) -> Option<(Span, Span)> {
        let is_listed = self.file.is_none() && span.source == self.root;
        is_listed.then(|| self.listing.spans(span.start as usize..span.end as usize))
    }

    /// rustc can only point at tokens, so an error in a file brings its own excerpt.
    fn refusal(&self, diagnostic: &Diagnostic) -> Refusal {
        let Some((first, last)) = self.spans(diagnostic.span) else {
            let report = self.sources.render(std::slice::from_ref(diagnostic), false);
            return Refusal::at(self.listing.spans(0..0).0, report.trim_start_matches("error: "));
        };
        let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}"));
        Refusal { first, last, message: diagnostic.message.clone() + &help.unwrap_or_default() }
    }
}

fn string_in(listing: &Listing) -> Option<String> {
    let term = Tree::parse_term(listing.text.trim_end_matches(',')).ok()?;
    match term.value() {
        Value::String(text) if term.form() == Some(Label::Const) => Some(text.as_str().to_owned()),
        _ => None,
    }
}

/// `HeatPump`, for `specs/heat_pump.rasm`.
fn name_after_file(path: &str) -> String {
    let stem = Path::new(path).file_stem().unwrap_or_default().to_string_lossy();
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    stem.split(|c: char| !c.is_alphanumeric()).map(capitalised).collect()
}
