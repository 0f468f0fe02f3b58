//! Rules of every form, around updates of the state that a scenario owns.

use super::shape::Shape;
use super::{Form, State, Term, Writer, par, seq};
use crate::generate::applied;
use crate::generate::types::Collection;

impl Writer {
    /// A rule that updates some of `owned`, which is not empty, and never clashes with itself.
    pub(super) fn rule(&mut self, owned: &[State], depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.update_one(owned) };
        match self.below(20) {
            0..4 => self.parallel(owned, depth),
            4 | 5 => {
                let condition = self.condition(1);
                let first = self.rule(owned, depth);
                format!("if {condition} then {first} else {} endif", self.update_one(owned))
            }
            6..9 => self.forall(owned, |this, cell| this.rule(cell, depth)),
            9 | 10 => self.sequence(owned, depth),
            11 | 12 => self.choice(|this| this.rule(owned, depth)),
            13 => self.with_variable(&Shape::Symbol, |this, x| {
                format!("import {x} do {}", this.rule(owned, depth))
            }),
            14 | 15 => self.let_rule(|this| this.rule(owned, depth)),
            16 => {
                let name = self.fresh("r");
                let head = self.head(&name);
                let body = self.rule(owned, depth);
                self.declarations.push(format!("rule {head} = {body}"));
                self.call(&name, &[])
            }
            17 => format!("raise(drop {{ {} }})", self.update_one(owned)),
            _ => self.update_one(owned),
        }
    }

    pub(super) fn update_one(&mut self, owned: &[State]) -> String {
        let state = self.pick(owned);
        if state.keys.is_empty() {
            return self.update(&Term::new(&state.name, &state.value));
        }
        // Variables keep the keys short, since an edit names its location several times.
        self.scoped(|this| {
            let mut names = Vec::new();
            let mut bindings = Vec::new();
            for key in &state.keys {
                let value = this.term(key, 1);
                let variable = this.bind(key);
                bindings.push(format!("{variable} = {value}"));
                names.push(variable.text);
            }
            let location = Term::new(applied(&state.name, &names), &state.value);
            let update = if this.chance(0.15) {
                let reset = format!("{location} := {}", state.initial);
                format!("if {} then {} else {reset} endif", this.often(), this.update(&location))
            } else {
                this.update(&location)
            };
            format!("let {} in {update}", bindings.join(", "))
        })
    }

    /// A rule for each of `owned`, side by side.
    pub(super) fn parallel(&mut self, owned: &[State], depth: usize) -> String {
        let rule = |state| self.rule(std::slice::from_ref(state), depth);
        par(&owned.iter().map(rule).collect::<Vec<_>>())
    }

    pub(super) fn let_rule(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let value = self.any_read().unwrap_or(Term::new("(clock mod 10)", &Shape::DIGIT));
        self.with_variable(&value.shape, |this, x| format!("let {x} = {value} in {}", body(this)))
    }

    /// Runs `body` for several locations of one of `owned`, each of which it owns in turn.
    pub(super) fn forall(
        &mut self,
        owned: &[State],
        body: impl FnOnce(&mut Self, &[State]) -> String,
    ) -> String {
        let keyed: Vec<_> = owned.iter().filter(|state| !state.keys.is_empty()).collect();
        let Some(state) = self.random.choice(keyed) else { return body(self, owned) };
        self.scoped(|this| {
            let mut names = Vec::new();
            let mut bindings = Vec::new();
            for key in &state.keys {
                let domain = match key {
                    Shape::Int(span) if state.keys.len() == 1 && span.count() <= 40 => {
                        span.to_string()
                    }
                    _ => this.comprehension(Collection::Set, key, "3"),
                };
                let variable = this.bind(key);
                bindings.push(format!("{variable} in {domain}"));
                names.push(variable.text);
            }
            let cell = State::at(&Term::new(applied(&state.name, &names), &state.value));
            this.scope.is_in_forall = true;
            format!("forall {} do {} enddo", bindings.join(", "), body(this, &[cell]))
        })
    }

    /// A `seq` that changes `owned` more than once, and may then fault.
    pub(super) fn sequence(&mut self, owned: &[State], depth: usize) -> String {
        if self.scope.is_in_forall {
            self.note(Form::SeqInForall);
        }
        let mut parts = vec![self.update_one(owned)];
        for _ in 0..self.pick(&[1, 1, 2]) {
            parts.push(self.part(owned, depth));
        }
        if self.chance(self.risk) {
            parts.push(self.late_trap());
        }
        seq(&parts)
    }

    /// A later part of a `seq`, which must see what those before it wrote.
    fn part(&mut self, owned: &[State], depth: usize) -> String {
        let state = self.pick(owned);
        let Some(depth) = depth.checked_sub(1) else {
            return if self.chance(0.4) {
                self.observation_of(&state)
            } else {
                self.update_one(owned)
            };
        };
        let nested = |this: &mut Self| this.sequence(owned, depth);
        let (form, part) = match self.below(9) {
            0 => (Form::SeqUnderPar, par(&[nested(self), self.observation_of(&state)])),
            1 => (Form::SeqUnderLet, self.let_rule(nested)),
            2 => (Form::SeqUnderChoose, self.choice(nested)),
            3 | 4 => (Form::While, self.repetition(owned, depth)),
            5 => (Form::RecursiveRule, self.recursive_rule(owned)),
            6 => (Form::RecursiveDerived, self.recursive_read(&state)),
            7 => return self.observation_of(&state),
            _ => return self.rule(owned, depth + 1),
        };
        self.noted(form, part)
    }

    fn repetition(&mut self, owned: &[State], depth: usize) -> String {
        let counter = self.counter("w");
        // The rounds depend on no variable, so all the instances in a `forall` count alike.
        let rounds = self.pick(&["2", "3", "clock mod 5", "12"]);
        let body = self.scoped(|this| {
            this.scope.variables.push(Term::new(&counter, &Shape::index(13)));
            this.rule(owned, depth.min(1))
        });
        let count = format!("{counter} := {counter} + 1");
        format!("{counter} := 0; while {counter} < {rounds} do {count}; {body} endwhile")
    }

    fn recursive_rule(&mut self, owned: &[State]) -> String {
        let name = self.fresh("r");
        let outer = self.scope.clone();
        let n = self.bind(&Shape::DIGIT);
        let head = self.head(&name);
        let update = self.update_one(owned);
        self.scope = outer;
        let mut parts = [update, self.call(&name, &[format!("{n} - 1")])];
        self.random.shuffle(&mut parts);
        self.declarations.push(format!("rule {head} = if {n} > 0 then {} endif", seq(&parts)));
        self.call(&name, &["1 + clock mod 3".into()])
    }

    fn recursive_read(&mut self, state: &State) -> String {
        let name = self.fresh("d");
        let outer = self.scope.clone();
        let n = self.bind(&Shape::DIGIT);
        let head = self.head(&name);
        let location = self.location(state);
        let digest = self.digest(&location, 1);
        self.scope = outer;
        let again = self.call(&name, &[format!("{n} - 1")]);
        let body = format!("if {n} > 0 then {again} * 3 + {digest} else 0 endif");
        self.declarations.push(format!("derived {head}{} = {body}", self.typed("Int")));
        self.record(&self.call(&name, &["3".into()]))
    }
}
