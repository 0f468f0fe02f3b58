//! Strings.

use rasm_semantics::{Builtin, TermForm, TermId};

use super::value::Vals;
use super::{Lower, Val};
use crate::ir::{Operand, helper};
use crate::layout::{Encoding, Form, Ordinal, Tag};

const STRING: &Encoding =
    &Encoding { form: Form::Ordinal(Ordinal::all(Tag::String)), is_optional: true };

/// The most pieces that are joined at once.
const MOST_PIECES: usize = 16;

impl<'a> Lower<'a> {
    /// A background function of a string, or `string` itself.
    pub(super) fn on_text(&mut self, builtin: Builtin, operands: &[Val<'a>]) -> Option<Val<'a>> {
        Some(match (builtin, operands) {
            (Builtin::String, &[text]) if text.tag() == Some(Tag::String) => text,
            (Builtin::String, _) => self.joined(operands),
            (Builtin::Concat, &[left, right]) => {
                let right = self.expect(right, Tag::String);
                self.joined(&[left, right])
            }
            (Builtin::Size, &[Val::Ordinal { number, defined, .. }]) => {
                let size = self.operand_if(defined, Operand::ZERO, |this| {
                    this.call(helper::text_size(number))
                });
                Val::int(size, defined)
            }
            _ => return None,
        })
    }

    /// `term`, if it is a `concat` of strings. Those of its operands that are built are never interned.
    pub(super) fn concatenation(&mut self, term: TermId) -> Option<Val<'a>> {
        if !matches!(self.encoding_for(term).form, Form::Ordinal(of) if of.tag == Tag::String) {
            return None;
        }
        let body = self.scope.body;
        let mut pieces = Vals::new();
        let mut waiting = vec![term];
        while let Some(next) = waiting.pop() {
            match &body[next].form {
                TermForm::Apply(Builtin::Concat, sides)
                    if pieces.len() + waiting.len() < MOST_PIECES =>
                {
                    waiting.extend(sides.iter().rev());
                }
                TermForm::Apply(Builtin::String, operand) => pieces.push(self.term(operand[0])),
                _ => {
                    let piece = self.term(next);
                    pieces.push(self.expect(piece, Tag::String));
                }
            }
        }
        Some(self.joined(&pieces))
    }

    /// What `string` makes of each of `pieces`, as one string.
    fn joined(&mut self, pieces: &[Val<'a>]) -> Val<'a> {
        let defined = self.are_defined(pieces);
        self.provided(defined, STRING, |this| {
            let words = this.all_tagged(pieces);
            Val::Ordinal {
                tag: Tag::String,
                number: this.call(helper::join_text(&words)),
                defined: Operand::TRUE,
            }
        })
    }
}
