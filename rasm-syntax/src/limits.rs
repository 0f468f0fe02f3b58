//! The bounds that keep a machine from exhausting its host.

macro_rules! limits {
    ($($(#[$doc:meta])* $variant:ident, $field:ident = $default:expr, $unit:literal;)*) => {
        /// The bounds on a machine. Past one, it is refused or its step ends in a `limit` fault.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct Limits {
            $($(#[$doc])* pub $field: u64,)*
        }

        impl Default for Limits {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        /// One of the [`Limits`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Limit {
            $($(#[$doc])* $variant,)*
        }

        impl Limit {
            /// Every limit.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name of its field in [`Limits`].
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($field),)* }
            }

            /// What it counts, in the plural.
            #[doc(hidden)]
            pub fn unit(self) -> &'static str {
                match self { $(Self::$variant => $unit,)* }
            }
        }

        impl Limits {
            /// The value of one limit.
            pub fn get(&self, limit: Limit) -> u64 {
                match limit { $(Limit::$variant => self.$field,)* }
            }

            /// Sets one limit.
            pub fn set(&mut self, limit: Limit, value: u64) {
                match limit { $(Limit::$variant => self.$field = value,)* }
            }
        }
    };
}

limits! {
    /// Bytes of source text, over all files.
    SourceSize, source_size = 64 << 20, "bytes of source";
    /// How deeply terms and rules nest. Each operator of a chain, and each `elseif`, is a level.
    Nesting, nesting = 20_000, "levels of nesting";
    /// How deeply a value nests.
    ValueDepth, value_depth = 100_000, "levels in a value";
    /// The parts of one value, with shared parts counted each time, and eight bytes of a string as one.
    ValueSize, value_size = 1 << 24, "parts in a value";
    /// The nodes of `pgm`, with shared subtrees counted each time.
    PgmSize, pgm_size = 1 << 22, "nodes in `pgm`";
    /// The locations of one function that is stored as an array.
    DenseSize, dense_size = 1 << 28, "locations of a dense function";
    /// Bytes of state, and of the updates, values and calls of a step, as estimated.
    Memory, memory = 2560 << 20, "bytes of memory";
    /// How deeply calls and `raise` nest.
    CallDepth, call_depth = 200_000, "nested calls";
    /// The rounds of one `while`.
    WhileRounds, while_rounds = 10_000_000, "rounds of a `while`";
    /// The work of one step: bindings tried, calls, rounds, and elements built or visited.
    Work, work = 250_000_000, "units of work in a step";
}

impl Limits {
    /// Says that `limit` was passed, and how to raise it.
    #[doc(hidden)]
    pub fn exceeded(&self, limit: Limit) -> String {
        let (name, value, unit) = (limit.name(), self.get(limit), limit.unit());
        let flag = name.replace('_', "-");
        format!("more than {value} {unit}; raise `Limits::{name}`, or pass `--max-{flag}`")
    }
}
