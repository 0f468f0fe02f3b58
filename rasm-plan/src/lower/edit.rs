//! Collections that differ from another by a few edits.
//!
//! `append(l, x)` builds nothing: it is `l` with an edit. If that value is assigned to the location
//! that `l` was read from, the edits are logged, and the commit makes them in place. Any other use
//! builds it, as a copy of `l` that is then edited.

use rasm_semantics::Collection;

use super::admit::Declared;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Operand, Operation, helper};
use crate::layout::{Encoding, Form};

/// A collection with some edits.
#[derive(Debug, PartialEq)]
pub(super) struct Edited<'a> {
    /// A collection that is not edited itself.
    pub(super) base: Val<'a>,
    pub(super) edits: Vec<Edit<'a>>,
    /// Whether the base and the operand of each edit are.
    pub(super) defined: Operand,
}

/// An [`Operation`] with its operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Edit<'a> {
    Add(Val<'a>),
    Prepend(Val<'a>),
    Remove(Val<'a>),
    AddAll(Val<'a>),
    RemoveAll(Val<'a>),
    Keep(Operand, Operand),
}

/// The elements of a collection that is being edited.
#[derive(Clone)]
pub(super) struct Elements<'a> {
    pub(super) sort: Collection,
    pub(super) encoding: &'a Encoding,
    /// Their type, if the encoding holds more than that does.
    pub(super) declared: Option<Declared<'a>>,
}

/// What is done for each operation, given the words of its operand.
pub(super) type Sink<'s, 'a> = &'s mut dyn FnMut(&mut Lower<'a>, Operation, &[Operand]);

/// A lazy value of more parts is built, so that no walk over one is long or deep.
pub(super) const HEAVIEST_LAZY: usize = 96;

impl<'a> Edit<'a> {
    fn operand(self) -> Option<Val<'a>> {
        match self {
            Self::Add(own)
            | Self::Prepend(own)
            | Self::Remove(own)
            | Self::AddAll(own)
            | Self::RemoveAll(own) => Some(own),
            Self::Keep(..) => None,
        }
    }
}

impl<'a> Edited<'a> {
    /// The base, and the operand of each edit.
    pub(super) fn values(&self) -> impl Iterator<Item = Val<'a>> {
        [self.base].into_iter().chain(self.edits.iter().filter_map(|edit| edit.operand()))
    }
}

