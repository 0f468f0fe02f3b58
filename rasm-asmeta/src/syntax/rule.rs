//! Rules.

use super::Parser;
use super::ast::{Rule, RuleKind, Term};
use super::lexer::Kind;
use crate::error::{Outcome, unsupported};

impl Parser<'_> {
    pub(super) fn rule(&mut self) -> Outcome<Rule> {
        let start = self.token().span;
        let (kind, comments) = self.nested(|p| p.commented(Self::rule_kind))?;
        Ok(Rule { kind, span: self.since(start), comments })
    }

    fn rule_kind(&mut self) -> Outcome<RuleKind> {
        let token = self.token();
        Ok(match token.text {
            _ if self.eat("skip") => RuleKind::Skip,
            _ if self.eat("par") => RuleKind::Par(self.rules_until("endpar")?),
            _ if self.eat("seq") => RuleKind::Seq(self.rules_until("endseq")?),
            _ if self.eat("forall") => RuleKind::Forall(self.bindings("with")?, self.body()?),
            _ if self.eat("while") => RuleKind::While(self.term()?, self.body()?),
            _ if self.eat("choose") => {
                let (bindings, body) = (self.bindings("with")?, self.body()?);
                RuleKind::Choose(bindings, body, self.after("ifnone", Self::rule)?)
            }
            _ if self.eat("extend") => {
                let domain = self.domain()?;
                self.expect("with")?;
                RuleKind::Extend(domain, self.list(Self::variable)?, self.body()?)
            }
            "if" => RuleKind::If(self.conditional(Self::rule)?),
            "switch" => {
                let (subject, branches) = self.switch(Self::rule)?;
                RuleKind::Switch(subject, branches)
            }
            "let" => {
                let (values, body) = self.local_values(Self::rule)?;
                RuleKind::Let(values, body)
            }
            "iterate" | "whilerec" | "try" | "local" => {
                return Err(unsupported(token.span, &format!("the rule `{}`", token.text)));
            }
            name if name.starts_with("r_") && self.ahead(1).text == "[" => {
                RuleKind::MacroCall(self.bump(), self.enclosed(["[", "]"], Self::term)?)
            }
            name if name.starts_with("r_") => self.turbo_call(None)?,
            _ if token.kind == Kind::Variable || self.at_name() => self.rule_from_term()?,
            _ => return Err(self.expected("a rule")),
        })
    }

    fn rule_from_term(&mut self) -> Outcome<RuleKind> {
        let term = self.primary()?;
        if self.eat(":=") {
            return Ok(RuleKind::Update(term, self.term()?));
        }
        if self.at("<") && self.ahead(1).text == "-" {
            self.position += 2;
            return self.turbo_call(Some(term));
        }
        if self.at("=") {
            return Err(self.expected("`:=`"));
        }
        Ok(RuleKind::Indirect(term, self.enclosed(["[", "]"], Self::term)?))
    }

    fn turbo_call(&mut self, result: Option<Term>) -> Outcome<RuleKind> {
        let name = self.name()?;
        if !self.at("(") {
            return Err(self.expected("the arguments of the call"));
        }
        Ok(RuleKind::TurboCall(name, self.enclosed(["(", ")"], Self::term)?, result))
    }

    fn body(&mut self) -> Outcome<Box<Rule>> {
        self.expect("do")?;
        self.rule().map(Box::new)
    }

    fn rules_until(&mut self, end: &str) -> Outcome<Vec<Rule>> {
        let mut rules = vec![self.rule()?];
        while !self.eat(end) {
            rules.push(self.rule()?);
        }
        Ok(rules)
    }
}
