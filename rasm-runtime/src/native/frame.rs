//! What a step works with beside the state and its pending writes.

use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rasm_plan::ir::Register;
use rasm_plan::layout::{Encoding, Tag};
use rasm_plan::{Options, Plan};
use rasm_semantics::{Body, Cause, FunctionId, Outcome, Program, Session, Supply, Update};
use rasm_syntax::Value;

use super::Code;
use super::helpers::Gathering;
use super::jit::Scratch;
use super::new_rows::NewRows;
use crate::store::{BOXED, Store, Words};

/// The most work between two looks at the limit and for an interrupt.
const FULL_FUEL: u64 = 1 << 16;
/// One huge step must not leave the machine huge.
pub(crate) const MOST_UPDATES_KEPT_ROOM_FOR: usize = 1 << 20;
/// The stack that is kept free for one routine and the helpers that it calls.
const STACK_MARGIN: usize = 256 << 10;

/// What a step works with beside the state and its pending writes.
pub struct Frame {
    /// By [`Register`].
    pub registers: [i64; Register::COUNT],
    pub(crate) program: Arc<Program>,
    pub(crate) session: Session,
    /// The update multiset.
    pub(crate) updates: Vec<Update>,
    pub(crate) new_rows: NewRows,
    pub(crate) threads: usize,
    pub(crate) options: Options,
    /// The code that last took a step.
    pub(super) code: Option<Code>,
    /// What handles refer to.
    pub(super) held: Vec<Held>,
    pub(super) rows: Vec<u32>,
    pub(super) gatherings: Vec<Gathering>,
    pub(super) recorded: Vec<i64>,
    /// The raised trees whose code is running, the innermost last.
    pub(super) raised: Vec<Arc<Body>>,
    pub(super) jit: Scratch,
    /// The fuel when it was last filled.
    pub(super) fuel: i64,
    /// The work that was left at the last update.
    pub(super) work_left: u64,
    /// The supply before this step, from its first call of a helper on.
    supply: Option<Supply>,
    failure: Option<Box<Cause>>,
    pub(super) is_out_of_stack: bool,
}

/// What a handle refers to.
#[derive(Clone)]
pub(super) enum Held {
    /// A boxed value, with the memory that is held for it.
    Value(Value, u64),
    /// The elements of a collection, with the memory that is held for them.
    Elements(Vec<Value>, u64),
    /// The rows from this position on.
    Rows(usize),
}

impl Frame {
    pub(crate) fn new(program: Arc<Program>, session: Session) -> Self {
        let (updates, held, rows, gatherings, recorded, raised) = Default::default();
        let mut frame = Self {
            registers: [0; Register::COUNT],
            program,
            session,
            updates,
            new_rows: NewRows::default(),
            threads: 0,
            options: Options::default(),
            code: None,
            held,
            rows,
            gatherings,
            recorded,
            raised,
            jit: Scratch::default(),
            fuel: 0,
            work_left: 0,
            supply: None,
            failure: None,
            is_out_of_stack: false,
        };
        frame.reset();
        frame
    }

    pub(super) fn adopt(&mut self, code: Code) {
        self.code = Some(code);
        self.reset();
        self.be_eager_to_spread();
    }

    /// Has the next costly `forall` offered to threads, whatever came of the last.
    pub(crate) fn be_eager_to_spread(&mut self) {
        self.registers[Register::Patience as usize..].fill(0);
    }

    /// Makes ready for a step. What the last one took from the supply goes back, unless it was kept.
    pub(crate) fn reset(&mut self) {
        if let Some(supply) = self.supply.take() {
            self.session.supply = supply;
        }
        self.updates.clear();
        self.updates.shrink_to(MOST_UPDATES_KEPT_ROOM_FOR);
        self.new_rows.clear();
        self.forget_values();
        self.rewind();
    }

    fn forget_values(&mut self) {
        self.held.clear();
        self.rows.clear();
        self.gatherings.clear();
        self.raised.clear();
        // After a large loop this would keep much memory for nothing.
        self.recorded = Vec::new();
        (self.failure, self.is_out_of_stack) = (None, false);
    }

    fn rewind(&mut self) {
        let limits = self.session.meter.limits;
        let word = |limit: u64| limit.try_into().unwrap_or(i64::MAX);
        self.fuel = word(limits.work.min(FULL_FUEL));
        (self[Register::Fuel], self[Register::FullFuel]) = (self.fuel, self.fuel);
        (self[Register::Rounds], self[Register::Depth]) =
            (word(limits.while_rounds), word(limits.call_depth));
        (self[Register::Held], self[Register::Dirty]) = (0, 0);
    }

    pub(crate) fn keep_supply(&mut self) {
        self.supply = None;
    }

