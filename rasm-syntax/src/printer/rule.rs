//! Rules.

use super::binding::{Bindings, definition};
use super::term::Place;
use super::{Name, Printed, Printer};
use crate::{Label, Tree};

impl Printer {
    /// A rule where several may stand, so that a `par` needs no keywords.
    pub(super) fn rules(&mut self, rules: &Tree) {
        match bare(rules).under(Label::Par) {
            Some(members @ [_, _, ..]) => self.members(members),
            _ => self.rule(rules),
        }
    }

    fn members(&mut self, members: &[Tree]) {
        for (index, member) in members.iter().enumerate() {
            if index > 0 {
                self.line();
            }
            self.rule(member);
        }
    }

    fn rule(&mut self, rule: &Tree) {
        self.or_spliced(rule, |p| p.rule_form(bare(rule)));
    }

    pub(super) fn rule_form(&mut self, rule: &Tree) -> Printed {
        let label = rule.form()?;
        match (label, rule.under(label)?) {
            (Label::Update, [target, arguments, value]) => {
                let value = value.only(Label::Term)?;
                self.target(target, arguments.under(Label::Term)?)?;
                self.write(" := ");
                self.term(value, Place::FREE);
            }
            (Label::Partial, [target, operator, arguments, operands]) => {
                let operator = Name::of(operator, Label::Func)?;
                let operands = operands.under(Label::Term)?;
                self.target(target, arguments.under(Label::Term)?)?;
                self.shared_update(operator, operands);
            }
            (Label::Call, [name, arguments]) => {
                let (name, arguments) =
                    (Name::of(name, Label::Func)?, arguments.under(Label::Term)?);
                self.callee(name);
                if !arguments.is_empty() || matches!(name, Name::Spliced(_)) {
                    self.arguments(arguments);
                }
            }
            (Label::Par | Label::Seq, []) => self.write("skip"),
            (Label::Par | Label::Seq, members) => self.group(|p| {
                p.write(label.text());
                p.below(|p| p.members(members));
                p.keyword(if label == Label::Par { "endpar" } else { "endseq" });
            }),
            (Label::If, _) => self.conditional_rule(rule)?,
            (Label::Forall, [names, guard, body]) => {
                self.bound_rule("forall ", &Bindings::of(names, guard)?, body, None, "enddo");
            }
            (Label::Choose, [names, guard, body, none]) => {
                let none = Some(none).filter(|none| !is_skip(none));
                self.bound_rule("choose ", &Bindings::of(names, guard)?, body, none, "endchoose");
            }
            (Label::While, [guard, body]) => {
                let guard = guard.only(Label::Bool)?;
                self.group(|p| {
                    p.write("while ");
                    p.term(guard, Place::FREE);
                    p.block(" do", body);
                    p.keyword("endwhile");
                });
            }
            (Label::Let, _) => {
                let (variable, value, body) = definition(rule)?;
                self.group(|p| {
                    p.definition(variable, value);
                    p.governed(body);
                });
            }
            (Label::Import, [variable, body]) => {
                let variable = variable.only(Label::Term)?.symbol_under(Label::Name)?;
                self.group(|p| {
                    p.write("import ");
                    p.variable(variable);
                    p.write(" do");
                    p.governed(body);
                });
            }
            (Label::Raise, _) => self.reference(rule)?,
            (Label::Splice, [spliced]) => self.splice(spliced),
            _ => return None,
        }
        Some(())
    }

    fn target(&mut self, target: &Tree, arguments: &[Tree]) -> Printed {
        match Name::of(target, Label::Func) {
            Some(name) => self.callee(name),
            None if target.form() == Some(Label::Body) && !arguments.is_empty() => return None,
            None => self.reference(target)?,
        }
        if !arguments.is_empty() {
            self.arguments(arguments);
        }
        Some(())
    }

    fn shared_update(&mut self, operator: Name, operands: &[Tree]) {
        match (operator, operands) {
            (Name::Written(sign), [operand]) if operator.is_among(&["+", "-", "*"]) => {
                self.write(&format!(" {}= ", sign.name()));
                return self.term(operand, Place::FREE);
            }
            (Name::Written(keyword), _) if operator.is_among(&["and", "or"]) => {
                self.write(&format!(" <<= {}", keyword.name()));
            }
            _ => {
                self.write(" <<= ");
                self.callee(operator);
            }
        }
        self.arguments(operands);
    }

    fn conditional_rule(&mut self, rule: &Tree) -> Printed {
        let mut branch = branches(rule)?;
        self.group(|p| {
            p.write("if ");
            loop {
                let [guard, then, otherwise] = branch;
                p.term(guard, Place::FREE);
                p.block(" then", then);
                let Some(next) = branches(otherwise) else {
                    if !is_skip(otherwise) {
                        p.line();
                        p.block("else", otherwise);
                    }
                    break;
                };
                p.line();
                p.write("elseif ");
                branch = next;
            }
            p.keyword("endif");
        });
        Some(())
    }

    fn bound_rule(
        &mut self,
        open: &str,
        bindings: &Bindings,
        body: &Tree,
        none: Option<&Tree>,
        close: &str,
    ) {
        self.group(|p| {
            p.write(open);
            p.bindings(bindings, Place::FREE);
            p.block(" do", body);
            if let Some(none) = none {
                p.line();
                p.block("ifnone", none);
            }
            p.keyword(close);
        });
    }

    /// `rules` after the text `before`. Only one simple rule may share its line.
    pub(super) fn block(&mut self, before: &str, rules: &Tree) {
        self.write(before);
        self.indented(|p| {
            p.gap_before(rules);
            p.rules(rules);
        });
    }

    /// The one rule of a `let` or an `import`. A run of these is not indented.
    fn governed(&mut self, rule: &Tree) {
        let print = |p: &mut Self| {
            p.gap_before(rule);
            p.rule(rule);
        };
        match bare(rule).form() {
            Some(Label::Let | Label::Import) => print(self),
            _ => self.indented(print),
        }
    }

    fn gap_before(&mut self, rule: &Tree) {
        use Label::*;
        let is_simple = matches!(bare(rule).form(), Some(Update | Partial | Call | Raise | Splice));
        if is_simple || is_skip(rule) { self.gap() } else { self.line() }
    }

    fn keyword(&mut self, keyword: &str) {
        self.gap();
        self.write(keyword);
    }
}

/// The `r` of `rule<r>`, which means the same.
fn bare(mut rule: &Tree) -> &Tree {
    while let Some(inner) = rule.only(Label::Rule) {
        rule = inner;
    }
    rule
}

fn is_skip(rule: &Tree) -> bool {
    bare(rule).under(Label::Par).is_some_and(<[Tree]>::is_empty)
}

/// The guard and the two rules of an `if`.
fn branches(rule: &Tree) -> Option<[&Tree; 3]> {
    let [guard, then, otherwise] = bare(rule).under(Label::If)? else { return None };
    Some([guard.only(Label::Bool)?, then, otherwise])
}
