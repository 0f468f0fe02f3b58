//! The checked terms and rules of one definition.

use std::any::Any;
use std::ops::Index;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use rasm_syntax::{Symbol, Tree, Value};
use smallvec::SmallVec;

use super::{Builtin, FunctionId, Kind};
use crate::id;

id! {
    /// A term of a [`Body`].
    TermId
}
id! {
    /// A rule of a [`Body`].
    RuleId
}
id! {
    /// A variable of a [`Body`]. Each binder has its own, so none is shadowed.
    VariableId
}

/// The operands of a term or a rule, which are mostly too few to need memory of their own.
pub type Terms = SmallVec<[TermId; 4]>;

/// A checked term or rule. Its parts lie in flat arrays, each after its own parts, and numbered in
/// a way that depends on the shape of the tree alone: native code refers to them by number.
#[derive(Debug)]
pub struct Body {
    /// The tree that this was raised from.
    pub tree: Tree,
    /// The whole.
    pub root: super::Part,
    /// Its terms.
    pub terms: Vec<Term>,
    /// Its rules.
    pub rules: Vec<Rule>,
    /// The names of its variables, the parameters first.
    pub variables: Vec<Symbol>,
    /// What an engine has made of this body alone.
    pub translation: Translation,
}

/// Code that is kept with its [`Body`], and so lasts through every rewrite that leaves that alone.
#[derive(Default)]
pub struct Translation(OnceLock<Box<dyn Any + Send + Sync + UnwindSafe + RefUnwindSafe>>);

impl Translation {
    /// The code, which `translate` makes the first time. `None` if it was made as another type.
    #[inline]
    pub fn get_or_init<T>(&self, translate: impl FnOnce() -> T) -> Option<&T>
    where
        T: Any + Send + Sync + UnwindSafe + RefUnwindSafe,
    {
        let code: &dyn Any = &**self.0.get_or_init(|| Box::new(translate()));
        code.downcast_ref()
    }
}

impl std::fmt::Debug for Translation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Translation").finish_non_exhaustive()
    }
}

/// A checked term.
#[derive(Debug)]
pub struct Term {
    /// What it computes.
    pub form: TermForm,
    /// The kind of its value, unless that is `undef`.
    pub kind: Kind,
    /// The tree that it was raised from.
    pub source: Tree,
}

/// The forms of terms.
#[derive(Debug)]
pub enum TermForm {
    /// A literal, a variant, `xi`, or an enum's name or `Bool` as a set.
    Literal(Value),
    /// A variable.
    Variable(VariableId),
    /// A location of controlled or monitored state.
    Read(FunctionId, Terms),
    /// A derived, constant, static or extern function.
    Call(FunctionId, Terms),
    /// An operator or a background function. `and`, `or` and `implies` may skip their right side.
    Apply(Builtin, Terms),
    /// A tuple, list, set or multiset of these elements.
    Collection(Collection, Terms),
    /// A component of a tuple.
    Field(TermId, usize),
    /// A list, set or multiset with an element for each binding.
    Comprehension(Collection, Bindings, TermId),
    /// `sum(t for B)`, added in the order of enumeration. Of nothing it is `0.0` if `t` is of kind
    /// `Float`, and otherwise `0`.
    Sum(Bindings, TermId),
    /// `exists B`
    Exists(Bindings),
    /// `forall B holds t`
    Holds(Bindings, TermId),
    /// `the B`, whose bindings have one variable.
    The(Bindings),
    /// `if c then a else b endif`
    If(TermId, TermId, TermId),
    /// `let x = t in u`
    Let(VariableId, TermId, TermId),
    /// `root(f(a))` for state `f`: its nodes are sublocations.
    RootOf(FunctionId, Terms),
    /// `@name`
    Definition(Definition),
    /// `drop`: the tree to give, with the terms of its own splices in document order.
    Drop(Tree, Terms),
    /// `raise(t)`
    Raise(TermId, Scope),
    /// `raise(f)(a)`
    RaiseApply(TermId, Terms, Scope),
}

