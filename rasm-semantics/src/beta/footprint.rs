//! β of `seq` and `raise`. Their terms are evaluated in another state, or are not known yet, so the
//! witness is the whole of each function that they may read.

use std::collections::BTreeSet;

use hashbrown::HashSet;
use rasm_syntax::{Label, Tree, Value};

use super::scope::name_at;
use super::{Extraction, OrFault, Witness};
use crate::build::{application, apply, binding, constant, name, tuple};
use crate::raise::layout::{all, one_in};
use crate::{Builtin, Function, FunctionId, Initial, Outcome};

/// The state functions that a rule may read and update.
#[derive(Default)]
struct Footprint {
    reads: BTreeSet<FunctionId>,
    writes: BTreeSet<FunctionId>,
}

impl<'a> Extraction<'a> {
    /// A part that reads nothing that those before it update has the witness that it has alone.
    pub(super) fn sequence(&mut self, tree: &'a Tree) -> Outcome<Witness> {
        let (mut witness, mut written) = (Witness::new(), BTreeSet::new());
        for part in all(tree).or_fault()? {
            let (mut own, Footprint { reads, writes }) = (self.rule(part)?, self.footprint(part)?);
            if !reads.is_disjoint(&written) {
                own = self.whole(Vec::new(), reads)?;
            }
            witness.append(&mut own);
            written.extend(writes);
        }
        Ok(witness)
    }

    pub(super) fn raised(&mut self, tree: &Tree) -> Outcome<Witness> {
        let rule = self.term(one_in(Label::Raise, tree).or_fault()?)?;
        self.whole(vec![rule], self.state())
    }

    /// One tuple of `components`, the variables in scope, and the graph of each of `functions`.
    fn whole(
        &mut self,
        mut components: Vec<Tree>,
        functions: BTreeSet<FunctionId>,
    ) -> Outcome<Witness> {
        components.extend(self.scope.flattened());
        components.extend(functions.into_iter().map(|id| self.graph(&self.program[id])));
        self.just(components)
    }

    /// The value of a nullary function, or the locations that differ from how they started.
    fn graph(&self, function: &Function) -> Tree {
        if function.parameters.is_empty() {
            return name(function.name.clone());
        }
        let variable = |index| name(self.scope.fresh(&format!("x{index}")));
        let variables: Vec<Tree> = (1..=function.parameters.len()).map(variable).collect();
        let location = application(&function.name, variables.clone());
        let start = match function.initial() {
            Some(Initial::Uniform(value)) => constant(value.clone()),
            Some(Initial::Computed { body, per_location: false }) => body.tree.clone(),
            _ => constant(Value::Undef),
        };
        let differs = apply(Builtin::NotEqual, [location.clone(), start]);
        let entry = tuple(variables.iter().cloned().chain([location]).collect());
        binding(Label::SetOf, variables, differs, Some(entry))
    }

    fn state(&self) -> BTreeSet<FunctionId> {
        self.program.iter().filter(|(_, f)| f.initial().is_some()).map(|(id, _)| id).collect()
    }

    /// Goes by the names in `rule` and in all that it calls, so it may find too much.
    fn footprint(&mut self, rule: &'a Tree) -> Outcome<Footprint> {
        let program = self.program;
        let state_at =
            |tree| program.find(name_at(tree)?).filter(|&f| program[f].initial().is_some());
        let (mut footprint, mut seen, mut waiting) =
            (Footprint::default(), HashSet::new(), vec![rule]);
        while let Some(tree) = waiting.pop() {
            self.meter.work(1)?;
            let mut parts = tree.children();
            match (tree.form(), parts) {
                (Some(Label::Update | Label::Partial), [head, rest @ ..]) => {
                    let target = match head.form() {
                        Some(Label::Body) => Some(FunctionId::PGM),
                        _ => state_at(head),
                    };
                    // A node may belong to any location.
                    let Some(target) = target else { return Ok(self.everything()) };
                    footprint.writes.insert(target);
                    parts = if tree.form() == Some(Label::Update) { rest } else { parts };
                }
                (Some(Label::Raise), _) => return Ok(self.everything()),
                (Some(Label::Body), _) => footprint.reads.extend([FunctionId::PGM]),
                _ => footprint.reads.extend(state_at(tree)),
            }
            if let Some(name) = name_at(tree).filter(|&name| seen.insert(name)) {
                let main = self.main.filter(|_| name.name() == "main");
                waiting.extend(self.definitions.get(name).and_then(|callee| callee.body).or(main));
            }
            waiting.extend(parts);
        }
        Ok(footprint)
    }

    fn everything(&self) -> Footprint {
        Footprint { reads: self.state(), writes: self.state() }
    }
}
