//! Updates whose new value is the old one with a change, which native code may make in place.

use super::shape::{Shape, tuple};
use super::{Form, Term, Writer, par};
use crate::generate::types::{Collection, Span};

/// A collection, as the operand of an edit.
#[derive(Clone, Copy)]
struct Operand<'a> {
    term: &'a Term,
    kind: Collection,
    element: &'a Shape,
}

impl<'a> Operand<'a> {
    fn of(term: &'a Term) -> Option<Self> {
        let Shape::Collection(kind, element) = &term.shape else { return None };
        Some(Self { term, kind: *kind, element })
    }
}

impl Writer {
    /// How long a collection of `element` may grow. Nested ones would soon pass `value_size`.
    pub(super) fn capacity_for(&self, element: &Shape) -> usize {
        if element.has(&Shape::is_collection) { self.capacity.min(6) } else { self.capacity }
    }

    /// A rule that changes `location`.
    pub(super) fn update(&mut self, location: &Term) -> String {
        let Some(operand) = Operand::of(location) else {
            return match &location.shape {
                Shape::Tuple(_) | Shape::String if self.chance(0.6) => {
                    format!("{location} := {}", self.edited(location))
                }
                shape => format!("{location} := {}", self.term(shape, 2)),
            };
        };
        match self.below(16) {
            0..5 => self.assigned_edit(location, operand),
            5..10 => self.shared_edit(operand),
            10 | 11 => self.with_variable(&location.shape, |this, q| {
                this.note(Form::EditThroughLet);
                format!(
                    "let {q} = {location} in {}",
                    this.assigned_edit(location, Operand { term: q, ..operand })
                )
            }),
            12 => {
                let edited = self.edited(location);
                self.noted(Form::EditThroughIf, format!("{location} := {edited}"))
            }
            13 | 14 => format!("{location} := {}", self.edited_by_derived(location)),
            _ => {
                let pair = self.fresh("x");
                let edited = self.edited(location);
                let record = self.record(&format!("{pair}.1"));
                let both = par(&[format!("{location} := {pair}.0"), record]);
                let rule = format!("let {pair} = ({edited}, size({location})) in {both}");
                self.noted(Form::EditThroughTuple, rule)
            }
        }
    }

    /// Assigns an edit of `operand`, which has the value of `location`.
    fn assigned_edit(&mut self, location: &Term, operand: Operand) -> String {
        let has_room = self.has_room(operand);
        let grown = self.grown(operand);
        let shrunk = self.shrunk(operand);
        format!("if {has_room} then {location} := {grown} else {location} := {shrunk} endif")
    }

    /// `value` with a change, which keeps it within its capacity.
    pub(super) fn edited(&mut self, value: &Term) -> String {
        if let Some(operand) = Operand::of(value) {
            let has_room = self.has_room(operand);
            let grown = self.grown(operand);
            return format!("if {has_room} then {grown} else {} endif", self.shrunk(operand));
        }
        match &value.shape {
            Shape::Tuple(parts) => {
                let collection = parts.iter().position(Shape::is_collection);
                if collection.is_some() {
                    self.note(Form::EditThroughTuple);
                }
                let changed = collection.unwrap_or_else(|| self.below(parts.len()));
                tuple(parts.iter().enumerate().map(|(position, part)| {
                    let old = value.field(position, part);
                    if position == changed || self.chance(0.2) {
                        self.edited(&old)
                    } else {
                        old.text
                    }
                }))
            }
            Shape::String => {
                // Three of these make 255 bytes, so a few steps cross the length that is interned.
                let third = format!("\"{}\"", "k".repeat(85));
                let suffixes = ["\"k\"", "string(clock)", &value.text, &third, &third];
                let suffix = self.pick(&suffixes);
                let longest = self.pick(&[4, 300, 300]);
                let grown = format!("concat({value}, {suffix})");
                let start = self.literal(&Shape::String);
                let edit = format!("if size({value}) < {longest} then {grown} else {start} endif");
                self.noted(Form::GrowingString, edit)
            }
            shape => self.term(shape, 1),
        }
    }

