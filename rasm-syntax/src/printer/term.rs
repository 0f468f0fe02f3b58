//! Terms, with parentheses only where the parser needs them.

use super::layout::Mark;
use super::{Name, Printed, Printer};
use crate::operator::Precedence;
use crate::{Label, Tree, Value};

/// What surrounds a term.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The weakest operator that needs no parentheses.
    pub weakest: Precedence,
    pub next: Next,
    /// Whether an `in` would be taken for that of a `let`.
    pub in_ends_term: bool,
}

/// The token after a term, by which forms would take it for their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    /// None would.
    Closing,
    /// Bindings without `with` would: a comma, or the `in` of a `let`.
    Separator,
    /// Every form without an end would: an operator, or `with`.
    Operator,
}

impl Place {
    /// Between brackets or keywords.
    pub const FREE: Self =
        Self { weakest: Precedence::ANY, next: Next::Closing, in_ends_term: false };

    /// The place of the last part of a form that is in this place.
    pub fn last(self, weakest: Precedence) -> Self {
        Self { weakest, ..self }
    }

    /// The place of a part that an operator follows.
    pub fn before_operator(self, weakest: Precedence) -> Self {
        Self { weakest, next: Next::Operator, ..self }
    }
}

impl Printer {
    pub(super) fn term(&mut self, term: &Tree, place: Place) {
        self.or_spliced(term, |p| p.term_form(term, place));
    }

    pub(super) fn term_form(&mut self, term: &Tree, place: Place) -> Printed {
        match (term.form()?, term.children()) {
            (Label::Const, []) => self.constant(term, place),
            (Label::Name, _) => self.name(term.symbol_under(Label::Name)?),
            (Label::Body | Label::Raise, _) => self.reference(term)?,
            _ if !term.value().is_undef() => return None,
            (Label::Apply, [function, arguments @ ..]) => match term.application() {
                Some((operator, [_, _])) if Precedence::of(operator).is_some() => {
                    self.operation(term, operator, place);
                }
                Some((operator @ ("not" | "-"), [operand])) => {
                    self.negation(operator, operand, place);
                }
                _ => self.call(function, arguments)?,
            },
            (Label::Tuple, [only]) => self.bracketed("(", ",)", |p| {
                p.term(only, Place { next: Next::Separator, ..Place::FREE });
            }),
            (Label::Tuple, parts) => self.bracketed("(", ")", |p| p.terms(parts)),
            (Label::List, parts) => self.bracketed("[", "]", |p| p.terms(parts)),
            (Label::Set, parts) => self.bracketed("{", "}", |p| p.terms(parts)),
            (Label::Multiset, parts) => self.bracketed("{|", "|}", |p| p.terms(parts)),
            (Label::ListOf, _) => self.comprehension("[", "]", term)?,
            (Label::SetOf, _) => self.comprehension("{", "}", term)?,
            (Label::MultisetOf | Label::Each, _) => self.comprehension("{|", "|}", term)?,
            (Label::Field, [tuple, index]) => self.field(tuple, index.count_under(Label::Index)?),
            (Label::Exists | Label::The | Label::Holds, _) => self.quantifier(term, place)?,
            (Label::If, _) => self.conditional_term(term)?,
            (Label::Let, _) => self.definition_term(term, place)?,
            (Label::Drop, [quoted]) => self.quotation(quoted)?,
            (Label::Splice, [spliced]) => self.splice(spliced),
            _ => return None,
        }
        Some(())
    }

    pub(super) fn terms(&mut self, terms: &[Tree]) {
        let are_short = terms.iter().all(|term| term.children().is_empty());
        self.separated(terms, if are_short { Mark::Fill } else { Mark::Gap }, |p, term, more| {
            let next = if more { Next::Separator } else { Next::Closing };
            p.term(term, Place { next, ..Place::FREE });
        });
    }

    /// Prints `form` in `place`, or else between parentheses.
    pub(super) fn parenthesised_if(
        &mut self,
        is_needed: bool,
        place: Place,
        form: impl FnOnce(&mut Self, Place),
    ) {
        if is_needed {
            self.write("(");
            self.group(|p| form(p, Place::FREE));
            self.write(")");
        } else {
            self.group(|p| form(p, place));
        }
    }

    /// A chain of operators of one level, which is broken into lines as a whole.
    fn operation(&mut self, term: &Tree, operator: &str, place: Place) {
        let level = Precedence::of(operator).unwrap_or(Precedence::Atom);
        let (left, right) = level.operands();
        let (mut first, mut links) = (term, Vec::new());
        while let Some((operator, [before, operand])) = first.application()
            && Precedence::of(operator) == Some(level)
            && (links.is_empty() || left == level)
        {
            links.push((operator, operand));
            first = before;
        }
        let is_needed = level < place.weakest || operator == "in" && place.in_ends_term;
        self.parenthesised_if(is_needed, place, |p, place| {
            p.term(first, place.before_operator(left));
            p.indented(|p| {
                while let Some((operator, operand)) = links.pop().filter(|_| !p.has_enough()) {
                    match level {
                        Precedence::Range => p.write(operator),
                        Precedence::Comparison => p.write(&format!(" {operator} ")),
                        _ => {
                            p.gap();
                            p.write(&format!("{operator} "));
                        }
                    }
                    let next = if links.is_empty() { place.next } else { Next::Operator };
                    p.term(operand, Place { next, ..place.last(right) });
                }
            });
        });
    }

