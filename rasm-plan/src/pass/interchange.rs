//! Loop interchange, which vectorises across cells where the sum for each cell has a fixed order.
//!
//! A sum of doubles must be added in order, so its own loop cannot be vectorised. The loop around
//! it can, if it becomes the inner one and each of its iterations has a partial sum of its own:
//!
//! ```text
//! for j { s := 0; for k { s += a[k] * b[k, j] }; c[j] := s }
//!
//! for j { partial[j] := 0 }
//! for k { for j { partial[j] += a[k] * b[k, j] } }
//! for j { c[j] := partial[j] }
//! ```
//!
//! The outer body is cut into *segments*: each such sum, and the code between them. Each segment
//! gets a loop of its own (loop distribution). A register that a later segment needs is computed
//! again there if it is pure. Any other, and each variable that segments share, gets a column of
//! partial results (scalar expansion). The columns have little room, so a long loop is first cut
//! into strips.
//!
//! This is right since all segments but the last only read the state and set variables that belong
//! to one iteration. Their checks may come sooner than before, which is always allowed.

use hashbrown::HashMap;
use indexmap::{IndexMap, IndexSet};
use rasm_syntax::deeper;

use super::invariant::Definitions;
use super::stride::{Stride, Strides};
use crate::Note;
use crate::ir::{
    Address, Area, Array, Binary, Block, Effects, Expr, Kernel, Loop, Operand, Reg, Register,
    Routine, Stmt, Ty, Unary, Var, Variable, walk,
};

/// With more columns than this, a strip would be too short for its kernels to pay.
const MOST_COLUMNS: usize = 8;
/// Each segment may repeat much of those before it.
const MOST_SUMS: usize = 4;

/// Interchanges the loops of `routine` where that pays. The result defines some registers twice,
/// and so has to be replayed.
pub(super) fn interchange(routine: &mut Routine, notes: &mut [Note]) {
    let mut code = Code { regs: &mut routine.regs, vars: &routine.vars, stmts: Vec::new() };
    visit(&mut routine.body, &mut code, notes);
}

fn visit(block: &mut Block, code: &mut Code, notes: &mut [Note]) {
    for mut stmt in std::mem::take(&mut block.0) {
        match &mut stmt {
            Stmt::For(each) if let Some(plan) = Distribution::of(each, code.vars) => {
                let sums = plan.segments.iter().filter_map(|segment| segment.sum);
                sums.filter_map(|sum| sum.note).for_each(|note| notes[note].is_interchanged = true);
                block.0.append(&mut code.block(|code| plan.emit(code)).0);
                continue;
            }
            Stmt::For(each) => deeper(|| visit(&mut each.body, code, notes)),
            Stmt::If(_, then, otherwise) => {
                deeper(|| [then, otherwise].into_iter().for_each(|arm| visit(arm, code, notes)))
            }
            _ => {}
        }
        block.0.push(stmt);
    }
}

/// How one loop is taken apart.
struct Distribution<'l> {
    outer: &'l Loop,
    segments: Vec<Segment<'l>>,
    columns: IndexSet<Expanded>,
}

/// What has a column.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Expanded {
    Reg(Reg),
    Var(Var),
}

/// A part of the outer body.
#[derive(Default)]
struct Segment<'l> {
    /// The inner loop, if `stmts` are its body.
    sum: Option<&'l Loop>,
    stmts: &'l [Stmt],
    /// What is read from the columns before it.
    loaded: IndexSet<Expanded>,
    /// The definitions from earlier segments that it repeats, each after those that it needs.
    repeated: IndexMap<Reg, &'l Expr>,
    /// What is written to the columns after it.
    stored: IndexSet<Expanded>,
}

