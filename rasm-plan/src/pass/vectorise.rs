//! Turns a loop without branches into a kernel, with the narrowest lanes that its ranges allow.

use hashbrown::{HashMap, HashSet};

use crate::Obstacle;
use crate::build::{Builder, Interval, Replay, is_mask};
use crate::ir::{
    Address, Binary, Expr, Kernel, Lanes, Loop, Operand, Reg, Step, Stmt, Ty, Unary, Var,
};
use crate::layout::Element;

/// The kernel for `each`, which `builder` has just built. What is the same in every iteration is
/// added to `builder`, so the loop must have at least one. The ranges of the `shifted` registers rest
/// on no check within the loop.
pub(super) fn vectorise(
    builder: &mut Builder,
    each: &Loop,
    shifted: &[Reg],
) -> Result<Kernel, Obstacle> {
    let indexes = builder.range(each.index.into());
    let mut this = Vectoriser {
        shifted,
        bounds: [each.from, each.to],
        locals: &each.locals,
        builder,
        uniform: Replay::within(),
        forms: HashMap::from([(each.index, Form::Moving(Operand::ZERO, indexes))]),
        steps: Vec::new(),
        needed: Interval::BOOL,
        carried: HashSet::new(),
        final_values: HashMap::new(),
        reaches: HashMap::new(),
    };
    let live = live_statements(each);
    let is_read =
        |var: &Var| live.iter().any(|stmt| matches!(stmt, Stmt::Let(_, Expr::Get(v)) if v == var));
    for stmt in &live {
        if let Stmt::Set(var, value) = stmt {
            this.final_values.insert(*var, *value);
            this.carried.extend(is_read(var).then_some(*var));
        }
    }
    live.iter().try_for_each(|stmt| this.statement(stmt))?;
    this.finish(each)
}

/// The body without unused registers, and with only the last value of each variable.
fn live_statements(each: &Loop) -> Vec<&Stmt> {
    let (mut used, mut set) = (HashSet::new(), HashSet::new());
    let is_live = |stmt: &&Stmt| {
        match stmt {
            Stmt::Let(reg, expr) if !used.contains(&Operand::Reg(*reg)) && !expr.may_stop() => {
                return false;
            }
            Stmt::Let(_, expr) => expr.operands(|operand| _ = used.insert(operand)),
            Stmt::Set(var, _) if !set.insert(*var) => return false,
            Stmt::Set(_, value) | Stmt::Check(value) => _ = used.insert(*value),
            Stmt::Store(address, value) => used.extend([address.index, *value]),
            _ => {}
        }
        true
    };
    let mut live: Vec<&Stmt> = each.body.0.iter().rev().filter(is_live).collect();
    live.reverse();
    live
}

/// How a register changes from one iteration to the next. One without a form does not.
#[derive(Clone)]
enum Form {
    /// It is the index plus this operand, and lies in this range even in a lane that fails a check.
    Moving(Operand, Interval),
    /// In any way.
    Varying(Lanes),
    /// It is what the variable was, with these folded in.
    Running(Var, Option<Binary>, Vec<Lanes>),
}

struct Vectoriser<'a> {
    builder: &'a mut Builder,
    shifted: &'a [Reg],
    /// The first index, and the one after the last.
    bounds: [Operand; 2],
    locals: &'a [Var],
    /// The registers that were moved out of the loop.
    uniform: Replay,
    forms: HashMap<Reg, Form>,
    steps: Vec<(Step, Ty)>,
    /// Holds every integer that a lane must hold.
    needed: Interval,
    /// The variables that the loop both reads and sets.
    carried: HashSet<Var>,
    /// What it sets each variable to.
    final_values: HashMap<Var, Operand>,
    /// The positions that each address moves through.
    reaches: HashMap<Address, Interval>,
}

