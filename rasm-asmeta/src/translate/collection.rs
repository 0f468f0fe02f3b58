//! Intervals and maps, and the brackets of collections.

use std::collections::HashSet;

use rasm_syntax::Span;

use super::Translator;
use super::code::{Code, Level, listed};
use crate::error::{Outcome, unsupported};
use crate::model::types::Type;
use crate::syntax::ast::{Collection, Term, TermKind};

impl Translator<'_> {
    pub(super) fn interval(
        &mut self,
        kind: Collection,
        bounds: &[Term],
        span: Span,
    ) -> Outcome<Code> {
        let bounds = self.terms(bounds)?;
        let (bounds, element) = self.alike(bounds);
        let is_real = *self.signature.base(&element) == Type::Real;
        if !is_real && !self.signature.base(&element).is_whole() {
            return Err(unsupported(span, "an interval of anything but numbers"));
        }
        let (first, last, ty) = (&bounds[0], &bounds[1], element.clone().collected(kind));
        let stride = bounds.get(2).map_or("1", |stride| &stride.text);
        if is_real {
            let elements = summed([&first.text, &last.text, stride]).ok_or_else(|| {
                unsupported(span, "an interval of reals that is long, or not given by literals,")
            })?;
            return Ok(enclosed(kind, &listed(elements.iter().map(|it| &**it)), element));
        }
        if stride != "1" {
            if !stride.parse().is_ok_and(|stride: i64| stride > 0) {
                return Err(unsupported(span, "an interval whose stride is no positive literal"));
            }
            let (index, first) = (self.scoped(|t| t.local("i")), first.operand(Level::Product));
            let steps = format!("({} - {first}) div {stride}", last.operand(Level::Sum));
            return Ok(enclosed(
                kind,
                &format!("{first} + {stride} * {index} for {index} in 0..={steps}"),
                element,
            ));
        }
        let range = first.infix("..=", last, ty.clone());
        Ok(match kind {
            Collection::Set => range,
            Collection::Sequence => self.builtin("to_list", &[&range], ty),
            Collection::Bag => self.builtin("to_multiset", &[&range], ty),
        })
    }

    /// A map is the set of its pairs.
    pub(super) fn map(&mut self, pairs: &[(Term, Term)]) -> Outcome<Code> {
        let keys = self.terms(pairs.iter().map(|(key, _)| key))?;
        let values = self.terms(pairs.iter().map(|(_, value)| value))?;
        let ((keys, key), (values, value)) = (self.alike(keys), self.alike(values));
        if let Some((key, _)) =
            pairs.iter().find(|(key, _)| pairs.len() > 1 && !self.is_literal(key))
        {
            self.notice(key.span, "should two keys of this map be equal, it has both pairs");
        }
        let mut seen = HashSet::new();
        if let Some(repeat) = keys.iter().position(|key| !seen.insert(&key.text)) {
            return Err(unsupported(pairs[repeat].0.span, "a key that is twice in a map"));
        }
        let pairs =
            keys.into_iter().zip(values).map(|pair| Code::tuple(<[_; 2]>::from(pair).into()));
        let pairs: Vec<Code> = pairs.collect();
        let text = format!("{{{}}}", listed(pairs.iter().map(|pair| &*pair.text)));
        Ok(Code::atom(text, Type::Map(Box::new([key, value]))))
    }

    /// `at` of a written map, as a case analysis, which needs no map at run time.
    pub(super) fn lookup(&mut self, pairs: &[(Term, Term)], key: &Term) -> Outcome<Code> {
        if pairs.iter().all(|(key, _)| self.is_literal(key)) {
            let keys = self.terms(pairs.iter().map(|(key, _)| key))?;
            if keys.iter().map(|key| &key.text).collect::<HashSet<_>>().len() == keys.len() {
                return self.case_analysis(key, pairs.iter(), None);
            }
        }
        // Of pairs with equal keys, the last counts.
        self.case_analysis(key, pairs.iter().rev(), None)
    }

    /// Whether `key` has another value than each such term that is written otherwise.
    fn is_literal(&self, key: &Term) -> bool {
        use TermKind::*;
        let is_simple = |term: &Term| match &term.kind {
            Undef | Boolean(_) | Integer(_) | Natural(_) | Real(_) | Char(_) | String(_)
            | Capitalised(_) => true,
            Apply(name, arguments) if arguments.is_empty() => {
                let mut functions = self.signature.functions_named(&name.text).peekable();
                functions.peek().is_some() && functions.all(|id| self.signature.is_element(id))
            }
            _ => super::literal::integer(term).is_some_and(|number| number != 0),
        };
        if let Tuple(parts) = &key.kind { parts.iter().all(is_simple) } else { is_simple(key) }
    }
}

/// `inside`, in the brackets of a collection of `element`.
pub fn enclosed(kind: Collection, inside: &str, element: Type) -> Code {
    let text = match kind {
        Collection::Sequence => format!("[{inside}]"),
        Collection::Set => format!("{{{inside}}}"),
        Collection::Bag => format!("{{|{inside}|}}"),
    };
    Code::atom(text, element.collected(kind))
}

/// The elements of an interval of reals. Asmeta adds the stride in decimal, so each element is
/// rounded to as many places as the literals have.
fn summed(literals: [&str; 3]) -> Option<Vec<String>> {
    const MOST: usize = 10_000;
    let [first, last, stride] =
        literals.map(|text| text.parse().ok().filter(|it: &f64| it.is_finite()));
    let [first, last, stride] = [first?, last?, stride?];
    let places_of =
        |number: f64| number.to_string().split_once('.').map_or(0, |(_, all)| all.len());
    let places = places_of(first).max(places_of(stride));
    let nth =
        |index: usize| format!("{:.places$}", first + index as f64 * stride).parse::<f64>().ok();
    let elements = (0..=MOST).map_while(nth).take_while(|&element| element <= last);
    // Adding zero turns -0.0 into 0.0.
    let elements: Vec<_> = elements.map(|element| format!("{:?}", element + 0.0)).collect();
    (elements.len() <= MOST).then_some(elements)
}
