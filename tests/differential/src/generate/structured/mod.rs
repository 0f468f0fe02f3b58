//! Writes machines about structured data: text, tuples, collections and sparse functions.
//!
//! A machine is made of one or more *scenarios*. Each updates only the state that it declares, so
//! updates do not clash by accident, but reads that of all before it. Terms are made for a wanted
//! [`Shape`], are never `undef` unless it is optional, and vary with `clock`, which counts the
//! steps. So a machine can run for hundreds of steps, and faults where a trap was set for it.

mod alias;
mod choice;
mod declare;
mod digest;
mod edit;
mod fault;
mod form;
mod rule;
mod scenario;
mod sequence;
mod shape;
mod table;
mod term;
mod widen;

use std::collections::BTreeSet;

use fastrand::Rng;

pub use self::form::Form;
use self::shape::Shape;

/// Compiling takes most of a trial's time, so all but one machine in ten has at most so many bytes.
const SMALL: usize = 3000;

/// A generated machine, with what its host may do to it.
pub(crate) struct Structured {
    pub(crate) source: String,
    pub(crate) forms: BTreeSet<Form>,
    pub(crate) actions: Vec<Action>,
}

/// Something for the host to do between steps.
#[derive(Debug)]
pub(crate) enum Action {
    /// Executes a rule.
    Execute(String),
    /// Installs a declaration.
    Install(String),
    /// Sets a monitored function to the value of a term.
    Set { function: String, term: String },
}

/// The machine numbered `seed`.
pub(crate) fn machine(seed: u64) -> Structured {
    let mut random = Rng::with_seed(seed);
    let may_be_large = random.u8(..10) == 0;
    loop {
        let machine = Writer::new(random.fork()).machine();
        if may_be_large || machine.source.len() <= SMALL {
            return machine;
        }
    }
}

struct Writer {
    random: Rng,
    /// No declaration has a type.
    is_untyped: bool,
    /// How often a declaration says `Any` where the generator knows more.
    vagueness: f64,
    /// How often a place that suits a trap gets one.
    risk: f64,
    /// About how many elements a collection grows to.
    capacity: usize,
    /// The state that any term may read.
    state: Vec<State>,
    declarations: Vec<String>,
    forms: BTreeSet<Form>,
    actions: Vec<Action>,
    names: usize,
    scope: Scope,
}

/// What holds at the place that is being written.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Term>,
    /// It may read no state.
    is_static: bool,
    /// It runs several times in parallel.
    is_in_forall: bool,
}

/// A term, a variable or a location, with the shape of its values.
#[derive(Clone)]
struct Term {
    text: String,
    shape: Shape,
}

/// A controlled function, or one location of it, which has no keys left.
#[derive(Clone)]
struct State {
    name: String,
    keys: Vec<Shape>,
    value: Shape,
    initial: String,
}

impl Writer {
    fn new(mut random: Rng) -> Self {
        Self {
            is_untyped: random.u8(..4) == 0,
            vagueness: [0.0, 0.0, 0.0, 0.15, 0.4][random.usize(..5)],
            risk: [0.0, 0.0, 0.2, 0.6][random.usize(..4)],
            capacity: [4, 9, 20, 40, 70, 130, 200][random.usize(..7)],
            random,
            state: Vec::new(),
            declarations: Vec::new(),
            forms: BTreeSet::new(),
            actions: Vec::new(),
            names: 0,
            scope: Scope::default(),
        }
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.random.f64() < probability
    }

    fn below(&mut self, count: usize) -> usize {
        self.random.usize(..count)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Records that the machine has `form`.
    fn note(&mut self, form: Form) {
        self.forms.insert(form);
    }

    /// Gives back `text`, which is an instance of `form`.
    fn noted(&mut self, form: Form, text: String) -> String {
        self.note(form);
        text
    }

    /// Undoes whatever `write` does to the scope.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let written = write(self);
        self.scope = outer;
        written
    }

    /// Adds a variable to the scope.
    fn bind(&mut self, shape: &Shape) -> Term {
        let variable = Term::new(self.fresh("x"), shape);
        self.scope.variables.push(variable.clone());
        variable
    }

    /// Writes something in the scope of a new variable.
    fn with_variable<T>(&mut self, shape: &Shape, write: impl FnOnce(&mut Self, &Term) -> T) -> T {
        self.scoped(|this| {
            let variable = this.bind(shape);
            write(this, &variable)
        })
    }
}

impl State {
    /// The one location `location`. Only a function with keys is asked for its initial value.
    fn at(location: &Term) -> Self {
        let Term { text: name, shape: value } = location.clone();
        Self { name, keys: Vec::new(), value, initial: String::new() }
    }
}

impl Term {
    fn new(text: impl Into<String>, shape: &Shape) -> Self {
        Self { text: text.into(), shape: shape.clone() }
    }

    /// A part of a tuple. The parentheses keep Rust from reading `t.0.1` as a float.
    fn field(&self, position: usize, shape: &Shape) -> Self {
        Self::new(format!("({self}.{position})"), shape)
    }
}

impl std::fmt::Display for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

/// `rules`, in parallel.
fn par(rules: &[String]) -> String {
    format!("par {} endpar", rules.join(";\n    "))
}

/// `rules`, one after the other.
fn seq(rules: &[String]) -> String {
    format!("seq {} endseq", rules.join(";\n    "))
}
