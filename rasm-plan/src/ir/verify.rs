//! Checks that a unit is well formed, so that a bug in the plan shows here and not in native code.

use rasm_syntax::deeper;

use super::{
    Access, Address, Area, Block, Callee, Expr, Operand, Reg, Routine, Stmt, Ty, Unary, Var,
};
use crate::Unit;
use crate::layout::Element;

/// What is wrong with a unit, in words.
type Outcome<T = ()> = Result<T, String>;

/// Fails unless each register of `unit` is defined once and before its uses, each operation has
/// operands of its types, each call fits its callee, and each routine writes only where its linkage
/// lets it.
pub fn verify(unit: &Unit) -> Outcome {
    unit.routines.iter().enumerate().try_for_each(|(number, routine)| {
        let states = vec![State::Undefined; routine.regs.len()];
        let mut verifier = Verifier { unit, routine, states, visible: Vec::new() };
        let parameters =
            routine.parameters.iter().try_for_each(|&reg| verifier.define(reg, Ty::Int));
        parameters
            .and_then(|()| verifier.block(&routine.body, false))
            .map_err(|problem| format!("routine {number} of unit {}: {problem}", unit.function.0))
    })
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Undefined,
    Visible,
    OutOfScope,
}

struct Verifier<'a> {
    unit: &'a Unit,
    routine: &'a Routine,
    /// By register.
    states: Vec<State>,
    /// The registers that are visible, the latest last.
    visible: Vec<Reg>,
}

fn require(condition: bool, problem: impl FnOnce() -> String) -> Outcome {
    if condition { Ok(()) } else { Err(problem()) }
}

