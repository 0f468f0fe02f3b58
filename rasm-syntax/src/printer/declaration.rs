//! Declarations and their types.

use super::layout::Mark;
use super::term::Place;
use super::{Name, Printed, Printer, without_pgm};
use crate::operator::Precedence;
use crate::{Label, Symbol, Tree, Value};

/// An arity is a number in its tree, so nothing else bounds the text of its parameters.
const MOST_PARAMETERS: usize = 1 << 16;

impl Printer {
    pub(super) fn heading(&mut self, name: Option<&Symbol>) {
        if let Some(name) = name {
            self.write("machine ");
            self.name(name);
            self.line();
            self.line();
        }
    }

    /// The declarations `fixed`, and those of `pgm`.
    pub(super) fn program<'t>(
        &mut self,
        fixed: impl IntoIterator<Item = &'t Tree>,
        pgm: &'t Tree,
    ) -> Printed {
        let [signature, rule] = pgm.under(Label::Pgm)? else { return None };
        let functions = without_pgm(signature.under(Label::Signature)?);
        let main = [
            Tree::leaf(Label::Name, Symbol::new("main")),
            Tree::leaf(Label::Arity, 0),
            Tree::leaf(Label::Kind, Symbol::from(Label::Rule)),
            rule.clone(),
        ];
        let all = fixed.into_iter().chain(functions).cloned();
        self.declarations(&all.chain([Tree::new(Label::Func, main)]).collect::<Vec<_>>());
        Some(())
    }

    /// Declarations, with an empty line around each rule and between those of different sorts.
    pub(super) fn declarations<'t>(&mut self, declarations: impl IntoIterator<Item = &'t Tree>) {
        let mut previous = None;
        for declaration in declarations {
            let sort = (declaration.form(), declaration.kind());
            if previous.is_some() {
                self.line();
            }
            if previous.replace(sort).is_some_and(|other| other != sort || sort.1 == Some("rule")) {
                self.line();
            }
            self.variables.clear();
            self.declaration(declaration);
        }
    }

    pub(super) fn declaration(&mut self, declaration: &Tree) {
        self.or_spliced(declaration, |p| p.declaration_form(declaration));
    }

    pub(super) fn declaration_form(&mut self, declaration: &Tree) -> Printed {
        match (declaration.form()?, declaration.value(), declaration.children()) {
            (Label::Func, ..) => self.function(&Function::of(declaration)?),
            (Label::Use, Value::String(path), _) => self.write(&format!("use {path:?}")),
            (Label::Enum, _, names) => {
                let names = names.iter().map(|name| name.symbol_under(Label::Name));
                let names = names.collect::<Option<Vec<_>>>()?;
                let (name, variants) = names.split_first()?;
                self.write("enum ");
                self.name(name);
                self.group(|p| {
                    p.write(" {");
                    p.below(|p| p.separated(variants, Mark::Fill, |p, name, _| p.name(name)));
                    p.gap();
                    p.write("}");
                });
            }
            (Label::Invariant, _, [name, claim]) => {
                let (name, claim) = (name.symbol_under(Label::Name)?, claim.only(Label::Bool)?);
                self.write("invariant ");
                self.name(name);
                self.defined_as(":", claim);
            }
            _ => return None,
        }
        Some(())
    }

    fn function(&mut self, function: &Function) {
        let Function { kind, name, parameters, result, body } = function;
        self.write(&format!("{kind} "));
        self.callee(*name);
        if !parameters.is_empty() {
            let needs_names = matches!(*kind, "derived" | "const" | "rule");
            self.bracketed("(", ")", |p| {
                p.separated(parameters.iter().zip(1..), Mark::Gap, |p, (parameter, number), _| {
                    p.parameter(parameter, needs_names.then_some(number));
                });
            });
        }
        if let Some(result) = result {
            self.write(": ");
            self.ty(result);
        }
        match body {
            Some(rules) if *kind == "rule" => self.group(|p| p.block(" =", rules)),
            Some(term) => self.defined_as(" =", term),
            None => {}
        }
    }

    /// A parameter. It is given its `number` where source demands a name, and not a type.
    fn parameter(&mut self, parameter: &Parameter, number: Option<usize>) {
        let unused = number.map(|number| Symbol::new(&format!("parameter {number}")));
        if let Some(name) = parameter.name.or(unused.as_ref()) {
            self.variable(name);
            if parameter.domain.is_none() && number.is_some() {
                return;
            }
            self.write(": ");
        }
        match parameter.domain {
            Some(domain) => self.ty(domain),
            None => self.write("Any"),
        }
    }

    fn defined_as(&mut self, sign: &str, term: &Tree) {
        self.write(sign);
        self.group(|p| p.below(|p| p.term(term, Place::FREE)));
    }

    pub(super) fn ty(&mut self, ty: &Tree) {
        self.or_spliced(ty, |p| {
            match (ty.form()?, ty.children()) {
                (Label::Optional, [inner]) => {
                    let is_range = matches!(inner.application(), Some((".." | "..=", _)));
                    p.parenthesised_if(is_range, Place::FREE, |p, _| p.ty(inner));
                    p.write("?");
                }
                (Label::Tuple, [only]) => p.bracketed("(", ",)", |p| p.ty(only)),
                (Label::Tuple, types) => p.bracketed("(", ")", |p| {
                    p.separated(types, Mark::Gap, |p, ty, _| p.ty(ty));
                }),
                _ => match ty.collected_type() {
                    Some((name, element)) if element.is_type() => {
                        p.write(&format!("{name}<"));
                        p.ty(element);
                        p.write(">");
                    }
                    _ => p.term_form(ty, Place::FREE.before_operator(Precedence::Range))?,
                },
            }
            Some(())
        });
    }
}

