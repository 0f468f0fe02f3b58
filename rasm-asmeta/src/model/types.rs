//! The domains of terms, as far as a translation needs them.

use super::signature::{DomainId, Signature};
use crate::syntax::ast::Collection;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// That of `undef`, and of the elements of an empty collection.
    Undef,
    Any,
    Boolean,
    Natural,
    Integer,
    Real,
    Char,
    String,
    Rule,
    Declared(DomainId),
    Product(Vec<Type>),
    Collection(Collection, Box<Type>),
    Map(Box<[Type; 2]>),
}

/// The most parts of a type. It keeps every recursion over types shallow and quick.
pub const LARGEST_TYPE: usize = 128;

/// The distance from which a value may not fit, and only a run can tell.
pub const DOUBTFUL: u32 = 1000;

impl Type {
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Natural | Self::Integer)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Undef | Self::Any)
    }

    pub fn collected(self, kind: Collection) -> Self {
        Self::Collection(kind, Box::new(self))
    }

    fn parts(&self) -> &[Type] {
        match self {
            Self::Product(parts) => parts,
            Self::Collection(_, element) => std::slice::from_ref(element),
            Self::Map(parts) => &**parts,
            _ => &[],
        }
    }

    /// Whether the two are built alike from parts, whatever those are.
    fn has_shape_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Product(a), Self::Product(b)) => a.len() == b.len(),
            (Self::Collection(a, _), Self::Collection(b, _)) => a == b,
            (Self::Map(_), Self::Map(_)) => true,
            _ => false,
        }
    }
}

impl Signature<'_> {
    /// The domain that `ty` is declared a subset of.
    pub fn parent(&self, ty: &Type) -> Option<&Type> {
        match ty {
            Type::Declared(domain) => self.domains[*domain].parent.as_ref(),
            Type::Natural => Some(&Type::Integer),
            _ => None,
        }
    }

    /// `ty`, or the domain that it is in the end a subset of.
    pub fn base<'t>(&'t self, ty: &'t Type) -> &'t Type {
        self.parent(ty).map_or(ty, |parent| self.base(parent))
    }

    pub fn size(&self, ty: &Type) -> usize {
        1 + ty.parts().iter().chain(self.parent(ty)).map(|part| self.size(part)).sum::<usize>()
    }

    /// How well a term of type `actual` fits where `wanted` is, if at all. Less is better.
    pub fn distance(&self, actual: &Type, wanted: &Type) -> Option<u32> {
        let mut ancestors = std::iter::successors(Some(actual), |ty| self.parent(ty));
        if let Some(steps) = ancestors.position(|ancestor| ancestor == wanted) {
            return Some(steps as u32);
        }
        match (self.base(actual), self.base(wanted)) {
            (Type::Undef, _) => Some(0),
            (_, Type::Any) => Some(DOUBTFUL / 2),
            (Type::Any, _) | (_, Type::Undef) => Some(2 * DOUBTFUL),
            (Type::Integer, Type::Real) | (Type::Char, Type::String) => Some(2 * DOUBTFUL),
            (a, b) if a.has_shape_of(b) => {
                let converts = |a, b| self.base(a).is_whole() && *self.base(b) == Type::Real;
                let pairs = a.parts().iter().zip(b.parts());
                pairs.map(|(a, b)| self.distance(a, b).filter(|_| !converts(a, b))).sum()
            }
            (a, b) if a == b => {
                let narrows = self.parent(wanted).is_some_and(|parent| parent == actual);
                Some(if narrows { DOUBTFUL } else { DOUBTFUL + 1 })
            }
            _ => None,
        }
    }

    /// The least type that holds the values of both.
    pub fn join(&self, a: &Type, b: &Type) -> Type {
        let join_parts = |a: &Type, b: &Type| -> Vec<Type> {
            a.parts().iter().zip(b.parts()).map(|(a, b)| self.join(a, b)).collect()
        };
        match (a, b) {
            (Type::Undef, other) | (other, Type::Undef) => other.clone(),
            _ if a == b => a.clone(),
            _ => match (self.base(a), self.base(b)) {
                (a, b) if a == b => a.clone(),
                (a, b) if !a.has_shape_of(b) => Type::Any,
                (a @ Type::Collection(kind, _), b) => join_parts(a, b).remove(0).collected(*kind),
                (a @ Type::Map(_), b) => join_parts(a, b).try_into().map_or(Type::Any, Type::Map),
                (a, b) => Type::Product(join_parts(a, b)),
            },
        }
    }

    /// Types as AsmetaL writes them, between commas.
    pub fn written<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> String {
        let one = |ty: &Type| {
            let constructor = match ty {
                Type::Declared(domain) => return self.domains[*domain].name.text.clone(),
                Type::Product(_) => "Prod",
                Type::Collection(Collection::Sequence, _) => "Seq",
                Type::Collection(Collection::Set, _) => "Powerset",
                Type::Collection(Collection::Bag, _) => "Bag",
                Type::Map(_) => "Map",
                basic => return format!("{basic:?}"),
            };
            format!("{constructor}({})", self.written(ty.parts()))
        };
        types.into_iter().map(one).collect::<Vec<_>>().join(", ")
    }
}
