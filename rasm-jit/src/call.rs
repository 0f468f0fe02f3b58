//! Calls of routines and of the runtime.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Type, Value};
use cranelift_module::Module;
use rasm_plan::ir::{Address, Callee, Effects, Operand};

use crate::routine::Translator;
use crate::{Linked, STOP, trampoline};

impl Translator<'_> {
    /// Calls `callee`, stops if that does, and gives its `results`.
    pub(crate) fn call(
        &mut self,
        callee: Callee,
        operands: &[Operand],
        results: usize,
    ) -> Vec<Value> {
        let mut arguments = vec![self.context];
        let address = match callee {
            Callee::Helper(helper) => {
                self.linked_entry(offset_of!(Linked, helpers), helper as usize)
            }
            Callee::Unit(function, _) => {
                self.linked_entry(offset_of!(Linked, units), function.index())
            }
            Callee::Local(routine, _) => {
                let local = self
                    .target
                    .module
                    .declare_func_in_func(self.target.locals[routine], self.b.func);
                self.b.func.dfg.ext_funcs[local].colocated = false;
                self.b.ins().func_addr(I64, local)
            }
        };
        let is_helper = matches!(callee, Callee::Helper(_));
        if is_helper {
            arguments.extend(self.on_stack(operands));
        } else {
            arguments.extend(operands.iter().map(|&operand| self.operand(operand)));
        }
        let returned = match callee.effects().contains(Effects::IS_RARE) {
            true => self.call_through_trampoline(address, arguments),
            false => self.call_at(address, &arguments, I64),
        };
        // A routine, and a helper without a result, return 0 unless they stop.
        let has_stopped = match is_helper && results > 0 {
            true => self.b.ins().icmp_imm_s(IntCC::Equal, returned, STOP),
            false => returned,
        };
        self.stop_if(has_stopped);
        let result = |position| {
            if is_helper && position == 0 { returned } else { self.load(Address::result(position)) }
        };
        (0..results).map(result).collect()
    }

    /// Calls a helper without a change to any register.
    fn call_through_trampoline(&mut self, helper: Value, mut arguments: Vec<Value>) -> Value {
        arguments.push(helper);
        let signature = self.b.import_signature(trampoline::signature());
        let address = self.operand(Operand::index(self.target.trampoline));
        self.b.ins().call_indirect(signature, address, &arguments);
        self.b.ins().stack_load(I64, I64, self.arguments, 0)
    }

    /// Puts `words` on the stack, and gives their address and their number.
    pub(crate) fn on_stack(&mut self, words: &[Operand]) -> [Value; 2] {
        let slot = &mut self.b.func.sized_stack_slots[self.arguments];
        slot.size = slot.size.max(8 * words.len().max(1) as u32);
        for (position, &word) in words.iter().enumerate() {
            let word = self.operand(word);
            self.b.ins().stack_store(I64, word, self.arguments, 8 * position as i32);
        }
        [self.b.ins().stack_addr(I64, self.arguments, 0), self.operand(Operand::index(words.len()))]
    }

    pub(crate) fn call_at(&mut self, address: Value, arguments: &[Value], result: Type) -> Value {
        let params = arguments
            .iter()
            .map(|&argument| AbiParam::new(self.b.func.dfg.value_type(argument)))
            .collect();
        let signature = Signature {
            params,
            returns: vec![AbiParam::new(result)],
            call_conv: self.b.func.signature.call_conv,
        };
        let signature = self.b.import_signature(signature);
        let call = self.b.ins().call_indirect(signature, address, arguments);
        self.b.inst_results(call)[0]
    }
}
