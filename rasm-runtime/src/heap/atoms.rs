//! Interned strings and symbols.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use compact_str::CompactString;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use rasm_syntax::{Extent, Value};

/// Gives each of some strings, or of some symbols, a position of its own.
#[derive(Clone, Debug, Default)]
pub(super) struct Atoms {
    /// `None` where the position is free.
    all: Vec<Option<Atom>>,
    /// The parts of the largest so far, as the limits count them.
    largest: u64,
    /// Each position in use, with half the hash of its text.
    by_text: HashTable<(u32, u32)>,
    hasher: RandomState,
    /// The highest comes first, so that the numbers in use stay dense.
    free: Vec<u32>,
    /// So many are named by the source, and never freed.
    fixed: usize,
    marks: Vec<bool>,
}

#[derive(Clone, Debug)]
struct Atom {
    text: CompactString,
    /// A string that only native code sees never gets one, and so needs no allocation if it is short.
    value: OnceLock<Value>,
}

/// What an atom takes beside its text.
const ATOM_BYTES: u64 = 128;

/// The hash that the table uses, from the half that it keeps.
fn widened(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl Atom {
    fn bytes(&self) -> u64 {
        ATOM_BYTES + 2 * self.text.len() as u64
    }
}

impl Atoms {
    pub(super) fn with_fixed(fixed: impl Iterator<Item = Value>) -> Self {
        let mut atoms = Self::default();
        fixed.for_each(|atom| _ = atoms.add(atom));
        Self { fixed: atoms.all.len(), ..atoms }
    }

    #[inline]
    pub(super) fn fixed(&self) -> usize {
        self.fixed
    }

    #[inline]
    fn atom(&self, position: usize) -> Option<&Atom> {
        self.all.get(position)?.as_ref()
    }

    /// The value at a position, or `undef`.
    #[inline]
    pub(super) fn get(&self, position: usize) -> &Value {
        self.atom(position)
            .map_or(&Value::Undef, |atom| atom.value.get_or_init(|| atom.text.as_str().into()))
    }

    #[inline]
    pub(super) fn text(&self, position: usize) -> Option<&str> {
        self.atom(position).map(|atom| atom.text.as_str())
    }

    #[inline]
    pub(super) fn largest(&self) -> u64 {
        self.largest
    }

    #[inline]
    pub(super) fn find(&self, text: &str) -> Option<usize> {
        let half = self.hasher.hash_one(text) as u32;
        let is_it = |&(position, own): &(u32, u32)| {
            own == half && self.text(position as usize) == Some(text)
        };
        self.by_text.find(widened(half), is_it).map(|&(position, _)| position as usize)
    }

    /// The position of a string or a symbol that has none yet, and the memory that it takes.
    pub(super) fn add(&mut self, value: Value) -> (usize, u64) {
        let text = match &value {
            Value::String(text) => text.as_str().into(),
            Value::Symbol(symbol) => symbol.name().into(),
            _ => CompactString::default(),
        };
        self.insert(value.extent(), Atom { text, value: value.into() })
    }

    /// The same for the string with this text.
    pub(super) fn add_text(&mut self, text: &str) -> (usize, u64) {
        self.insert(Extent::of_text(text.len()), Atom { text: text.into(), value: OnceLock::new() })
    }

    fn insert(&mut self, extent: Extent, atom: Atom) -> (usize, u64) {
        let half = self.hasher.hash_one(atom.text.as_str()) as u32;
        let bytes = atom.bytes();
        let position = self.free.pop().unwrap_or_else(|| {
            self.all.push(None);
            self.all.len() as u32 - 1
        });
        self.all[position as usize] = Some(atom);
        self.largest = self.largest.max(extent.size);
        self.by_text.insert_unique(widened(half), (position, half), |&(_, half)| widened(half));
        (position as usize, bytes)
    }

    pub(super) fn start_marking(&mut self) {
        self.marks.clear();
        self.marks.resize(self.fixed, true);
        self.marks.resize(self.all.len(), false);
    }

    #[inline]
    pub(super) fn mark(&mut self, position: usize) {
        self.marks.get_mut(position).into_iter().for_each(|mark| *mark = true);
    }

    /// Frees those without a mark, and gives the memory of the others that are not fixed.
    pub(super) fn sweep(&mut self) -> u64 {
        let Self { all, by_text, free, marks, fixed, .. } = self;
        by_text.retain(|&mut (position, _)| marks[position as usize]);
        all.iter_mut()
            .zip(&*marks)
            .filter(|(_, is_marked)| !**is_marked)
            .for_each(|(atom, _)| *atom = None);
        all.truncate(all.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        free.clear();
        free.extend(
            (0..all.len() as u32).rev().filter(|&position| all[position as usize].is_none()),
        );
        all[*fixed..].iter().flatten().map(Atom::bytes).sum()
    }

    /// The number of positions.
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }
}
