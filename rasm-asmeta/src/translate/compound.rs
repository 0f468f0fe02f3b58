//! The standard library's functions on tuples, maps and collections.
//!
//! Each function here gives `None` for arguments that it does not take.

use super::Translator;
use super::code::{Code, Level};
use super::collection::enclosed;
use crate::model::types::Type;
use crate::syntax::ast::Collection::{self, Bag, Sequence, Set};

pub const ORDINALS: &str = "first second third fourth fifth sixth seventh eighth ninth";

impl Translator<'_> {
    pub(super) fn on_compound(&mut self, function: &str, arguments: &[Code]) -> Option<Code> {
        if let ("prepend", [element, list]) = (function, arguments) {
            let alone = enclosed(Sequence, &element.text, element.ty.clone());
            return self.on_compound("union", &[alone, list.clone()]);
        }
        let (whole, others) = arguments.split_first()?;
        let ordinal = ORDINALS.split(' ').position(|ordinal| ordinal == function);
        match (self.signature.base(&whole.ty), function, others) {
            (Type::Collection(kind, element), ..) => {
                self.on_collection(function, *kind, element, arguments)
            }
            (Type::Product(parts), _, []) => {
                Some(whole.component(ordinal?, parts.get(ordinal?)?.clone()))
            }
            (Type::Any, _, []) if ordinal.is_some() => {
                Some(self.builtin("at", &[whole, &Code::int(ordinal?)], Type::Any))
            }
            (Type::Product(_), "at", [index]) => {
                Some(self.builtin("at", &[whole, index], Type::Any))
            }
            (Type::Map(parts), "at", [key]) => {
                Some(self.builtin("map_at", &[whole, key], parts[1].clone()))
            }
            (Type::Map(_), "merge", [later]) => Some(self.builtin(
                "map_merge",
                &[whole, later],
                self.signature.join(&whole.ty, &later.ty),
            )),
            (Type::Map(_), "assign", [key, value]) => {
                let ty = Type::Map(Box::new([key.ty.clone(), value.ty.clone()]));
                let later = Code::atom(format!("{{({}, {})}}", key.text, value.text), ty);
                self.on_compound("merge", &[whole.clone(), later])
            }
            _ => None,
        }
    }

    fn on_collection(
        &mut self,
        function: &str,
        kind: Collection,
        element: &Type,
        arguments: &[Code],
    ) -> Option<Code> {
        let (all, others) = arguments.split_first()?;
        let (same, element) = (all.ty.clone(), element.clone());
        let (zero, one) = (Code::int(0), Code::int(1));
        let with = |t: &Self, new: &Code| t.signature.join(&element, &new.ty).collected(kind);
        let mut others = others.to_vec();
        if !matches!(function, "at" | "subSequence")
            && let Some(last) = others.pop()
        {
            others.push(self.converted(last, &element));
        }
        Some(match (function, kind, &others[..]) {
            ("size" | "length", _, []) => self.builtin("size", &[all], Type::Integer),
            ("isEmpty", _, []) => self.builtin("size", &[all], Type::Integer).test("=", &zero),
            ("notEmpty", _, []) => self.builtin("size", &[all], Type::Integer).test(">", &zero),
            ("sum", _, []) => self.builtin("sum", &[all], self.signature.base(&element).clone()),
            ("asSequence", _, []) => self.builtin("to_list", &[all], element.collected(Sequence)),
            ("asSet", _, []) => self.builtin("to_set", &[all], element.collected(Set)),
            ("asBag", _, []) => self.builtin("to_multiset", &[all], element.collected(Bag)),
            ("first", Sequence, []) | ("chooseone", Set, []) => {
                self.builtin("at", &[all, &zero], element)
            }
            ("last", Sequence, []) => self.builtin("last_of", &[all], element),
            ("tail", Sequence, []) => self.builtin("tail_of", &[all], same),
            ("contains", _, [x])
                if all.text.starts_with(|c: char| c.is_uppercase() || "[{".contains(c)) =>
            {
                x.test("in", all)
            }
            // Nothing is in an undefined collection.
            ("contains", _, [x]) => x.test("in", all).test("=", &Code::atom("true", Type::Boolean)),
            ("notin", _, [x]) => x.test("in", all).negated(),
            ("count", _, [x]) => {
                self.builtin(either(x, "count", "occurrences"), &[all, x], Type::Natural)
            }
            ("including", Set, [x]) => {
                self.builtin(either(x, "insert", "set_with"), &[all, x], with(self, x))
            }
            ("including", Bag, [x]) => {
                self.builtin(either(x, "insert", "bag_with"), &[all, x], with(self, x))
            }
            ("excluding", Set, [x]) => {
                self.builtin(either(x, "remove", "set_without"), &[all, x], same)
            }
            ("excluding", Sequence, [x]) => self.builtin("without_first", &[all, x], same),
            ("append", Sequence, [x]) => {
                self.builtin(either(x, "append", "appended"), &[all, x], with(self, x))
            }
            ("at", Sequence, [index]) => self.builtin("at", &[all, index], element),
            ("indexOf", Sequence, [x]) => self.builtin("index_of", &[all, x], Type::Integer),
            ("subSequence", Sequence, [from, to]) => self.builtin("slice", &[all, from, to], same),
            ("insertAt" | "replaceAt", Sequence, [index, x]) => {
                let length = if function == "insertAt" { zero } else { one };
                let alone = enclosed(Sequence, &x.text, Type::Any);
                self.builtin("splice", &[all, index, &length, &alone], with(self, x))
            }
            (_, _, [other]) => self.on_collections(function, kind, all, other)?,
            _ => return None,
        })
    }

    fn on_collections(
        &mut self,
        function: &str,
        kind: Collection,
        a: &Code,
        b: &Code,
    ) -> Option<Code> {
        let Type::Collection(other_kind, _) = *self.signature.base(&b.ty) else { return None };
        let ty = self.signature.join(&a.ty, &b.ty);
        Some(match (function, kind, other_kind) {
            ("union", Sequence, Sequence) => self.builtin("concat", &[a, b], ty),
            ("union", Set, Set) | ("union", Bag, Bag) => self.builtin("union", &[a, b], ty),
            ("intersection", Set, Set) | ("intersection", Bag, Bag) => {
                self.builtin("intersect", &[a, b], ty)
            }
            ("difference", Set, Set) => self.builtin("difference", &[a, b], ty),
            ("symmetricDifference", Set, Set) => {
                let [all, common] =
                    ["union", "intersect"].map(|it| self.builtin(it, &[a, b], Type::Any));
                self.builtin("difference", &[&all, &common], ty)
            }
            ("allin" | "notallin", Set, Set) => {
                let missing = self.builtin("difference", &[b, a], ty);
                let operator = if function == "allin" { "<=" } else { ">" };
                self.builtin("size", &[&missing], Type::Integer).test(operator, &Code::int(0))
            }
            ("union", Set, Bag) | ("union" | "intersection", Bag, Set) => {
                let [a, b] =
                    [a, b].map(|side| self.on_compound("asBag", std::slice::from_ref(side)));
                self.on_collections(function, Bag, &a?, &b?)?
            }
            ("intersection", Set, Bag) => {
                let b = self.on_compound("asSet", std::slice::from_ref(b))?;
                self.on_collections(function, Set, a, &b)?
            }
            _ => return None,
        })
    }
}

/// The `background` function, which gives `undef` for an `element` that is `undef`, if that plainly
/// is not. Otherwise the `helper` that does as Asmeta does.
fn either(element: &Code, background: &'static str, helper: &'static str) -> &'static str {
    let starts_literal = |first: char| first.is_ascii_digit() || first == '"';
    let is_literal = element.level == Level::Atom && element.text.starts_with(starts_literal);
    if is_literal { background } else { helper }
}
