//! Between values and the words of an [`Encoding`].
//!
//! Each encoding has one form of [`Val`]: a tuple of such forms, a mask, an object and so on. A
//! value is first *fitted*, which gives it that form and tells whether the encoding holds it. From
//! that form, its words follow without a test.

use rasm_semantics::Collection;
use smallvec::SmallVec;

use super::value::Vals;
use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Address, Binary, Operand, Ty, Unary, helper};
use crate::layout::{Encoding, Form, Tag, Word};

/// The words of a value. A double is a `Float`, and every other word an `Int`.
pub(super) type Contents = SmallVec<[Operand; 4]>;

impl<'a> Lower<'a> {
    /// Whether `encoding` holds `value`, and then the value in its form.
    pub(super) fn fit(&mut self, value: Val<'a>, encoding: &'a Encoding) -> (Operand, Val<'a>) {
        let value = self.force(value);
        let (has_form, formed) = match &encoding.form {
            Form::Tagged => {
                let [tag, payload] = self.tagged(value);
                return (Operand::TRUE, Val::Tagged { tag, payload });
            }
            Form::Nothing => (Operand::FALSE, Val::Undef),
            Form::Ordinal(of) => {
                let [number, has_one] = self.ordinal(value, *of);
                (has_one, self.numbered(of.tag, number, has_one))
            }
            Form::Float => {
                let viewed = self.view(value, Tag::Float);
                (self.is_defined(viewed), viewed)
            }
            Form::Tuple(parts) => self.fit_tuple(value, parts, encoding),
            Form::Collection(sort, element) => self.fit_collection(value, *sort, element, encoding),
        };
        if !encoding.is_optional {
            return (has_form, self.defined_if(formed, Operand::TRUE));
        }
        let is_undef = self.is_undef(value);
        // Where the value fits, it has the form just if it is defined. That is the simpler test.
        let defined = self.b.not(is_undef);
        (
            self.b.or(has_form, is_undef),
            self.defined_if(
                formed,
                if matches!(formed, Val::Float { .. }) { has_form } else { defined },
            ),
        )
    }

    fn fit_tuple(
        &mut self,
        value: Val<'a>,
        encodings: &'a [Encoding],
        whole: &'a Encoding,
    ) -> (Operand, Val<'a>) {
        match value {
            Val::Tuple { parts, defined } if parts.len() == encodings.len() => {
                let (fits, parts): (Vec<Operand>, Vals) = parts
                    .iter()
                    .zip(encodings)
                    .map(|(&part, encoding)| self.fit(part, encoding))
                    .unzip();
                let all = self.b.all(fits.into_iter().chain([defined]));
                (all, self.tuple(&parts, all))
            }
            Val::Tagged { .. } => self.converted(value, self.keep(whole.required())),
            _ => (Operand::FALSE, self.blank(whole)),
        }
    }

    fn fit_collection(
        &mut self,
        value: Val<'a>,
        sort: Collection,
        element: &'a Encoding,
        whole: &'a Encoding,
    ) -> (Operand, Val<'a>) {
        if value.tag().is_some() && value.sort() != Some(sort) {
            return (Operand::FALSE, self.blank(whole));
        }
        if let Some(of) = whole.bits()
            && let Some((mask, is_whole)) = self.mask_of(value, of)
        {
            let defined = self.is_defined(value);
            let fits = self.b.and(defined, is_whole);
            return (fits, Val::Bits { of, mask, defined: fits });
        }
        match value {
            Val::Object { defined, .. } if let Some(of) = whole.bits() => {
                let (mask, is_whole) = self.gathered_mask(value, of);
                let fits = self.b.and(defined, is_whole);
                (fits, Val::Bits { of, mask, defined: fits })
            }
            Val::Bits { of, defined, .. } if Encoding::from(of).is_within(element) => {
                let gathering = self.start_gathering(whole);
                self.in_any_order(value, &mut |this, element| this.gather(&gathering, element));
                let gathered = self.gathered(&gathering);
                (defined, self.defined_if(gathered, defined))
            }
            Val::Constant(known) if known.encoding.is_within(whole) => {
                let handle = self.pooled(known, &whole.required().erased());
                (Operand::TRUE, Val::Object { sort, element, handle, defined: Operand::TRUE })
            }
            Val::Constant(_) => (Operand::FALSE, self.blank(whole)),
            Val::Object { element: own, handle, defined, .. }
                if whole.bits().is_none()
                    && own.is_within(element)
                    && own.erased() == element.erased() =>
            {
                (defined, Val::Object { sort, element, handle, defined })
            }
            Val::Range { .. } => {
                let [tag, payload] = self.tagged(value);
                self.converted(Val::Tagged { tag, payload }, self.keep(whole.required()))
            }
            _ => self.converted(value, self.keep(whole.required())),
        }
    }

