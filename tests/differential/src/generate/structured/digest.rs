//! Turns values into integers that are stored, so that a wrong read shows in the state.

use super::shape::{Shape, tuple};
use super::{Form, State, Term, Writer};
use crate::generate::applied;
use crate::generate::types::Collection;

impl Writer {
    /// A rule that records `value` in a function of its own.
    pub(super) fn observation(&mut self, value: &Term) -> String {
        let digest = self.digest(value, 1);
        self.record(&digest)
    }

    /// A rule that records a location of `state`, or all of them.
    pub(super) fn observation_of(&mut self, state: &State) -> String {
        if state.keys.is_empty() || self.chance(0.6) {
            let location = self.location(state);
            return self.observation(&location);
        }
        let digest = self.digest_of_rows(state);
        self.record(&digest)
    }

    /// A rule that folds `integer` into a new function, where it still shows after many steps.
    pub(super) fn record(&mut self, integer: &str) -> String {
        let checksum = self.counter("o");
        if self.scope.is_in_forall {
            format!("{checksum} += {integer} mod 1009")
        } else {
            format!("{checksum} := ({checksum} * 31 + {integer}) mod 1000003")
        }
    }

    /// Binds the keys at which `state` does not have its initial value.
    pub(super) fn rows(&mut self, state: &State) -> (String, Vec<Term>) {
        let keys: Vec<_> = state.keys.iter().map(|key| self.bind(key)).collect();
        let names: Vec<_> = keys.iter().map(Term::to_string).collect();
        let location = applied(&state.name, &names);
        let guard = match state.initial.as_str() {
            "false" => location,
            initial => format!("{location} != {initial}"),
        };
        (format!("{} with {guard}", names.join(", ")), keys)
    }

    /// An integer that depends on the keys of `state`, and often on their order.
    pub(super) fn digest_of_rows(&mut self, state: &State) -> String {
        let (bindings, keys) = self.scoped(|this| this.rows(state));
        let key = self.pick(&keys);
        let list = Shape::collection(Collection::List, &key.shape);
        self.with_variable(&list, |this, x| {
            format!("(let {x} = [{key} for {bindings}] in {})", this.digest(x, 1))
        })
    }

    /// An integer that depends on `value`.
    pub(super) fn digest(&mut self, value: &Term, depth: usize) -> String {
        match &value.shape {
            Shape::Bool => indicator(&value.text),
            Shape::Int(_) => value.text.clone(),
            Shape::Float => format!("floor({value} * 4.0)"),
            Shape::Collection(_, element) if self.chance(0.8) => {
                self.digest_of_collection(value, element, depth)
            }
            Shape::String if self.chance(0.4) => format!("size({value})"),
            Shape::Tuple(parts) if self.chance(0.7) => {
                let position = self.below(parts.len());
                self.digest(&value.field(position, &parts[position]), depth)
            }
            Shape::Optional(inner) => {
                let defined = self.digest(&Term::new(&value.text, inner), depth);
                format!("if {value} = undef then -1 else {defined} endif")
            }
            Shape::Symbol | Shape::Union(_) if self.chance(0.3) => format!("size(string({value}))"),
            _ => self.comparison(value),
        }
    }

    fn comparison(&mut self, value: &Term) -> String {
        let is_order = value.shape.is_ordered() && self.chance(0.6);
        match (&value.shape, is_order) {
            (Shape::Collection(..), true) => self.note(Form::Order),
            (Shape::Collection(..), false) => self.note(Form::Equality),
            (Shape::String | Shape::Symbol, true) => self.note(Form::TextOrder),
            _ => {}
        }
        let operator = self.pick(if is_order { &["<", "<", ">="] } else { &["=", "=", "!="] });
        indicator(&format!("{value} {operator} {}", self.term(&value.shape, 0)))
    }

    fn digest_of_collection(&mut self, value: &Term, element: &Shape, depth: usize) -> String {
        match (self.below(10), element) {
            (0..4, Shape::Tuple(parts)) if parts.len() > 1 => self.digest_of_matches(value, parts),
            (0 | 1, Shape::Int(_)) => self.noted(Form::Sum, format!("sum({value})")),
            (0..3, _) if depth > 0 => self.with_variable(element, |this, x| {
                format!("sum({} for {x} in {value})", this.digest(x, depth - 1))
            }),
            (3 | 4, _) => {
                let sought = self.term(element.required(), 0);
                self.noted(Form::Count, format!("count({value}, {sought})"))
            }
            (5, _) => indicator(&format!("{} in {value}", self.term(element, 0))),
            (6..9, _) => {
                let element = self.element(value, element);
                self.digest(&element, depth.saturating_sub(1))
            }
            _ => self.noted(Form::Size, format!("size({value})")),
        }
    }

    /// Looks up the tuples of `value` that have a given part, which is mostly the first.
    fn digest_of_matches(&mut self, value: &Term, parts: &[Shape]) -> String {
        self.note(Form::BoundPattern);
        let bound = if self.chance(0.8) { 0 } else { parts.len() - 1 };
        let sought = self.term(&parts[bound], 0);
        self.scoped(|this| {
            let mut variables: Vec<_> = parts.iter().map(|part| this.bind(part)).collect();
            let pattern = tuple(variables.iter().map(Term::to_string));
            let a = variables.remove(bound);
            let free: Vec<_> = variables.iter().map(Term::to_string).collect();
            let bindings = format!("{} with {pattern} in {value}", free.join(", "));
            let digest = match this.below(3) {
                0 => indicator(&format!("(exists {bindings})")),
                _ => format!("sum({} for {bindings})", this.digest(&variables[0], 0)),
            };
            format!("(let {a} = {sought} in {digest})")
        })
    }
}

fn indicator(condition: &str) -> String {
    format!("if {condition} then 1 else 0 endif")
}
