//! Infers what each term, parameter and location may hold, by abstract interpretation.
//!
//! The abstract values are [`Encoding`]s. Each function has one for each parameter and one for its
//! result, which start as nothing and only grow. A body is evaluated again whenever something that
//! it used has grown, round after round, until nothing does. Integers that grow in many rounds
//! lose their bounds, and encodings have a greatest depth, so this ends.
//!
//! The first program is inferred together with its state, which gives the [`Schema`]. To lower a
//! program, it is inferred again with the state as the schema has it. No result rests on being
//! right: native code checks a value wherever it puts it into a narrower encoding, and stops if it
//! does not fit.

mod builtin;
mod evaluate;
mod schema;

use std::collections::BTreeSet;

use hashbrown::HashMap;
use rasm_semantics::{Body, FunctionId, Initial, Kind, Program, Role, TermId, Type, VariableId};
use rasm_syntax::deeper;

pub(crate) use schema::infer_schema;

use crate::layout::{Encoding, Form, Numbering, Ordinal, Schema, Shape, Tag};
use crate::{Openings, Plan};

/// A question about the types of a program. A unit remembers the answers that it relied on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Query {
    /// The values of a term, without bounds.
    Term(FunctionId, TermId),
    /// The values of a term that builds a collection, with the bounds of its elements.
    Built(FunctionId, TermId),
    /// The values of a variable, with their bounds.
    Variable(FunctionId, VariableId),
    /// How an argument is passed to the unit of a function.
    Parameter(FunctionId, usize),
    /// How that unit returns its result.
    Result(FunctionId),
}

/// What was inferred of a program.
pub(crate) struct Types {
    functions: HashMap<FunctionId, Facts>,
}

/// What is known of one function so far.
struct Facts {
    /// As declared: the parameters, and then the result.
    declared: Vec<Encoding>,
    /// Likewise, as inferred. For state, the arguments and the values of its updates.
    inferred: Vec<Growing>,
    /// The bodies that have used those.
    users: BTreeSet<FunctionId>,
    terms: Vec<Encoding>,
    variables: Vec<Encoding>,
    /// Whether a guard enumerates its locations, or could be planned to.
    is_generator: bool,
    /// Whether an update of it has only variables as its arguments.
    is_swept: bool,
}

/// An encoding that only grows.
#[derive(Clone)]
struct Growing {
    encoding: Encoding,
    /// The last round in which it grew, and how many such rounds there were.
    last_round: u32,
    rounds: u32,
}

/// What has grown in more rounds than this loses its bounds.
const PATIENT_ROUNDS: u32 = 6;
/// Inference is given up after it has evaluated each term about this often.
const MOST_VISITS: u64 = 64;

struct Inference<'a> {
    program: &'a Program,
    numbering: &'a Numbering,
    /// How the state is stored, unless that is what is being inferred.
    schema: Option<&'a Schema>,
    openings: &'a Openings,
    /// The body of [`Plan::RAISED`].
    raised: Option<&'a Body>,
    functions: HashMap<FunctionId, Facts>,
    /// The bodies to evaluate in the next round.
    waiting: BTreeSet<FunctionId>,
    round: u32,
    /// The terms that may still be evaluated.
    budget: u64,
}

impl Types {
    /// Those of the steps and the invariants of `program`.
    pub(crate) fn of(program: &Program, schema: &Schema, openings: &Openings) -> Self {
        let roots = program.statics.invariants.iter().copied().chain([FunctionId::MAIN]);
        Inference::new(program, &schema.numbering, Some(schema), openings).solve(roots)
    }

    /// Those of a raised tree, whose first `parameters` variables may have any value.
    pub(crate) fn of_raised(
        program: &Program,
        schema: &Schema,
        body: &Body,
        parameters: usize,
    ) -> Self {
        let mut inference =
            Inference::new(program, &schema.numbering, Some(schema), Openings::NONE);
        let mut facts = Facts::new(vec![Encoding::TAGGED; parameters + 1]);
        facts.inferred.iter_mut().for_each(|parameter| parameter.encoding = Encoding::TAGGED);
        inference.functions.insert(Plan::RAISED, facts);
        inference.raised = Some(body);
        inference.budget += MOST_VISITS * body.terms.len() as u64;
        inference.solve([Plan::RAISED])
    }

