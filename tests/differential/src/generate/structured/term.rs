//! Terms of a wanted shape.

use super::shape::{Shape, tuple};
use super::{Form, State, Term, Writer};
use crate::generate::applied;
use crate::generate::types::{Collection, Span, number};

impl Writer {
    pub(super) fn term(&mut self, shape: &Shape, depth: usize) -> String {
        if self.chance(0.4)
            && let Some(read) = self.read(shape, depth)
        {
            return read;
        }
        match self.below(12) {
            0 => self.literal(shape),
            1 if depth > 0 => {
                let condition = self.condition(0);
                let [a, b] = [(); 2].map(|()| self.term(shape, depth - 1));
                format!("if {condition} then {a} else {b} endif")
            }
            2 | 3 if depth > 0 && shape.is_text() => {
                let [a, b] = [(); 2].map(|()| self.term(shape, depth - 1));
                let extremum = self.pick(&["min", "max"]);
                self.noted(Form::TextOrder, format!("{extremum}({a}, {b})"))
            }
            _ => self.built(shape, depth),
        }
    }

    /// A value that is made anew, and varies with the step and the innermost integer variable.
    pub(super) fn built(&mut self, shape: &Shape, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match shape {
            Shape::Bool => self.condition(depth),
            Shape::Int(span) => self.integer(*span, depth),
            Shape::Float => format!("(float({}) / 4.0)", self.integer(Span::new(-9, 90), depth)),
            Shape::Mode => format!("at(Mode, {})", self.integer(Span::new(0, 2), depth)),
            Shape::Symbol | Shape::String if self.chance(0.3) => {
                let [a, b] = [(); 2].map(|()| self.literal(shape));
                format!("if {} then {a} else {b} endif", self.condition(0))
            }
            Shape::Symbol => {
                let name = self.numbered("\"k\"");
                self.noted(Form::MadeSymbol, format!("symbol({name})"))
            }
            Shape::String => {
                let prefix = if self.chance(0.2) { self.long_string() } else { "\"k\"".into() };
                let string = self.numbered(&prefix);
                self.noted(Form::MadeString, string)
            }
            Shape::Tuple(parts) => {
                let varying = self.below(parts.len());
                tuple(parts.iter().enumerate().map(|(position, part)| {
                    if position == varying {
                        self.built(part, inner)
                    } else {
                        self.term(part, inner)
                    }
                }))
            }
            Shape::Collection(kind, element) => self.built_collection(*kind, element, inner),
            Shape::Optional(shape) => {
                format!("if {} then {} else undef endif", self.often(), self.built(shape, inner))
            }
            Shape::Union(shapes) => {
                let [a, b] = [(); 2].map(|()| self.pick(shapes));
                let condition = self.condition(0);
                format!("if {condition} then {} else {} endif", self.built(&a, 0), self.term(&b, 0))
            }
        }
    }

    /// `prefix` and a number. A few numbers make texts that recur, and many make garbage.
    fn numbered(&mut self, prefix: &str) -> String {
        let high = self.pick(&[1, 2, 11, 299, 99_999]);
        format!("concat({prefix}, string({}))", self.integer(Span::new(0, high), 0))
    }

    fn built_collection(&mut self, kind: Collection, element: &Shape, depth: usize) -> String {
        let other = self.pick(&Collection::ALL);
        match (self.below(8), element) {
            (0 | 1, _) => {
                let count = self.integer(Span::new(0, 4), 0);
                self.comprehension(kind, element, &count)
            }
            (2, _) if other != kind => {
                let source = self.term(&Shape::collection(other, element), depth);
                let conversion = format!("to_{kind:?}").to_lowercase();
                self.noted(Form::Conversion, format!("{conversion}({source})"))
            }
            (3 | 4, Shape::Int(span)) if kind == Collection::Set => {
                let high = span.high.min(span.low + self.capacity as i128);
                let end = self.integer(Span::new(span.low, high), 0);
                format!("({}..={end})", number(span.low + self.random.i128(0..2)))
            }
            _ => {
                let count = 1 + self.below(2);
                let elements: Vec<_> = (0..count).map(|_| self.term(element, depth)).collect();
                kind.around(&elements.join(", "))
            }
        }
    }

    /// A collection made of `count` elements, most of them different.
    pub(super) fn comprehension(
        &mut self,
        kind: Collection,
        element: &Shape,
        count: &str,
    ) -> String {
        self.with_variable(&Shape::index(1000), |this, x| {
            kind.around(&format!("{} for {x} in 0..{count}", this.built(element, 0)))
        })
    }

