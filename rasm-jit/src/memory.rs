//! Arrays, the rows of sparse functions, and the objects of the heap.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use rasm_plan::ir::{Address, Area, Expr, Loop, Operand, Stmt, arrays_of};
use rasm_plan::layout::Element;
use rasm_semantics::FunctionId;

use crate::routine::{Translator, integer_type};
use crate::{Context, Linked, ObjectLayout};

/// Of what stays the same during a call, which Cranelift may load wherever it likes.
pub(crate) const FIXED: MemFlagsData = MemFlagsData::trusted().with_readonly().with_can_move();

/// So many of the objects that were last found are looked through.
const MOST_FOUND: usize = 16;

/// What has been loaded of an object. It stays the same until the state is next changed.
#[derive(Clone, Copy)]
pub(crate) struct Entries {
    count: Value,
    address: Value,
    words: Value,
}

impl Translator<'_> {
    fn field(&mut self, flags: MemFlagsData, offset: usize) -> Value {
        self.b.ins().load(I64, flags, self.context, offset as i32)
    }

    pub(crate) fn linked(&mut self, offset: usize) -> Value {
        let linked = self.field(FIXED, offset_of!(Context, leaf.linked));
        self.b.ins().load(I64, FIXED, linked, offset as i32)
    }

    /// An entry of the table at a field of [`Linked`].
    pub(crate) fn linked_entry(&mut self, offset: usize, position: usize) -> Value {
        let table = self.linked(offset);
        let entry = self.b.ins().iadd_imm_s(table, 8 * position as i64);
        self.b.ins().load(I64, FIXED, entry, 0)
    }

    fn base(&mut self, area: Area) -> Value {
        let moving = MemFlagsData::trusted();
        match area {
            Area::Registers => self.registers,
            Area::Random => self.field(FIXED, offset_of!(Context, random)),
            Area::Words => self.words,
            Area::Constants => self.field(FIXED, offset_of!(Context, constants)),
            Area::Arguments => self.field(FIXED, offset_of!(Context, arguments)),
            Area::Literals => self.linked(offset_of!(Linked, literals)),
            Area::Cursors => self.field(FIXED, offset_of!(Context, cursors)),
            Area::Bindings => self.field(moving, offset_of!(Context, bindings)),
            Area::Log => self.field(moving, offset_of!(Context, log)),
            Area::Scratch => self.field(moving, offset_of!(Context, scratch)),
            Area::Recorded => self.field(moving, offset_of!(Context, recorded)),
            _ if let Some(&base) = self.bases.get(&area) => base,
            _ => {
                let (slot, _) = self.target.slots.insert_full(area);
                let arrays = self.field(FIXED, offset_of!(Context, arrays));
                self.b.ins().load(I64, moving, arrays, 8 * slot as i32)
            }
        }
    }

    /// Translates a loop. If it moves no array, the address of each is loaded once before it.
    pub(crate) fn with_bases(&mut self, stmt: &Stmt, translate: impl FnOnce(&mut Self)) {
        if !self.bases.is_empty() || stmt.walk().any(Stmt::moves_arrays) {
            return translate(self);
        }
        for array in
            arrays_of(stmt.walk()).into_iter().filter(|array| array.area.function().is_some())
        {
            let base = self.base(array.area);
            self.bases.insert(array.area, base);
        }
        translate(self);
        self.bases.clear();
    }

    /// The row of a key: by arithmetic if it is in the direct part of its table, and else by a call.
    pub(crate) fn find(&mut self, function: FunctionId, key: &[Operand]) -> Value {
        let [hashed, after] = [(); 2].map(|()| self.b.create_block());
        let row = self.b.append_block_param(after, I64);
        let extents = self.base(Area::Extents(function));
        let mut position = None;
        for (&word, start) in key.iter().zip((0..).step_by(16)) {
            let [low, count] = [start, start + 8]
                .map(|at| self.b.ins().load(I64, MemFlagsData::trusted(), extents, at));
            let word = self.operand(word);
            let offset = self.b.ins().isub(word, low);
            let is_outside = self.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, count);
            self.leave_if(is_outside, hashed);
            position = Some(position.map_or(offset, |outer| {
                let start = self.b.ins().imul(outer, count);
                self.b.ins().iadd(start, offset)
            }));
        }
        let position = position.expect("a sparse function has arguments");
        let direct = self.b.ins().iadd_imm_s(position, 1);
        self.b.ins().jump(after, &[direct.into()]);
        self.enter(hashed);
        let number = self.operand(Operand::index(function.index()));
        let [start, len] = self.on_stack(key);
        let address = self.linked(offset_of!(Linked, find));
        let found = self.call_at(address, &[self.context, number, start, len], I64);
        self.b.ins().jump(after, &[found.into()]);
        self.enter(after);
        row
    }

    /// The entries of an object. It stops for a handle that the heap does not have.
    fn entries_of(&mut self, handle: Operand) -> Entries {
        if let Some(&(_, entries)) =
            self.found.iter().rev().take(MOST_FOUND).find(|(own, _)| *own == handle)
        {
            return entries;
        }
        let index = self.operand(handle);
        let objects = self.field(MemFlagsData::trusted(), offset_of!(Context, object_count));
        let is_there = self.b.ins().icmp(IntCC::UnsignedLessThan, index, objects);
        self.check(is_there);
        let first = self.field(MemFlagsData::trusted(), offset_of!(Context, objects));
        let ObjectLayout { size, count, address, words } = self.target.objects;
        let offset = self.b.ins().imul_imm_s(index, size as i64);
        let object = self.b.ins().iadd(first, offset);
        let [count, address, words] = [count, address, words]
            .map(|at| self.b.ins().load(I64, MemFlagsData::trusted(), object, at as i32));
        let entries = Entries { count, address, words };
        self.found.push((handle, entries));
        entries
    }

    /// Forgets the entries of all objects, which may have been edited since they were found.
    pub(crate) fn forget_objects(&mut self) {
        self.found.iter_mut().for_each(|(handle, _)| *handle = Operand::FALSE);
    }

    /// Gets ready for a loop. An innermost one has the objects that it reads found before it.
    pub(crate) fn find_objects_of(&mut self, each: &Loop) {
        if each.body.walk().any(Stmt::changes_state) {
            self.forget_objects();
        } else if !each.body.walk().any(|stmt| matches!(stmt, Stmt::For(_))) {
            for stmt in each.body.walk() {
                if let Stmt::Let(_, Expr::Element(handle, _)) = *stmt
                    && self.is_defined(handle)
                {
                    self.entries_of(handle);
                }
            }
        }
    }

    pub(crate) fn length(&mut self, handle: Operand) -> Value {
        self.entries_of(handle).count
    }

    /// A word of an object. It stops for a position that the object does not have.
    pub(crate) fn element(&mut self, handle: Operand, position: Operand) -> Value {
        let Entries { address, words, .. } = self.entries_of(handle);
        let position = self.operand(position);
        let is_there = self.b.ins().icmp(IntCC::UnsignedLessThan, position, words);
        self.check(is_there);
        let offset = self.b.ins().ishl_imm_s(position, 3);
        let word = self.b.ins().iadd(address, offset);
        self.b.ins().load(I64, MemFlagsData::trusted(), word, 0)
    }

    /// A pointer to an element, and a displacement in bytes.
    pub(crate) fn pointer(&mut self, Address { array, index, offset }: Address) -> (Value, i32) {
        let (mut pointer, bytes) = (self.base(array.area), array.element.bytes() as i64);
        if index != Operand::ZERO {
            let index = self.operand(index);
            let scaled = self.b.ins().ishl_imm_s(index, i64::from(bytes.trailing_zeros()));
            pointer = self.b.ins().iadd(pointer, scaled);
        }
        // Room is left for a kernel to add its own displacements.
        match offset.wrapping_mul(bytes) {
            near @ -0x4000_0000..0x4000_0000 => (pointer, near as i32),
            far => (self.b.ins().iadd_imm_s(pointer, far), 0),
        }
    }

    pub(crate) fn load(&mut self, address: Address) -> Value {
        let ((pointer, offset), element) = (self.pointer(address), address.array.element);
        let stored = if element == Element::F64 { F64 } else { integer_type(element.bytes()) };
        let is_fixed = matches!(address.array.area, Area::Constants | Area::Literals);
        let flags = if is_fixed { FIXED } else { MemFlagsData::trusted() };
        let value = self.b.ins().load(stored, flags, pointer, offset);
        self.extended(value, element)
    }

    /// An element or a lane as 64 bits.
    pub(crate) fn extended(&mut self, value: Value, element: Element) -> Value {
        match element.bytes() {
            8 => value,
            _ if element.is_signed() => self.b.ins().sextend(I64, value),
            _ => self.b.ins().uextend(I64, value),
        }
    }

    /// The low bits of an integer, as many as an element or a lane has.
    pub(crate) fn reduced(&mut self, value: Value, element: Element) -> Value {
        if element.bytes() == 8 {
            value
        } else {
            self.b.ins().ireduce(integer_type(element.bytes()), value)
        }
    }

    pub(crate) fn store(&mut self, address: Address, value: Operand) {
        let ((pointer, offset), value) = (self.pointer(address), self.operand(value));
        let value = self.reduced(value, address.array.element);
        let value = self.uncast(value);
        self.b.ins().store(MemFlagsData::trusted(), value, pointer, offset);
    }
}
