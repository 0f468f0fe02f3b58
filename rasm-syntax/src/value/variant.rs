//! Enums and their variants.

use std::sync::Arc;

use super::Symbol;

/// A declared `enum`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Enumeration {
    name: String,
    variants: Arc<[Variant]>,
}

impl Enumeration {
    /// The enum `name`, with these variants in ascending order.
    pub fn new(name: &Symbol, variants: impl IntoIterator<Item = Symbol>) -> Self {
        let variant = |(index, own)| Variant::new(name, index, &own);
        let variants = variants.into_iter().enumerate().map(variant).collect();
        Self { name: name.name().into_owned(), variants }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its variants, as declared.
    pub fn variants(&self) -> &[Variant] {
        &self.variants
    }

    /// Whether `variant` is one of its own.
    #[inline]
    pub fn contains(&self, variant: &Variant) -> bool {
        self.variants.get(variant.index()) == Some(variant)
    }
}

/// A variant of an `enum`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variant(Arc<Declared>);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Declared {
    of: String,
    index: usize,
    name: String,
}

impl Variant {
    /// The variant `name`, at `index` in the enum `of`.
    pub(crate) fn new(of: &Symbol, index: usize, name: &Symbol) -> Self {
        Self(Arc::new(Declared {
            of: of.name().into_owned(),
            index,
            name: name.name().into_owned(),
        }))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name of its enum.
    pub fn enum_name(&self) -> &str {
        &self.0.of
    }

    /// Its position in the declaration, from 0.
    #[inline]
    pub fn index(&self) -> usize {
        self.0.index
    }
}