/// The parts of a `func`.
struct Function<'t> {
    kind: &'t str,
    name: Name<'t>,
    parameters: Vec<Parameter<'t>>,
    result: Option<&'t Tree>,
    body: Option<&'t Tree>,
}

#[derive(Clone, Copy, Default)]
struct Parameter<'t> {
    name: Option<&'t Symbol>,
    domain: Option<&'t Tree>,
}

impl<'t> Function<'t> {
    fn of(tree: &'t Tree) -> Option<Self> {
        let [name, arity, rest @ ..] = tree.under(Label::Func)? else { return None };
        let (name, arity) = (Name::of(name, Label::Name)?, arity.count_under(Label::Arity)?);
        let mut rest = rest;
        let kind = match take(&mut rest, |kind| kind.symbol_under(Label::Kind)) {
            Some(kind) => kind.as_str()?,
            None => "controlled",
        };
        let parameters = match take(&mut rest, |list| list.under(Label::Params)) {
            Some(list) => list.iter().map(Parameter::of).collect::<Option<_>>()?,
            None => vec![Parameter::default(); arity.min(MOST_PARAMETERS)],
        };
        let result = take(&mut rest, |result| result.only(Label::Type));
        let body = match (kind, rest) {
            ("controlled" | "monitored" | "extern", []) => None,
            ("controlled" | "monitored", [init]) => Some(init.only(Label::Init)?),
            ("derived" | "const", [term]) => Some(term.only(Label::Term)?),
            ("rule", [rule]) => Some(rule),
            _ => return None,
        };
        (parameters.len() == arity).then_some(Self { kind, name, parameters, result, body })
    }
}

impl<'t> Parameter<'t> {
    fn of(tree: &'t Tree) -> Option<Self> {
        let mut rest = tree.under(Label::Param)?;
        let name = take(&mut rest, |name| name.symbol_under(Label::Name));
        let domain = take(&mut rest, |domain| domain.only(Label::Type));
        rest.is_empty().then_some(Self { name, domain })
    }
}

/// Removes the first of `rest`, if `read` can read it.
fn take<'t, T>(rest: &mut &'t [Tree], read: impl FnOnce(&'t Tree) -> Option<T>) -> Option<T> {
    read(rest.first()?).inspect(|_| *rest = &rest[1..])
}
