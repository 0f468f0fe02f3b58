//! What a step works with beside the state and its pending writes.

use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rasm_plan::ir::Register;
use rasm_plan::{Options, Plan};
use rasm_semantics::{Body, Cause, FunctionId, Outcome, Program, Session, Supply, Update};
use rasm_syntax::Limits;

use super::Code;
use super::compile::HotTrees;
use crate::heap::{Handle, Heap};
use crate::quick::{Evaluator, Workspace};
use crate::store::View;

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
    /// [`Area::Constants`](rasm_plan::ir::Area::Constants)
    pub constants: Vec<i64>,
    /// [`Area::Scratch`](rasm_plan::ir::Area::Scratch)
    pub scratch: Vec<i64>,
    /// [`Area::Bindings`](rasm_plan::ir::Area::Bindings)
    pub bindings: Vec<i64>,
    /// [`Area::Recorded`](rasm_plan::ir::Area::Recorded)
    pub recorded: Vec<i64>,
    pub(crate) program: Arc<Program>,
    pub(crate) session: Session,
    /// The update multiset.
    pub(crate) updates: Vec<Update>,
    pub(crate) threads: usize,
    pub(crate) options: Options,
    /// The steps of native code that have called the interpreter for a part.
    pub(crate) partly_interpreted_steps: u64,
    /// The code that last took a step.
    pub(super) code: Option<Code>,
    /// The raised trees whose code is running, the innermost last.
    pub(super) raised: Vec<Arc<Body>>,
    pub(super) hot: HotTrees,
    #[cfg(feature = "jit")]
    pub(super) jit: super::jit::Scratch,
    /// Stacks for the portable back end that are not in use.
    pub(super) spare_stacks: Vec<Vec<i64>>,
    pub(crate) quick: Workspace,
    /// Where a string is put together.
    pub(super) text: String,
    /// What the heap may take, beside the tables and the pending writes.
    heap_room: u64,
    /// The memory of the state when the step began.
    state_bytes: u64,
    /// The fuel when it was last filled.
    fuel: i64,
    /// The work that was left at the last deferred update.
    pub(super) work_left: u64,
    /// The supply before this step, once that may have drawn on it.
    supply: Option<Supply>,
    /// Whether the session's meter has been started for this step.
    is_metered: bool,
    pub(super) has_interpreted: bool,
    failure: Option<Box<Cause>>,
    pub(super) is_out_of_stack: bool,
}

impl Frame {
    pub(crate) fn new(program: Arc<Program>, session: Session) -> Self {
        let mut frame = Self {
            registers: [0; Register::COUNT],
            constants: Vec::new(),
            scratch: Vec::new(),
            bindings: Vec::new(),
            recorded: Vec::new(),
            program,
            session,
            updates: Vec::new(),
            threads: 0,
            options: Options::default(),
            partly_interpreted_steps: 0,
            code: None,
            raised: Vec::new(),
            hot: HotTrees::default(),
            #[cfg(feature = "jit")]
            jit: Default::default(),
            spare_stacks: Vec::new(),
            quick: Workspace::default(),
            text: String::new(),
            heap_room: 0,
            state_bytes: 0,
            fuel: 0,
            work_left: 0,
            supply: None,
            is_metered: false,
            has_interpreted: false,
            failure: None,
            is_out_of_stack: false,
        };
        frame.reset();
        frame
    }

    /// Makes ready for `code`, and gives its constants their words.
    pub(super) fn adopt(&mut self, code: Code, heap: &mut Heap) {
        self.constants = heap.constants(&code.needs().constants, false);
        self.code = Some(code);
        self.hot.forget_constants();
        #[cfg(feature = "jit")]
        self.jit.forget_links();
        self.reset();
        self.be_eager_to_spread();
    }

    /// Has the next costly `forall` offered to threads, whatever came of the last.
    pub(crate) fn be_eager_to_spread(&mut self) {
        self.registers[Register::Countdowns as usize..][..Register::COUNTDOWNS].fill(0);
    }

