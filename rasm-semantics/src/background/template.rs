//! `drop`: a tree as written, with values in place of its splices.

use std::slice;

use rasm_syntax::{Label, Tree, Value};
use smallvec::SmallVec;

use super::described;
use crate::{Cause, FaultKind, Meter, Outcome};

/// The value of `drop<template>`, given those of its own splices in document order.
///
/// `template` is `term<t>`, `rule<r>` or a declaration. What holds no splice stays shared with it.
pub fn fill_template(template: &Tree, splices: &[Value], meter: &mut Meter) -> Outcome<Tree> {
    let mut filler = Filler { splices: splices.iter(), meter };
    let tree = match (template.form(), template.children()) {
        (Some(Label::Term | Label::Rule), [content]) => {
            // The wrapper is not built, but it says what a splice right below it stands for.
            filler.meter.work(u64::from(!splices.is_empty()))?;
            filler.child(template, content, 0)?
        }
        _ => filler.fill(template, 0)?,
    };
    filler.meter.check_extent(tree.extent())?;
    Ok(tree)
}

struct Filler<'a> {
    splices: slice::Iter<'a, Value>,
    meter: &'a mut Meter,
}

impl<'a> Filler<'a> {
    /// `level` counts the inner `drop`s around `tree`, less the splices that lead out of them.
    fn fill(&mut self, tree: &Tree, level: usize) -> Outcome<Tree> {
        let originals = tree.children();
        if originals.is_empty() || self.splices.len() == 0 {
            return Ok(tree.clone());
        }
        self.meter.work(originals.len() as u64)?;
        let level = match tree.form() {
            Some(Label::Drop) => level + 1,
            Some(Label::Splice) => level.saturating_sub(1),
            _ => level,
        };
        let unfilled = self.splices.len();
        let mut children = SmallVec::<[Tree; 4]>::new();
        for child in originals {
            if let Place::Name = Place::below(tree)
                && let Some(value) = self.value_for(child, level)
            {
                return match value {
                    Value::Symbol(_) => Ok(Tree::leaf(tree.label().clone(), value.clone())),
                    _ => Err(misfit(child, "a name must be a Symbol", value)),
                };
            }
            children.push(self.child(tree, child, level)?);
        }
        let is_unchanged = self.splices.len() == unfilled;
        Ok(if is_unchanged { tree.clone() } else { Tree::new(tree.label().clone(), children) })
    }

    /// What takes the place of a `child` of `parent` that stands for no name.
    #[inline]
    fn child(&mut self, parent: &Tree, child: &Tree, level: usize) -> Outcome<Tree> {
        match (self.value_for(child, level), Place::below(parent)) {
            (Some(value), Place::Rule) => self.as_rule(value, child),
            (Some(value), _) => Ok(as_term(value)),
            (None, _) if child.child_count() == 0 => Ok(child.clone()),
            (None, _) => child.extent().descend(|| self.fill(child, level)),
        }
    }

    /// The next value, if `tree` is a splice of this `drop`.
    #[inline]
    fn value_for(&mut self, tree: &Tree, level: usize) -> Option<&'a Value> {
        let is_own = level == 0 && tree.form() == Some(Label::Splice);
        is_own.then(|| self.splices.next()).flatten()
    }

    fn as_rule(&mut self, value: &Value, splice: &Tree) -> Outcome<Tree> {
        let tree = |element: &Value| match element {
            Value::Tree(rule) => Ok(rule.clone()),
            _ => Err(misfit(splice, "a rule must be a Tree or a list of them", value)),
        };
        let Value::List(rules) = value else { return tree(value) };
        self.meter.work(rules.len() as u64)?;
        let branches = rules.iter().map(|rule| Ok(Tree::new(Label::Rule, [tree(rule)?])));
        Ok(Tree::new(Label::Par, branches.collect::<Outcome<Vec<_>>>()?))
    }
}

/// What a splice stands for.
enum Place {
    Term,
    Rule,
    Name,
}

impl Place {
    fn below(parent: &Tree) -> Self {
        use Label::*;
        match parent.form() {
            Some(Func | Name | Body) => Self::Name,
            // The terms of these forms have a wrapper, which their rules may lack.
            Some(Rule | Par | Seq | If | Forall | Choose | Let | Import | While) => Self::Rule,
            _ => Self::Term,
        }
    }
}

fn as_term(value: &Value) -> Tree {
    match value {
        Value::Tree(code) => code.clone(),
        _ => Tree::leaf(Label::Const, value.clone()),
    }
}

#[cold]
fn misfit(splice: &Tree, expected: &str, value: &Value) -> Box<Cause> {
    let message = format!("a splice for {expected}, not {}", described(value));
    let mut cause = Cause::new(FaultKind::Type, message).blaming(splice, "");
    cause.values.push(value.clone());
    cause
}
