//! Operations, on scalars and on vectors alike.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    Endianness, InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value,
};
use cranelift_module::Module;
use rasm_plan::ir::{Binary, Operand, Unary};
use target_lexicon::Architecture;

use crate::routine::Translator;

impl Translator<'_> {
    pub(crate) fn type_of(&self, value: Value) -> Type {
        self.b.func.dfg.value_type(value)
    }

    /// The same bits as another type.
    pub(crate) fn cast(&mut self, value: Value, to: Type) -> Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        if self.type_of(value) == to { value } else { self.b.ins().bitcast(to, flags, value) }
    }

    /// The double with these bits. If they have just been loaded, it is loaded itself, since a move
    /// between the two kinds of register takes as long as an addition.
    fn double_of(&mut self, bits: Value) -> Value {
        let last = self.b.current_block().and_then(|block| self.b.func.layout.last_inst(block));
        let dfg = &self.b.func.dfg;
        match dfg.value_def(bits).inst().filter(|&own| Some(own) == last).map(|own| dfg.insts[own])
        {
            Some(InstructionData::Load { opcode: Opcode::Load, arg, offset, .. }) => {
                self.b.ins().load(F64, MemFlagsData::trusted(), arg, offset)
            }
            _ => self.cast(bits, F64),
        }
    }

    /// `value` as it was before any [`cast`](Self::cast), which a store has no need of.
    pub(crate) fn uncast(&self, value: Value) -> Value {
        let dfg = &self.b.func.dfg;
        match dfg.value_def(value).inst().map(|own| dfg.insts[own]) {
            Some(InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. }) => arg,
            _ => value,
        }
    }

    /// A truth value is 0 or 1 as a scalar, and a mask in a vector.
    pub(crate) fn unary(&mut self, operation: Unary, a: Value) -> Value {
        let own = self.type_of(a);
        let like = |lane: Type| lane.by(own.lane_count()).unwrap_or(lane);
        let ins = self.b.ins();
        match operation {
            Unary::Not if own.is_vector() => ins.bnot(a),
            Unary::Not => ins.icmp_imm_s(IntCC::Equal, a, 0),
            Unary::Count if own.is_vector() => ins.ineg(a),
            Unary::Count => ins.uextend(I64, a),
            Unary::Negate => ins.fneg(a),
            Unary::Abs => ins.fabs(a),
            Unary::Sqrt => ins.sqrt(a),
            Unary::Floor => ins.floor(a),
            Unary::Ceil => ins.ceil(a),
            Unary::ToFloat => ins.fcvt_from_sint(like(F64), a),
            Unary::ToInt => ins.fcvt_to_sint_sat(like(I64), a),
            Unary::CountOnes => ins.popcnt(a),
            Unary::TrailingZeros => ins.ctz(a),
            Unary::LeadingZeros => ins.clz(a),
            Unary::ToBits => self.cast(a, like(I64)),
            Unary::FromBits if own.is_vector() => self.cast(a, like(F64)),
            Unary::FromBits => self.double_of(a),
        }
    }

    pub(crate) fn binary(
        &mut self,
        operation: Binary,
        a: Value,
        b: Value,
        is_signed: bool,
    ) -> Value {
        if self.type_of(a).lane_type() == F64 {
            return self.on_floats(operation, a, b);
        }
        if operation.unchecked().is_some() && !self.has_overflow_flag() {
            return self.checked_by_signs(operation, a, b);
        }
        let ins = self.b.ins();
        let ordered = |signed: IntCC| if is_signed { signed } else { signed.unsigned() };
        let (result, overflows) = match operation {
            Binary::CheckedAdd => ins.sadd_overflow(a, b),
            Binary::CheckedSubtract => ins.ssub_overflow(a, b),
            Binary::CheckedMultiply => ins.smul_overflow(a, b),
            Binary::Add => return ins.iadd(a, b),
            Binary::Subtract => return ins.isub(a, b),
            Binary::Multiply => return ins.imul(a, b),
            Binary::MultiplyHigh => return ins.umulhi(a, b),
            Binary::ShiftRightUnsigned => return ins.ushr(a, b),
            Binary::Divide | Binary::Remainder | Binary::FloorDivide | Binary::FloorRemainder => {
                unreachable!("no vector is divided, and scalars are in `divided`")
            }
            Binary::SignedDivide => return ins.sdiv(a, b),
            Binary::Min => return if is_signed { ins.smin(a, b) } else { ins.umin(a, b) },
            Binary::Max => return if is_signed { ins.smax(a, b) } else { ins.umax(a, b) },
            Binary::And => return ins.band(a, b),
            Binary::Or => return ins.bor(a, b),
            Binary::Xor => return ins.bxor(a, b),
            Binary::ShiftLeft => return ins.ishl(a, b),
            Binary::ShiftRight => return if is_signed { ins.sshr(a, b) } else { ins.ushr(a, b) },
            Binary::Equal => return ins.icmp(IntCC::Equal, a, b),
            Binary::NotEqual => return ins.icmp(IntCC::NotEqual, a, b),
            Binary::Less => return ins.icmp(ordered(IntCC::SignedLessThan), a, b),
            Binary::LessOrEqual => return ins.icmp(ordered(IntCC::SignedLessThanOrEqual), a, b),
        };
        self.note_overflow(overflows);
        result
    }

    fn has_overflow_flag(&self) -> bool {
        !matches!(self.target.module.isa().triple().architecture, Architecture::Riscv64(_))
    }

    /// Checked arithmetic without an overflow flag. Adding `b` makes a number smaller just when `b`
    /// is negative, and the high half of a product that fits repeats the sign of its low half.
    fn checked_by_signs(&mut self, operation: Binary, a: Value, b: Value) -> Value {
        if operation == Binary::CheckedMultiply {
            let low = self.b.ins().imul(a, b);
            let high = self.b.ins().smulhi(a, b);
            let sign = self.b.ins().sshr_imm_s(low, 63);
            let overflows = self.b.ins().icmp(IntCC::NotEqual, high, sign);
            self.stop_if(overflows);
            return low;
        }
        let (result, lowers_if) = match operation {
            Binary::CheckedAdd => (self.b.ins().iadd(a, b), IntCC::SignedLessThan),
            _ => (self.b.ins().isub(a, b), IntCC::SignedGreaterThan),
        };
        let should_be_lower = self.b.ins().icmp_imm_s(lowers_if, b, 0);
        let is_lower = self.b.ins().icmp(IntCC::SignedLessThan, result, a);
        let overflows = self.b.ins().bxor(should_be_lower, is_lower);
        self.stop_if(overflows);
        result
    }

    /// One comparison and its branch cost less than the test of the overflow flag that Cranelift makes.
    pub(crate) fn checked_add_constant(&mut self, a: Operand, addend: i64) -> Value {
        let a = self.operand(a);
        let overflows = match addend {
            0.. => self.b.ins().icmp_imm_s(IntCC::SignedGreaterThan, a, i64::MAX - addend),
            _ => self.b.ins().icmp_imm_s(IntCC::SignedLessThan, a, i64::MIN - addend),
        };
        self.stop_if(overflows);
        self.b.ins().iadd_imm_s(a, addend)
    }

    /// The quotient or the remainder by a positive `b`. For a negative `a`, `a div b` is
    /// `!(!a div b)`, so one unsigned division serves both signs.
    pub(crate) fn divided(&mut self, operation: Binary, a: Operand, b: Operand) -> Value {
        let a = self.operand(a);
        let quotient = if matches!(operation, Binary::FloorDivide | Binary::FloorRemainder) {
            let sign = self.b.ins().sshr_imm_s(a, 63);
            let magnitude = self.b.ins().bxor(a, sign);
            let quotient = self.quotient(magnitude, b);
            self.b.ins().bxor(quotient, sign)
        } else {
            self.quotient(a, b)
        };
        if matches!(operation, Binary::Divide | Binary::FloorDivide) {
            return quotient;
        }
        let b = self.operand(b);
        let whole = self.b.ins().imul(quotient, b);
        self.b.ins().isub(a, whole)
    }

    /// The dividend has only 63 bits. So for a constant divisor, a reciprocal of 64 bits that is
    /// rounded up is exact enough, which spares the correction that Cranelift would make.
    fn quotient(&mut self, dividend: Value, divisor: Operand) -> Value {
        let Operand::Int(divisor @ 3..) = divisor else {
            let divisor = self.operand(divisor);
            return self.b.ins().udiv(dividend, divisor);
        };
        let places = (divisor - 1).ilog2();
        let reciprocal = (1_u128 << (64 + places)).div_ceil(divisor as u128);
        let reciprocal = self.operand(Operand::Int(reciprocal as i64));
        let high = self.b.ins().umulhi(dividend, reciprocal);
        self.b.ins().ushr_imm_s(high, i64::from(places))
    }

    fn on_floats(&mut self, operation: Binary, a: Value, b: Value) -> Value {
        let ins = self.b.ins();
        match operation {
            Binary::Add => ins.fadd(a, b),
            Binary::Subtract => ins.fsub(a, b),
            Binary::Multiply => ins.fmul(a, b),
            Binary::Divide => ins.fdiv(a, b),
            Binary::Min => ins.fmin(a, b),
            Binary::Max => ins.fmax(a, b),
            // The test for a NaN. On x86 this takes one branch, and `Equal` takes two.
            Binary::Equal if a == b => ins.fcmp(FloatCC::Ordered, a, b),
            Binary::Equal => ins.fcmp(FloatCC::Equal, a, b),
            Binary::NotEqual => ins.fcmp(FloatCC::NotEqual, a, b),
            Binary::Less => ins.fcmp(FloatCC::LessThan, a, b),
            Binary::LessOrEqual => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            _ => unreachable!("the plan applies `{operation:?}` to no doubles"),
        }
    }
}