impl<'l> Distribution<'l> {
    fn of(outer: &'l Loop, vars: &[Variable]) -> Option<Self> {
        let is_short = matches!((outer.from, outer.to), (Operand::Int(from), Operand::Int(to))
            if to.saturating_sub(from) < Kernel::SHORTEST);
        if is_short || outer.note.is_none() {
            return None;
        }
        let segments = segments(outer, vars)?;
        // Other code might use the columns too.
        let is_obstacle = |stmt: &Stmt| match stmt {
            Stmt::Call(callee, ..) if callee.effects().contains(Effects::RUNS_CODE) => true,
            Stmt::Return(_) | Stmt::BreakIf(_) => true,
            other => other.changes_state(),
        };
        if outer.changes_state || outer.body.walk().any(is_obstacle) {
            return None;
        }
        let mut this = Self { outer, segments, columns: IndexSet::new() };
        this.expand_variables()?;
        this.pass_registers();
        this.columns = this.segments.iter().flat_map(|own| own.stored.iter().copied()).collect();
        (1..=MOST_COLUMNS).contains(&this.columns.len()).then_some(this)
    }

    /// Gives a column to each variable that outlasts a segment, or one round of a sum. It fails if
    /// one outlasts an iteration of the outer loop.
    fn expand_variables(&mut self) -> Option<()> {
        let last = self.segments.len() - 1;
        let mut setters: IndexMap<Var, IndexSet<usize>> = IndexMap::new();
        let mut users: HashMap<Var, IndexSet<usize>> = HashMap::new();
        for (position, segment) in self.segments.iter().enumerate() {
            for stmt in walk(segment.stmts) {
                let (Stmt::Set(var, _) | Stmt::Let(_, Expr::Get(var))) = *stmt else { continue };
                users.entry(var).or_default().insert(position);
                if matches!(stmt, Stmt::Set(..)) {
                    setters.entry(var).or_default().insert(position);
                }
            }
        }
        for (var, setters) in setters {
            let users = &users[&var];
            let (first, latest) = (*users.first()?, *users.last()?);
            let is_of_one_round = |sum: &Loop| sum.locals.binary_search(&var).is_ok();
            if first == last {
                continue;
            }
            self.outer.locals.binary_search(&var).ok()?;
            if self.segments[first].sum.map_or(first == latest, is_of_one_round) {
                continue;
            }
            for &position in users {
                let segment = &mut self.segments[position];
                if segment.sum.is_some() || position > first {
                    segment.loaded.insert(Expanded::Var(var));
                }
                if setters.contains(&position) && (segment.sum.is_some() || position < latest) {
                    segment.stored.insert(Expanded::Var(var));
                }
            }
        }
        Some(())
    }