    /// Makes ready for a step, after one that has stopped or none. What that took from the supply goes back.
    pub(crate) fn reset(&mut self) {
        if let Some(supply) = self.supply.take() {
            self.session.supply = supply;
        }
        self.updates.clear();
        self.updates.shrink_to(MOST_UPDATES_KEPT_ROOM_FOR);
        // After a large loop these would keep much memory for nothing.
        self.recorded = Vec::new();
        for stack in [&mut self.scratch, &mut self.bindings] {
            if stack.capacity() > MOST_UPDATES_KEPT_ROOM_FOR {
                *stack = Vec::new();
            }
        }
        self[Register::BindingsLength] = self.bindings.len() as i64;
        self.has_interpreted = false;
        self.rewind();
        self[Register::Observed] = 0;
    }

    /// Gives the registers their values for the start of a step.
    fn rewind(&mut self) {
        let limits = self.session.meter.limits;
        let word = |limit: u64| limit.try_into().unwrap_or(i64::MAX);
        self[Register::FullFuel] = word(limits.work.min(FULL_FUEL));
        self[Register::Rounds] = word(limits.while_rounds);
        self[Register::Depth] = word(limits.call_depth);
        self[Register::ScratchLength] = 0;
        self.raised.clear();
        self.failure = None;
        self.is_out_of_stack = false;
        self.refill();
    }

    #[inline]
    fn refill(&mut self) {
        self.fuel = self[Register::FullFuel];
        self[Register::Fuel] = self.fuel;
        self[Register::Temporaries] = 0;
        self[Register::Dirty] = 0;
        self[Register::Deferred] = 0;
        self.is_metered = false;
    }

    /// Makes ready for a step, after one that has been committed.
    #[inline]
    pub(crate) fn next_step(&mut self) {
        self.supply = None;
        self.partly_interpreted_steps += u64::from(std::mem::take(&mut self.has_interpreted));
        self.refill();
    }

    /// Notes the memory that the tables, the heap and the pending writes take now.
    #[inline]
    pub(crate) fn note_memory(&mut self, tables: u64, heap: u64, writes: u64) {
        self.state_bytes = tables.saturating_add(heap);
        self.heap_room = self.limits().memory.saturating_sub(tables + writes);
    }

    /// Stops unless `heap` is within the limit on memory.
    #[inline]
    pub(super) fn check_room(&self, heap: &Heap) -> Option<()> {
        (heap.bytes() < self.heap_room).then_some(())
    }

    /// Whether so many bytes alone are within the limit on memory.
    pub(super) fn has_room_for(&self, bytes: u64) -> bool {
        bytes < self.heap_room
    }

    /// Ends a helper that has built or edited an object, and stops unless that is within the limits.
    #[inline]
    pub(super) fn built(&mut self, heap: &Heap, handle: Handle) -> Option<Handle> {
        self.allocated(heap)?;
        heap.is_within(handle, self.limits()).then_some(handle)
    }

    /// Ends a helper that may have made temporary objects.
    #[inline]
    pub(super) fn allocated(&mut self, heap: &Heap) -> Option<()> {
        self[Register::Temporaries] = heap.temporaries() as i64;
        self.mark_dirty();
        self.check_room(heap)
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.session.meter.limits
    }

