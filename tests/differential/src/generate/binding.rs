//! Bindings, with every kind of generator.

use super::integer::Integer;
use super::term::COMPARISONS;
use super::types::{Collection, Span, Type, number};
use super::{Function, Generator, Role, Variable, applied};

/// Bindings whose variables have been added to the scope.
pub(super) struct Bindings {
    pub(super) text: String,
    pub(super) variables: Vec<Variable>,
    /// About how many there are, at most.
    pub(super) count: i128,
}

/// The variables and conjuncts of bindings so far.
#[derive(Default)]
pub(super) struct Guard {
    pub(super) variables: Vec<Variable>,
    pub(super) conjuncts: Vec<String>,
}

/// The interpreter takes most of the time of a trial, so loops are kept to so many rounds in all.
const MOST_REPEATS: i128 = 400;

impl Generator {
    pub(super) fn bindings(&mut self, depth: usize) -> Bindings {
        let (before, mut guard) = (self.scope.repeats, Guard::default());
        for _ in 0..self.pick(&[1, 1, 1, 2]) {
            self.add_generator(&mut guard, depth);
        }
        if self.chance(0.5) {
            guard.conjuncts.push(self.guard(depth));
        }
        Bindings {
            count: self.scope.repeats / before,
            text: guard.text(),
            variables: guard.variables,
        }
    }

    pub(super) fn may_loop(&self, count: i128) -> bool {
        self.scope.repeats.saturating_mul(count) <= MOST_REPEATS
    }

    fn add_generator(&mut self, guard: &mut Guard, depth: usize) {
        let is_table = |function: &&Function| {
            matches!(function.role, Role::Controlled | Role::Monitored)
                && !function.parameters.is_empty()
                && self.may_loop(function.parameters.iter().map(Type::count).product())
        };
        let tables: Vec<_> =
            self.functions.iter().take(self.scope.visible).filter(is_table).cloned().collect();
        let table = self.pick_any(&tables).filter(|_| !self.scope.is_static);
        match (self.below(12), table) {
            (0..3, Some(table)) if table.background.is_some() => self.add_locations(guard, &table),
            (0, Some(table)) => self.add_locations(guard, &table),
            (1..7, Some(table)) if table.parameters.iter().all(Type::is_finite) => {
                self.add_product(guard, &table)
            }
            (7 | 8, _) if self.features.boxes && self.may_loop(4) => {
                self.add_elements(guard, depth)
            }
            (9, _) if !guard.variables.is_empty() => {
                let (value, of) = self.any_value(depth.min(1));
                let variable = self.bind(of);
                guard.conjuncts.push(format!("{} = {value}", variable.name));
                guard.variables.push(variable);
            }
            (10, _) if self.may_loop(3) && self.chance(0.5) => self.add_listed(guard),
            _ => {
                let spans =
                    [Span::new(-1, 1), Span::new(0, 2), Span::new(1, 4), Span::SMALL, self.axes[1]];
                let of = if self.chance(0.15) {
                    self.pick(&[Type::Mode, Type::Bool])
                } else {
                    Type::Int(self.pick(&spans))
                };
                let of = if self.may_loop(of.count()) { of } else { Type::Int(Span::new(0, 1)) };
                self.add_member(guard, of);
            }
        }
    }

    pub(super) fn add_member(&mut self, guard: &mut Guard, of: Type) -> String {
        let domain = self.domain(&of);
        self.scope.repeats *= of.count();
        let variable = self.bind(of);
        guard.conjuncts.push(format!("{} in {domain}", variable.name));
        guard.variables.push(variable.clone());
        variable.name
    }

    /// A set of values of the finite type `of`: all of them, or those between bounds that vary.
    pub(super) fn domain(&mut self, of: &Type) -> String {
        let &Type::Int(span) = of else { return of.to_string() };
        let (low, high) = (number(span.low), number(span.high));
        let knob = Integer::new("knob", Span::new(0, 7));
        let is_inner = span.magnitude() < 1 << 62;
        match self.below(16) {
            _ if self.scope.is_static || !is_inner => format!("({span})"),
            0 => format!("({}..={high})", knob.shifted(span.low).text),
            1 => format!("({low}..={high} - knob)"),
            2 => format!("({}..={})", self.integer_in(span, 0), self.integer_in(span, 0)),
            // `tick` has no bounds that the compiler knows.
            3 => format!("({low} + tick..={high} - tick)"),
            4 if self.risks() || self.risks() => format!("({low}..{high} + tick)"),
            5 if self.scope.is_quoted => format!("({low}..=$({high} - {} mod 3))", self.phase()),
            6..11 => format!("({low}..{})", number(span.high + 1)),
            _ => format!("({span})"),
        }
    }

