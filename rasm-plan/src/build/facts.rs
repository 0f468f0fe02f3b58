//! What is known at one point of a routine, and how a branch adds to it.

use hashbrown::HashMap;

use super::{Builder, Interval};
use crate::Pass;
use crate::ir::{Binary, Expr, Operand, Reg, Ty, Unary, Var};

/// The facts that hold at the end of the innermost block. A trail takes them back when it closes.
#[derive(Default)]
pub(super) struct Facts {
    ranges: Vec<Interval>,
    vars: Vec<VarFact>,
    /// Each expression with the version of the state that it read, or 0.
    computed: HashMap<(Expr, u32), Operand>,
    /// Counts the changes of the state in place. Closing a block does not take them back.
    version: u32,
    trail: Vec<Undo>,
    /// A loop may set any variable, so each one starts an era in which nothing is known of them.
    era: u32,
}

/// The value of a variable, if a visible register has it, and its range.
pub(super) type Contents = (Option<Operand>, Interval);

#[derive(Clone, Copy)]
struct VarFact {
    era: Option<u32>,
    contents: Contents,
}

enum Undo {
    Range(Reg, Interval),
    Computed((Expr, u32)),
    Set(Var, VarFact),
    Learnt(Var, VarFact),
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Facts {
    pub(super) fn add_reg(&mut self, range: Interval) {
        self.ranges.push(range);
    }

    pub(super) fn add_var(&mut self) {
        self.vars.push(VarFact { era: None, contents: (None, Interval::ALL) });
    }

    pub(super) fn range(&self, reg: Reg) -> Interval {
        self.ranges[reg.index()]
    }

    pub(super) fn computed(&self, expr: &Expr) -> Option<Operand> {
        self.computed.get(&self.versioned(expr.clone())).copied()
    }

    fn versioned(&self, expr: Expr) -> (Expr, u32) {
        let version = if expr.reads_state() { self.version } else { 0 };
        (expr, version)
    }

    /// Forgets all that has been read of the state.
    pub(super) fn forget_state(&mut self) {
        self.version += 1;
    }

    pub(super) fn note_computed(&mut self, expr: Expr, value: Operand) {
        let key = self.versioned(expr);
        self.computed.insert(key.clone(), value);
        self.trail.push(Undo::Computed(key));
    }

    pub(super) fn var(&self, var: Var) -> Option<Contents> {
        let fact = self.vars[var.index()];
        (fact.era == Some(self.era)).then_some(fact.contents)
    }

    pub(super) fn set_var(&mut self, var: Var, value: Option<Operand>, range: Interval) {
        self.trail.push(Undo::Set(var, self.vars[var.index()]));
        self.vars[var.index()] = VarFact { era: Some(self.era), contents: (value, range) };
    }

    pub(super) fn forget_var(&mut self, var: Var) {
        self.trail.push(Undo::Set(var, self.vars[var.index()]));
        self.vars[var.index()].era = None;
    }

    /// Records the value that a variable has had all along.
    pub(super) fn learn_var(&mut self, var: Var, value: Operand, range: Interval) {
        self.trail.push(Undo::Learnt(var, self.vars[var.index()]));
        self.vars[var.index()] = VarFact { era: Some(self.era), contents: (Some(value), range) };
    }

    pub(super) fn forget_vars(&mut self) {
        self.era += 1;
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    /// The variables that were set since `mark`, ascending, with what is known of each now.
    pub(super) fn set_since(&self, mark: Mark) -> Vec<(Var, Option<Contents>)> {
        let set = |undo: &Undo| if let Undo::Set(var, _) = undo { Some(*var) } else { None };
        let mut vars: Vec<Var> = self.trail[mark.0..].iter().filter_map(set).collect();
        vars.sort_unstable();
        vars.dedup();
        vars.into_iter().map(|var| (var, self.var(var))).collect()
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for undo in self.trail.drain(mark.0..).rev() {
            match undo {
                Undo::Range(reg, range) => self.ranges[reg.index()] = range,
                Undo::Computed(expr) => drop(self.computed.remove(&expr)),
                Undo::Set(var, fact) | Undo::Learnt(var, fact) => self.vars[var.index()] = fact,
            }
        }
    }
}

/// How far a fact is followed into the definitions of registers.
const REACH: u32 = 6;

impl Builder {
    /// Records that `operand` lies in `range` from here on.
    pub(crate) fn narrowed(&mut self, operand: Operand, range: Interval) -> Operand {
        if let Operand::Reg(reg) = operand {
            let old = self.facts.range(reg);
            if old.meet(range) != old {
                self.facts.trail.push(Undo::Range(reg, old));
                self.facts.ranges[reg.index()] = old.meet(range);
            }
        }
        self.known(operand)
    }

    /// Records that `condition` is `truth` from here on, with what follows from that.
    pub(super) fn assume(&mut self, condition: Operand, truth: bool) {
        if self.does(Pass::Ranges) {
            self.infer(condition, Interval::point(truth.into()), REACH);
        }
    }

    /// The range of `operand` if `condition` is `truth`.
    pub(super) fn range_if(
        &mut self,
        condition: Operand,
        truth: bool,
        operand: Operand,
    ) -> Interval {
        if !matches!(operand, Operand::Reg(_)) {
            return self.range(operand);
        }
        let mark = self.facts.mark();
        self.assume(condition, truth);
        let mut range = self.range(operand);
        if let Some(&Expr::Binary(operation @ (Binary::Add | Binary::Subtract), a, b)) =
            self.definition(operand)
        {
            range = range.meet(Interval::of(operation, self.range(a), self.range(b)));
        }
        self.facts.undo(mark);
        range
    }

    fn infer(&mut self, operand: Operand, range: Interval, reach: u32) {
        if reach == 0 || self.ty(operand) == Ty::Float || self.range(operand).is_within(range) {
            return;
        }
        self.narrowed(operand, range);
        let (reach, truth) = (reach - 1, range.single().map(|number| number != 0));
        let is_bool = self.ty(operand) == Ty::Bool;
        match (self.definition(operand).cloned(), truth) {
            (Some(Expr::Unary(Unary::Not, a)), Some(truth)) => {
                self.infer(a, Interval::point((!truth).into()), reach);
            }
            (Some(Expr::Binary(Binary::And, a, b)), Some(true))
            | (Some(Expr::Binary(Binary::Or, a, b)), Some(false))
                if is_bool =>
            {
                self.infer(a, range, reach);
                self.infer(b, range, reach);
            }
            (Some(Expr::Binary(operation, a, b)), Some(truth))
                if operation.is_comparison() && self.ty(a) == Ty::Int =>
            {
                self.infer_comparison(operation, truth, a, b, reach);
            }
            (Some(Expr::Binary(Binary::Add | Binary::CheckedAdd, a, Operand::Int(offset))), _) => {
                let offset = Interval::point(offset);
                let was_exact = Interval::exact(Binary::Add, self.range(a), offset).is_some();
                let before = Interval::exact(Binary::Subtract, self.range(operand), offset);
                if let (true, Some(before)) = (was_exact, before) {
                    self.infer(a, before, reach);
                }
            }
            _ => {}
        }
    }

    fn infer_comparison(
        &mut self,
        operation: Binary,
        truth: bool,
        a: Operand,
        b: Operand,
        reach: u32,
    ) {
        let (small, large, gap) = match (operation, truth) {
            (Binary::Less, true) => (a, b, 1),
            (Binary::Less, false) => (b, a, 0),
            (Binary::LessOrEqual, true) => (a, b, 0),
            (Binary::LessOrEqual, false) => (b, a, 1),
            (Binary::Equal, true) | (Binary::NotEqual, false) => {
                self.infer(a, self.range(b), reach);
                return self.infer(b, self.range(a), reach);
            }
            _ => {
                let (Interval { low, high }, Some(hole)) = (self.range(a), self.range(b).single())
                else {
                    return;
                };
                if low < high {
                    let rest =
                        Interval::new(low + i64::from(low == hole), high - i64::from(high == hole));
                    self.infer(a, rest, reach);
                }
                return;
            }
        };
        self.infer(
            small,
            Interval::new(i64::MIN, self.range(large).high.saturating_sub(gap)),
            reach,
        );
        self.infer(
            large,
            Interval::new(self.range(small).low.saturating_add(gap), i64::MAX),
            reach,
        );
    }
}
