//! Builds IR, and simplifies it on the way.
//!
//! The builder knows the range of every integer and what the branches around it imply. So it folds
//! constants, drops checks that cannot fail, and never computes anything twice. A pass is a
//! [`Replay`] of old IR into a builder that knows more.

mod control;
mod facts;
mod flatten;
mod fold;
mod interval;
mod lanes;
mod replay;

use rasm_semantics::FunctionId;
use rasm_syntax::deeper;
use smallvec::SmallVec;

pub(crate) use control::Branching;
pub(crate) use flatten::Appetite;
pub(crate) use fold::is_mask;
pub(crate) use interval::Interval;
pub(crate) use replay::Replay;

use crate::ir::{
    Address, Array, Binary, Block, Callee, Expr, Linkage, Math, Operand, Reg, Routine, Stmt, Ty,
    Unary, Var, Variable,
};
use crate::layout::Element;
use crate::{Options, Pass};
use facts::Facts;

/// A routine under construction.
pub(crate) struct Builder {
    options: Options,
    parameters: Vec<Reg>,
    /// How many integers the routine returns.
    pub(crate) results: usize,
    regs: Vec<Ty>,
    /// What each register was defined as.
    definitions: Vec<Option<Expr>>,
    vars: Vec<Variable>,
    /// The variables that outlive the loops in which they were made.
    lasting: Vec<Var>,
    facts: Facts,
    /// The innermost block so far.
    stmts: Vec<Stmt>,
    depth: usize,
    /// Which branches become selects.
    pub(crate) appetite: Appetite,
}

