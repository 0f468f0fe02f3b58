//! The standard library, operators included.
//!
//! Each function here gives `None` for arguments that it does not take.

use rasm_syntax::Span;

use super::Translator;
use super::code::{Code, Level, listed};
use super::term::enclosed;
use crate::RefusalKind;
use crate::error::{Outcome, Problem, unsupported};
use crate::model::types::Type;
use crate::syntax::ast::Collection::{self, Bag, Sequence, Set};
use crate::syntax::ast::{DomainKind, Name};

const ORDINALS: &str = "first second third fourth fifth sixth seventh eighth ninth";

const TRANSLATED: &str = "abs allin and append asBag asSequence asSet assign at chooseone concat \
    contains count difference div eq equality excluding floor ge gt id idiv iff implies including \
    indexOf insertAt intersection isDef isEmpty isUndef iton itor last le length lt max merge min \
    minus mod mult neq not notEmpty notallin notin ntoi ntor or plus prepend pwr range replaceAt \
    round rtoi rton size sqrt subSequence sum symmetricDifference tail toString union xor";

const UNTRANSLATED: &str = "currTimeMillisecs currTimeNanosecs currTimeSecs getAgent im iszero \
    norm pre program re split subString toChar toComplex toInteger toLower toNatural toReal toUpper";

const TEMPORAL: &str = "af ag ap au aw ax axN ef eg eu ew ex exN pb absenceG absenceAfter \
    absenceAfterUntil absenceBefore absenceBetween f g h o s t u v x y z";

fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

