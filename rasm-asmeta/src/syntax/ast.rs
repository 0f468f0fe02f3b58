//! An AsmetaL file, as it is written.

use std::mem;

use rasm_syntax::{Span, deeper};

/// An `asm` or a `module`.
#[derive(Default)]
pub struct Module {
    pub name: Name,
    /// Those before the signature.
    pub comments: Comments,
    pub imports: Vec<Import>,
    /// `None` for `export *`.
    pub exports: Option<Vec<Name>>,
    pub domains: Vec<DomainDeclaration>,
    pub functions: Vec<FunctionDeclaration>,
    pub domain_definitions: Vec<Definition>,
    pub definitions: Vec<Definition>,
    pub rules: Vec<RuleDeclaration>,
    pub invariants: Vec<Invariant>,
    /// Temporal properties and constraints for the model checker, by their keywords.
    pub properties: Vec<Name>,
    pub initial_states: Vec<InitialState>,
    /// Those that belong to no declaration.
    pub loose_comments: Comments,
}

#[derive(Clone, Default)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// The comments around a declaration or a rule, a line each, without their delimiters.
#[derive(Clone, Default)]
pub struct Comments {
    /// Whether a blank line comes first.
    pub is_spaced: bool,
    pub above: Vec<String>,
    pub beside: Vec<String>,
    pub below: Vec<String>,
}

pub struct Import {
    pub path: Name,
    /// `None` for all that is exported.
    pub names: Option<Vec<Name>>,
}

pub struct DomainDeclaration {
    pub name: Name,
    pub kind: DomainKind,
    pub comments: Comments,
}

pub enum DomainKind {
    Enum(Vec<Name>),
    Abstract,
    Subset(DomainTerm),
    Any,
}

/// `Integer`, `Prod(A, B)`
pub struct DomainTerm {
    pub name: Name,
    pub parts: Vec<DomainTerm>,
}

pub struct FunctionDeclaration {
    pub name: Name,
    pub kind: FunctionKind,
    pub domain: Option<DomainTerm>,
    pub codomain: DomainTerm,
    pub comments: Comments,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FunctionKind {
    Static,
    Derived,
    Monitored,
    /// `controlled` and `out`
    Controlled,
    Shared,
}

/// `function f($x in D) = t`, `domain D = t`
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Term,
    pub comments: Comments,
}

pub struct Parameter {
    pub name: Name,
    pub domain: DomainTerm,
}

pub struct RuleDeclaration {
    pub name: Name,
    pub is_main: bool,
    pub parameters: Vec<Parameter>,
    pub body: Rule,
    pub comments: Comments,
}

pub struct Invariant {
    pub name: Name,
    pub body: Term,
    pub comments: Comments,
}

#[derive(Default)]
pub struct InitialState {
    pub name: Name,
    pub is_default: bool,
    pub domains: Vec<Definition>,
    pub functions: Vec<Definition>,
    pub programs: Vec<(Name, Rule)>,
}

pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Default)]
pub enum TermKind {
    #[default]
    Undef,
    Boolean(bool),
    Integer(i64),
    Natural(i64),
    Real(f64),
    Char(String),
    String(String),
    /// With its `$`.
    Variable(String),
    /// A domain, or an element of an enum.
    Capitalised(DomainTerm),
    /// An operator is the function that it stands for: `a + b` is `plus(a, b)`.
    Apply(Name, Vec<Term>),
    Tuple(Vec<Term>),
    If(Branches<Term>),
    Switch(Box<Term>, Branches<Term>),
    Let(Values, Box<Term>),
    Quantified(Quantifier, Bindings),
    Listed(Collection, Vec<Term>),
    /// The first and the last element, and the stride if there is one.
    Interval(Collection, Vec<Term>),
    Comprehension(Collection, Bindings, Box<Term>),
    Map(Vec<(Term, Term)>),
    /// `<<r_name(D)>>`
    Rule(DomainTerm),
}

/// The variables of a `let`, each with its term.
pub type Values = Vec<(Name, Term)>;

/// The guarded branches of an `if` chain, or the cases of a `switch`.
pub struct Branches<T> {
    pub cases: Vec<(Term, T)>,
    pub otherwise: Option<Box<T>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    ExistsUnique,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    Sequence,
    Set,
    Bag,
}

/// `$x in D, $y in E with φ`
pub struct Bindings {
    pub ranges: Vec<(Name, Term)>,
    pub guard: Option<Box<Term>>,
}

pub struct Rule {
    pub kind: RuleKind,
    pub span: Span,
    pub comments: Comments,
}

