//! Interned strings and symbols.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use rasm_syntax::Value;

/// Gives each of some strings, or of some symbols, a position of its own.
#[derive(Clone, Debug, Default)]
pub(super) struct Atoms {
    /// `undef` where the position is free.
    values: Vec<Value>,
    /// Each position in use, with half the hash of its text.
    by_text: HashTable<(u32, u32)>,
    hasher: RandomState,
    /// The highest comes first, so that the numbers in use stay dense.
    free: Vec<u32>,
    /// So many are named by the source, and never freed.
    fixed: usize,
    marks: Vec<bool>,
}

/// What an atom takes beside its text.
const ATOM_BYTES: u64 = 96;

fn text_of(atom: &Value) -> Cow<'_, str> {
    match atom {
        Value::String(text) => text.as_str().into(),
        Value::Symbol(symbol) => symbol.name(),
        _ => "".into(),
    }
}

/// The hash that the table uses, from the half that it keeps.
fn spread(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl Atoms {
    pub(super) fn with_fixed(fixed: impl Iterator<Item = Value>) -> Self {
        let mut atoms = Self::default();
        fixed.for_each(|atom| _ = atoms.add(atom));
        Self { fixed: atoms.values.len(), ..atoms }
    }

    #[inline]
    pub(super) fn fixed(&self) -> usize {
        self.fixed
    }

    /// The atom at a position, or `undef`.
    #[inline]
    pub(super) fn get(&self, position: usize) -> &Value {
        self.values.get(position).unwrap_or(&Value::Undef)
    }

    #[inline]
    pub(super) fn find(&self, text: &str) -> Option<usize> {
        let half = self.hasher.hash_one(text) as u32;
        let is_it = |&(position, own): &(u32, u32)| {
            own == half && text_of(&self.values[position as usize]) == text
        };
        self.by_text.find(spread(half), is_it).map(|&(position, _)| position as usize)
    }

    /// The position of an atom that has none yet, and the memory that it takes.
    pub(super) fn add(&mut self, atom: Value) -> (usize, u64) {
        let half = self.hasher.hash_one(&*text_of(&atom)) as u32;
        let bytes = bytes_of(&atom);
        let position = self.free.pop().unwrap_or_else(|| {
            self.values.push(Value::Undef);
            self.values.len() as u32 - 1
        });
        self.values[position as usize] = atom;
        self.by_text.insert_unique(spread(half), (position, half), |&(_, half)| spread(half));
        (position as usize, bytes)
    }

    pub(super) fn start_marking(&mut self) {
        self.marks.clear();
        self.marks.resize(self.fixed, true);
        self.marks.resize(self.values.len(), false);
    }

    #[inline]
    pub(super) fn mark(&mut self, position: usize) {
        self.marks.get_mut(position).into_iter().for_each(|mark| *mark = true);
    }

    /// Frees those without a mark, and gives the memory of the others that are not fixed.
    pub(super) fn sweep(&mut self) -> u64 {
        let Self { values, by_text, free, marks, fixed, .. } = self;
        by_text.retain(|&mut (position, _)| marks[position as usize]);
        values
            .iter_mut()
            .zip(&*marks)
            .filter(|(_, is_marked)| !**is_marked)
            .for_each(|(atom, _)| *atom = Value::Undef);
        values
            .truncate(values.iter().rposition(|atom| !atom.is_undef()).map_or(0, |last| last + 1));
        free.clear();
        free.extend(
            (0..values.len() as u32).rev().filter(|&position| values[position as usize].is_undef()),
        );
        values[*fixed..].iter().filter(|atom| !atom.is_undef()).map(bytes_of).sum()
    }

    /// The number of positions.
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }
}

fn bytes_of(atom: &Value) -> u64 {
    ATOM_BYTES + text_of(atom).len() as u64
}