/// A kind of compound value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    /// `(a, b)`
    Tuple,
    /// `[a, b]`
    List,
    /// `{a, b}`
    Set,
    /// `{|a, b|}`
    Multiset,
}

/// What follows `@`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// `@signature`
    Signature,
    /// The body of `main`, of a named rule, or of a derived function.
    Body(FunctionId),
}

/// What a tree that is raised at run time may refer to.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The variables that are visible, each with a name of its own.
    pub variables: Vec<VariableId>,
    /// Their names.
    pub names: Vec<Symbol>,
    /// False in a `const` or an initialiser.
    pub reads_state: bool,
}

/// A guard, put in the order in which it is evaluated.
#[derive(Debug)]
pub struct Bindings {
    /// The variables, as written.
    pub variables: Vec<VariableId>,
    /// The conjuncts, each using only variables that those before it bind.
    pub clauses: Vec<Clause>,
}

/// A conjunct of a guard.
#[derive(Debug)]
pub enum Clause {
    /// A term without unbound variables, which must be `true`.
    Test(TermId),
    /// `x in D`, `(x, y) in D`
    Member(Pattern, TermId),
    /// `x = t`
    Equal(VariableId, TermId),
    /// `f(x, t, y)`, alone or compared with a bound term.
    Locations {
        /// A state function.
        function: FunctionId,
        /// One pattern for each argument, none of them a tuple.
        arguments: Vec<Pattern>,
        /// The comparison, turned so that the location is on its left.
        comparison: Option<(Builtin, TermId)>,
    },
}

/// What an enumerated value is matched with.
#[derive(Debug)]
pub enum Pattern {
    /// Binds a variable.
    Bind(VariableId),
    /// Must equal a variable that was bound further left in the same clause.
    Same(VariableId),
    /// Must equal a term that is evaluated once, before the enumeration.
    Bound(TermId),
    /// Must be a tuple of this many components.
    Tuple(Vec<Pattern>),
}

/// A checked rule.
#[derive(Debug)]
pub struct Rule {
    /// What it does.
    pub form: RuleForm,
    /// The tree that it was raised from.
    pub source: Tree,
}

/// The forms of rules.
#[derive(Debug)]
pub enum RuleForm {
    /// `f(a) := t`
    Assign(Target, TermId),
    /// `f(a) <<= op(t, …)`
    Partial(Target, Operator, Terms),
    /// `if c then r else s endif`
    If(TermId, RuleId, RuleId),
    /// `par r s endpar`
    Par(Vec<RuleId>),
    /// `forall B do r enddo`
    Forall(Bindings, RuleId),
    /// `let x = t in r`
    Let(VariableId, TermId, RuleId),
    /// `import x do r`
    Import(VariableId, RuleId),
    /// A named rule.
    Call(FunctionId, Terms),
    /// `choose B do r ifnone s endchoose`
    Choose(Bindings, RuleId, RuleId),
    /// `seq r s endseq`
    Seq(Vec<RuleId>),
    /// `while c do r endwhile`
    While(TermId, RuleId),
    /// `raise(t)`
    Raise(TermId, Scope),
}

/// The left side of an update.
#[derive(Debug)]
pub enum Target {
    /// A location of controlled state.
    Location(FunctionId, Terms),
    /// The node that a term gives: `@name`, a variable, or `raise(o)` where `o` is of kind `Node`.
    Node(TermId),
    /// `raise(t)(a)` or `raise(t)`: a function that a symbol names or, without arguments, a node.
    Raised(TermId, Terms),
}

/// The function of a shared update.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// An operator or a background function.
    Builtin(Builtin),
    /// A declared function.
    Declared(FunctionId),
}

impl Index<TermId> for Body {
    type Output = Term;

    #[inline]
    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }
}

impl Index<RuleId> for Body {
    type Output = Rule;

    #[inline]
    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }
}
