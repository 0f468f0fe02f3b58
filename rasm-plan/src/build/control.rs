//! Branches and loops.

use std::mem;

use rasm_syntax::deeper;

use super::facts::{Contents, Mark};
use super::{Builder, Interval};
use crate::ir::{Binary, Block, Kernel, Loop, Operand, Stmt, Ty, Var};

/// A block that is being built.
#[must_use]
pub(crate) struct Open {
    outer: Vec<Stmt>,
    mark: Mark,
    /// [`Builder::depth`] around it.
    depth: usize,
}

/// A block that has been built, and is not yet part of the routine.
pub(crate) struct Arm {
    pub(super) block: Block,
    /// The variables that it sets, ascending, with what they end as.
    set: Vec<(Var, Option<Contents>)>,
}

/// A loop that is being built.
#[must_use]
pub(crate) struct OpenLoop {
    body: Open,
    each: Loop,
    /// How many variables there were before it.
    vars: usize,
}

/// Whatever builds through a [`Builder`] can branch with closures over itself.
pub(crate) trait Branching: Sized {
    fn builder(&mut self) -> &mut Builder;

    /// Builds `build(self, true)` for where `condition` holds, and `build(self, false)` for elsewhere.
    fn branch(&mut self, condition: Operand, mut build: impl FnMut(&mut Self, bool)) {
        let condition = self.builder().known(condition);
        if let Operand::Bool(truth) = condition {
            return deeper(|| build(self, truth));
        }
        let arms = [true, false].map(|truth| {
            let open = self.builder().open();
            self.builder().assume(condition, truth);
            deeper(|| build(self, truth));
            self.builder().close(open)
        });
        self.builder().join(condition, arms);
    }

    /// Builds code that runs only if `condition` holds.
    fn when(&mut self, condition: Operand, mut build: impl FnMut(&mut Self)) {
        self.branch(condition, |this, holds| {
            if holds {
                build(this);
            }
        });
    }
}

impl Branching for Builder {
    fn builder(&mut self) -> &mut Builder {
        self
    }
}

impl Builder {
    /// How many blocks are open.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    pub(crate) fn open(&mut self) -> Open {
        let open = self.open_in_line();
        self.depth += 1;
        open
    }

    /// Opens a block that runs whenever the one around it does, and so adds nothing to the depth.
    pub(crate) fn open_in_line(&mut self) -> Open {
        Open { outer: mem::take(&mut self.stmts), mark: self.facts.mark(), depth: self.depth }
    }

    pub(crate) fn close(&mut self, open: Open) -> Arm {
        self.depth = open.depth;
        let set = self.facts.set_since(open.mark);
        self.facts.undo(open.mark);
        Arm { block: Block(mem::replace(&mut self.stmts, open.outer)), set }
    }

    /// Makes an open block part of the one around it, with all that was learnt in it.
    pub(crate) fn keep(&mut self, open: Open) {
        self.depth = open.depth;
        let inner = mem::replace(&mut self.stmts, open.outer);
        self.stmts.extend(inner);
    }

    /// Like [`keep`](Self::keep), but first sets `vars` to zero. So a variable can be made where
    /// it is first needed, and still start afresh each time that the block runs.
    pub(crate) fn keep_after_zeroing(&mut self, open: Open, vars: &[Var]) {
        let zero = |&var: &Var| Stmt::Set(var, Operand::zero(self.vars[var.index()].ty));
        let zeroing: Vec<Stmt> = vars.iter().map(zero).collect();
        self.stmts.splice(..0, zeroing);
        self.keep(open);
    }

    /// Adds a block that was closed earlier, so that other code could go before it.
    pub(crate) fn append(&mut self, mut arm: Arm) {
        self.stmts.append(&mut arm.block.0);
        self.facts.forget_vars();
    }

    fn join(&mut self, condition: Operand, [then, otherwise]: [Arm; 2]) {
        let mut vars: Vec<Var> =
            then.set.iter().chain(&otherwise.set).map(|&(var, _)| var).collect();
        vars.sort_unstable();
        vars.dedup();
        let end = |arm: &Arm, var: Var| match arm.set.binary_search_by_key(&var, |&(var, _)| var) {
            Ok(position) => arm.set[position].1,
            Err(_) => self.facts.var(var),
        };
        let merge = |var| {
            let ((a, of_a), (b, of_b)) = end(&then, var).zip(end(&otherwise, var))?;
            // A register that both arms have was defined before them.
            Some((a.filter(|_| a == b), of_a.hull(of_b)))
        };
        let merged: Vec<_> = vars.into_iter().map(|var| (var, merge(var))).collect();
        let is_flat = self.flatten(condition, [&then.block, &otherwise.block]);
        for (var, contents) in merged {
            let flat = self.facts.var(var).filter(|_| is_flat).and_then(|(value, _)| value);
            match contents {
                Some((value, range)) => self.facts.set_var(var, value.or(flat), range),
                None if is_flat => {}
                None => self.facts.forget_var(var),
            }
        }
        if !is_flat {
            self.stmts.push(Stmt::If(condition, then.block, otherwise.block));
        }
    }

    /// Starts the body of a loop, and gives its index. If the body `changes_state`, what was read
    /// before the loop is no good within it.
    pub(crate) fn open_loop(
        &mut self,
        from: Operand,
        to: Operand,
        changes_state: bool,
    ) -> (OpenLoop, Operand) {
        if changes_state {
            self.facts.forget_state();
        }
        let (from, to) = (self.known(from), self.known(to));
        let Interval { low, high } = self.indexes(from, to);
        self.facts.forget_vars();
        let body = self.open();
        let index = self.reg(Ty::Int, Interval::new(low, high.max(low)), None);
        let each = Loop {
            index,
            from,
            to,
            body: Block::default(),
            locals: Vec::new(),
            changes_state,
            note: None,
        };
        (OpenLoop { body, each, vars: self.vars.len() }, self.known(index.into()))
    }

    /// Ends the body of a loop. Code that must run before it can still be added, until
    /// [`push_loop`](Self::push_loop).
    pub(crate) fn close_loop(&mut self, open: OpenLoop) -> Loop {
        let body = self.close(open.body).block;
        self.facts.forget_vars();
        let made = (open.vars..self.vars.len()).map(Var::new);
        Loop { body, locals: made.filter(|var| !self.lasting.contains(var)).collect(), ..open.each }
    }

    pub(crate) fn push_loop(&mut self, each: Loop) {
        let is_empty =
            Interval::of(Binary::Less, self.range(each.from), self.range(each.to)).high == 0;
        if !is_empty {
            self.stmts.push(Stmt::For(each));
            self.facts.forget_vars();
        }
    }

    pub(crate) fn push_kernel(&mut self, kernel: Kernel) {
        self.stmts.extend((!kernel.steps.is_empty()).then_some(Stmt::Kernel(kernel)));
        self.facts.forget_vars();
    }

    /// Only directly in the body of a loop.
    pub(crate) fn break_if(&mut self, condition: Operand) {
        let condition = self.known(condition);
        if condition != Operand::FALSE {
            self.stmts.push(Stmt::BreakIf(condition));
            self.assume(condition, false);
        }
    }
}
