//! From the words of one format to those of another.

use rasm_plan::layout::Tag;
use rasm_semantics::Collection;
use rasm_syntax::Value;

use super::encode::{Eagerly, encode, sort_of};
use super::object::{Native, Ownership};
use super::{BOXED, FormatForm, FormatId, Handle, Heap, ValueWords};

/// Why a value has no words in a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Misfit {
    /// It is not one of the format's values.
    Outside,
    /// It may be, but is or has a range that is too long to list.
    Unlisted,
}

type Converted<T = ()> = Result<T, Misfit>;

fn require(condition: bool) -> Converted {
    if condition { Ok(()) } else { Err(Misfit::Outside) }
}

impl Heap {
    /// Appends the words in `to` of the value that has `words` in `from`.
    pub(crate) fn convert(
        &mut self,
        from: FormatId,
        words: &[i64],
        to: FormatId,
        converted: &mut ValueWords,
    ) -> Converted {
        let source = self.formats[from];
        let target = self.formats[to];
        if from == to {
            converted.extend_from_slice(words);
            return Ok(());
        } else if source.is_undef(words) {
            converted.extend_from_slice(self.formats.blank(to));
            return require(target.is_optional);
        }
        let (tag, payload) = match source.form {
            FormatForm::Ordinal(of) => (of.tag, words[0]),
            FormatForm::Float => (Tag::Float, words[0]),
            FormatForm::Tagged => (Tag::ALL[words[0] as usize], words[1]),
            FormatForm::Collection(..) => (Tag::Boxed, words[0]),
            FormatForm::Tuple { first, len } => {
                return self.convert_tuple(first, len, words, to, converted);
            }
            FormatForm::Bits(_) => {
                return self.convert_value(&self.decode(from, words), to, converted);
            }
        };
        match target.form {
            FormatForm::Tagged => converted.extend([tag as i64, payload]),
            FormatForm::Ordinal(of) if of.tag == tag && of.contains(payload) => {
                converted.push(payload)
            }
            FormatForm::Float if tag == Tag::Float => converted.push(payload),
            FormatForm::Collection(sort, element)
                if tag == Tag::Boxed && self.sort_of(Handle::of(payload)) == Some(sort) =>
            {
                converted.push(self.with_elements(Handle::of(payload), sort, element)?.word());
            }
            FormatForm::Tuple { first, len } if tag == Tag::Boxed => {
                let tuple = self.components(Handle::of(payload));
                require(self.object(tuple).entries.count() == len)?;
                for position in 0..len {
                    let part = ValueWords::from_slice(self.object(tuple).entries.element(position));
                    self.convert(
                        FormatId::TAGGED,
                        &part,
                        self.formats.part(first, position),
                        converted,
                    )?;
                }
            }
            FormatForm::Bits(_) if tag == Tag::Boxed => {
                return self.convert_value(&self.untag(tag, payload), to, converted);
            }
            _ => return Err(Misfit::Outside),
        }
        converted.extend(target.has_flag.then_some(1));
        Ok(())
    }

    fn convert_value(
        &mut self,
        value: &Value,
        to: FormatId,
        converted: &mut ValueWords,
    ) -> Converted {
        // Only a mask comes here, so its elements are few.
        if let (FormatForm::Collection(_, element), Value::Set(set)) =
            (self.formats[to].form, value)
        {
            require(set.iter().all(|own| self.holds(element, &own)))?;
        }
        encode(&mut Eagerly(self, Ownership::Temporary), to, value, converted)
            .ok_or(Misfit::Outside)
    }

    fn convert_tuple(
        &mut self,
        first: usize,
        len: usize,
        mut words: &[i64],
        to: FormatId,
        converted: &mut ValueWords,
    ) -> Converted {
        let target = self.formats[to];
        let start = converted.len();
        for position in 0..len {
            let part = match target.form {
                FormatForm::Tuple { first, len: same } if same == len => {
                    self.formats.part(first, position)
                }
                FormatForm::Tagged => FormatId::TAGGED,
                _ => return Err(Misfit::Outside),
            };
            let from = self.formats.part(first, position);
            let own = words.split_off(..self.formats[from].width).unwrap_or_default();
            self.convert(from, own, part, converted)?;
        }
        if target.form == FormatForm::Tagged {
            let tuple = self.box_tuple(&converted[start..]);
            converted.truncate(start);
            converted.extend([BOXED, tuple.word()]);
        }
        converted.extend(target.has_flag.then_some(1));
        Ok(())
    }

    /// A temporary tuple of these tagged components.
    pub(crate) fn box_tuple(&mut self, components: &[i64]) -> Handle {
        let tuple = self.new_native(Collection::Tuple, FormatId::TAGGED, Ownership::Temporary);
        if components.chunks_exact(2).all(|component| component[0] != BOXED) {
            self.add_words(tuple, components);
        } else {
            components.chunks_exact(2).for_each(|component| _ = self.add(tuple, component, 1));
        }
        tuple
    }

    /// Which compound value an object is.
    pub(crate) fn sort_of(&self, handle: Handle) -> Option<Collection> {
        let object = self.object(handle);
        object.native.map(|native| native.sort).or_else(|| sort_of(object.value.get()?))
    }

    /// `handle` with its components as its entries, if it is a tuple, and else [`Handle::NONE`].
    #[inline]
    pub(crate) fn components(&mut self, handle: Handle) -> Handle {
        if self.sort_of(handle) != Some(Collection::Tuple) {
            return Handle::NONE;
        } else if self.object(handle).native.is_none() {
            let value = self.value_of(handle).clone();
            self.fill(handle, &value, Collection::Tuple, FormatId::TAGGED);
        }
        handle
    }

    /// A collection of `sort` with the elements of any other, in their order, in the format `element`.
    pub(crate) fn with_elements(
        &mut self,
        handle: Handle,
        sort: Collection,
        element: FormatId,
    ) -> Converted<Handle> {
        let wanted = Native { sort, element: self.formats[element].erased };
        let Some(own) = self.object(handle).native else {
            // An object that has no native form can keep this one for the next time.
            let value = self.value_of(handle).clone();
            let is_kept = sort_of(&value) == Some(sort)
                && element == wanted.element
                && self.object(handle).wanted.is_none();
            let filled = if is_kept { handle } else { self.allocate(Ownership::Temporary) };
            return match self.fill(filled, &value, sort, element) {
                Some(()) => Ok(filled),
                None if self.can_list(&value) => Err(Misfit::Outside),
                None => Err(Misfit::Unlisted),
            };
        };
        if own == wanted && element == wanted.element {
            return Ok(handle);
        } else if own.sort != sort {
            self.sort(handle);
        }
        let converted = self.new_native(sort, wanted.element, Ownership::Temporary);
        for position in 0..self.object(handle).entries.count() {
            let (words, times) = self.copied_entry(handle, position);
            let mut new = ValueWords::new();
            self.convert(own.element, &words, element, &mut new)?;
            if element != wanted.element {
                self.convert(element, &std::mem::take(&mut new), wanted.element, &mut new)?;
            }
            match sort {
                Collection::List => (0..times).for_each(|_| _ = self.add(converted, &new, 1)),
                _ => _ = self.add(converted, &new, times),
            }
        }
        Ok(converted)
    }
}
