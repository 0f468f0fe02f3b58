//! From a checked body to bytecode, in one pass.
//!
//! Each variable has a register of its own. Temporaries are taken and given back as on a stack, so
//! the arguments of a call are the topmost, and become the first registers of the callee.

use rasm_semantics::{
    Bindings, Body, Builtin, Clause, Collection, Kind, Operator, Part, Pattern, RuleForm, RuleId,
    Scope, Target, TermForm, TermId,
};
use rasm_syntax::{Value, deeper};

use super::arithmetic::{self, Operation};
use super::instruction::{
    Arguments, Binary, Demand, Generator, Instruction, Label, Operand, Register, Routine,
};

/// The target of a jump that has not [landed](Translator::land) yet.
const UNKNOWN: Label = Label::MAX;
/// The levels of recursion between two looks at the stack.
const STRIDE: u32 = 8;

struct Translator<'a> {
    body: &'a Body,
    instructions: Vec<Instruction>,
    constants: Vec<Value>,
    operations: Vec<Operation>,
    /// The first register that is not in use.
    free: Register,
    frame_size: Register,
    depth: u32,
}

pub(super) fn routine(body: &Body) -> Routine {
    let variables = body.variables.len() as Register;
    let mut translator = Translator {
        body,
        instructions: Vec::with_capacity(body.terms.len() / 2 + body.rules.len() + 2),
        constants: Vec::new(),
        operations: Vec::with_capacity(body.terms.len().min(64)),
        free: variables,
        frame_size: variables,
        depth: 0,
    };
    let result = translator.temporary();
    match body.root {
        Part::Term(term) => translator.term_into(term, result),
        Part::Rule(rule) => translator.rule(rule),
    }
    translator.emit(Instruction::End);
    let Translator { instructions, constants, operations, frame_size, .. } = translator;
    let read_variables = read_variables(body);
    Routine {
        instructions,
        constants,
        operations,
        frame_size: frame_size as usize,
        result,
        read_variables,
    }
}

/// A raised tree has every variable in scope as a parameter, and mostly reads few of them.
fn read_variables(body: &Body) -> u64 {
    let of_terms = body.terms.iter().map(|term| match term.form {
        TermForm::Variable(variable) => Routine::bit_of(variable.index()),
        TermForm::Raise(..) => u64::MAX,
        _ => 0,
    });
    let raises_rule = body.rules.iter().any(|rule| matches!(rule.form, RuleForm::Raise(..)));
    if raises_rule { u64::MAX } else { of_terms.fold(0, |all, own| all | own) }
}