    /// Has the runtime fit a value that is neither lazy nor a constant nor a range.
    pub(super) fn converted(&mut self, value: Val<'a>, to: &'a Encoding) -> (Operand, Val<'a>) {
        let from = self.encoding_of(value).settled().erased();
        let from = self.keep(from);
        let is_boxing = *to == Encoding::TAGGED && matches!(value, Val::Tuple { .. });
        if is_boxing || *from == Encoding::TAGGED && value.tag().is_some() {
            return self.converted_by_parts(value, to);
        }
        let words = self.words_of(value, from);
        let formats = [from, to].map(|encoding| self.format(encoding));
        let fits = self.call(helper::convert(formats[0], formats[1], &words));
        let results: Contents =
            (0..to.width()).map(|word| self.b.load(Address::result(word))).collect();
        (self.b.is_set(fits), self.decoded(to, &results))
    }

    /// Fits a tuple by boxing it first.
    fn converted_by_parts(&mut self, tuple: Val<'a>, to: &'a Encoding) -> (Operand, Val<'a>) {
        let parts = self.all_tagged(&tuple.parts());
        let boxed = self.call(helper::box_tuple(&parts));
        let defined = self.is_defined(tuple);
        let tagged = self.only_if(Val::Tagged { tag: Tag::Boxed.into(), payload: boxed }, defined);
        self.fit(tagged, to)
    }

