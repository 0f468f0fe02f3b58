//! Rules after which two places hold one collection, so that an edit in place would change both.

use super::shape::Shape;
use super::{Form, State, Term, Writer, par, seq};
use crate::generate::types::Collection;

impl Writer {
    /// Two functions of one collection type, which are edited and assigned to each other.
    pub(super) fn aliases(&mut self) -> String {
        let depth = self.pick(&[0, 0, 1, 1, 2]);
        let shape = self.collection_shape(depth);
        let initial = self.initial_value(&shape);
        let keys = if self.chance(0.25) { vec![Shape::index(3)] } else { Vec::new() };
        let state = self.declare_with(&keys, &shape, &initial);
        let f = self.location(&state);
        match self.below(6) {
            0..3 => {
                let other = self.declare_with(&[], &shape, &initial);
                self.exchange(&f, &Term::new(other.name, &shape))
            }
            3 => self.old_value(&f),
            4 => self.edit_while_enumerating(&f),
            _ => self.stored_alias(&f),
        }
    }

    fn exchange(&mut self, f: &Term, g: &Term) -> String {
        let copy = format!("{g} := {f}");
        let (form, alias) = match self.below(7) {
            0 => (Form::Copy, copy),
            1 => (Form::Copy, par(&[copy, self.update(f)])),
            2 => (Form::Copy, seq(&[copy, self.update(g)])),
            3 => (Form::Copy, format!("{g} := {}", self.edited(f))),
            4 => (Form::Swap, par(&[copy, format!("{f} := {}", self.edited(g))])),
            _ => (Form::Swap, par(&[copy, format!("{f} := {g}")])),
        };
        self.note(form);
        let [edit_f, edit_g] = [f, g].map(|location| self.update(location));
        let period = self.pick(&[3, 4, 7]);
        format!(
            "if clock mod {period} = 1 then {alias}\n    \
             elseif clock mod 5 < 3 then {edit_f}\n    else {edit_g} endif"
        )
    }

    fn old_value(&mut self, f: &Term) -> String {
        self.note(Form::OldValue);
        let state = State::at(f);
        self.with_variable(&f.shape, |this, old| {
            let edit = if this.chance(0.7) { this.update(f) } else { this.sequence(&[state], 0) };
            let mut parts = vec![edit, this.observation(old)];
            if this.chance(0.3) {
                parts.push(format!("if {} then {f} := {old} endif", this.condition(0)));
            }
            if this.chance(this.risk) {
                parts.push(this.late_trap());
            }
            format!("let {old} = {f} in {}", seq(&parts))
        })
    }

    /// Each instance of the `forall` must start from the collection as the enumeration found it.
    fn edit_while_enumerating(&mut self, f: &Term) -> String {
        self.note(Form::EditWhileEnumerating);
        let Shape::Collection(kind, element) = &f.shape else { return self.update(f) };
        let enumeration = self.with_variable(element, |this, x| {
            this.scope.is_in_forall = true;
            // A literal can hold `undef`, which `remove` and `append` would pass on.
            let single = kind.around(&x.text);
            let is_optional = matches!(x.shape, Shape::Optional(_));
            let (edit, restore) = match kind {
                Collection::Set if is_optional => (format!("{f} <<= difference({single})"), None),
                Collection::Set => (format!("{f} <<= remove({x})"), None),
                // The instances agree, since each ends by assigning the same value.
                _ => {
                    let edited = match kind {
                        Collection::Multiset => format!("union({f}, {single})"),
                        _ if is_optional => format!("concat({f}, {single})"),
                        _ => format!("append({f}, {x})"),
                    };
                    (format!("{f} := {edited}"), Some(this.fresh("x")))
                }
            };
            let mut parts = vec![edit, this.observation(f)];
            parts.extend(restore.iter().map(|old| format!("{f} := {old}")));
            let guard = format!("({} + clock) mod 3 = 0", this.digest(x, 0));
            let forall = format!("forall {x} in {f} with {guard} do {} enddo", seq(&parts));
            restore.map_or(forall.clone(), |old| format!("let {old} = {f} in {forall}"))
        });
        let update = self.update(f);
        if self.random.bool() {
            seq(&[update, enumeration])
        } else {
            format!("if clock mod 3 = 2 then {enumeration} else {update} endif")
        }
    }

    fn stored_alias(&mut self, f: &Term) -> String {
        self.note(Form::StoredAlias);
        let in_list = self.random.bool();
        let shape = if in_list {
            Shape::collection(Collection::List, &f.shape)
        } else {
            Shape::Tuple(vec![Shape::DIGIT, f.shape.clone()])
        };
        let holder = Term::new(self.declare(&[], &shape).name, &shape);
        let (stored, back) = if in_list {
            let stored =
                format!("if size({holder}) < 3 then append({holder}, {f}) else [{f}] endif");
            (stored, self.element(&holder, &f.shape))
        } else {
            (format!("(clock mod 10, {f})"), holder.field(1, &f.shape))
        };
        let store = format!("if {} then {holder} := {stored} endif", self.condition(0));
        let edit = format!("if clock mod 7 = 4 then {f} := {back} else {} endif", self.update(f));
        let parts = [store, edit, self.observation(&holder)];
        if self.random.bool() { par(&parts) } else { seq(&parts) }
    }
}
