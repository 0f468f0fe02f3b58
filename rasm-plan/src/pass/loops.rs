//! Splits each loop where that simplifies it, and turns the innermost ones into kernels.

use super::peel::{interior, likely_indexes};
use super::vectorise::vectorise;
use crate::build::{Appetite, Branching, Builder, Interval, Replay};
use crate::ir::{Binary, Expr, Kernel, Loop, Operand, Routine, Stmt};
use crate::{Note, Obstacle, Options, Pass};

/// The most statements that copies of loop bodies may add to a routine.
const GROWTH: usize = 6000;

pub(super) fn rebuild(routine: &Routine, options: Options, notes: &mut [Note]) -> Routine {
    let mut builder = Builder::new(options);
    let mut replay = Replay::of(routine, &mut builder);
    let mut loops = Loops { options, notes, growth: GROWTH };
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
}

impl Loops<'_> {
    fn whole(&mut self, replay: &mut Replay, builder: &mut Builder, each: &Loop) {
        let [from, to] = [each.from, each.to].map(|bound| builder.known(replay.operand(bound)));
        let whole =
            Interval::new(builder.range(from).low, builder.range(to).high.saturating_sub(1));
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
        let whole =
            Interval::new(builder.range(from).low, builder.range(to).high.saturating_sub(1));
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
            replay.bind(each.index, from);
            return self.body(replay, builder, each, Appetite::Large);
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
        let built = self.build(replay, builder, each, [from, to], appetite);
        builder.push_loop(built);
    }

    fn build(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        [from, to]: [Operand; 2],
        appetite: Appetite,
    ) -> Loop {
        let (open, index) = builder.open_loop(from, to, each.changes_state);
        replay.bind(each.index, index);
        self.body(replay, builder, each, appetite);
        Loop { note: each.note, locals: each.locals.clone(), ..builder.close_loop(open) }
    }

    fn body(
        &mut self,
        replay: &mut Replay,
        builder: &mut Builder,
        each: &Loop,
        appetite: Appetite,
    ) {
        let outer = std::mem::replace(&mut builder.appetite, appetite);
        replay.block(builder, &each.body, &mut |replay, builder, inner| {
            self.whole(replay, builder, inner)
        });
        builder.appetite = outer;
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
        let longest = builder.range(to).high.saturating_sub(builder.range(from).low);
        if each.body.walk().any(|stmt| matches!(stmt, Stmt::For(_))) {
            return Err(Obstacle::InnerLoop);
        } else if breaks(each) {
            return Err(Obstacle::EarlyExit);
        }
        each.body.walk().try_for_each(|stmt| match stmt {
            Stmt::Call(..) | Stmt::Let(_, Expr::Find(..) | Expr::Math(..)) => Err(Obstacle::Call),
            Stmt::Let(_, Expr::Length(_) | Expr::Element(..)) => Err(Obstacle::Call),
            _ if stmt.changes_state() => Err(Obstacle::Dependence),
            Stmt::Return(_) => Err(Obstacle::EarlyExit),
            _ => Ok(()),
        })?;
        if !self.options.runs(Pass::Vectorise) || each.note.is_none() {
            return Err(Obstacle::Disabled);
        } else if longest < Kernel::SHORTEST {
            return Err(Obstacle::Short);
        } else if longest == i64::MAX {
            return Err(Obstacle::Unbounded);
        }
        let flat = self.build(replay, builder, each, [from, to], Appetite::Everything);
        // A trial, since the shape of the code around the kernel depends on the answer.
        let trial = builder.open();
        let kernel = vectorise(builder, &flat);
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
        builder.when(is_long, |builder| match vectorise(builder, &flat) {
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