    /// `value` in the form of `encoding`. It stops unless that holds the value, and may also stop
    /// for a collection that holds another only between two of its edits.
    pub(super) fn coerce(&mut self, value: Val<'a>, encoding: &'a Encoding) -> Val<'a> {
        match (value, &encoding.form) {
            (Val::Tuple { parts, defined }, Form::Tuple(encodings))
                if parts.len() == encodings.len() && self.b.known(defined) == Operand::TRUE =>
            {
                let parts: Vals = parts
                    .iter()
                    .zip(encodings.iter())
                    .map(|(&part, own)| self.coerce(part, own))
                    .collect();
                self.tuple(&parts, Operand::TRUE)
            }
            (Val::Listed(..) | Val::Edited(_), Form::Collection(sort, _))
                if value.sort() == Some(*sort) =>
            {
                self.built(value, encoding)
            }
            _ => {
                let (fits, formed) = self.fit(value, encoding);
                self.b.check(fits);
                formed
            }
        }
    }

    /// `value` with every collection in it built.
    pub(super) fn force(&mut self, value: Val<'a>) -> Val<'a> {
        match value {
            Val::Listed(..) | Val::Edited(_) => self.materialised(value),
            Val::Tuple { parts, defined } if value.is_lazy() => {
                let parts: Vals = parts.iter().map(|&part| self.force(part)).collect();
                self.tuple(&parts, defined)
            }
            _ => value,
        }
    }

    /// A collection as a mask or an object.
    pub(super) fn materialised(&mut self, value: Val<'a>) -> Val<'a> {
        if matches!(value, Val::Bits { .. } | Val::Object { .. }) {
            return value;
        }
        let encoding = self.encoding_of(value).settled();
        self.coerce(value, self.keep(encoding))
    }

    /// A value of the form of `encoding`, which is `undef` if that holds it.
    pub(super) fn blank(&mut self, encoding: &'a Encoding) -> Val<'a> {
        let words: Contents = encoding.blank().iter().map(|&word| word.into()).collect();
        self.decoded(encoding, &words)
    }

    /// `value`, which is of the form of `encoding`, with what that says of its parts.
    pub(super) fn with_facts(&mut self, value: Val<'a>, encoding: &'a Encoding) -> Val<'a> {
        let value = match (value, &encoding.form) {
            (Val::Tuple { parts, defined }, Form::Tuple(encodings)) => {
                let parts: Vals = parts
                    .iter()
                    .zip(encodings.iter())
                    .map(|(&part, own)| self.with_facts(part, own))
                    .collect();
                self.tuple(&parts, defined)
            }
            (Val::Tagged { tag, payload }, _) => self.untagged([tag, payload]),
            _ => value,
        };
        if encoding.is_optional { value } else { self.defined_if(value, Operand::TRUE) }
    }

    /// The words of `value`, which `encoding` must hold.
    pub(super) fn encoded(&mut self, value: Val<'a>, encoding: &'a Encoding) -> Contents {
        let formed = self.coerce(value, encoding);
        self.contents_of(formed, encoding)
    }

    /// Likewise, as integers for other code.
    pub(super) fn words_of(&mut self, value: Val<'a>, encoding: &'a Encoding) -> Contents {
        let contents = self.encoded(value, encoding);
        self.integers(&contents, encoding)
    }

    /// The words of a value that has the form of `encoding`.
    pub(super) fn contents_of(&mut self, formed: Val<'a>, encoding: &'a Encoding) -> Contents {
        let mut words = Contents::new();
        match formed {
            Val::Tagged { tag, payload } => return [tag, payload][..].into(),
            Val::Float { number, .. } => return [self.canonical(number)][..].into(),
            Val::Bool { truth, .. } => words.push(self.b.unary(Unary::Count, truth)),
            Val::Tuple { parts, .. } => {
                parts
                    .iter()
                    .zip(encoding.parts())
                    .for_each(|(&part, own)| words.extend(self.contents_of(part, own)));
            }
            other => words.extend(other.operands().first().copied()),
        }
        if encoding.is_optional {
            let defined = self.is_defined(formed);
            for (word, blank) in words.iter_mut().zip(encoding.blank()) {
                let blank = if self.b.ty(*word) == Ty::Float {
                    Operand::Float(blank as u64)
                } else {
                    blank.into()
                };
                *word = self.b.select(defined, *word, blank);
            }
            words.extend(encoding.has_flag().then(|| self.b.unary(Unary::Count, defined)));
        }
        words
    }

    /// `contents` with each double as its bits, and one NaN for all.
    pub(super) fn integers(&mut self, contents: &[Operand], encoding: &Encoding) -> Contents {
        let may_be_nan = |encoding: &Encoding| encoding.is_optional || !encoding.parts().is_empty();
        let integer = |&word: &Operand| match self.b.ty(word) {
            Ty::Float if may_be_nan(encoding) => {
                let is_number = self.b.equal(word, word);
                let bits = self.b.unary(Unary::ToBits, word);
                self.b.select(is_number, bits, f64::NAN.to_bits() as i64)
            }
            Ty::Float => self.b.unary(Unary::ToBits, word),
            _ => word,
        };
        contents.iter().map(integer).collect()
    }

    /// The value that has these words, of which a double may be given as its bits. Its numbers are
    /// taken to lie within the bounds of `encoding`, where it is defined.
    pub(super) fn decoded(&mut self, encoding: &'a Encoding, words: &[Operand]) -> Val<'a> {
        let defined = match words.last() {
            Some(&last) if encoding.is_optional && self.b.ty(last) == Ty::Int => {
                self.b.is_set(last)
            }
            _ => Operand::TRUE,
        };
        match &encoding.form {
            Form::Nothing => Val::Undef,
            Form::Tagged => self.untagged([words[0], words[1]]),
            Form::Ordinal(of) => self.numbered(of.tag, words[0], defined),
            Form::Float => {
                let is_bits = self.b.ty(words[0]) == Ty::Int;
                let number =
                    if is_bits { self.b.unary(Unary::FromBits, words[0]) } else { words[0] };
                self.here.canonical.insert(number);
                Val::Float { number, is_defined: !encoding.is_optional }
            }
            Form::Tuple(encodings) => {
                let mut rest = words;
                let part = |encoding: &'a Encoding| {
                    let own = rest.split_off(..encoding.width()).unwrap_or_default();
                    self.decoded(encoding, own)
                };
                let parts: Vals = encodings.iter().map(part).collect();
                self.tuple(&parts, defined)
            }
            Form::Collection(sort, element) => match encoding.bits() {
                Some(of) => Val::Bits { of, mask: words[0], defined },
                None => Val::Object { sort: *sort, element, handle: words[0], defined },
            },
        }
    }

    /// `value`, an element of an object, with the bounds that `encoding` has and its format lacks.
    pub(super) fn within_bounds(&mut self, value: Val<'a>, encoding: &'a Encoding) -> Val<'a> {
        match (value, &encoding.form) {
            // The blank words of `undef` are those of the format, which may lie outside the bounds.
            _ if encoding.is_optional => value,
            (Val::Ordinal { tag, number, defined }, Form::Ordinal(of)) => {
                Val::Ordinal { tag, number: self.b.narrowed(number, of.numbers()), defined }
            }
            (Val::Tuple { parts, defined }, Form::Tuple(encodings)) => {
                let parts: Vals = parts
                    .iter()
                    .zip(encodings.iter())
                    .map(|(&part, own)| self.within_bounds(part, own))
                    .collect();
                self.tuple(&parts, defined)
            }
            _ => value,
        }
    }

    /// `value`, which is not lazy, with each box in it made to last. With `all`, so is each
    /// collection, which the location that it is stored in could otherwise own.
    pub(super) fn shared(&mut self, value: Val<'a>, all: bool) -> Val<'a> {
        match value {
            Val::Tagged { tag, payload } => {
                let is_boxed = self.b.equal(tag, Tag::Boxed);
                let payload =
                    self.operand_if(is_boxed, payload, |this| this.call(helper::share(payload)));
                Val::Tagged { tag, payload }
            }
            Val::Object { sort, element, handle, defined } if all => {
                Val::Object { sort, element, handle: self.call(helper::share(handle)), defined }
            }
            Val::Tuple { parts, defined } => {
                let parts: Vals = parts.iter().map(|&part| self.shared(part, all)).collect();
                self.tuple(&parts, defined)
            }
            _ => value,
        }
    }

    /// Whether an equal value may have other words than these.
    pub(super) fn is_loose(&mut self, words: &[Operand], encoding: &Encoding) -> Operand {
        let mut any = Operand::FALSE;
        for (position, word) in encoding.words().into_iter().enumerate() {
            let own = words[position];
            let is_loose = match word {
                Word::Atom(Tag::String) => self.b.binary(Binary::Less, own, 0),
                Word::Handle => Operand::TRUE,
                Word::Payload => {
                    let tag = words[position - 1];
                    let is_string = self.b.equal(tag, Tag::String);
                    let is_negative = self.b.binary(Binary::Less, own, 0);
                    let is_long = self.b.and(is_string, is_negative);
                    let is_boxed = self.b.equal(tag, Tag::Boxed);
                    self.b.or(is_boxed, is_long)
                }
                _ => Operand::FALSE,
            };
            any = self.b.or(any, is_loose);
        }
        any
    }
}

impl From<Word> for Interval {
    fn from(word: Word) -> Self {
        word.bounds().into()
    }
}
