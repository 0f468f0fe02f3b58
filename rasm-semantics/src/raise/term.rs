//! Checks terms.

use rasm_syntax::{Label, Symbol, Tree, Value};

use super::checker::Checker;
use super::layout::{
    Parts, all, exactly, malformed, number_in, one_in, own_splices, symbol_in, variable_in,
};
use super::names::Meaning;
use crate::{Builtin, Collection, Kind, TermForm, TermId, Terms};

/// A term before it has its number.
type Checked = (TermForm, Kind);

/// What takes the place of a term that was reported. It fits everywhere, so no error follows.
const REFUSED: Checked = (TermForm::Literal(Value::Undef), Kind::Any);

impl Checker<'_, '_> {
    pub fn term(&mut self, tree: &Tree) -> TermId {
        let outer = self.report.enter(tree);
        let (form, kind) = tree.extent().descend(|| self.term_form(tree)).unwrap_or_else(|part| {
            self.report.add(malformed(tree, part, "term"));
            REFUSED
        });
        self.report.near = outer;
        self.push_term(form, kind, tree)
    }

    pub fn terms(&mut self, trees: &[Tree]) -> Terms {
        let mut terms = Terms::new();
        trees.iter().for_each(|tree| terms.push(self.term(tree)));
        terms
    }

    pub fn condition(&mut self, tree: &Tree) -> TermId {
        let term = self.term(tree);
        self.expect(term, &Kind::Bool, || "a condition".into());
        term
    }

