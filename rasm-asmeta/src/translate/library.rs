//! The standard library, operators included.
//!
//! Each function here gives `None` for arguments that it does not take.

use rasm_syntax::Span;

use super::Translator;
use super::code::{Code, Level, listed};
use super::collection::enclosed;
use super::compound::ORDINALS;
use crate::RefusalKind;
use crate::error::{Outcome, Problem, unsupported};
use crate::model::types::Type;
use crate::syntax::ast::Collection::{Sequence, Set};
use crate::syntax::ast::{DomainKind, Name};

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
            ("toString", [value]) => self.as_text(value, name.span),
            ("id", [agent]) if self.signature.abstract_root(&agent.ty).is_some() => {
                self.as_text(agent, name.span)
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

    fn as_text(&mut self, value: &Code, span: Span) -> Code {
        let prints_alike = match *self.signature.base(&value.ty) {
            Type::Undef | Type::Boolean | Type::Integer | Type::Char | Type::String => true,
            Type::Declared(domain) => self.is_enum(domain),
            _ => false,
        };
        if !prints_alike {
            self.notice(span, "this is the text that rASM prints for the value, not Asmeta");
        }
        self.builtin("text_of", &[value], Type::String)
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
        } else if text == "contains" && arguments.first() == Some(&Type::String) {
            unsupported(*span, "the library function `contains`, on strings,")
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
