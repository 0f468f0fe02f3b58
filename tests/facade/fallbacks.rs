//! The cases stay native, but for those that are about what only the interpreter does.

use rasm::{Engine, Machine, Stats};

use crate::case::{Case, Ending, check_all};

/// The cases that have a part which `explain` names as interpreted.
const PARTLY_INTERPRETED: &[&str] = &[
    "drop_captures_nothing",
    "nodes_are_not_their_subtrees",
    "raise_leaves_other_values",
    "raise_terms_rules_and_symbols",
    "raised_tree_sees_a_new_function",
    "seq_assigns_what_it_adds_and_removes",
    "seq_calls_the_old_program",
];

/// The cases with a step at which native code is unsure. `docs/performance.md` lists such steps.
const UNSURE: &[&str] = &[
    // A sum, a product or a range leaves its type on the way.
    "exact_products",
    "only_the_collapsed_value_needs_its_type",
    "ranges_at_the_ends_of_int",
    "shared_updates_of_undef",
    "sum_is_exact",
    "sums",
    // Updates meet whose agreement depends on their values.
    "adding_and_removing_in_a_multiset",
    "equal_shared_updates_all_apply",
    "extension_below_an_assigned_node",
    "nodes_that_agree",
    "raised_name_is_updated",
    "sequences_share_a_sum",
    "shared_updates_that_commute_by_value",
    // A generator asks for the locations of a table that were never written.
    "locations_that_were_never_written",
    // `explain` names this one.
    "loops_nested_too_deeply_to_compile",
    // The layout of a function has to be widened.
    "untyped_table_changes_its_kind",
];

#[test]
fn each_case_is_as_native_as_it_is_listed() {
    check_all(|case| if case.ending == Ending::Success { check(case) } else { Ok(()) });
}

fn check(case: &Case) -> Result<(), String> {
    let mut machine = Machine::from_file(&case.path).map_err(|error| error.to_string())?;
    let names_a_part = machine.explain().contains("\ninterpreted:\n");
    machine.set_engine(Engine::Jit);
    machine.run(case.steps).map_err(|fault| fault.to_string())?;

    let stats @ Stats { interpreted_steps, partly_interpreted_steps, .. } = machine.stats();
    let name = case.path.file_stem().unwrap().to_str().unwrap();
    let is_partly_interpreted = PARTLY_INTERPRETED.contains(&name);
    if is_partly_interpreted && !names_a_part {
        return Err("`explain` names no interpreted part".into());
    }
    let is_as_listed = (partly_interpreted_steps > 0) == is_partly_interpreted
        && (interpreted_steps > 0) == UNSURE.contains(&name);
    if is_as_listed { Ok(()) } else { Err(stats.to_string()) }
}
