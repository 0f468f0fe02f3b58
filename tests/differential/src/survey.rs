//! The fast paths in the code of a program.

use std::collections::BTreeSet;

use rasm_plan::ir::{Callee, Helper, Linkage, Stmt};
use rasm_plan::{Enumeration, Note, Openings, Options, Plan, Unit};
use rasm_semantics::{Program, RuleForm};

/// The name of each fast path that the plan of `program` has under `options`.
pub(crate) fn fast_paths(program: &Program, options: Options) -> BTreeSet<String> {
    let openings = Openings::default();
    let plan = Plan::new(program, options, &openings);
    let strategies = program.iter().filter_map(|(function, _)| plan.strategy(function));
    let mut paths: BTreeSet<_> =
        strategies.map(|it| format!("writes to {:?}", it.method)).collect();
    let units = plan.units();
    paths.extend(units.iter().flat_map(|unit| &unit.notes).flat_map(of_loop));
    if units.iter().any(is_outlined) {
        paths.insert("outlined routine".into());
    }
    let calls = |helper| {
        let routines = units.iter().flat_map(|unit| &unit.routines);
        let mut statements = routines.flat_map(|routine| routine.body.walk());
        statements.any(|stmt| matches!(stmt, Stmt::Call(Callee::Helper(own), ..) if *own == helper))
    };
    let mut rules = program.iter().filter_map(|(_, it)| it.body()).flat_map(|body| &body.rules);
    if rules.any(|rule| matches!(rule.form, RuleForm::Seq(_))) && !calls(Helper::Rule) {
        paths.insert("native seq".into());
    }
    if options.eager && (calls(Helper::RaiseTerm) || calls(Helper::RaiseRule)) {
        paths.insert("raised tree, compiled at once".into());
    }
    paths
}

fn of_loop(note: &Note) -> impl Iterator<Item = String> {
    let enumeration = match note.enumeration {
        Enumeration::Unrolled => Some("unrolled loop"),
        Enumeration::Rows { is_join: true, .. } => Some("join"),
        Enumeration::Rows { is_indexed: true, .. } => Some("rows by an index"),
        _ => None,
    };
    let splits = [note.is_peeled.then_some("peeled loop"), note.is_spread.then_some("spread loop")];
    let kernel = note.vectors.and_then(Result::ok).map(|lane| format!("kernel of {lane:?}"));
    splits.into_iter().chain([enumeration]).flatten().map(String::from).chain(kernel)
}

fn is_outlined(unit: &Unit) -> bool {
    let mut further = unit.routines.iter().skip(1);
    further.any(|routine| matches!(routine.linkage, Linkage::Rule | Linkage::Term))
}
