//! How a routine uses its registers, which tells what needs no instruction of its own.
//!
//! Statements are numbered in the order of the text. A register lives from its definition to its
//! last use, or to the end of a loop that uses it and does not define it. A register that copies a
//! variable can be that variable if nothing sets the variable while the register lives.

use indexmap::IndexSet;
use rasm_plan::ir::{Block, Expr, Operand, Reg, Routine, Stmt, Var};
use rasm_syntax::deeper;

/// What one pass over a routine finds.
pub(super) struct Uses {
    /// The word of each constant operand, 0 and 1 first.
    pub(super) constants: IndexSet<i64, foldhash::fast::RandomState>,
    registers: Vec<Life>,
    /// For each variable, the statements that set it, ascending.
    sets: Vec<Vec<u32>>,
    /// The loops around the current statement, the outermost first.
    loops: Vec<OpenLoop>,
    statement: u32,
}

#[derive(Clone, Copy, Default)]
struct Life {
    start: u32,
    end: u32,
    uses: u32,
}

struct OpenLoop {
    start: u32,
    /// The registers that live to its end.
    used: Vec<Reg>,
}

/// The word of a constant, or else the register.
pub(super) fn word_of(operand: Operand) -> Result<i64, Reg> {
    match operand {
        Operand::Reg(reg) => Err(reg),
        Operand::Bool(truth) => Ok(truth.into()),
        Operand::Int(number) => Ok(number),
        Operand::Float(bits) => Ok(bits as i64),
    }
}

impl Uses {
    pub(super) fn of(routine: &Routine) -> Self {
        let mut uses = Self {
            constants: [0, 1].into_iter().collect(),
            registers: vec![Life::default(); routine.regs.len()],
            sets: vec![Vec::new(); routine.vars.len()],
            loops: Vec::new(),
            statement: 0,
        };
        uses.block(&routine.body);
        uses
    }

    pub(super) fn is_used_once(&self, reg: Reg) -> bool {
        self.registers[reg.index()].uses == 1
    }

    /// Whether `var` keeps its value for as long as `reg` lives.
    pub(super) fn is_steady(&self, var: Var, reg: Reg) -> bool {
        let life = self.registers[reg.index()];
        let sets = &self.sets[var.index()];
        let next_set = sets.get(sets.partition_point(|&set| set < life.start));
        next_set.is_none_or(|&set| set >= life.end)
    }

    fn block(&mut self, block: &Block) {
        for stmt in &block.0 {
            self.statement += 1;
            // A loop reads its bound in every round, so that counts as within it.
            if matches!(stmt, Stmt::For(_)) {
                self.loops.push(OpenLoop { start: self.statement, used: Vec::new() });
            }
            stmt.operands(|operand| self.note_use(operand));
            if let Stmt::Let(_, Expr::Load(address)) | Stmt::Store(address, _) = stmt
                && i32::try_from(address.offset).is_err()
            {
                self.constants.insert(address.offset);
            }
            match stmt {
                Stmt::Let(reg, _) => self.registers[reg.index()].start = self.statement,
                Stmt::Set(var, _) => self.sets[var.index()].push(self.statement),
                Stmt::If(_, then, otherwise) => deeper(|| {
                    self.block(then);
                    self.block(otherwise);
                }),
                Stmt::For(each) => {
                    deeper(|| self.block(&each.body));
                    self.statement += 1;
                    for reg in self.loops.pop().into_iter().flat_map(|open| open.used) {
                        self.registers[reg.index()].end = self.statement;
                    }
                }
                _ => {}
            }
        }
    }

    fn note_use(&mut self, operand: Operand) {
        match word_of(operand) {
            Ok(word) => _ = self.constants.insert(word),
            Err(reg) => {
                let life = &mut self.registers[reg.index()];
                life.uses += 1;
                life.end = self.statement;
                if let Some(open) = self.loops.iter_mut().find(|open| open.start > life.start) {
                    open.used.push(reg);
                }
            }
        }
    }
}
