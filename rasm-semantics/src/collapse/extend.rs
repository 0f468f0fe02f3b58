//! `left_extend` and `right_extend` as shared updates.

use rasm_syntax::{Label, List, Tree, Value};

use super::Few;
use super::shared::binary;
use crate::{Builtin, FunctionId, Interpreter, Outcome, Update};

impl Interpreter<'_> {
    /// Applies extensions ascending by argument, but builds the tree only once for each side.
    pub(super) fn extend_ascending(&mut self, old: Value, updates: &[&Update]) -> Outcome<Value> {
        let mut ascending = Few::from_slice(updates);
        ascending.sort_by_key(|&update| binary(update).map(|(_, hedge)| hedge));
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for update in ascending {
            let Some((side, hedge)) = binary(update) else { continue };
            let trees: Vec<&Value> = match hedge {
                Value::List(list) => list.iter().collect(),
                one => vec![one],
            };
            if !trees.iter().all(|tree| matches!(tree, Value::Tree(_))) {
                // The result is `undef` or a fault, whatever the others are.
                return self.apply_one(old, update);
            }
            self.session.meter.work(trees.len() as u64)?;
            match side {
                Builtin::LeftExtend => left.extend(trees.into_iter().rev()),
                _ => right.extend(trees),
            }
        }
        left.reverse();
        let mut value = old;
        for (side, trees) in [(Builtin::LeftExtend, left), (Builtin::RightExtend, right)] {
            if !trees.is_empty() || side == Builtin::RightExtend {
                let hedge = trees.into_iter().cloned().collect::<List>().into();
                let extended = self.extend(value, side, &hedge, updates[0]);
                value = extended.map_err(|cause| self.blame(cause, updates))?;
            }
        }
        Ok(value)
    }

    /// Extends `old`, which is what `update` is aimed at. A rule in `pgm` becomes a `par` first.
    pub(super) fn extend(
        &mut self,
        old: Value,
        side: Builtin,
        hedge: &Value,
        update: &Update,
    ) -> Outcome<Value> {
        let (old, wrappers) = match &old {
            Value::Tree(tree) if is_rule_of_pgm(tree, update) => {
                let (par, wrappers) = as_par(tree);
                (par.into(), wrappers)
            }
            _ => (old, 0),
        };
        let meter = &mut self.session.meter;
        match side.apply(&[old, hedge.clone()], self.program, meter)? {
            Value::Tree(tree) => meter.admit((0..wrappers).fold(tree, |tree, _| wrap(tree)).into()),
            undef => Ok(undef),
        }
    }
}

pub(super) fn is_extension(update: &Update) -> bool {
    matches!(binary(update), Some((Builtin::LeftExtend | Builtin::RightExtend, _)))
}

/// Whether the order of the children means nothing in `tree`, at which `update` is aimed.
pub(super) fn is_unordered(tree: &Tree, update: &Update) -> bool {
    matches!(tree.form(), Some(Label::Signature | Label::Par)) || is_rule_of_pgm(tree, update)
}

fn is_rule_of_pgm(tree: &Tree, update: &Update) -> bool {
    update.location.function == FunctionId::PGM && is_rule(tree)
}

/// Whether `tree` has the label of a rule. A term that has one too could not be extended anyway.
pub(crate) fn is_rule(tree: &Tree) -> bool {
    use Label::*;
    match tree.form() {
        Some(Update | Partial | If | Par | Forall | Let | Import) => true,
        Some(Call | Choose | Seq | While | Raise) => true,
        Some(Rule) => tree.children().len() == 1,
        _ => false,
    }
}

/// A rule as a `par`, and the number of `rule<…>` wrappers around it, which its parent may need.
fn as_par(mut rule: &Tree) -> (Tree, usize) {
    let mut wrappers = 0;
    while rule.form() == Some(Label::Rule)
        && let [inner] = rule.children()
    {
        (rule, wrappers) = (inner, wrappers + 1);
    }
    match rule.form() {
        Some(Label::Par) => (rule.clone(), wrappers),
        _ => (Tree::new(Label::Par, [wrap(rule.clone())]), wrappers),
    }
}

fn wrap(rule: Tree) -> Tree {
    Tree::new(Label::Rule, [rule])
}
