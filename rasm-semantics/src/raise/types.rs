//! Resolves the types in a declaration.

use std::sync::Arc;

use rasm_syntax::{Label, Symbol, Tree, Value, deeper};

use super::declaration::Declaration;
use super::layout::symbol_in;
use super::names::did_you_mean;
use super::report::Report;
use crate::{Kind, Program, Role, Type};

/// How deeply a type or a pattern nests. They are compared and dropped by plain recursion.
pub(super) const MAX_DEPTH: usize = 128;

const NAMED: [(&str, Type); 8] = [
    ("Any", Type::Any),
    ("Bool", Type::Bool),
    ("Int", Type::Int),
    ("Float", Type::Float),
    ("String", Type::String),
    ("Symbol", Type::Symbol),
    ("Tree", Type::Tree),
    ("Node", Type::Node),
];

/// Resolves types, and asks `range` for each that is a term.
pub(super) struct Types<'a, F> {
    pub program: &'a Program,
    pub report: &'a mut Report,
    pub range: F,
}

impl<'t, F: FnMut(&'t Tree) -> Type> Types<'_, F> {
    /// The types of the parameters and of the result.
    pub fn of(&mut self, declaration: &Declaration<'t>) -> (Vec<Type>, Type) {
        let mut resolve = |tree: Option<&'t Tree>| tree.map_or(Type::Any, |t| self.resolve(t, 0));
        let parameters = declaration.parameters().map(|p| resolve(p.domain)).collect();
        let result = resolve(declaration.result);
        let starts_undef = declaration.is_state() && declaration.body.is_none();
        (parameters, if starts_undef { result.optional() } else { result })
    }

    fn resolve(&mut self, tree: &'t Tree, depth: usize) -> Type {
        if depth == MAX_DEPTH {
            self.report.past_limit(tree, format!("a type nests more than {MAX_DEPTH} levels"));
            return Type::Any;
        }
        if let Ok(name) = symbol_in(Label::Name, tree) {
            return self.named(name, tree);
        }
        let mut inner = |tree| deeper(|| self.resolve(tree, depth + 1));
        let head = tree.children().first().and_then(|head| symbol_in(Label::Func, head).ok());
        match (tree.form(), head.and_then(Symbol::as_str), tree.children()) {
            (Some(Label::Optional), _, [required]) => inner(required).optional(),
            (Some(Label::Tuple), _, parts @ [_, ..]) => {
                Type::Tuple(parts.iter().map(inner).collect())
            }
            (Some(Label::Apply), Some("List"), [_, of]) => Type::List(Arc::new(inner(of))),
            (Some(Label::Apply), Some("Set"), [_, of]) => Type::Set(Arc::new(inner(of))),
            (Some(Label::Apply), Some("Multiset"), [_, of]) => Type::Multiset(Arc::new(inner(of))),
            (Some(Label::Apply), Some(".." | "..="), [_, _, _]) => (self.range)(tree),
            _ => {
                let help = "a type is a name, a range, a tuple, `T?`, or `List`, `Set` or `Multiset` \
                            of one type";
                self.report.advise(tree, "expected a type", Some(help.into()));
                Type::Any
            }
        }
    }

    fn named(&mut self, name: &Symbol, tree: &'t Tree) -> Type {
        let program = self.program;
        if let Some((Value::Set(_), kind)) = program.statics.enum_names.get(name)
            && let Kind::Enum(enumeration) = kind.element()
        {
            return Type::Enum(enumeration.clone());
        }
        let function = program.find(name).map(|id| &program[id]);
        if function.is_some_and(|function| {
            matches!(function.role, Role::Constant(_) | Role::Static(_))
                && function.parameters.is_empty()
        }) {
            return (self.range)(tree);
        }
        let text = name.name();
        if let Some((_, known)) = NAMED.into_iter().find(|(known, _)| *known == text) {
            return known;
        }
        let help = match &*text {
            _ if self.report.is_full() => None,
            "List" | "Set" | "Multiset" => Some(format!("write `{text}<T>`, or `{text}<Any>`")),
            "Integer" | "Natural" | "i32" | "i64" | "u32" | "u64" | "usize" => {
                Some("did you mean `Int`?".into())
            }
            "Real" | "f32" | "f64" => Some("did you mean `Float`?".into()),
            "Boolean" => Some("did you mean `Bool`?".into()),
            _ => {
                let enums = program.statics.enums.iter().map(|enumeration| enumeration.name());
                let known = NAMED.map(|(known, _)| known).into_iter().chain(enums).map(Into::into);
                let constants = program.iter().filter(|(_, f)| {
                    matches!(f.role, Role::Constant(_) | Role::Static(_)) && f.parameters.is_empty()
                });
                did_you_mean(name, known.chain(constants.map(|(_, f)| f.name.name())).collect())
            }
        };
        self.report.advise(tree, format!("unknown type `{text}`"), help);
        Type::Any
    }
}

/// The type that holds the integers of `value`, if that is a set of them without a gap.
pub(super) fn range_of(value: &Value) -> Option<Type> {
    let Value::Set(set) = value else { return None };
    if let Some(range) = set.as_range().filter(|range| !range.is_empty()) {
        return Some(Type::Range(*range.start(), *range.end()));
    }
    match (set.iter().next(), set.iter().next_back()) {
        (None, _) => Some(Type::Range(0, -1)),
        (Some(Value::Int(low)), Some(Value::Int(high))) if high.abs_diff(low) == set.len() - 1 => {
            Some(Type::Range(low, high))
        }
        _ => None,
    }
}
