//! Finds the functions of which a sequence uses only one location.
//!
//! In `forall l do seq stock(l) += 1  stock(l) := min(stock(l), 9) endseq`, the location `stock(l)`
//! can be held in variables as a scalar is. That is so if every read and every update in the
//! sequence, and in all that it inlines, has the same arguments, and those stay the same throughout.

use hashbrown::HashMap;
use rasm_semantics::{
    Bindings, Body, Clause, FunctionId, Part, Program, RuleForm, RuleId, Target, TermForm, TermId,
    VariableId,
};
use rasm_syntax::{Value, deeper};
use smallvec::SmallVec;

use super::calls::callee;
use super::place::constant_of;
use super::{Calls, Summary};
use crate::Openings;
use crate::layout::Numbering;

/// An argument that has one value throughout a sequence.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Invariant {
    /// A variable that is bound outside it.
    Variable(VariableId),
    /// A value that is one number.
    Constant(Value),
    /// A function without arguments that it does not update.
    Scalar(FunctionId),
}

/// The arguments of a location.
pub(crate) type Location = SmallVec<[Invariant; 2]>;

/// Looks for such locations in the sequences of one program.
#[derive(Clone, Copy)]
pub(crate) struct Locator<'a> {
    pub(crate) program: &'a Program,
    pub(crate) calls: &'a Calls,
    pub(crate) numbering: &'a Numbering,
    pub(crate) openings: &'a Openings,
}

struct Search<'a> {
    locator: Locator<'a>,
    summary: &'a Summary,
    /// For each function so far, its location, or `None` once it may have several.
    found: HashMap<FunctionId, Option<Location>>,
}

/// One call of a body, with what each of its variables stands for if that is invariant.
struct Activation<'a> {
    function: FunctionId,
    body: &'a Body,
    variables: Vec<Option<Invariant>>,
}

impl Locator<'_> {
    /// The one location of each function that has arguments and is updated by a small `sequence`,
    /// which is in the body of `owner` and has `summary`.
    pub(crate) fn sole_locations(
        self,
        owner: FunctionId,
        body: &Body,
        sequence: RuleId,
        summary: &Summary,
    ) -> HashMap<FunctionId, Location> {
        self.search(owner, body, summary, |search, activation| {
            search.visit(activation, Part::Rule(sequence))
        })
    }

    /// The functions of which each iteration of a small `forall` has a location to itself.
    pub(crate) fn private_functions(
        self,
        owner: FunctionId,
        body: &Body,
        forall: RuleId,
        summary: &Summary,
    ) -> Vec<FunctionId> {
        let RuleForm::Forall(bindings, _) = &body[forall].form else { return Vec::new() };
        let sole = self.search(owner, body, summary, |search, activation| {
            // Within one iteration, its variables are invariant.
            search.note_generators(bindings);
            body.children(Part::Rule(forall)).for_each(|child| search.visit(activation, child));
        });
        let is_private = |location: &Location| {
            bindings.variables.iter().all(|&own| location.contains(&Invariant::Variable(own)))
        };
        sole.into_iter()
            .filter(|(_, location)| is_private(location))
            .map(|(function, _)| function)
            .collect()
    }

    fn search(
        self,
        owner: FunctionId,
        body: &Body,
        summary: &Summary,
        visit: impl FnOnce(&mut Search, &mut Activation),
    ) -> HashMap<FunctionId, Location> {
        let is_candidate = |&function: &FunctionId| {
            !self.program[function].parameters.is_empty()
                && summary.updates.contains_key(&function)
                && !summary.remote_reads.has(function)
        };
        if summary.updates_unnamed || !summary.targets.iter().any(is_candidate) {
            return HashMap::new();
        }
        let outer = (0..body.variables.len())
            .map(|index| Some(Invariant::Variable(VariableId::new(index))));
        let mut activation = Activation { function: owner, body, variables: outer.collect() };
        let mut search = Search { locator: self, summary, found: HashMap::new() };
        visit(&mut search, &mut activation);
        let found = search.found.into_iter().filter(|(function, _)| is_candidate(function));
        found.filter_map(|(function, location)| Some((function, location?))).collect()
    }
}

