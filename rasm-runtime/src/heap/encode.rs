//! Between values and their words.

use rasm_plan::Constant;
use rasm_plan::layout::{Ordinal, Tag};
use rasm_semantics::Collection;
use rasm_syntax::{Multiset, Set, Value, deeper};

use super::object::{Native, Ownership};
use super::{BOXED, FormatForm, FormatId, Handle, Heap, ValueWords};

/// The most elements of long ranges that one step lists. Native code stops at more, and a function
/// that is then given such a range is boxed.
const MOST_LISTED: u64 = 1 << 22;
/// A range of no more elements costs about what any other value does.
const LONGEST_SHORT_RANGE: u64 = 256;

/// Where the words that refer to something come from, as a value is encoded.
pub(super) trait References {
    fn heap(&self) -> &Heap;

    /// The number of a string or a symbol.
    fn atom(&mut self, atom: &Value) -> Option<i64>;

    /// An object for a value in the format of a collection, or else for a tagged one.
    fn object(&mut self, value: &Value, format: FormatId) -> Option<Handle>;
}

/// Makes objects that have only their `Value`. Those of collections are converted before native code runs.
struct Lazily<'h>(&'h mut Heap, Ownership, u64);

/// Makes objects that native code can use at once.
pub(super) struct Eagerly<'h>(pub(super) &'h mut Heap, pub(super) Ownership);

/// Makes nothing, to find out only whether a format holds a value, as far as that needs no look
/// at the elements of an object.
struct Nowhere<'h>(&'h Heap);

impl References for Lazily<'_> {
    fn heap(&self) -> &Heap {
        self.0
    }

    fn atom(&mut self, atom: &Value) -> Option<i64> {
        Some(self.0.atom(atom, self.2))
    }

    fn object(&mut self, value: &Value, format: FormatId) -> Option<Handle> {
        let handle = self.0.allocate_value(value.clone(), self.2, self.1);
        if format != FormatId::TAGGED {
            let object = self.0.object_mut(handle);
            object.wanted = Some(format);
            if !std::mem::replace(&mut object.is_listed, true) {
                self.0.unconverted.push(handle);
            }
        }
        Some(handle)
    }
}

impl References for Eagerly<'_> {
    fn heap(&self) -> &Heap {
        self.0
    }

    fn atom(&mut self, atom: &Value) -> Option<i64> {
        Some(self.0.atom(atom, 0))
    }

    fn object(&mut self, value: &Value, format: FormatId) -> Option<Handle> {
        // Its memory is counted with the value that it is a part of.
        let handle = self.0.allocate_value(value.clone(), 0, self.1);
        if let FormatForm::Collection(sort, element) = self.0.formats[format].form {
            self.0.fill(handle, value, sort, element)?;
        }
        Some(handle)
    }
}

impl References for Nowhere<'_> {
    fn heap(&self) -> &Heap {
        self.0
    }

    fn atom(&mut self, atom: &Value) -> Option<i64> {
        // One that has no number yet will get one outside any bounds.
        Some(self.0.find_atom(atom).unwrap_or(i64::MIN))
    }

    fn object(&mut self, _: &Value, _: FormatId) -> Option<Handle> {
        Some(Handle::NONE)
    }
}

pub(super) fn sort_of(value: &Value) -> Option<Collection> {
    match value {
        Value::Tuple(_) => Some(Collection::Tuple),
        Value::List(_) => Some(Collection::List),
        Value::Set(_) => Some(Collection::Set),
        Value::Multiset(_) => Some(Collection::Multiset),
        _ => None,
    }
}

/// Appends the words of `value`, or else gives `None` since the format does not hold it.
#[inline]
pub(super) fn encode(
    references: &mut impl References,
    id: FormatId,
    value: &Value,
    words: &mut ValueWords,
) -> Option<()> {
    let formats = &references.heap().formats;
    let format = formats[id];
    match (format.form, value) {
        (_, Value::Undef) => {
            return format.is_optional.then(|| words.extend_from_slice(formats.blank(id)));
        }
        (FormatForm::Ordinal(of), _) => words.push(number_of(references, of, value)?),
        (FormatForm::Float, Value::Float(number)) => words.push(number.to_bits() as i64),
        _ => encode_compound(references, id, value, words)?,
    }
    if format.has_flag {
        words.push(1);
    }
    Some(())
}

