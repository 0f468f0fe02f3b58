//! Walks over the parts of a body.

use super::{Bindings, Body, Clause, Pattern, RuleForm, RuleId, Target, TermForm, TermId};

/// A term or a rule of a [`Body`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// A term.
    Term(TermId),
    /// A rule.
    Rule(RuleId),
}

impl Body {
    /// `whole` and all terms and rules within it, in no particular order.
    pub fn parts(&self, whole: Part) -> impl Iterator<Item = Part> {
        let mut waiting = Parts(vec![whole]);
        std::iter::from_fn(move || {
            let part = waiting.0.pop()?;
            waiting.within(self, part);
            Some(part)
        })
    }

    /// The terms and rules that are directly within `whole`.
    pub fn children(&self, whole: Part) -> impl Iterator<Item = Part> {
        let mut children = Parts(Vec::new());
        children.within(self, whole);
        children.0.into_iter()
    }
}

struct Parts(Vec<Part>);

impl Parts {
    fn within(&mut self, body: &Body, part: Part) {
        match part {
            Part::Term(term) => self.within_term(&body[term].form),
            Part::Rule(rule) => self.within_rule(&body[rule].form),
        };
    }

    fn within_term(&mut self, form: &TermForm) -> &mut Self {
        use TermForm::*;
        match form {
            Literal(_) | Variable(_) | Definition(_) => self,
            Read(_, terms)
            | Call(_, terms)
            | Apply(_, terms)
            | Collection(_, terms)
            | RootOf(_, terms)
            | Drop(_, terms) => self.terms(terms),
            Field(term, _) | Raise(term, _) => self.terms(&[*term]),
            Comprehension(_, bindings, term) | Sum(bindings, term) | Holds(bindings, term) => {
                self.bindings(bindings).terms(&[*term])
            }
            Exists(bindings) | The(bindings) => self.bindings(bindings),
            If(guard, then, otherwise) => self.terms(&[*guard, *then, *otherwise]),
            Let(_, value, within) => self.terms(&[*value, *within]),
            RaiseApply(function, arguments, _) => self.terms(&[*function]).terms(arguments),
        }
    }

    fn within_rule(&mut self, form: &RuleForm) -> &mut Self {
        use RuleForm::*;
        match form {
            Assign(target, value) => self.target(target).terms(&[*value]),
            Partial(target, _, operands) => self.target(target).terms(operands),
            If(guard, then, otherwise) => self.terms(&[*guard]).rules(&[*then, *otherwise]),
            Par(rules) | Seq(rules) => self.rules(rules),
            Forall(bindings, rule) => self.bindings(bindings).rules(&[*rule]),
            Let(_, term, rule) | While(term, rule) => self.terms(&[*term]).rules(&[*rule]),
            Import(_, rule) => self.rules(&[*rule]),
            Call(_, arguments) => self.terms(arguments),
            Choose(bindings, rule, none) => self.bindings(bindings).rules(&[*rule, *none]),
            Raise(term, _) => self.terms(&[*term]),
        }
    }

    fn target(&mut self, target: &Target) -> &mut Self {
        match target {
            Target::Location(_, arguments) => self.terms(arguments),
            Target::Node(node) => self.terms(&[*node]),
            Target::Raised(function, arguments) => self.terms(&[*function]).terms(arguments),
        }
    }

    fn bindings(&mut self, bindings: &Bindings) -> &mut Self {
        let mut patterns = Vec::new();
        for clause in &bindings.clauses {
            match clause {
                Clause::Test(term) | Clause::Equal(_, term) => self.0.push(Part::Term(*term)),
                Clause::Member(pattern, domain) => {
                    patterns.push(pattern);
                    self.0.push(Part::Term(*domain));
                }
                Clause::Locations { arguments, comparison, .. } => {
                    patterns.extend(arguments);
                    self.0.extend(comparison.map(|(_, term)| Part::Term(term)));
                }
            }
        }
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Pattern::Bound(term) => self.0.push(Part::Term(*term)),
                Pattern::Tuple(components) => patterns.extend(components),
                Pattern::Bind(_) | Pattern::Same(_) => {}
            }
        }
        self
    }

    fn terms(&mut self, terms: &[TermId]) -> &mut Self {
        self.0.extend(terms.iter().copied().map(Part::Term));
        self
    }

    fn rules(&mut self, rules: &[RuleId]) -> &mut Self {
        self.0.extend(rules.iter().copied().map(Part::Rule));
        self
    }
}
