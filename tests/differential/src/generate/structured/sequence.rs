//! A `seq` among the rules beside it, which must see none of its work.

use super::shape::Shape;
use super::{Form, State, Term, Writer, par, seq};
use crate::generate::types::Collection;

impl Writer {
    /// Declares an array, a sparse function, a collection or a scalar, for a `seq` to write.
    fn declare_written(&mut self) -> State {
        let (keys, value) = match self.below(8) {
            0..3 => (vec![Shape::index(self.pick(&[3, 8, 17]))], self.scalar_shape()),
            3 => (vec![self.key_shape()], self.shape(1)),
            4 => (vec![Shape::index(3)], self.collection_shape(0)),
            5 | 6 => (Vec::new(), self.collection_shape(1)),
            _ => (Vec::new(), self.shape(1)),
        };
        self.declare(&keys, &value)
    }

    /// A `seq` with parts of every form, and rules that read what it writes.
    pub(super) fn sequences(&mut self) -> String {
        let state = self.declare_written();
        let owned = std::slice::from_ref(&state);
        let depth = self.pick(&[1, 1, 1, 2]);
        match self.below(6) {
            0 => self.forall(owned, |this, cell| this.sequence(cell, depth)),
            1 => {
                self.note(Form::ParallelSeqs);
                let other = self.declare_written();
                let first = seq(&[self.sequence(owned, 0), self.observation_of(&other)]);
                par(&[first, seq(&[self.update_one(&[other]), self.observation_of(&state)])])
            }
            2 | 3 => {
                self.note(Form::ReadBesideSeq);
                let before = self.observation_of(&state);
                par(&[before, self.sequence(owned, depth), self.observation_of(&state)])
            }
            _ => self.sequence(owned, depth),
        }
    }

    /// A `seq` whose updates meet others at the end of the step.
    pub(super) fn meetings(&mut self) -> String {
        let (mut parts, beside) = match self.below(7) {
            0 => self.agreeing_assignments(),
            1 => self.neighbouring_cells(),
            2..4 => self.shared_updates(),
            4 => self.draws(),
            _ => (self.excursion(), "skip".into()),
        };
        if self.chance(self.risk) {
            parts.push(self.late_trap());
        }
        let mut rules = [seq(&parts), beside];
        self.random.shuffle(&mut rules);
        par(&rules)
    }

    /// The `seq` ends by assigning what the rule beside it does, except in a trap.
    fn agreeing_assignments(&mut self) -> (Vec<String>, String) {
        self.note(Form::WriteBesideSeq);
        let state = self.declare_written();
        let location = self.location(&state);
        // The value must not depend on what the `seq` has written.
        let readable = std::mem::take(&mut self.state);
        let mut assignment = format!("{location} := {}", self.built(&state.value, 0));
        self.state = readable;
        let beside = assignment.clone();
        if self.chance(self.risk) {
            assignment = format!("if not {} then {assignment} endif", self.seldom());
        }
        (vec![self.update(&location), self.observation_of(&state), assignment], beside)
    }

    /// The `seq` and the rule beside it write different locations of one function.
    fn neighbouring_cells(&mut self) -> (Vec<String>, String) {
        self.note(Form::WriteBesideSeq);
        let value = self.shape(1);
        let state = self.declare(&[Shape::index(5)], &value);
        let [a, b, c] = ["clock", "(clock + 1)", "(clock + 3)"]
            .map(|index| Term::new(format!("{}({index} mod 5)", state.name), &value));
        let parts = vec![self.update(&a), format!("{b} := {a}"), self.observation(&c)];
        (parts, self.update(&c))
    }

    fn shared_updates(&mut self) -> (Vec<String>, String) {
        self.note(Form::SharedBesideSeq);
        let keys = if self.random.bool() { vec![Shape::index(2)] } else { Vec::new() };
        let element = self.scalar_shape();
        let kind = self.pick(&[Collection::Set, Collection::Multiset]);
        let (state, operand, operators) = if self.random.bool() {
            let state = self.declare(&keys, &Shape::collection(kind, &element));
            (state, element, ["insert", "remove"])
        } else {
            let state = self.declare(&keys, &Shape::index(1000));
            (state, Shape::index(1000), self.pick(&[["max", "min"], ["+", "-"]]))
        };
        let is_sum = operators[0] == "+";
        // A sum has no bound, so it gets a function of its own that no other term reads.
        let state =
            if is_sum { State::at(&Term::new(self.counter("n"), &state.value)) } else { state };
        let mut update = || {
            let location = self.location(&state);
            let value = self.built(&operand, 0);
            if is_sum {
                return format!("{location} {}= {value}", self.pick(&operators));
            }
            // All the updates of a step are of one family, and the families take turns.
            let [up, down] =
                operators.map(|operator| format!("{location} <<= {operator}({value})"));
            format!("if clock mod 8 < 5 then {up} else {down} endif")
        };
        let [first, second, beside] = [(); 3].map(|()| update());
        let location = self.location(&state);
        let mut parts = vec![first, self.observation(&location), second];
        if self.chance(self.risk) {
            // An assignment turns all that the `seq` did to the location into one.
            parts.push(format!("if {} then {location} := {location} endif", self.seldom()));
        }
        (parts, beside)
    }

    fn draws(&mut self) -> (Vec<String>, String) {
        self.note(Form::DrawsAroundSeq);
        let mut draw = || {
            let symbol = self.declare(&[], &Shape::Symbol);
            let x = self.fresh("x");
            let import = format!("import {x} do {} := {x}", symbol.name);
            par(&[self.choice(|_| "skip".into()), import])
        };
        let [inside, beside] = [(); 2].map(|()| draw());
        let state = self.declare_written();
        let beside = par(&[beside, self.observation_of(&state)]);
        (vec![self.update_one(&[state]), inside], beside)
    }

    /// Parts that take a value out of its range, and out of the width that stores it, and back.
    fn excursion(&mut self) -> Vec<String> {
        let name = self.fresh("e");
        let far = self.pick(&["10", "250", "(-300)", "70000", "5000000000"]);
        let range = self.pick(&["0..=9", "0..=255", "-128..=127"]);
        let (declared, value, out, back) = match self.below(5) {
            0 => (
                format!("{name}: Set<{range}> = {{1}}"),
                format!("sum({name})"),
                format!("{name} := insert({name}, {far})"),
                format!("{name} := insert(remove({name}, {far}), clock mod 10)"),
            ),
            1 => (
                format!("{name}: List<{range}> = [1]"),
                format!("sum({name})"),
                format!("{name} := append({name}, {far})"),
                format!("{name} := [clock mod 10, at({name}, 0)]"),
            ),
            choice => {
                let (head, location) = match choice {
                    2 => (name.clone(), name.clone()),
                    _ => {
                        let key = self.pick(&["0..4", "0..4", "Int"]);
                        (format!("{name}({key})"), format!("{name}(clock mod 4)"))
                    }
                };
                let out = self.pick(&["+=".to_owned(), format!(":= {location} +")]);
                (
                    format!("{head}: {range} = 1"),
                    location.clone(),
                    format!("{location} {out} {far}"),
                    format!("{location} := ({location} + clock) mod 10"),
                )
            }
        };
        // Without a type there would be nothing to leave, so the machine is no longer untyped.
        self.is_untyped = false;
        self.declarations.push(format!("controlled {declared}"));
        let (form, back) = if self.chance(0.45) {
            (Form::LastingExcursion, format!("if not {} then {back} endif", self.seldom()))
        } else {
            (Form::Excursion, back)
        };
        self.note(form);
        vec![out, self.record(&value), back]
    }
}
