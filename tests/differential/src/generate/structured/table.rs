//! Sparse functions that grow to hundreds of rows, and lose them again.

use super::shape::Shape;
use super::{Form, State, Term, Writer, par, seq};
use crate::generate::applied;
use crate::generate::types::Span;

/// The name of an imported key.
const IMPORTED: &str = "fresh";
const WIDE: Shape = Shape::Int(Span::new(-(1 << 40), 1 << 40));

impl Writer {
    pub(super) fn tables(&mut self) -> String {
        let batch = self.pick(&[3, 9, 33, 70]);
        // A long run would otherwise make thousands of rows, and spend its time in visiting them.
        let period = self.pick(&[70, 140, 300, 600]);
        let n = self.fresh("x");
        let keys = self.keys_of_row(&n);
        let state = self.declare_table(&keys);
        let texts: Vec<_> = keys.iter().map(Term::to_string).collect();
        let location = Term::new(applied(&state.name, &texts), &state.value);
        let is_imported = keys[0].text == IMPORTED;
        let write = self.scoped(|this| {
            this.scope.variables.push(Term::new(&n, &Shape::index(period)));
            this.scope.is_in_forall = true;
            format!("{location} := {}", this.built(&state.value, 0))
        });
        let i = self.fresh("x");
        let (batch, write) = if is_imported {
            (
                format!("if clock < {} then {batch} else 1 endif", period / batch),
                format!("import {IMPORTED} do {write}"),
            )
        } else {
            (batch.to_string(), write)
        };
        let row = format!("let {n} = (clock * {batch} + {i}) mod {period} in {write}");
        let grow = format!("forall {i} in 0..{batch} do {row} enddo");
        let digest = self.digest_of_rows(&state);
        let visit = self.record(&digest);
        let change = if self.chance(0.7) {
            let turn = self.pick(&[4, 9, 23]);
            format!(
                "if clock mod {turn} = {} then {} else {grow} endif",
                turn - 1,
                self.reset(&state)
            )
        } else {
            grow
        };
        if self.random.bool() {
            let digest = self.digest(&location, 0);
            let probe = self.record(&format!(
                "(let {n} = clock * 7 mod {period}, {IMPORTED} = #a in {digest})"
            ));
            // Most steps then touch only the new rows.
            return par(&[change, format!("if clock mod 4 = 2 then {visit} endif"), probe]);
        }
        self.note(Form::RowsInSeq);
        let mut parts = vec![change, visit];
        if self.chance(self.risk) {
            parts.push(self.late_trap());
        }
        seq(&parts)
    }

    /// The keys of the row numbered `n`, which differ from those of any other.
    fn keys_of_row(&mut self, n: &str) -> Vec<Term> {
        let integer = |text: String| Term::new(text, &WIDE);
        let (form, keys) = match self.below(12) {
            0 | 1 => {
                (Form::DenseKeys, vec![integer(format!("{n} + {}", self.pick(&[0, 1, 5000])))])
            }
            2 => (
                Form::DenseKeys,
                vec![integer(format!("{n} div 9")), integer(format!("{n} mod 9"))],
            ),
            3 => (
                Form::ScatteredKeys,
                vec![integer(format!("{n} * {}", self.pick(&[3, 1_000_003])))],
            ),
            // The rows fit a small box at first, and then one lies far outside it.
            4 => {
                let key = format!("if {n} mod 67 = 66 then {n} * 1000000007 else {n} endif");
                (Form::ScatteredKeys, vec![integer(key)])
            }
            5 => (Form::NegativeKeys, vec![integer(format!("40 - {n}"))]),
            6 => {
                let keys =
                    vec![integer(format!("{n} mod 5 - 2")), integer(format!("-({n} div 5)"))];
                (Form::NegativeKeys, keys)
            }
            7 | 8 => (Form::ImportedKeys, vec![Term::new(IMPORTED, &Shape::Symbol)]),
            9 => {
                let keys = vec![Term::new(IMPORTED, &Shape::Symbol), integer(format!("{n} mod 3"))];
                (Form::ImportedKeys, keys)
            }
            10 => {
                let string = Term::new(format!("string({n} div 4)"), &Shape::String);
                let symbol = format!("symbol(concat(\"k\", string({n} mod 4)))");
                (Form::SeveralTextKeys, vec![string, Term::new(symbol, &Shape::Symbol)])
            }
            _ => {
                let pair = Shape::Tuple(vec![WIDE, Shape::Bool]);
                (Form::TupleKey, vec![Term::new(format!("({n} div 2, {n} mod 2 = 0)"), &pair)])
            }
        };
        self.note(form);
        keys
    }

    /// Declares the function, whose integer keys have no range, or else it would be an array.
    fn declare_table(&mut self, keys: &[Term]) -> State {
        let value = if self.chance(0.25) { Shape::Bool } else { self.shape(1) };
        let initial = if value == Shape::Bool { "false".into() } else { self.literal(&value) };
        let spell = |key: &Term| match &key.shape {
            _ if self.is_untyped => "Any".into(),
            Shape::Int(_) => "Int".into(),
            Shape::Tuple(_) => "(Int, Bool)".into(),
            shape => self.spelling(shape),
        };
        let domain: Vec<String> = keys.iter().map(spell).collect();
        let name = self.fresh("c");
        let annotation = self.annotation(&value);
        let head = applied(&name, &domain);
        self.declarations.push(format!("controlled {head}{annotation} = {initial}"));
        let keys = keys.iter().map(|key| key.shape.clone()).collect();
        let state = State { name, keys, value, initial };
        self.state.push(state.clone());
        state
    }

    /// Gives some rows, or all, the initial value again.
    fn reset(&mut self, state: &State) -> String {
        self.note(Form::RowsReset);
        self.scoped(|this| {
            let (mut bindings, keys) = this.rows(state);
            if this.chance(0.7) {
                bindings += &format!(" and ({} + clock) mod 3 > 0", this.digest(&keys[0], 0));
            }
            let names: Vec<_> = keys.iter().map(Term::to_string).collect();
            format!(
                "forall {bindings} do {} := {} enddo",
                applied(&state.name, &names),
                state.initial
            )
        })
    }
}
