//! Values that the first program could never store, and the ways by which they come.
//!
//! Native code may infer the kinds and ranges of untyped state from the program. A rewrite, a
//! raised rule or the host can then store something else, and the machine must go on.

use super::shape::{Shape, tuple};
use super::{Action, Form, State, Term, Writer, par, seq};
use crate::generate::applied;
use crate::generate::types::Collection;

const FAR_INTEGERS: [&str; 6] = ["(-1)", "10", "64", "256", "(-70000)", "5000000000"];

const ANY_KIND: [&str; 11] = [
    "undef",
    "true",
    "77",
    "2.5",
    "\"new\"",
    "#new",
    "Heat",
    "(1, \"new\")",
    "[1]",
    "{2}",
    "drop(1)",
];

impl Writer {
    /// Untyped functions through which one narrow shape flows, by rules that suit any value.
    pub(super) fn drift(&mut self) -> String {
        let shape = match self.below(8) {
            0..4 => Shape::DIGIT,
            4 => self.tuple_shape(0),
            _ => self.scalar_shape(),
        };
        let key = self.pick(&[Shape::DIGIT, Shape::DIGIT, Shape::Symbol]);
        let domain = if key == Shape::DIGIT && !self.is_untyped && self.random.bool() {
            "Int"
        } else {
            "Any"
        };
        let [cell, table, set, pair, feed, source] =
            ["u", "u", "u", "u", "m", "d"].map(|prefix| self.fresh(prefix));
        let initial = self.literal(&shape);
        let [fresh, written, read] = [&shape, &key, &key].map(|shape| self.built(shape, 0));
        self.declarations.extend([
            format!("controlled {cell} = {initial}"),
            format!("controlled {table}({domain}) = {initial}"),
            format!("controlled {set} = {{{initial}}}"),
            format!("controlled {pair} = ({initial}, 0)"),
            format!("monitored {feed} = {initial}"),
            format!("derived {source} = {fresh}"),
        ]);
        let x = self.fresh("x");
        let rows = format!("[({x}, {table}({x})) for {x} with {table}({x}) != {initial}]");
        let mut rules = vec![
            format!("{cell} := if clock mod 3 = 0 then {table}({read}) else {source} endif"),
            format!("{table}({written}) := if clock mod 4 = 0 then {feed} else {cell} endif"),
            format!(
                "{set} := if size({set}) < 6 and {cell} != undef then insert({set}, {cell}) \
                 else difference({set}, {{at({set}, clock mod 6)}}) endif"
            ),
            format!("{pair} := ({cell}, if {pair}.0 in {set} then 1 else 0 endif)"),
            self.record(&format!("size(string({rows}))")),
        ];
        if shape == Shape::DIGIT {
            rules.push(self.record(&format!("if {cell} in -99..99 then {cell} * 2 else 1 endif")));
        }
        let usual = if self.chance(0.25) { seq(&rules) } else { par(&rules) };

        let stranger = |this: &mut Self| {
            if this.chance(0.3) { this.outlier(&shape) } else { this.pick(&ANY_KIND).to_owned() }
        };
        if self.random.bool() {
            self.note(Form::WidenedBySet);
            let term = stranger(self);
            self.actions.push(Action::Set { function: feed, term });
        }
        if self.chance(0.3) {
            self.note(Form::WidenedByInstall);
            let body = stranger(self);
            self.actions.push(Action::Install(format!("derived {source} = {body}")));
        }
        self.with_intrusions(usual, |this| {
            let value = stranger(this);
            let (form, rule) = match this.below(8) {
                0 | 1 => (Form::OtherKind, format!("{cell} := {value}")),
                2 => (Form::OtherKind, format!("{table}({written}) := {value}")),
                3 => (Form::OtherKind, format!("{pair} := ({value}, 0.5, {cell})")),
                4 if domain == "Any" => {
                    (Form::OtherKey, format!("{table}({}) := {cell}", this.pick(&ANY_KIND[1..])))
                }
                4 | 5 => (Form::OtherKey, format!("{table}({}) := {value}", this.outlier(&key))),
                6 => (Form::OtherElement, format!("{set} <<= union({{{value}}})")),
                _ => (Form::OtherElement, format!("{set} := {{({value}, 1), [{cell}]}}")),
            };
            this.noted(form, rule)
        })
    }

