//! Writes valid machines at random.
//!
//! Terms are made for a wanted type, and integers carry an interval, so a machine keeps within its
//! types and its updates keep apart. It departs from that only where it takes a *risk*, at a rate
//! of its own. Each machine uses a random few of the language's features, since a small machine
//! that has them all reaches no fast path.
//!
//! These machines are mostly about numbers. Those about other data come from [`mod@structured`].

mod binding;
mod declare;
mod integer;
mod linear;
mod read;
mod rewrite;
mod rule;
pub(crate) mod structured;
mod sweep;
mod term;
mod types;
mod update;

use fastrand::Rng;

use self::types::{Span, Type};

/// Compiling takes most of a trial's time, so all but one machine in twelve has at most so many bytes.
const SMALL: usize = 950;

/// One machine in so many is about vectors and matrices.
const LINEAR: u64 = 24;

/// The number of the first structured machine. The two families take turns by the million, so a run
/// can keep to one.
pub const FIRST_STRUCTURED: u64 = 1_000_000;

/// Whether the machine numbered `seed` is a structured one.
pub(crate) fn is_structured(seed: u64) -> bool {
    seed / FIRST_STRUCTURED % 2 == 1
}

/// The machine numbered `seed`, if that is a structured one.
pub(crate) fn structured(seed: u64) -> Option<structured::Structured> {
    is_structured(seed).then(|| structured::machine(seed))
}

/// The source of the machine numbered `seed`.
pub(crate) fn machine(seed: u64) -> String {
    if let Some(machine) = structured(seed) {
        return machine.source;
    }
    let mut random = Rng::with_seed(seed);
    if seed % LINEAR == LINEAR - 1 {
        return linear::machine(random);
    }
    let may_be_large = random.u8(..12) == 0;
    loop {
        let generator = Generator::new(random.fork());
        // The rules that rewrite are long, and would otherwise be crowded out.
        let most = if generator.features.rewrites { SMALL + SMALL / 3 } else { SMALL };
        let source = generator.machine();
        if may_be_large || source.len() <= most {
            return source;
        }
    }
}

struct Generator {
    random: Rng,
    features: Features,
    /// The domains that the machine's arrays share: a short one, then a long one.
    axes: [Span; 2],
    functions: Vec<Function>,
    declarations: Vec<String>,
    /// Rules that rewrite the program, each to be run in some steps.
    rewrites: Vec<String>,
    names: usize,
    scope: Scope,
}

struct Features {
    theme: Theme,
    /// How often a construct is left free to fault.
    risk: f64,
    /// How often a declaration says less than the generator knows.
    vagueness: f64,
    floats: bool,
    boxes: bool,
    undef: bool,
    edge_values: bool,
    sequences: bool,
    raises: bool,
    rewrites: bool,
    externs: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Theme {
    Scalars,
    Arrays,
    Graphs,
    Mixed,
}

/// What holds at the place that is being written.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    /// How many of the functions may be named.
    visible: usize,
    /// How often the place is evaluated in a step, roughly.
    repeats: i128,
    /// It may read no state, and must not fault.
    is_static: bool,
    /// `undef` does no harm.
    is_lenient: bool,
    /// It is within a `drop`, so a literal may be a splice.
    is_quoted: bool,
    /// It may name a function that a rewrite adds, so no part of it can be declared now.
    is_ahead: bool,
    /// It should keep to the operations that vectors have.
    is_lanewise: bool,
}

#[derive(Clone)]
struct Variable {
    name: String,
    of: Type,
}

/// A function, with the types that the generator keeps to. Its declaration may be vaguer.
#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Type>,
    result: Type,
    role: Role,
    /// The value of all but a few locations, if it is state with an infinite domain.
    background: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Controlled,
    Monitored,
    Derived,
    Constant,
}

impl Generator {
    fn new(mut random: Rng) -> Self {
        use Theme::*;
        let features = Features {
            theme: [Scalars, Arrays, Arrays, Arrays, Graphs, Graphs, Mixed, Mixed]
                [random.usize(..8)],
            risk: [0.0, 0.0, 0.01, 0.03, 0.08][random.usize(..5)],
            vagueness: [0.0, 0.0, 0.0, 0.2, 0.5, 1.0][random.usize(..6)],
            floats: random.f64() < 0.3,
            boxes: random.f64() < 0.25,
            undef: random.f64() < 0.3,
            edge_values: random.f64() < 0.3,
            sequences: random.f64() < 0.3,
            raises: random.f64() < 0.16,
            rewrites: random.f64() < 0.3,
            externs: random.f64() < 0.08,
        };
        Self {
            random,
            features,
            axes: [Span::SMALL; 2],
            functions: Vec::new(),
            declarations: Vec::new(),
            rewrites: Vec::new(),
            names: 0,
            scope: Scope { visible: usize::MAX, repeats: 1, ..Scope::default() },
        }
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.f64() < probability
    }

    /// Whether to leave a construct free to fault.
    fn risks(&mut self) -> bool {
        !self.scope.is_static && self.chance(self.features.risk)
    }

    /// Whether to leave a term free to be `undef`.
    fn allows_undef(&mut self) -> bool {
        self.scope.is_lenient && self.features.undef && self.chance(0.4) || self.risks()
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.usize(..count)
    }

    fn within(&mut self, span: Span) -> i128 {
        self.random.i128(span.low..=span.high)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn pick_any<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Adds a variable to the scope.
    fn bind(&mut self, of: Type) -> Variable {
        let variable = Variable { name: self.fresh("x"), of };
        self.scope.variables.push(variable.clone());
        variable
    }

    /// Undoes whatever `write` does to the scope.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let written = write(self);
        self.scope = outer;
        written
    }

    fn with_lenience<T>(&mut self, is_lenient: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.scope.is_lenient = is_lenient;
            write(this)
        })
    }

    /// A condition that holds in one step of `period`, and never in the initial state.
    fn now_and_then(&mut self, period: usize) -> String {
        format!("({} mod {period} = {})", self.phase(), 1 + self.below(period - 1))
    }

    /// A natural number that grows as the machine runs, or as its host goes on after a fault.
    fn phase(&mut self) -> &'static str {
        let has_clock = self.functions.iter().any(|function| function.name == "clock");
        if has_clock && self.chance(0.7) { "(tick + clock)" } else { "tick" }
    }
}

/// `name(a, b)`, or `name` alone.
fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
