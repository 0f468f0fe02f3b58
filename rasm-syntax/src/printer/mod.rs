//! Prints trees as source.
//!
//! A tree that the parser made is parsed again as the same tree. Any other is parsed as one that
//! means the same. A part that fits no layout is printed as the splice `$(const(…))`.

mod binding;
mod constant;
mod declaration;
mod layout;
mod rule;
mod term;

use std::collections::HashSet;

use crate::document::is_in_pgm;
use crate::lexer::Keyword;
use crate::{Document, Label, Symbol, Tree, deeper};
use layout::{Layout, Mark};
use term::Place;

/// The source of a term.
pub fn print_term(term: &Tree) -> String {
    print(|p| p.term(term, Place::FREE))
}

/// The source of a rule. The members of a `par` stand one below the other.
pub fn print_rule(rule: &Tree) -> String {
    print(|p| p.rules(rule))
}

/// The source of a declaration.
pub fn print_declaration(declaration: &Tree) -> String {
    print(|p| p.declaration(declaration))
}

/// The source of a value of `pgm`: its functions, then `rule main`.
pub fn print_program(pgm: &Tree) -> String {
    print(|p| p.or_spliced(pgm, |p| p.program([], pgm)))
}

/// The source of a whole machine, without its comments.
pub fn print_document(document: &Document) -> String {
    print(|p| {
        p.heading(document.name.as_ref());
        p.declarations(&document.declarations);
    })
}

/// The source of the machine that began as `declarations`, now that its program is `pgm`.
pub fn print_machine(name: Option<&Symbol>, declarations: &[Tree], pgm: &Tree) -> String {
    print(|p| {
        p.heading(name);
        let fixed = declarations.iter().filter(|declaration| !is_in_pgm(declaration));
        p.or_spliced(pgm, |p| p.program(fixed, pgm));
    })
}

/// The source of whatever `tree` is by its label. One that is no code prints as a value.
pub fn print_any(tree: &Tree) -> String {
    print(|p| p.any(tree))
}

/// Like [`print_any`], but true only in its first `bytes` or so, and no slower for a larger tree.
pub(crate) fn print_start(tree: &Tree, bytes: usize) -> String {
    print(|p| {
        p.enough = Some(bytes);
        p.any(tree);
    })
}

fn print(form: impl FnOnce(&mut Printer)) -> String {
    let mut printer = Printer::default();
    form(&mut printer);
    printer.layout.finish()
}

/// What the printer of a form gives. `None`, before it writes anything, if the tree is not one.
type Printed = Option<()>;

#[derive(Default)]
struct Printer {
    layout: Layout,
    /// The length after which nothing more is wanted.
    enough: Option<usize>,
    /// The `drop`s around the current place that no `$` has left.
    drops: usize,
    /// The variables met so far, any of which may hide a variant.
    variables: HashSet<Symbol>,
}

impl Printer {
    fn any(&mut self, tree: &Tree) {
        self.code(tree).unwrap_or_else(|| self.tree_notation(tree));
    }

    fn code(&mut self, tree: &Tree) -> Printed {
        let ends_in_term = tree.children().last().and_then(Tree::form) == Some(Label::Term);
        match (tree.form()?, tree.children()) {
            (Label::Pgm, _) => self.program([], tree)?,
            (Label::Signature, functions) => self.declarations(without_pgm(functions)),
            (Label::Func, []) => self.callee(Name::of(tree, Label::Func)?),
            (Label::Func | Label::Enum | Label::Invariant | Label::Use, _) => {
                self.declaration_form(tree)?;
            }
            (Label::Term | Label::Bool | Label::Init, terms @ [_, ..]) => self.terms(terms),
            (Label::Type, [ty]) => self.ty(ty),
            (Label::Optional, [_]) => self.ty(tree),
            (Label::If | Label::Let, _) if ends_in_term => self.term_form(tree, Place::FREE)?,
            (Label::Rule, [_]) | (Label::Par, [_, ..]) => self.rules(tree),
            _ => self.rule_form(tree).or_else(|| self.term_form(tree, Place::FREE))?,
        }
        Some(())
    }