    /// Makes the registers that each segment takes from earlier ones visible in it.
    fn pass_registers(&mut self) {
        let definitions = Definitions::of(self.outer);
        let mut earlier: HashMap<Reg, (usize, &'l Expr)> = HashMap::new();
        for position in 0..self.segments.len() {
            let Segment { stmts, sum, .. } = self.segments[position];
            for stmt in walk(stmts) {
                stmt.operands(|operand| self.pass(operand, position, &earlier, &definitions));
            }
            for stmt in stmts.iter().filter(|_| sum.is_none()) {
                if let Stmt::Let(reg, expr) = stmt {
                    earlier.insert(*reg, (position, expr));
                }
            }
        }
    }

    fn pass(
        &mut self,
        operand: Operand,
        to: usize,
        earlier: &HashMap<Reg, (usize, &'l Expr)>,
        definitions: &Definitions,
    ) {
        let Operand::Reg(reg) = operand else { return };
        let Some(&(from, expr)) = earlier.get(&reg) else { return };
        let is_costly =
            matches!(expr, Expr::Math(..) | Expr::Binary(Binary::Divide | Binary::FloorDivide, ..));
        if is_costly || !definitions.is_pure(expr) {
            self.segments[from].stored.insert(Expanded::Reg(reg));
            self.segments[to].loaded.insert(Expanded::Reg(reg));
        } else if !self.segments[to].repeated.contains_key(&reg) {
            expr.operands(|part| deeper(|| self.pass(part, to, earlier, definitions)));
            self.segments[to].repeated.insert(reg, expr);
        }
    }

    /// The length of each column, which is a multiple of that of a kernel.
    fn width(&self) -> i64 {
        (Register::PARTIALS_LEN / self.columns.len()) as i64 / Kernel::SHORTEST * Kernel::SHORTEST
    }

    fn emit(&self, code: &mut Code) {
        let Loop { from, to, .. } = *self.outer;
        let width = self.width();
        if matches!((from, to), (Operand::Int(from), Operand::Int(to)) if to.saturating_sub(from) <= width)
        {
            return self.emit_strip(code, from, to);
        }
        // Lowering has checked that the number of iterations does not overflow.
        let end = code.binary(Binary::Max, to, from);
        let count = code.binary(Binary::Subtract, end, from);
        let count = code.binary(Binary::Max, count, Operand::ZERO);
        let full_strips = code.binary(Binary::Divide, count, width.into());
        let strips = code.binary(Binary::Add, full_strips, 1.into());
        let strip = code.reg(Ty::Int);
        let body = code.block(|code| {
            let before = code.binary(Binary::Multiply, strip.into(), width.into());
            let left = code.binary(Binary::Subtract, count, before);
            let length = code.binary(Binary::Min, left, width.into());
            let start = code.binary(Binary::Add, from, before);
            let end = code.binary(Binary::Add, start, length);
            // These change nothing, but tell range analysis where the index stays.
            let start = code.binary(Binary::Max, start, from);
            let start = code.binary(Binary::Min, start, to);
            let end = code.binary(Binary::Min, end, to);
            self.emit_strip(code, start, end);
        });
        let strips =
            Loop { index: strip, from: Operand::ZERO, to: strips, note: None, ..self.around(body) };
        code.stmts.push(Stmt::For(strips));
    }

    fn emit_strip(&self, code: &mut Code, from: Operand, to: Operand) {
        for segment in &self.segments {
            let body = code.block(|code| self.emit_iteration(code, segment, from));
            let across = Stmt::For(Loop { from, to, ..self.around(body) });
            code.stmts.push(match segment.sum {
                Some(&Loop { index, from, to, .. }) => Stmt::For(Loop {
                    index,
                    from,
                    to,
                    note: None,
                    ..self.around(Block(vec![across]))
                }),
                None => across,
            });
        }
    }

    /// The outer loop with another body.
    fn around(&self, body: Block) -> Loop {
        Loop { body, locals: self.outer.locals.clone(), ..*self.outer }
    }

    /// One segment, for one iteration of the strip that begins at `first`.
    fn emit_iteration(&self, code: &mut Code, segment: &Segment, first: Operand) {
        let row = code.binary(Binary::Subtract, self.outer.index.into(), first);
        // These hold, and are there for range analysis.
        for (small, large) in [(Operand::ZERO, row), (row, Operand::Int(self.width() - 1))] {
            let is_within = code.define(Ty::Bool, Expr::Binary(Binary::LessOrEqual, small, large));
            code.stmts.push(Stmt::Check(is_within));
        }
        let address = |expanded: &Expanded| {
            let column = self.columns.get_index_of(expanded).unwrap_or(0);
            let offset = Register::PARTIALS + column * self.width() as usize;
            Array::of_words(Area::Registers, Register::COUNT).at(row).plus(offset)
        };
        segment.loaded.iter().for_each(|own| code.restore(*own, address(own)));
        code.stmts
            .extend(segment.repeated.iter().map(|(&reg, &expr)| Stmt::Let(reg, expr.clone())));
        code.stmts.extend_from_slice(segment.stmts);
        segment.stored.iter().for_each(|own| code.save(*own, address(own)));
    }
}

/// The segments of `outer`, if it has a sum that is worth turning outwards.
fn segments<'l>(outer: &'l Loop, vars: &[Variable]) -> Option<Vec<Segment<'l>>> {
    let mut segments = Vec::new();
    let mut rest = &outer.body.0[..];
    while let Some(position) = rest.iter().position(|stmt| !stmt.walk().all(only_reads))
        && let Stmt::For(sum) = &rest[position]
        && segments.len() < 2 * MOST_SUMS
        && is_worth_interchanging(outer, sum, vars)
    {
        segments.push(Segment { stmts: &rest[..position], ..Segment::default() });
        segments.push(Segment { sum: Some(sum), stmts: &sum.body.0, ..Segment::default() });
        rest = &rest[position + 1..];
    }
    segments.last()?;
    segments.push(Segment { stmts: rest, ..Segment::default() });
    Some(segments)
}

