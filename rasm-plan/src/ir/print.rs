//! The IR as text, for tests and for reading.

use std::fmt::{Display, Formatter, Result};

use rasm_syntax::deeper;

use super::{Address, Block, Expr, Operand, Routine, Stmt};

impl Display for Routine {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let parameters: Vec<Operand> = self.parameters.iter().map(|&reg| reg.into()).collect();
        writeln!(f, "routine({})", list(&parameters))?;
        block(f, &self.body, 1)
    }
}

fn block(f: &mut Formatter<'_>, stmts: &Block, depth: usize) -> Result {
    let indent = "  ".repeat(depth);
    for stmt in &stmts.0 {
        f.write_str(&indent)?;
        match stmt {
            Stmt::Let(reg, expr) => writeln!(f, "r{} = {expr}", reg.0)?,
            Stmt::Set(var, value) => writeln!(f, "v{} := {value}", var.0)?,
            Stmt::Store(address, value) => writeln!(f, "{address} := {value}")?,
            Stmt::Copy(from, to) => writeln!(f, "{:?} := {:?}", to.area, from.area)?,
            Stmt::Check(condition) => writeln!(f, "check {condition}")?,
            Stmt::BreakIf(condition) => writeln!(f, "break if {condition}")?,
            Stmt::Return(results) => writeln!(f, "return {}", list(results))?,
            Stmt::Call(callee, arguments, [tag, payload]) => {
                writeln!(f, "r{}, r{} = {callee:?}({})", tag.0, payload.0, list(arguments))?;
            }
            Stmt::If(condition, then, otherwise) => {
                writeln!(f, "if {condition}")?;
                deeper(|| block(f, then, depth + 1))?;
                if !otherwise.0.is_empty() {
                    writeln!(f, "{indent}else")?;
                    deeper(|| block(f, otherwise, depth + 1))?;
                }
            }
            Stmt::For(each) => {
                writeln!(f, "for r{} in {}..{}", each.index.0, each.from, each.to)?;
                deeper(|| block(f, &each.body, depth + 1))?;
            }
            Stmt::Kernel(kernel) => {
                let (steps, lane) = (kernel.steps.len(), kernel.lane);
                writeln!(f, "kernel {}..{}: {steps} steps on {lane:?}", kernel.from, kernel.to)?;
            }
        }
    }
    Ok(())
}

fn list(operands: &[Operand]) -> String {
    operands.iter().map(Operand::to_string).collect::<Vec<_>>().join(", ")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Get(var) => write!(f, "v{}", var.0),
            Self::Load(address) => address.fmt(f),
            Self::Unary(operation, a) => write!(f, "{operation:?} {a}"),
            Self::Binary(operation, a, b) => write!(f, "{operation:?} {a}, {b}"),
            Self::Math(function, a, b) => write!(f, "{function:?} {a}, {b}"),
            Self::Select(condition, a, b) => write!(f, "{condition} ? {a} : {b}"),
            Self::Find(function, key) => write!(f, "find {}({})", function.0, list(key)),
            Self::StackAddress => f.write_str("stack"),
        }
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{:?}[{}{:+}]", self.array.area, self.index, self.offset)
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Reg(reg) => write!(f, "r{}", reg.0),
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(number) => number.fmt(f),
            Self::Float(bits) => write!(f, "{:?}", f64::from_bits(*bits)),
        }
    }
}
