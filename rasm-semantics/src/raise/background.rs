//! The kinds that the operators and background functions take and give.

use rasm_syntax::Tree;
use smallvec::SmallVec;

use super::checker::{Checker, conversion};
use crate::{Builtin, Collection, Kind, TermId};

impl Checker<'_, '_> {
    /// Checks the operands of `builtin`. `first` is one that comes before `rest` and is no term,
    /// such as the old value of a shared update. Gives what to apply, and the kind of its result.
    pub fn apply_builtin(
        &mut self,
        builtin: Builtin,
        first: Option<(&Kind, &Tree)>,
        rest: &[TermId],
    ) -> (Builtin, Kind) {
        // Most terms are of this sort, and need no search of the overloads.
        if let (None, &[a, b]) = (first, rest)
            && matches!(
                builtin,
                Builtin::Add | Builtin::Subtract | Builtin::Multiply | Builtin::Min | Builtin::Max
            )
            && matches!((self.kind(a), self.kind(b)), (Kind::Int, Kind::Int))
        {
            return (builtin, Kind::Int);
        }
        let rest = rest.iter().map(|term| &self.terms[term.index()]);
        let operands = first.into_iter().chain(rest.map(|term| (&term.kind, &term.source)));
        let (kinds, sources): (SmallVec<[&Kind; 3]>, SmallVec<[&Tree; 3]>) = operands.unzip();
        let fitting = overloads(builtin).iter().filter(|shapes| fit(shapes, &kinds) == kinds.len());
        let results = fitting.map(|shapes| result(builtin, shapes, &kinds));
        match results.reduce(|all, kind| all.join(&kind)) {
            Some(Kind::Float) if builtin == Builtin::Sum => (Builtin::FloatSum, Kind::Float),
            Some(kind) => (builtin, kind),
            None => {
                let (culprit, message, help) = misapplied(builtin, &kinds, &sources);
                self.report.advise(culprit, message, help);
                (builtin, Kind::Any)
            }
        }
    }

    /// Reports a term that no variable can range over.
    pub fn expect_collection(&mut self, domain: TermId) {
        let domain = &self.terms[domain.index()];
        if !Shape::Elements.admits(&domain.kind, &Kind::Any) {
            let expected = "a variable must range over a list, a set or a multiset";
            let message = format!("{expected}, but this is `{}`", domain.kind);
            let help = match domain.kind {
                Kind::Int => Some("write a range, as in `0..n`".into()),
                Kind::Tree | Kind::Node => Some("use `children(…)` or `descendants(…)`".into()),
                _ => None,
            };
            self.report.advise(&domain.source, message, help);
        }
    }
}

/// What one operand must be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Any,
    /// Of the kind of the first operand.
    Alike,
    Bool,
    Int,
    Float,
    String,
    Symbol,
    Tree,
    Node,
    Tuple,
    List,
    Set,
    Multiset,
    /// A list, a set or a multiset.
    Elements,
    /// One of those, of numbers.
    Numbers,
    /// A list of trees.
    Trees,
}

