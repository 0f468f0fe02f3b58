//! The forms that structured machines are meant to have, so that their absence is noticed.

macro_rules! forms {
    ($($form:ident: $description:literal,)*) => {
        /// A construct for which native code has a path of its own.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Form {
            $(#[doc = $description] $form,)*
        }

        impl Form {
            /// Every form.
            pub const ALL: &[Self] = &[$(Self::$form),*];

            /// Its name in a census.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$form => concat!("form: ", $description),)*
                }
            }
        }
    };
}

forms! {
    MadeString: "text: a string made at run time",
    MadeSymbol: "text: a symbol made at run time",
    LongString: "text: a string of about 256 bytes",
    GrowingString: "text: a string that grows in its location",
    TextKey: "text: a string or a symbol as a key",
    SeveralTextKeys: "text: several as the keys of one function",
    TextOrder: "text: ordered by `<`, `min` or `max`",
    TextFromRewrite: "text: a literal that a rewrite brings",
    TextFromHost: "text: from the host",

    TupleValue: "tuple: in a location",
    TupleKey: "tuple: as a key",
    TupleElement: "tuple: as an element",
    OptionalPart: "tuple: with an optional part",
    NestedTuple: "tuple: within a tuple",
    CollectionPart: "tuple: with a collection as a part",
    TupleInAny: "tuple: where other kinds may be",
    RaggedTuples: "tuple: of different lengths in one set",
    BoundPattern: "tuple: `(a, y) in s` with `a` bound",

    SmallSet: "collection: a set of a type of at most 64 values",
    LargeSet: "collection: any other set",
    Multiset: "collection: a multiset",
    List: "collection: a list",
    NestedCollection: "collection: of collections",
    CollectionKey: "collection: as a key",
    SmallRange: "collection: a small range, stored",
    HugeRange: "collection: a huge range, stored",
    Extremum: "collection: `min` or `max`",
    At: "collection: `at`",
    Count: "collection: `count`",
    Sum: "collection: `sum`",
    Size: "collection: `size`",
    Equality: "collection: `=`",
    Order: "collection: `<`",
    Conversion: "collection: converted to another kind",

    Append: "edit: `append`",
    Concat: "edit: `concat`",
    Insert: "edit: `insert`",
    Remove: "edit: `remove`",
    Replace: "edit: `insert` of `remove`",
    Union: "edit: `union`",
    Difference: "edit: `difference`",
    Slice: "edit: a slice within the list",
    SliceOutside: "edit: a slice with bounds outside the list",
    Burst: "edit: many elements at once",
    SharedAppend: "edit: `<<= append`",
    SharedInsert: "edit: `<<= insert`",
    SharedRemove: "edit: `<<= remove`",
    SharedUnion: "edit: `<<= union`",
    SharedDifference: "edit: `<<= difference`",
    SharedTogether: "edit: several shared updates of one collection",
    EditThroughLet: "edit: through `let`",
    EditThroughIf: "edit: through an `if` term",
    EditThroughDerived: "edit: through a derived function",
    EditThroughTuple: "edit: through a tuple",
    EditOfElement: "edit: of an element of another collection",

    Copy: "alias: `g := f`, and edits of either",
    Swap: "alias: a swap",
    OldValue: "alias: a variable read after a `seq` edits its source",
    EditWhileEnumerating: "alias: a `seq` edits what is being enumerated",
    StoredAlias: "alias: stored in a list or a tuple, and the original edited",
    SharedConstant: "alias: a constant as an initial value",

    ReadBesideSeq: "seq: read by rules before and after it",
    WriteBesideSeq: "seq: written by a rule beside it",
    SharedBesideSeq: "seq: shared updates in it and beside it",
    SeqInForall: "seq: within `forall`",
    ParallelSeqs: "seq: two in parallel",
    SeqUnderPar: "seq: nested under `par`",
    SeqUnderLet: "seq: nested under `let`",
    SeqUnderChoose: "seq: nested under `choose`",
    While: "seq: `while`",
    RecursiveRule: "seq: calls a recursive rule",
    RecursiveDerived: "seq: calls a recursive derived function",
    Excursion: "seq: a value leaves its type and comes back",
    LastingExcursion: "seq: a value leaves its type for good",
    RowsInSeq: "seq: new rows made and enumerated",
    DrawsAroundSeq: "seq: `choose` and `import` in it and beside it",

    LateOverflow: "trap: an overflow after a `seq` has written",
    LateClash: "trap: a clash after a `seq` has written",
    LateType: "trap: a type fault after a `seq` has written",
    LateInvariant: "trap: a broken invariant after a `seq` has written",
    LateLimit: "trap: a limit after a `seq` has written",
    IllTypedElement: "trap: an edit adds an element outside the type",
    ArrayInvariant: "invariant: over an array",
    CollectionInvariant: "invariant: over a collection",

    Untyped: "untyped: a whole machine",
    OtherKind: "untyped: a value of another kind",
    OtherKey: "untyped: a key outside the range",
    OtherElement: "untyped: an element outside the range",
    WidenedByRewrite: "untyped: widened by a rewrite",
    WidenedByRaise: "untyped: widened by a raised rule",
    WidenedByExecute: "untyped: widened by `execute`",
    WidenedByInstall: "untyped: widened by `install`",
    WidenedBySet: "untyped: widened by `set`",

    DenseKeys: "table: dense keys",
    ScatteredKeys: "table: scattered keys",
    NegativeKeys: "table: negative keys",
    ImportedKeys: "table: imported keys",
    RowsReset: "table: rows go back to the initial value",

    ChooseInRange: "choose: in a range",
    ChooseInSet: "choose: in a set",
    ChooseInRepeats: "choose: in a list or a multiset",
    ChooseInRows: "choose: among rows",
    ChooseWithGuard: "choose: with a guard",
    ChooseInForall: "choose: within `forall`",
}