impl Search<'_> {
    fn visit(&mut self, activation: &mut Activation, part: Part) {
        let body = activation.body;
        let arguments = match part {
            Part::Term(term) => self.note_term(activation, &body[term].form),
            Part::Rule(rule) => self.note_rule(activation, &body[rule].form),
        };
        body.children(part).for_each(|child| deeper(|| self.visit(activation, child)));
        let Some(function) = callee(body, part) else { return };
        let Some(called) = self.locator.program[function].body() else {
            // The operator of a shared update may be state.
            self.found.insert(function, None);
            return;
        };
        // What is not inlined reads from the store, and the summary has ruled that out.
        let calls = self.locator.calls;
        if function != activation.function
            && (matches!(called.root, Part::Rule(_)) || calls.is_small_term(function))
        {
            // The parameters of a function with tail calls change as it runs.
            let arguments = if calls.has_tail_calls(function) { &[] } else { arguments };
            let mut variables: Vec<_> =
                arguments.iter().map(|&term| self.invariant(activation, term)).collect();
            variables.resize(called.variables.len(), None);
            deeper(|| {
                self.visit(&mut Activation { function, body: called, variables }, called.root)
            });
        }
    }

    /// Notes what a term itself reads or binds, and gives its arguments if it is a call.
    fn note_term<'f>(&mut self, activation: &mut Activation, form: &'f TermForm) -> &'f [TermId] {
        match form {
            TermForm::Call(_, arguments) => return arguments,
            TermForm::Read(function, arguments) => {
                self.note_access(activation, *function, arguments)
            }
            TermForm::RootOf(function, _) => _ = self.found.insert(*function, None),
            TermForm::Let(variable, term, _) => {
                activation.variables[variable.index()] = self.invariant(activation, *term)
            }
            TermForm::Comprehension(_, bindings, _)
            | TermForm::Sum(bindings, _)
            | TermForm::Exists(bindings)
            | TermForm::Holds(bindings, _)
            | TermForm::The(bindings) => self.note_bindings(activation, bindings),
            _ => {}
        }
        &[]
    }

    /// Likewise for a rule.
    fn note_rule<'f>(&mut self, activation: &mut Activation, form: &'f RuleForm) -> &'f [TermId] {
        match form {
            RuleForm::Call(_, arguments) => return arguments,
            RuleForm::Assign(Target::Location(function, arguments), _)
            | RuleForm::Partial(Target::Location(function, arguments), ..) => {
                self.note_access(activation, *function, arguments)
            }
            RuleForm::Let(variable, term, _) => {
                activation.variables[variable.index()] = self.invariant(activation, *term)
            }
            RuleForm::Import(variable, _) => activation.variables[variable.index()] = None,
            RuleForm::Forall(bindings, _) | RuleForm::Choose(bindings, ..) => {
                self.note_bindings(activation, bindings)
            }
            _ => {}
        }
        &[]
    }

    fn note_bindings(&mut self, activation: &mut Activation, bindings: &Bindings) {
        bindings
            .variables
            .iter()
            .for_each(|variable| activation.variables[variable.index()] = None);
        self.note_generators(bindings);
    }

    fn note_generators(&mut self, bindings: &Bindings) {
        for clause in &bindings.clauses {
            if let Clause::Locations { function, .. } = clause {
                self.found.insert(*function, None);
            }
        }
    }

    fn note_access(&mut self, activation: &Activation, function: FunctionId, arguments: &[TermId]) {
        let own: Option<Location> =
            arguments.iter().map(|&term| self.invariant(activation, term)).collect();
        let known = self.found.entry(function).or_insert_with(|| own.clone());
        if *known != own {
            *known = None;
        }
    }

    fn invariant(&self, activation: &Activation, term: TermId) -> Option<Invariant> {
        let Locator { program, numbering, openings, .. } = self.locator;
        match &activation.body[term].form {
            TermForm::Variable(variable) => activation.variables[variable.index()].clone(),
            TermForm::Read(function, arguments) => {
                let is_fixed = arguments.is_empty() && !self.summary.updates.contains_key(function);
                is_fixed.then_some(Invariant::Scalar(*function))
            }
            // The code may outlast the value of an open literal.
            _ if openings.slot((activation.function, term)).is_some() => None,
            _ => {
                let value = constant_of(program, activation.body, term)?;
                numbering.split(value).map(|_| Invariant::Constant(value.clone()))
            }
        }
    }
}
