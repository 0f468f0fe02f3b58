//! The texts that trees were parsed from.

mod decode;
mod render;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};
use std::{fmt, iter};

use crate::{SourceId, Span, Tree};
pub use decode::{DecodeError, decode, read_source};

/// Named texts, in which spans can be located and shown. Clones share the texts.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    texts: BTreeMap<SourceId, Arc<Source>>,
    /// Where a later version of its file has what was written at a span.
    moved: Arc<HashMap<Span, Span>>,
}

#[derive(Debug)]
struct Source {
    name: String,
    text: String,
    first_line: u32,
    /// Found only when a place is asked for, which most runs never do.
    line_starts: OnceLock<Vec<usize>>,
}

/// A place in a file. It displays as `file:LINE:COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The character in that line, from 1.
    pub column: u32,
}

impl Sources {
    /// Adds the text of the file `name`.
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        self.add_embedded(name, text, 1)
    }

    /// Adds a text that starts at line `first_line`, counted from 1, of the file `name`.
    pub fn add_embedded(&mut self, name: &str, text: &str, first_line: u32) -> SourceId {
        let (id, name, text) = (SourceId::fresh(), name.to_owned(), text.to_owned());
        self.texts
            .insert(id, Arc::new(Source { name, text, first_line, line_starts: OnceLock::new() }));
        id
    }

    /// Forgets a text. Trees that were written in it are shown as printed source from now on.
    pub fn remove(&mut self, id: SourceId) {
        self.texts.remove(&id);
        Arc::make_mut(&mut self.moved).retain(|_, place| place.source != id);
    }

    /// From now on locates each part of `old` where the equal tree `new` has it.
    pub fn relocate(&mut self, old: &Tree, new: &Tree) {
        let moved = Arc::make_mut(&mut self.moved);
        let parts = iter::once((old, new)).chain(old.descendants().zip(new.descendants()));
        let spans = parts.map(|(old, new)| (old.span(), new.span()));
        moved.extend(spans.filter(|&(old, new)| old != Span::NONE && old != new));
    }

    /// The text that was added as `id`.
    pub fn text(&self, id: SourceId) -> Option<&str> {
        Some(&self.texts.get(&id)?.text)
    }

    /// The name of the file that was added as `id`.
    pub fn name(&self, id: SourceId) -> Option<&str> {
        Some(&self.texts.get(&id)?.name)
    }

    /// The names of all the texts.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.texts.values().map(|source| source.name.as_str())
    }

    /// Where `span` starts, if it is in one of these texts.
    pub fn locate(&self, span: Span) -> Option<Position> {
        let (source, span) = self.holding(span)?;
        Some(source.position(span.start as usize))
    }

    /// The text that has what was written at `span`, and its place there.
    fn holding(&self, span: Span) -> Option<(&Source, Span)> {
        let span = self.moved.get(&span).copied().unwrap_or(span);
        let source = self.texts.get(&span.source)?;
        source.text.get(span.start as usize..span.end as usize).map(|_| (&**source, span))
    }
}

impl Source {
    fn position(&self, offset: usize) -> Position {
        let (index, start) = self.line_of(offset);
        let column = self.text[start..offset].chars().count() as u32 + 1;
        let line = self.first_line.saturating_add(index as u32);
        Position { file: self.name.clone(), line, column }
    }

    /// The index and the start of the line that holds `offset`. A byte-order mark is in no line.
    fn line_of(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let first = self.text.len() - self.text.trim_start_matches('\u{feff}').len();
            iter::once(first).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let index = starts.partition_point(|&start| start <= offset).saturating_sub(1);
        (index, starts[index].min(offset))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
