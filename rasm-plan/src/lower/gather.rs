//! Builds a collection element by element.
//!
//! A call for each element would cost more than most elements do. So their words go to a chunk of
//! the scratch stack, which the runtime adds to the object whenever it is full, and at the end.

use rasm_semantics::Collection;

use super::edit::{Edit, Elements};
use super::fit::Contents;
use super::{Lower, Val};
use crate::build::{Branching, Interval};
use crate::ir::{Area, Array, Binary, CHUNK, Operand, Ty, Var, helper};
use crate::layout::{Encoding, Form, Ordinal, Tag, Word};

/// A collection that is being built.
pub(super) enum Gathering<'a> {
    Bits(Ordinal, Var),
    Object {
        elements: Elements<'a>,
        handle: Operand,
        /// Where its chunk starts.
        chunk: Operand,
        /// The words that are in the chunk.
        filled: Var,
    },
}

impl<'a> Lower<'a> {
    /// Starts on a collection in `encoding`, which is that of one.
    pub(super) fn start_gathering(&mut self, encoding: &'a Encoding) -> Gathering<'a> {
        let Form::Collection(sort, element) = &encoding.form else {
            unreachable!("only a collection is gathered")
        };
        if let Some(of) = encoding.bits() {
            self.note_unchecked(of.count() as u64 + 1);
            return Gathering::Bits(of, self.b.var_with(Operand::ZERO));
        }
        let format = self.format(&encoding.required().erased());
        let [handle, chunk] = self.call(helper::start_gathering(format));
        let chunk = self.b.binary(Binary::And, chunk, i64::from(u32::MAX));
        let filled = self.b.var_within(Ty::Int, Interval::new(0, CHUNK as i64));
        self.b.set(filled, 0);
        Gathering::Object {
            elements: Elements { sort: *sort, encoding: element, declared: None },
            handle,
            chunk,
            filled,
        }
    }

    /// Adds an element. It stops if the encoding does not hold that.
    pub(super) fn gather(&mut self, gathering: &Gathering<'a>, element: Val<'a>) {
        match *gathering {
            Gathering::Bits(of, mask) => {
                let [bit, has_one] = self.bit_of(element, of);
                self.b.check(has_one);
                self.b.update(mask, Binary::Or, bit);
            }
            Gathering::Object { ref elements, handle, chunk, filled } => {
                let words = self.element_words(element, elements);
                let words = self.held(&words, elements);
                let before = self.b.get(filled);
                let start = self.b.binary(Binary::Add, chunk, before);
                for (offset, &word) in words.iter().enumerate().rev() {
                    self.b.store(Array::of_words(Area::Scratch, 0).at(start).plus(offset), word);
                }
                let after = self.b.binary(Binary::Add, before, Operand::index(words.len()));
                let is_full =
                    self.b.binary(Binary::Less, Operand::index(CHUNK - words.len()), after);
                self.branch(is_full, |this, is_full| {
                    if is_full {
                        this.call(helper::drain(handle, chunk, after));
                    }
                    this.b.set(filled, if is_full { Operand::ZERO } else { after });
                });
            }
        }
    }

    /// Adds all elements of `set`, if that takes only arithmetic. Says whether it does.
    pub(super) fn gather_mask(&mut self, gathering: &Gathering<'a>, set: Val<'a>) -> bool {
        let (&Gathering::Bits(of, mask), Val::Bits { defined, .. }) = (gathering, set) else {
            return false;
        };
        self.when(defined, |this| {
            let before = this.b.get(mask);
            let after = this.edited_mask(before, of, Edit::AddAll(set));
            this.b.set(mask, after);
        });
        true
    }

    pub(super) fn gathered(&mut self, gathering: &Gathering<'a>) -> Val<'a> {
        match *gathering {
            Gathering::Bits(of, mask) => {
                Val::Bits { of, mask: self.b.get(mask), defined: Operand::TRUE }
            }
            Gathering::Object { ref elements, handle, chunk, filled } => {
                let filled = self.b.get(filled);
                self.call(helper::end_gathering(handle, chunk, filled));
                Val::Object {
                    sort: elements.sort,
                    element: elements.encoding,
                    handle,
                    defined: Operand::TRUE,
                }
            }
        }
    }

    /// The words of an element as its collection holds them. In a set or a multiset they are those
    /// that all equal values have.
    pub(super) fn held(&mut self, words: &[Operand], elements: &Elements<'a>) -> Contents {
        let format = elements.encoding.erased();
        match elements.sort {
            Collection::Set | Collection::Multiset => self.interned(words, &format, Operand::TRUE),
            Collection::List | Collection::Tuple => self.lasting(words, &format),
        }
    }

    /// `words`, with each object that they refer to made to last.
    pub(super) fn lasting(&mut self, words: &[Operand], encoding: &Encoding) -> Contents {
        let share = |(position, word): (usize, Word)| {
            let is_object = match word {
                Word::Payload => self.b.equal(words[position - 1], Tag::Boxed),
                other => Operand::Bool(other == Word::Handle),
            };
            self.operand_if(is_object, words[position], |this| {
                this.call(helper::share(words[position]))
            })
        };
        encoding.words().into_iter().enumerate().map(share).collect()
    }
}
