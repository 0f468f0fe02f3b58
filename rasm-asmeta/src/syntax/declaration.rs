//! The sections of a file, and what they declare.

use super::Parser;
use super::ast::{
    Definition, DomainDeclaration, DomainKind, DomainTerm, FunctionDeclaration, FunctionKind,
    Import, InitialState, Invariant, Module, Name, Parameter, RuleDeclaration,
};
use super::lexer::Kind;
use crate::error::{Outcome, unsupported};

const PROPERTIES: [&str; 6] = ["CTLSPEC", "LTLSPEC", "INVAR", "JUSTICE", "FAIRNESS", "COMPASSION"];

impl Parser<'_> {
    pub(super) fn module(&mut self) -> Outcome<Module> {
        let mut module = Module::default();
        self.header(&mut module)?;
        module.comments.above = self.comments_before_token();
        self.expect("signature")?;
        self.expect(":")?;
        while !self.eat("definitions") {
            self.signature_entry(&mut module)?;
        }
        self.expect(":")?;
        while self.token().kind != Kind::End {
            self.nested(|p| p.body_entry(&mut module))?;
        }
        module.loose_comments.above.extend(self.comments_before_token());
        Ok(module)
    }

    fn header(&mut self, module: &mut Module) -> Outcome<()> {
        if self.at("asyncr") {
            return Err(unsupported(self.token().span, "an asynchronous machine"));
        }
        if !self.eat("module") {
            self.expect("asm")?;
        }
        if self.token().kind != Kind::Word {
            return Err(self.expected("a name"));
        }
        module.name = self.bump();
        while self.eat("import") {
            if !matches!(self.token().kind, Kind::Path | Kind::Quoted) {
                return Err(self.expected("a path"));
            }
            let path = self.bump();
            let names = self.enclosed(["(", ")"], Self::name)?;
            module.imports.push(Import { path, names: (!names.is_empty()).then_some(names) });
        }
        module.exports = match self.eat("export") {
            true if self.eat("*") => None,
            true => Some(self.list(Self::name)?),
            false => Some(Vec::new()),
        };
        Ok(())
    }

    fn signature_entry(&mut self, module: &mut Module) -> Outcome<()> {
        let keyword = self.ahead(usize::from(self.at("dynamic")));
        let kind = match keyword.text {
            "static" => FunctionKind::Static,
            "derived" => FunctionKind::Derived,
            "monitored" => FunctionKind::Monitored,
            "controlled" | "out" => FunctionKind::Controlled,
            "shared" => FunctionKind::Shared,
            "local" => return Err(unsupported(keyword.span, "a `local` function")),
            "basic" => return Err(unsupported(keyword.span, "a new `basic domain`")),
            "enum" | "abstract" | "domain" | "anydomain" => {
                let ((name, kind), comments) = self.commented(Self::domain_declaration)?;
                module.domains.push(DomainDeclaration { name, kind, comments });
                return Ok(());
            }
            _ => return Err(self.expected("a domain, a function or `definitions`")),
        };
        let ((name, domain, codomain), comments) = self.commented(|p| {
            p.eat("dynamic");
            p.bump();
            let name = p.name()?;
            p.expect(":")?;
            let first = p.domain()?;
            Ok(if p.eat("->") { (name, Some(first), p.domain()?) } else { (name, None, first) })
        })?;
        module.functions.push(FunctionDeclaration { name, kind, domain, codomain, comments });
        Ok(())
    }

    fn domain_declaration(&mut self) -> Outcome<(Name, DomainKind)> {
        self.eat("dynamic");
        let keyword = self.bump().text;
        if matches!(&*keyword, "enum" | "abstract") {
            self.expect("domain")?;
        }
        let name = self.capitalised_name()?;
        let kind = match &*keyword {
            "abstract" => DomainKind::Abstract,
            "anydomain" => DomainKind::Any,
            "domain" => {
                self.expect("subsetof")?;
                DomainKind::Subset(self.domain()?)
            }
            _ => {
                self.expect("=")?;
                self.expect("{")?;
                let mut elements = vec![self.capitalised_name()?];
                while self.eat("|") || self.eat(",") {
                    elements.push(self.capitalised_name()?);
                }
                self.expect("}")?;
                DomainKind::Enum(elements)
            }
        };
        Ok((name, kind))
    }

    fn capitalised_name(&mut self) -> Outcome<Name> {
        if !self.token().text.starts_with(char::is_uppercase) {
            return Err(self.expected("a name that starts with a capital"));
        }
        self.name()
    }

    pub(super) fn domain(&mut self) -> Outcome<DomainTerm> {
        let name = self.capitalised_name()?;
        let parts = match &*name.text {
            "Prod" | "Seq" | "Powerset" | "Bag" | "Map" | "Rule" => {
                self.nested(|p| p.enclosed(["(", ")"], Self::domain))?
            }
            _ => Vec::new(),
        };
        Ok(DomainTerm { name, parts })
    }

    fn body_entry(&mut self, module: &mut Module) -> Outcome<()> {
        match self.token().text {
            "domain" => module.domain_definitions.push(self.definition()?),
            "function" => module.definitions.push(self.definition()?),
            "main" | "macro" | "turbo" | "rule" => module.rules.push(self.rule_declaration()?),
            "invariant" => module.invariants.push(self.invariant()?),
            "default" | "init" => {
                module.loose_comments.above.extend(self.comments_before_token());
                module.initial_states.push(self.initial_state()?);
            }
            _ if self.at_property() => module.properties.push(self.commented(Self::property)?.0),
            _ => return Err(self.expected("a definition, a rule or an initial state")),
        }
        Ok(())
    }

    fn definition(&mut self) -> Outcome<Definition> {
        let ((name, parameters, body), comments) = self.commented(|p| {
            p.bump();
            let (name, parameters) = (p.name()?, p.parameters()?);
            p.expect("=")?;
            Ok((name, parameters, p.term()?))
        })?;
        Ok(Definition { name, parameters, body, comments })
    }

    fn parameters(&mut self) -> Outcome<Vec<Parameter>> {
        self.enclosed(["(", ")"], |p| {
            let name = p.variable()?;
            p.expect("in")?;
            Ok(Parameter { name, domain: p.domain()? })
        })
    }

    fn rule_declaration(&mut self) -> Outcome<RuleDeclaration> {
        let is_main = self.at("main");
        let ((name, parameters, body), comments) = self.commented(|p| {
            p.eat("main");
            _ = p.eat("macro") || p.eat("turbo");
            p.expect("rule")?;
            let (name, parameters) = (p.name()?, p.parameters()?);
            p.after("in", Self::domain)?;
            p.expect("=")?;
            Ok((name, parameters, p.rule()?))
        })?;
        Ok(RuleDeclaration { name, is_main, parameters, body, comments })
    }

    fn invariant(&mut self) -> Outcome<Invariant> {
        let ((name, body), comments) = self.commented(|p| {
            let keyword = p.bump();
            let name =
                if p.at("over") { Name { text: "inv".into(), ..keyword } } else { p.name()? };
            // What it is said to constrain has no bearing on its meaning.
            p.expect("over")?;
            p.list(|p| p.name().and_then(|_| p.enclosed(["(", ")"], Self::domain)))?;
            p.expect(":")?;
            Ok((name, p.term()?))
        })?;
        Ok(Invariant { name, body, comments })
    }

    fn at_property(&self) -> bool {
        let word = self.token().text;
        PROPERTIES.iter().any(|keyword| word == *keyword || word == keyword.to_lowercase())
    }

    /// Passes over a property, and gives its keyword.
    fn property(&mut self) -> Outcome<Name> {
        let keyword = self.bump();
        if self.ahead(1).text == ":" {
            self.position += 2;
        }
        self.term()?;
        Ok(keyword)
    }

    fn initial_state(&mut self) -> Outcome<InitialState> {
        let is_default = self.eat("default");
        self.expect("init")?;
        let mut state = InitialState { name: self.bump(), is_default, ..InitialState::default() };
        self.expect(":")?;
        loop {
            match self.token().text {
                "domain" => state.domains.push(self.nested(Self::definition)?),
                "function" => state.functions.push(self.nested(Self::definition)?),
                "agent" => {
                    self.bump();
                    let domain = self.capitalised_name()?;
                    self.expect(":")?;
                    state.programs.push((domain, self.rule()?));
                }
                _ => return Ok(state),
            }
        }
    }
}
