//! What native code asks of the runtime.
//!
//! Each helper has one typed signature, in [`with_helpers!`](crate::with_helpers). From it come
//! the function here that builds a call, and the function in the runtime that unpacks the words
//! of that call for the implementation. So the two sides cannot drift apart.

use std::marker::PhantomData;

use rasm_semantics::FunctionId;

use super::{Access, Effects, Operand};

/// Calls a macro with the signature of every helper.
///
/// | type | words | |
/// |---|--:|---|
/// | `Int`, `Index`, `Flag` | 1 | an integer; one that is not negative; 0 or 1 |
/// | `Function` | 1 | a function of the program |
/// | `Handle`, `Format` | 1 | an object of the heap; an encoding that the heap knows |
/// | `Operation` | 1 | an [`Operation`](crate::ir::Operation) |
/// | `Site` | 2 | a function, and the number of a term or a rule in its body |
/// | `Tagged`, `Pair` | 2 | a tag and a payload; two integers |
/// | `Words` | the rest | |
/// | `Unit` | 0 | |
///
/// Any helper may stop instead of giving its result. The first word of a result is never `i64::MIN`.
#[macro_export]
macro_rules! with_helpers {
    ($then:ident) => {
        $then! {
            /// Counts the work done so far, and notices an interrupt.
            Refuel: Frame fn refuel() -> Unit [DIRTIES, IS_RARE];
            /// Takes `work` from the fuel, and does the same if that has run out.
            Pay: Frame fn pay(work: Index) -> Unit [DIRTIES, IS_RARE];
            /// Stops, since there is too little stack for another call.
            OutOfStack: Frame fn out_of_stack() -> Unit [IS_RARE];
            /// The number of a fresh symbol.
            Import: Frame fn import() -> Int [DRAWS];
            /// A random number below `count`.
            Draw: Frame fn draw(count: Int) -> Int [DRAWS];
            /// The same, where code that draws in line cannot tell.
            DrawCarefully: Frame fn draw_carefully(count: Int) -> Int [DRAWS, IS_RARE];
            /// Saves the supply, so that a step that stops can put it back.
            SaveSupply: Frame fn save_supply() -> Unit [DRAWS];
            /// The position of a random one of the bits that are set in `mask`.
            DrawBit: Frame fn draw_bit(mask: Int) -> Int [DRAWS];
            /// Makes final what a step has drawn.
            KeepDraws: Frame fn keep_draws() -> Unit [];
            /// Makes the area of the bindings at least so long.
            GrowBindings: Frame fn grow_bindings(length: Index) -> Unit [MOVES_STACKS, IS_RARE];
            /// The position of the bit that has `rank` set bits below it.
            NthBit: Frame fn nth_bit(mask: Int, rank: Index) -> Int [];
            /// Records an update on behalf of [`Helper::Spread`].
            Record: Frame fn record(update: Words) -> Unit [];

            /// Frees the temporary objects, but for the first `kept`.
            Release: Heap fn release(kept: Index) -> Unit [];
            /// An object with the value of this one, that is never released or edited.
            Share: Heap fn share(object: Handle) -> Handle [USES_HEAP, DIRTIES];
            /// Keeps an object as it is: the next edit of its location goes to a copy.
            Pin: Heap fn pin(object: Handle) -> Unit [USES_HEAP];
            /// Leaves in the result registers the words that all equal values have.
            Canonical: Heap fn canonical(format: Format, value: Words) -> Unit [USES_HEAP, WORKS];
            /// Whether `to` holds the value. If so, its words are left in the result registers.
            Convert: Heap fn convert(from: Format, to: Format, value: Words) -> Flag
                [USES_HEAP, BUILDS];
            /// Whether a value is of a part of the type of a parameter or, after the last of
            /// those, of the result. `path` leads to that part.
            Admits: Heap fn admits(function: Function, position: Index, value: Tagged, path: Words)
                -> Flag [USES_HEAP];
            /// Whether two values, one after the other, are equal.
            AreEqual: Heap fn are_equal(format: Format, values: Words) -> Flag [USES_HEAP, WORKS];
            /// -1, 0 or 1, as the first of two values is below, equal to or above the second.
            Compare: Heap fn compare(format: Format, values: Words) -> Int [USES_HEAP, WORKS];
            /// A background function of tagged operands.
            Apply: Heap fn apply(builtin: Index, operands: Words) -> Tagged [USES_HEAP, BUILDS];
            /// An `extern` of tagged arguments.
            Extern: Heap fn call_extern(function: Function, arguments: Words) -> Tagged
                [USES_HEAP, BUILDS];
            /// The tree of a `drop`, with these tagged values for its splices.
            Drop: Heap fn drop_tree(site: Site, splices: Words) -> Tagged [USES_HEAP, BUILDS];
            /// The node that `@name` gives.
            Definition: Heap fn definition(site: Site) -> Tagged [USES_HEAP, BUILDS];
            /// `root` of the tree at a location with these tagged arguments.
            RootOf: Heap fn root_of(function: Function, tree: Tagged, arguments: Words) -> Tagged
                [USES_HEAP, BUILDS];
            /// The string of all that `string` makes of each of the tagged `pieces`.
            JoinText: Heap fn join_text(pieces: Words) -> Int [USES_HEAP, WORKS];
            /// The characters of a string.
            TextSize: Heap fn text_size(text: Int) -> Int [USES_HEAP, WORKS];
            /// A tuple of these tagged components.
            BoxTuple: Heap fn box_tuple(components: Words) -> Handle [USES_HEAP, BUILDS];
            /// An object with the tagged components of a tuple, or 0 for any other value.
            Components: Heap fn components(value: Tagged) -> Handle [USES_HEAP, WORKS];
            /// A list of the tagged elements of any collection, or of `undef`.
            Elements: Heap fn elements(collection: Tagged) -> Handle
                [USES_HEAP, BUILDS];

            /// A temporary collection without elements.
            NewCollection: Heap fn new_collection(format: Format) -> Handle [USES_HEAP, BUILDS];
            /// The same, and a chunk of the scratch stack for its elements.
            StartGathering: Heap fn start_gathering(format: Format) -> Pair
                [USES_HEAP, BUILDS, MOVES_STACKS];
            /// Adds the elements in the first `words` of a chunk.
            Drain: Heap fn drain(collection: Handle, chunk: Index, words: Index) -> Unit
                [USES_HEAP, WORKS, IS_RARE];
            /// The same, and gives the chunk back.
            EndGathering: Heap fn end_gathering(collection: Handle, chunk: Index, words: Index)
                -> Unit [USES_HEAP, WORKS];
            /// A temporary copy of a collection.
            Copy: Heap fn copy(collection: Handle) -> Handle [USES_HEAP, BUILDS];
            /// Appends or inserts an element into a temporary collection.
            Add: Heap fn add(collection: Handle, element: Words) -> Unit [USES_HEAP, WORKS];
            /// Edits a temporary collection.
            Modify: Heap fn modify(collection: Handle, operation: Operation, operand: Words) -> Unit
                [USES_HEAP, WORKS];
            /// How often a set or a multiset has an element, given the words that all equal values have.
            Find: Heap fn find(collection: Handle, element: Words) -> Int [USES_HEAP];
            /// Whether a list has an element.
            Contains: Heap fn contains(list: Handle, element: Words) -> Flag
                [USES_HEAP, WORKS];
            /// How often it has it.
            Count: Heap fn count(list: Handle, element: Words) -> Int [USES_HEAP, WORKS];
            /// The elements of a multiset, with repeats.
            Total: Heap fn total(multiset: Handle) -> Int [USES_HEAP];
            /// Puts the entries of a set or a multiset in ascending order.
            Sort: Heap fn sort(collection: Handle) -> Unit [USES_HEAP, SORTS, WORKS];
            /// A collection like `collection` with at least the entries that have `part` at
            /// the words of `mask`.
            Narrow: Heap fn narrow(collection: Handle, mask: Int, part: Words) -> Handle
                [USES_HEAP, WORKS];
            /// The position of the least or the greatest entry of a set or a multiset that has one.
            Extreme: Heap fn extreme(collection: Handle, is_greatest: Flag) -> Int
                [USES_HEAP, SORTS, WORKS];
            /// A list without its repeats.
            Distinct: Heap fn distinct(list: Handle) -> Handle [USES_HEAP, BUILDS];
            /// The elements that two sets or multisets of one format have in common.
            Intersect: Heap fn intersect(one: Handle, other: Handle) -> Handle [USES_HEAP, BUILDS];

            /// The number of rows of a sparse function, row 0 included.
            RowCount: Read fn row_count(function: Function) -> Int [];
            /// Pushes on the scratch stack the rows that have `part` at the words of `mask` in
            /// their keys. Gives the position of the first, and that after the last.
            Matches: Read fn matches(function: Function, mask: Int, is_sorted: Flag, part: Words)
                -> Pair [WORKS, MOVES_STACKS];
            /// `raise` of a term, with the tagged values of the variables in scope.
            RaiseTerm: Read fn raise_term(site: Site, raised: Tagged, variables: Words) -> Tagged
                [USES_HEAP, OF_TERM];
            /// `raise` of a rule, likewise.
            RaiseRule: Read fn raise_rule(site: Site, raised: Tagged, variables: Words) -> Unit
                [USES_HEAP, OF_TERM, DEFERS];
            /// Interprets one term. Each variable is its number and then its tagged value.
            Term: Read fn term(site: Site, variables: Words) -> Tagged [USES_HEAP, OF_TERM];
            /// Interprets one rule, into the update multiset.
            Rule: Read fn rule(site: Site, variables: Words) -> Unit [USES_HEAP, OF_TERM, DEFERS];
            /// Adds an update to the multiset, given the tagged values of its terms.
            Defer: Read fn defer(site: Site, values: Words) -> Unit [USES_HEAP, DIRTIES, DEFERS];
            /// Runs an exported routine for the first part of a range, on several threads if that
            /// pays. Gives the number of words that it recorded, and the index that it came to.
            Spread: Read fn spread(
                unit: Function, routine: Index, countdown: Index, range: Pair, arguments: Words
            ) -> Pair [WORKS, MOVES_STACKS];

            /// The row of a key. If it has none, it gets one that holds the initial value.
            Claim: Write fn claim(function: Function, key: Words) -> Int [DIRTIES, MOVES_ARRAYS];
            /// Logs the next value of a cell, with a [`Mark`](crate::ir::Mark).
            Assign: Write fn assign(function: Function, cell: Index, mark: Int, value: Words) -> Unit
                [PUSHES];
            /// Logs the next value of a cell that has waited in variables, and replaces any before it.
            Spill: Write fn spill(function: Function, cell: Index, value: Words) -> Unit [PUSHES, IS_RARE];
            /// The same for scalars whose next values lie side by side in the registers, from
            /// [`Register::NEXT_VALUES`](crate::ir::Register::NEXT_VALUES) on. Each has a bit in `functions`.
            SpillScalars: Write fn spill_scalars(functions: Words) -> Unit [PUSHES, IS_RARE];
            /// Logs a shared update with a [`Mark`](crate::ir::Mark). Gives the position of the
            /// record with the cell's next value, which starts as its present one.
            Accumulate: Write fn accumulate(function: Function, cell: Index, mark: Int) -> Int
                [PUSHES];
            /// Logs an edit for each element of a collection. Their `head` has no width yet.
            EditEach: Write fn edit_each(head: Int, cell: Index, elements: Handle) -> Unit
                [PUSHES, WORKS];
            /// Logs that a function's second buffer is in use, and makes that a copy of the first.
            Buffer: Write fn buffer(function: Function, is_steady: Flag) -> Unit [PUSHES];
            /// The same, but it copies only the runs that have been noted since.
            BufferRuns: Write fn buffer_runs(function: Function) -> Unit [PUSHES];
            /// Notes that the step has written no cell of that buffer outside `first..=last`, or
            /// another such run.
            NoteRun: Write fn note_run(function: Function, first: Int, last: Int) -> Unit [];
            /// Like [`Helper::Buffer`] for a part of a sequence, whose commit first saves the array whole.
            BufferInSequence: Write fn buffer_in_sequence(function: Function) -> Unit [PUSHES];
            /// Logs that a function's second buffer has its next value already.
            SpillBuffer: Write fn spill_buffer(function: Function) -> Unit [IS_RARE];
            /// Logs the present value of a whole array, for a host that asks what a step changes.
            SaveArray: Write fn save_array(function: Function) -> Unit [IS_RARE];
            /// Logs the present value of a cell, for a host that asks what a step changes.
            Save: Write fn save(function: Function, cell: Index) -> Unit [IS_RARE];
            /// Makes the log longer.
            GrowLog: Write fn grow_log() -> Unit [IS_RARE];
            /// Applies the pending updates from a position of the log on.
            Commit: Write fn commit(from: Index) -> Unit
                [DIRTIES, CHANGES_STATE, MOVES_ARRAYS];
            /// Starts a sequence whose changes must not be seen beside it.
            BeginSequence: Write fn begin_sequence() -> Unit [];
            /// Ends it: its changes are undone, and become pending updates.
            EndSequence: Write fn end_sequence() -> Unit [PUSHES, CHANGES_STATE];
            /// Makes a step final. Gives whether the runtime has work to do before the next.
            EndStep: Write fn end_step() -> Flag [CHANGES_STATE, MOVES_ARRAYS];
        }
    };
}

