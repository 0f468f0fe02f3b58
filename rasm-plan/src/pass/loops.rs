//! Splits each loop where that simplifies it, and turns the innermost ones into kernels.

use super::invariant::Invariants;
use super::peel::{interior, likely_indexes};
use super::shift::{Interior, Shift};
use super::vectorise::vectorise;
use crate::build::{Appetite, Branching, Builder, Replay};
use crate::ir::{Binary, Expr, Kernel, Loop, Operand, Reg, Routine, Stmt};
use crate::{Note, Obstacle, Options, Pass};

/// The most statements that copies of loop bodies may add to a routine.
const GROWTH: usize = 6000;

pub(super) fn rebuild(routine: &Routine, options: Options, notes: &mut [Note]) -> Routine {
    let mut builder = Builder::new(options);
    let mut replay = Replay::of(routine, &mut builder);
    let mut loops = Loops { options, notes, growth: GROWTH, shifts: Vec::new() };
    replay.block(&mut builder, &routine.body, &mut |replay, builder, each| {
        loops.whole(replay, builder, each)
    });
    builder.finish(routine.linkage)
}

struct Loops<'a> {
    options: Options,
    notes: &'a mut [Note],
    /// What is left of [`GROWTH`].
    growth: usize,
    /// Those of the [`Interior`] that is being built. It has no loops within it.
    shifts: Vec<Shift>,
}

