//! Loop-invariant code motion.
//!
//! A register of a loop's body is *invariant* if it is computed from registers outside the loop,
//! from variables that the loop does not set, and from memory that it does not change. Such a
//! register is evaluated once before the loop. Its definition stays in the body, where the builder
//! then finds that it has the value already.
//!
//! What may stop the code moves only if every iteration evaluates it, and only to a place that is
//! reached just if the loop has an iteration. It then stops the code sooner, but no more often.

use hashbrown::{HashMap, HashSet};
use rasm_syntax::deeper;

use crate::build::{Builder, Replay};
use crate::ir::{Expr, Loop, Operand, Reg, Stmt, Var};

/// What the body of a loop defines and changes.
pub(super) struct Definitions<'l> {
    /// Each of its registers. An index and the result of a call have no expression.
    registers: HashMap<Reg, Option<&'l Expr>>,
    set: HashSet<Var>,
    changes_state: bool,
}

impl<'l> Definitions<'l> {
    pub(super) fn of(each: &'l Loop) -> Self {
        let mut this = Self {
            registers: HashMap::from([(each.index, None)]),
            set: HashSet::new(),
            changes_state: each.changes_state,
        };
        for stmt in each.body.walk() {
            this.changes_state |= stmt.changes_state();
            match stmt {
                Stmt::Let(reg, expr) => _ = this.registers.insert(*reg, Some(expr)),
                Stmt::Set(var, _) => _ = this.set.insert(*var),
                Stmt::For(inner) => _ = this.registers.insert(inner.index, None),
                Stmt::Call(_, _, results) => {
                    this.registers.extend(results.iter().map(|&reg| (reg, None)))
                }
                _ => {}
            }
        }
        this
    }

    /// The register that `operand` is, if the loop defines it.
    pub(super) fn own(&self, operand: Operand) -> Option<Reg> {
        match operand {
            Operand::Reg(reg) if self.registers.contains_key(&reg) => Some(reg),
            _ => None,
        }
    }

    pub(super) fn expression(&self, reg: Reg) -> Option<&'l Expr> {
        self.registers.get(&reg).copied().flatten()
    }

    /// Whether `expr` has one value throughout the loop, if its operands have.
    pub(super) fn is_pure(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Get(var) => !self.set.contains(var),
            Expr::Load(address) if address.array.area.is_state() => !self.changes_state,
            Expr::Load(address) => address.array.area.is_fixed(),
            Expr::Unary(..) | Expr::Binary(..) | Expr::Select(..) | Expr::Math(..) => true,
            Expr::Find(..) | Expr::Length(_) | Expr::Element(..) | Expr::StackAddress => false,
        }
    }
}

/// The invariants of one loop that have been evaluated before it.
pub(super) struct Invariants<'l> {
    pub(super) definitions: Definitions<'l>,
    /// The registers that have been looked at, and whether each was moved.
    moved: HashMap<Reg, bool>,
    /// Those that read a variable. The builder forgets all variables in a loop, so these are pinned.
    pinned: Vec<Reg>,
}

impl<'l> Invariants<'l> {
    pub(super) fn of(each: &'l Loop) -> Self {
        Self { definitions: Definitions::of(each), moved: HashMap::new(), pinned: Vec::new() }
    }

    /// Evaluates the invariants that every iteration does, and makes the checks on them.
    pub(super) fn move_out(&mut self, replay: &mut Replay, builder: &mut Builder, each: &Loop) {
        let may_leave = |stmt: &Stmt| {
            matches!(stmt, Stmt::BreakIf(_))
                || stmt.walk().any(|own| matches!(own, Stmt::Return(_)))
        };
        for stmt in each.body.0.iter().take_while(|stmt| !may_leave(stmt)) {
            match *stmt {
                Stmt::Let(reg, ref expr) => _ = self.evaluate(replay, builder, reg, expr),
                Stmt::Check(condition) => {
                    if let Some(condition) = self.speculate(replay, builder, condition) {
                        builder.check(condition);
                    }
                }
                _ => {}
            }
        }
    }

    /// The value of `operand` before the loop, if it is invariant, and either has been moved or is
    /// harmless to evaluate where the loop might not have.
    pub(super) fn speculate(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        operand: Operand,
    ) -> Option<Operand> {
        let is_at_hand = match self.definitions.own(operand) {
            None => true,
            Some(reg) if let Some(&is_moved) = self.moved.get(&reg) => is_moved,
            Some(reg) => self.definitions.expression(reg).is_some_and(|expr| {
                !expr.may_stop() && deeper(|| self.evaluate(replay, builder, reg, expr))
            }),
        };
        is_at_hand.then(|| replay.operand(operand))
    }

    /// Evaluates the definition of `reg` before the loop if it can, and says whether it did.
    fn evaluate(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        reg: Reg,
        expr: &Expr,
    ) -> bool {
        if replay.is_pinned(reg) {
            self.moved.insert(reg, true);
            return true;
        }
        let mut is_invariant = self.definitions.is_pure(expr);
        expr.operands(|operand| {
            is_invariant = is_invariant && self.speculate(replay, builder, operand).is_some();
        });
        // A load or a division may be safe only by what is known within the loop.
        let renamed = is_invariant.then(|| replay.renamed(expr)).filter(|own| builder.is_safe(own));
        self.moved.insert(reg, renamed.is_some());
        let Some(renamed) = renamed else { return false };
        let value = builder.evaluate(renamed);
        replay.bind(reg, value);
        if matches!(expr, Expr::Get(_)) {
            replay.pin(reg);
            self.pinned.push(reg);
        }
        true
    }

    /// Whether each invariant index that the loop clamps is within its array, as it nearly always is.
    pub(super) fn are_in_bounds(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
    ) -> Operand {
        let mut all = Operand::TRUE;
        for stmt in each.body.walk() {
            let Stmt::Let(_, Expr::Select(condition, _, Operand::Int(_))) = *stmt else { continue };
            if let Some(condition) =
                self.speculate(replay, builder, condition).filter(|&own| builder.is_range_test(own))
            {
                all = builder.and(all, condition);
            }
        }
        all
    }

    /// Comes after the loop has been built.
    pub(super) fn release(self, replay: &mut Replay) {
        self.pinned.into_iter().for_each(|reg| replay.unpin(reg));
    }
}