    pub(super) fn integer(&mut self, span: Span, depth: usize) -> String {
        let mut noise = self.noise(depth);
        if span.count() > 2000 {
            noise = format!("{noise} mod 99991 * 1000000007");
        }
        match span.low {
            0 => format!("({noise} mod {})", span.count()),
            low => format!("({noise} mod {} + {})", span.count(), number(low)),
        }
    }

    /// An integer that varies, and is far from overflowing.
    fn noise(&mut self, depth: usize) -> String {
        let mut summands = Vec::new();
        let is_integer = |variable: &&Term| matches!(variable.shape, Shape::Int(_));
        if let Some(variable) = self.scope.variables.iter().rfind(is_integer).cloned() {
            summands.push(format!("{variable}{}", self.pick(&["", " * 7", " * 37"])));
        }
        if !self.scope.is_static {
            let clocks = ["clock", "clock * 11", "clock * 53 + tick", "clock div 2 + 1"];
            summands.push(self.pick(&clocks).into());
        }
        if depth > 0 && self.chance(0.3) {
            summands.extend(self.any_read().map(|read| self.digest(&read, depth - 1)));
        }
        if summands.is_empty() {
            summands.push(self.below(100).to_string());
        }
        format!("({})", summands.join(" + "))
    }

    pub(super) fn condition(&mut self, depth: usize) -> String {
        let period = self.pick(&[2, 3, 5]);
        format!("({} mod {period} < {})", self.noise(depth), period / 2)
    }

    /// A condition that holds three times in four, or more.
    pub(super) fn often(&mut self) -> String {
        format!("({} mod {} != 3)", self.noise(0), self.pick(&[4, 5, 9]))
    }

    /// A location of `state`.
    pub(super) fn location(&mut self, state: &State) -> Term {
        // A key that read state could need a location of the same function in turn, without end.
        let readable = std::mem::take(&mut self.state);
        let keys: Vec<_> = state.keys.iter().map(|key| self.term(key, 0)).collect();
        self.state = readable;
        Term::new(applied(&state.name, &keys), &state.value)
    }

    /// A variable or a location, of any shape.
    pub(super) fn any_read(&mut self) -> Option<Term> {
        self.source(|_| true)
    }

    /// A variable or a location whose shape passes `test`.
    pub(super) fn source(&mut self, test: impl Fn(&Shape) -> bool) -> Option<Term> {
        let variables: Vec<_> =
            self.scope.variables.iter().filter(|it| test(&it.shape)).cloned().collect();
        let is_readable = |state: &&State| !self.scope.is_static && test(&state.value);
        let state: Vec<_> = self.state.iter().filter(is_readable).cloned().collect();
        if !variables.is_empty() && (state.is_empty() || self.chance(0.6)) {
            return Some(self.pick(&variables));
        }
        self.random.choice(&state).map(|state| self.location(state))
    }

    /// A value of `wanted` that a variable or a location holds: itself, or else as a part.
    fn read(&mut self, wanted: &Shape, depth: usize) -> Option<String> {
        let fits = |shape: &Shape| shape.fits(wanted);
        let mut read =
            self.source(|shape| if depth == 0 { fits(shape) } else { shape.has(&fits) })?;
        while !fits(&read.shape) {
            let parts = read.shape.parts().iter().enumerate();
            let parts: Vec<_> = parts.filter(|(_, part)| part.has(&fits)).collect();
            let (position, part) = self.pick(&parts);
            read = match &read.shape {
                Shape::Tuple(_) => read.field(position, part),
                Shape::Collection(..) => self.element(&read, part),
                _ => self.defined(&read.text, part),
            };
        }
        Some(read.text)
    }

    /// An element of `collection`, or a literal if it has none to give.
    pub(super) fn element(&mut self, collection: &Term, shape: &Shape) -> Term {
        let (form, element) = match self.below(5) {
            0 if shape.is_ordered() => (Form::Extremum, format!("min({collection})")),
            1 if shape.is_ordered() => (Form::Extremum, format!("max({collection})")),
            2 => (Form::At, format!("at({collection}, size({collection}) - 1)")),
            _ => (Form::At, format!("at({collection}, {})", self.integer(Span::new(-1, 5), 0))),
        };
        self.note(form);
        self.defined(&element, shape)
    }

    /// The value of `term`, or a literal where that is `undef`.
    fn defined(&mut self, term: &str, shape: &Shape) -> Term {
        let x = self.fresh("x");
        let default = self.literal(shape);
        Term::new(
            format!("(let {x} = {term} in if {x} = undef then {default} else {x} endif)"),
            shape,
        )
    }
}