impl Loops<'_> {
    fn whole(&mut self, replay: &mut Replay, builder: &mut Builder, each: &Loop) {
        let [from, to] = [each.from, each.to].map(|bound| builder.known(replay.operand(bound)));
        if !self.options.runs(Pass::Invariants) || each.note.is_none() {
            return self.peeled(replay, builder, each, from, to);
        }
        let has_any = builder.binary(Binary::Less, from, to);
        builder.when(has_any, |builder| {
            let mut invariants = Invariants::of(each);
            invariants.move_out(replay, builder, each);
            let may_be_kernel = self.may_split(each)
                && self
                    .obstacle(builder, each, from, to)
                    .is_none_or(|own| own == Obstacle::Unbounded);
            let in_bounds = may_be_kernel.then(|| invariants.are_in_bounds(replay, builder, each));
            let in_bounds = in_bounds.filter(|&own| {
                matches!(builder.known(own), Operand::Reg(_)) && self.may_copy(each, 1)
            });
            let interior = may_be_kernel
                .then(|| Interior::of(replay, builder, &mut invariants, each, [from, to]));
            let mut interior = interior.flatten().filter(|_| self.may_copy(each, 2));
            builder.branch(in_bounds.unwrap_or(Operand::TRUE), |builder, is_in_bounds| {
                if !is_in_bounds {
                    builder.mark_rare();
                    return self.scalar(replay, builder, each, from, to);
                }
                match interior.take() {
                    Some(interior) => self.shifted(replay, builder, each, [from, to], interior),
                    None => self.peeled(replay, builder, each, from, to),
                }
            });
            invariants.release(replay);
        });
    }

    /// Builds the `interior` of a loop, and the iterations before it and after it.
    fn shifted(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        [from, to]: [Operand; 2],
        Interior { first, end, shifts }: Interior,
    ) {
        self.note(each, |note| note.is_peeled = true);
        let start = builder.binary(Binary::Min, first, to);
        self.scalar(replay, builder, each, from, start);
        self.shifts = shifts;
        self.peeled(replay, builder, each, first, end);
        self.shifts.clear();
        let rest = builder.binary(Binary::Max, first, end);
        self.scalar(replay, builder, each, rest, to);
    }

    /// Builds the iterations from `from` to `to`, with the borders apart.
    fn peeled(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        from: Operand,
        to: Operand,
    ) {
        let whole = builder.indexes(from, to);
        if !self.may_split(each) || whole.low >= whole.high {
            return self.part(replay, builder, each, from, to);
        }
        if let Some(inner) = interior(each, whole).filter(|_| self.may_copy(each, 2)) {
            self.note(each, |note| note.is_peeled = true);
            let [start, end] = [inner.low, inner.high + 1].map(|cut| {
                let cut = builder.binary(Binary::Min, to, cut);
                builder.binary(Binary::Max, from, cut)
            });
            self.part(replay, builder, each, from, start);
            let first = builder.binary(Binary::Max, from, inner.low);
            let last = builder.binary(Binary::Min, to, inner.high + 1);
            self.guessing(replay, builder, each, first, last);
            return self.part(replay, builder, each, end, to);
        }
        self.guessing(replay, builder, each, from, to);
    }

    /// Builds a loop of unknown extent twice: for where it stays within its arrays, and for elsewhere.
    fn guessing(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        from: Operand,
        to: Operand,
    ) {
        let whole = builder.indexes(from, to);
        let is_vague = whole.high.saturating_sub(whole.low) > i64::from(u32::MAX);
        let likely = likely_indexes(each, whole).filter(|_| is_vague && self.may_copy(each, 1));
        let Some(likely) = likely else { return self.part(replay, builder, each, from, to) };
        let starts = builder.binary(Binary::LessOrEqual, likely.low.into(), from);
        let ends = builder.binary(Binary::LessOrEqual, to, likely.high + 1);
        let stays = builder.and(starts, ends);
        builder.branch(stays, |builder, _| self.part(replay, builder, each, from, to));
    }

    fn may_split(&self, each: &Loop) -> bool {
        let is_indexed = |stmt: &Stmt| match stmt {
            Stmt::Let(_, Expr::Load(address)) | Stmt::Store(address, _) => {
                address.index != Operand::ZERO
            }
            _ => false,
        };
        self.options.runs(Pass::Peel)
            && each.note.is_some()
            && !breaks(each)
            && each.body.walk().any(is_indexed)
    }

    fn may_copy(&mut self, each: &Loop, copies: usize) -> bool {
        let rest = self.growth.checked_sub(copies * each.body.walk().take(GROWTH).count());
        rest.inspect(|&rest| self.growth = rest).is_some()
    }

    /// Builds the iterations from `from` to `to`.
    fn part(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        from: Operand,
        to: Operand,
    ) {
        if builder.range(from).low >= builder.range(to).high {
            return;
        }
        if let (Operand::Int(first), Operand::Int(end), false) = (from, to, breaks(each))
            && first + 1 == end
        {
            self.body(replay, builder, each, from, Appetite::Large);
            return;
        }
        match self.kernel(replay, builder, each, from, to) {
            Ok(()) => {}
            Err(obstacle) => {
                self.note(each, |note| _ = note.vectors.get_or_insert(Err(obstacle)));
                self.scalar(replay, builder, each, from, to);
            }
        }
    }

    fn scalar(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        from: Operand,
        to: Operand,
    ) {
        let appetite = if each.note.is_some() { Appetite::Large } else { builder.appetite };
        let (built, _) = self.build(replay, builder, each, [from, to], appetite);
        builder.push_loop(built);
    }

    /// Gives the loop, and its registers whose ranges hold whatever its checks find.
    fn build(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        [from, to]: [Operand; 2],
        appetite: Appetite,
    ) -> (Loop, Vec<Reg>) {
        let (open, index) = builder.open_loop(from, to, each.changes_state);
        let shifted = self.body(replay, builder, each, index, appetite);
        (Loop { note: each.note, locals: each.locals.clone(), ..builder.close_loop(open) }, shifted)
    }

    /// Builds one iteration, and gives the registers of its shifted indexes.
    fn body(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        index: Operand,
        appetite: Appetite,
    ) -> Vec<Reg> {
        replay.bind(each.index, index);
        let mut shifted = Vec::new();
        for &Shift { reg, amount, range } in &self.shifts {
            let value = builder.shifted(index, amount, range);
            replay.bind(reg, value);
            replay.pin(reg);
            if let Operand::Reg(own) = value {
                shifted.push(own);
            }
        }
        let outer = std::mem::replace(&mut builder.appetite, appetite);
        replay.block(builder, &each.body, &mut |replay, builder, inner| {
            self.whole(replay, builder, inner)
        });
        builder.appetite = outer;
        self.shifts.iter().for_each(|shift| replay.unpin(shift.reg));
        shifted
    }

    /// What is plain to see in the way of a kernel for the iterations from `from` to `to`.
    fn obstacle(
        &self,
        builder: &Builder,
        each: &Loop,
        from: Operand,
        to: Operand,
    ) -> Option<Obstacle> {
        let longest = builder.range(to).high.saturating_sub(builder.range(from).low);
        let of_statement = |stmt: &Stmt| match stmt {
            Stmt::Call(..) | Stmt::Let(_, Expr::Find(..) | Expr::Math(..)) => Some(Obstacle::Call),
            Stmt::Let(_, Expr::Length(_) | Expr::Element(..)) => Some(Obstacle::Call),
            _ if stmt.changes_state() => Some(Obstacle::Dependence),
            Stmt::Return(_) => Some(Obstacle::EarlyExit),
            _ => None,
        };
        if each.body.walk().any(|stmt| matches!(stmt, Stmt::For(_))) {
            Some(Obstacle::InnerLoop)
        } else if breaks(each) {
            Some(Obstacle::EarlyExit)
        } else if let Some(obstacle) = each.body.walk().find_map(of_statement) {
            Some(obstacle)
        } else if !self.options.runs(Pass::Vectorise) || each.note.is_none() {
            Some(Obstacle::Disabled)
        } else if longest < Kernel::SHORTEST {
            Some(Obstacle::Short)
        } else {
            (longest == i64::MAX).then_some(Obstacle::Unbounded)
        }
    }

    /// Builds the iterations as a kernel, with a scalar loop for those that it cannot take.
    fn kernel(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        from: Operand,
        to: Operand,
    ) -> Result<(), Obstacle> {
        self.obstacle(builder, each, from, to).map_or(Ok(()), Err)?;
        let (flat, shifted) = self.build(replay, builder, each, [from, to], Appetite::Everything);
        // A trial, since the shape of the code around the kernel depends on the answer.
        let trial = builder.open();
        let kernel = vectorise(builder, &flat, &shifted);
        builder.close(trial);
        let Kernel { lane, is_repeatable, steps, .. } = kernel?;
        // Along a border, there may be nothing left to do.
        if !steps.is_empty() {
            self.note(each, |note| note.vectors = Some(Ok(lane)));
        }

        let count = builder.binary(Binary::Subtract, to, from);
        let has_any = builder.binary(Binary::Less, from, to);
        let is_long = builder.binary(Binary::LessOrEqual, Kernel::SHORTEST.into(), count);
        let is_long = builder.and(has_any, is_long);
        let rest = if is_repeatable {
            Operand::ZERO
        } else {
            builder.binary(Binary::And, count, Kernel::SHORTEST - 1)
        };
        let end = builder.binary(Binary::Subtract, to, rest);
        builder.when(is_long, |builder| match vectorise(builder, &flat, &shifted) {
            Ok(kernel) => builder.push_kernel(Kernel { to: end, ..kernel }),
            Err(_) => builder.push_loop(Loop { to: end, ..flat.clone() }),
        });
        let done = builder.select(is_long, end, from);
        if done != to {
            let done = builder.binary(Binary::Max, done, from);
            self.scalar(replay, builder, each, done, to);
        }
        Ok(())
    }

    fn note(&mut self, each: &Loop, change: impl FnOnce(&mut Note)) {
        if let Some(note) = each.note {
            change(&mut self.notes[note]);
        }
    }
}

fn breaks(each: &Loop) -> bool {
    each.body.0.iter().any(|stmt| matches!(stmt, Stmt::BreakIf(_)))
}
