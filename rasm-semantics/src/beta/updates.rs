//! β of assignments.

use rasm_syntax::{Label, Tree};

use super::{Extraction, OrFault, Witness};
use crate::Outcome;
use crate::build::{application, name};
use crate::raise::layout::{all_in, exactly, one_in, symbol_in};

/// The left side of an update.
struct Target {
    /// The terms that say which location it is.
    arguments: Vec<Tree>,
    /// The term for its value.
    old: Tree,
}

impl Extraction<'_> {
    /// `(t0, t1, …, tn)`
    pub(super) fn assignment(&mut self, tree: &Tree) -> Outcome<Witness> {
        let [head, arguments, value] = exactly(tree).or_fault()?;
        let Target { mut arguments, .. } = self.target(head, arguments)?;
        arguments.insert(0, self.term(one_in(Label::Term, value).or_fault()?)?);
        self.just(arguments)
    }

    /// `(t1, …, tn, op(f(t1, …, tn), t…))`
    pub(super) fn partial_assignment(&mut self, tree: &Tree) -> Outcome<Witness> {
        let [head, operator, arguments, operands] = exactly(tree).or_fault()?;
        let Target { mut arguments, old } = self.target(head, arguments)?;
        let mut operands = self.terms(all_in(Label::Term, operands).or_fault()?)?;
        operands.insert(0, old);
        arguments.push(application(symbol_in(Label::Func, operator).or_fault()?, operands));
        self.just(arguments)
    }

    /// A node or a function that is computed counts as the first argument.
    fn target(&mut self, head: &Tree, arguments: &Tree) -> Outcome<Target> {
        let mut arguments = self.terms(all_in(Label::Term, arguments).or_fault()?)?;
        let raise = |term: &Tree| Tree::new(Label::Raise, [term.clone()]);
        let computed = match head.form() {
            Some(Label::Body) => return Ok(Target { arguments, old: raise(head) }),
            Some(Label::Raise) => self.term(one_in(Label::Raise, head).or_fault()?)?,
            _ => {
                let function = symbol_in(Label::Func, head).or_fault()?;
                let Some(variable) = self.scope.variable(function) else {
                    return Ok(Target { old: application(function, arguments.clone()), arguments });
                };
                name(variable.clone())
            }
        };
        let old = match &arguments[..] {
            [] => raise(&computed),
            all => Tree::new(Label::Apply, [&[raise(&computed)], all].concat()),
        };
        arguments.insert(0, computed);
        Ok(Target { arguments, old })
    }
}