    fn term_form<'t>(&mut self, tree: &'t Tree) -> Parts<'t, Checked> {
        Ok(match tree.form().ok_or(tree)? {
            Label::Const if tree.children().is_empty() => {
                let kind = Kind::of_literal(tree.value(), &self.program.statics.enums);
                (TermForm::Literal(tree.value().clone()), kind)
            }
            Label::Name => self.application(symbol_in(Label::Name, tree)?, tree, &[], tree),
            Label::Apply => {
                let (function, arguments) = all(tree)?.split_first().ok_or(tree)?;
                if function.form() == Some(Label::Raise) {
                    let name = self.raised_name(one_in(Label::Raise, function)?);
                    let arguments = self.terms(arguments);
                    (TermForm::RaiseApply(name, arguments, self.scope(tree)), Kind::Any)
                } else {
                    self.application(symbol_in(Label::Func, function)?, function, arguments, tree)
                }
            }
            Label::Tuple => {
                let components = self.terms(all(tree)?);
                let kind = Kind::tuple(components.iter().map(|&part| self.kind(part).clone()));
                (TermForm::Collection(Collection::Tuple, components), kind)
            }
            Label::List => self.collection(Collection::List, all(tree)?),
            Label::Set => self.collection(Collection::Set, all(tree)?),
            Label::Multiset => self.collection(Collection::Multiset, all(tree)?),
            Label::Field => {
                let [tuple, index] = exactly(tree)?;
                self.field(tuple, number_in(Label::Index, index)?, tree)
            }
            Label::ListOf => self.comprehension(Collection::List, tree)?,
            Label::SetOf => self.comprehension(Collection::Set, tree)?,
            Label::MultisetOf | Label::Each => self.comprehension(Collection::Multiset, tree)?,
            Label::Exists => {
                let [variables, guard] = exactly(tree)?;
                (TermForm::Exists(self.bindings(variables, guard, |_| ())?.0), Kind::Bool)
            }
            Label::Holds => {
                let [variables, guard, claim] = exactly(tree)?;
                let claim = one_in(Label::Bool, claim)?;
                let (bindings, claim) = self.bindings(variables, guard, |c| c.condition(claim))?;
                (TermForm::Holds(bindings, claim), Kind::Bool)
            }
            Label::The => {
                let [variables, guard] = exactly(tree)?;
                let (bindings, ()) = self.bindings(variables, guard, |_| ())?;
                let &[variable] = bindings.variables.as_slice() else {
                    self.report.error(variables, "`the` takes exactly one variable");
                    return Ok(REFUSED);
                };
                (TermForm::The(bindings), self.variables[variable.index()].kind.clone())
            }
            Label::If => {
                let [guard, then, otherwise] = exactly(tree)?;
                let guard = self.condition(one_in(Label::Bool, guard)?);
                let then = self.term(one_in(Label::Term, then)?);
                let otherwise = self.term(one_in(Label::Term, otherwise)?);
                (TermForm::If(guard, then, otherwise), self.common_kind(&[then, otherwise]))
            }
            Label::Let => {
                let [variable, value, within] = exactly(tree)?;
                let (name, within) = (variable_in(variable)?, one_in(Label::Term, within)?);
                let value = self.term(one_in(Label::Term, value)?);
                let variable = self.bind(name, self.kind(value).clone());
                let within = self.term(within);
                self.release(variable);
                (TermForm::Let(variable, value, within), self.kind(within).clone())
            }
            Label::Body => match self.definition(symbol_in(Label::Body, tree)?, tree) {
                Some(definition) => (TermForm::Definition(definition), Kind::Node),
                None => REFUSED,
            },
            Label::Raise => {
                let raised = self.term(one_in(Label::Raise, tree)?);
                let kind = match self.kind(raised) {
                    Kind::Tree | Kind::Symbol => Kind::Any,
                    Kind::Node => Kind::Tree,
                    itself => itself.clone(),
                };
                (TermForm::Raise(raised, self.scope(tree)), kind)
            }
            Label::Drop => self.quotation(tree)?,
            Label::Splice => {
                self.report.error(tree, "`$` is only allowed inside a `drop`");
                REFUSED
            }
            _ => return Err(tree),
        })
    }

    /// Checks `whole`, in which `name`, written as `head`, is given `arguments`.
    fn application(
        &mut self,
        name: &Symbol,
        head: &Tree,
        arguments: &[Tree],
        whole: &Tree,
    ) -> Checked {
        let arguments = self.terms(arguments);
        match self.resolve(name) {
            Meaning::Variable(_) | Meaning::Literal(..) if !arguments.is_empty() => {
                self.wrong_arity(name, &[0], arguments.len(), whole);
                REFUSED
            }
            Meaning::Variable(id) => {
                (TermForm::Variable(id), self.variables[id.index()].kind.clone())
            }
            Meaning::Literal(value, kind) => (TermForm::Literal(value), kind),
            Meaning::Function(id) => {
                let (function, reached) = (&self.program[id], self.reach(id, head));
                self.pass(id, 0, &arguments, whole);
                let form = match function.initial() {
                    Some(_) => TermForm::Read(reached, arguments),
                    None => TermForm::Call(reached, arguments),
                };
                (form, Kind::of(&function.result))
            }
            Meaning::Undeclared => match self.builtin(name, arguments.len(), head) {
                Some(builtin) => self.background_application(builtin, arguments),
                None => REFUSED,
            },
        }
    }

    fn background_application(&mut self, builtin: Builtin, arguments: Terms) -> Checked {
        let (builtin, kind) = self.apply_builtin(builtin, None, &arguments);
        // Two functions merge with their argument, which is the last term so far.
        let merges = |argument: &mut crate::Term| match (builtin, &argument.form) {
            (Builtin::Root, TermForm::Read(..)) => true,
            (Builtin::Sum | Builtin::FloatSum, TermForm::Comprehension(..)) => {
                argument.source.form() == Some(Label::Each)
            }
            _ => false,
        };
        let form = match self.terms.pop_if(merges).map(|argument| argument.form) {
            Some(TermForm::Read(function, arguments)) => TermForm::RootOf(function, arguments),
            Some(TermForm::Comprehension(_, bindings, term)) => TermForm::Sum(bindings, term),
            _ => TermForm::Apply(builtin, arguments),
        };
        (form, kind)
    }

    /// Checks the `f` of `raise(f)(a)`.
    pub fn raised_name(&mut self, tree: &Tree) -> TermId {
        let name = self.term(tree);
        self.expect(name, &Kind::Symbol, || "the name of a function".into());
        name
    }

    fn collection(&mut self, collection: Collection, elements: &[Tree]) -> Checked {
        let elements = self.terms(elements);
        let kind = self.common_kind(&elements).within(collection);
        (TermForm::Collection(collection, elements), kind)
    }

    fn comprehension<'t>(&mut self, collection: Collection, tree: &'t Tree) -> Parts<'t, Checked> {
        let [variables, guard, element] = exactly(tree)?;
        let element = one_in(Label::Term, element)?;
        let (bindings, element) = self.bindings(variables, guard, |c| c.term(element))?;
        let kind = self.kind(element).clone().within(collection);
        Ok((TermForm::Comprehension(collection, bindings, element), kind))
    }

    fn field(&mut self, tuple: &Tree, index: usize, whole: &Tree) -> Checked {
        let tuple = self.term(tuple);
        let kind = match self.kind(tuple) {
            Kind::Any => Kind::Any,
            Kind::Tuple(components) if index < components.len() => components[index].clone(),
            other => {
                let is_list = matches!(other, Kind::List(_));
                let help = is_list.then(|| format!("for a list, write `at(…, {index})`"));
                self.report.advise(whole, format!("`{other}` has no component {index}"), help);
                Kind::Any
            }
        };
        (TermForm::Field(tuple, index), kind)
    }

    /// Checks a `drop`, of which only the splices are evaluated.
    fn quotation<'t>(&mut self, tree: &'t Tree) -> Parts<'t, Checked> {
        let [template] = exactly(tree)?;
        match (template.form(), template.children()) {
            (Some(Label::Term | Label::Rule), [_]) | (Some(Label::Func), [_, ..]) => {}
            _ => return Err(template),
        }
        let mut splices = Terms::new();
        for splice in own_splices(template) {
            match exactly(splice) {
                Ok([term]) => splices.push(self.term(term)),
                Err(part) => self.report.add(malformed(splice, part, "term")),
            }
        }
        Ok((TermForm::Drop(template.clone(), splices), Kind::Tree))
    }
}
