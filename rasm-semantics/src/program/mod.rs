//! A checked program: what `raise` makes of a `pgm` tree, and what every engine starts from.

mod body;
mod builtin;
mod kind;
mod types;
mod visit;

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;
use rasm_syntax::{Enumeration, Symbol, Tree, Value};

pub use body::*;
pub use builtin::{Builtin, Family};
pub use kind::Kind;
pub use types::Type;
pub use visit::Part;

/// Defines a typed index.
#[macro_export]
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The identifier at this position.
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its position.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A function of a [`Program`]. It stays the same through every rewrite of a machine.
    FunctionId
}

impl FunctionId {
    /// The location `pgm`.
    pub const PGM: Self = Self(0);
    /// The rule `main`.
    pub const MAIN: Self = Self(1);
}

/// A machine's program, with its names resolved and its kinds checked.
#[derive(Clone, Debug)]
pub struct Program {
    /// The tree that this was raised from.
    pub pgm: Tree,
    /// What no rewrite can touch.
    pub statics: Arc<Statics>,
    /// All that has a name and may have a body: `pgm`, `main`, the rest of the source in its order,
    /// then what rewrites added. A rewrite shares the functions that it leaves alone. A derived
    /// function that a constant calls is here a second time, as a nameless [`Role::Static`].
    pub functions: Vec<Arc<Function>>,
    /// The functions by name. Invariants and `init` are not here, since no term can name them.
    pub names: Arc<HashMap<Symbol, FunctionId>>,
}

/// The part of a machine outside `pgm`.
#[derive(Debug)]
pub struct Statics {
    /// The name after `machine`.
    pub name: Option<Symbol>,
    /// Every declaration of the first program, in one tree. Equal trees are the same machine.
    pub source: Tree,
    /// The enums, ascending by name.
    pub enums: Vec<Enumeration>,
    /// What the name of each enum and of each variant stands for in a term.
    pub enum_names: HashMap<Symbol, (Value, Kind)>,
    /// The invariants, as declared.
    pub invariants: Vec<FunctionId>,
    /// The rule `init`.
    pub init: Option<FunctionId>,
    /// The numbers of the reserve symbols that the source names, ascending.
    pub named_reserve: Vec<u64>,
}

/// A declaration.
#[derive(Debug)]
pub struct Function {
    /// Its name.
    pub name: Symbol,
    /// The types of its parameters.
    pub parameters: Vec<Type>,
    /// The type of its values. For state without an initialiser, it admits `undef`.
    pub result: Type,
    /// What it is.
    pub role: Role,
    /// The tree that declares it.
    pub declaration: Tree,
}

/// What a [`Function`] is. The first variables of each body are the parameters.
#[derive(Debug)]
pub enum Role {
    /// State that rules update.
    Controlled(Initial),
    /// State that the host sets.
    Monitored(Initial),
    /// A term that may read state.
    Derived(Arc<Body>),
    /// A named rule, `main` or `init`.
    Rule(Arc<Body>),
    /// A nullary `const`, already evaluated.
    Constant(Value),
    /// A `const` with parameters, or one that depends on an `extern`.
    Static(Arc<Body>),
    /// A function of the host.
    Extern,
    /// A term that must be `true` in every state.
    Invariant(Arc<Body>),
}

/// What the locations of a state function start as.
#[derive(Clone, Debug)]
pub enum Initial {
    /// One value, of the function's type, for all locations.
    Uniform(Value),
    /// A term to evaluate when the function comes to exist: once, if it names no parameter
    /// but depends on an `extern`, or faults.
    Computed {
        /// The initialiser.
        body: Arc<Body>,
        /// Whether it names a parameter. Then every domain is finite.
        per_location: bool,
    },
}

impl Program {
    /// The function called `name`.
    pub fn find(&self, name: &Symbol) -> Option<FunctionId> {
        self.names.get(name).copied()
    }

    /// The function that a host or a user calls `name`, however its accents are composed.
    pub fn find_spelled(&self, name: &str) -> Option<FunctionId> {
        self.find_equivalent(&Symbol::new(name))
    }

    /// The same, for a symbol.
    pub fn find_equivalent(&self, name: &Symbol) -> Option<FunctionId> {
        get_equivalent(&self.names, name).copied()
    }

    /// Every function with its identifier.
    pub fn iter(&self) -> impl Iterator<Item = (FunctionId, &Function)> {
        self.functions.iter().enumerate().map(|(index, f)| (FunctionId::new(index), &**f))
    }
}

impl Statics {
    /// What the name of an enum or of a variant stands for, however its accents are composed.
    pub fn enum_name(&self, name: &Symbol) -> Option<&(Value, Kind)> {
        get_equivalent(&self.enum_names, name)
    }
}

/// The entry for `name`, or else for a name with the same normal form. A machine that was resumed
/// from a snapshot has its names as they were saved.
fn get_equivalent<'a, T>(names: &'a HashMap<Symbol, T>, name: &Symbol) -> Option<&'a T> {
    let is_accented = |name: &&Symbol| name.as_str().is_some_and(|text| !text.is_ascii());
    names.get(name).or_else(|| {
        let normal = Some(name).filter(is_accented)?.normalised();
        names.get(names.keys().filter(is_accented).filter(|own| own.normalised() == normal).min()?)
    })
}

impl Index<FunctionId> for Program {
    type Output = Function;

    #[inline]
    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }
}

impl Function {
    /// The term or rule that defines it.
    #[inline]
    pub fn body(&self) -> Option<&Arc<Body>> {
        match &self.role {
            Role::Derived(body) | Role::Rule(body) | Role::Static(body) | Role::Invariant(body) => {
                Some(body)
            }
            _ => None,
        }
    }

    /// What its locations start as, if it is state.
    #[inline]
    pub fn initial(&self) -> Option<&Initial> {
        match &self.role {
            Role::Controlled(initial) | Role::Monitored(initial) => Some(initial),
            _ => None,
        }
    }
}