    /// Runs code that draws on no supply, in the middle of a commit or outside any step.
    pub(crate) fn aside<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let supply = self.supply.take();
        self.forget_values();
        self.rewind();
        let result = run(self);
        self.forget_values();
        self.rewind();
        self.supply = supply;
        result
    }

    /// Starts every helper. A step without one never touches the meter or the supply.
    #[inline]
    pub(super) fn enter_helper(&mut self, store: &Store) {
        if self.supply.is_none() {
            self.supply = Some(self.session.supply);
            self.session.meter.reset(store.bytes());
            self.work_left = self.session.meter.work_left();
            self[Register::Dirty] = 1;
        }
    }

    /// Counts the fuel that is gone as work, and fills it up.
    pub(super) fn refuel(&mut self) -> Outcome<()> {
        let used = self.fuel.saturating_sub(self[Register::Fuel]).max(0);
        let outcome = self.session.meter.work(used as u64);
        self.fuel = self.session.meter.work_left().min(FULL_FUEL) as i64;
        self[Register::Fuel] = self.fuel;
        outcome
    }

    /// The work of the step, once native code has returned.
    pub(crate) fn work_done(&self) -> u64 {
        let metered = if self.supply.is_some() { self.session.meter.work_done() } else { 0 };
        metered.saturating_add(self.fuel.abs_diff(self[Register::Fuel]))
    }

    pub(crate) fn find_stack_limit(&mut self) {
        let here = super::math::stack_address() as usize;
        // Where the size of the stack is unknown, the first call asks for a new one.
        let room = stacker::remaining_stack().unwrap_or(0);
        self[Register::StackLimit] = (here.saturating_sub(room) + STACK_MARGIN) as i64;
    }

    #[inline]
    pub(crate) fn is_dirty(&self) -> bool {
        self[Register::Dirty] != 0
    }

    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.session.meter.interrupt.load(Ordering::Relaxed)
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self[Register::Steps] as u64
    }

    /// Whether native code has any boxed value in hand.
    pub(crate) fn holds_values(&self) -> bool {
        self.held.iter().any(|held| !matches!(held, Held::Rows(_))) || !self.gatherings.is_empty()
    }

    pub(crate) fn is_out_of_stack(&self) -> bool {
        self.is_out_of_stack
    }

    /// The compilations of raised trees.
    pub(crate) fn compilations(&self) -> u64 {
        self.jit.compilations()
    }

    /// What `outcome` has, or else a stop for its cause.
    #[inline]
    pub(super) fn or_stop<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|cause| self.failure = Some(cause)).ok()
    }

    pub(crate) fn take_failure(&mut self) -> Option<Box<Cause>> {
        self.failure.take()
    }

    /// The body that a site is in.
    pub(super) fn body(&self, function: i64) -> Option<Arc<Body>> {
        match FunctionId(function as u32) {
            Plan::RAISED => self.raised.last().cloned(),
            function => self.program[function].body().cloned(),
        }
    }

    #[inline]
    pub(super) fn hold(&mut self, held: Held) -> i64 {
        self.held.push(held);
        self[Register::Held] = self.held.len() as i64;
        self.held.len() as i64 - 1
    }

    /// `value` as native code has it. No more of it is new than `new_bytes`, which are held.
    #[inline]
    pub(super) fn words(&mut self, value: Value, new_bytes: u64) -> Option<Words> {
        if let Some((tag, payload)) = Tag::split(&value, &self.program.statics) {
            return Some(Words { tag: tag as i64, payload });
        }
        let bytes = value.bytes().min(new_bytes) + size_of::<Held>() as u64;
        let outcome = self.session.meter.hold(bytes);
        self.or_stop(outcome)?;
        Some(Words { tag: BOXED, payload: self.hold(Held::Value(value, bytes)) })
    }

    /// The value that `build` gives, as native code has it.
    #[inline]
    pub(super) fn built(
        &mut self,
        build: impl FnOnce(&mut Self) -> Outcome<Value>,
    ) -> Option<Words> {
        let work_left = self.session.meter.work_left();
        let outcome = build(self);
        let value = self.or_stop(outcome)?;
        self.words(value, self.session.meter.most_built_since(work_left))
    }

    #[inline]
    pub(super) fn boxed(&self, handle: i64) -> &Value {
        match &self.held[handle as usize] {
            Held::Value(value, _) => value,
            _ => &Value::Undef,
        }
    }

    /// The value of a tag and a payload.
    #[inline]
    pub(super) fn value(&self, store: &Store, words: &[i64]) -> Value {
        let unboxed =
            store.codec.decode(Encoding::Tagged, Words { tag: words[0], payload: words[1] });
        unboxed.unwrap_or_else(|| self.boxed(words[1]).clone())
    }

    pub(super) fn values<C: FromIterator<Value>>(&self, store: &Store, words: &[i64]) -> C {
        words.chunks_exact(2).map(|words| self.value(store, words)).collect()
    }
}

/// Frames are only cloned between steps, when they hold nothing.
impl Clone for Frame {
    fn clone(&self) -> Self {
        let (threads, options, jit) = (self.threads, self.options, self.jit.clone());
        Self { threads, options, jit, ..Self::new(self.program.clone(), self.session.clone()) }
    }
}

impl Index<Register> for Frame {
    type Output = i64;

    #[inline]
    fn index(&self, register: Register) -> &i64 {
        &self.registers[register as usize]
    }
}

impl IndexMut<Register> for Frame {
    #[inline]
    fn index_mut(&mut self, register: Register) -> &mut i64 {
        &mut self.registers[register as usize]
    }
}