    /// `usual`, the rule of an untyped machine, whose state may get values outside their ranges.
    pub(super) fn with_outliers(&mut self, usual: String) -> String {
        if self.state.is_empty() || self.chance(0.4) {
            return usual;
        }
        self.with_intrusions(usual, |this| {
            let state = this.pick(&this.state.clone());
            if !state.keys.is_empty() {
                this.note(Form::OtherKey);
            }
            let location = this.location_by(&state, Self::outlier);
            match &state.value {
                Shape::Collection(kind, element) => {
                    this.note(Form::OtherElement);
                    let add = if *kind == Collection::List { "append" } else { "insert" };
                    format!("{location} <<= {add}({})", this.outlier(element.required()))
                }
                shape => format!("{location} := {}", this.outlier(shape)),
            }
        })
    }

    /// Lets the host store a value that is in its type but in no literal so far.
    pub(super) fn offer_assignment(&mut self) {
        let Some(state) = self.random.choice(&self.state).cloned() else { return };
        let location = self.location_by(&state, Self::novelty);
        let value = self.novelty(&state.value);
        if state.keys.iter().chain([&state.value]).any(|shape| shape.is_text()) {
            self.note(Form::TextFromHost);
        }
        self.actions.push(Action::Execute(format!("{location} := {value}")));
    }

    /// `usual`, and one or two ways for a rule that `intrusion` writes to run in its place.
    fn with_intrusions(
        &mut self,
        mut usual: String,
        mut intrusion: impl FnMut(&mut Self) -> String,
    ) -> String {
        for _ in 0..self.pick(&[1, 1, 2]) {
            let rule = intrusion(self);
            // The steps before it run on the narrow storage.
            let start = 1 + self.below(5);
            let is_due = format!("clock > {start} and clock mod 4 = {}", self.below(4));
            let name = self.fresh("r");
            let (form, instead) = match self.below(8) {
                0 | 1 => {
                    self.note(Form::WidenedByExecute);
                    self.actions.push(Action::Execute(rule));
                    continue;
                }
                2 => {
                    self.declarations.push(format!("rule {name} = skip"));
                    self.actions.push(Action::Install(format!("rule {name} = {rule}")));
                    (Form::WidenedByInstall, name)
                }
                3..6 => {
                    self.declarations.push(format!("rule {name} = skip"));
                    let rewrite =
                        format!("if clock = {start} then @{name} := drop {{ {rule} }} endif");
                    usual = par(&[usual, rewrite]);
                    (Form::WidenedByRewrite, name)
                }
                6 => (Form::WidenedByRaise, format!("raise(drop {{ {rule} }})")),
                _ => {
                    self.declarations.push(format!("controlled {name} = drop {{ {rule} }}"));
                    (Form::WidenedByRaise, format!("raise({name})"))
                }
            };
            self.note(form);
            usual = format!("if {is_due} then {instead} else {usual} endif");
        }
        usual
    }

    fn location_by(&mut self, state: &State, key: fn(&mut Self, &Shape) -> String) -> Term {
        let keys: Vec<_> = state.keys.iter().map(|shape| key(self, shape)).collect();
        Term::new(applied(&state.name, &keys), &state.value)
    }

    /// A value of the kinds of `shape`, so that terms can take it, but mostly outside its ranges.
    fn outlier(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Int(_) => self.pick(&FAR_INTEGERS).into(),
            Shape::Tuple(parts) => tuple(parts.iter().map(|part| self.outlier(part))),
            Shape::Collection(kind, element) => kind.around(&self.outlier(element)),
            Shape::Optional(inner) => self.outlier(inner),
            _ => self.novelty(shape),
        }
    }

    /// A value of `shape`, whose texts the first program does not use as values.
    fn novelty(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::String => self.pick(&["\"new\"", "\"k2\"", "\"a\""]).into(),
            Shape::Symbol => self.pick(&["#new", "#k2", "#b"]).into(),
            Shape::Tuple(parts) => tuple(parts.iter().map(|part| self.novelty(part))),
            Shape::Collection(kind, element) => kind.around(&self.novelty(element)),
            _ => self.literal(shape),
        }
    }
}
