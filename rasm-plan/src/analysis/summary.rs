//! What a rule or a term may do, through all its calls.

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{
    Bindings, Body, Builtin, Clause, FunctionId, Kind, Operator, Part, Program, Role, RuleForm,
    RuleId, Target, TermForm,
};

use super::Calls;
use super::calls::callee;

/// A term with more operands than this is left to the interpreter.
const MOST_OPERANDS: usize = 64;

/// What a rule or a term may do.
#[derive(Default)]
pub(crate) struct Summary {
    /// The functions whose bodies were looked at.
    pub(crate) callees: HashSet<FunctionId>,
    /// The functions that its updates name, ascending.
    pub(crate) targets: Vec<FunctionId>,
    /// How many updates name each. Those of a rule that is called twice count once.
    pub(crate) updates: HashMap<FunctionId, usize>,
    /// Those that it updates within a `forall`.
    pub(crate) looped: HashSet<FunctionId>,
    /// Those that it updates within a `seq` or a `while`.
    pub(crate) sequenced: HashSet<FunctionId>,
    /// The functions that it reads.
    pub(crate) reads: Reads,
    /// Those that it reads in code that is not inlined, and so finds them in the store.
    pub(crate) remote_reads: Reads,
    /// It raises a rule, or updates a node or a raised name, and so may update more than is listed.
    pub(crate) updates_unnamed: bool,
    /// It imports or chooses.
    pub(crate) draws: bool,
    pub(crate) has_shared_updates: bool,
    /// It has shared updates that may round.
    pub(crate) rounds: bool,
    pub(crate) has_sequence: bool,
    /// It has a `while` or a recursion, so nothing but the limits bounds its work.
    pub(crate) may_diverge: bool,
    pub(crate) calls_extern: bool,
    /// It has a loop, or a function from `libm`.
    pub(crate) is_costly: bool,
}

/// A set of state functions.
#[derive(Default)]
pub(crate) struct Reads {
    named: HashSet<FunctionId>,
    /// Whether it has all of them, as for a raised tree.
    is_all: bool,
}

/// What lies around a part.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Surroundings {
    is_in_forall: bool,
    is_in_sequence: bool,
    is_remote: bool,
}

impl Reads {
    pub(crate) fn has(&self, function: FunctionId) -> bool {
        self.is_all || self.named.contains(&function)
    }
}

impl Summary {
    pub(crate) fn of(program: &Program, calls: &Calls, body: &Body, whole: Part) -> Self {
        let mut summary = Self::default();
        let mut waiting = vec![(body, whole, Surroundings::default())];
        let mut seen = HashSet::new();
        while let Some((body, part, around)) = waiting.pop() {
            let inside = summary.add(body, part, around);
            waiting.extend(body.children(part).map(|child| (body, child, inside)));
            let Some(callee) = callee(body, part) else { continue };
            summary.calls_extern |= matches!(program[callee].role, Role::Extern);
            summary.may_diverge |= calls.closes_cycle(callee) || calls.has_tail_calls(callee);
            summary.is_costly |= calls.has_tail_calls(callee);
            let Some(body) = program[callee].body() else {
                // The operator of a shared update may be state.
                if program[callee].initial().is_some() {
                    summary.add_read(callee, inside);
                }
                continue;
            };
            let is_inlined = matches!(body.root, Part::Rule(_)) || calls.is_small_term(callee);
            let inside = Surroundings { is_remote: inside.is_remote || !is_inlined, ..inside };
            summary.callees.insert(callee);
            if seen.insert((callee, inside)) {
                waiting.push((body, body.root, inside));
            }
        }
        summary.targets.sort_unstable();
        summary.targets.dedup();
        summary
    }