#[derive(Default)]
pub enum RuleKind {
    #[default]
    Skip,
    Update(Term, Term),
    Par(Vec<Rule>),
    Seq(Vec<Rule>),
    If(Branches<Rule>),
    Switch(Term, Branches<Rule>),
    Forall(Bindings, Box<Rule>),
    Choose(Bindings, Box<Rule>, Option<Box<Rule>>),
    Let(Values, Box<Rule>),
    Extend(DomainTerm, Vec<Name>, Box<Rule>),
    While(Term, Box<Rule>),
    /// `r[a]`, whose arguments pass by name.
    MacroCall(Name, Vec<Term>),
    /// `r(a)`, whose arguments pass by value, and the location of `l <- r(a)`.
    TurboCall(Name, Vec<Term>, Option<Term>),
    /// A term whose value is a rule, and the arguments for that.
    Indirect(Term, Vec<Term>),
}

impl Term {
    /// Calls `visit` on this term and on each within it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            visit(term);
            match &term.kind {
                TermKind::Apply(_, parts)
                | TermKind::Tuple(parts)
                | TermKind::Listed(_, parts)
                | TermKind::Interval(_, parts) => pending.extend(parts),
                TermKind::If(branches) => {
                    pending.extend(branches.guards().chain(branches.bodies()))
                }
                TermKind::Switch(subject, branches) => {
                    pending.extend(branches.guards().chain(branches.bodies()).chain([&**subject]));
                }
                TermKind::Let(values, body) => {
                    pending.extend(values.iter().map(|(_, value)| value).chain([&**body]));
                }
                TermKind::Quantified(_, bindings) => pending.extend(bindings.terms()),
                TermKind::Comprehension(_, bindings, element) => {
                    pending.extend(bindings.terms().chain([&**element]));
                }
                TermKind::Map(pairs) => pending.extend(pairs.iter().flat_map(|(a, b)| [a, b])),
                _ => {}
            }
        }
    }
}

impl Definition {
    /// Whether the body may depend on a parameter.
    pub fn names_parameter(&self) -> bool {
        let mut found = false;
        self.body.walk(&mut |part| {
            if let TermKind::Variable(name) = &part.kind {
                found |= self.parameters.iter().any(|parameter| parameter.name.text == *name);
            }
        });
        found
    }
}

impl Rule {
    /// The terms and the rules that are its direct parts.
    pub fn parts(&self) -> (Vec<&Term>, Vec<&Rule>) {
        match &self.kind {
            RuleKind::Skip => (vec![], vec![]),
            RuleKind::Update(location, value) => (vec![location, value], vec![]),
            RuleKind::Par(rules) | RuleKind::Seq(rules) => (vec![], rules.iter().collect()),
            RuleKind::If(branches) => (branches.guards().collect(), branches.bodies().collect()),
            RuleKind::Switch(subject, branches) => {
                (branches.guards().chain([subject]).collect(), branches.bodies().collect())
            }
            RuleKind::Forall(bindings, body) => (bindings.terms().collect(), vec![body]),
            RuleKind::Choose(bindings, body, ifnone) => {
                (bindings.terms().collect(), ifnone.iter().chain([body]).map(|r| &**r).collect())
            }
            RuleKind::Let(values, body) => (values.iter().map(|(_, t)| t).collect(), vec![body]),
            RuleKind::Extend(_, _, body) => (vec![], vec![body]),
            RuleKind::While(guard, body) => (vec![guard], vec![body]),
            RuleKind::MacroCall(_, arguments) => (arguments.iter().collect(), vec![]),
            RuleKind::TurboCall(_, arguments, result) => {
                (arguments.iter().chain(result).collect(), vec![])
            }
            RuleKind::Indirect(rule, arguments) => {
                (arguments.iter().chain([rule]).collect(), vec![])
            }
        }
    }
}

impl<T> Branches<T> {
    fn guards(&self) -> impl Iterator<Item = &Term> {
        self.cases.iter().map(|(guard, _)| guard)
    }

    fn bodies(&self) -> impl Iterator<Item = &T> {
        self.cases.iter().map(|(_, body)| body).chain(self.otherwise.as_deref())
    }
}

impl Bindings {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.ranges.iter().map(|(_, range)| range).chain(self.guard.as_deref())
    }
}

macro_rules! dropped_without_overflow {
    ($($type:ty: $field:ident),*) => {$(
        impl Drop for $type {
            fn drop(&mut self) {
                let parts = mem::take(&mut self.$field);
                deeper(|| drop(parts));
            }
        }
    )*};
}

dropped_without_overflow!(Term: kind, Rule: kind, DomainTerm: parts);