/// The operands that `builtin` is defined for.
fn overloads(builtin: Builtin) -> &'static [&'static [Shape]] {
    use Builtin as B;
    use Shape::*;
    match builtin {
        B::Implies | B::Or | B::Xor | B::And => &[&[Bool, Bool]],
        B::Not => &[&[Bool]],
        B::Equal | B::NotEqual => &[&[Any, Any]],
        B::Less | B::LessOrEqual | B::Greater | B::GreaterOrEqual | B::Min | B::Max => {
            &[&[Any, Alike]]
        }
        B::In => &[&[Any, Elements]],
        B::Add | B::Subtract | B::Multiply | B::Pow => &[&[Int, Int], &[Float, Float]],
        B::Divide => &[&[Float, Float]],
        B::Range | B::RangeInclusive | B::Div | B::Mod => &[&[Int, Int]],
        B::BitAnd | B::BitOr | B::BitXor | B::Shl | B::Shr => &[&[Int, Int]],
        B::Negate | B::Abs => &[&[Int], &[Float]],
        B::Float => &[&[Int]],
        B::Floor | B::Ceil | B::Round | B::Sqrt | B::Exp | B::Ln | B::Sin | B::Cos => &[&[Float]],
        B::Sum | B::FloatSum => &[&[Numbers]],
        B::MinOf | B::MaxOf | B::ToList | B::ToSet | B::ToMultiset => &[&[Elements]],
        B::Size => &[&[Elements], &[Tuple], &[String]],
        B::At => &[&[Elements, Int], &[Tuple, Int]],
        B::Count => &[&[Elements, Any]],
        B::Insert | B::Remove => &[&[Set, Any], &[Multiset, Any]],
        B::Union | B::Intersect | B::Difference => &[&[Set, Set], &[Multiset, Multiset]],
        B::Concat => {
            &[&[List, List], &[String, String], &[Tree, List], &[List, Tree], &[Tree, Tree]]
        }
        B::Append => &[&[List, Any]],
        B::String => &[&[Any]],
        B::Symbol => &[&[String]],
        B::Leaf => &[&[Symbol, Any]],
        B::LabelHedge => &[&[Symbol, Tree], &[Symbol, Trees]],
        B::LabelContext => &[&[Symbol, Tree]],
        B::LeftExtend | B::RightExtend => &[&[Tree, Tree], &[Tree, Trees], &[Trees, Tree]],
        B::InjectHedge => &[&[Tree, Tree], &[Tree, Trees]],
        B::InjectContext | B::SubstCc | B::SubstCt => &[&[Tree, Tree]],
        B::SubstTt | B::SubstTc => &[&[Tree, Node, Tree]],
        B::Context => &[&[Node, Node]],
        B::Signature | B::Rule | B::Beta | B::Root => &[&[Tree]],
        B::Subtree | B::Parent | B::Next => &[&[Node]],
        B::Label | B::Value | B::Children | B::Descendants => &[&[Tree], &[Node]],
    }
}

/// The kind of what `builtin` gives for operands that fit `shapes`. Compiled code relies on it.
fn result(builtin: Builtin, shapes: &[Shape], kinds: &[&Kind]) -> Kind {
    use Builtin::*;
    let operand = |index: usize| match kinds[index] {
        Kind::Any => shapes[index].kind(),
        known => known.clone(),
    };
    let element = |index: usize| match shapes[index] {
        Shape::Tree => Kind::Tree,
        _ => kinds[index].element().clone(),
    };
    let like_first =
        |element: Kind| operand(0).collection().map_or(Kind::Any, |c| element.within(c));
    match builtin {
        Implies | Or | Xor | And | Not | Equal | NotEqual | In => Kind::Bool,
        Less | LessOrEqual | Greater | GreaterOrEqual => Kind::Bool,
        Range | RangeInclusive => Kind::Int.within(Collection::Set),
        Add | Subtract | Multiply | Divide | Div | Mod | Negate | Abs | Pow => operand(0),
        Sqrt | Exp | Ln | Sin | Cos | BitAnd | BitOr | BitXor | Shl | Shr => operand(0),
        Remove | Intersect | Difference => operand(0),
        Min | Max => match (kinds[0], kinds[1]) {
            (Kind::Any, simple) | (simple, Kind::Any) if simple.collection().is_none() => {
                simple.clone()
            }
            (a, b) => a.join(b),
        },
        At if let Kind::Tuple(components) = kinds[0] => Kind::common(components.iter().cloned()),
        MinOf | MaxOf | Sum | FloatSum | At => element(0),
        Float => Kind::Float,
        Floor | Ceil | Round | Size | Count => Kind::Int,
        Insert | Append => like_first(element(0).join(kinds[1])),
        Union => like_first(element(0).join(&element(1))),
        Concat if shapes[0] == Shape::String => Kind::String,
        Concat => element(0).join(&element(1)).within(Collection::List),
        ToList => element(0).within(Collection::List),
        ToSet => element(0).within(Collection::Set),
        ToMultiset => element(0).within(Collection::Multiset),
        String => Kind::String,
        Symbol | Label => Kind::Symbol,
        LabelHedge | LabelContext | LeftExtend | RightExtend | InjectHedge | InjectContext
        | Subtree | Context | SubstTt | SubstTc | SubstCc | SubstCt | Signature | Rule | Leaf => {
            Kind::Tree
        }
        Root | Parent | Next => Kind::Node,
        Beta => Kind::Tree.within(Collection::List),
        Children | Descendants => operand(0).within(Collection::List),
        Value => Kind::Any,
    }
}

