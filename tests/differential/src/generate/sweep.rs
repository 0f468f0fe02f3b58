//! Loops over the domain of an array: what is peeled, vectorised, buffered, tallied and spread.

use super::binding::Guard;
use super::types::{Span, Type};
use super::update::Rights;
use super::{Function, Generator, Variable};

impl Generator {
    /// A `forall` over the domain of a function, unless none is finite and small enough.
    pub(super) fn sweep(&mut self, rights: &Rights, depth: usize) -> Option<String> {
        let own = rights.claims.iter().map(|claim| claim.function.parameters.clone());
        let mut domains: Vec<_> = own.filter(|domain| !domain.is_empty()).collect();
        if domains.is_empty() || self.chance(0.15) {
            domains = vec![vec![Type::Int(self.axes[1])]];
        }
        let mut domain = self.pick(&domains);
        if !domain.iter().all(Type::is_finite)
            || !self.may_loop(domain.iter().map(Type::count).product())
        {
            return None;
        }
        let axis = self.below(domain.len());
        let Type::Int(whole @ Span { low, high }) = domain[axis] else {
            return Some(self.loops(&domain, rights, depth));
        };
        let mut over = |this: &mut Self, span| {
            domain[axis] = Type::Int(span);
            this.loops(&domain, rights, depth)
        };
        Some(match self.below(8) {
            0 | 1 if whole.count() > 4 => {
                let inner =
                    Span::new(low + self.pick(&[0, 1, 1, 2]), high - self.pick(&[0, 1, 1, 2]));
                over(self, inner)
            }
            2 if whole.count() > 2 => {
                let cut = self.telling_number(Span::new(low + 1, high));
                let overlap = i128::from(self.risks() || self.risks() || self.risks());
                let (left, right) = (Span::new(low, cut - 1 + overlap), Span::new(cut, high));
                format!("par {}; {} endpar", over(self, left), over(self, right))
            }
            _ => over(self, whole),
        })
    }

    /// A test of a sparse function at just these variables, which makes their loops a join.
    fn join_test(&mut self, variables: &[Variable]) -> Option<String> {
        let is_fit = |function: &&Function| {
            function.background.is_some()
                && function.parameters.iter().eq(variables.iter().map(|it| &it.of))
        };
        let tables: Vec<_> = self.functions.iter().filter(is_fit).cloned().collect();
        let table = self.pick_any(&tables).filter(|_| self.chance(0.6))?;
        let arguments: Vec<_> = variables.iter().map(|variable| variable.name.clone()).collect();
        Some(self.location_test(&table, &arguments))
    }

    /// An update that may well fault, under a guard. A kernel must check just the lanes that pass.
    fn guarded_risk(&mut self, rights: &Rights) -> String {
        let guard = self.condition(0);
        let risk = std::mem::replace(&mut self.features.risk, 0.3);
        let update = self.update(rights, 1);
        self.features.risk = risk;
        format!("if {guard} then {update} endif")
    }

    fn loops(&mut self, domain: &[Type], rights: &Rights, depth: usize) -> String {
        self.scoped(|this| {
            this.scope.is_lanewise = this.chance(0.75);
            let (mut rights, mut heads) = (rights.clone(), Vec::new());
            let (is_nested, mut guard) = (this.chance(0.3), Guard::default());
            for (position, of) in domain.iter().enumerate() {
                this.add_member(&mut guard, of.clone());
                let is_last = position + 1 == domain.len();
                if is_last
                    && let Some(test) =
                        this.join_test(&[&rights.loops[..], &guard.variables].concat())
                {
                    guard.conjuncts.push(test);
                }
                if is_last && this.chance(0.2) {
                    guard.conjuncts.push(this.guard(1));
                }
                if is_last || is_nested {
                    heads.push(format!("forall {} do ", guard.text()));
                    rights.loops.extend(std::mem::take(&mut guard).variables);
                }
            }
            let body = if this.features.risk > 0.0 && this.chance(0.2) {
                this.guarded_risk(&rights)
            } else if this.chance(0.55) {
                if rights.claims.len() > 1 {
                    this.updates(&rights)
                } else {
                    this.update(&rights, 2)
                }
            } else {
                this.rule(&rights, depth.max(1))
            };
            format!("{}{body}{}", heads.concat(), " enddo".repeat(heads.len()))
        })
    }
}