    /// Prints `tree` as `form`, or else as a splice that gives it.
    fn or_spliced(&mut self, tree: &Tree, form: impl FnOnce(&mut Self) -> Printed) {
        if !self.has_enough() && deeper(|| form(self)).is_none() {
            self.write("$(const(");
            self.tree_notation(tree);
            self.write("))");
        }
    }

    fn has_enough(&self) -> bool {
        self.enough.is_some_and(|enough| self.layout.len() > enough)
    }

    fn write(&mut self, text: &str) {
        self.layout.write(text);
    }

    /// A space, or a line break if the group does not fit its line.
    fn gap(&mut self) {
        self.layout.mark(Mark::Gap);
        self.write(" ");
    }

    fn line(&mut self) {
        self.layout.mark(Mark::Line);
    }

    fn group(&mut self, contents: impl FnOnce(&mut Self)) {
        self.layout.mark(Mark::Open);
        contents(self);
        self.layout.mark(Mark::Close);
    }

    fn indented(&mut self, contents: impl FnOnce(&mut Self)) {
        self.layout.mark(Mark::Indent);
        contents(self);
        self.layout.mark(Mark::Outdent);
    }

    /// `contents` after a space, or else indented on the next line.
    fn below(&mut self, contents: impl FnOnce(&mut Self)) {
        self.indented(|p| {
            p.gap();
            contents(p);
        });
    }

    /// `contents` between brackets, on lines of their own if they do not fit.
    fn bracketed(&mut self, open: &str, close: &str, contents: impl FnOnce(&mut Self)) {
        self.group(|p| {
            p.write(open);
            p.indented(|p| {
                p.layout.mark(Mark::Gap);
                p.group(contents);
            });
            p.layout.mark(Mark::Gap);
            p.write(close);
        });
    }

    /// Each of `items`, with commas between. `item` is told whether another follows.
    fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        gap: Mark,
        mut item: impl FnMut(&mut Self, T, bool),
    ) {
        let mut items = items.into_iter().peekable();
        while let Some(next) = items.next().filter(|_| !self.has_enough()) {
            let is_followed = items.peek().is_some();
            item(self, next, is_followed);
            if is_followed {
                self.write(",");
                self.layout.mark(gap);
                self.write(" ");
            }
        }
    }

    /// A name where a keyword would be misread.
    fn name(&mut self, name: &Symbol) {
        if name.as_str().and_then(Keyword::from_text).is_some() {
            self.write("r#");
        }
        self.word(name);
    }

    /// A name where a keyword is one too.
    fn word(&mut self, word: &Symbol) {
        let text = word.name();
        // The parser would normalise a word that is not in normal form.
        if word.is_word() && word.normalised() == *word {
            self.write(&text)
        } else {
            self.write(&format!("~{text:?}"))
        }
    }

    fn callee(&mut self, callee: Name) {
        match callee {
            Name::Written(name) => self.name(name),
            Name::Spliced(term) => self.splice(term),
        }
    }
}

/// The name of a function.
#[derive(Clone, Copy)]
enum Name<'t> {
    Written(&'t Symbol),
    Spliced(&'t Tree),
}

impl<'t> Name<'t> {
    /// The name in `label(#f)` or `label<splice<t>>`.
    fn of(tree: &'t Tree, label: Label) -> Option<Self> {
        let spliced = || tree.only(label)?.only(Label::Splice).map(Self::Spliced);
        tree.symbol_under(label).map(Self::Written).or_else(spliced)
    }

    fn is_among(self, names: &[&str]) -> bool {
        matches!(self, Self::Written(name) if names.contains(&&*name.name()))
    }
}

/// The functions of a signature that source declares.
fn without_pgm(functions: &[Tree]) -> impl Iterator<Item = &Tree> {
    functions.iter().filter(|f| f.declared_name().and_then(Symbol::as_label) != Some(Label::Pgm))
}
