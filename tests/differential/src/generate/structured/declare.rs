//! The declarations of a machine.

use super::shape::Shape;
use super::{Form, Scope, State, Structured, Term, Writer, par, scenario};
use crate::generate::applied;
use crate::generate::types::Collection;

impl Writer {
    pub(super) fn machine(mut self) -> Structured {
        let int = self.typed("Int");
        self.declarations.push(format!(
            "machine Generated\nenum Mode {{ Idle, Heat, Cool }}\n\
             monitored tick{int} = 0\ncontrolled clock{int} = 0"
        ));
        // Short scenarios get company. To discard long machines instead would lose the long forms.
        let mut rules = Vec::new();
        let room = self.pick(&[1, 600, 900, 1500]);
        while rules.iter().map(String::len).sum::<usize>() < room {
            let scenario = self.pick(&scenario::ALL);
            rules.push(scenario(&mut self));
        }
        if self.chance(0.3) {
            self.declare_invariant();
        }
        if self.chance(self.risk / 2.0) {
            rules.push(self.trap());
        }
        self.random.shuffle(&mut rules);
        let body = if self.is_untyped {
            self.note(Form::Untyped);
            self.with_outliers(par(&rules))
        } else {
            self.offer_assignment();
            rules.join(";\n    ")
        };
        let declarations = self.declarations.join("\n");
        let source = format!("{declarations}\nrule main =\n    {body};\n    clock += 1\n");
        Structured { source, forms: self.forms, actions: self.actions }
    }

    /// Declares an integer that starts at zero, and that only its maker reads.
    pub(super) fn counter(&mut self, prefix: &str) -> String {
        let name = self.fresh(prefix);
        self.declarations.push(format!("controlled {name}{} = 0", self.typed("Int")));
        name
    }

    /// Declares a function that any later term may read.
    pub(super) fn declare(&mut self, keys: &[Shape], value: &Shape) -> State {
        let initial = self.initial_value(value);
        self.declare_with(keys, value, &initial)
    }

    pub(super) fn declare_with(&mut self, keys: &[Shape], value: &Shape, initial: &str) -> State {
        let name = self.fresh("c");
        let domain: Vec<_> = keys.iter().map(|key| self.spelling(key)).collect();
        let annotation = self.annotation(value);
        let head = applied(&name, &domain);
        self.declarations.push(format!("controlled {head}{annotation} = {initial}"));
        self.note_keys(keys);
        self.note_value(value);
        let state =
            State { name, keys: keys.to_vec(), value: value.clone(), initial: initial.into() };
        self.state.push(state.clone());
        state
    }

    /// A literal, or a constant that may be large from the start.
    pub(super) fn initial_value(&mut self, shape: &Shape) -> String {
        let Shape::Collection(kind, element) = shape else { return self.literal(shape) };
        if self.chance(0.6) {
            return self.literal(shape);
        }
        let count = self.capacity_for(element) * self.pick(&[1, 3]) / 4;
        let value = self.scoped(|this| {
            this.scope = Scope { is_static: true, ..Scope::default() };
            this.comprehension(*kind, element, &count.to_string())
        });
        let name = self.fresh("k");
        let annotation = self.annotation(shape);
        self.declarations.push(format!("const {name}{annotation} = {value}"));
        self.noted(Form::SharedConstant, name)
    }

    /// The head of a new rule or derived function that takes all the variables in scope.
    pub(super) fn head(&mut self, name: &str) -> String {
        let variables = self.scope.variables.clone();
        let declared = |variable: &Term| format!("{variable}{}", self.annotation(&variable.shape));
        applied(name, &variables.iter().map(declared).collect::<Vec<_>>())
    }

    /// A call that passes on the variables in scope, and then `more`.
    pub(super) fn call(&self, name: &str, more: &[String]) -> String {
        let variables = self.scope.variables.iter().map(Term::to_string);
        applied(name, &variables.chain(more.iter().cloned()).collect::<Vec<_>>())
    }

    fn note_keys(&mut self, keys: &[Shape]) {
        if keys.iter().filter(|key| key.is_text()).count() > 1 {
            self.note(Form::SeveralTextKeys);
        }
        for key in keys {
            match key {
                Shape::String | Shape::Symbol => self.note(Form::TextKey),
                Shape::Tuple(_) => self.note(Form::TupleKey),
                Shape::Collection(..) => self.note(Form::CollectionKey),
                _ => {}
            }
        }
    }

    fn note_value(&mut self, value: &Shape) {
        let is_tuple = |shape: &Shape| matches!(shape, Shape::Tuple(_));
        match value {
            Shape::Tuple(_) => self.note(Form::TupleValue),
            Shape::Union(shapes) if shapes.iter().any(is_tuple) => self.note(Form::TupleInAny),
            Shape::Collection(Collection::List, _) => self.note(Form::List),
            Shape::Collection(Collection::Multiset, _) => self.note(Form::Multiset),
            Shape::Collection(Collection::Set, element) => {
                let is_small = element.cardinality().is_some_and(|count| count <= 64);
                self.note(if is_small { Form::SmallSet } else { Form::LargeSet });
            }
            _ => {}
        }
        self.note_parts(value);
    }

    fn note_parts(&mut self, whole: &Shape) {
        for part in whole.parts() {
            match (whole, part) {
                (Shape::Tuple(_), Shape::Optional(_)) => self.note(Form::OptionalPart),
                (Shape::Tuple(_), Shape::Tuple(_)) => self.note(Form::NestedTuple),
                (Shape::Tuple(_), Shape::Collection(..)) => self.note(Form::CollectionPart),
                (Shape::Collection(..), Shape::Tuple(_)) => self.note(Form::TupleElement),
                (Shape::Collection(..), Shape::Collection(..)) => self.note(Form::NestedCollection),
                (Shape::Collection(Collection::Set, _), Shape::Union(shapes))
                    if shapes.iter().all(|shape| matches!(shape, Shape::Tuple(_))) =>
                {
                    self.note(Form::RaggedTuples);
                }
                _ => {}
            }
            self.note_parts(part);
        }
    }
}
