//! Terms that name a variable or a function.

use super::integer::Integer;
use super::types::{Span, Type, number};
use super::{Function, Generator, Role, Variable, applied};

impl Generator {
    /// A variable, a location or a call of the kind of `wanted`, with its own type.
    pub(super) fn read(&mut self, wanted: &Type, depth: usize) -> Option<(String, Type)> {
        // Whatever is declared `Any` fits everywhere, until the machine runs.
        if self.risks() && self.chance(0.3) {
            let (good, _) = self.read(wanted, depth).filter(|(_, of)| of == wanted)?;
            let text = format!("(if {} then anything else {good} endif)", self.now_and_then(5));
            return Some((text, wanted.clone()));
        }
        let variable = self.variable(wanted);
        let (text, of) = match (variable, self.function(wanted)) {
            (Some(variable), None) => (variable.name, variable.of),
            (Some(variable), _) if self.chance(0.4) => (variable.name, variable.of),
            (_, function) => {
                function.map(|function| (self.call(&function, depth), function.result))?
            }
        };
        Some(match of {
            Type::Optional(inner) if *wanted != Type::Any => (self.defined(text, &inner), *inner),
            of => (text, of),
        })
    }

    /// One of the innermost variables of the kind of `wanted`.
    fn variable(&mut self, wanted: &Type) -> Option<Variable> {
        let fitting = self.scope.variables.iter().rev().filter(|it| resembles(&it.of, wanted));
        self.pick_any(&fitting.take(3).cloned().collect::<Vec<_>>())
    }

    fn function(&mut self, wanted: &Type) -> Option<Function> {
        let scope = &self.scope;
        let is_fit = |function: &&Function| {
            resembles(&function.result, wanted)
                && (!scope.is_static || function.role == Role::Constant)
        };
        let mut fitting: Vec<_> =
            self.functions.iter().take(scope.visible).filter(is_fit).cloned().collect();
        if !scope.variables.is_empty()
            && fitting.iter().any(|it| !it.parameters.is_empty())
            && self.chance(0.7)
        {
            fitting.retain(|function| !function.parameters.is_empty());
        }
        self.pick_any(&fitting)
    }

    fn call(&mut self, function: &Function, depth: usize) -> String {
        if self.chance(0.2)
            && let Some(read) = self.guarded_neighbour(function)
        {
            return read;
        }
        let arguments = self.arguments(&function.parameters, depth);
        match self.features.raises && !self.scope.is_static && self.chance(0.1) {
            true => applied(&format!("raise(#{})", function.name), &arguments),
            false => applied(&function.name, &arguments),
        }
    }

    pub(super) fn arguments(&mut self, parameters: &[Type], depth: usize) -> Vec<String> {
        parameters.iter().map(|of| self.argument(of, depth)).collect()
    }

    pub(super) fn argument(&mut self, of: &Type, depth: usize) -> String {
        let &Type::Int(span) = of else {
            // A function may be an argument of itself, and that must end.
            let variable = self.variable(of).filter(|it| it.of == *of && *of != Type::Any);
            return match variable {
                Some(variable) if self.chance(0.8) => variable.name,
                _ if *of == Type::Any => {
                    self.pick(&["1", "1.0", "true", "Heat", "\"k\"", "#a", "[1]"]).into()
                }
                _ if depth == 0 => self.literal(of),
                _ => self.term(of, depth - 1),
            };
        };
        let is_scattered = self.chance(if self.scope.is_lanewise { 0.02 } else { 0.25 });
        match self.index_along(span) {
            Some(index) if !is_scattered => self.neighbour(index, span),
            _ if depth > 0 => self.integer_in(span, depth - 1),
            _ if self.scope.is_static || self.random.bool() => self.constant(span).text,
            _ => self.fit(Integer::new("knob", Span::new(0, 7)), span).text,
        }
    }

    /// The variable whose values are most like those of `axis`.
    fn index_along(&mut self, axis: Span) -> Option<Integer> {
        let indexes = self.scope.variables.iter().rev().filter_map(|variable| match variable.of {
            Type::Int(span) => Some(Integer::new(&variable.name, span)),
            _ => None,
        });
        let indexes: Vec<_> = indexes.collect();
        let distance =
            |it: &Integer| (it.span.low - axis.low).abs() + (it.span.high - axis.high).abs();
        let least = indexes.iter().map(distance).min()?;
        self.pick_any(
            &indexes.into_iter().filter(|it| distance(it) <= least + 2).collect::<Vec<_>>(),
        )
    }

    /// `index` or one beside it, wrapped round or clamped at the borders of `axis`.
    fn neighbour(&mut self, index: Integer, axis: Span) -> String {
        let near = index.shifted(self.pick(&[0, 0, 0, 0, 1, -1, 1, -1, 2, -3, 5]));
        let (low, high) = (number(axis.low), number(axis.high));
        match self.below(3) {
            _ if near.span.is_within(axis) || self.allows_undef() => near.text,
            0 if near.span.low >= axis.low => format!("min({}, {high})", near.text),
            0 if near.span.high <= axis.high => format!("max({low}, {})", near.text),
            1 | 2
                if near.span.magnitude().max(axis.magnitude()) < 1 << 60
                    && axis.count() < 1 << 20 =>
            {
                let wrapped = format!("({} mod {})", near.shifted(-axis.low).text, axis.count());
                Integer::new(wrapped, Span::new(0, axis.count() - 1)).shifted(axis.low).text
            }
            _ => self.fit(near, axis).text,
        }
    }

    /// A read beside an index that tests for the border first.
    fn guarded_neighbour(&mut self, function: &Function) -> Option<String> {
        let (&Type::Int(axis), outer) = function.parameters.split_last()? else { return None };
        let is_inner = |index: &Integer| index.span.is_within(axis) && axis.magnitude() < 1 << 60;
        let index = self.index_along(axis).filter(is_inner)?;
        let (x, low, high) = (&index.text, number(axis.low), number(axis.high));
        let (guard, offset) = self.pick(&[
            (format!("{x} > {low}"), -1),
            (format!("{x} != {low}"), -1),
            (format!("{x} < {high}"), 1),
            (format!("{x} + 2 <= {high}"), 2),
            (format!("{x} - 1 in {axis}"), -1),
        ]);
        let mut arguments = self.arguments(outer, 0);
        arguments.push(index.shifted(offset).text);
        let (read, border) = (applied(&function.name, &arguments), self.literal(&function.result));
        Some(format!("(if {guard} then {read} else {border} endif)"))
    }

    pub(super) fn first_derived(&self) -> usize {
        self.functions.iter().take_while(|function| function.role != Role::Derived).count()
    }
}

fn resembles(given: &Type, wanted: &Type) -> bool {
    matches!((given.required(), wanted), (Type::Int(_), Type::Int(_)) | (_, Type::Any))
        || given.required() == wanted
}
