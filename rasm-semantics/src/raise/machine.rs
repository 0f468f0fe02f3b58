//! Raises the first program of a machine from its declarations.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use rasm_syntax::{
    Diagnostic, Enumeration, Label, Limits, Set, Span, Symbol, Tree, Value, deeper, pgm_of,
};

use super::declaration::{Class, Declaration};
use super::draft::{Draft, already_declared};
use super::layout::{Parts, all, binder, malformed};
use super::report::Report;
use crate::{Collection, Function, FunctionId, Initial, Kind, Names, Program, Role, Statics, Type};

pub(super) fn raise(
    name: Option<Symbol>,
    trees: &[Tree],
    limits: &Limits,
) -> Result<Program, Vec<Diagnostic>> {
    let mut report = Report::new(limits);
    let source = Tree::new(Label::Signature, trees.iter().cloned());
    // A table in a `const` is no part of `pgm`, and may be as large as source can be.
    report.measure(&source, limits.pgm_size.max(limits.source_size))?;
    let pgm = pgm_of(trees);
    report.measure(&pgm, limits.pgm_size)?;

    let mut statics = Statics {
        name,
        named_reserve: named_reserve(&source),
        source,
        enums: Vec::new(),
        enum_names: HashMap::new(),
        invariants: Vec::new(),
        init: None,
    };
    let mut declarations = Vec::with_capacity(trees.len());
    for tree in trees {
        report.near = tree.span();
        if tree.form() != Some(Label::Enum) {
            declarations.extend(Declaration::read(tree, &mut report));
        } else if let Err(part) = declare_enum(tree, &mut statics, &mut report) {
            report.add(malformed(tree, part, "declaration"));
        }
    }
    statics.enums.sort();

    let own = Function {
        name: Label::Pgm.into(),
        parameters: Vec::new(),
        result: Type::Tree,
        role: Role::Controlled(Initial::Uniform(pgm.clone().into())),
        declaration: declaration_of_pgm(),
    };
    let mut names = Names::default();
    names.insert(own.name.clone(), FunctionId::PGM);
    let program = Program {
        pgm,
        statics: Arc::new(statics),
        functions: [Arc::new(own)].into_iter().collect(),
        names: Arc::new(names),
        declared: Arc::default(),
        arities: 0,
    };
    let mut draft = Draft::new(program, report);
    match declarations.iter().position(|declaration| declaration.is_rule("main")) {
        Some(main) => declarations[..=main].rotate_right(1),
        None => {
            let at = trees.first().map_or(Span::NONE, Tree::span);
            let missing = Diagnostic::new(at, "the machine has no rule `main`");
            draft.report.add(missing.with_help("add `rule main = …`"));
        }
    }
    declare_functions(declarations, &mut draft);
    draft.finish(&[])
}

fn declare_functions<'t>(declarations: Vec<Declaration<'t>>, draft: &mut Draft<'t>) {
    let (mut invariants, mut init) = (Vec::new(), None);
    let mut invariant_names = HashSet::new();
    for declaration in declarations {
        let Declaration { name, head, .. } = declaration;
        draft.report.near = declaration.tree.span();
        let is_init = declaration.is_rule("init");
        if (is_init || declaration.is_rule("main")) && declaration.arity > 0 {
            draft.report.error(head, format!("`{}` cannot have parameters", name.name()));
        }
        // No term can name an invariant or `init`, so they take no name from a function.
        match declaration.class {
            Class::Invariant if invariant_names.insert(name) => {
                invariants.extend(draft.add(declaration));
            }
            Class::Rule if is_init && init.is_none() => init = draft.add(declaration),
            class if is_init || class == Class::Invariant => {
                draft.report.error(head, already_declared(name));
            }
            _ => draft.declare(declaration),
        }
    }
    let statics =
        Arc::get_mut(&mut draft.program.statics).expect("the first program is not shared");
    (statics.invariants, statics.init) = (invariants, init);
}

fn declare_enum<'t>(tree: &'t Tree, statics: &mut Statics, report: &mut Report) -> Parts<'t, ()> {
    let heads = all(tree)?;
    let names: Vec<&Symbol> = heads.iter().map(binder).collect::<Parts<'t, _>>()?;
    let (name, variants) = names.split_first().ok_or(tree)?;
    let enumeration = Enumeration::new(name, variants.iter().copied().cloned());
    let kind = Kind::Enum(Arc::new(enumeration.clone()));
    let variants = enumeration.variants().iter().cloned().map(Value::from);
    let whole = (variants.clone().collect::<Set>().into(), kind.clone().within(Collection::Set));
    let meanings = std::iter::once(whole).chain(variants.map(|variant| (variant, kind.clone())));
    for ((name, head), meaning) in names.into_iter().zip(heads).zip(meanings) {
        let is_new = statics.enum_names.try_insert(name.clone(), meaning).is_ok();
        if !is_new || name.as_label() == Some(Label::Pgm) {
            report.error(head, already_declared(name));
        }
    }
    statics.enums.push(enumeration);
    Ok(())
}

fn declaration_of_pgm() -> Tree {
    let name = Tree::leaf(Label::Name, Symbol::from(Label::Pgm));
    Tree::new(Label::Func, [name, Tree::leaf(Label::Arity, 0)])
}

/// The numbers of the reserve symbols in `source`, ascending.
fn named_reserve(source: &Tree) -> Vec<u64> {
    fn in_tree(tree: &Tree, numbers: &mut BTreeSet<u64>) {
        numbers.extend(tree.label().reserve_number());
        in_value(tree.value(), numbers);
        deeper(|| tree.children().iter().for_each(|child| in_tree(child, numbers)));
    }

    fn in_value(value: &Value, numbers: &mut BTreeSet<u64>) {
        deeper(|| match value {
            Value::Symbol(symbol) => numbers.extend(symbol.reserve_number()),
            Value::Tuple(parts) | Value::List(parts) => {
                parts.iter().for_each(|part| in_value(part, numbers));
            }
            Value::Set(set) if set.as_range().is_none() => {
                set.iter().for_each(|element| in_value(&element, numbers));
            }
            Value::Multiset(multiset) => {
                multiset.counts().for_each(|(element, _)| in_value(element, numbers));
            }
            Value::Tree(tree) => in_tree(tree, numbers),
            _ => {}
        });
    }

    let mut numbers = BTreeSet::new();
    in_tree(source, &mut numbers);
    numbers.into_iter().collect()
}