impl Translator<'_> {
    pub(super) fn library(&mut self, name: &Name, arguments: &[Code]) -> Outcome<Option<Code>> {
        let undef = Code::undef();
        Ok(Some(match (&*name.text, arguments) {
            ("self", []) => self.agent(name.span),
            ("result", []) => self.result(),
            ("eq" | "equality", [_, _]) => self.equation("=", arguments.to_vec(), name.span)?,
            ("neq", [_, _]) => self.equation("!=", arguments.to_vec(), name.span)?,
            ("isDef", [value]) => value.test("!=", &undef),
            ("isUndef", [value]) => value.test("=", &undef),
            ("toString", [value]) => self.builtin("string", &[value], Type::String),
            ("id", [agent]) if self.signature.abstract_root(&agent.ty).is_some() => {
                self.builtin("string", &[agent], Type::String)
            }
            ("print", [_, ..]) => {
                self.notice(
                    name.span,
                    "`print` prints nothing; it gives the number of its arguments",
                );
                let values =
                    enclosed(Sequence, &listed(arguments.iter().map(|it| &*it.text)), Type::Any);
                self.builtin("size", &[&values], Type::Integer)
            }
            (function, _) => {
                let code = (self.logic(function, arguments))
                    .or_else(|| self.arithmetic(function, arguments))
                    .or_else(|| self.text(function, arguments))
                    .or_else(|| self.on_compound(function, arguments));
                if code.is_some() && function == "difference" {
                    let message = "this is the difference of sets; Asmeta's simulator takes the symmetric one";
                    self.notice(name.span, message);
                }
                return Ok(code);
            }
        }))
    }

    /// Says why neither the model nor the library has a function for these arguments.
    pub(super) fn unknown_function(&self, name: &Name, arguments: &[Type]) -> Problem {
        let Name { text, span } = name;
        let are_truths = arguments.first().is_some_and(|first| *first == Type::Boolean);
        if are_truths && is_among(TEMPORAL, text) {
            let message = format!("`{text}` is a temporal operator, which no run can evaluate");
            RefusalKind::Temporal.at(*span, message)
        } else if self.signature.declares(text) {
            self.signature.no_match(self.scope.module, name, arguments)
        } else if is_among(UNTRANSLATED, text) {
            unsupported(*span, &format!("the library function `{text}`, as a term,"))
        } else if is_among(TRANSLATED, text) || is_among(ORDINALS, text) {
            let given = self.signature.written(arguments);
            RefusalKind::Type
                .at(*span, format!("the library's `{text}` cannot be applied to ({given})"))
        } else {
            self.signature.no_match(self.scope.module, name, arguments)
        }
    }

    /// `=` or `!=` between two operands.
    pub(super) fn equation(
        &mut self,
        operator: &str,
        operands: Vec<Code>,
        span: Span,
    ) -> Outcome<Code> {
        self.check_comparable(&operands[0], &operands[1], span)?;
        let (operands, _) = self.alike(operands);
        Ok(operands[0].test(operator, &operands[1]))
    }

    /// Asmeta compares the elements of enums by name, so those of two enums may be equal there.
    pub(super) fn check_comparable(&self, a: &Code, b: &Code, span: Span) -> Outcome<()> {
        let is_enum =
            |id: usize| matches!(self.signature.domains[id].declaration.kind, DomainKind::Enum(_));
        match (self.signature.base(&a.ty), self.signature.base(&b.ty)) {
            (&Type::Declared(x), &Type::Declared(y)) if x != y && is_enum(x) && is_enum(y) => {
                let domains = self.signature.written([&a.ty, &b.ty]);
                Err(RefusalKind::Type.at(span, format!("this compares different enums: {domains}")))
            }
            _ => Ok(()),
        }
    }

    /// Whether each of `codes` has one of the basic `types`, or may have.
    fn are(&self, codes: &[Code], types: &[Type]) -> bool {
        let mut bases = codes.iter().map(|code| self.signature.base(&code.ty));
        bases.all(|base| base.is_unknown() || types.contains(base))
    }

    fn logic(&self, function: &str, arguments: &[Code]) -> Option<Code> {
        self.are(arguments, &[Type::Boolean]).then_some(())?;
        Some(match (function, arguments) {
            ("not", [a]) => a.negated(),
            ("and" | "or" | "xor" | "implies", [a, b]) => a.test(function, b),
            ("iff", [a, b]) => a.test("xor", b).negated(),
            _ => return None,
        })
    }

    fn arithmetic(&mut self, function: &str, arguments: &[Code]) -> Option<Code> {
        self.are(arguments, &[Type::Integer, Type::Real]).then_some(())?;
        let is_whole = self.are(arguments, &[Type::Integer]);
        let is_real = !is_whole || matches!(function, "div" | "pwr" | "sqrt" | "itor" | "ntor");
        let ty = match () {
            _ if is_real => Type::Real,
            _ if arguments.iter().all(|code| code.ty == Type::Any) => Type::Any,
            _ if function != "minus" && arguments.iter().all(|code| code.ty == Type::Natural) => {
                Type::Natural
            }
            _ => Type::Integer,
        };
        let operands: Vec<Code> =
            arguments.iter().map(|code| self.converted(code.clone(), &ty)).collect();
        if let ([a, b], Some(operator)) = (&operands[..], comparison(function)) {
            return Some(a.test(operator, b));
        }
        Some(match (function, &operands[..]) {
            ("itor" | "ntor", [a]) if a.ty == Type::Any => self.builtin("float", &[a], ty),
            ("plus" | "itor" | "ntor", [a]) => a.typed(ty),
            ("minus", [a]) => Code::new(format!("-{}", a.operand(Level::Atom)), Level::Sign, ty),
            ("plus", [a, b]) => a.infix("+", b, ty),
            ("minus", [a, b]) => a.infix("-", b, ty),
            ("mult", [a, b]) => a.infix("*", b, ty),
            ("div", [a, b]) => a.infix("/", b, ty),
            ("pwr", [a, b]) => self.builtin("pow", &[a, b], ty),
            ("sqrt", [a]) => self.builtin("sqrt", &[a], ty),
            ("abs", [a]) => self.builtin("abs", &[a], ty),
            ("min", [a, b]) => self.builtin("min", &[a, b], ty),
            ("max", [a, b]) => self.builtin("max", &[a, b], ty),
            ("idiv", [a, b]) if is_whole => self.builtin("idiv", &[a, b], ty),
            ("mod", [a, b]) if is_whole => self.builtin("imod", &[a, b], ty),
            ("range", [a, b]) if is_whole => a.infix("..", b, ty.collected(Set)),
            ("iton", [a]) if is_whole => a.typed(Type::Natural),
            ("ntoi", [a]) if is_whole => a.typed(Type::Integer),
            ("floor" | "round" | "rtoi" | "rton", [a]) if is_whole && ty != Type::Any => a.clone(),
            ("floor", [a]) => self.builtin("floor", &[a], Type::Integer),
            ("round", [a]) => {
                let raised = a.infix("+", &Code::atom("0.5", Type::Real), Type::Real);
                self.builtin("floor", &[&raised], Type::Integer)
            }
            ("rtoi", [a]) => self.builtin("rtoi", &[a], Type::Integer),
            ("rton", [a]) => self.builtin("rtoi", &[a], Type::Natural),
            _ => return None,
        })
    }

    fn text(&mut self, function: &str, arguments: &[Code]) -> Option<Code> {
        self.are(arguments, &[Type::String, Type::Char]).then_some(())?;
        Some(match (function, arguments) {
            ("plus" | "concat", [a, b]) => self.builtin("concat", &[a, b], Type::String),
            ("size", [text]) => self.builtin("size", &[text], Type::Integer),
            (_, [a, b]) => a.test(comparison(function)?, b),
            _ => return None,
        })
    }

    fn on_compound(&mut self, function: &str, arguments: &[Code]) -> Option<Code> {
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
            ("count", _, [x]) => self.builtin("count", &[all, x], Type::Natural),
            ("including", Set | Bag, [x]) => self.builtin("insert", &[all, x], with(self, x)),
            ("excluding", Set | Bag, [x]) => self.builtin("remove", &[all, x], same),
            ("excluding", Sequence, [x]) => self.builtin("without_first", &[all, x], same),
            ("append", Sequence, [x]) => self.builtin("append", &[all, x], with(self, x)),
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

fn comparison(function: &str) -> Option<&'static str> {
    Some(match function {
        "lt" => "<",
        "le" => "<=",
        "gt" => ">",
        "ge" => ">=",
        _ => return None,
    })
}