fn encode_compound(
    references: &mut impl References,
    id: FormatId,
    value: &Value,
    words: &mut ValueWords,
) -> Option<()> {
    let format = references.heap().formats[id];
    match (format.form, value) {
        (FormatForm::Tuple { first, len }, Value::Tuple(parts)) if parts.len() == len => {
            for (position, part) in parts.iter().enumerate() {
                encode(references, references.heap().formats.part(first, position), part, words)?;
            }
        }
        (FormatForm::Bits(of), Value::Set(set)) if set.len() <= 64 => {
            let add = |mask: i64, element: Value| {
                Some(mask | 1 << (number_of(references, of, &element)? - of.first_bit()))
            };
            words.push(set.iter().try_fold(0, add)?);
        }
        (FormatForm::Collection(sort, _), _) if sort_of(value) == Some(sort) => {
            words.push(references.object(value, format.required)?.word());
        }
        (FormatForm::Tagged, Value::String(_)) => {
            words.extend([Tag::String as i64, references.atom(value)?])
        }
        (FormatForm::Tagged, Value::Symbol(_)) => {
            words.extend([Tag::Symbol as i64, references.atom(value)?])
        }
        (FormatForm::Tagged, _) => match references.heap().numbering.split(value) {
            Some((tag, payload)) => words.extend([tag as i64, payload]),
            None => words.extend([BOXED, references.object(value, FormatId::TAGGED)?.word()]),
        },
        _ => return None,
    }
    Some(())
}

#[inline]
fn number_of(references: &mut impl References, of: Ordinal, value: &Value) -> Option<i64> {
    let number = match (of.tag, value) {
        (Tag::Int, Value::Int(number)) => *number,
        (Tag::Bool, Value::Bool(truth)) => i64::from(*truth),
        (Tag::String, Value::String(_)) | (Tag::Symbol, Value::Symbol(_)) => {
            references.atom(value)?
        }
        (Tag::Variant, Value::Variant(variant)) => {
            let numbering = &references.heap().numbering;
            // Mostly it is of the one enum that `of` has, which spares the search.
            let guess = of.low + variant.index() as i64;
            if numbering.variant(guess) == Some(variant) {
                guess
            } else {
                numbering.split(value)?.1
            }
        }
        _ => return None,
    };
    of.contains(number).then_some(number)
}

impl Heap {
    /// The number of `value` among those of `of`, if it has one already.
    #[inline]
    pub(crate) fn number_in(&self, of: Ordinal, value: &Value) -> Option<i64> {
        number_of(&mut Nowhere(self), of, value)
    }

    /// Whether a format holds `value`, but for the elements of its objects.
    #[inline]
    pub(crate) fn holds(&self, format: FormatId, value: &Value) -> bool {
        format == FormatId::TAGGED
            || encode(&mut Nowhere(self), format, value, &mut ValueWords::new()).is_some()
    }

    /// The words of `value` for one cell, or for all cells if `is_shared`.
    #[inline]
    pub(crate) fn stored(
        &mut self,
        format: FormatId,
        value: &Value,
        is_shared: bool,
    ) -> Option<ValueWords> {
        let mut words = ValueWords::new();
        let ownership = if is_shared { Ownership::Shared } else { Ownership::Owned };
        encode(&mut Lazily(self, ownership, u64::MAX), format, value, &mut words).map(|()| words)
    }

    /// The tag and the payload of a temporary `value`, of which no more than `new_bytes` are its own.
    #[inline]
    pub(crate) fn tagged(&mut self, value: &Value, new_bytes: u64) -> [i64; 2] {
        match *value {
            Value::Int(number) => [Tag::Int as i64, number],
            Value::Tree(_) => {
                [BOXED, self.allocate_value(value.clone(), new_bytes, Ownership::Temporary).word()]
            }
            _ => self.tagged_other(value, new_bytes),
        }
    }