    /// An encoding in which native code can hold the values that `query` asks about.
    pub(crate) fn answer(
        &self,
        query: Query,
        program: &Program,
        numbering: &Numbering,
    ) -> Encoding {
        let of_term =
            |function, term: TermId| self.functions.get(&function)?.terms.get(term.index());
        let passed = |function: FunctionId, position: usize, of: &Type| {
            let declared = Encoding::of_type(of, numbering);
            match self.functions.get(&function) {
                Some(facts) => declared.specialised(&facts.inferred[position].encoding),
                None => declared,
            }
        };
        let answer = match query {
            Query::Term(function, term) => {
                of_term(function, term).map(|own| own.settled().erased())
            }
            Query::Built(function, term) => of_term(function, term).map(Encoding::settled),
            Query::Variable(function, variable) => {
                let facts = self.functions.get(&function);
                facts.and_then(|facts| facts.variables.get(variable.index())).map(Encoding::settled)
            }
            Query::Parameter(function, position) => {
                Some(passed(function, position, &program[function].parameters[position]))
            }
            Query::Result(function) => {
                let declared = &program[function];
                Some(passed(function, declared.parameters.len(), &declared.result))
            }
        };
        answer.unwrap_or(Encoding::TAGGED)
    }
}

impl Facts {
    fn new(declared: Vec<Encoding>) -> Self {
        let nothing = Growing { encoding: Encoding::NOTHING, last_round: 0, rounds: 0 };
        Self {
            inferred: vec![nothing; declared.len()],
            declared,
            users: BTreeSet::new(),
            terms: Vec::new(),
            variables: Vec::new(),
            is_generator: false,
            is_swept: false,
        }
    }

    fn arity(&self) -> usize {
        self.declared.len() - 1
    }

    /// Adds the values of `encoding` that the declaration admits at `position`, and says whether
    /// any was new.
    fn grow(&mut self, position: usize, encoding: &Encoding, round: u32) -> bool {
        let declared = &self.declared[position];
        let own = &mut self.inferred[position];
        let joined = own.encoding.join(&declared.meet(encoding));
        if joined == own.encoding {
            return false;
        }
        own.rounds += u32::from(own.last_round != round);
        own.last_round = round;
        own.encoding = match own.rounds > PATIENT_ROUNDS {
            true => joined.join(&declared.meet(&widened(&joined, &own.encoding))),
            false => joined,
        };
        true
    }
}

/// `grown`, without the bounds of those integers and atoms in which it differs from `before`.
fn widened(grown: &Encoding, before: &Encoding) -> Encoding {
    let parts =
        || grown.parts().iter().zip(before.parts()).map(|(own, before)| widened(own, before));
    let widened = match (&grown.form, &before.form) {
        (own, before) if own == before => grown.clone(),
        (Form::Ordinal(_), Form::Ordinal(_)) => grown.erased(),
        (Form::Tuple(_), Form::Tuple(_)) => Encoding::tuple(parts()),
        (Form::Collection(sort, _), Form::Collection(..)) => {
            Encoding::collection(*sort, parts().next().unwrap_or(Encoding::TAGGED))
        }
        _ => grown.clone(),
    };
    widened.optional_if(grown.is_optional)
}

/// The values of a kind that is one word, or else all values.
fn of_kind(kind: &Kind, numbering: &Numbering) -> Encoding {
    let encoding = match kind {
        Kind::Bool => Encoding::BOOL,
        Kind::Int => Encoding::INT,
        Kind::Float => Encoding::FLOAT,
        Kind::String => Ordinal::all(Tag::String).into(),
        Kind::Symbol => Ordinal::all(Tag::Symbol).into(),
        Kind::Enum(own) => numbering.enumeration(own).map_or(Encoding::TAGGED, Encoding::from),
        _ => Encoding::TAGGED,
    };
    encoding.optional_if(true)
}

/// Whether `encoding`, which is that of the type `of`, holds no value outside it.
pub(crate) fn is_exact(of: &Type, encoding: &Encoding) -> bool {
    match (of.required(), &encoding.form) {
        (of, Form::Tagged) => *of == Type::Any,
        (Type::Tuple(types), Form::Tuple(parts)) => {
            types.iter().zip(parts.iter()).all(|(of, part)| is_exact(of, part))
        }
        (Type::List(of) | Type::Set(of) | Type::Multiset(of), Form::Collection(_, element)) => {
            is_exact(of, element)
        }
        _ => true,
    }
}

impl<'a> Inference<'a> {
    fn new(
        program: &'a Program,
        numbering: &'a Numbering,
        schema: Option<&'a Schema>,
        openings: &'a Openings,
    ) -> Self {
        let bodies = program.iter().filter_map(|(_, function)| function.body());
        let terms: u64 = bodies.map(|body| body.terms.len() as u64 + 1).sum();
        Self {
            program,
            numbering,
            schema,
            openings,
            raised: None,
            functions: HashMap::new(),
            waiting: BTreeSet::new(),
            round: 0,
            budget: MOST_VISITS * (terms + 100),
        }
    }

    /// Evaluates `roots`, and all that they call, until nothing grows.
    fn solve(mut self, roots: impl IntoIterator<Item = FunctionId>) -> Types {
        self.waiting.extend(roots);
        while !self.waiting.is_empty() {
            if self.budget == 0 {
                return Types { functions: HashMap::new() };
            }
            self.round += 1;
            std::mem::take(&mut self.waiting).into_iter().for_each(|function| self.visit(function));
        }
        Types { functions: self.functions }
    }

