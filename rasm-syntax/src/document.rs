//! A machine's text, with the files that it uses.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::Path;

use crate::parser::{File, parse_file, too_much_source};
use crate::{
    Diagnostic, Files, Label, Limits, SourceId, Sources, Span, Symbol, Tree, Value, deeper,
};

/// A parsed machine.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The name after `machine`.
    pub name: Option<Symbol>,
    /// The declarations in order, with those of a used file in place of its first `use`.
    pub declarations: Vec<Tree>,
    /// The doc comments of the machine, of its declarations and of variants, by name.
    pub docs: HashMap<Symbol, String>,
    /// The name and the text of each used file.
    pub files: Vec<(String, SourceId)>,
}

/// Parses the machine in `root`. Each used file is read once, by whatever paths it is named.
pub fn parse_machine(
    sources: &mut Sources,
    root: SourceId,
    files: &mut dyn Files,
    limits: &Limits,
) -> Result<Document, Vec<Diagnostic>> {
    let path = sources.name(root).unwrap_or_default().to_owned();
    parse_machine_at(sources, root, &path, files, limits)
}

/// Like [`parse_machine`], for a text whose `use`s are resolved as if it were the file `path`.
pub fn parse_machine_at(
    sources: &mut Sources,
    root: SourceId,
    path: &str,
    files: &mut dyn Files,
    limits: &Limits,
) -> Result<Document, Vec<Diagnostic>> {
    let path = files.name(Path::new(path));
    let mut loader = Loader {
        size: sources.text(root).map_or(0, str::len) as u64,
        sources,
        files,
        limits,
        open: Vec::new(),
        seen: HashSet::from([path.clone()]),
        document: Document::default(),
        errors: Vec::new(),
    };
    loader.include(path, root);
    if loader.errors.is_empty() { Ok(loader.document) } else { Err(loader.errors) }
}

/// The value that `pgm` starts with in a machine of these declarations. Without `main`, it skips.
pub fn pgm_of(declarations: &[Tree]) -> Tree {
    let pgm = [Tree::leaf(Label::Name, Symbol::from(Label::Pgm)), Tree::leaf(Label::Arity, 0)];
    let mut signature = vec![Tree::new(Label::Func, pgm)];
    let mut main = None;
    for function in declarations.iter().filter(|declaration| is_in_pgm(declaration)) {
        if is_rule(function, "main") {
            main = main.or(function.part(Label::Rule));
        } else {
            signature.push(function.clone());
        }
    }
    let main = main.cloned().unwrap_or_else(|| Tree::new(Label::Rule, [Tree::new(Label::Par, [])]));
    Tree::new(Label::Pgm, [Tree::new(Label::Signature, signature), main])
}

/// Whether a declaration becomes part of `pgm`.
pub(crate) fn is_in_pgm(declaration: &Tree) -> bool {
    declaration.form() == Some(Label::Func)
        && !matches!(declaration.kind(), Some("const" | "extern"))
        && !is_rule(declaration, "init")
}

fn is_rule(function: &Tree, name: &str) -> bool {
    function.kind() == Some("rule") && function.declared_name() == Some(&name.into())
}

struct Loader<'a> {
    sources: &'a mut Sources,
    files: &'a mut dyn Files,
    limits: &'a Limits,
    /// The bytes of all files so far.
    size: u64,
    /// The files being read, each used by the one before.
    open: Vec<String>,
    seen: HashSet<String>,
    document: Document,
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    fn include(&mut self, path: String, id: SourceId) {
        let (file, errors) = parse_file(self.sources, id, self.limits);
        let File { name, declarations, summary, docs } = file;
        self.errors.extend(errors);
        if self.open.is_empty() {
            self.document.docs.extend(name.clone().zip(summary));
            self.document.name = name;
        }
        self.document.docs.extend(docs);
        let folder = Path::new(&path).parent().unwrap_or(Path::new("")).to_owned();
        self.open.push(path);
        for declaration in declarations {
            if let Value::String(used) = declaration.value() {
                let used = self.files.name(&folder.join(used.as_str()));
                if let Err(error) = deeper(|| self.follow(used, declaration.span())) {
                    self.errors.push(error);
                }
            } else {
                self.document.declarations.push(declaration);
            }
        }
        self.open.pop();
    }

    /// Includes the file that the `use` at `span` names, unless it has been.
    fn follow(&mut self, path: String, span: Span) -> Result<(), Diagnostic> {
        if let Some(start) = self.open.iter().position(|open| *open == path) {
            let cycle = self.open[start..].join("` uses `");
            return Err(Diagnostic::new(
                span,
                format!("a cycle of `use`: `{cycle}` uses `{path}`"),
            ));
        }
        if self.errors.last().is_some_and(|last| last.is_limit) || !self.seen.insert(path.clone()) {
            return Ok(());
        }
        let text = self.files.read(&path).map_err(|error| Diagnostic {
            is_limit: error.kind() == io::ErrorKind::FileTooLarge,
            ..Diagnostic::new(span, format!("cannot read `{path}`: {error}"))
        })?;
        self.size += text.len() as u64;
        if self.size > self.limits.source_size {
            return Err(too_much_source(span, self.limits));
        }
        let id = self.sources.add(&path, &text);
        self.document.files.push((path.clone(), id));
        self.include(path, id);
        Ok(())
    }
}
