//! `choose`, over each kind of domain. Any other draw, or order of draws, shows in the state.

use super::shape::Shape;
use super::{Form, Term, Writer, par};
use crate::generate::types::{Collection, Span};

impl Writer {
    /// Choices from a collection that changes, alone or one for each instance of a `forall`.
    pub(super) fn choices(&mut self) -> String {
        let shape = self.collection_shape(1);
        let keys = if self.chance(0.3) { vec![self.key_shape()] } else { Vec::new() };
        let pool = self.declare(&keys, &shape);
        let mut rules = vec![self.update_one(&[pool]), self.choice(|_| "skip".into())];
        if self.random.bool() {
            self.note(Form::ChooseInForall);
            let count = self.pick(&[2, 5, 19]);
            let picks = self.declare(&[Shape::index(count)], &Shape::index(1000));
            rules.push(
                self.forall(&[picks], |this, cell| this.choice(|this| this.update_one(cell))),
            );
        }
        par(&rules)
    }

    /// A `choose` around `body`, which records what was chosen.
    pub(super) fn choice(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let choice = self.scoped(|this| {
            let (bindings, x) = this.candidates();
            let record = this.observation(&x);
            format!("choose {bindings} do {record}; {}", body(this))
        });
        let otherwise =
            if self.chance(0.3) { format!("ifnone {}", self.record("7")) } else { String::new() };
        format!("{choice} {otherwise} endchoose")
    }

    /// Bindings, and one of the variables that they bring into scope.
    fn candidates(&mut self) -> (String, Term) {
        let keyed: Vec<_> = self.state.iter().filter(|it| !it.keys.is_empty()).cloned().collect();
        if self.chance(0.2)
            && let Some(state) = self.random.choice(&keyed)
        {
            self.note(Form::ChooseInRows);
            let (bindings, keys) = self.rows(state);
            return (bindings, self.pick(&keys));
        }
        let has_guard = self.chance(0.45);
        let (domain, element) = self.domain(has_guard);
        let x = self.bind(&element);
        let mut bindings = format!("{x} in {domain}");
        if self.chance(0.15) && has_guard {
            bindings += &format!(", {} in 0..3", self.bind(&Shape::DIGIT));
        }
        if has_guard {
            self.note(Form::ChooseWithGuard);
            let digest = self.digest(&x, 0);
            bindings += &format!(" with ({digest} + clock) mod {} = 0", self.pick(&[2, 3, 17]));
        }
        (bindings, x)
    }

    fn domain(&mut self, has_guard: bool) -> (String, Shape) {
        if self.chance(0.65)
            && let Some(source) = self.source(Shape::is_collection)
            && let Shape::Collection(kind, element) = source.shape
        {
            let is_set = kind == Collection::Set;
            self.note(if is_set { Form::ChooseInSet } else { Form::ChooseInRepeats });
            return (source.text, *element);
        }
        if self.chance(0.2) {
            self.note(Form::ChooseInRepeats);
            let element = Shape::index(4);
            return (self.comprehension(Collection::List, &element, "7"), element);
        }
        self.note(Form::ChooseInRange);
        // Both sides of the 64 candidates that fit a bit mask.
        let most = self.pick(&[1, 5, 63, 64, 65, if has_guard { 130 } else { 300 }]);
        let low = self.pick(&[0, 0, 1, -3]);
        let span = Span::new(low, low + most - 1);
        let end = if self.random.bool() {
            self.integer(Span::new(low - 1, span.high), 0)
        } else {
            span.high.to_string()
        };
        (format!("{low}..={end}"), Shape::Int(span))
    }
}