    fn facts(&mut self, function: FunctionId) -> &mut Facts {
        if !self.functions.contains_key(&function) {
            let facts = self.first_facts(function);
            self.functions.insert(function, facts);
        }
        self.functions.get_mut(&function).expect("it has just been put there")
    }

    /// What is known of a function before any body has been evaluated.
    fn first_facts(&mut self, id: FunctionId) -> Facts {
        let function = &self.program[id];
        let parameter =
            if function.initial().is_some() { Encoding::of_key } else { Encoding::of_type };
        let parameters = function.parameters.iter().map(|of| parameter(of, self.numbering));
        let result = Encoding::of_type(&function.result, self.numbering);
        let mut facts = Facts::new(parameters.chain([result]).collect());
        let mut known = facts.declared.clone();
        match (&function.role, self.schema.and_then(|schema| schema.layout(id))) {
            (_, Some(layout)) => {
                let keys: Vec<Encoding> = match &layout.shape {
                    Shape::Scalar => Vec::new(),
                    Shape::Dense(axes) | Shape::Window(axes) => {
                        axes.iter().map(|&axis| axis.into()).collect()
                    }
                    Shape::Sparse(keys) => keys.clone(),
                };
                known = keys.into_iter().chain([layout.encoding.clone()]).collect();
            }
            (Role::Constant(value) | Role::Controlled(Initial::Uniform(value)), _) => {
                known = vec![Encoding::NOTHING; facts.arity()];
                known.push(Encoding::of_value(value, self.numbering));
            }
            (Role::Controlled(Initial::Computed { .. }), _) => {
                known[facts.arity()] = Encoding::NOTHING;
                self.waiting.insert(id);
            }
            (Role::Monitored(_) | Role::Extern, _) => {}
            _ => known.clear(),
        }
        facts.inferred.iter_mut().zip(known).for_each(|(own, known)| own.encoding = known);
        facts
    }

    /// Evaluates the body of `function`, or the initialiser if it is state.
    fn visit(&mut self, function: FunctionId) {
        let program = self.program;
        let body: Option<&Body> = match self.raised {
            Some(body) if function == Plan::RAISED => Some(body),
            _ => match program[function].initial() {
                Some(Initial::Computed { body, .. }) => Some(body),
                _ => program[function].body().map(|body| &**body),
            },
        };
        let Some(body) = body else { return };
        self.budget = self.budget.saturating_sub(body.terms.len() as u64 + 1);
        let facts = self.facts(function);
        let arity = facts.arity();
        let mut variables = vec![Encoding::NOTHING; body.variables.len()];
        for (variable, parameter) in variables.iter_mut().zip(&facts.inferred[..arity]) {
            *variable = parameter.encoding.clone();
        }
        // A body that has begun has an entry, so that a recursive call does not begin it again.
        facts.terms.resize(body.terms.len() + 1, Encoding::NOTHING);
        let (result, terms, variables) = deeper(|| evaluate::body(self, function, body, variables));
        let facts = self.facts(function);
        facts.terms.splice(..body.terms.len(), terms);
        facts.variables = variables;
        self.grow(function, arity, &result);
    }

    /// Adds values to the result of `function` or, if it is state, to one of its arguments.
    fn grow(&mut self, function: FunctionId, position: usize, encoding: &Encoding) {
        let round = self.round;
        let facts = self.facts(function);
        if facts.grow(position, encoding, round) {
            let users = facts.users.clone();
            self.waiting.extend(users);
        }
    }

    /// The values of `function` for `arguments`, as `user` sees them.
    fn call(&mut self, user: FunctionId, function: FunctionId, arguments: &[Encoding]) -> Encoding {
        let declared = &self.program[function];
        let round = self.round;
        let facts = self.facts(function);
        let is_state = declared.initial().is_some();
        let is_certain = |((of, domain), argument): ((&Type, &Encoding), &Encoding)| {
            argument.is_within(domain)
                && is_exact(of, domain)
                && !(is_state && argument.is_optional)
        };
        let may_miss =
            !declared.parameters.iter().zip(&facts.declared).zip(arguments).all(is_certain);
        if declared.body().is_some() {
            let mut has_grown = false;
            for (position, argument) in arguments.iter().enumerate() {
                has_grown |= facts.grow(position, argument, round);
            }
            if facts.terms.is_empty() {
                self.visit(function);
            } else if has_grown {
                self.waiting.insert(function);
            }
        }
        let facts = self.facts(function);
        facts.users.insert(user);
        facts.inferred[facts.arity()].encoding.clone().optional_if(may_miss)
    }

    /// Notes an update of a location of `function`.
    fn update(&mut self, function: FunctionId, arguments: &[Encoding], value: &Encoding) {
        if self.schema.is_none() {
            for (position, argument) in arguments.iter().enumerate() {
                self.grow(function, position, &argument.required());
            }
            self.grow(function, arguments.len(), value);
        }
    }
}
