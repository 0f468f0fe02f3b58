//! Updates that keep apart, agree or commute, unless they take a risk.

use super::integer::Integer;
use super::types::{Collection, Span, Type, number};
use super::{Function, Generator, Variable, applied};

/// What a rule may update.
#[derive(Clone, Default)]
pub(super) struct Rights {
    pub(super) claims: Vec<Claim>,
    /// The variables of each `forall` around the rule.
    pub(super) loops: Vec<Variable>,
}

/// The right to update one function.
#[derive(Clone)]
pub(super) struct Claim {
    pub(super) function: Function,
    /// Whether a rule in parallel has the right too.
    pub(super) is_contended: bool,
    /// How updates that may meet get along.
    pub(super) truce: Truce,
}

#[derive(Clone)]
pub(super) enum Truce {
    /// They all assign this term.
    Agree(String),
    /// They all use operators of this family.
    Commute(&'static [&'static str]),
}

const ADDITIVE: &[&str] = &["+", "-"];

impl Generator {
    pub(super) fn claim(&mut self, function: Function) -> Claim {
        let family = self.pick_any(&families(&function.result)).filter(|_| self.chance(0.85));
        let truce =
            family.map_or_else(|| Truce::Agree(self.term(&function.result, 0)), Truce::Commute);
        Claim { function, is_contended: false, truce }
    }

    pub(super) fn update(&mut self, rights: &Rights, depth: usize) -> String {
        let Some(claim) = self.pick_any(&rights.claims) else { return "skip".into() };
        let Function { name, parameters, result, .. } = &claim.function;
        let apart = self.arguments_apart(parameters, &rights.loops).filter(|_| self.chance(0.9));
        let is_alone = apart.is_some() && !claim.is_contended;
        let arguments = apart.unwrap_or_else(|| self.arguments(parameters, 2));
        let target = match self.features.raises && self.chance(0.15) {
            true => applied(&format!("raise(#{name})"), &arguments),
            false => applied(name, &arguments),
        };
        match &claim.truce {
            _ if is_alone || self.risks() => self.any_update(&target, result, depth),
            Truce::Agree(value) if self.risks() || self.risks() => {
                let (when, other) = (self.now_and_then(3), self.term(result, 1));
                format!("{target} := if {when} then {other} else {value} endif")
            }
            Truce::Agree(value) => format!("{target} := {value}"),
            Truce::Commute(family) => {
                let operator = self.pick(family);
                self.shared_update(&target, operator, result, depth)
            }
        }
    }

    fn any_update(&mut self, target: &str, of: &Type, depth: usize) -> String {
        match (self.below(10), self.pick_any(&families(of).concat()), of) {
            (0 | 1, Some(operator), _) => self.shared_update(target, operator, of, depth),
            (2, _, Type::Collection(Collection::List, _)) => {
                self.shared_update(target, "append", of, depth)
            }
            (5, _, Type::Code) => {
                let (o, new) = (self.fresh("o"), self.term(&Type::SMALL, 1));
                let nodes = format!("{o} in descendants(root({target})) with label({o}) = #const");
                format!("choose {nodes} do raise({o}) := leaf(#const, {new}) endchoose")
            }
            (6, _, _) if !self.scope.is_ahead && self.chance(0.3) => {
                self.declared_update(target, of)
            }
            // It leaves its type sooner or later.
            (5.., _, Type::Int(_)) if self.chance(3.0 * self.features.risk) => {
                format!("{target} := {target} {}", self.pick(&["+ 1", "- 1", "+ knob", "* 2"]))
            }
            // Two families, which commute only for some values.
            (3, _, Type::Int(_)) if self.chance(0.1) => {
                let bound = self.term(of, 0);
                format!("par {target} <<= min({bound}) {target} <<= max({bound}) endpar")
            }
            (4, Some(operator), _) if self.risks() || self.risks() => {
                format!(
                    "par {} {target} := {target} endpar",
                    self.shared_update(target, operator, of, 0)
                )
            }
            _ => format!("{target} := {}", self.term(of, depth)),
        }
    }

