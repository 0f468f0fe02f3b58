//! Builds old IR again, so that it is simplified with what is known at its new place.

use hashbrown::{HashMap, HashSet};
use rasm_syntax::deeper;

use super::{Appetite, Branching, Builder};
use crate::ir::{Address, Block, Expr, Loop, Operand, Reg, Routine, Stmt};

/// What the registers of the old IR have become.
pub(crate) struct Replay {
    renames: HashMap<Reg, Operand>,
    /// The registers that keep what they are bound to, and whose definitions are passed over.
    pinned: HashSet<Reg>,
}

impl Replay {
    /// Starts on IR from the same builder, whose free registers stay what they are.
    pub(crate) fn within() -> Self {
        Self { renames: HashMap::new(), pinned: HashSet::new() }
    }

    /// Starts on the body of `routine`, in a builder that is still empty.
    pub(crate) fn of(routine: &Routine, builder: &mut Builder) -> Self {
        builder.results = routine.results;
        routine.vars.iter().for_each(|var| _ = builder.var_within(var.ty, var.bounds.into()));
        let renames = routine.parameters.iter().map(|&reg| (reg, builder.parameter())).collect();
        Self { renames, pinned: HashSet::new() }
    }

    pub(crate) fn bind(&mut self, reg: Reg, value: Operand) {
        self.renames.insert(reg, value);
    }

    /// Keeps `reg` bound as it is until it is unpinned.
    pub(crate) fn pin(&mut self, reg: Reg) {
        self.pinned.insert(reg);
    }

    pub(crate) fn unpin(&mut self, reg: Reg) {
        self.pinned.remove(&reg);
    }

    pub(crate) fn is_pinned(&self, reg: Reg) -> bool {
        self.pinned.contains(&reg)
    }

    pub(crate) fn operand(&self, old: Operand) -> Operand {
        let Operand::Reg(reg) = old else { return old };
        self.renames.get(&reg).copied().unwrap_or(old)
    }

    pub(crate) fn address(&self, old: Address) -> Address {
        Address { index: self.operand(old.index), ..old }
    }

    pub(crate) fn renamed(&self, expr: &Expr) -> Expr {
        let new = |old| self.operand(old);
        match *expr {
            Expr::Get(_) | Expr::StackAddress => expr.clone(),
            Expr::Load(address) => Expr::Load(self.address(address)),
            Expr::Unary(operation, a) => Expr::Unary(operation, new(a)),
            Expr::Length(object) => Expr::Length(new(object)),
            Expr::Element(object, position) => Expr::Element(new(object), new(position)),
            Expr::Binary(operation, a, b) => Expr::Binary(operation, new(a), new(b)),
            Expr::Math(function, a, b) => Expr::Math(function, new(a), new(b)),
            Expr::Select(condition, a, b) => Expr::Select(new(condition), new(a), new(b)),
            Expr::Find(function, ref key) => {
                Expr::Find(function, key.iter().copied().map(new).collect())
            }
        }
    }

    /// Builds `block` again, and leaves each loop in it to `on_loop`.
    pub(crate) fn block(
        &mut self,
        builder: &mut Builder,
        block: &Block,
        on_loop: &mut dyn FnMut(&mut Self, &mut Builder, &Loop),
    ) {
        for stmt in &block.0 {
            match stmt {
                Stmt::Let(reg, _) if self.is_pinned(*reg) => {}
                Stmt::Let(reg, expr) => {
                    let value = builder.evaluate(self.renamed(expr));
                    self.bind(*reg, value);
                }
                Stmt::Set(var, value) => builder.set(*var, self.operand(*value)),
                Stmt::Store(address, value) => {
                    builder.store(self.address(*address), self.operand(*value))
                }
                Stmt::Copy { from, to } => builder.copy(*from, *to),
                Stmt::Rare => builder.mark_rare(),
                Stmt::Check(condition) => builder.check(self.operand(*condition)),
                Stmt::BreakIf(condition) => builder.break_if(self.operand(*condition)),
                Stmt::If(condition, then, otherwise) => {
                    builder.branch(self.operand(*condition), |builder, holds| {
                        self.block(builder, if holds { then } else { otherwise }, on_loop);
                    });
                }
                Stmt::For(each) => deeper(|| on_loop(self, builder, each)),
                Stmt::Call(callee, arguments, results) => {
                    let arguments =
                        arguments.iter().map(|&argument| self.operand(argument)).collect();
                    let values = builder.call(*callee, arguments, results.len());
                    results.iter().zip(values).for_each(|(&reg, value)| self.bind(reg, value));
                }
                Stmt::Return(results) => {
                    builder.give(results.iter().map(|&result| self.operand(result)).collect())
                }
                Stmt::Kernel(_) => unreachable!("kernels are made by the last pass that replays"),
            }
        }
    }
}

impl Builder {
    /// The value of an expression over this builder's registers.
    pub(crate) fn evaluate(&mut self, expr: Expr) -> Operand {
        match expr {
            Expr::Get(var) => self.get(var),
            Expr::Load(address) => self.load(address),
            Expr::Unary(operation, a) => self.unary(operation, a),
            Expr::Binary(operation, a, b)
                if self.appetite == Appetite::Everything
                    && let Some(result) = self.for_lanes(operation, a, b) =>
            {
                result
            }
            Expr::Binary(operation, a, b) => self.binary(operation, a, b),
            Expr::Math(function, a, b) => self.math(function, a, b),
            Expr::Select(condition, a, b) => self.select(condition, a, b),
            Expr::Find(function, key) => self.find(function, &key),
            Expr::Length(object) => self.length(object),
            Expr::Element(object, position) => self.element(object, position),
            Expr::StackAddress => self.stack_address(),
        }
    }
}