    fn edited_by_derived(&mut self, location: &Term) -> String {
        self.note(Form::EditThroughDerived);
        let name = self.fresh("d");
        let takes_value = self.chance(0.7);
        self.scoped(|this| {
            let value = if takes_value { this.bind(&location.shape) } else { location.clone() };
            let head = this.head(&name);
            let annotation = this.annotation(&location.shape);
            let body = this.edited(&value);
            this.declarations.push(format!("derived {head}{annotation} = {body}"));
        });
        self.call(&name, takes_value.then(|| location.text.clone()).as_slice())
    }

    /// Whether to grow. It is false now and then, or a set of a small type would only fill up.
    fn has_room(&mut self, operand: Operand) -> String {
        let capacity = self.capacity_for(operand.element);
        format!("size({}) < {capacity} and {}", operand.term, self.often())
    }

    /// A second operand for `concat`, `union` or `difference`. It may be the first one again.
    fn batch(&mut self, operand: Operand) -> String {
        let capacity = self.capacity_for(operand.element);
        if capacity >= 20 && self.chance(0.6) {
            self.note(Form::Burst);
            return self.comprehension(operand.kind, operand.element, &(capacity / 3).to_string());
        }
        self.term(&operand.term.shape, 1)
    }

    fn new_element(&mut self, operand: Operand) -> String {
        let shape = operand.element.required();
        if operand.element.is_collection() && self.chance(0.6) {
            self.note(Form::EditOfElement);
            let old = self.element(operand.term, shape);
            return self.with_variable(shape, |this, x| {
                format!("(let {x} = {old} in {})", this.edited(x))
            });
        }
        if self.chance(0.6) { self.built(shape, 1) } else { self.term(shape, 1) }
    }

    /// A value to remove, which is often there.
    fn old_element(&mut self, operand: Operand) -> String {
        let shape = operand.element.required();
        if operand.element.is_ordered() && self.random.bool() {
            self.element(operand.term, shape).text
        } else {
            self.term(shape, 0)
        }
    }

    fn grown(&mut self, operand: Operand) -> String {
        let old = operand.term;
        let (form, edit) = match (operand.kind, self.below(8)) {
            (Collection::List, 0..3) => {
                (Form::Append, format!("append({old}, {})", self.new_element(operand)))
            }
            (Collection::List, 3) => {
                let slice = self.slice(operand);
                (Form::Append, format!("append({slice}, {})", self.new_element(operand)))
            }
            (Collection::List, 4) => {
                (Form::Concat, format!("concat({}, {old})", self.batch(operand)))
            }
            (Collection::List, _) => {
                (Form::Concat, format!("concat({old}, {})", self.batch(operand)))
            }
            (_, 0 | 1) => (Form::Insert, format!("insert({old}, {})", self.new_element(operand))),
            (_, 2 | 3) => {
                let rest = format!("remove({old}, {})", self.old_element(operand));
                (Form::Replace, format!("insert({rest}, {})", self.new_element(operand)))
            }
            (_, 4) => (Form::Union, format!("union({}, {old})", self.batch(operand))),
            _ => (Form::Union, format!("union({old}, {})", self.batch(operand))),
        };
        self.noted(form, edit)
    }

    fn shrunk(&mut self, operand: Operand) -> String {
        let old = operand.term;
        let (form, edit) = match (operand.kind, self.below(10)) {
            (kind, 0) => {
                return self.with_variable(operand.element, |this, x| {
                    let digest = this.digest(x, 0);
                    kind.around(&format!("{x} for {x} in {old} with ({digest} + clock) mod 3 > 0"))
                });
            }
            (_, 1) => return self.term(&old.shape, 0),
            (Collection::List, _) => return self.slice(operand),
            (_, 2) => return format!("intersect({old}, {})", self.batch(operand)),
            (_, 3..6) => (Form::Difference, format!("difference({old}, {})", self.batch(operand))),
            _ => (Form::Remove, format!("remove({old}, {})", self.old_element(operand))),
        };
        self.noted(form, edit)
    }