impl Vectoriser<'_> {
    fn statement(&mut self, stmt: &Stmt) -> Result<(), Obstacle> {
        match *stmt {
            Stmt::Let(reg, ref expr) => self.definition(reg, expr)?,
            Stmt::Check(condition) if self.form(condition).is_none() => {
                self.builder.check(self.uniform.operand(condition));
            }
            Stmt::Check(condition) => {
                let condition = self.lanes(condition)?;
                self.step(Step::Check(condition), Ty::Bool);
            }
            Stmt::Store(address, value) => {
                let (address, lanes) = (self.address(address)?, self.lanes(value)?);
                self.step(Step::Store(address, lanes), self.builder.ty(value));
            }
            Stmt::Set(var, value) => match self.form(value) {
                Some(Form::Running(own, operation, parts)) if own == var => {
                    for (operation, part) in operation.into_iter().cycle().zip(parts) {
                        self.step(Step::Reduce(var, operation, part), self.builder.ty(value));
                    }
                }
                _ if self.carried.contains(&var) => return Err(Obstacle::Dependence),
                _ if self.locals.binary_search(&var).is_ok() => {}
                None => self.builder.set(var, self.uniform.operand(value)),
                _ => return Err(Obstacle::Dependence),
            },
            _ => return Err(Obstacle::Branch),
        }
        Ok(())
    }

    fn definition(&mut self, reg: Reg, expr: &Expr) -> Result<(), Obstacle> {
        let mut is_uniform = match expr {
            Expr::Get(var) => !self.carried.contains(var),
            Expr::Load(address) => address.array.area.is_constant(),
            _ => true,
        };
        expr.operands(|operand| is_uniform &= self.form(operand).is_none());
        if is_uniform {
            // A check that varies may have guarded it, and those come too late in a kernel.
            let expr = self.uniform.renamed(expr);
            let is_safe = self.builder.is_safe(&expr);
            let value = is_safe.then(|| self.builder.evaluate(expr)).ok_or(Obstacle::Unbounded)?;
            self.uniform.bind(reg, value);
            return Ok(());
        }
        let form = match *expr {
            Expr::Get(var) => Form::Running(var, None, Vec::new()),
            Expr::Binary(operation, a, b) => match self.special(reg, operation, a, b)? {
                Some(form) => form,
                None => Form::Varying(self.varying(reg, expr)?),
            },
            _ => Form::Varying(self.varying(reg, expr)?),
        };
        self.forms.insert(reg, form);
        Ok(())
    }

    /// The form of an operation that keeps an address moving, or a reduction running.
    fn special(
        &mut self,
        reg: Reg,
        operation: Binary,
        a: Operand,
        b: Operand,
    ) -> Result<Option<Form>, Obstacle> {
        use Binary::*;
        let is_second =
            matches!((self.form(a), self.form(b)), (None, _) | (_, Some(Form::Running(..))));
        let (a, b) = if is_second && operation.commutes() { (b, a) } else { (a, b) };
        Ok(match (self.form(a), self.form(b), operation) {
            (Some(Form::Moving(base, range)), None, Add | Subtract) => {
                let amount = self.uniform.operand(b);
                let range = match self.shifted.contains(&reg) {
                    true => self.builder.range(reg.into()),
                    false => Interval::of(operation, range, self.builder.range(amount)),
                };
                Some(Form::Moving(self.builder.binary(operation, base, amount), range))
            }
            // The least and the greatest of consecutive numbers are the first and the last.
            (Some(Form::Running(var, None, parts)), Some(Form::Moving(base, range)), Min | Max)
                if range != Interval::ALL && self.is_set_to(var, reg) =>
            {
                let index = if operation == Min {
                    self.bounds[0]
                } else {
                    self.builder.binary(Subtract, self.bounds[1], 1)
                };
                let extreme = self.builder.binary(Add, base, index);
                self.builder.update(var, operation, extreme);
                Some(Form::Running(var, Some(operation), parts))
            }
            (Some(Form::Running(var, before, mut parts)), _, Add | Min | Max | And | Or | Xor)
                if before.is_none_or(|before| before == operation)
                    && self.builder.ty(a) != Ty::Float =>
            {
                parts.push(self.lanes(b)?);
                Some(Form::Running(var, Some(operation), parts))
            }
            _ => None,
        })
    }

    fn varying(&mut self, reg: Reg, expr: &Expr) -> Result<Lanes, Obstacle> {
        use Binary::*;
        let ty = self.builder.ty(reg.into());
        let step = match *expr {
            Expr::Load(address) => Step::Load(self.address(address)?),
            Expr::Unary(
                Unary::ToInt | Unary::CountOnes | Unary::TrailingZeros | Unary::LeadingZeros,
                _,
            ) => return Err(Obstacle::Operation),
            Expr::Unary(operation, a) => Step::Unary(operation, self.lanes(a)?),
            Expr::Binary(operation @ (ShiftLeft | ShiftRight), a, Operand::Int(places @ 0..64)) => {
                self.needed = self.needed.hull(Interval::point(1 << places));
                Step::Shift(operation, self.lanes(a)?, places as u32)
            }
            Expr::Binary(Multiply, a, Operand::Int(factor @ 1..)) if is_mask(factor - 1) => {
                self.needed = self.needed.hull(Interval::point(factor));
                Step::Shift(ShiftLeft, self.lanes(a)?, factor.trailing_zeros())
            }
            Expr::Binary(
                ShiftLeft | ShiftRight | Remainder | FloorDivide | FloorRemainder | SignedDivide,
                ..,
            ) => {
                return Err(Obstacle::Operation);
            }
            Expr::Binary(Divide, ..) if ty == Ty::Int => return Err(Obstacle::Operation),
            Expr::Binary(..) if expr.may_stop() => return Err(Obstacle::Overflow),
            Expr::Binary(operation, a, b) => {
                if operation == Multiply {
                    // Processors multiply no bytes.
                    self.needed = self.needed.hull(Interval::point(256));
                }
                Step::Binary(operation, self.lanes(a)?, self.lanes(b)?)
            }
            Expr::Select(condition, a, b) => {
                Step::Select(self.lanes(condition)?, self.lanes(a)?, self.lanes(b)?)
            }
            _ => return Err(Obstacle::Call),
        };
        self.need(reg.into());
        Ok(self.step(step, ty))
    }

    /// Whether the loop sets `var` to `reg`, and to nothing else.
    fn is_set_to(&self, var: Var, reg: Reg) -> bool {
        self.final_values.get(&var) == Some(&Operand::Reg(reg))
    }

    fn form(&self, operand: Operand) -> Option<Form> {
        let Operand::Reg(reg) = operand else { return None };
        self.forms.get(&reg).cloned()
    }

    fn lanes(&mut self, operand: Operand) -> Result<Lanes, Obstacle> {
        let step = match self.form(operand) {
            Some(Form::Varying(lanes)) => return Ok(lanes),
            Some(Form::Running(..)) => return Err(Obstacle::Dependence),
            Some(Form::Moving(base, _)) => Step::Index(base),
            None => Step::Splat(self.uniform.operand(operand)),
        };
        self.need(operand);
        let earlier = self.steps.iter().position(|(other, _)| *other == step).map(Lanes::new);
        Ok(earlier.unwrap_or_else(|| self.step(step, self.builder.ty(operand))))
    }

    fn need(&mut self, operand: Operand) {
        self.needed = self.needed.hull(self.builder.range(operand));
    }

    fn address(&mut self, address: Address) -> Result<Address, Obstacle> {
        let Some(Form::Moving(base, range)) = self.form(address.index) else {
            return Err(Obstacle::Scattered);
        };
        let whole = Interval::new(0, address.array.len as i64 - 1);
        let positions = Interval::exact(Binary::Add, range, Interval::point(address.offset))
            .filter(|positions| positions.is_within(whole))
            .ok_or(Obstacle::Unbounded)?;
        let is_double = address.array.element == Element::F64;
        self.needed =
            self.needed.hull(if is_double { Interval::ALL } else { address.array.bounds.into() });
        let start = self.builder.address(Address { index: base, ..address });
        self.reaches.insert(start, positions);
        Ok(start)
    }

    fn step(&mut self, step: Step, ty: Ty) -> Lanes {
        self.steps.push((step, ty));
        Lanes::new(self.steps.len() - 1)
    }

    fn finish(self, each: &Loop) -> Result<Kernel, Obstacle> {
        let lane = Element::holding(self.needed.low, self.needed.high);
        let mut kernel =
            Kernel { from: each.from, to: each.to, lane, steps: self.steps, is_repeatable: true };
        for (own, reach) in self.reaches.iter().filter(|(own, _)| !own.array.area.is_constant()) {
            let overlaps = |(other, positions): (&Address, &Interval)| {
                other != own
                    && other.array.area == own.array.area
                    && positions.low <= reach.high
                    && reach.low <= positions.high
            };
            if self.reaches.iter().any(overlaps) {
                return Err(Obstacle::Dependence);
            }
        }
        kernel.is_repeatable = kernel.steps.iter().all(|(step, _)| match step {
            Step::Load(address) => address.array.area.is_constant(),
            Step::Reduce(..) => false,
            _ => true,
        });
        Ok(kernel)
    }
}