    /// Notes what `part` itself does, and gives what lies around its own parts.
    fn add(&mut self, body: &Body, part: Part, around: Surroundings) -> Surroundings {
        use Builtin::{Cos, Exp, Ln, Pow, Sin};
        let term = match part {
            Part::Rule(rule) => return self.add_rule(body, rule, around),
            Part::Term(term) => &body[term].form,
        };
        let inside = Surroundings { is_remote: around.is_remote || is_interpreted(term), ..around };
        match term {
            TermForm::Read(function, _) | TermForm::RootOf(function, _) => {
                self.add_read(*function, inside)
            }
            TermForm::Raise(..) | TermForm::RaiseApply(..) => self.add_unknown_code(),
            TermForm::Apply(Exp | Ln | Sin | Cos | Pow, _) => self.is_costly = true,
            TermForm::Comprehension(_, bindings, _)
            | TermForm::Sum(bindings, _)
            | TermForm::Exists(bindings)
            | TermForm::Holds(bindings, _)
            | TermForm::The(bindings) => {
                self.is_costly = true;
                self.add_generators(bindings, inside);
            }
            _ => {}
        }
        inside
    }

    fn add_rule(&mut self, body: &Body, rule: RuleId, around: Surroundings) -> Surroundings {
        use Builtin::{Add, Multiply, Subtract};
        match &body[rule].form {
            RuleForm::Assign(target, _) => self.add_target(target, around),
            RuleForm::Partial(target, operator, operands) => {
                self.add_target(target, around);
                self.has_shared_updates = true;
                self.rounds |= matches!(operator, Operator::Builtin(Add | Subtract | Multiply))
                    && operands.iter().any(|&operand| body[operand].kind != Kind::Int);
            }
            RuleForm::Import(..) => self.draws = true,
            RuleForm::Choose(bindings, ..) => {
                self.draws = true;
                self.add_generators(bindings, around);
            }
            form @ (RuleForm::Seq(_) | RuleForm::While(..)) => {
                self.has_sequence = true;
                self.may_diverge |= matches!(form, RuleForm::While(..));
                return Surroundings { is_in_sequence: true, ..around };
            }
            RuleForm::Raise(..) => {
                self.updates_unnamed = true;
                self.add_unknown_code();
            }
            RuleForm::Forall(bindings, _) => {
                self.is_costly = true;
                self.add_generators(bindings, around);
                return Surroundings { is_in_forall: true, ..around };
            }
            _ => {}
        }
        around
    }

    fn add_target(&mut self, target: &Target, around: Surroundings) {
        let Target::Location(function, _) = *target else {
            // To update a node, the runtime reads the tree that it is of.
            self.reads.is_all = true;
            self.updates_unnamed = true;
            return;
        };
        self.targets.push(function);
        *self.updates.entry(function).or_default() += 1;
        self.looped.extend(around.is_in_forall.then_some(function));
        self.sequenced.extend(around.is_in_sequence.then_some(function));
    }

    fn add_generators(&mut self, bindings: &Bindings, around: Surroundings) {
        for clause in &bindings.clauses {
            if let Clause::Locations { function, .. } = clause {
                self.add_read(*function, around);
            }
        }
    }

    fn add_read(&mut self, function: FunctionId, around: Surroundings) {
        self.reads.named.insert(function);
        self.remote_reads.named.extend(around.is_remote.then_some(function));
    }

    fn add_unknown_code(&mut self) {
        self.reads.is_all = true;
        self.remote_reads.is_all = true;
        self.calls_extern = true;
        self.may_diverge = true;
    }

    /// Whether it runs or updates what is known only at run time.
    pub(crate) fn is_reflective(&self) -> bool {
        self.reads.is_all
    }

    /// Whether the next state can tell in which order this ran for several bindings.
    pub(crate) fn tells_order(&self) -> bool {
        self.draws || self.rounds || self.is_reflective()
    }
}

/// Whether native code has the interpreter evaluate a term of this form, with all its parts.
pub(crate) fn is_interpreted(form: &TermForm) -> bool {
    match form {
        TermForm::Read(_, terms)
        | TermForm::Call(_, terms)
        | TermForm::Drop(_, terms)
        | TermForm::Collection(_, terms)
        | TermForm::RootOf(_, terms) => terms.len() > MOST_OPERANDS,
        TermForm::RaiseApply(..) => true,
        _ => false,
    }
}