impl Builder {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            parameters: Vec::new(),
            results: 0,
            regs: Vec::new(),
            definitions: Vec::new(),
            vars: Vec::new(),
            lasting: Vec::new(),
            facts: Facts::default(),
            stmts: Vec::new(),
            depth: 0,
            appetite: Appetite::Small,
        }
    }

    pub(crate) fn finish(self, linkage: Linkage) -> Routine {
        let Self { parameters, results, regs, vars, stmts, .. } = self;
        Routine { parameters, results, regs, vars, body: Block(stmts), linkage }
    }

    pub(crate) fn parameter(&mut self) -> Operand {
        let reg = self.reg(Ty::Int, Interval::ALL, None);
        self.parameters.push(reg);
        reg.into()
    }

    fn reg(&mut self, ty: Ty, range: Interval, definition: Option<Expr>) -> Reg {
        self.regs.push(ty);
        self.definitions.push(definition);
        self.facts.add_reg(range);
        Reg::new(self.regs.len() - 1)
    }

    pub(crate) fn ty(&self, operand: Operand) -> Ty {
        operand.ty(&self.regs)
    }

    pub(crate) fn range(&self, operand: Operand) -> Interval {
        match operand {
            Operand::Reg(reg) => self.facts.range(reg),
            Operand::Bool(truth) => Interval::point(truth.into()),
            Operand::Int(number) => Interval::point(number),
            Operand::Float(_) => Interval::ALL,
        }
    }

    /// `operand`, as a constant if it is known to be one here.
    pub(crate) fn known(&self, operand: Operand) -> Operand {
        match self.definition(operand) {
            // A double has no range, but may be a choice that has been decided since.
            Some(&Expr::Select(condition, a, b)) if self.ty(a) == Ty::Float => {
                match self.range(condition).single() {
                    Some(truth) => {
                        if truth != 0 {
                            a
                        } else {
                            b
                        }
                    }
                    None => operand,
                }
            }
            _ => self.constant(self.ty(operand), self.range(operand)).unwrap_or(operand),
        }
    }

    fn constant(&self, ty: Ty, range: Interval) -> Option<Operand> {
        match ty {
            Ty::Bool => range.single().map(|truth| Operand::Bool(truth != 0)),
            Ty::Int => range.single().map(Operand::Int),
            Ty::Float => None,
        }
    }

    fn definition(&self, operand: Operand) -> Option<&Expr> {
        let Operand::Reg(reg) = operand else { return None };
        self.definitions[reg.index()].as_ref()
    }

    /// Defines a register, unless one that is visible has this value already.
    fn define(&mut self, ty: Ty, range: Interval, expr: Expr) -> Operand {
        if let (Some(constant), false) = (self.constant(ty, range), expr.may_stop()) {
            return constant;
        }
        let is_stable = match &expr {
            Expr::Get(_) | Expr::StackAddress => false,
            Expr::Load(address) => address.array.area.is_constant(),
            _ => true,
        };
        if let Some(earlier) = is_stable.then(|| self.facts.computed(&expr)).flatten() {
            return self.narrowed(earlier, range);
        }
        let reg = self.reg(ty, range, Some(expr.clone()));
        if is_stable {
            self.facts.note_computed(expr.clone(), reg.into());
        }
        self.stmts.push(Stmt::Let(reg, expr));
        reg.into()
    }

    pub(crate) fn unary(&mut self, operation: Unary, a: Operand) -> Operand {
        let a = self.known(a);
        if let Some(folded) = self.fold_unary(operation, a) {
            return folded;
        }
        let (ty, range) = match operation {
            Unary::Not => (Ty::Bool, Interval::BOOL),
            Unary::Count => (Ty::Int, Interval::BOOL),
            Unary::CountOnes | Unary::TrailingZeros | Unary::LeadingZeros => {
                (Ty::Int, Interval::new(0, 64))
            }
            Unary::ToInt | Unary::ToBits => (Ty::Int, Interval::ALL),
            _ => (Ty::Float, Interval::ALL),
        };
        self.define(ty, range, Expr::Unary(operation, a))
    }

    pub(crate) fn binary(
        &mut self,
        operation: Binary,
        a: Operand,
        b: impl Into<Operand>,
    ) -> Operand {
        let (mut a, mut b) = (self.known(a), self.known(b.into()));
        if operation.commutes() && !matches!(a, Operand::Reg(_)) {
            (a, b) = (b, a);
        }
        let ty = if operation.is_comparison() { Ty::Bool } else { self.ty(a) };
        let range = match (self.ty(a), ty) {
            (Ty::Float, Ty::Bool) => Interval::BOOL,
            (Ty::Float, _) => Interval::ALL,
            _ => Interval::of(operation, self.range(a), self.range(b)),
        };
        match self.fold_binary(operation, a, b) {
            Some(folded) => self.narrowed(folded, range),
            None => self.define(ty, range, Expr::Binary(operation, a, b)),
        }
    }

    pub(crate) fn select(
        &mut self,
        condition: Operand,
        a: impl Into<Operand>,
        b: impl Into<Operand>,
    ) -> Operand {
        let (condition, a, b) = (self.known(condition), self.known(a.into()), self.known(b.into()));
        if let Operand::Bool(truth) = condition {
            return if truth { a } else { b };
        }
        let range = self.range_if(condition, true, a).hull(self.range_if(condition, false, b));
        match self.fold_select(condition, a, b) {
            Some(folded) => self.narrowed(folded, range),
            None => self.define(self.ty(a), range, Expr::Select(condition, a, b)),
        }
    }

    pub(crate) fn math(&mut self, function: Math, a: Operand, b: Operand) -> Operand {
        self.define(Ty::Float, Interval::ALL, Expr::Math(function, a, b))
    }

    pub(crate) fn find(&mut self, function: FunctionId, key: &[Operand]) -> Operand {
        let key: SmallVec<_> = key.iter().map(|&word| self.known(word)).collect();
        self.define(Ty::Int, Interval::new(0, u32::MAX.into()), Expr::Find(function, key))
    }

    /// Like [`find`](Self::find), for a key that is likely to be the one that it was last time. A
    /// key keeps its row while native code runs, though one without a row may get one.
    pub(crate) fn find_again(&mut self, function: FunctionId, key: &[Operand]) -> Operand {
        let expr = Expr::Find(function, key.into());
        if let Some(row) = self.facts.computed(&expr) {
            return row;
        }
        let last_row = self.lasting_var();
        let last_key: Vec<Var> = key.iter().map(|_| self.lasting_var()).collect();
        let before = self.get(last_row);
        let is_same = key.iter().zip(&last_key).fold(self.is_set(before), |all, (&word, &last)| {
            let last = self.get(last);
            let is_same = self.equal(word, last);
            self.and(all, is_same)
        });
        let is_other = self.not(is_same);
        self.when(is_other, |this| {
            let row = this.find(function, key);
            this.set(last_row, row);
            key.iter().zip(&last_key).for_each(|(&word, &last)| this.set(last, word));
        });
        let row = self.get(last_row);
        self.facts.note_computed(expr, row);
        row
    }

    pub(crate) fn length(&mut self, object: Operand) -> Operand {
        self.define(Ty::Int, Interval::new(0, u32::MAX.into()), Expr::Length(self.known(object)))
    }

    pub(crate) fn element(&mut self, object: Operand, position: Operand) -> Operand {
        self.define(Ty::Int, Interval::ALL, Expr::Element(self.known(object), self.known(position)))
    }

    pub(crate) fn stack_address(&mut self) -> Operand {
        self.define(Ty::Int, Interval::ALL, Expr::StackAddress)
    }

    /// Moves the constant part of the index to the offset, so that neighbours share a register.
    pub(crate) fn address(&self, address: Address) -> Address {
        let (index, offset) = self.split(self.known(address.index));
        let offset = address.offset.wrapping_add(offset);
        if i32::try_from(offset).is_ok() { Address { index, offset, ..address } } else { address }
    }

    pub(crate) fn load(&mut self, address: impl Into<Address>) -> Operand {
        let address = self.address(address.into());
        match address.array.element {
            Element::F64 => self.define(Ty::Float, Interval::ALL, Expr::Load(address)),
            _ => self.define(Ty::Int, address.array.bounds.into(), Expr::Load(address)),
        }
    }

    pub(crate) fn store(&mut self, address: impl Into<Address>, value: impl Into<Operand>) {
        self.push(Stmt::Store(self.address(address.into()), self.known(value.into())));
    }

    /// The values that the index of a loop from `from` up to `to` may have.
    pub(crate) fn indexes(&self, from: Operand, to: Operand) -> Interval {
        Interval::new(self.range(from).low, self.range(to).high.saturating_sub(1))
    }

    pub(crate) fn copy(&mut self, from: Array, to: Array) {
        self.push(Stmt::Copy { from, to });
    }

    /// `index + amount`, which the caller knows to lie in `range`. No replay may follow, since
    /// nothing in the IR says so.
    pub(crate) fn shifted(&mut self, index: Operand, amount: Operand, range: Interval) -> Operand {
        self.define(Ty::Int, range, Expr::Binary(Binary::Add, index, amount))
    }

    pub(crate) fn check(&mut self, condition: Operand) {
        match (self.known(condition), self.definition(condition)) {
            (Operand::TRUE, _) => {}
            (_, Some(&Expr::Binary(Binary::And, a, b)))
                if self.appetite != Appetite::Everything =>
            {
                deeper(|| [a, b].map(|part| self.check(part)));
                self.assume(condition, true);
            }
            (condition, _) => {
                self.stmts.push(Stmt::Check(condition));
                self.assume(condition, true);
            }
        }
    }

    pub(crate) fn call(
        &mut self,
        callee: Callee,
        arguments: Vec<Operand>,
        results: usize,
    ) -> Vec<Operand> {
        let results: Vec<Reg> =
            (0..results).map(|_| self.reg(Ty::Int, Interval::ALL, None)).collect();
        let operands = results.iter().map(|&reg| reg.into()).collect();
        self.push(Stmt::Call(callee, arguments, results));
        operands
    }

    /// Says that the innermost block seldom runs.
    pub(crate) fn mark_rare(&mut self) {
        self.stmts.push(Stmt::Rare);
    }

    /// Returns from the routine.
    pub(crate) fn give(&mut self, results: Vec<Operand>) {
        self.results = results.len();
        self.push(Stmt::Return(results));
    }

    fn push(&mut self, stmt: Stmt) {
        if stmt.changes_state() {
            self.facts.forget_state();
        }
        self.stmts.push(stmt);
    }

    pub(crate) fn var(&mut self, ty: Ty) -> Var {
        self.var_within(ty, if ty == Ty::Bool { Interval::BOOL } else { Interval::ALL })
    }

    /// A variable that is only ever set to something in `range`.
    pub(crate) fn var_within(&mut self, ty: Ty, range: Interval) -> Var {
        self.vars.push(Variable { ty, bounds: (range.low, range.high) });
        self.facts.add_var();
        Var::new(self.vars.len() - 1)
    }

    /// An integer variable that is read after the loops that are being built.
    pub(crate) fn lasting_var(&mut self) -> Var {
        let var = self.var(Ty::Int);
        self.make_lasting(var);
        var
    }

    /// Says that `var` keeps its value from one iteration of the loops that are being built to the next.
    pub(crate) fn make_lasting(&mut self, var: Var) {
        self.lasting.push(var);
    }

    /// The register that will be defined next. All that have been are less.
    pub(crate) fn next_reg(&self) -> Reg {
        Reg::new(self.regs.len())
    }

    pub(crate) fn var_with(&mut self, value: impl Into<Operand>) -> Var {
        let value = value.into();
        let var = self.var(self.ty(value));
        self.set(var, value);
        var
    }

    pub(crate) fn set(&mut self, var: Var, value: impl Into<Operand>) {
        let value = self.known(value.into());
        self.facts.set_var(var, Some(value), self.range(value));
        self.stmts.push(Stmt::Set(var, value));
    }

    pub(crate) fn get(&mut self, var: Var) -> Operand {
        let Variable { ty, bounds } = self.vars[var.index()];
        let (value, range) = self.facts.var(var).unwrap_or((None, bounds.into()));
        let value = value.unwrap_or_else(|| self.define(ty, range, Expr::Get(var)));
        self.facts.learn_var(var, value, range);
        self.narrowed(value, range)
    }

    /// Sets a variable to `operation` of itself and `operand`.
    pub(crate) fn update(&mut self, var: Var, operation: Binary, operand: impl Into<Operand>) {
        let old = self.get(var);
        let new = self.binary(operation, old, operand);
        self.set(var, new);
    }

    pub(crate) fn not(&mut self, a: Operand) -> Operand {
        self.unary(Unary::Not, a)
    }

    pub(crate) fn and(&mut self, a: Operand, b: Operand) -> Operand {
        self.binary(Binary::And, a, b)
    }

    pub(crate) fn or(&mut self, a: Operand, b: Operand) -> Operand {
        self.binary(Binary::Or, a, b)
    }

    pub(crate) fn equal(&mut self, a: Operand, b: impl Into<Operand>) -> Operand {
        self.binary(Binary::Equal, a, b)
    }

    pub(crate) fn is_set(&mut self, word: Operand) -> Operand {
        self.binary(Binary::NotEqual, word, 0)
    }

    /// Whether every one of `conditions` holds.
    pub(crate) fn all(&mut self, conditions: impl IntoIterator<Item = Operand>) -> Operand {
        conditions.into_iter().fold(Operand::TRUE, |all, condition| self.and(all, condition))
    }

    /// Whether `number` lies in `range`.
    pub(crate) fn is_within(&mut self, number: Operand, range: Interval) -> Operand {
        let above = self.binary(Binary::LessOrEqual, range.low.into(), number);
        let below = self.binary(Binary::LessOrEqual, number, range.high);
        self.and(above, below)
    }

    /// Stops if `premise` holds and `conclusion` does not.
    pub(crate) fn check_if(&mut self, premise: Operand, conclusion: Operand) {
        let unless = self.not(premise);
        let implication = self.or(unless, conclusion);
        self.check(implication);
    }

    /// `number`, which the caller knows to lie in `range`. The knowledge survives a replay.
    pub(crate) fn bounded(&mut self, number: Operand, range: Interval) -> Operand {
        if self.range(number).is_within(range) {
            return number;
        }
        let within = self.is_within(number, range);
        self.check(within);
        self.narrowed(number, range)
    }

    /// Whether the routine has a function from `libm`.
    pub(crate) fn has_math(&self) -> bool {
        self.definitions.iter().any(|definition| matches!(definition, Some(Expr::Math(..))))
    }

    fn does(&self, pass: Pass) -> bool {
        self.options.runs(pass)
    }
}
