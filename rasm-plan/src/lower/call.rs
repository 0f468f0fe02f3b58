//! Calls, inlined or not, and the units that they lead to.

use rasm_semantics::{Body, FunctionId, Kind, Operator, Part, Role, RuleForm, TermForm, Type};

use super::convert::RESULT;
use super::{Lower, Scope, Val};
use crate::build::Branching;
use crate::ir::{Address, Area, Binary, Callee, Helper, Linkage, Operand, Register, Stmt};
use crate::{Pass, Plan, Unit};

/// Nothing more is inlined into a routine of this many terms and rules, unless it has to be.
const CROWDED: u64 = 3000;
/// The largest named rule that is inlined into a loop.
const LARGEST_INLINED_RULE: u64 = 400;

/// The unit of a named rule, or of a derived or static function.
pub(crate) fn function<'a>(plan: &'a Plan<'a>, function: FunctionId) -> Unit {
    let declared = &plan.program[function];
    let mut lower =
        Lower::new(plan, function, declared.body().expect("only what has a body is called"));
    let body = lower.body_of(function);
    lower.routine(linkage(body), |this| {
        let arguments = declared.parameters.iter().map(|_| [(); 2].map(|()| this.b.parameter()));
        let arguments: Vec<[Operand; 2]> = arguments.collect();
        let arguments: Vec<Val> = arguments.into_iter().map(|words| this.returned(words)).collect();
        let depth = calls_others(plan, body).then(|| this.descend());
        let result = this.releasing(|this| this.expand(function, &arguments));
        depth.inspect(|&depth| this.b.store(Register::Depth, depth));
        this.give(result);
    });
    lower.finish()
}

pub(crate) fn raised<'a>(plan: &'a Plan<'a>, body: &'a Body, parameters: usize) -> Unit {
    let mut lower = Lower::new(plan, Plan::RAISED, body);
    lower.routine(Linkage::Exported, |this| {
        for parameter in 0..parameters {
            let words = [0, 1]
                .map(|word| this.b.load(Address::word(Area::Arguments, 2 * parameter + word)));
            this.scope.values[parameter] = Some(this.returned(words));
        }
        let result = this.releasing(|this| this.part(body.root));
        this.give(result);
    });
    lower.finish()
}

fn linkage(body: &Body) -> Linkage {
    if matches!(body.root, Part::Rule(_)) { Linkage::Rule } else { Linkage::Term }
}

/// Whether a call from `body` may lead to further ones.
fn calls_others(plan: &Plan, body: &Body) -> bool {
    let has_body = |function: FunctionId| plan.program[function].body().is_some();
    body.terms
        .iter()
        .any(|term| matches!(term.form, TermForm::Call(function, _) if has_body(function)))
        || body.rules.iter().any(|rule| {
            matches!(rule.form, RuleForm::Call(..) | RuleForm::Partial(_, Operator::Declared(_), _))
        })
}

impl Lower<'_> {
    /// A term, or a rule with `undef` as its value.
    pub(super) fn part(&mut self, part: Part) -> Val {
        match part {
            Part::Term(term) => self.term(term),
            Part::Rule(rule) => {
                self.rule(rule);
                Val::Undef
            }
        }
    }

    pub(super) fn give(&mut self, result: Val) {
        let words = self.tagged(result);
        self.b.push(Stmt::Return(words));
    }

    /// Counts one more level of calls, and gives the depth to put back afterwards.
    fn descend(&mut self) -> Operand {
        let depth = self.b.load(Register::Depth);
        let has_more = self.b.binary(Binary::Less, Operand::ZERO, depth);
        self.b.check(has_more);
        let left = self.b.binary(Binary::Subtract, depth, 1);
        self.b.store(Register::Depth, left);
        self.watch_stack();
        self.charge(Operand::Int(1));
        depth
    }

    /// Stops if there is too little stack for another call.
    pub(super) fn watch_stack(&mut self) {
        let (top, limit) = (self.b.stack_address(), self.b.load(Register::StackLimit));
        let is_out = self.b.binary(Binary::Less, top, limit);
        self.when(is_out, |this| _ = this.helper(Helper::OutOfStack, &[], &[]));
    }

    /// Whether [`call`](Self::call) can be used. A raised tree has no units to call.
    pub(super) fn can_call(&self, function: FunctionId) -> bool {
        !self.is_raised()
            || self.program[function].body().is_none()
            || self.plan.calls.is_small_term(function)
    }

    /// Calls any declared function or named rule.
    pub(super) fn call(&mut self, function: FunctionId, arguments: &[Val]) -> Val {
        let declared = &self.program[function];
        let body = match &declared.role {
            Role::Controlled(_) | Role::Monitored(_) => return self.read(function, arguments),
            Role::Constant(value) => return self.constant(function, value),
            Role::Extern => {
                return self.helper_value(Helper::Extern, &[function.into()], arguments);
            }
            Role::Derived(body) | Role::Static(body) | Role::Invariant(body) | Role::Rule(body) => {
                body
            }
        };
        if self.inlines(function, linkage(body)) {
            return self.expand(function, arguments);
        }
        self.unit.callees.push(function);
        let words = arguments.iter().flat_map(|&argument| self.tagged(argument)).collect();
        let result = self.call_routine(Callee::Unit(function, linkage(body)), words);
        let result = self.refined(result, &Kind::of(&declared.result));
        self.here.holds += u64::from(linkage(body) == Linkage::Term && result.tag().is_none());
        result
    }

    pub(super) fn call_routine(&mut self, callee: Callee, arguments: Vec<Operand>) -> Val {
        let here = &mut self.here;
        (here.dirt, here.charges, here.escapes) =
            (here.dirt + 1, here.charges + 1, here.escapes + 1);
        let results = self.b.call(callee, arguments);
        self.returned(results)
    }

    fn inlines(&self, function: FunctionId, linkage: Linkage) -> bool {
        let (calls, here) = (&self.plan.calls, &self.here);
        let is_welcome = self.runs(Pass::Inline) && here.size < CROWDED;
        match linkage {
            _ if calls.closes_cycle(function) => false,
            // Another unit would not find these updates where they are kept.
            Linkage::Rule if self.is_raised() || self.keeps_updates() => true,
            // Outside loops a call costs little, and a rewrite of the rule spares its caller.
            Linkage::Rule => {
                is_welcome && !here.trips.is_empty() && calls.size(function) <= LARGEST_INLINED_RULE
            }
            _ => {
                calls.is_small_term(function) && (is_welcome || here.is_sealed || self.is_raised())
            }
        }
    }

    /// The body of `function`, between the checks of its types.
    fn expand(&mut self, function: FunctionId, arguments: &[Val]) -> Val {
        let (body, declared) = (self.body_of(function), &self.program[function]);
        let (mut are_admitted, mut parameters) = (Operand::TRUE, Vec::new());
        for (position, &argument) in arguments.iter().enumerate() {
            let (is_admitted, parameter) = self.admit(argument, function, position as i64);
            are_admitted = self.b.and(are_admitted, is_admitted);
            parameters.push(parameter);
        }
        let scope = || Scope::new(function, body).with_parameters(&parameters);
        let Part::Term(term) = body.root else {
            self.b.check(are_admitted);
            return self.in_scope(scope(), |this| this.part(body.root));
        };
        let kind = if declared.result == Type::Any {
            body[term].kind.clone()
        } else {
            Kind::of(&declared.result)
        };
        self.either(are_admitted, &kind, |this, are_admitted| {
            if !are_admitted {
                return Val::Undef;
            }
            let result = this.in_scope(scope(), |this| this.term(term));
            this.admitted(result, function, RESULT)
        })
    }
}
