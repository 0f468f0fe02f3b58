//! Calls, inlined or not, and the units that they lead to.
//!
//! The caller checks the arguments against their types, and passes each as the words of the
//! encoding that inference gives its parameter. A rule also takes whether a sequence in it may
//! leave its changes in place.

use rasm_semantics::{Body, FunctionId, Part, Role, VariableId};

use super::fit::Contents;
use super::placement::Placement;
use super::value::Vals;
use super::{Arenas, Lower, Scope, Val};
use crate::analysis::Query;
use crate::build::Branching;
use crate::ir::{Address, Area, Binary, Callee, Effects, Linkage, Operand, Register, helper};
use crate::layout::{Encoding, Word};
use crate::{Pass, Plan, Unit};

/// Nothing more is inlined into a routine of this many terms and rules, unless it has to be.
const CROWDED: u64 = 3000;
/// The largest named rule that is inlined into a loop.
const LARGEST_INLINED_RULE: u64 = 400;

/// The unit of a named rule, or of a derived or static function.
pub(crate) fn function(plan: &Plan, function: FunctionId) -> Unit {
    let declared = &plan.program[function];
    let body = declared.body().expect("only what has a body is called");
    Lower::unit(plan, &Arenas::default(), function, body, |this| {
        this.routine(linkage(body), |this| this.called(function));
    })
}

pub(crate) fn raised(plan: &Plan, body: &Body, parameters: usize) -> Unit {
    Lower::unit(plan, &Arenas::default(), Plan::RAISED, body, |this| {
        this.routine(Linkage::Exported, |this| {
            for parameter in 0..parameters {
                let words = [0, 1]
                    .map(|word| this.b.load(Address::word(Area::Arguments, 2 * parameter + word)));
                this.scope.values[parameter] = Some(this.untagged(words));
            }
            let result = this.releasing(|this| this.part(body.root));
            let words = this.tagged(result);
            this.b.give(words.into());
        });
    })
}

fn linkage(body: &Body) -> Linkage {
    if matches!(body.root, Part::Rule(_)) { Linkage::Rule } else { Linkage::Term }
}

impl<'a> Lower<'a> {
    /// The routine that other units call for `function`.
    fn called(&mut self, function: FunctionId) {
        let body = self.body_of(function);
        let arity = self.program[function].parameters.len();
        let parameter = |position| {
            let encoding = self.inferred(Query::Parameter(function, position));
            let words: Contents = (0..encoding.width()).map(|_| self.b.parameter()).collect();
            self.received(&words, encoding)
        };
        let parameters: Vals = (0..arity).map(parameter).collect();
        if linkage(body) == Linkage::Rule {
            let may_stay = self.b.parameter();
            self.here.placement = Placement::provided(self.b.is_set(may_stay));
        }
        let depth = self.plan.calls.calls_others(function).then(|| self.descend());
        let encoding =
            (linkage(body) == Linkage::Term).then(|| self.inferred(Query::Result(function)));
        let result = self.releasing(|this| {
            let result = this.expand(function, &parameters);
            encoding.map_or(result, |encoding| this.coerce(result, encoding))
        });
        depth.inspect(|&depth| self.b.store(Register::Depth, depth));
        let words = encoding.map_or(Contents::new(), |encoding| self.words_of(result, encoding));
        self.b.give(words.into_vec());
    }

    /// The value whose words other code has passed.
    pub(super) fn received(&mut self, words: &[Operand], encoding: &'a Encoding) -> Val<'a> {
        let bounded = |(&own, word): (&Operand, Word)| self.b.bounded(own, word.into());
        let words: Contents = words.iter().zip(encoding.words()).map(bounded).collect();
        self.decoded(encoding, &words)
    }

    /// A term, or a rule with `undef` as its value.
    pub(super) fn part(&mut self, part: Part) -> Val<'a> {
        match part {
            Part::Term(term) => self.term(term),
            Part::Rule(rule) => {
                self.rule(rule);
                Val::Undef
            }
        }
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
        let top = self.b.stack_address();
        let limit = self.b.load(Register::StackLimit);
        let is_out = self.b.binary(Binary::Less, top, limit);
        self.when(is_out, |this| _ = this.call(helper::out_of_stack()));
    }

    /// Whether [`call_declared`](Self::call_declared) can be used. A raised tree has no units to call.
    pub(super) fn can_call(&self, function: FunctionId) -> bool {
        !self.is_raised()
            || self.program[function].body().is_none()
            || self.plan.calls.is_small_term(function)
    }

