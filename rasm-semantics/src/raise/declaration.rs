//! Reads the tree that declares a function.

use rasm_syntax::{Label, Symbol, Tree};

use super::layout::{Parts, all_in, binder, malformed, number_in, one_in, symbol_in};
use super::report::Report;

/// The parts of a `func` or `invariant` tree. A type that is `None` is `Any`.
#[derive(Clone)]
pub(crate) struct Declaration<'t> {
    pub tree: &'t Tree,
    /// The leaf that holds the name.
    pub head: &'t Tree,
    pub name: &'t Symbol,
    pub class: Class,
    pub arity: usize,
    /// One for each parameter, or none if they have neither names nor types.
    pub parameters: Vec<Parameter<'t>>,
    pub result: Option<&'t Tree>,
    /// The initialiser of state, or the term or rule that defines the function.
    pub body: Option<&'t Tree>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Parameter<'t> {
    pub name: Option<&'t Symbol>,
    pub domain: Option<&'t Tree>,
}

/// The keyword of a declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Controlled,
    Monitored,
    Derived,
    Rule,
    Const,
    Extern,
    Invariant,
}

impl<'t> Declaration<'t> {
    /// Reads `tree`, or reports that it is malformed.
    pub(super) fn read(tree: &'t Tree, report: &mut Report) -> Option<Self> {
        let read = match tree.form() {
            Some(Label::Invariant) => Self::invariant(tree),
            _ => Self::function(tree),
        };
        read.map_err(|part| report.add(malformed(tree, part, "declaration"))).ok()
    }

    fn invariant(tree: &'t Tree) -> Parts<'t, Self> {
        let [head, claim] = tree.children() else { return Err(tree) };
        let (name, body) = (symbol_in(Label::Name, head)?, Some(one_in(Label::Bool, claim)?));
        let (class, parameters) = (Class::Invariant, Vec::new());
        Ok(Self { tree, head, name, class, arity: 0, parameters, result: None, body })
    }

    /// Reads a `func` tree.
    pub fn function(tree: &'t Tree) -> Parts<'t, Self> {
        let [head, arity, rest @ ..] = all_in(Label::Func, tree)? else { return Err(tree) };
        let (name, arity) = (symbol_in(Label::Name, head)?, number_in(Label::Arity, arity)?);
        let mut rest = rest;
        let class = take(Label::Kind, &mut rest).map_or(Ok(Class::Controlled), Class::read)?;
        let parameters = match take(Label::Params, &mut rest) {
            None => Vec::new(),
            Some(list) if list.children().len() != arity => return Err(list),
            Some(list) => list.children().iter().map(Parameter::read).collect::<Parts<'t, _>>()?,
        };
        let result = if class == Class::Rule { None } else { take_type(&mut rest)? };
        let body = match (class, rest) {
            (Class::Controlled | Class::Monitored | Class::Extern, []) => None,
            (Class::Controlled | Class::Monitored, [init]) => Some(one_in(Label::Init, init)?),
            (Class::Derived | Class::Const, [term]) => Some(one_in(Label::Term, term)?),
            (Class::Rule, [rule]) => Some(one_in(Label::Rule, rule).unwrap_or(rule)),
            _ => return Err(rest.first().unwrap_or(tree)),
        };
        Ok(Self { tree, head, name, class, arity, parameters, result, body })
    }

    /// Every parameter.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'t>> {
        (0..self.arity).map(|index| self.parameters.get(index).copied().unwrap_or_default())
    }

    /// Whether this declares the rule `name`.
    pub fn is_rule(&self, name: &str) -> bool {
        self.class == Class::Rule && self.name.as_str() == Some(name)
    }

    pub fn is_state(&self) -> bool {
        matches!(self.class, Class::Controlled | Class::Monitored)
    }
}

impl<'t> Parameter<'t> {
    fn read(tree: &'t Tree) -> Parts<'t, Self> {
        let mut rest = all_in(Label::Param, tree)?;
        let name = take(Label::Name, &mut rest).map(binder).transpose()?;
        let domain = take_type(&mut rest)?;
        rest.first().map_or(Ok(Self { name, domain }), Err)
    }
}

impl Class {
    fn read(tree: &Tree) -> Parts<'_, Self> {
        Ok(match symbol_in(Label::Kind, tree)?.as_str() {
            Some("controlled") => Self::Controlled,
            Some("monitored") => Self::Monitored,
            Some("derived") => Self::Derived,
            Some("rule") => Self::Rule,
            Some("const") => Self::Const,
            Some("extern") => Self::Extern,
            _ => return Err(tree),
        })
    }
}

/// Removes the first of `rest`, if it has this label.
fn take<'t>(label: Label, rest: &mut &'t [Tree]) -> Option<&'t Tree> {
    if rest.first()?.form() == Some(label) { rest.split_off_first() } else { None }
}

fn take_type<'t>(rest: &mut &'t [Tree]) -> Parts<'t, Option<&'t Tree>> {
    let written = take(Label::Type, rest).map(|tree| one_in(Label::Type, tree)).transpose()?;
    let is_any = |tree| symbol_in(Label::Name, tree).is_ok_and(|name| name.name() == "Any");
    Ok(written.filter(|&tree| !is_any(tree)))
}
