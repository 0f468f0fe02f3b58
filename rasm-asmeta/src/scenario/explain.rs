//! Finds the values that show why a claim is not true.

use rasm_runtime::Machine;
use rasm_syntax::{Sources, Tree, Value, parse_term, print_any, print_term};

/// The two sides of the first comparison in `claim` that fails, or else its `value`.
pub fn explain(machine: &mut Machine, claim: &str, value: &Value) -> Vec<(&'static str, String)> {
    let sides = parsed(machine, claim).and_then(|claim| sides(machine, &claim));
    sides.unwrap_or_else(|| vec![("expected", "true".into()), ("actual", shown(value))])
}

fn sides(machine: &mut Machine, claim: &Tree) -> Option<Vec<(&'static str, String)>> {
    let mut value = |term: &Tree| machine.eval(&print_term(term)).ok();
    let conjuncts = claim.conjuncts();
    let culprit = conjuncts.iter().find(|conjunct| value(conjunct) != Some(Value::Bool(true)))?;
    let mut values = Vec::new();
    if conjuncts.len() > 1 {
        values.push(("in", print_term(culprit)));
    }
    let mut is_literal =
        |term: &Tree| value(term).is_some_and(|it| it.to_string() == print_term(term));
    let labelled = match culprit.application() {
        Some(("=", [left, right])) if is_literal(left) && !is_literal(right) => {
            [("expected", left), ("actual", right)]
        }
        Some(("=", [left, right])) => [("expected", right), ("actual", left)],
        Some(("!=" | "<" | "<=" | ">" | ">=" | "in", [left, right])) => {
            [("left", left), ("right", right)]
        }
        _ => {
            values.extend([("expected", "true".into()), ("actual", shown(&value(culprit)?))]);
            return Some(values);
        }
    };
    let sides = [value(labelled[0].1)?, value(labelled[1].1)?];
    // Different trees may stand for the same source, as `rule<r>` and `r` do.
    let look_alike = sides[0] != sides[1] && shown(&sides[0]) == shown(&sides[1]);
    for ((label, _), side) in labelled.into_iter().zip(sides) {
        values.push((label, if look_alike { side.to_string() } else { shown(&side) }));
    }
    Some(values)
}

/// A value, and a tree as the source that it stands for.
fn shown(value: &Value) -> String {
    if let Value::Tree(tree) = value { print_any(tree) } else { value.to_string() }
}

/// The tree of a term, if it is well formed.
pub fn parsed(machine: &Machine, term: &str) -> Option<Tree> {
    let mut sources = Sources::default();
    let id = sources.add("<term>", term);
    parse_term(&sources, id, &machine.limits()).ok()
}