    /// Calls any declared function or named rule.
    pub(super) fn call_declared(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Val<'a> {
        let body = match &self.program[function].role {
            Role::Controlled(_) | Role::Monitored(_) => return self.read(function, arguments),
            Role::Constant(value) => return self.named_constant(function, value),
            Role::Extern => {
                let arguments = self.all_tagged(arguments);
                let result = self.call(helper::call_extern(function, &arguments));
                return self.untagged(result);
            }
            Role::Derived(body) | Role::Static(body) | Role::Invariant(body) => body,
            Role::Rule(body) => body.get(),
        };
        let (are_admitted, parameters) = self.admit_arguments(function, arguments);
        let call = |this: &mut Self| match this.inlines(function, linkage(body)) {
            true => this.expand(function, &parameters),
            false => this.call_unit(function, &parameters),
        };
        if linkage(body) == Linkage::Rule {
            self.b.check(are_admitted);
            return call(self);
        } else if self.b.known(are_admitted) == Operand::TRUE {
            return call(self);
        }
        let encoding = self.inferred(Query::Result(function));
        self.provided(are_admitted, encoding, call)
    }

    /// Whether `arguments` are of the types of the parameters of `function`, and what they then are.
    pub(super) fn admit_arguments(
        &mut self,
        function: FunctionId,
        arguments: &[Val<'a>],
    ) -> (Operand, Vals<'a>) {
        let admit =
            |(position, &argument)| self.admit(argument, &self.parameter_type(function, position));
        let (verdicts, parameters): (Vec<Operand>, Vals) =
            arguments.iter().enumerate().map(admit).unzip();
        (self.b.all(verdicts), parameters)
    }

    /// Calls the unit of `function` with arguments that are of their types.
    pub(super) fn call_unit(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Val<'a> {
        let body = self.program[function].body().expect("only what has a body has a unit");
        self.unit.callees.push(function);
        let mut words = Vec::new();
        for (position, &argument) in arguments.iter().enumerate() {
            let encoding = self.inferred(Query::Parameter(function, position));
            words.extend(self.words_of(argument, encoding));
        }
        if linkage(body) == Linkage::Rule {
            words.push(self.hand_placement_to(function));
            self.call_releasing(Callee::Unit(function, Linkage::Rule), words, 0);
            return Val::Undef;
        }
        let encoding = self.inferred(Query::Result(function));
        let callee = Callee::Unit(function, Linkage::Term);
        let may_give_object =
            encoding.words().iter().any(|word| matches!(word, Word::Handle | Word::Payload));
        let results = match may_give_object {
            true => self.call_any(callee, words, encoding.width()),
            false => self.call_releasing(callee, words, encoding.width()),
        };
        self.received(&results, encoding)
    }

    /// Calls a routine that frees all its temporary objects itself.
    fn call_releasing(
        &mut self,
        callee: Callee,
        arguments: Vec<Operand>,
        results: usize,
    ) -> Vec<Operand> {
        self.observing(Effects::ALLOCATES, |this| this.call_any(callee, arguments, results)).0
    }

    pub(super) fn inlines(&self, function: FunctionId, linkage: Linkage) -> bool {
        let calls = &self.plan.calls;
        let is_welcome = self.runs(Pass::Inline) && self.here.size < CROWDED;
        match linkage {
            _ if calls.closes_cycle(function) => false,
            // Another unit would not find these updates where they are kept.
            Linkage::Rule if self.is_raised() || self.keeps_updates() => true,
            // Outside loops a call costs little, and a rewrite of the rule spares its caller.
            Linkage::Rule => {
                is_welcome
                    && self.here.nest.depth() > 0
                    && calls.size(function) <= LARGEST_INLINED_RULE
            }
            _ => {
                calls.is_small_term(function)
                    && (is_welcome || self.here.is_sealed || self.is_raised())
            }
        }
    }

    /// The body of `function` for arguments that are of their types, with the check of its result.
    pub(super) fn expand(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Val<'a> {
        let body = self.body_of(function);
        if let (Part::Term(root), true) = (body.root, self.plan.calls.has_tail_calls(function)) {
            return self.apart_from_loops(|this| this.tail_loop(function, root, arguments));
        }
        let result = self.within_call(function, arguments, Self::part);
        match body.root {
            Part::Term(_) => self.admitted(result, &self.result_type(function)),
            Part::Rule(_) => result,
        }
    }

    /// Gives `lower` the body of `function`, with `arguments` for its parameters.
    pub(super) fn within_call<T>(
        &mut self,
        function: FunctionId,
        arguments: &[Val<'a>],
        lower: impl FnOnce(&mut Self, Part) -> T,
    ) -> T {
        let body = self.body_of(function);
        let bindable = |(position, &argument)| {
            self.bindable(argument, VariableId::new(position), body, body.root)
        };
        let parameters: Vals = arguments.iter().enumerate().map(bindable).collect();
        self.in_scope(Scope::new(function, body).with_parameters(&parameters), |this| {
            lower(this, body.root)
        })
    }
}