    fn negation(&mut self, operator: &str, operand: &Tree, place: Place) {
        let (text, level, weakest) = match operator {
            "not" => ("not ", Precedence::Not, Precedence::Not),
            _ => ("-", Precedence::Negation, Precedence::Atom),
        };
        self.parenthesised_if(level < place.weakest, place, |p, place| {
            p.write(text);
            // `-1` is one number.
            let would_merge = operator == "-" && is_number(operand);
            p.parenthesised_if(would_merge, place.last(weakest), |p, place| p.term(operand, place));
        });
    }

    fn field(&mut self, tuple: &Tree, index: usize) {
        let place = Place::FREE.before_operator(Precedence::Atom);
        self.parenthesised_if(is_number(tuple), place, |p, place| p.term(tuple, place));
        self.write(&format!(".{index}"));
    }

    fn call(&mut self, function: &Tree, arguments: &[Tree]) -> Printed {
        match Name::of(function, Label::Func) {
            Some(name) if name.is_among(&["rule"]) => self.write("rule"),
            Some(name) => self.callee(name),
            None => self.raise(function.only(Label::Raise)?),
        }
        let comprehension = match arguments {
            [only] if only.form() == Some(Label::Each) => self.comprehension("(", ")", only),
            _ => None,
        };
        comprehension.unwrap_or_else(|| self.arguments(arguments));
        Some(())
    }

    pub(super) fn arguments(&mut self, arguments: &[Tree]) {
        self.bracketed("(", ")", |p| p.terms(arguments));
    }

    /// `@f` or `raise(t)`.
    pub(super) fn reference(&mut self, tree: &Tree) -> Printed {
        let Some(name) = Name::of(tree, Label::Body) else {
            return tree.only(Label::Raise).map(|raised| self.raise(raised));
        };
        self.write("@");
        match name {
            Name::Written(name) => self.word(name),
            Name::Spliced(term) => self.splice(term),
        }
        Some(())
    }

    fn raise(&mut self, raised: &Tree) {
        self.bracketed("raise(", ")", |p| p.term(raised, Place::FREE));
    }

    fn conditional_term(&mut self, term: &Tree) -> Printed {
        let mut branch = branches(term)?;
        self.group(|p| {
            p.write("if ");
            loop {
                let [guard, then, otherwise] = branch;
                p.term(guard, Place::FREE);
                p.write(" then");
                p.below(|p| p.term(then, Place::FREE));
                p.gap();
                let Some(next) = branches(otherwise) else {
                    p.write("else");
                    p.below(|p| p.term(otherwise, Place::FREE));
                    break;
                };
                p.write("elseif ");
                branch = next;
            }
            p.gap();
            p.write("endif");
        });
        Some(())
    }

    fn quotation(&mut self, quoted: &Tree) -> Printed {
        use Label::*;
        let term = quoted.only(Term);
        let is_rule = quoted.only(Rule).is_some();
        if term.is_none() && !is_rule && !matches!(quoted.form()?, Func | Enum | Invariant | Use) {
            return None;
        }
        self.drops += 1;
        match term {
            Some(term) => self.bracketed("drop(", ")", |p| p.term(term, Place::FREE)),
            None => self.group(|p| {
                p.write("drop {");
                p.below(|p| if is_rule { p.rules(quoted) } else { p.declaration(quoted) });
                p.gap();
                p.write("}");
            }),
        }
        self.drops -= 1;
        Some(())
    }

    pub(super) fn splice(&mut self, term: &Tree) {
        let outer = self.drops;
        self.drops = outer.saturating_sub(1);
        self.write("$");
        match term.symbol_under(Label::Name) {
            Some(name) => self.name(name),
            None => self.bracketed("(", ")", |p| p.term(term, Place::FREE)),
        }
        self.drops = outer;
    }
}

/// The guard and the two terms of an `if`.
fn branches(term: &Tree) -> Option<[&Tree; 3]> {
    let [guard, then, otherwise] = term.under(Label::If)? else { return None };
    Some([guard.only(Label::Bool)?, then.only(Label::Term)?, otherwise.only(Label::Term)?])
}

fn is_number(term: &Tree) -> bool {
    term.form() == Some(Label::Const) && matches!(term.value(), Value::Int(_) | Value::Float(_))
}
