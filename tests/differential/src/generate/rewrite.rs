//! Rules that rewrite rules, derived functions and the signature.

use super::types::{Span, Type};
use super::update::Rights;
use super::{Generator, Role};

impl Generator {
    /// Offers rewrites of the body of `name`, for which `body` makes another `drop`.
    pub(super) fn offer_bodies(&mut self, name: &str, mut body: impl FnMut(&mut Self) -> String) {
        if !self.features.rewrites || self.rewrites.len() >= 3 {
            return;
        }
        // Taken now, since the new body may declare rules, which offer rewrites in turn.
        let slot = self.rewrites.len();
        self.rewrites.push(String::new());
        self.rewrites[slot] = match self.below(8) {
            0 | 1 => self.change_of_literals(name),
            2 => {
                let (kept, other) = (self.fresh("kept"), self.quoted(&mut body));
                self.declarations.push(format!("controlled {kept}: Tree"));
                let away = format!("{kept} := subtree(@{name}); @{name} := {other}");
                format!(
                    "if {kept} = undef then {away} else @{name} := {kept}; {kept} := undef endif"
                )
            }
            3 if self.risks() || self.risks() || self.risks() => {
                format!("@{name} := drop(missing)")
            }
            _ => format!("@{name} := {}", self.quoted(&mut body)),
        };
    }

    /// Keeps the shape of a body, but changes numbers in it: its bounds and indexes too.
    fn change_of_literals(&mut self, name: &str) -> String {
        let (which, new) = match self.below(5) {
            0 => ("{true, false}".into(), "not value(o)".into()),
            1 if self.features.floats => ("{0.0, 0.5, 1.0}".into(), "1.0 - value(o)".into()),
            2 => {
                let high = self.axes[1].high.clamp(-9, 999);
                (format!("{}..={}", high - 2, high + 1), "value(o) - 1".into())
            }
            _ => {
                let low = self.below(4);
                (format!("{low}..{}", low + 3), format!("(value(o) + 1) mod 3 + {low}"))
            }
        };
        let (which, new): (String, String) = (which, new);
        let guard = format!("label(o) = #const and value(o) in {which}");
        format!("forall o in descendants(@{name}) with {guard} do o := leaf(#const, {new}) enddo")
    }

    /// Declares the rule that makes the rewrites on offer, and some more, and gives its call.
    pub(super) fn adaptation(&mut self, rights: &Rights, tail: &str) -> String {
        let mut rewrites = Vec::new();
        if self.rewrites.is_empty() || self.chance(0.3) {
            let body = self.quoted(|this| this.parallel(rights, 1));
            rewrites.push(format!("@main := drop {{ {body}; {tail}; adapt }}"));
        }
        if self.chance(0.2) {
            rewrites.push(self.change_of_literals("main"));
        }
        if self.chance(0.25) {
            let mut rights = rights.clone();
            rights.claims.iter_mut().for_each(|claim| claim.is_contended = true);
            let (side, rule) =
                (self.pick(&["left", "right"]), self.quoted(|this| this.rule(&rights, 1)));
            rewrites.push(format!("@extra <<= {side}_extend(drop {{ {rule} }})"));
        }
        if self.chance(0.35) {
            rewrites.push(self.growth());
        }
        rewrites.append(&mut self.rewrites);
        let period = rewrites.len() + self.below(3);
        let arms = rewrites.iter().enumerate().map(|(turn, rule)| format!("case {turn}: {rule}"));
        let (arms, phase) = (arms.collect::<Vec<_>>().join("\n    "), self.phase());
        self.declarations.push("rule extra = skip".into());
        self.declarations
            .push(format!("rule adapt = extra; switch {phase} mod {period} {arms} endswitch"));
        "adapt".into()
    }

    /// Adds a function to the signature, and a rule that uses it.
    fn growth(&mut self) -> String {
        if self.chance(0.25) {
            let declaration = "drop { controlled $f(0..3): Int = 0 }";
            let rule = "drop { $f(knob mod 3) += 1 }";
            return format!(
                "import f do par @signature <<= right_extend({declaration}); @extra <<= right_extend({rule}) endpar"
            );
        }
        self.declarations.push("controlled has_grown: Bool = false".into());
        let growth = if self.chance(0.25) {
            // It takes the place of the background function in code that was compiled before.
            let shadow = self.pick(&["abs(x) = 1", "bit_xor(x, y) = 0", "max(x, y) = min(x, y)"]);
            format!("@signature <<= left_extend(drop {{ derived {shadow} }})")
        } else {
            let axis = self.pick(&[Span::new(0, 2), self.axes[1]]);
            let (parameters, result) =
                (self.pick(&[vec![], vec![Type::Int(axis)]]), self.plain_type());
            let (function, declaration) = self.state(Role::Controlled, parameters, result);
            self.functions.push(function.clone());
            let rights = Rights { claims: vec![self.claim(function)], loops: Vec::new() };
            let rule = self.quoted(|this| {
                this.scope.is_ahead = true;
                this.rule(&rights, 1)
            });
            self.functions.pop();
            format!(
                "@signature <<= right_extend(drop {{ {declaration} }}); @extra := drop {{ {rule} }}"
            )
        };
        format!("if not has_grown then has_grown := true; {growth} endif")
    }
}
