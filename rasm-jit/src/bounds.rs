//! Tests whether a number lies between two constants with one comparison.
//!
//! `low <= x` and `x <= high` both hold just if `x - low`, taken as unsigned, is at most `high - low`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use rasm_plan::ir::{Binary, Expr, Operand, Stmt};

use crate::routine::Translator;

/// A number, with the least and the greatest value that it may have.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    number: Operand,
    low: i64,
    high: i64,
}

impl Bounds {
    /// Those that two comparisons give together.
    pub(crate) fn of(lower: &Expr, upper: &Expr) -> Option<Self> {
        let (low, number) = match *lower {
            Expr::Binary(Binary::LessOrEqual, Operand::Int(low), number) => (low, number),
            Expr::Binary(Binary::Less, Operand::Int(below), number) => {
                (below.checked_add(1)?, number)
            }
            _ => return None,
        };
        let high = match *upper {
            Expr::Binary(Binary::LessOrEqual, same, Operand::Int(high)) if same == number => high,
            Expr::Binary(Binary::Less, same, Operand::Int(above)) if same == number => {
                above.checked_sub(1)?
            }
            _ => return None,
        };
        (low <= high).then_some(Self { number, low, high })
    }

    /// Those that the first four of `stmts` check.
    pub(crate) fn checked_by(stmts: &[Stmt]) -> Option<Self> {
        let [
            Stmt::Let(first, lower),
            Stmt::Check(one),
            Stmt::Let(second, upper),
            Stmt::Check(other),
            ..,
        ] = stmts
        else {
            return None;
        };
        Self::of(lower, upper).filter(|_| [*one, *other] == [*first, *second].map(Operand::Reg))
    }
}

impl Translator<'_> {
    pub(crate) fn is_within(&mut self, Bounds { number, low, high }: Bounds) -> Value {
        let number = self.operand(number);
        let offset = self.b.ins().iadd_imm_s(number, low.wrapping_neg());
        self.b.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, offset, high.wrapping_sub(low))
    }
}
