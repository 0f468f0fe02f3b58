//! The variables of nested rules and of their callees all end up in one comprehension. Those that
//! would hide something there get new names.

use std::collections::BTreeMap;
use std::mem;

use hashbrown::HashSet;
use indexmap::IndexSet;
use rasm_syntax::{Label, Symbol, Tree, Value, deeper};

use crate::build::{let_in, name};
use crate::raise::layout::symbol_in;
use crate::raise::{has_bindings, is_background};
use crate::{Meter, Outcome, Program};

/// For each name, what the variables that have it are called in the comprehension, innermost last.
pub(super) type Visible = BTreeMap<Symbol, Vec<Symbol>>;

pub(super) struct Scope<'a> {
    program: &'a Program,
    visible: Visible,
    /// The variables of the comprehension so far, those of callers included.
    flattened: IndexSet<Symbol>,
    /// The names that were used where they are no variable.
    free: HashSet<Symbol>,
    /// Every name in the rules so far.
    written: HashSet<Symbol>,
}

impl<'a> Scope<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (visible, flattened, free, written) = Default::default();
        Self { program, visible, flattened, free, written }
    }

    /// Starts on a rule that sees none of the variables so far.
    pub fn enter(&mut self, rule: &Tree) -> Visible {
        self.written.extend(rule.descendants().filter_map(name_at).cloned());
        mem::take(&mut self.visible)
    }

    pub fn leave(&mut self, outer: Visible) {
        self.visible = outer;
    }

    /// Brings a variable into scope, and gives its name in the comprehension.
    pub fn bind(&mut self, variable: &Symbol) -> Symbol {
        let hides = self.is_taken(variable) || self.free.contains(variable);
        let own = if hides { self.fresh(&variable.name()) } else { variable.clone() };
        self.visible.entry(variable.clone()).or_default().push(own.clone());
        self.flattened.insert(own.clone());
        own
    }

    /// Ends the scope of the innermost variable.
    pub fn release(&mut self, variable: &Symbol) {
        self.visible.get_mut(variable).and_then(Vec::pop);
        self.flattened.pop();
    }

    /// A name that hides nothing, and that nothing hides.
    pub fn fresh(&self, stem: &str) -> Symbol {
        let mut number = self.depth();
        loop {
            let candidate = Symbol::new(&format!("{stem}_{number}"));
            if !self.is_taken(&candidate) && !self.written.contains(&candidate) {
                return candidate;
            }
            number += 1;
        }
    }

    fn is_taken(&self, name: &Symbol) -> bool {
        self.flattened.contains(name)
            || self.program.names.contains_key(name)
            || self.program.statics.enum_names.contains_key(name)
            || is_background(name)
    }

    /// What the variable that is written `name` is called in the comprehension.
    pub fn variable(&self, name: &Symbol) -> Option<&Symbol> {
        self.visible.get(name)?.last()
    }

    /// The number of variables of the comprehension so far.
    pub fn depth(&self) -> usize {
        self.flattened.len()
    }

    /// Those variables, as terms.
    pub fn flattened(&self) -> Vec<Tree> {
        self.flattened.iter().cloned().map(name).collect()
    }

    /// `term`, with its variables as the comprehension calls them.
    pub fn renamed(&mut self, term: &Tree, meter: &mut Meter) -> Outcome<Tree> {
        if let Some(written) = name_at(term) {
            let Some(own) = self.variable(written) else {
                self.free.insert(written.clone());
                return Ok(term.clone());
            };
            return Ok(Tree::leaf(term.label().clone(), own.clone()).at(term.span()));
        }
        let children = deeper(|| match (term.form(), term.children()) {
            (Some(Label::Drop), [template]) => Ok(vec![self.in_template(template, 0, meter)?]),
            (Some(Label::Let), [names, value, within]) => {
                let value = self.renamed(value, meter)?;
                let within = self.shadowed(names, std::slice::from_ref(within), meter)?;
                Ok([vec![names.clone(), value], within].concat())
            }
            (Some(label), [names, governed @ ..]) if has_bindings(label) => {
                Ok([vec![names.clone()], self.shadowed(names, governed, meter)?].concat())
            }
            (Some(Label::Apply), [head, arguments @ ..]) if head.form() == Some(Label::Raise) => {
                let head = rebuilt(head, self.all_renamed(head.children(), meter)?);
                Ok([vec![head], self.all_renamed(arguments, meter)?].concat())
            }
            (_, children) => self.all_renamed(children, meter),
        })?;
        let mut term = rebuilt(term, children);
        if term.form() == Some(Label::Raise) {
            // The tree that is raised knows the variables by the names that they were written with.
            meter.work(self.visible.len() as u64)?;
            for (written, own) in &self.visible {
                if let Some(own) = own.last().filter(|&own| own != written) {
                    term = let_in(name(written.clone()), name(own.clone()), term);
                }
            }
        }
        Ok(term)
    }

    fn all_renamed(&mut self, terms: &[Tree], meter: &mut Meter) -> Outcome<Vec<Tree>> {
        terms.iter().map(|term| self.renamed(term, meter)).collect()
    }

    /// The variables that a term binds itself keep their names.
    fn shadowed(&mut self, names: &Tree, terms: &[Tree], meter: &mut Meter) -> Outcome<Vec<Tree>> {
        let names = || names.children().iter().filter_map(|x| symbol_in(Label::Name, x).ok());
        names().for_each(|x| self.visible.entry(x.clone()).or_default().push(x.clone()));
        let terms = self.all_renamed(terms, meter);
        names().for_each(|x| drop(self.visible.get_mut(x).and_then(Vec::pop)));
        terms
    }

    /// Only the splices of a `drop` see variables. `level` counts the inner `drop`s.
    fn in_template(&mut self, tree: &Tree, level: usize, meter: &mut Meter) -> Outcome<Tree> {
        let level = match tree.form() {
            Some(Label::Splice) if level == 0 => return self.renamed(tree, meter),
            Some(Label::Splice) => level - 1,
            Some(Label::Drop) => level + 1,
            _ => level,
        };
        let children = tree.children().iter().map(|c| deeper(|| self.in_template(c, level, meter)));
        Ok(rebuilt(tree, children.collect::<Outcome<_>>()?))
    }
}

/// The `#x` of `name(#x)` or `func(#x)`.
pub(super) fn name_at(tree: &Tree) -> Option<&Symbol> {
    match (tree.form(), tree.value()) {
        (Some(Label::Name | Label::Func), Value::Symbol(name)) => Some(name),
        _ => None,
    }
}

fn rebuilt(tree: &Tree, children: Vec<Tree>) -> Tree {
    if children == tree.children() {
        return tree.clone();
    }
    Tree::new(tree.label().clone(), children).at(tree.span())
}
