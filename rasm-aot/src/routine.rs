//! Routines and their statements.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use rasm_plan::Unit;
use rasm_plan::ir::{
    Access, Block, Callee, Effects, Expr, Linkage, Loop, Operand, Reg, Routine, Stmt, Ty, Var,
};
use rasm_semantics::FunctionId;
use rasm_syntax::deeper;

use crate::memory::Borrows;
use crate::operation::{binary, unary};

/// The translation of one routine.
pub(crate) struct Emitter<'a> {
    unit: &'a Unit,
    pub(crate) routine: &'a Routine,
    pub(crate) borrows: Borrows,
    /// The chains of `if` so far, each of which has a label.
    chains: usize,
}

pub(crate) fn name_of(function: FunctionId, routine: usize) -> Ident {
    format_ident!("unit{}_{routine}", function.0)
}

pub(crate) fn reg(reg: Reg) -> Ident {
    format_ident!("r{}", reg.0)
}

pub(crate) fn var(var: Var) -> Ident {
    format_ident!("v{}", var.0)
}

pub(crate) fn operand(operand: Operand) -> TokenStream {
    match operand {
        Operand::Reg(own) => quote::ToTokens::into_token_stream(reg(own)),
        Operand::Bool(truth) => quote!(#truth),
        Operand::Int(number) if number < 0 => quote!((#number)),
        Operand::Int(number) => quote!(#number),
        Operand::Float(bits) => quote!(f64::from_bits(#bits)),
    }
}

pub(crate) fn routine(unit: &Unit, number: usize) -> TokenStream {
    let (routine, name) = (&unit.routines[number], name_of(unit.function, number));
    let vars = routine.vars.iter().enumerate().map(|(index, variable)| {
        let (name, zero) = (var(Var::new(index)), zero(variable.ty));
        quote!(let mut #name = #zero;)
    });
    let stmts =
        Emitter { unit, routine, borrows: Borrows::default(), chains: 0 }.block(&routine.body.0);
    let words = Borrows::words_of(routine);
    let results = routine.results;
    let body = quote!(#words #(#vars)* #stmts Some([0i64; #results]));
    let (tables, second, second_type) = match routine.linkage {
        Linkage::Steps | Linkage::Rule => (quote!(&mut Tables), quote!(w), quote!(&mut Writes)),
        Linkage::Exported => (quote!(&Tables), quote!(arguments), quote!(&[i64])),
        Linkage::Term => (quote!(&Tables), quote!(nothing), quote!(())),
    };
    let parts = quote!(t: #tables, #second: #second_type, h: &mut Heap, f: &mut Frame);
    let body = if routine.body.walk().any(|stmt| matches!(stmt, Stmt::Kernel(_))) {
        quote!(with_widest_vectors(t, #second, h, f, #[inline(always)] move |#parts| { #body }))
    } else {
        body
    };
    // A large program is split for rustc's sake, which must not join it again.
    let attribute =
        (routine.linkage == Linkage::Rule || number > 0).then(|| quote!(#[inline(never)]));
    let parameters = routine.parameters.iter().map(|&parameter| reg(parameter));
    quote!(#attribute fn #name(#parts, #(#parameters: i64),*) -> Option<[i64; #results]> { #body })
}

fn zero(ty: Ty) -> TokenStream {
    match ty {
        Ty::Bool => quote!(false),
        Ty::Int => quote!(0i64),
        Ty::Float => quote!(0f64),
    }
}

impl Emitter<'_> {
    fn block(&mut self, stmts: &[Stmt]) -> TokenStream {
        stmts.iter().map(|stmt| deeper(|| self.statement(stmt))).collect()
    }

    fn statement(&mut self, stmt: &Stmt) -> TokenStream {
        match stmt {
            Stmt::Let(own, expr) => {
                let (name, value) = (reg(*own), self.expression(expr));
                quote!(let #name = #value;)
            }
            Stmt::Set(own, value) => {
                let (name, value) = (var(*own), operand(*value));
                quote!(#name = #value;)
            }
            Stmt::Store(address, value) => self.borrows.store(*address, *value),
            Stmt::Copy { from, to } => self.borrows.copy(*from, *to),
            Stmt::Rare => quote!(::core::hint::cold_path();),
            Stmt::Check(condition) => {
                let condition = operand(*condition);
                quote!(if !#condition { return stop(); })
            }
            Stmt::If(condition, then, otherwise) => self.conditional(*condition, then, otherwise),
            Stmt::For(each) => self.borrowing(stmt, |this| this.counted(each)),
            Stmt::Kernel(kernel) => self.borrowing(stmt, |this| this.kernel(kernel)),
            Stmt::BreakIf(condition) => {
                let condition = operand(*condition);
                quote!(if #condition { break; })
            }
            Stmt::Call(callee, arguments, results) => {
                let call = self.call(*callee, arguments);
                let results = results.iter().map(|&result| reg(result));
                let borrowing = self.borrows.after_call(callee.access());
                let hint = callee
                    .effects()
                    .contains(Effects::IS_RARE)
                    .then(|| quote!(::core::hint::cold_path();));
                quote!(#hint let Some([#(#results,)* ..]) = #call else { return stop() }; #borrowing)
            }
            Stmt::Return(results) => {
                let results = results.iter().map(|&result| operand(result));
                quote!(return Some([#(#results),*]);)
            }
        }
    }

    /// A chain of `elseif` stays flat, since rustc recurses on what is nested.
    fn conditional(&mut self, condition: Operand, then: &Block, otherwise: &Block) -> TokenStream {
        let (test, arm) = (operand(condition), self.block(&then.0));
        let mut rest = &otherwise.0[..];
        if !matches!(rest.last(), Some(Stmt::If(..))) {
            let otherwise = self.block(rest);
            return quote!(if #test { #arm } else { #otherwise });
        }
        self.chains += 1;
        let label = label(self.chains);
        let mut chain = quote!(if #test { #arm break #label; });
        while let [before @ .., Stmt::If(condition, then, otherwise)] = rest {
            let (before, test, arm) =
                (self.block(before), operand(*condition), self.block(&then.0));
            chain.extend(quote!(#before if #test { #arm break #label; }));
            rest = &otherwise.0;
        }
        chain.extend(self.block(rest));
        quote!(#label: { #chain })
    }

    fn counted(&mut self, each: &Loop) -> TokenStream {
        let (index, from, to, body) =
            (reg(each.index), operand(each.from), operand(each.to), self.block(&each.body.0));
        quote!(for #index in #from..#to { #body })
    }

    /// Emits a loop, with its arrays borrowed once before it where that can be.
    fn borrowing(
        &mut self,
        stmt: &Stmt,
        emit: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let Some(bindings) = self.borrows.begin(stmt) else { return emit(self) };
        let code = emit(self);
        self.borrows.end();
        quote!({ #bindings #code })
    }

    fn expression(&self, expr: &Expr) -> TokenStream {
        match *expr {
            Expr::Get(own) => quote::ToTokens::into_token_stream(var(own)),
            Expr::Load(address) => self.borrows.load(address),
            Expr::Unary(operation, a) => unary(operation, &operand(a), &quote!(i64)),
            Expr::Binary(operation, a, b) => {
                binary(operation, a.ty(&self.routine.regs), &operand(a), &operand(b))
            }
            Expr::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(operand);
                quote!(if #condition { #a } else { #b })
            }
            Expr::Math(function, a, b) => {
                let (function, a, b) = (function as usize, operand(a), operand(b));
                quote!(math::apply(#function, #a, #b))
            }
            Expr::Find(function, ref key) => {
                let (rows, key) =
                    (self.borrows.rows(function), key.iter().map(|&word| operand(word)));
                quote!(#rows.find(&[#(#key),*]) as i64)
            }
            Expr::Length(object) => {
                let object = operand(object);
                quote!(h.length(#object)?)
            }
            Expr::Element(object, position) => {
                let [object, position] = [object, position].map(operand);
                quote!(h.element(#object, #position)?)
            }
            Expr::StackAddress => quote!(math::stack_address()),
        }
    }

    fn call(&self, callee: Callee, arguments: &[Operand]) -> TokenStream {
        let arguments = arguments.iter().map(|&argument| operand(argument));
        let (name, linkage) = match callee {
            Callee::Helper(helper) => {
                let name = format_ident!("{}", helper.name());
                let parts = match helper.access() {
                    Access::Frame => quote!(f),
                    Access::Heap => quote!(h, f),
                    Access::Read => quote!(t, h, f),
                    Access::Write => quote!(t, w, h, f),
                };
                return quote!(helpers::#name(#parts, &[#(#arguments),*]));
            }
            Callee::Unit(function, linkage) => (name_of(function, 0), linkage),
            Callee::Local(routine, linkage) => (name_of(self.unit.function, routine), linkage),
        };
        let second = match linkage {
            Linkage::Steps | Linkage::Rule => quote!(w),
            Linkage::Exported => quote!(&[]),
            Linkage::Term => quote!(()),
        };
        quote!(#name(t, #second, h, f, #(#arguments),*))
    }
}

fn label(number: usize) -> TokenStream {
    let apostrophe = proc_macro2::Punct::new('\'', proc_macro2::Spacing::Joint);
    let name = Ident::new(&format!("chain{number}"), Span::call_site());
    quote!(#apostrophe #name)
}