    /// A shared update whose operator is a derived function.
    fn declared_update(&mut self, target: &str, of: &Type) -> String {
        let name = self.fresh("op");
        self.scoped(|this| {
            (this.scope.variables, this.scope.is_quoted) = (Vec::new(), false);
            let parameters = [this.bind(of.clone()), this.bind(Type::SMALL)];
            let (head, body) = (this.head(&name, &parameters), this.term(of, 1));
            this.declarations.push(format!("derived {head} = {body}"));
        });
        format!("{target} <<= {name}({})", self.term(&Type::SMALL, 1))
    }

    fn shared_update(&mut self, target: &str, operator: &str, of: &Type, depth: usize) -> String {
        let operand = match (operator, of.required()) {
            // Only the total has to be of the type.
            ("+" | "-", &Type::Int(span))
                if span.count() <= 1 << 16 && self.chance(0.8) || self.chance(0.1) =>
            {
                let amount = self.integer(depth.min(1)).text;
                return format!("par {target} += {amount} {target} -= {amount} endpar");
            }
            ("+" | "-", Type::Int(_)) if self.risks() => self.integer(depth).text,
            ("+" | "-", &Type::Int(span)) => {
                self.integer_in(Span::new(0, (span.count() >> 16).clamp(1, 999)), depth)
            }
            ("*", Type::Int(_)) => self.integer_in(Span::new(-1, 2), depth),
            ("insert" | "remove" | "append", Type::Collection(_, element)) => {
                self.term(element, depth)
            }
            (_, of) => self.term(of, depth),
        };
        match operator {
            "+" | "-" | "*" => format!("{target} {operator}= {operand}"),
            _ => format!("{target} <<= {operator}({operand})"),
        }
    }

    /// Arguments that differ whenever one of `loops` does.
    fn arguments_apart(&mut self, parameters: &[Type], loops: &[Variable]) -> Option<Vec<String>> {
        let mut arguments = vec![None; parameters.len()];
        for variable in loops.iter().rev() {
            let mut free =
                parameters.iter().zip(&mut arguments).rev().filter(|(_, it)| it.is_none());
            free.find_map(|(of, argument)| Some(argument.insert(self.one_to_one(variable, of)?)))?;
        }
        let both = arguments.into_iter().zip(parameters);
        Some(both.map(|(argument, of)| argument.unwrap_or_else(|| self.argument(of, 1))).collect())
    }

    fn one_to_one(&mut self, variable: &Variable, parameter: &Type) -> Option<String> {
        let (&Type::Int(span), &Type::Int(axis)) = (&variable.of, parameter) else {
            return (variable.of == *parameter && *parameter != Type::Any)
                .then(|| variable.name.clone());
        };
        let (index, room) = (Integer::new(&variable.name, span), axis.count() - span.count());
        let is_modest = span.magnitude().max(axis.magnitude()) < 1 << 60;
        Some(match self.below(12) {
            _ if room < 0 || !is_modest && !span.is_within(axis) => return None,
            0 if is_modest => format!("({} - {})", number(axis.high + span.low), index.text),
            1 if is_modest => {
                format!("(({} + knob) mod {} + {})", index.text, axis.count(), number(axis.low))
            }
            2.. if span.is_within(axis) && self.chance(0.9) => index.text,
            _ => index.shifted(axis.low - span.low + self.within(Span::new(0, room))).text,
        })
    }
}

/// The families of shared updates that mostly keep a value within `of`.
fn families(of: &Type) -> Vec<&'static [&'static str]> {
    match of {
        Type::Int(span) => {
            let mut all: Vec<&[_]> = vec![&["min"], &["max"], &["min"], &["max"]];
            all.extend(vec![ADDITIVE; if span.count() > 1 << 16 { 8 } else { 1 }]);
            if span.low == -span.high || *span == Span::ALL {
                all.push(&["*"]);
            }
            if (span.low == 0 || span.low == !span.high) && span.count().count_ones() == 1 {
                all.extend::<[&[_]; 3]>([&["bit_and"], &["bit_or"], &["bit_xor"]]);
            }
            all
        }
        Type::Float => vec![ADDITIVE, ADDITIVE, &["*"], &["min"], &["max"]],
        Type::Bool => vec![&["and"], &["or"], &["max"]],
        Type::Mode | Type::String | Type::Pair(_) => vec![&["min"], &["max"]],
        Type::Collection(Collection::Set | Collection::Multiset, _) => {
            vec![&["insert", "union"], &["insert"], &["remove", "difference"], &["intersect"]]
        }
        Type::Optional(inner) => families(inner),
        _ => Vec::new(),
    }
}