impl Translator<'_> {
    /// Where the value of `term` is. A temporary for it stays in use until the caller's scope ends.
    fn term(&mut self, term: TermId) -> Operand {
        match &self.body[term].form {
            TermForm::Literal(value) => self.constant(value.clone()),
            TermForm::Variable(variable) => Operand::register(variable.0),
            _ => {
                let to = self.temporary();
                self.term_into(term, to);
                Operand::register(to)
            }
        }
    }

    fn term_into(&mut self, term: TermId, to: Register) {
        self.scoped(|this| this.term_form(term, to));
    }

    fn term_form(&mut self, term: TermId, to: Register) {
        let body = self.body;
        let start = self.operations.len() as u32;
        let last = match &body[term].form {
            TermForm::Apply(..) if arithmetic::translate(body, term, &mut self.operations) => {
                Instruction::Formula { to, term, start, end: self.operations.len() as u32 }
            }
            TermForm::Literal(_) | TermForm::Variable(_) => {
                Instruction::Copy { to, from: self.term(term) }
            }
            TermForm::Read(function, terms) if terms.is_empty() => {
                Instruction::ReadScalar { to, function: *function }
            }
            TermForm::Read(function, terms) => {
                Instruction::Read { to, function: *function, arguments: self.arguments(terms) }
            }
            TermForm::Call(function, terms) => {
                // A callee leaves its result in its first register, which can be the very one.
                if to + 1 == self.free {
                    self.free = to;
                }
                Instruction::Call { to, function: *function, arguments: self.arguments(terms) }
            }
            TermForm::Apply(builtin, terms) if let [a, b] = terms[..] => {
                return self.binary(*builtin, to, a, b);
            }
            TermForm::Apply(builtin, terms) if let [a] = terms[..] => {
                Instruction::Unary { builtin: *builtin, to, a: self.term(a) }
            }
            TermForm::Apply(builtin, terms) => {
                Instruction::Apply { builtin: *builtin, to, arguments: self.arguments(terms) }
            }
            TermForm::Collection(collection, terms) => Instruction::Collect {
                to,
                collection: *collection,
                elements: self.arguments(terms),
            },
            TermForm::Field(tuple, index) if let Ok(index) = (*index).try_into() => {
                Instruction::Field { to, tuple: self.term(*tuple), index }
            }
            TermForm::If(guard, then, otherwise) => {
                return self.conditional(*guard, [*then, *otherwise], |this, branch| {
                    this.term_into(branch, to)
                });
            }
            TermForm::Let(variable, value, within) => {
                self.term_into(*value, variable.0);
                return self.term_into(*within, to);
            }
            TermForm::Drop(_, terms) => {
                Instruction::Drop { to, term, splices: self.arguments(terms) }
            }
            TermForm::Raise(raised, scope) => {
                let raised = self.term(*raised);
                Instruction::RaiseTerm { to, term, raised, variables: self.variables(scope) }
            }
            TermForm::Comprehension(collection, bindings, element) if is_plain(bindings) => {
                return self.comprehension(*collection, bindings, *element, to);
            }
            TermForm::Sum(bindings, summand) if is_plain(bindings) => {
                self.emit(Instruction::StartSum);
                self.bindings(bindings, Demand::Repeats, |this, _| {
                    let summand = this.term(*summand);
                    this.emit(Instruction::AddToSum(summand));
                });
                Instruction::EndSum { to, is_float: body[*summand].kind == Kind::Float }
            }
            TermForm::Exists(bindings) if is_plain(bindings) => {
                return self.search(bindings, None, to);
            }
            TermForm::Holds(bindings, claim) if is_plain(bindings) => {
                return self.search(bindings, Some(*claim), to);
            }
            _ => Instruction::InterpretTerm { to, term },
        };
        self.emit(last);
    }

    fn binary(&mut self, builtin: Builtin, to: Register, a: TermId, b: TermId) {
        let a = self.term(a);
        let short_circuit =
            matches!(builtin, Builtin::And | Builtin::Or | Builtin::Implies).then(|| {
                self.emit(Instruction::ShortCircuit { builtin, to, left: a, target: UNKNOWN })
            });
        let operands = Binary { to, a, b: self.term(b) };
        self.emit(match builtin {
            Builtin::Add => Instruction::Add(operands),
            Builtin::Subtract => Instruction::Subtract(operands),
            Builtin::Multiply => Instruction::Multiply(operands),
            Builtin::Mod => Instruction::Mod(operands),
            Builtin::Min => Instruction::Min(operands),
            Builtin::Max => Instruction::Max(operands),
            Builtin::Equal => Instruction::Equal(operands),
            Builtin::Less => Instruction::Less(operands),
            Builtin::Greater => Instruction::Greater(operands),
            _ => Instruction::Binary(builtin, operands),
        });
        short_circuit.into_iter().for_each(|jump| self.land(jump));
    }

    fn comprehension(&mut self, of: Collection, bindings: &Bindings, term: TermId, to: Register) {
        let elements = self.arguments(&[]);
        self.emit(Instruction::Collect { to, collection: of, elements });
        self.bindings(bindings, Demand::Repeats, |this, _| {
            let element = this.term(term);
            this.emit(Instruction::Gather { to, element });
        });
    }

    /// `exists`, which looks for a binding, or `forall … holds`, which looks for one that fails its `claim`.
    fn search(&mut self, bindings: &Bindings, claim: Option<TermId>, to: Register) {
        let if_none = self.constant(Value::Bool(claim.is_some()));
        self.emit(Instruction::Copy { to, from: if_none });
        self.bindings(bindings, Demand::Search, |this, is_in_loop| {
            let holds = claim.map(|claim| {
                let test = this.term(claim);
                let fails = this.emit(Instruction::JumpUnlessTrue { test, target: UNKNOWN });
                let holds = this.emit(Instruction::Jump(UNKNOWN));
                this.land(fails);
                holds
            });
            let if_found = this.constant(Value::Bool(claim.is_none()));
            this.emit(Instruction::Copy { to, from: if_found });
            if is_in_loop {
                this.emit(Instruction::Break);
            }
            holds.into_iter().for_each(|jump| this.land(jump));
        });
    }

    fn rule(&mut self, rule: RuleId) {
        self.scoped(|this| this.rule_form(rule));
    }

    fn rule_form(&mut self, rule: RuleId) {
        let body = self.body;
        let last = match &body[rule].form {
            RuleForm::Assign(target, value) => self.update(rule, target, None, &[*value]),
            RuleForm::Partial(target, operator, operands) => {
                self.update(rule, target, Some(*operator), operands)
            }
            RuleForm::If(guard, then, otherwise) => {
                return self.conditional(*guard, [*then, *otherwise], Self::rule);
            }
            RuleForm::Par(rules) => return rules.iter().for_each(|&rule| self.rule(rule)),
            RuleForm::Forall(bindings, rule) if is_plain(bindings) => {
                return self.bindings(bindings, Demand::Distinct, |this, _| this.rule(*rule));
            }
            RuleForm::Let(variable, value, rule) => {
                self.term_into(*value, variable.0);
                return self.rule(*rule);
            }
            RuleForm::Import(variable, rule) => {
                self.emit(Instruction::Import { to: variable.0 });
                return self.rule(*rule);
            }
            RuleForm::Call(function, terms) => {
                Instruction::CallRule { function: *function, arguments: self.arguments(terms) }
            }
            RuleForm::Choose(_, chosen, none) => {
                let to_none = self.emit(Instruction::Choose { rule, target: UNKNOWN });
                return self.alternatives(to_none, [*chosen, *none], Self::rule);
            }
            RuleForm::Raise(raised, scope) => {
                let raised = self.term(*raised);
                Instruction::RaiseRule { rule, raised, variables: self.variables(scope) }
            }
            RuleForm::Forall(..) | RuleForm::Seq(_) | RuleForm::While(..) => {
                Instruction::InterpretRule(rule)
            }
        };
        self.emit(last);
    }

    /// Evaluates the terms of an update, and gives the instruction that yields it.
    fn update(
        &mut self,
        rule: RuleId,
        target: &Target,
        operator: Option<Operator>,
        operands: &[TermId],
    ) -> Instruction {
        let is_definition = |node: TermId| matches!(self.body[node].form, TermForm::Definition(_));
        let first = self.free;
        match (target, operator, operands) {
            (Target::Location(function, terms), None | Some(Operator::Builtin(_)), &[value])
                if terms.is_empty() =>
            {
                let operator = match operator {
                    Some(Operator::Builtin(builtin)) => Some(builtin),
                    _ => None,
                };
                let value = self.term(value);
                return Instruction::UpdateScalar { rule, function: *function, operator, value };
            }
            (&Target::Node(node), None, &[value]) if is_definition(node) => {
                return Instruction::Redefine { rule, value: self.term(value) };
            }
            (Target::Location(_, terms), ..) => _ = self.arguments(terms),
            (Target::Node(node), ..) => _ = self.arguments(&[*node]),
            (Target::Raised(name, terms), ..) => {
                self.arguments(&[*name]);
                self.arguments(terms);
            }
        }
        self.arguments(operands);
        Instruction::Update { rule, values: Arguments { first, count: self.free - first } }
    }

    fn conditional<T>(&mut self, guard: TermId, branches: [T; 2], arm: impl Fn(&mut Self, T)) {
        let guard = self.scoped(|this| this.term(guard));
        let to_second = self.emit(Instruction::JumpIfFalse { guard, target: UNKNOWN });
        self.alternatives(to_second, branches, arm);
    }

    /// Two branches, of which the jump that has just been emitted leads to the second.
    fn alternatives<T>(
        &mut self,
        jump: usize,
        [first, second]: [T; 2],
        arm: impl Fn(&mut Self, T),
    ) {
        arm(self, first);
        let to_end = self.emit(Instruction::Jump(UNKNOWN));
        self.land(jump);
        arm(self, second);
        self.land(to_end);
    }

    /// Nests a loop for each generator around what `visit` emits, which is told whether there is any.
    ///
    /// A test that fails jumps to the end of the loop body that it is in. So does a loop that is done.
    fn bindings(
        &mut self,
        bindings: &Bindings,
        demand: Demand,
        visit: impl FnOnce(&mut Self, bool),
    ) {
        let mut outer_levels = Vec::new();
        let mut exits = Vec::new();
        for clause in &bindings.clauses {
            match clause {
                Clause::Test(test) => {
                    let test = self.scoped(|this| this.term(*test));
                    exits.push(self.emit(Instruction::JumpUnlessTrue { test, target: UNKNOWN }));
                }
                Clause::Equal(variable, term) => self.term_into(*term, variable.0),
                Clause::Member(pattern, domain) => {
                    let domain = self.term(*domain);
                    let element = self.register_for(pattern);
                    let is_outermost = outer_levels.is_empty();
                    let each = Generator { element, domain, demand, is_outermost, after: UNKNOWN };
                    exits.push(self.emit(Instruction::Each(each)));
                    outer_levels.push(std::mem::take(&mut exits));
                    self.take_apart(pattern, element, &mut exits);
                }
                Clause::Locations { .. } => unreachable!("such a guard is not plain"),
            }
        }
        visit(self, !outer_levels.is_empty());
        exits.into_iter().for_each(|jump| self.land(jump));
        for exits in outer_levels.into_iter().rev() {
            self.emit(Instruction::End);
            exits.into_iter().for_each(|jump| self.land(jump));
        }
    }

    fn register_for(&mut self, pattern: &Pattern) -> Register {
        if let Pattern::Bind(variable) = pattern { variable.0 } else { self.temporary() }
    }

    /// Binds the parts of a tuple in a register, and adds the jumps that are taken if it does not match.
    fn take_apart(&mut self, pattern: &Pattern, tuple: Register, mismatches: &mut Vec<usize>) {
        let Pattern::Tuple(parts) = pattern else { return };
        let value = Operand::register(tuple);
        let len = parts.len() as u32;
        mismatches.push(self.emit(Instruction::JumpUnlessTuple { value, len, target: UNKNOWN }));
        for (index, part) in (0..).zip(parts) {
            let to = self.register_for(part);
            self.emit(Instruction::Field { to, tuple: value, index });
        }
    }

    fn arguments(&mut self, terms: &[TermId]) -> Arguments {
        let first = self.free;
        for &term in terms {
            let to = self.temporary();
            self.term_into(term, to);
        }
        Arguments { first, count: terms.len() as u32 }
    }

    /// Copies of the variables in `scope`.
    fn variables(&mut self, scope: &Scope) -> Arguments {
        let first = self.free;
        for variable in &scope.variables {
            let to = self.temporary();
            self.emit(Instruction::Copy { to, from: Operand::register(variable.0) });
        }
        Arguments { first, count: scope.variables.len() as u32 }
    }

    /// One level of recursion, whose temporaries are then given back.
    #[inline]
    fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let free = self.free;
        self.depth += 1;
        let is_due = self.depth % STRIDE == 1;
        let result = if is_due { deeper(|| translate(self)) } else { translate(self) };
        self.depth -= 1;
        self.free = free;
        result
    }

    fn temporary(&mut self) -> Register {
        self.free += 1;
        self.frame_size = self.frame_size.max(self.free);
        self.free - 1
    }

    fn constant(&mut self, value: Value) -> Operand {
        self.constants.push(value);
        Operand::constant(self.constants.len() - 1)
    }

    /// Appends an instruction, and gives its position.
    fn emit(&mut self, instruction: Instruction) -> usize {
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    /// Makes the next instruction the target of the jump at a position.
    fn land(&mut self, jump: usize) {
        let here = self.instructions.len() as Label;
        match &mut self.instructions[jump] {
            Instruction::Jump(target)
            | Instruction::JumpIfFalse { target, .. }
            | Instruction::JumpUnlessTrue { target, .. }
            | Instruction::JumpUnlessTuple { target, .. }
            | Instruction::ShortCircuit { target, .. }
            | Instruction::Choose { target, .. }
            | Instruction::Each(Generator { after: target, .. }) => *target = here,
            _ => unreachable!("only a jump has a target"),
        }
    }
}

/// Whether each generator binds a variable, or a tuple of them, to every element of a collection.
/// For the others the interpreter has ways that spare it most of the elements.
fn is_plain(bindings: &Bindings) -> bool {
    let binds = |pattern: &Pattern| matches!(pattern, Pattern::Bind(_));
    bindings.clauses.iter().all(|clause| match clause {
        Clause::Test(_) | Clause::Equal(..) => true,
        Clause::Member(Pattern::Tuple(parts), _) => parts.iter().all(binds),
        Clause::Member(pattern, _) => binds(pattern),
        Clause::Locations { .. } => false,
    })
}