    fn tagged_other(&mut self, value: &Value, new_bytes: u64) -> [i64; 2] {
        let mut words = ValueWords::new();
        let references = &mut Lazily(self, Ownership::Temporary, new_bytes);
        encode(references, FormatId::TAGGED, value, &mut words);
        [words[0], words[1]]
    }

    /// The value of some words.
    #[inline]
    pub(crate) fn decode(&self, id: FormatId, words: &[i64]) -> Value {
        let format = &self.formats[id];
        match format.form {
            _ if format.is_undef(words) => Value::Undef,
            FormatForm::Ordinal(of) => self.untag(of.tag, words[0]),
            FormatForm::Float => self.untag(Tag::Float, words[0]),
            FormatForm::Tagged => self.untag(Tag::ALL[words[0] as usize], words[1]),
            FormatForm::Collection(..) => self.value_of(Handle::of(words[0])).clone(),
            FormatForm::Bits(of) => self.set_of_bits(of, words[0]),
            FormatForm::Tuple { first, len } => self.tuple_of_parts(first, len, words),
        }
    }

    /// The value of a tag and a payload.
    #[inline(always)]
    pub(crate) fn decode_tagged(&self, [tag, payload]: [i64; 2]) -> Value {
        if tag == Tag::Int as i64 {
            Value::Int(payload)
        } else {
            self.untag(Tag::ALL[tag as usize], payload)
        }
    }

    fn set_of_bits(&self, of: Ordinal, mask: i64) -> Value {
        let positions = (0..64).filter(|position| mask >> position & 1 == 1);
        Value::Set(
            positions.map(|position| self.untag(of.tag, of.first_bit() + position)).collect(),
        )
    }

    fn tuple_of_parts(&self, first: usize, len: usize, words: &[i64]) -> Value {
        Value::Tuple(
            self.parts(first, len).map(|(part, range)| self.decode(part, &words[range])).collect(),
        )
    }

    /// The format of each part of a tuple, and where its words are.
    pub(super) fn parts(
        &self,
        first: usize,
        len: usize,
    ) -> impl Iterator<Item = (FormatId, std::ops::Range<usize>)> {
        (0..len).scan(0, move |start, position| {
            let part = self.formats.part(first, position);
            let range = *start..*start + self.formats[part].width;
            *start = range.end;
            Some((part, range))
        })
    }

    /// The value of an object.
    pub(crate) fn value_of(&self, handle: Handle) -> &Value {
        let object = self.object(handle);
        object.credit_value();
        object.value.get_or_init(|| {
            let Some(Native { sort, element }) = object.native else { return Value::Undef };
            let entries = &object.entries;
            let elements = (0..entries.count())
                .map(|position| self.decode(element, entries.element(position)));
            deeper(|| match sort {
                Collection::Tuple => Value::Tuple(elements.collect()),
                Collection::List => Value::List(elements.collect()),
                Collection::Set => Value::Set(elements.collect::<Set>()),
                Collection::Multiset => {
                    let mut multiset = Multiset::default();
                    elements.enumerate().for_each(|(position, own)| {
                        multiset.insert(own, entries.times(position) as u64)
                    });
                    Value::Multiset(multiset)
                }
            })
        })
    }

    /// Gives an object the elements of `value` as its native form, unless `element` does not hold one.
    pub(super) fn fill(
        &mut self,
        handle: Handle,
        value: &Value,
        sort: Collection,
        element: FormatId,
    ) -> Option<()> {
        let erased = self.formats[element].erased;
        let kept = self.object_mut(handle).value.take();

        if let Value::Set(set) = value
            && set.as_range().is_some()
            && set.len() > LONGEST_SHORT_RANGE
        {
            self.listed = self.listed.saturating_add(set.len());
        }
        let is_listable = self.can_list(value);
        self.start_entries(handle, sort, erased);
        let mut words = ValueWords::new();
        let mut add = |own: &Value, times: u64| {
            words.clear();
            (element == erased || self.holds(element, own)).then_some(())?;
            encode(&mut Eagerly(self, Ownership::Shared), erased, own, &mut words)?;
            self.add(handle, &words, times.try_into().ok()?);
            Some(())
        };
        let filled = match value {
            _ if !is_listable => None,
            Value::Tuple(list) | Value::List(list) => list.iter().try_for_each(|own| add(own, 1)),

            Value::Set(set) => set.iter().try_for_each(|own| add(&own, 1)),
            Value::Multiset(bag) if sort == Collection::Multiset => {
                bag.counts().try_for_each(|(own, times)| add(own, times))
            }
            Value::Multiset(bag) => bag.iter().try_for_each(|own| add(own, 1)),
            _ => None,
        };
        let object = self.object_mut(handle);
        object.value = kept.map(Into::into).unwrap_or_default();
        if filled.is_none() {
            object.native = None;
            object.parts_of_each = 0;
            object.entries.reset(0, 0, 0);
            object.size = value.extent().size;
            object.depth = value.extent().depth;
        }
        filled
    }

