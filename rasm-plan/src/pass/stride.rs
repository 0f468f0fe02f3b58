//! A guess at how the registers of a loop move with its index, for passes that decide before the
//! loop is split. It takes each clamp of an index to have no effect, as it has in the interior.

use hashbrown::HashMap;

use crate::ir::{Binary, Expr, Loop, Operand, Reg, Stmt};

/// How a number changes from one iteration to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stride {
    Zero,
    One,
    Other,
}

/// The stride of each register of one loop. The indexes of the loops within it have none.
pub(super) struct Strides(HashMap<Reg, Stride>);

impl Strides {
    pub(super) fn of(each: &Loop) -> Self {
        let mut strides = Self(HashMap::from([(each.index, Stride::One)]));
        let mut vars = HashMap::new();
        for stmt in each.body.walk() {
            match stmt {
                Stmt::Set(var, _) => _ = vars.insert(*var, Stride::Other),
                Stmt::Let(reg, Expr::Get(var)) => {
                    strides.0.extend(vars.get(var).map(|&own| (*reg, own)))
                }
                Stmt::Let(reg, expr) => _ = strides.0.insert(*reg, strides.of_expression(expr)),
                _ => {}
            }
        }
        strides
    }

    pub(super) fn get(&self, operand: Operand) -> Stride {
        let Operand::Reg(reg) = operand else { return Stride::Zero };
        self.0.get(&reg).copied().unwrap_or(Stride::Zero)
    }

    fn of_expression(&self, expr: &Expr) -> Stride {
        use Binary::*;
        let mut is_invariant = true;
        expr.operands(|operand| is_invariant &= self.get(operand) == Stride::Zero);
        let (a, b, commutes) = match *expr {
            _ if is_invariant => return Stride::Zero,
            Expr::Binary(Add | CheckedAdd | Min | Max, a, b) | Expr::Select(_, a, b) => {
                (a, b, true)
            }
            Expr::Binary(Subtract | CheckedSubtract, a, b) => (a, b, false),
            _ => return Stride::Other,
        };
        match (self.get(a), self.get(b)) {
            (Stride::One, Stride::Zero) => Stride::One,
            (Stride::Zero, Stride::One) if commutes => Stride::One,
            (Stride::One, Stride::One) if matches!(expr, Expr::Select(..)) => Stride::One,
            _ => Stride::Other,
        }
    }
}