    fn slice(&mut self, operand: Operand) -> String {
        let list = operand.term;
        let i = self.fresh("x");
        let size = format!("size({list})");
        // Past an end, `at` gives `undef`, which only a list of optional elements may keep.
        let admits_undef = matches!(operand.element, Shape::Optional(_));
        let (form, range) = match self.below(10) {
            0..3 if admits_undef => {
                let start = self.integer(Span::new(-2, 3), 0);
                (Form::SliceOutside, format!("{start}..{}", self.integer(Span::new(-1, 12), 0)))
            }
            3 | 4 if admits_undef => (Form::SliceOutside, format!("2..={size}")),
            0 => (Form::SliceOutside, format!("{size} + 2..{size} - 1")),
            1 => (Form::SliceOutside, format!("-1..{size} - 1 with at({list}, {i}) != undef")),
            2 if !self.is_untyped && self.chance(self.risk) => {
                let excess = format!("if {} then 1 else 0 endif", self.seldom());
                (Form::SliceOutside, format!("1..{size} + {excess}"))
            }
            5 => (Form::Slice, format!("0..{size} - 1")),
            6 => (Form::Slice, format!("{size} div 4..={size} - 2")),
            7 => (Form::Slice, format!("0..min({size}, {})", self.integer(Span::new(0, 60), 0))),
            _ => (Form::Slice, format!("1..{size}")),
        };
        self.noted(form, format!("[at({list}, {i}) for {i} in {range}]"))
    }

    fn shared_edit(&mut self, operand: Operand) -> String {
        let location = operand.term;
        let has_room = self.has_room(operand);
        let (grow, shrink) = match (operand.kind, self.below(8)) {
            (Collection::List, choice) => {
                let grow = if choice < 6 {
                    self.note(Form::SharedAppend);
                    format!("{location} <<= append({})", self.new_element(operand))
                } else {
                    format!("{location} <<= concat({})", self.batch(operand))
                };
                (grow, format!("{location} := {}", self.shrunk(operand)))
            }
            (_, 0..3) => (self.shared_together(operand), self.shared_removal(operand)),
            _ => (self.shared_addition(operand), self.shared_removal(operand)),
        };
        format!("if {has_room} then {grow} else {shrink} endif")
    }

    fn shared_addition(&mut self, operand: Operand) -> String {
        let (form, operation) = if self.random.bool() {
            (Form::SharedInsert, format!("insert({})", self.new_element(operand)))
        } else {
            (Form::SharedUnion, format!("union({})", self.batch(operand)))
        };
        self.noted(form, format!("{} <<= {operation}", operand.term))
    }

    fn shared_removal(&mut self, operand: Operand) -> String {
        let (form, operation) = if self.random.bool() {
            (Form::SharedRemove, format!("remove({})", self.old_element(operand)))
        } else {
            (Form::SharedDifference, format!("difference({})", self.batch(operand)))
        };
        self.noted(form, format!("{} <<= {operation}", operand.term))
    }

    /// Shared updates of one set or multiset, which the step must combine.
    fn shared_together(&mut self, operand: Operand) -> String {
        self.note(Form::SharedTogether);
        let location = operand.term;
        match self.below(3) {
            0 => par(&[self.shared_addition(operand), self.shared_addition(operand)]),
            1 => self.with_variable(&Shape::index(1000), |this, i| {
                let count = this.capacity_for(operand.element) / 3 + 1;
                let element = this.built(operand.element.required(), 0);
                format!("forall {i} in 0..{count} do {location} <<= insert({element}) enddo")
            }),
            _ => {
                let [a, b] = [(); 2].map(|()| self.fresh("x"));
                let values = format!(
                    "{a} = {}, {b} = {}",
                    self.new_element(operand),
                    self.old_element(operand)
                );
                // To add and remove the same element is a clash.
                let allowed = if self.chance(self.risk) { self.seldom() } else { "false".into() };
                let both = format!("{location} <<= insert({a}); {location} <<= remove({b})");
                format!("let {values} in if {a} != {b} or {allowed} then {both} endif")
            }
        }
    }
}