    /// Whether the step can afford the elements of the ranges in `value`, if there are any.
    pub(super) fn can_list(&self, value: &Value) -> bool {
        let longest = if self.listed > MOST_LISTED { LONGEST_SHORT_RANGE } else { MOST_LISTED };
        !value.extent().lists_to_more_than(longest + 1)
    }

    /// Ends a step, or what is done between two: lets go of the temporaries, and allows more listing.
    #[inline]
    pub(crate) fn end_step(&mut self) {
        self.release(0);
        self.listed = 0;
    }

    /// Whether some stored collection has no native form yet.
    #[inline]
    pub(crate) fn has_unconverted(&self) -> bool {
        !self.unconverted.is_empty()
    }

    /// Gives a native form to each collection that the interpreter or the host has stored. Says
    /// whether the format of each holds its elements.
    pub(crate) fn convert_stored(&mut self) -> bool {
        self.listed = 0;
        let mut waiting = std::mem::take(&mut self.unconverted);
        waiting.retain(|&handle| {
            if let Some(FormatForm::Collection(sort, element)) =
                self.object(handle).wanted.map(|own| self.formats[own].form)
            {
                let value = self.value_of(handle).clone();
                if self.fill(handle, &value, sort, element).is_none() {
                    return true;
                }
            }
            let object = self.object_mut(handle);
            object.wanted = None;
            object.is_listed = false;
            false
        });
        self.unconverted = waiting;
        self.listed = 0;
        self.unconverted.is_empty()
    }

    /// Whether an object could not be converted.
    pub(crate) fn is_misfit(&self, handle: Handle) -> bool {
        self.object(handle).wanted.is_some()
    }

    /// Gives up on those, which no cell has any more.
    pub(crate) fn forget_misfits(&mut self) {
        for handle in std::mem::take(&mut self.unconverted) {
            let object = self.object_mut(handle);
            object.wanted = None;
            object.is_listed = false;
        }
    }

    /// The word of each of `constants`, which stay for as long as other code has not replaced them.
    /// Those of the code before are kept if `is_added`, and else only used where they are the same.
    pub(crate) fn constants(&mut self, constants: &[Constant], is_added: bool) -> Vec<i64> {
        let earlier = if is_added { Vec::new() } else { std::mem::take(&mut self.constants) };
        let word = |(position, constant): (usize, &Constant)| {
            self.listed = 0;
            let word = match (earlier.get(position), constant) {
                (Some((same, word)), _) if same == constant => *word,
                (_, Constant::Format(encoding)) => self.formats.id(encoding).0.into(),
                (_, Constant::Value(value, encoding)) => {
                    let format = self.formats.id(encoding);
                    let mut words = ValueWords::new();
                    // Only a very long range within a collection does not fit. The code stops at this handle.
                    let encoded =
                        encode(&mut Eagerly(self, Ownership::Shared), format, value, &mut words);
                    encoded.and(words.last().copied()).unwrap_or(u32::MAX.into())
                }
            };
            self.constants.push((constant.clone(), word));
            word
        };
        let words = constants.iter().enumerate().map(word).collect();
        if !is_added {
            self.own_constants = constants.len();
        }
        words
    }

    /// Lets go of the constants that were added. They stay good until the end of the step.
    pub(crate) fn forget_added_constants(&mut self) {
        self.constants.truncate(self.own_constants);
    }
}