    /// Runs code that draws on no supply, in the middle of a commit or outside any step.
    pub(crate) fn aside<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let supply = self.supply.take();
        self.rewind();
        let result = run(self);
        self.rewind();
        self.supply = supply;
        result
    }

    #[inline]
    pub(super) fn mark_dirty(&mut self) {
        self[Register::Dirty] = 1;
    }

    /// The supply, to draw on.
    #[inline]
    pub(super) fn supply(&mut self) -> &mut Supply {
        self.supply.get_or_insert(self.session.supply);
        &mut self.session.supply
    }

    /// [`Area::Random`](rasm_plan::ir::Area::Random)
    #[inline(always)]
    pub fn random(&mut self) -> &mut [u64; 1] {
        std::array::from_mut(&mut self.session.supply.random)
    }

    /// Makes final what the step has drawn.
    #[inline]
    pub(super) fn keep_draws(&mut self) {
        self.supply = None;
    }

    /// Starts every helper that uses the session. A step without one never touches its meter.
    #[inline]
    pub(super) fn start_meter(&mut self) {
        if !std::mem::replace(&mut self.is_metered, true) {
            self.session.meter.reset(self.state_bytes);
            self.work_left = self.session.meter.work_left();
            self.supply();
            self.mark_dirty();
        }
    }

    /// Takes the work of a helper from the fuel.
    #[inline]
    pub(super) fn work(&mut self, units: u64) -> Option<()> {
        self[Register::Fuel] = self[Register::Fuel].saturating_sub_unsigned(units);
        if self[Register::Fuel] < 0 { self.refuel() } else { Some(()) }
    }

    /// Counts the fuel that is gone as work, and fills it up.
    #[cold]
    pub(super) fn refuel(&mut self) -> Option<()> {
        self.start_meter();
        let used = self.fuel.saturating_sub(self[Register::Fuel]).max(0);
        let outcome = self.session.meter.work(used as u64);
        self.fuel = self.session.meter.work_left().min(FULL_FUEL) as i64;
        self[Register::Fuel] = self.fuel;
        self.or_stop(outcome)
    }

    /// The work of the step, once native code has returned.
    pub(crate) fn work_done(&self) -> u64 {
        let metered = if self.is_metered { self.session.meter.work_done() } else { 0 };
        metered.saturating_add(self.fuel.abs_diff(self[Register::Fuel]))
    }

    pub(crate) fn find_stack_limit(&mut self) {
        let here = super::math::stack_address() as usize;
        // Where the size of the stack is unknown, the first call asks for a new one.
        let room = stacker::remaining_stack().unwrap_or(0);
        self[Register::StackLimit] = (here.saturating_sub(room) + STACK_MARGIN) as i64;
    }

    /// Has the step log every change, and end in the runtime.
    pub(crate) fn observe(&mut self) {
        self[Register::Observed] = 1;
        self.mark_dirty();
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

    pub(crate) fn is_out_of_stack(&self) -> bool {
        self.is_out_of_stack
    }

    /// The compilations of raised trees.
    pub(crate) fn compilations(&self) -> u64 {
        self.hot.compilations
    }

    /// What `outcome` has, or else a stop for its cause.
    #[inline]
    pub(super) fn or_stop<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|cause| self.failure = Some(cause)).ok()
    }

    pub(crate) fn take_failure(&mut self) -> Option<Box<Cause>> {
        self.failure.take()
    }

    /// What the quick tier needs to evaluate a raised tree.
    #[inline]
    pub(super) fn evaluator<'a>(&'a mut self, state: View<'a>) -> Evaluator<'a> {
        Evaluator::new(&self.program, state, &mut self.session, &mut self.quick, &mut self.updates)
    }

    /// The body of a function, or of the raised tree whose code is running.
    pub(super) fn body(&self, function: FunctionId) -> Option<Arc<Body>> {
        body_of(function, &self.program, &self.raised).cloned()
    }

    /// The same, beside the program and the session, where a counted reference would cost too much.
    #[inline]
    pub(super) fn split(
        &mut self,
        function: FunctionId,
    ) -> Option<(&Body, &Program, &mut Session)> {
        Some((body_of(function, &self.program, &self.raised)?, &self.program, &mut self.session))
    }
}

#[inline]
fn body_of<'a>(
    function: FunctionId,
    program: &'a Program,
    raised: &'a [Arc<Body>],
) -> Option<&'a Arc<Body>> {
    match function {
        Plan::RAISED => raised.last(),
        function => program[function].body(),
    }
}

/// Frames are only cloned between steps, when they hold nothing.
impl Clone for Frame {
    fn clone(&self) -> Self {
        let Self { threads, options, partly_interpreted_steps, .. } = *self;
        let new = Self::new(self.program.clone(), self.session.clone());
        let mut hot = self.hot.clone();
        // A clone has constants of its own.
        hot.forget_constants();
        Self { threads, options, partly_interpreted_steps, hot, ..new }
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