impl Verifier<'_> {
    fn define(&mut self, reg: Reg, ty: Ty) -> Outcome {
        let before = std::mem::replace(&mut self.states[reg.index()], State::Visible);
        self.visible.push(reg);
        require(before == State::Undefined, || format!("r{} is defined twice", reg.0))?;
        self.expect(reg.into(), ty)
    }

    fn ty(&self, operand: Operand) -> Outcome<Ty> {
        let is_hidden =
            matches!(operand, Operand::Reg(reg) if self.states[reg.index()] != State::Visible);
        require(!is_hidden, || format!("{operand} is used where it is not visible"))?;
        Ok(operand.ty(&self.routine.regs))
    }

    fn expect(&self, operand: Operand, ty: Ty) -> Outcome {
        let own = self.ty(operand)?;
        require(own == ty, || format!("{operand} is {own:?}, not {ty:?}"))
    }

    fn expect_integers(&self, operands: &[Operand]) -> Outcome {
        operands.iter().try_for_each(|&operand| self.expect(operand, Ty::Int))
    }

    fn var(&self, var: Var) -> Ty {
        self.routine.vars[var.index()].ty
    }

    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outer = self.visible.len();
        deeper(|| check(self))?;
        self.visible.drain(outer..).for_each(|reg| self.states[reg.index()] = State::OutOfScope);
        Ok(())
    }

    fn block(&mut self, block: &Block, is_loop_body: bool) -> Outcome {
        self.scoped(|this| block.0.iter().try_for_each(|stmt| this.statement(stmt, is_loop_body)))
    }

    fn statement(&mut self, stmt: &Stmt, is_in_loop_body: bool) -> Outcome {
        match stmt {
            Stmt::Let(reg, expr) => self.define(*reg, self.expression(expr)?),
            Stmt::Set(var, value) => self.expect(*value, self.var(*var)),
            Stmt::Store(address, value) => {
                let area = address.array.area;
                let may_write =
                    matches!(area, Area::Registers | Area::Random | Area::Scratch | Area::Bindings)
                        || self.access() == Access::Write && (area.is_state() || area.is_pending());
                require(may_write, || format!("it may not write to {area}"))?;
                self.expect(*value, self.address(*address)?)
            }
            Stmt::Copy { from, to } => {
                require(self.access() == Access::Write, || {
                    format!("it may not write to {}", to.area)
                })?;
                require((from.element, from.len) == (to.element, to.len), || {
                    "a copy does not fit".into()
                })
            }
            Stmt::Rare => Ok(()),
            Stmt::Check(condition) => self.expect(*condition, Ty::Bool),
            Stmt::BreakIf(condition) => {
                require(is_in_loop_body, || "a break is not directly in a loop".into())?;
                self.expect(*condition, Ty::Bool)
            }
            Stmt::If(condition, then, otherwise) => {
                self.expect(*condition, Ty::Bool)?;
                self.block(then, false)?;
                self.block(otherwise, false)
            }
            Stmt::For(each) => {
                self.expect_integers(&[each.from, each.to])?;
                self.scoped(|this| {
                    this.define(each.index, Ty::Int)?;
                    this.block(&each.body, true)
                })
            }
            Stmt::Kernel(kernel) => {
                let mut outcome = Ok(());
                kernel
                    .operands(|operand| outcome = outcome.clone().and(self.ty(operand).map(drop)));
                outcome
            }
            Stmt::Call(callee, arguments, results) => {
                self.call(*callee, arguments, results.len())?;
                results.iter().try_for_each(|&reg| self.define(reg, Ty::Int))
            }
            Stmt::Return(results) => {
                require(results.len() == self.routine.results, || "its results differ".into())?;
                self.expect_integers(results)
            }
        }
    }

    fn access(&self) -> Access {
        self.routine.linkage.access()
    }

    fn call(&self, callee: Callee, arguments: &[Operand], results: usize) -> Outcome {
        require(callee.access() <= self.access(), || format!("it may not call {callee}"))?;
        let fits = match callee {
            Callee::Helper(helper) => {
                let signature = helper.signature();
                let extra = arguments.len().checked_sub(signature.parameters);
                results == signature.results
                    && extra.is_some_and(|extra| extra == 0 || signature.is_variadic)
            }
            Callee::Local(number, linkage) => self.unit.routines.get(number).is_some_and(|own| {
                own.linkage == linkage
                    && own.parameters.len() == arguments.len()
                    && own.results == results
            }),
            Callee::Unit(function, _) => self.unit.callees.contains(&function),
        };
        require(fits, || format!("a call does not fit {callee}"))?;
        self.expect_integers(arguments)
    }

    /// The type of the element at `address`.
    fn address(&self, address: Address) -> Outcome<Ty> {
        let area = address.array.area;
        require(!area.is_pending() || self.access() == Access::Write, || {
            format!("it has no {area}")
        })?;
        self.expect(address.index, Ty::Int)?;
        Ok(if address.array.element == Element::F64 { Ty::Float } else { Ty::Int })
    }

    fn expression(&self, expr: &Expr) -> Outcome<Ty> {
        use Unary::*;
        let from_to = |a, from, to| self.expect(a, from).map(|()| to);
        match *expr {
            Expr::Get(var) => Ok(self.var(var)),
            Expr::Load(address) => self.address(address),
            Expr::Unary(Not, a) => from_to(a, Ty::Bool, Ty::Bool),
            Expr::Unary(Count, a) => from_to(a, Ty::Bool, Ty::Int),
            Expr::Unary(Negate | Abs | Sqrt | Floor | Ceil, a) => from_to(a, Ty::Float, Ty::Float),
            Expr::Unary(ToFloat | FromBits, a) => from_to(a, Ty::Int, Ty::Float),
            Expr::Unary(ToInt | ToBits, a) => from_to(a, Ty::Float, Ty::Int),
            Expr::Unary(CountOnes | TrailingZeros | LeadingZeros, a) | Expr::Length(a) => {
                from_to(a, Ty::Int, Ty::Int)
            }
            Expr::Binary(operation, a, b) => {
                let ty = self.ty(a)?;
                from_to(b, ty, if operation.is_comparison() { Ty::Bool } else { ty })
            }
            Expr::Select(condition, a, b) => {
                self.expect(condition, Ty::Bool)?;
                let ty = self.ty(a)?;
                from_to(b, ty, ty)
            }
            Expr::Math(_, a, b) => self.expect(a, Ty::Float).and(from_to(b, Ty::Float, Ty::Float)),
            Expr::Find(_, ref key) => self.expect_integers(key).map(|()| Ty::Int),
            Expr::Element(object, position) => {
                self.expect_integers(&[object, position]).map(|()| Ty::Int)
            }
            Expr::StackAddress => Ok(Ty::Int),
        }
    }
}
