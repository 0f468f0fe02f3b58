//! Encodings as the runtime knows them: numbered, and with all that is asked of them worked out.

use std::ops::Index;

use hashbrown::HashMap;
use rasm_plan::layout::{Encoding, Form, Ordinal, Word};
use rasm_semantics::{Collection, id};

id! {
    /// An encoding that a heap knows.
    FormatId
}

/// One encoding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(crate) form: FormatForm,
    pub(crate) is_optional: bool,
    pub(crate) has_flag: bool,
    pub(crate) width: usize,
    /// The same without bounds, as [`Encoding::erased`] gives it.
    pub(crate) erased: FormatId,
    /// That without `undef`, which is the format of an object.
    pub(crate) required: FormatId,
    /// Whether a word may refer to an atom or an object.
    pub(crate) has_references: bool,
    /// Whether one may refer to an object.
    pub(crate) has_objects: bool,
    /// Whether its values ascend as their words do, at least for some words: see
    /// [`Heap::ascends_by_words`](super::Heap::ascends_by_words).
    pub(crate) may_ascend: bool,
    /// Whether all its words are plain numbers, so that none needs a look.
    pub(crate) is_plain: bool,
    /// The parts of each of its values, but for those of the atoms and the objects in it.
    pub(crate) parts: u64,
    /// Their levels, likewise.
    pub(crate) levels: u32,
    /// Where its words are in [`Formats::words`] and [`Formats::blanks`].
    first_word: usize,
}

/// [`Form`], with the parts as formats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FormatForm {
    Ordinal(Ordinal),
    Float,
    /// Its parts are so many of [`Formats::parts`], from the first on.
    Tuple {
        first: usize,
        len: usize,
    },
    Bits(Ordinal),
    Collection(Collection, FormatId),
    Tagged,
}

/// Every format of a heap.
#[derive(Clone, Debug)]
pub(crate) struct Formats {
    formats: Vec<Format>,
    ids: HashMap<Encoding, FormatId>,
    parts: Vec<FormatId>,
    words: Vec<Word>,
    blanks: Vec<i64>,
}

impl FormatId {
    /// That of [`Encoding::TAGGED`].
    pub(crate) const TAGGED: Self = Self(0);
    /// That of a list of tagged values.
    pub(crate) const TAGGED_LIST: Self = Self(1);
}

impl Default for Formats {
    fn default() -> Self {
        let mut formats = Self {
            formats: Vec::new(),
            ids: HashMap::new(),
            parts: Vec::new(),
            words: Vec::new(),
            blanks: Vec::new(),
        };
        let list = formats.id(&Encoding::collection(Collection::List, Encoding::TAGGED));
        debug_assert_eq!(list, FormatId::TAGGED_LIST);
        formats
    }
}

impl Index<FormatId> for Formats {
    type Output = Format;

    #[inline]
    fn index(&self, id: FormatId) -> &Format {
        &self.formats[id.index()]
    }
}

impl Formats {
    /// The format of `encoding`, which is added if it is new.
    pub(crate) fn id(&mut self, encoding: &Encoding) -> FormatId {
        if let Some(&id) = self.ids.get(encoding) {
            return id;
        }
        let parts: Vec<FormatId> = encoding.parts().iter().map(|part| self.id(part)).collect();
        let form = match (&encoding.form, encoding.bits()) {
            (_, Some(of)) => FormatForm::Bits(of),
            (Form::Ordinal(of), _) => FormatForm::Ordinal(*of),
            (Form::Float, _) => FormatForm::Float,
            (Form::Tuple(_), _) => FormatForm::Tuple { first: self.parts.len(), len: parts.len() },
            (Form::Collection(sort, _), _) => FormatForm::Collection(*sort, parts[0]),
            (Form::Tagged, _) => FormatForm::Tagged,
            (Form::Nothing, _) => unreachable!("the plan settles every encoding that it uses"),
        };
        let may_ascend = match form {
            FormatForm::Tuple { .. } => {
                !encoding.is_optional && parts.iter().all(|&part| self[part].may_ascend)
            }
            FormatForm::Bits(_) | FormatForm::Collection(..) => false,
            _ => true,
        };
        let own_parts = match form {
            FormatForm::Tuple { .. } => 1 + parts.iter().map(|&part| self[part].parts).sum::<u64>(),
            // A mask counts as if it were full, which only makes native code stop sooner.
            FormatForm::Bits(of) => 1 + of.count() as u64,
            _ => 1,
        };
        let levels = match form {
            FormatForm::Tuple { .. } | FormatForm::Bits(_) => {
                1 + parts.iter().map(|&part| self[part].levels).max().unwrap_or(0)
            }
            _ => 1,
        };
        let id = FormatId::new(self.formats.len());
        let words = encoding.words();
        self.formats.push(Format {
            form,
            is_optional: encoding.is_optional,
            has_flag: encoding.has_flag(),
            width: words.len(),
            erased: id,
            required: id,
            has_references: words
                .iter()
                .any(|word| matches!(word, Word::Atom(_) | Word::Handle | Word::Payload)),
            has_objects: words.iter().any(|word| word.is_loose()),
            may_ascend,
            is_plain: may_ascend && words.iter().all(|word| matches!(word, Word::Number(..))),
            parts: own_parts,
            levels,
            first_word: self.words.len(),
        });
        self.parts.extend(parts);
        self.words.extend(words);
        self.blanks.extend(encoding.blank());
        self.ids.insert(encoding.clone(), id);
        self.formats[id.index()].erased = self.id(&encoding.erased());
        self.formats[id.index()].required = self.id(&encoding.erased().required());
        id
    }

    /// That of a collection of these elements, which the heap has met before.
    pub(crate) fn collection(&self, sort: Collection, element: FormatId) -> FormatId {
        let is_it =
            |own: &Format| own.form == FormatForm::Collection(sort, element) && !own.is_optional;
        self.formats.iter().position(is_it).map_or(FormatId::TAGGED_LIST, FormatId::new)
    }

    /// The format of a part of a tuple, whose parts start at `first`.
    #[inline]
    pub(crate) fn part(&self, first: usize, position: usize) -> FormatId {
        self.parts[first + position]
    }

    /// What each word of a format is.
    #[inline]
    pub(crate) fn words(&self, id: FormatId) -> &[Word] {
        &self.words[self[id].first_word..][..self[id].width]
    }

    /// See [`Encoding::blank`].
    #[inline]
    pub(crate) fn blank(&self, id: FormatId) -> &[i64] {
        &self.blanks[self[id].first_word..][..self[id].width]
    }
}

impl Format {
    /// Whether `words` stand for `undef`.
    #[inline]
    pub(crate) fn is_undef(&self, words: &[i64]) -> bool {
        self.is_optional
            && match self.form {
                _ if self.has_flag => words[self.width - 1] == 0,
                FormatForm::Float => f64::from_bits(words[0] as u64).is_nan(),
                _ => words[0] == 0,
            }
    }
}
