//! The workloads of the benchmarks.
//!
//! | command | what it gives |
//! |---|---|
//! | `cargo bench --bench steps` | each workload on each engine, beside plain Rust |
//! | `cargo bench --bench steps --features peers` | the same, with tuned Rust, LuaJIT, Rhai and ascent |
//! | `cargo bench --bench steps -- '^(heap\|life)/'` | the same, for some workloads |
//! | `cargo run --release --example bench-report` | the last such run, as tables and a chart |
//! | `cargo bench --bench steps -- --ratios` | in half a minute, the macro and the JIT over plain Rust on the everyday workloads |
//! | `cargo bench --bench steps -- --ratios heap life` | the same, for any workloads that are named |
//! | `cargo bench --bench costs` | the cost of rewrites, pauses and size |
//! | `cargo bench --bench costs -- build` | the build time of a large machine |
//!
//! To add a workload, write its machine here and its yardstick in `steps/plain`, and give it a row
//! in [`with_workloads!`].

mod summary;

pub use summary::Summary;

/// Workloads that ask the same question, and so have the same contenders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suite {
    /// Numbers in scalars, arrays and tables.
    Numeric,
    /// A program that changes all the time.
    Rewriting,
    /// The gain from a second thread.
    Threads,
    /// Symbols, strings, tuples, collections, `seq`, `while` and `choose`, in machines that were
    /// written without regard to what the compiler does well.
    Everyday,
}

impl Suite {
    /// Its workloads, in the order of the table.
    pub fn workloads(self) -> impl Iterator<Item = Workload> {
        ALL.iter().copied().filter(move |workload| workload.suite == self)
    }
}

/// A machine whose first comments give a number of steps, and its `checksum` after them.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// The name of its file, without `.rasm`.
    pub name: &'static str,
    /// The workloads that it is run and reported with.
    pub suite: Suite,
    /// The text of its file.
    pub source: &'static str,
}

impl Workload {
    /// The number of steps in one run.
    pub fn steps(&self) -> u64 {
        self.after("// steps: ").parse().expect("the steps are a number")
    }

    /// The value of `checksum` after one run.
    pub fn checksum(&self) -> i64 {
        self.after("// eval: checksum => ").parse().expect("the checksum is a number")
    }

    /// The constant `N`.
    pub fn size(&self) -> u64 {
        self.after("const N = ").parse().expect("`N` is a number")
    }

    /// The source, with another value for `N`.
    pub fn resized(&self, size: u64) -> String {
        self.source.replace(&format!("const N = {}", self.size()), &format!("const N = {size}"))
    }

    fn after(&self, start: &str) -> &'static str {
        let rest = self.source.lines().find_map(|line| line.strip_prefix(start));
        rest.unwrap_or_else(|| panic!("no line of `{}` starts with `{start}`", self.name))
    }
}

/// The name of a workload's file, without its folder and `.rasm`.
const fn stem(path: &str) -> &str {
    let mut start = path.len();
    while path.as_bytes()[start - 1] != b'/' {
        start -= 1;
    }
    let file = path.split_at(start).1;
    file.split_at(file.len() - ".rasm".len()).0
}

/// Calls a macro with the table of all workloads, by [`Suite`].
///
/// A row has the constant for the workload, the name of its machine, and its file. The yardstick in
/// `steps/plain` has the name of the machine. The benchmarks, the report and the test all follow
/// this table, which is a macro since `rasm!` needs each path as a literal.
#[macro_export]
macro_rules! with_workloads {
    ($callback:ident) => {
        $callback! {
            Numeric {
                CONTROLLER: Controller = "workloads/controller.rasm",
                LIFE: Life = "workloads/life.rasm",
                HEAT: Heat = "workloads/heat.rasm",
                HISTOGRAM: Histogram = "workloads/histogram.rasm",
                PATHS: Paths = "workloads/paths.rasm",
                CLOSURE: Closure = "workloads/closure.rasm",
            }
            Rewriting {
                CHURN: Churn = "workloads/churn.rasm",
                DRIFT: Drift = "workloads/drift.rasm",
            }
            Threads {
                FORCES: Forces = "workloads/forces.rasm",
                RING: Ring = "workloads/ring.rasm",
            }
            Everyday {
                ACCESS: Access = "workloads/everyday/access.rasm",
                ADAPTIVE: Adaptive = "workloads/everyday/adaptive.rasm",
                ALLOCATOR: Allocator = "workloads/everyday/allocator.rasm",
                ASSEMBLY: Assembly = "workloads/everyday/assembly.rasm",
                BALLOTS: Ballots = "workloads/everyday/ballots.rasm",
                BANK: Bank = "workloads/everyday/bank.rasm",
                BIGRAMS: Bigrams = "workloads/everyday/bigrams.rasm",
                BISECTION: Bisection = "workloads/everyday/bisection.rasm",
                COLOURING: Colouring = "workloads/everyday/colouring.rasm",
                COMMIT: Commit = "workloads/everyday/commit.rasm",
                DEPTH_FIRST: DepthFirst = "workloads/everyday/depth_first.rasm",
                DIJKSTRA: Dijkstra = "workloads/everyday/dijkstra.rasm",
                ELECTION: Election = "workloads/everyday/election.rasm",
                ESCAPE: Escape = "workloads/everyday/escape.rasm",
                EVENTS: Events = "workloads/everyday/events.rasm",
                EVOLVE: Evolve = "workloads/everyday/evolve.rasm",
                GOSSIP: Gossip = "workloads/everyday/gossip.rasm",
                HEAP: Heap = "workloads/everyday/heap.rasm",
                KNAPSACK: Knapsack = "workloads/everyday/knapsack.rasm",
                LEXER: Lexer = "workloads/everyday/lexer.rasm",
                LIMITER: Limiter = "workloads/everyday/limiter.rasm",
                LIVENESS: Liveness = "workloads/everyday/liveness.rasm",
                MOVE_TO_FRONT: MoveToFront = "workloads/everyday/move_to_front.rasm",
                ORDERS: Orders = "workloads/everyday/orders.rasm",
                PARTICLES: Particles = "workloads/everyday/particles.rasm",
                PHILOSOPHERS: Philosophers = "workloads/everyday/philosophers.rasm",
                PIPELINES: Pipelines = "workloads/everyday/pipelines.rasm",
                PRODUCT: Product = "workloads/everyday/product.rasm",
                QUEUES: Queues = "workloads/everyday/queues.rasm",
                QUICKSORT: Quicksort = "workloads/everyday/quicksort.rasm",
                REACTIONS: Reactions = "workloads/everyday/reactions.rasm",
                SEARCH_TREE: SearchTree = "workloads/everyday/search_tree.rasm",
                SORTING: Sorting = "workloads/everyday/sorting.rasm",
                STATECHART: Statechart = "workloads/everyday/statechart.rasm",
                SWAPS: Swaps = "workloads/everyday/swaps.rasm",
                UNION_FIND: UnionFind = "workloads/everyday/union_find.rasm",
                WILDFIRE: Wildfire = "workloads/everyday/wildfire.rasm",
            }
        }
    };
}

macro_rules! constants {
    ($($suite:ident { $($constant:ident: $machine:ident = $path:tt,)* })*) => {
        $($(
            #[doc = concat!("`", $path, "`.")]
            pub const $constant: Workload = Workload {
                name: stem($path),
                suite: Suite::$suite,
                source: include_str!(concat!("../", $path)),
            };
        )*)*

        /// Every workload, in the order of the table.
        pub const ALL: &[Workload] = &[$($($constant,)*)*];
    };
}

with_workloads!(constants);