/// A call of a helper that gives an `R`.
pub(crate) struct Call<R> {
    pub(crate) helper: Helper,
    pub(crate) arguments: Vec<Operand>,
    result: PhantomData<R>,
}

/// What a helper takes and gives, in words.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The words of its parameters, but for a last one that takes the rest.
    pub parameters: usize,
    /// Whether it has such a parameter.
    pub is_variadic: bool,
    /// The words of its result.
    pub results: usize,
}

/// A way to change a collection in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Appends or inserts an element.
    Add,
    /// Puts an element before the first of a list.
    Prepend,
    /// Removes an element of a set, or one occurrence in a multiset.
    Remove,
    /// Adds all elements of another object, which has the same encoding for them.
    AddAll,
    /// Removes them.
    RemoveAll,
    /// Keeps the elements of a list from one position up to another. Stops unless it has them all.
    Keep,
}

impl Operation {
    /// All of them, in the order of their discriminants.
    pub const ALL: [Self; 6] =
        [Self::Add, Self::Prepend, Self::Remove, Self::AddAll, Self::RemoveAll, Self::Keep];
}

bitflags::bitflags! {
    /// How a location has been updated, which decides what it may meet.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Mark: u8 {
        /// By an assignment. Any other must be of the same value.
        const ASSIGNED = 1;
        /// By `+=` or `-=` on an `Int`.
        const ADDED = 1 << 1;
        /// By a shared update of another family of numbers or truth values.
        const COMBINED = 1 << 2;
        /// By `insert` or `union`.
        const GROWN = 1 << 3;
        /// By `remove` or `difference`.
        const SHRUNK = 1 << 4;
        /// In a way that only the interpreter can combine with any other update.
        const EXCLUSIVE = 1 << 5;
        /// The end of a sequence has made its edits pending again. Only the runtime sets it.
        const REDONE = 1 << 6;
        /// Those edits depend on their order. Likewise.
        const ORDERED = 1 << 7;
    }
}

