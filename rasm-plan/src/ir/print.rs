//! The IR as text, for tests and for reading.

use std::fmt::{Display, Formatter, Result};

use rasm_syntax::deeper;

use super::{Address, Area, Block, Callee, Expr, Operand, Routine, Stmt};
use crate::Unit;

impl Display for Unit {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.routines.iter().enumerate().try_for_each(|(number, routine)| {
            write!(f, "{:?} routine {number}{routine}", routine.linkage)
        })
    }
}

impl Display for Callee {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Helper(helper) => f.write_str(helper.name()),
            Self::Unit(function, _) => write!(f, "unit{}", function.0),
            Self::Local(number, _) => write!(f, "routine{number}"),
        }
    }
}

impl Display for Area {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Column(function, word) => write!(f, "column{}_{word}", function.0),
            Self::NextColumn(function, word) => write!(f, "next{}_{word}", function.0),
            Self::Keys(function) => write!(f, "keys{}", function.0),
            Self::Extents(function) => write!(f, "extents{}", function.0),
            Self::Latest(function) => write!(f, "latest{}", function.0),
            shared => f.write_str(&format!("{shared:?}").to_lowercase()),
        }
    }
}

impl Display for Routine {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let parameters: Vec<Operand> = self.parameters.iter().map(|&reg| reg.into()).collect();
        writeln!(f, "({})", list(&parameters))?;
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
            Stmt::Copy { from, to } => writeln!(f, "{} := {}", to.area, from.area)?,
            Stmt::Rare => writeln!(f, "rare")?,
            Stmt::Check(condition) => writeln!(f, "check {condition}")?,
            Stmt::BreakIf(condition) => writeln!(f, "break if {condition}")?,
            Stmt::Return(results) => writeln!(f, "return {}", list(results))?,
            Stmt::Call(callee, arguments, results) => {
                let results: Vec<Operand> = results.iter().map(|&reg| reg.into()).collect();
                let sign = if results.is_empty() { "" } else { " = " };
                writeln!(f, "{}{sign}{callee}({})", list(&results), list(arguments))?;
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
            Self::Length(object) => write!(f, "length {object}"),
            Self::Element(object, position) => write!(f, "element {object}[{position}]"),
            Self::StackAddress => f.write_str("stack"),
        }
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{}[{}{:+}]", self.array.area, self.index, self.offset)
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
