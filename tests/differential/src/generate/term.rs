//! Terms of every type.

use super::Generator;
use super::types::{Collection, Span, Type};

pub(super) const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

impl Generator {
    /// A term of type `of`, with about `depth` levels of operators.
    pub(super) fn term(&mut self, of: &Type, depth: usize) -> String {
        match of {
            Type::Int(span) => return self.integer_in(*span, depth),
            Type::Optional(_) | Type::Any if self.chance(0.1) => return "undef".into(),
            Type::Optional(inner) => {
                return self.with_lenience(true, |this| this.term(inner, depth));
            }
            _ => {}
        }
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(of, 0) };
        match of {
            _ if self.chance(0.1) => self.leaf(of, depth),
            _ if self.chance(if self.scope.is_lanewise { 0.03 } else { 0.15 }) => {
                self.generic(of, depth)
            }
            Type::Bool => self.truth(depth),
            Type::Float => self.float(depth),
            Type::Collection(collection, element) => self.collection(*collection, element, depth),
            Type::Pair(parts) => {
                format!("({}, {})", self.term(&parts[0], depth), self.term(&parts[1], depth))
            }
            Type::String if self.random.bool() => {
                format!("string({})", self.term(&Type::Any, depth))
            }
            Type::String => format!("concat({}, {})", self.term(of, depth), self.literal(of)),
            Type::Code => self.code(depth),
            Type::Any => {
                let of = self.value_type();
                self.with_lenience(true, |this| this.term(&of, depth))
            }
            _ => self.generic(of, depth),
        }
    }

    fn leaf(&mut self, of: &Type, depth: usize) -> String {
        let read = if self.chance(0.8) { self.read(of, depth) } else { None };
        read.map_or_else(|| self.literal(of), |(text, _)| text)
    }

    /// The guard of an `if`.
    pub(super) fn condition(&mut self, depth: usize) -> String {
        self.with_lenience(false, |this| this.truth(depth.min(1)))
    }

    /// A term of a form that every type has.
    pub(super) fn generic(&mut self, of: &Type, depth: usize) -> String {
        match self.below(12) {
            0 | 1 => self.scoped(|this| {
                let (value, bound) = this.any_value(depth);
                format!("(let {} = {value} in {})", this.bind(bound).name, this.term(of, depth))
            }),
            2 if !matches!(of, Type::Any) => {
                format!(
                    "{}({}, {})",
                    self.pick(&["min", "max"]),
                    self.term(of, depth),
                    self.term(of, depth)
                )
            }
            3 if self.features.boxes => {
                format!("({}, {}).1", self.term(&Type::Any, 0), self.term(of, depth))
            }
            4 if self.features.boxes => {
                let list = self.term(&Collection::List.of(of.clone()), depth);
                let element = format!("at({list}, {})", self.integer_in(Span::new(-1, 3), 0));
                self.defined(element, of)
            }
            5 if of.is_finite() && of.count() < 20 && self.may_loop(of.count()) => {
                let only = self.scoped(|this| {
                    let (domain, variable) = (this.domain(of), this.bind(of.clone()));
                    format!("(the {} in {domain} with {})", variable.name, this.guard(depth))
                });
                self.defined(only, of)
            }
            6..9 if self.features.raises && !self.scope.is_static => match of {
                &Type::Int(Span::SMALL) if self.random.bool() => {
                    format!("raise({})", self.term(&Type::Code, 1))
                }
                _ => format!("raise(drop({}))", self.quoted(|this| this.term(of, depth))),
            },
            9 | 10 if self.features.externs && !self.scope.is_static => {
                let mood =
                    if self.chance(0.3) { format!("{} mod 7", self.phase()) } else { "0".into() };
                format!("echo({}, {mood})", self.term(of, depth))
            }
            _ => {
                let (guard, a, b) =
                    (self.condition(depth), self.term(of, depth), self.term(of, depth));
                format!("(if {guard} then {a} else {b} endif)")
            }
        }
    }

    /// A term of whatever type, with that type.
    pub(super) fn any_value(&mut self, depth: usize) -> (String, Type) {
        self.with_lenience(false, |this| match this.value_type() {
            Type::Int(_) => {
                let integer = this.integer(depth);
                (integer.text, Type::Int(integer.span))
            }
            of => (this.term(&of, depth), of),
        })
    }

    /// `term`, with a literal in place of `undef`.
    pub(super) fn defined(&mut self, term: String, of: &Type) -> String {
        if self.allows_undef() {
            return term;
        }
        let (v, otherwise) = (self.fresh("v"), self.literal(of));
        match self.random.bool() {
            true => format!("(let {v} = {term} in if {v} = undef then {otherwise} else {v} endif)"),
            false => format!("(if {term} != undef then {term} else {otherwise} endif)"),
        }
    }

    pub(super) fn truth(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(16) {
            0..3 => {
                let operator = self.pick(&["and", "and", "or", "or", "xor", "implies"]);
                format!(
                    "({} {operator} {})",
                    self.term(&Type::Bool, depth),
                    self.term(&Type::Bool, depth)
                )
            }
            3 => format!("(not {})", self.term(&Type::Bool, depth)),
            4 => self.leaf(&Type::Bool, inner),
            5 | 6 => {
                let (of, operator) = (self.value_type(), self.pick(&["=", "!="]));
                let other = if self.chance(0.2) { self.value_type() } else { of.clone() };
                self.with_lenience(true, |this| {
                    format!("({} {operator} {})", this.term(&of, depth), this.term(&other, inner))
                })
            }
            7 | 8 => {
                let of = match self.value_type().required() {
                    Type::Any => Type::Mode,
                    of => of.clone(),
                };
                format!(
                    "({} {} {})",
                    self.term(&of, depth),
                    self.pick(&COMPARISONS),
                    self.term(&of, inner)
                )
            }
            9 if self.features.boxes => {
                let element = self.element_type();
                let of = self.pick(&Collection::ALL).of(element.clone());
                format!("({} in {})", self.term(&element, inner), self.term(&of, depth))
            }
            12 if depth > 0 && !self.scope.is_static && self.chance(0.1) => {
                let (x, start) = (self.fresh("x"), self.integer_in(Span::SMALL, 0));
                format!(
                    "(exists {x} in {start}..{} with {x} mod 7 = 6 and {x} > 3 * knob)",
                    i64::MAX
                )
            }
            9 => format!("({} in {})", self.integer(inner).text, self.domain(&Type::SMALL)),
            10 | 11 if depth > 0 => {
                self.scoped(|this| match (this.bindings(inner).text, this.random.bool()) {
                    (bindings, true) => format!("(exists {bindings})"),
                    (bindings, false) => format!("(forall {bindings} holds {})", this.guard(inner)),
                })
            }
            _ => {
                // A bound within the interval makes both answers likely.
                let a = self.integer(depth);
                let b =
                    if self.random.bool() { self.constant(a.span) } else { self.integer(inner) };
                format!("({} {} {})", a.text, self.pick(&COMPARISONS), b.text)
            }
        }
    }

    /// A test after `with` or `holds`, where `undef` counts as `false`.
    pub(super) fn guard(&mut self, depth: usize) -> String {
        self.with_lenience(true, |this| this.truth(depth.min(1)))
    }

    fn float(&mut self, depth: usize) -> String {
        if self.chance(0.15) {
            return format!("float({})", self.integer(depth).text);
        } else if self.chance(0.1) {
            return self.scoped(|this| {
                let bindings = this.bindings(depth).text;
                let each = format!("{} for {bindings}", this.term(&Type::Float, depth));
                match this.pick(&["sum", "sum", "min", "max"]) {
                    // Unless its terms are known to be `Float`s, an empty sum is an `Int`.
                    "sum" if this.features.vagueness > 0.0 && this.chance(0.8) => {
                        format!("sum(1.0 * {each})")
                    }
                    "sum" => format!("sum({each})"),
                    extreme => this.defined(format!("{extreme}({each})"), &Type::Float),
                }
            });
        }
        let (a, is_partial) = (self.term(&Type::Float, depth), self.allows_undef());
        match self.below(14) {
            0 => format!("(-{a})"),
            1 => format!("abs({a})"),
            2 if is_partial => format!("{}({a})", self.pick(&["sqrt", "ln", "sin", "exp"])),
            2 => format!("sqrt(abs({a}))"),
            3 => format!("{}(max(0.5, min({a}, 9.0)))", self.pick(&["exp", "ln", "sin", "cos"])),
            4 if is_partial => format!("pow({a}, {})", self.term(&Type::Float, depth)),
            5 | 6 if is_partial => format!("({a} / {})", self.term(&Type::Float, depth)),
            5 => format!("({a} / {})", self.pick(&["3.0", "(-0.5)", "4.0"])),
            6 | 7 => {
                format!("{}({a}, {})", self.pick(&["min", "max"]), self.term(&Type::Float, depth))
            }
            _ => {
                format!("({a} {} {})", self.pick(&["+", "-", "*"]), self.term(&Type::Float, depth))
            }
        }
    }

    fn collection(&mut self, collection: Collection, element: &Type, depth: usize) -> String {
        let of = collection.of(element.clone());
        match (self.below(7), collection) {
            (0, _) => {
                let elements: Vec<_> =
                    (0..self.below(4)).map(|_| self.term(element, depth)).collect();
                collection.around(&elements.join(", "))
            }
            (1 | 2, _) => self.scoped(|this| {
                let bindings = this.bindings(depth).text;
                collection.around(&format!("{} for {bindings}", this.term(element, depth)))
            }),
            (3, _) => {
                let other = self.pick(&Collection::ALL).of(element.clone());
                format!(
                    "to_{}({})",
                    format!("{collection:?}").to_lowercase(),
                    self.term(&other, depth)
                )
            }
            (4, Collection::List) => {
                format!("concat({}, {})", self.term(&of, depth), self.literal(&of))
            }
            (_, Collection::List) => {
                format!("append({}, {})", self.term(&of, depth), self.term(element, depth))
            }
            (4, _) => {
                let name = self.pick(&["union", "intersect", "difference"]);
                format!("{name}({}, {})", self.term(&of, depth), self.term(&of, depth))
            }
            _ => format!(
                "{}({}, {})",
                self.pick(&["insert", "remove"]),
                self.term(&of, depth),
                self.term(element, depth)
            ),
        }
    }

    /// A tree that is raised elsewhere, so it names no variable, and no function that raises.
    fn code(&mut self, depth: usize) -> String {
        match self.below(4) {
            _ if self.risks() => self.pick(&["drop(missing)", "drop { skip }", "drop(1.5)"]).into(),
            0 => format!("drop(max($({}), 1))", self.term(&Type::Code, depth)),
            1 => format!("leaf(#const, {})", self.term(&Type::SMALL, depth)),
            _ => self.quoted(|this| {
                this.scope.variables.clear();
                this.scope.visible = this.scope.visible.min(this.first_derived());
                let raises = std::mem::replace(&mut this.features.raises, false);
                let term = this.term(&Type::SMALL, depth + 1);
                this.features.raises = raises;
                format!("drop({term})")
            }),
        }
    }

    /// Writes the inside of a `drop`.
    pub(super) fn quoted<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.scope.is_quoted = !this.scope.is_static;
            write(this)
        })
    }
}
