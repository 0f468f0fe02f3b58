//! Evaluates one body on encodings in place of values.

use rasm_semantics::{
    Bindings, Body, Builtin, Clause, Collection, FunctionId, Kind, Operator, Part, Pattern,
    RuleForm, RuleId, Target, TermForm, TermId,
};
use rasm_syntax::deeper;

use super::builtin::{apply, element_of, sum_of};
use super::{Inference, of_kind};
use crate::analysis::Slice;
use crate::analysis::place::Coordinate;
use crate::layout::{Encoding, Form, Ordinal, Tag};

/// The values of `body`, of each of its terms, and of each of its `variables`.
pub(super) fn body(
    inference: &mut Inference,
    function: FunctionId,
    body: &Body,
    variables: Vec<Encoding>,
) -> (Encoding, Vec<Encoding>, Vec<Encoding>) {
    let terms = vec![Encoding::NOTHING; body.terms.len()];
    let mut evaluator = Evaluator { inference, function, body, terms, variables };
    let result = match body.root {
        Part::Term(term) => evaluator.term(term),
        Part::Rule(rule) => {
            evaluator.rule(rule);
            Encoding::NOTHING
        }
    };
    (result, evaluator.terms, evaluator.variables)
}

struct Evaluator<'i, 'a> {
    inference: &'i mut Inference<'a>,
    function: FunctionId,
    body: &'i Body,
    terms: Vec<Encoding>,
    variables: Vec<Encoding>,
}

/// The values of one component of tuples.
fn component(tuple: &Encoding, position: usize) -> Encoding {
    match &tuple.form {
        Form::Tagged => Encoding::TAGGED,
        Form::Tuple(parts) => parts.get(position).cloned().unwrap_or(Encoding::NOTHING),
        _ => Encoding::NOTHING,
    }
}

impl Evaluator<'_, '_> {
    fn term(&mut self, term: TermId) -> Encoding {
        let mut encoding = deeper(|| self.term_form(term));
        if encoding == Encoding::TAGGED {
            encoding = of_kind(&self.body[term].kind, self.inference.numbering);
        }
        self.terms[term.index()] = encoding.clone();
        encoding
    }

    fn terms(&mut self, terms: &[TermId]) -> Vec<Encoding> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn term_form(&mut self, id: TermId) -> Encoding {
        let body = self.body;
        match &body[id].form {
            TermForm::Literal(value) => {
                let own = Encoding::of_value(value, self.inference.numbering);
                let is_open = self.inference.openings.slot((self.function, id)).is_some();
                if is_open { own.erased() } else { own }
            }
            TermForm::Variable(variable) => self.variables[variable.index()].clone(),
            TermForm::Read(function, terms) | TermForm::Call(function, terms) => {
                let arguments = self.terms(terms);
                self.inference.call(self.function, *function, &arguments)
            }
            TermForm::Apply(builtin, terms) => apply(*builtin, &self.terms(terms)),
            TermForm::Collection(Collection::Tuple, terms) => Encoding::tuple(self.terms(terms)),
            TermForm::Collection(sort, terms) => {
                let element =
                    self.terms(terms).iter().fold(Encoding::NOTHING, |all, own| all.join(own));
                Encoding::collection(*sort, element)
            }
            TermForm::Field(tuple, position) => {
                let tuple = self.term(*tuple);
                component(&tuple, *position).optional_if(tuple.is_optional)
            }
            TermForm::Comprehension(sort, bindings, term) => {
                self.bindings(bindings);
                let mut element = self.term(*term);
                // A slice that leaves its list is left to the interpreter.
                if let Some(slice) = Slice::of(body, id) {
                    element = element_of(&self.terms[slice.list.index()]);
                }
                Encoding::collection(*sort, element)
            }
            TermForm::Sum(bindings, term) => {
                self.bindings(bindings);
                let is_never_int = body[*term].kind == Kind::Float || self.has_binding(bindings);
                sum_of(&self.term(*term), is_never_int)
            }
            TermForm::Exists(bindings) => {
                self.bindings(bindings);
                Encoding::BOOL
            }
            TermForm::Holds(bindings, term) => {
                self.bindings(bindings);
                self.term(*term);
                Encoding::BOOL
            }
            TermForm::The(bindings) => {
                self.bindings(bindings);
                self.variables[bindings.variables[0].index()].clone().optional_if(true)
            }
            TermForm::If(guard, then, otherwise) => {
                self.term(*guard);
                self.term(*then).join(&self.term(*otherwise))
            }
            TermForm::Let(variable, value, within) => {
                self.variables[variable.index()] = self.term(*value);
                self.term(*within)
            }
            TermForm::RootOf(..)
            | TermForm::Definition(_)
            | TermForm::Drop(..)
            | TermForm::Raise(..)
            | TermForm::RaiseApply(..) => {
                self.children(Part::Term(id));
                Encoding::TAGGED
            }
        }
    }

    fn children(&mut self, whole: Part) {
        let body = self.body;
        for child in body.children(whole) {
            match child {
                Part::Term(term) => _ = self.term(term),
                Part::Rule(rule) => self.rule(rule),
            }
        }
    }