impl<'a> Lower<'a> {
    /// `collection` with more edits. It is `undef` if it is, or if the operand of one is.
    pub(super) fn edited(&mut self, collection: Val<'a>, edits: &[Edit<'a>]) -> Val<'a> {
        let operands: Vec<Val> =
            edits.iter().filter_map(|edit| edit.operand()).chain([collection]).collect();
        let defined = self.are_defined(&operands);
        let edited = match collection {
            Val::Edited(earlier) => {
                Edited { base: earlier.base, edits: [&earlier.edits, edits].concat(), defined }
            }
            base => Edited { base, edits: edits.to_vec(), defined },
        };
        let value = Val::Edited(self.arenas.edited.alloc(edited));
        // A mask costs nothing to build.
        let is_due = value.weight() > HEAVIEST_LAZY || self.encoding_of(value).bits().is_some();
        if is_due { self.materialised(value) } else { value }
    }

    pub(super) fn encoding_of_edited(&mut self, edited: &Edited<'a>) -> Encoding {
        let mut element = self.element_encoding(edited.base);
        for &edit in &edited.edits {
            element = match edit {
                Edit::Add(added) | Edit::Prepend(added) => {
                    element.join(&self.encoding_of(added).required())
                }
                Edit::AddAll(other) => element.join(&self.element_encoding(other)),
                _ => element,
            };
        }
        Encoding::collection(edited.base.sort().unwrap_or(Collection::List), element)
    }

    /// The least encoding that is known to hold the elements of a collection.
    pub(super) fn element_encoding(&mut self, collection: Val<'a>) -> Encoding {
        match self.encoding_of(collection).form {
            Form::Collection(_, element) => (*element).clone(),
            _ => Encoding::TAGGED,
        }
    }

    /// Builds a lazy collection in `encoding`, which is of its sort and has to hold it.
    pub(super) fn built(&mut self, lazy: Val<'a>, encoding: &'a Encoding) -> Val<'a> {
        let required = self.keep(encoding.required());
        let Val::Edited(edited) = lazy else {
            let edits: Vec<Edit> = lazy.parts().into_iter().map(Edit::Add).collect();
            return self.with_edits(None, &edits, required);
        };
        if !encoding.is_optional {
            self.b.check(edited.defined);
        }
        let built = self.provided(edited.defined, encoding, |this| {
            this.with_edits(Some(edited.base), &edited.edits, required)
        });
        // Where the value is known to be `undef`, it has no form yet.
        self.coerce(built, encoding)
    }

    /// A new collection in `encoding`: `base`, which is defined, or else an empty one, with `edits`.
    fn with_edits(
        &mut self,
        base: Option<Val<'a>>,
        edits: &[Edit<'a>],
        encoding: &'a Encoding,
    ) -> Val<'a> {
        let Form::Collection(sort, element) = &encoding.form else { return Val::Undef };
        let base = base.map(|base| self.defined_if(base, Operand::TRUE));
        let start = base.map(|base| self.coerce(base, encoding).operands()[0]);
        if let Some(of) = encoding.bits() {
            self.note_unchecked(of.count() as u64 + 1);
            let mask = edits.iter().fold(start.unwrap_or(Operand::ZERO), |mask, &edit| {
                self.edited_mask(mask, of, edit)
            });
            return Val::Bits { of, mask, defined: Operand::TRUE };
        }
        let handle = match (base, start) {
            (Some(Val::Listed(..)), Some(fresh)) => fresh,
            (_, Some(original)) => self.call(helper::copy(original)),
            (_, None) => self.new_collection(encoding),
        };
        let elements = Elements { sort: *sort, encoding: element, declared: None };
        for &edit in edits {
            self.operations(edit, &elements, &mut |this, operation, words| match operation {
                Operation::Add => _ = this.call(helper::add(handle, words)),
                _ => _ = this.call(helper::modify(handle, operation, words)),
            });
        }
        Val::Object { sort: *sort, element, handle, defined: Operand::TRUE }
    }

    /// The handle of a temporary collection without elements.
    pub(super) fn new_collection(&mut self, encoding: &Encoding) -> Operand {
        let format = self.format(&encoding.required().erased());
        self.call(helper::new_collection(format))
    }

    /// The words of an element as its collection holds them. It stops for any other value.
    pub(super) fn element_words(
        &mut self,
        element: Val<'a>,
        elements: &Elements<'a>,
    ) -> super::fit::Contents {
        let element =
            elements.declared.as_ref().map_or(element, |declared| self.admitted(element, declared));
        let formed = self.coerce(element, elements.encoding);
        let format = self.keep(elements.encoding.erased());
        self.words_of(formed, format)
    }

    /// Gives `sink` the operations that make one edit, whose operand is defined.
    pub(super) fn operations(
        &mut self,
        edit: Edit<'a>,
        elements: &Elements<'a>,
        sink: Sink<'_, 'a>,
    ) {
        let is_adding = matches!(edit, Edit::AddAll(_));
        match edit {
            Edit::Add(element) | Edit::Prepend(element) => {
                let words = self.element_words(element, elements);
                sink(
                    self,
                    if matches!(edit, Edit::Add(_)) { Operation::Add } else { Operation::Prepend },
                    &words,
                );
            }
            Edit::Remove(element) => {
                let (fits, words) = self.sought(element, elements.encoding);
                self.when(fits, |this| sink(this, Operation::Remove, &words));
            }
            Edit::Keep(from, to) => sink(self, Operation::Keep, &[from, to]),
            Edit::AddAll(other) | Edit::RemoveAll(other) => {
                match self.same_format(other, elements, is_adding) {
                    Some(handle) => sink(
                        self,
                        if is_adding { Operation::AddAll } else { Operation::RemoveAll },
                        &[handle],
                    ),
                    None => self.in_order(other, &mut |this, element| {
                        this.operations(
                            if is_adding { Edit::Add(element) } else { Edit::Remove(element) },
                            elements,
                            sink,
                        );
                    }),
                }
            }
        }
    }

    /// The handle of `other`, if its elements need no conversion to be removed from, or `added` to,
    /// a collection of these `elements`.
    fn same_format(
        &mut self,
        other: Val<'a>,
        elements: &Elements<'a>,
        added: bool,
    ) -> Option<Operand> {
        let Val::Object { element, handle, .. } = other else { return None };
        let fits = !added || element.is_within(elements.encoding) && elements.declared.is_none();
        (fits && element.erased() == elements.encoding.erased()).then_some(handle)
    }

    /// Whether a collection of these elements can have `element`, and then its words there.
    pub(super) fn sought(
        &mut self,
        element: Val<'a>,
        encoding: &Encoding,
    ) -> (Operand, super::fit::Contents) {
        let format = self.keep(encoding.erased());
        let (fits, formed) = self.fit(element, format);
        let contents = self.contents_of(formed, format);
        (fits, self.integers(&contents, format))
    }
}
