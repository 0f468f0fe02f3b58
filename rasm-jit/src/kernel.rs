//! Kernels, in vectors of 128 bits: Cranelift has no wider ones.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I8X16, I64, I64X2};
use cranelift_codegen::ir::{ConstantData, InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::Variable;
use cranelift_module::Module;
use rasm_plan::ir::{Address, Array, Binary, Kernel, Lanes, Operand, Step, Ty, Unary};
use rasm_plan::layout::Element;

use crate::routine::{Translator, integer_type};

const VECTOR_BYTES: usize = 16;
/// The most steps in one round of the loop, to which it is unrolled.
const LONGEST_ROUND: usize = 96;
/// Vectors lie wherever their first element does.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// What a step needs that is made before the loop.
#[derive(Clone, Copy)]
enum Prepared {
    Nothing,
    Vector(Value),
    Pointer(Value, i32),
    Accumulator(Variable),
}

fn vector_of(bytes: usize) -> Type {
    integer_type(bytes).by((VECTOR_BYTES / bytes) as u32).unwrap_or(I64X2)
}

impl Translator<'_> {
    pub(crate) fn kernel(&mut self, kernel: &Kernel) {
        let lanes = VECTOR_BYTES / kernel.lane.bytes();
        let fits = |&copies: &usize| {
            copies * lanes <= Kernel::SHORTEST as usize
                && copies * kernel.steps.len() <= LONGEST_ROUND
        };
        let width = lanes * [8, 4, 2].into_iter().find(fits).unwrap_or(1);
        let prepared: Vec<Prepared> =
            kernel.steps.iter().map(|&(step, ty)| self.prepare(kernel.lane, step, ty)).collect();
        let (passed, all) = (
            self.b.declare_var(vector_of(kernel.lane.bytes())),
            self.splat(kernel.lane, Operand::TRUE),
        );
        self.b.def_var(passed, all);

        let [from, to] = [kernel.from, kernel.to].map(|end| self.operand(end));
        let last = self.b.ins().iadd_imm_s(to, -(width as i64));
        let (body, after) = (self.b.create_block(), self.b.create_block());
        let index = self.b.append_block_param(body, I64);
        self.b.ins().jump(body, &[from.into()]);
        self.b.switch_to_block(body);
        (0..width)
            .step_by(lanes)
            .for_each(|offset| self.round(kernel, &prepared, passed, index, offset));
        let has_more = self.b.ins().icmp(IntCC::SignedLessThan, index, last);
        let next = self.b.ins().iadd_imm_s(index, width as i64);
        let next = if kernel.is_repeatable { self.b.ins().smin(next, last) } else { next };
        self.b.ins().brif(has_more, body, &[next.into()], after, &[]);
        self.b.seal_block(body);
        self.enter(after);

        if kernel.steps.iter().any(|(step, _)| matches!(step, Step::Check(_))) {
            let passed = self.b.use_var(passed);
            let all_passed = self.b.ins().vall_true(passed);
            self.check(all_passed);
        }
        kernel
            .steps
            .iter()
            .zip(prepared)
            .for_each(|(&(step, ty), prepared)| self.conclude(kernel.lane, step, ty, prepared));
    }

    /// Copies a short array. Its last piece may overlap the one before it.
    pub(crate) fn copy(&mut self, from: Array, to: Array) {
        let bytes = from.len * from.element.bytes();
        let width = VECTOR_BYTES.min(1 << bytes.ilog2());
        let piece = if width == VECTOR_BYTES { I64X2 } else { integer_type(width) };
        let [(from, _), (to, _)] = [from, to].map(|array| self.pointer(array.at(Operand::ZERO)));
        for start in (0..bytes).step_by(width) {
            let offset = start.min(bytes - width) as i32;
            let value = self.b.ins().load(piece, UNALIGNED, from, offset);
            self.b.ins().store(UNALIGNED, value, to, offset);
        }
    }

    fn splat(&mut self, lane: Element, operand: Operand) -> Value {
        let value = self.operand(operand);
        let word = match operand.ty(&self.routine.regs) {
            Ty::Float => return self.b.ins().splat(F64X2, value),
            Ty::Int => value,
            Ty::Bool => {
                let count = self.unary(Unary::Count, value);
                self.b.ins().ineg(count)
            }
        };
        let narrow = self.reduced(word, lane);
        self.b.ins().splat(vector_of(lane.bytes()), narrow)
    }

    fn prepare(&mut self, lane: Element, step: Step, ty: Ty) -> Prepared {
        match step {
            Step::Splat(operand) => Prepared::Vector(self.splat(lane, operand)),
            Step::Index(base) => {
                let bytes = (0..VECTOR_BYTES).map(|byte| {
                    if byte % lane.bytes() == 0 { (byte / lane.bytes()) as u8 } else { 0 }
                });
                let ascending = self.b.func.dfg.constants.insert(bytes.collect());
                let (ascending, base) = (
                    self.b.ins().vconst(vector_of(lane.bytes()), ascending),
                    self.splat(lane, base),
                );
                Prepared::Vector(self.b.ins().iadd(base, ascending))
            }
            Step::Load(address) | Step::Store(address, _) => {
                let (pointer, offset) = self.pointer(address);
                Prepared::Pointer(pointer, offset)
            }
            Step::Reduce(_, operation, _) => {
                let (own, neutral) = match (operation, ty) {
                    (Binary::Add, _) => (Element::I64, 0),
                    (Binary::Min, _) => (lane, lane.bounds().1),
                    (Binary::Max, _) => (lane, lane.bounds().0),
                    (Binary::And, _) => (lane, -1),
                    _ => (lane, 0),
                };
                let (accumulator, neutral) =
                    (self.b.declare_var(vector_of(own.bytes())), self.splat(own, neutral.into()));
                self.b.def_var(accumulator, neutral);
                Prepared::Accumulator(accumulator)
            }
            _ => Prepared::Nothing,
        }
    }

    /// The steps, for one vector of iterations from `index + offset` on.
    fn round(
        &mut self,
        kernel: &Kernel,
        prepared: &[Prepared],
        passed: Variable,
        index: Value,
        offset: usize,
    ) {
        let (lane, mut values) = (kernel.lane, Vec::<Value>::new());
        for (&(step, _), &prepared) in kernel.steps.iter().zip(prepared) {
            let of = |lanes: Lanes| values[lanes.index()];
            values.push(match (step, prepared) {
                (Step::Splat(_), Prepared::Vector(vector)) => vector,
                (Step::Index(_), Prepared::Vector(first)) => {
                    let own = self.b.ins().iadd_imm_s(index, offset as i64);
                    let narrow = self.reduced(own, lane);
                    let all = self.b.ins().splat(vector_of(lane.bytes()), narrow);
                    self.b.ins().iadd(first, all)
                }
                (Step::Load(address), Prepared::Pointer(base, near)) => {
                    let place = self.moved(address, (base, near), index, offset);
                    self.load_lanes(lane, address.array.element, place)
                }
                (Step::Store(address, value), Prepared::Pointer(base, near)) => {
                    let place = self.moved(address, (base, near), index, offset);
                    self.store_lanes(lane, address.array.element, place, of(value));
                    of(value)
                }
                (Step::Unary(operation, a), _) => self.unary(operation, of(a)),
                (Step::Binary(operation, a, b), _) => {
                    self.binary(operation, of(a), of(b), lane.is_signed())
                }
                (Step::Shift(operation, a, places), _) => {
                    let places = self.operand(Operand::Int(places.into()));
                    self.binary(operation, of(a), places, lane.is_signed())
                }
                (Step::Select(condition, a, b), _) => {
                    let mask = self.cast(of(condition), self.type_of(of(a)));
                    self.b.ins().bitselect(mask, of(a), of(b))
                }
                (Step::Check(condition), _) => {
                    self.accumulate(passed, Binary::And, of(condition), lane)
                }
                (Step::Reduce(_, Binary::Add, value), Prepared::Accumulator(sum)) => {
                    let pair = self.summed_to_pair(of(value), lane);
                    self.accumulate(sum, Binary::Add, pair, lane)
                }
                (Step::Reduce(_, operation, value), Prepared::Accumulator(all)) => {
                    self.accumulate(all, operation, of(value), lane)
                }
                _ => unreachable!("each step was prepared for"),
            });
        }
    }

    fn accumulate(
        &mut self,
        accumulator: Variable,
        operation: Binary,
        value: Value,
        lane: Element,
    ) -> Value {
        let before = self.b.use_var(accumulator);
        let after = self.binary(operation, before, value, lane.is_signed());
        self.b.def_var(accumulator, after);
        after
    }

    /// Two 64-bit lanes with the same sum as `vector`.
    fn summed_to_pair(&mut self, mut vector: Value, lane: Element) -> Value {
        while self.type_of(vector) != I64X2 {
            let low = self.widened(vector, lane);
            let high = if lane.is_signed() {
                self.b.ins().swiden_high(vector)
            } else {
                self.b.ins().uwiden_high(vector)
            };
            vector = self.b.ins().iadd(low, high);
        }
        vector
    }

    /// The lower half of `vector`, in lanes of twice the size.
    fn widened(&mut self, vector: Value, of: Element) -> Value {
        if of.is_signed() {
            self.b.ins().swiden_low(vector)
        } else {
            self.b.ins().uwiden_low(vector)
        }
    }

    fn moved(
        &mut self,
        address: Address,
        (base, near): (Value, i32),
        index: Value,
        offset: usize,
    ) -> (Value, i32) {
        let bytes = address.array.element.bytes();
        let scaled = self.b.ins().ishl_imm_s(index, i64::from(bytes.trailing_zeros()));
        (self.b.ins().iadd(base, scaled), near + (offset * bytes) as i32)
    }

    /// Whether this is x86 without AVX, whose vector instructions take only aligned memory.
    fn needs_aligned_operands(&self) -> bool {
        let flags = self.target.module.isa().isa_flags();
        flags.iter().any(|flag| flag.name == "has_avx" && flag.as_bool() == Some(false))
    }

    fn load_lanes(
        &mut self,
        lane: Element,
        element: Element,
        (pointer, offset): (Value, i32),
    ) -> Value {
        let bytes = VECTOR_BYTES / lane.bytes() * element.bytes();
        if bytes == VECTOR_BYTES {
            let vector = if element == Element::F64 { F64X2 } else { vector_of(element.bytes()) };
            // Cranelift 0.135 merges a load of doubles into `cmppd`, which without AVX faults unless
            // the address is aligned. It does not merge one through a cast.
            let loaded = if self.needs_aligned_operands() { vector.as_int() } else { vector };
            let loaded = self.b.ins().load(loaded, UNALIGNED, pointer, offset);
            return self.cast(loaded, vector);
        }
        let packed = self.b.ins().load(integer_type(bytes), UNALIGNED, pointer, offset);
        let packed = if bytes == 8 { packed } else { self.b.ins().uextend(I64, packed) };
        let vector = self.b.ins().scalar_to_vector(I64X2, packed);
        let mut vector = self.cast(vector, vector_of(element.bytes()));
        while self.type_of(vector) != vector_of(lane.bytes()) {
            vector = self.widened(vector, element);
        }
        vector
    }

    fn store_lanes(
        &mut self,
        lane: Element,
        element: Element,
        (pointer, offset): (Value, i32),
        mut value: Value,
    ) {
        let bytes = VECTOR_BYTES / lane.bytes() * element.bytes();
        if bytes < VECTOR_BYTES {
            let low_bytes = (0..VECTOR_BYTES).map(|byte| {
                ((byte / element.bytes() * lane.bytes() + byte % element.bytes()) % VECTOR_BYTES)
                    as u8
            });
            let (mask, whole) = (
                self.b.func.dfg.immediates.push(low_bytes.collect::<ConstantData>()),
                self.cast(value, I8X16),
            );
            let packed = self.b.ins().shuffle(whole, whole, mask);
            let packed = self.cast(packed, vector_of(bytes));
            value = self.b.ins().extractlane(packed, 0);
        }
        self.b.ins().store(UNALIGNED, value, pointer, offset);
    }

    /// Folds the lanes of a reduction into its variable.
    fn conclude(&mut self, lane: Element, step: Step, ty: Ty, prepared: Prepared) {
        let (Step::Reduce(var, operation, _), Prepared::Accumulator(accumulator)) =
            (step, prepared)
        else {
            return;
        };
        let (vector, mut total) =
            (self.b.use_var(accumulator), self.b.use_var(self.vars[var.index()]));
        for position in 0..self.type_of(vector).lane_count() {
            let part = self.b.ins().extractlane(vector, position as u8);
            let part = match (ty, operation) {
                (Ty::Bool, _) => self.b.ins().icmp_imm_s(IntCC::NotEqual, part, 0),
                (_, Binary::Add) => part,
                _ => self.extended(part, lane),
            };
            total = self.binary(operation, total, part, true);
        }
        self.b.def_var(self.vars[var.index()], total);
    }
}