/// The operands for a parameter or a result.
pub(crate) trait Operands {
    /// How many there are, unless that varies.
    const WORDS: Option<usize>;

    fn push_to(self, words: &mut Vec<Operand>);
}

/// The operands for a result.
pub(crate) trait Results: Operands {
    fn from_words(words: &[Operand]) -> Self;
}

impl Operands for Operand {
    const WORDS: Option<usize> = Some(1);

    fn push_to(self, words: &mut Vec<Operand>) {
        words.push(self);
    }
}

impl Operands for FunctionId {
    const WORDS: Option<usize> = Some(1);

    fn push_to(self, words: &mut Vec<Operand>) {
        words.push(Operand::index(self.index()));
    }
}

impl Operands for Operation {
    const WORDS: Option<usize> = Some(1);

    fn push_to(self, words: &mut Vec<Operand>) {
        words.push(Operand::index(self as usize));
    }
}

impl<const N: usize> Operands for [Operand; N] {
    const WORDS: Option<usize> = Some(N);

    fn push_to(self, words: &mut Vec<Operand>) {
        words.extend(self);
    }
}

impl Operands for &[Operand] {
    const WORDS: Option<usize> = None;

    fn push_to(self, words: &mut Vec<Operand>) {
        words.extend(self);
    }
}