    /// `x in D and y in E and f(x, y) …`, which is a join if `f` is sparse.
    fn add_product(&mut self, guard: &mut Guard, table: &Function) {
        let mut arguments: Vec<_> =
            table.parameters.iter().map(|of| self.add_member(guard, of.clone())).collect();
        if self.chance(0.2) && table.parameters.first() == table.parameters.last() {
            arguments.reverse();
        }
        if self.chance(if table.background.is_some() { 0.9 } else { 0.2 }) {
            guard.conjuncts.push(self.location_test(table, &arguments));
        }
    }

    /// `f(x, t) …`, where the function gives the values.
    fn add_locations(&mut self, guard: &mut Guard, table: &Function) {
        let free = self.below(table.parameters.len());
        let (mut arguments, mut own) = (Vec::new(), Vec::<Variable>::new());
        for (position, of) in table.parameters.iter().enumerate() {
            arguments.push(match own.last() {
                Some(same) if same.of == *of && self.chance(0.1) => same.name.clone(),
                _ if position != free && self.chance(0.4) => self.argument(of, 0),
                _ => {
                    own.push(Variable { name: self.fresh("x"), of: of.clone() });
                    own[own.len() - 1].name.clone()
                }
            });
        }
        guard.conjuncts.push(self.location_test(table, &arguments));
        self.scope.repeats *= own.iter().map(|variable| variable.of.count()).product::<i128>();
        self.scope.variables.extend(own.iter().cloned());
        guard.variables.extend(own);
    }

    /// A test of a location that all but a few of an infinite domain fail.
    pub(super) fn location_test(&mut self, table: &Function, arguments: &[String]) -> String {
        let read = applied(&table.name, arguments);
        let is_ordered = matches!(table.result.required(), Type::Int(_) | Type::Float | Type::Mode);
        let background = table.background.as_deref().filter(|_| !self.risks());
        match (background, table.result.required()) {
            (None | Some("false" | "undef"), Type::Bool) if self.chance(0.8) => read,
            (None | Some("undef"), of) if is_ordered && self.chance(0.7) => {
                format!("{read} {} {}", self.pick(&COMPARISONS[2..]), self.literal(of))
            }
            (Some(background), _) if is_ordered && background != "undef" => {
                format!("{read} {} {background}", self.pick(&["!=", "!=", "<", ">"]))
            }
            (Some(background), _) => format!("{read} != {background}"),
            (None, _) => {
                format!("{read} {} {}", self.pick(&["=", "!="]), self.literal(&table.result))
            }
        }
    }

    /// `x in [1, 1, 2]`, which is unrolled.
    fn add_listed(&mut self, guard: &mut Guard) {
        let of = self.plain_type();
        let elements: Vec<_> = (0..1 + self.below(3)).map(|_| self.term(&of, 0)).collect();
        let collection = self.pick(&Collection::ALL).around(&elements.join(", "));
        self.scope.repeats *= 3;
        let variable = self.bind(of);
        guard.conjuncts.push(format!("{} in {collection}", variable.name));
        guard.variables.push(variable);
    }

    fn add_elements(&mut self, guard: &mut Guard, depth: usize) {
        let element = self.element_type();
        let of = self.pick(&Collection::ALL).of(element.clone());
        let collection = self.with_lenience(true, |this| this.term(&of, depth.min(1)));
        self.scope.repeats *= 4;
        let variables = match element {
            Type::Pair(parts) if self.chance(0.7) => parts.map(|part| self.bind(part)).to_vec(),
            element => vec![self.bind(element)],
        };
        guard.conjuncts.push(format!("({}) in {collection}", names(&variables)));
        guard.variables.extend(variables);
    }
}

impl Guard {
    pub(super) fn text(&self) -> String {
        format!("{} with {}", names(&self.variables), self.conjuncts.join(" and "))
    }
}

fn names(variables: &[Variable]) -> String {
    variables.iter().map(|variable| &*variable.name).collect::<Vec<_>>().join(", ")
}
