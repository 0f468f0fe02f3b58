//! Removes code whose result is never used.

use rasm_syntax::deeper;

use crate::ir::{Block, Expr, Operand, Routine, Step, Stmt, Var};

pub(super) fn prune(routine: &mut Routine) {
    let mut live = Live {
        regs: vec![false; routine.regs.len()],
        vars: vec![false; routine.vars.len()],
        grew: true,
    };
    // A variable that a loop reads early and sets late is found on the way round.
    while std::mem::take(&mut live.grew) {
        live.mark(&routine.body);
    }
    live.sweep(&mut routine.body);
}

/// What has been found to matter.
struct Live {
    regs: Vec<bool>,
    vars: Vec<bool>,
    /// Whether a variable was added.
    grew: bool,
}

impl Live {
    /// Marks what the statements that matter use, and says whether there is one.
    fn mark(&mut self, block: &Block) -> bool {
        let mut matters = false;
        for stmt in block.0.iter().rev() {
            let own = match stmt {
                Stmt::If(_, then, otherwise) => deeper(|| self.mark(then) | self.mark(otherwise)),
                Stmt::For(each) => deeper(|| self.mark(&each.body)),
                _ => self.matters(stmt),
            };
            if own {
                self.mark_uses(stmt);
                matters = true;
            }
        }
        matters
    }

    fn matters(&self, stmt: &Stmt) -> bool {
        match stmt {
            Stmt::Let(reg, expr) => self.regs[reg.index()] || expr.may_stop(),
            Stmt::Set(var, _) => self.vars[var.index()],
            Stmt::If(_, then, otherwise) => !(then.0.is_empty() && otherwise.0.is_empty()),
            Stmt::For(each) => !each.body.0.is_empty(),
            _ => true,
        }
    }

    fn mark_uses(&mut self, stmt: &Stmt) {
        let Self { regs, vars, grew } = self;
        let mut read = |var: Var| *grew |= !std::mem::replace(&mut vars[var.index()], true);
        stmt.operands(|operand| {
            if let Operand::Reg(reg) = operand {
                regs[reg.index()] = true;
            }
        });
        match stmt {
            Stmt::Let(_, Expr::Get(var)) => read(*var),
            Stmt::Kernel(kernel) => {
                for (step, _) in &kernel.steps {
                    if let Step::Reduce(var, ..) = step {
                        read(*var);
                    }
                }
            }
            _ => {}
        }
    }

    fn sweep(&self, block: &mut Block) {
        block.0.retain_mut(|stmt| {
            match stmt {
                Stmt::If(_, then, otherwise) => {
                    deeper(|| [then, otherwise].into_iter().for_each(|arm| self.sweep(arm)))
                }
                Stmt::For(each) => deeper(|| self.sweep(&mut each.body)),
                _ => {}
            }
            self.matters(stmt)
        });
    }
}