impl Results for Operand {
    fn from_words(words: &[Operand]) -> Self {
        words[0]
    }
}

impl<const N: usize> Results for [Operand; N] {
    fn from_words(words: &[Operand]) -> Self {
        std::array::from_fn(|position| words[position])
    }
}

type Int = Operand;
type Index = Operand;
type Flag = Operand;
type Handle = Operand;
type Format = Operand;
type Function = FunctionId;
type Site = [Operand; 2];
type Tagged = [Operand; 2];
type Pair = [Operand; 2];
type Words<'a> = &'a [Operand];
type Unit = [Operand; 0];

macro_rules! helpers {
    ($(
        $(#[$doc:meta])*
        $variant:ident: $access:ident fn $name:ident($($parameter:ident: $type:ident),*)
            -> $result:ident [$($effect:ident),*];
    )*) => {
        /// A function of the runtime.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Helper {
            $($(#[$doc])* $variant,)*
        }

        impl Helper {
            /// All of them, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name of the runtime's function.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// What it is given beside its arguments.
            pub const fn access(self) -> Access {
                match self { $(Self::$variant => Access::$access,)* }
            }

            /// What it may do.
            pub const fn effects(self) -> Effects {
                match self { $(Self::$variant => Effects::empty()$(.union(Effects::$effect))*,)* }
            }

            /// The words of its result.
            pub const fn results(self) -> usize {
                match self { $(Self::$variant => <$result>::WORDS.unwrap(),)* }
            }

            /// What it takes and gives.
            pub fn signature(self) -> Signature {
                let parameters: &[Option<usize>] = match self {
                    $(Self::$variant => &[$(<$type>::WORDS),*],)*
                };
                Signature {
                    parameters: parameters.iter().flatten().sum(),
                    is_variadic: parameters.contains(&None),
                    results: self.results(),
                }
            }
        }

        $(pub(crate) fn $name($($parameter: $type),*) -> Call<$result> {
            #[allow(unused_mut, reason = "some helpers have no parameters")]
            let mut arguments = Vec::new();
            $($parameter.push_to(&mut arguments);)*
            Call { helper: Helper::$variant, arguments, result: PhantomData }
        })*
    };
}

with_helpers!(helpers);
