//! Traps, which fault in a few steps only, and invariants.

use super::shape::Shape;
use super::{Form, Term, Writer, par};

impl Writer {
    /// A condition that holds in one step of several, or of some hundred, and not at the start.
    ///
    /// A fault stops `clock`, so it is the host's next `tick` that lets the machine go on.
    pub(super) fn seldom(&mut self) -> String {
        let period = self.pick(&[5, 7, 7, 11, 11, 41, 149]);
        format!("((clock + 3 * tick) mod {period} = {})", 1 + self.below(period - 1))
    }

    /// A trap for the end of a `seq`, whose writes must then be undone.
    pub(super) fn late_trap(&mut self) -> String {
        let (form, fault) = self.fault();
        self.note(form);
        format!("if {} then {fault} endif", self.seldom())
    }

    /// A trap for any place.
    pub(super) fn trap(&mut self) -> String {
        let fault = self.ill_typed_edit().unwrap_or_else(|| self.fault().1);
        format!("if {} then {fault} endif", self.seldom())
    }

    fn fault(&mut self) -> (Form, String) {
        let victim = self.counter("t");
        match self.below(6) {
            0 => (Form::LateOverflow, format!("{victim} := 9223372036854775807 + (clock + 1)")),
            1 => (Form::LateClash, par(&[format!("{victim} := clock"), format!("{victim} := -1")])),
            2 => {
                // The type is checked only at the commit, when all the parts have run.
                let digit = self.fresh("t");
                self.declarations.push(format!("controlled {digit}{} = 0", self.typed("0..=9")));
                let value = if self.is_untyped { "size(at([clock], 0))" } else { "clock + 10" };
                (Form::LateType, format!("{digit} := {value}"))
            }
            3 | 4 => {
                let name = self.fresh("i");
                self.declarations.push(format!("invariant {name}: {victim} = 0"));
                (Form::LateInvariant, format!("{victim} := 1"))
            }
            _ => (Form::LateLimit, format!("while {victim} >= 0 do {victim} += 1 endwhile")),
        }
    }

    /// Declares a collection that grows in every step, and gives an edit that its type refuses.
    fn ill_typed_edit(&mut self) -> Option<String> {
        if self.is_untyped || self.random.bool() {
            return None;
        }
        self.note(Form::IllTypedElement);
        let name = self.fresh("t");
        let (declared, add) = self.pick(&[
            ("List<0..=9> = [1, 2]", "append"),
            ("Set<0..=9> = {1, 2}", "insert"),
            ("Set<-999..=9> = {1, 2}", "insert"),
            ("Multiset<0..=9> = {| 1, 1 |}", "insert"),
        ]);
        self.declarations.push(format!("controlled {name}: {declared}"));
        let element = self.pick(&["10", "clock + 10", "clock + 64", "undef"]);
        let edit = if self.random.bool() {
            format!("{name} <<= {add}({element})")
        } else {
            format!("{name} := {add}({name}, {element})")
        };
        // The trap's `if` takes this `else`, so the collection has a history to return to.
        Some(format!("{edit} elseif size({name}) < 40 then {name} <<= {add}(clock mod 10)"))
    }

    /// Declares an invariant that visits all of a function or a collection, and seldom fails.
    pub(super) fn declare_invariant(&mut self) {
        let Some(state) = self.random.choice(&self.state).cloned() else { return };
        let claim = self.scoped(|this| match (&state.keys[..], &state.value) {
            ([Shape::Int(span)], _) if span.count() <= 70 => {
                this.note(Form::ArrayInvariant);
                let i = this.bind(&state.keys[0]);
                let cell = Term::new(format!("{}({i})", state.name), &state.value);
                format!("forall {i} in {span} holds {}", this.claim(&cell))
            }
            ([], Shape::Collection(_, element)) => {
                this.note(Form::CollectionInvariant);
                let x = this.bind(element);
                format!("forall {x} in {} holds {}", state.name, this.claim(&x))
            }
            _ => {
                let location = this.location(&state);
                this.claim(&location)
            }
        });
        let name = self.fresh("i");
        self.declarations.push(format!("invariant {name}: {claim}"));
    }

    fn claim(&mut self, value: &Term) -> String {
        let digest = self.digest(value, 0);
        if self.chance(0.6) {
            format!("{digest} mod 3 > 0 or not {}", self.seldom())
        } else {
            format!("{digest} != -7777")
        }
    }
}