/// How many operands, from the left, fit their shapes.
fn fit(shapes: &[Shape], kinds: &[&Kind]) -> usize {
    shapes.iter().zip(kinds).take_while(|(shape, kind)| shape.admits(kind, kinds[0])).count()
}

/// The operand to blame, the message and the advice, where no overload fits.
fn misapplied<'t>(
    builtin: Builtin,
    kinds: &[&Kind],
    sources: &[&'t Tree],
) -> (&'t Tree, String, Option<String>) {
    let nearest = overloads(builtin).iter().map(|shapes| (fit(shapes, kinds), shapes));
    let (index, wanted) = match nearest.rev().max_by_key(|&(fitting, _)| fitting) {
        Some((index, shapes)) if shapes[index] != Shape::Alike => (index, shapes[index].kind()),
        _ => (1, kinds[0].clone()),
    };
    let help = match (builtin, kinds) {
        (Builtin::Divide, [Kind::Int, Kind::Int]) => {
            Some("`div` divides integers; for a fraction, convert both with `float(…)`".into())
        }
        (Builtin::Div, [Kind::Float, Kind::Float]) => Some("`/` divides `Float`s".into()),
        (Builtin::Add, [Kind::String | Kind::List(_), _]) => Some("`concat` joins them".into()),
        (Builtin::Insert, [Kind::List(_), _]) => Some("`append` adds to a list".into()),
        (_, [Kind::Int, Kind::Float]) if index == 1 => Some(
            "`Int` and `Float` never mix: convert with `float`, `floor`, `ceil` or `round`".into(),
        ),
        _ => conversion(kinds[index], &wanted, sources[index]),
    };
    let given: Vec<String> = kinds.iter().map(|kind| format!("`{kind}`")).collect();
    (sources[index], format!("`{}` cannot take {}", builtin.name(), given.join(" and ")), help)
}

impl Shape {
    fn admits(self, kind: &Kind, first: &Kind) -> bool {
        match (self, kind) {
            (_, Kind::Any) => true,
            (Self::Alike, _) => kind.resembles(first),
            (Self::Tuple, _) => matches!(kind, Kind::Tuple(_)),
            (Self::Elements, _) => matches!(kind, Kind::List(_) | Kind::Set(_) | Kind::Multiset(_)),
            (Self::Numbers, _) => {
                Self::Elements.admits(kind, first)
                    && matches!(kind.element(), Kind::Any | Kind::Int | Kind::Float)
            }
            _ => kind.fits(&self.kind()),
        }
    }

    /// The most precise kind that all values of this shape have.
    fn kind(self) -> Kind {
        match self {
            Self::Any | Self::Alike | Self::Tuple | Self::Elements | Self::Numbers => Kind::Any,
            Self::Bool => Kind::Bool,
            Self::Int => Kind::Int,
            Self::Float => Kind::Float,
            Self::String => Kind::String,
            Self::Symbol => Kind::Symbol,
            Self::Tree => Kind::Tree,
            Self::Node => Kind::Node,
            Self::List => Kind::Any.within(Collection::List),
            Self::Set => Kind::Any.within(Collection::Set),
            Self::Multiset => Kind::Any.within(Collection::Multiset),
            Self::Trees => Kind::Tree.within(Collection::List),
        }
    }
}
