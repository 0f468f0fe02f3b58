//! Generated machines, whose rule `control` is rewritten on request.
//!
//! A `shape` picks operators, so that no two shapes share code or differ in constants alone.

use rasm::{Machine, Value};

use crate::Outcome;

/// Makes the next step a rewriting one, which installs `rules` as `control`.
pub fn request_rewrite(machine: &mut Machine, rules: &str) -> Outcome {
    let tree = machine.eval(&format!("drop {{ {rules} }}"))?;
    Ok(machine.set("replacement", &[], tree)?)
}

/// Makes the steps to come ordinary ones again.
pub fn withdraw_request(machine: &mut Machine) -> Outcome {
    Ok(machine.set("replacement", &[], Value::Undef)?)
}

/// A machine over `x0`, `x1`, … whose `main` runs `control` and `others`.
fn machine(variables: usize, control: &str, others: &[String]) -> String {
    let mut source = String::from("machine Generated\nmonitored replacement: Tree\n");
    source.extend((0..variables).map(|i| format!("controlled x{i}: Int = {}\n", i * 37 % 1000)));
    source += &format!("rule control = {control}\n");
    source.extend(others.iter().enumerate().map(|(i, rules)| format!("rule r{i} = {rules}\n")));
    source += "rule main =\n    if replacement != undef then @control := replacement endif\n";
    source += "    control\n";
    source.extend((0..others.len()).map(|i| format!("    r{i}\n")));
    source
}

/// A machine of `variables` variables, whose only work is `control`.
pub fn with_control(variables: usize, control: &str) -> String {
    machine(variables, control, &[])
}

/// A machine of `rules` named rules of one update each. `control` updates `x0`.
pub fn with_rules(rules: usize) -> String {
    let others: Vec<String> = (1..rules).map(|i| guarded_update(i, rules, i)).collect();
    machine(rules, &guarded_update(0, rules, 0), &others)
}

/// An update of each of `variables` variables.
pub fn guarded_updates(variables: usize, shape: usize) -> String {
    (0..variables).map(|i| guarded_update(i, variables, shape >> i & 1) + "\n").collect()
}

/// An update of one among `variables` variables, in one of 16 shapes.
pub fn guarded_update(i: usize, variables: usize, shape: usize) -> String {
    let [next, after] = [1, 2].map(|distance| (i + distance) % variables);
    let (first, second) = (sign(shape, 0), sign(shape, 1));
    let comparison = ["!=", "<", ">", "<="][shape >> 2 & 3];
    let value = format!("(x{i} {first} x{next} {second} {}) mod 1000", i + 1);
    format!("if x{next} {comparison} x{after} then x{i} := {value} endif")
}

/// One update that reads `variables` variables, with a bit of `shape` for each.
pub fn signed_sum(variables: usize, shape: usize) -> String {
    let terms: String = (0..variables).map(|i| format!(" {} x{i}", sign(shape, i))).collect();
    format!("x0 := (1{terms}) mod 1000")
}

fn sign(shape: usize, bit: usize) -> char {
    if shape >> bit & 1 == 0 { '+' } else { '-' }
}
