//! What native code asks of the runtime.

/// Calls a macro with the list of helpers, so that the runtime defines exactly these.
///
/// In the descriptions, a *value* is two arguments, a tag and a payload. The payload of a boxed
/// value is a *handle*: its position among the values that the step holds. A *site* is two
/// arguments, a function and the number of a term or a rule in its body.
#[macro_export]
macro_rules! with_helpers {
    ($then:ident) => {
        $then! {
            /// Counts the work done so far, and notices an interrupt.
            Refuel = refuel,
            /// Stops, since there is too little stack for another call.
            OutOfStack = out_of_stack,
            /// `(held, value)`: lets go of all but so many handles, and gives the value again.
            Release = release,
            /// `(site)`: the value of a literal.
            Literal = literal,
            /// `(function)`: the value of a constant.
            Constant = constant,
            /// `(function, cell)`: the boxed value of a cell.
            Cell = cell,
            /// `(function, position)`: the boxed value that a key refers to.
            KeyValue = key_value,
            /// `(function, handle)`: gives, as payload, what a key has for this value, or -1.
            KeyPosition = key_position,
            /// `(function)`: gives, as payload, the number of rows, row 0 included.
            RowCount = row_count,
            /// `(function, words, sorted, part…)`: holds the rows that have this part at these words
            /// of their keys, until the next release. Gives the position of the first, and that after
            /// the last.
            Matches = matches,
            /// `(position)`: gives, as payload, a row that is held.
            Row = row,
            /// `(function, mark, key…)`: marks a row that the function is to get. Gives its earlier
            /// mark or 0, and its position among those.
            NewRow = new_row,
            /// `(function, position)`: the tag and the payload that such a row has so far.
            NewValue = new_value,
            /// `(function, position, tag, payload)`: sets them.
            SetNew = set_new,
            /// `(builtin, value…)`: the result of a background function.
            Apply = apply,
            /// `(function, value…)`: the result of an `extern`.
            Extern = call_extern,
            /// `(function, position, value)`: whether the value is of a parameter's type or, for the
            /// position -1, of the result's.
            Admits = admits,
            /// `(collection, value…)`: a tuple, list, set or multiset.
            Collect = collect,
            /// `(collection)`: starts to gather the elements of a comprehension.
            Open = open,
            /// `(value)`: adds to the innermost of those.
            Gather = gather,
            /// Ends it. In place of a tuple it gives the one element, or else `undef`.
            Close = close,
            /// `(distinct, value)`: gives the number of a collection's elements, and a handle to them.
            Elements = elements,
            /// `(handle, position)`: one of those elements, or a component of a tuple.
            Element = element,
            /// `(value)`: gives, as payload, the number of a tuple's components, or else -1.
            Components = components,
            /// `(site, value…)`: the tree of a `drop`, with these values for its splices.
            Drop = drop_tree,
            /// `(site, value, value…)`: `raise` of a term, with the values of the variables in scope.
            RaiseTerm = raise_term,
            /// `(site, value, value…)`: `raise` of a rule, likewise.
            RaiseRule = raise_rule,
            /// `(site, (variable, value)…)`: interprets one term.
            Term = term,
            /// `(site, (variable, value)…)`: interprets one rule, into the update multiset.
            Rule = rule,
            /// `(site, value…)`: adds an update to the multiset, given its target and its operands.
            Update = update,
            /// A fresh symbol.
            Import = import,
            /// `(count)`: gives, as payload, a random number below the count.
            Draw = draw,
            /// `(function, routine, patience, from, to, argument…)`: runs an exported routine for the first
            /// part of a range, on several threads if that pays. Gives the number of words that it
            /// recorded, and the index that it came to.
            Spread = spread,
            /// `(word…)`: records an update on behalf of [`Helper::Spread`].
            Record = record,
            /// `(position)`: gives, as payload, a recorded word.
            Recorded = recorded,
        }
    };
}

macro_rules! helpers {
    ($($(#[$doc:meta])* $variant:ident = $name:ident,)*) => {
        /// A function of the runtime. Each takes integers, and gives a tag and a payload or stops.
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
        }
    };
}

with_helpers!(helpers);

impl Helper {
    /// Whether the step may hold more afterwards, so that a loop must let go of it.
    pub fn holds(self) -> bool {
        use Helper::*;
        matches!(self, Literal | Constant | Cell | KeyValue | Matches | Apply | Extern | Collect)
            || matches!(self, Close | Elements | Element | Drop | RaiseTerm | Term)
    }
}
