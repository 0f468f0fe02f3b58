//! A checked program: what `raise` makes of a `pgm` tree, and what every engine starts from.

mod body;
mod builtin;
mod chunked;
mod kind;
mod names;
mod types;
mod visit;

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;
use rasm_syntax::{Enumeration, Symbol, Tree, Value};

pub use body::*;
pub use builtin::{Builtin, Family};
pub use chunked::Chunked;
pub use kind::Kind;
pub use names::Names;
pub use types::Type;
pub use visit::Part;

use crate::RuleBody;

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
    pub functions: Chunked<Arc<Function>>,
    /// The functions by name. Invariants and `init` are not here, since no term can name them.
    pub names: Arc<Names>,
    /// Each function as it was first declared. No rewrite changes what a body may know of another
    /// function, so these serve to check one.
    pub(crate) declared: Arc<Chunked<Arc<Function>>>,
    /// The parameters of all functions together.
    pub(crate) arities: u64,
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
    Rule(RuleBody),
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
        self.names.get(name).or_else(|| get_equivalent(self.names.iter(), name)).copied()
    }

    /// The functions that `other` does not share with this program.
    pub fn unshared<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (FunctionId, &'a Function)> {
        let is_own = |&(index, function): &(usize, &Arc<Function>)| {
            other.functions.get(index).is_none_or(|twin| !Arc::ptr_eq(function, twin))
        };
        let own = self.functions.apart_from(&other.functions).filter(is_own);
        own.map(|(index, function)| (FunctionId::new(index), &**function))
    }

    /// Every function with its identifier.
    pub fn iter(&self) -> impl Iterator<Item = (FunctionId, &Function)> {
        self.functions.iter().enumerate().map(|(index, f)| (FunctionId::new(index), &**f))
    }
}

impl Statics {
    /// What the name of an enum or of a variant stands for, however its accents are composed.
    pub fn enum_name(&self, name: &Symbol) -> Option<&(Value, Kind)> {
        self.enum_names.get(name).or_else(|| get_equivalent(&self.enum_names, name))
    }
}

/// The entry for a name with the same normal form as `name`. A machine that was resumed from a
/// snapshot has its names as they were saved.
fn get_equivalent<'a, T>(
    entries: impl IntoIterator<Item = (&'a Symbol, &'a T)>,
    name: &Symbol,
) -> Option<&'a T> {
    let is_accented = |name: &Symbol| name.as_str().is_some_and(|text| !text.is_ascii());
    let normal = is_accented(name).then(|| name.normalised())?;
    let equivalent =
        entries.into_iter().filter(|(own, _)| is_accented(own) && own.normalised() == normal);
    equivalent.min_by_key(|&(own, _)| own).map(|(_, entry)| entry)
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
            Role::Derived(body) | Role::Static(body) | Role::Invariant(body) => Some(body),
            Role::Rule(body) => Some(body.get()),
            _ => None,
        }
    }

    /// A body that has all that is new in this version of the function, and that costs nothing to
    /// ask for. It may be only a part of the whole.
    pub fn new_code(&self) -> Option<&Arc<Body>> {
        match &self.role {
            Role::Rule(body) => Some(body.checked_part()),
            _ => self.body(),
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
