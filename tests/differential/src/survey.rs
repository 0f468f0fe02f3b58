//! The fast paths in the code of a program.

use std::collections::BTreeSet;

use rasm_plan::ir::{Callee, Helper, Linkage, Stmt};
use rasm_plan::layout::{Form, Layout, Schema, Shape};
use rasm_plan::{Enumeration, Note, Options, Plan, Unit};
use rasm_semantics::{Program, RuleForm};

/// The name of each fast path that the plan of `program` has under `options`.
pub(crate) fn fast_paths(program: &Program, schema: &Schema, options: Options) -> BTreeSet<String> {
    let plan = Plan::fresh(program, schema, options);
    let strategies = program.iter().filter_map(|(function, _)| plan.strategy(function));
    let mut paths: BTreeSet<_> =
        strategies.map(|it| format!("writes to {:?}", it.method)).collect();
    let units = plan.units();
    paths.extend(units.iter().flat_map(|unit| &unit.notes).flat_map(of_loop));
    if units.iter().any(is_outlined) {
        paths.insert("outlined routine".into());
    }
    paths.extend(schema.layouts.iter().flatten().flat_map(of_layout));
    let statements =
        units.iter().flat_map(|unit| &unit.routines).flat_map(|routine| routine.body.walk());
    let helper_of = |stmt: &Stmt| {
        if let Stmt::Call(Callee::Helper(helper), ..) = stmt { Some(*helper) } else { None }
    };
    let helpers: Vec<Helper> = statements.filter_map(helper_of).collect();
    paths.extend(helpers.iter().map(|helper| format!("helper {}", helper.name())));
    let calls = |helper| helpers.contains(&helper);
    let mut rules = program.iter().filter_map(|(_, it)| it.body()).flat_map(|body| &body.rules);
    if rules.any(|rule| matches!(rule.form, RuleForm::Seq(_))) && !calls(Helper::Rule) {
        paths.insert("native seq".into());
    }
    if options.eager && (calls(Helper::RaiseTerm) || calls(Helper::RaiseRule)) {
        paths.insert("raised tree, compiled at once".into());
    }
    paths
}

fn of_layout(layout: &Layout) -> impl Iterator<Item = String> {
    let shape = matches!(layout.shape, Shape::Window(_)).then_some("inferred array");
    let values = match &layout.encoding.form {
        Form::Ordinal(of) if of.tag.is_atom() => Some("stored atom"),
        Form::Tuple(_) => Some("stored tuple"),
        Form::Collection(..) if layout.encoding.bits().is_some() => Some("stored bit set"),
        Form::Collection(..) => Some("stored collection"),
        _ => None,
    };
    shape.into_iter().chain(values).map(String::from)
}

fn of_loop(note: &Note) -> impl Iterator<Item = String> {
    let enumeration = match note.enumeration {
        Enumeration::Unrolled => Some("unrolled loop"),
        Enumeration::Bits => Some("loop over a bit set"),
        Enumeration::Matches => Some("elements by their bound parts"),
        Enumeration::Rows { is_join: true, .. } => Some("join"),
        Enumeration::Rows { is_indexed: true, .. } => Some("rows by an index"),
        _ => None,
    };
    let splits = [
        note.is_peeled.then_some("peeled loop"),
        note.is_spread.then_some("spread loop"),
        note.is_interchanged.then_some("interchanged loop"),
    ];
    let kernel = note.vectors.and_then(Result::ok).map(|lane| format!("kernel of {lane:?}"));
    splits.into_iter().chain([enumeration]).flatten().map(String::from).chain(kernel)
}

fn is_outlined(unit: &Unit) -> bool {
    let mut further = unit.routines.iter().skip(1);
    further.any(|routine| matches!(routine.linkage, Linkage::Rule | Linkage::Term))
}