/// Whether `stmt` itself has no effect but on registers and variables, or to stop.
fn only_reads(stmt: &Stmt) -> bool {
    match stmt {
        Stmt::Let(_, Expr::Load(address)) => address.array.area.is_constant(),
        Stmt::Let(_, Expr::Find(..) | Expr::Length(_) | Expr::Element(..)) => false,
        Stmt::Let(..) | Stmt::Set(..) | Stmt::Check(_) | Stmt::If(..) => true,
        _ => false,
    }
}

/// Whether `sum` is unlikely to become a kernel as it stands, and likely to once it is outside.
fn is_worth_interchanging(outer: &Loop, sum: &Loop, vars: &[Variable]) -> bool {
    let is_lanewise = |stmt: &Stmt| match stmt {
        Stmt::Let(
            _,
            Expr::Math(..) | Expr::Binary(Binary::CheckedMultiply, _, Operand::Reg(_)),
        ) => false,
        other => only_reads(other),
    };
    let has_own_bounds = matches!((sum.from, sum.to), (Operand::Int(_), Operand::Int(_)));
    if sum.note.is_none() || !has_own_bounds || !sum.body.walk().all(is_lanewise) {
        return false;
    }
    let is_scattered_in = |each: &Loop| {
        let strides = Strides::of(each);
        sum.body.walk().any(|stmt| {
            matches!(stmt, Stmt::Let(_, Expr::Load(address)) if strides.get(address.index) == Stride::Other)
        })
    };
    let adds_doubles = sum.body.walk().any(|stmt| {
        matches!(stmt, Stmt::Set(var, _)
            if vars[var.index()].ty == Ty::Float && sum.locals.binary_search(var).is_err())
    });
    !is_scattered_in(outer) && (adds_doubles || is_scattered_in(sum))
}

/// Statements for a routine that has been built, which the next replay simplifies.
struct Code<'r> {
    regs: &'r mut Vec<Ty>,
    vars: &'r [Variable],
    stmts: Vec<Stmt>,
}

impl Code<'_> {
    fn block(&mut self, emit: impl FnOnce(&mut Self)) -> Block {
        let outer = std::mem::take(&mut self.stmts);
        emit(self);
        Block(std::mem::replace(&mut self.stmts, outer))
    }

    fn reg(&mut self, ty: Ty) -> Reg {
        self.regs.push(ty);
        Reg::new(self.regs.len() - 1)
    }

    fn define(&mut self, ty: Ty, expr: Expr) -> Operand {
        let reg = self.reg(ty);
        self.stmts.push(Stmt::Let(reg, expr));
        reg.into()
    }

    fn binary(&mut self, operation: Binary, a: Operand, b: Operand) -> Operand {
        self.define(Ty::Int, Expr::Binary(operation, a, b))
    }

    fn ty(&self, expanded: Expanded) -> Ty {
        match expanded {
            Expanded::Reg(reg) => self.regs[reg.index()],
            Expanded::Var(var) => self.vars[var.index()].ty,
        }
    }

    fn save(&mut self, expanded: Expanded, to: Address) {
        let ty = self.ty(expanded);
        let value = match expanded {
            Expanded::Reg(reg) => reg.into(),
            Expanded::Var(var) => self.define(ty, Expr::Get(var)),
        };
        let word = match ty {
            Ty::Bool => self.define(Ty::Int, Expr::Unary(Unary::Count, value)),
            Ty::Int => value,
            Ty::Float => self.define(Ty::Int, Expr::Unary(Unary::ToBits, value)),
        };
        self.stmts.push(Stmt::Store(to, word));
    }

    fn restore(&mut self, expanded: Expanded, from: Address) {
        let ty = self.ty(expanded);
        let expr = match ty {
            Ty::Bool => Expr::Binary(
                Binary::NotEqual,
                self.define(Ty::Int, Expr::Load(from)),
                Operand::ZERO,
            ),
            Ty::Int => Expr::Load(from),
            Ty::Float => Expr::Unary(Unary::FromBits, self.define(Ty::Int, Expr::Load(from))),
        };
        match expanded {
            Expanded::Reg(reg) => self.stmts.push(Stmt::Let(reg, expr)),
            Expanded::Var(var) => {
                let value = self.define(ty, expr);
                self.stmts.push(Stmt::Set(var, value));
            }
        }
    }
}