    /// Whether `bindings` are those of ranges that are known not to be empty.
    fn has_binding(&self, bindings: &Bindings) -> bool {
        bindings.clauses.iter().all(|clause| {
            matches!(clause, Clause::Member(Pattern::Bind(_), domain)
                if Coordinate::span(self.inference.program, self.body, *domain).is_some())
        })
    }

    fn rule(&mut self, id: RuleId) {
        let body = self.body;
        deeper(|| match &body[id].form {
            RuleForm::Assign(Target::Location(function, terms), value) => {
                let arguments = self.arguments(*function, terms);
                let value = self.term(*value);
                self.inference.update(*function, &arguments, &value);
            }
            RuleForm::Partial(Target::Location(function, terms), operator, operands) => {
                let arguments = self.arguments(*function, terms);

                let mut all = vec![self.inference.old_value(self.function, *function)];
                all.extend(self.terms(operands));
                let value = match *operator {
                    Operator::Builtin(builtin) => apply(builtin, &all),
                    Operator::Declared(declared) => {
                        self.inference.call(self.function, declared, &all)
                    }
                };
                self.inference.update(*function, &arguments, &value);
            }
            RuleForm::Forall(bindings, rule) => {
                self.bindings(bindings);
                self.rule(*rule);
            }
            RuleForm::Choose(bindings, rule, none) => {
                self.bindings(bindings);
                self.rule(*rule);
                self.rule(*none);
            }
            RuleForm::Let(variable, term, rule) => {
                self.variables[variable.index()] = self.term(*term);
                self.rule(*rule);
            }
            RuleForm::Import(variable, rule) => {
                self.variables[variable.index()] = Ordinal::all(Tag::Symbol).into();
                self.rule(*rule);
            }
            RuleForm::Call(rule, terms) => {
                let arguments = self.terms(terms);
                self.inference.call(self.function, *rule, &arguments);
            }
            _ => self.children(Part::Rule(id)),
        });
    }

    /// The arguments of an update of `function`.
    fn arguments(&mut self, function: FunctionId, terms: &[TermId]) -> Vec<Encoding> {
        self.inference.facts(function).is_swept |= self.are_variables(terms);
        self.terms(terms)
    }

    fn are_variables(&self, terms: &[TermId]) -> bool {
        terms.iter().all(|&term| matches!(self.body[term].form, TermForm::Variable(_)))
    }

    fn bindings(&mut self, bindings: &Bindings) {
        for clause in &bindings.clauses {
            match clause {
                Clause::Test(test) => {
                    self.term(*test);
                    self.note_relation(*test);
                }
                Clause::Equal(variable, term) => {
                    self.variables[variable.index()] = self.term(*term)
                }
                Clause::Member(pattern, domain) => {
                    let element = element_of(&self.term(*domain));
                    self.pattern(pattern, element);
                }
                Clause::Locations { function, arguments, comparison } => {
                    comparison.inspect(|&(_, other)| _ = self.term(other));
                    for (position, pattern) in arguments.iter().enumerate() {
                        let key = self.inference.enumerated_key(self.function, *function, position);
                        self.pattern(pattern, key);
                    }
                }
            }
        }
    }

    /// Notes a test that a join could turn into a generator.
    fn note_relation(&mut self, test: TermId) {
        let read = match &self.body[test].form {
            TermForm::Apply(builtin, sides) if sides.len() == 2 && *builtin != Builtin::In => {
                sides[0]
            }
            _ => test,
        };
        if let TermForm::Read(function, terms) = &self.body[read].form
            && terms.len() > 1
            && self.are_variables(terms)
        {
            self.inference.facts(*function).is_generator = true;
        }
    }

    fn pattern(&mut self, pattern: &Pattern, values: Encoding) {
        match pattern {
            Pattern::Bind(variable) => self.variables[variable.index()] = values,
            Pattern::Same(_) => {}
            Pattern::Bound(term) => _ = self.term(*term),
            Pattern::Tuple(parts) => deeper(|| {
                for (position, part) in parts.iter().enumerate() {
                    self.pattern(part, component(&values, position));
                }
            }),
        }
    }
}

impl Inference<'_> {
    /// The values that a shared update of `function` starts from. It has a location, or it faults.
    fn old_value(&mut self, user: FunctionId, function: FunctionId) -> Encoding {
        let facts = self.facts(function);
        facts.users.insert(user);
        facts.inferred[facts.arity()].encoding.clone()
    }

    /// The values that a generator yields for one argument of `function`.
    fn enumerated_key(
        &mut self,
        user: FunctionId,
        function: FunctionId,
        position: usize,
    ) -> Encoding {
        // Where the initial value passes the test, all of a finite domain is enumerated.
        let is_finite = self.program[function].parameters[position].cardinality().is_some();
        let facts = self.facts(function);
        facts.users.insert(user);
        facts.is_generator = true;
        if is_finite {
            facts.declared[position].clone()
        } else {
            facts.inferred[position].encoding.clone()
        }
    }
}
