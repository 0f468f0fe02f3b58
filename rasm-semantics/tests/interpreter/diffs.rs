//! The paper's two lemmas on differences of trees, on programs that are changed at random.

use rasm_semantics::{Edit, Part, Supply, diff};
use rasm_syntax::{Limits, Tree, Value};

use crate::cases::read_folder;
use crate::machine::Machine;

#[test]
fn the_updates_collapse_to_the_second_program_and_the_term_gives_it() {
    let cases = ["core", "full", "edges"].into_iter().flat_map(read_folder);
    let load = |(name, text): (String, String)| Machine::load(&name, &text, Limits::default()).ok();
    let mut machines: Vec<Machine> = cases.filter_map(load).collect();
    let programs: Vec<Tree> = machines.iter().map(|machine| machine.program.pgm.clone()).collect();
    let (mut random, mut edits) = (Supply { random: 2024, reserve: 0 }, [0; 3]);
    for machine in &mut machines {
        for changes in [0, 1, 1, 2, 3, 5, 8] {
            let (old, donor) = (machine.program.pgm.clone(), pick(&mut random, &programs));
            let new = (0..changes).fold(old.clone(), |tree, _| mutated(&tree, donor, &mut random));
            for update in diff(&old, &new).updates() {
                edits[match update.edit {
                    Edit::Assign(_) => 0,
                    Edit::LeftExtend(_) => 1,
                    _ => 2,
                }] += 1;
            }
            assert_turns_into(machine, &new);
        }
        assert_turns_into(machine, pick(&mut random, &programs));
    }
    assert!(edits.iter().all(|&count| count > 50), "{edits:?}");
}

fn assert_turns_into(machine: &mut Machine, new: &Tree) {
    let (old, expected) = (machine.program.pgm.clone(), Value::Tree(new.clone()));
    let difference = diff(&old, new);
    assert_eq!(difference.is_empty(), old == *new);
    assert_eq!(machine.value_of(&difference.term()).unwrap(), expected);

    let rule = difference.to_rule();
    let listed = difference.updates().iter().map(|update| update.to_update(rule.clone())).collect();
    let body = machine.session.raised_rule(&machine.program, &rule, &[]).unwrap();
    let (Part::Rule(root), mut yielded) = (body.root, Vec::new()) else { panic!("a rule") };
    machine.interpreter().rule(&body, root, &[], &mut yielded).unwrap();
    for updates in [listed, yielded] {
        let changes = machine.interpreter().collapse(&updates).unwrap();
        assert_eq!(changes.len(), usize::from(old != *new));
        assert!(changes.iter().all(|change| change.value == expected), "{old}\n{new}");
    }
}

pub fn pick<'a, T>(random: &mut Supply, items: &'a [T]) -> &'a T {
    &items[random.below(items.len() as u64) as usize]
}

/// `tree` with one node replaced or wrapped, or with a child added to it or removed.
pub fn mutated(tree: &Tree, donor: &Tree, random: &mut Supply) -> Tree {
    let grafts: Vec<&Tree> = donor.descendants().chain(tree.descendants()).collect();
    let graft = (*pick(random, &grafts)).clone();
    let mut path = Vec::new();
    while let children @ [_, ..] = tree.get(&path).unwrap().children()
        && random.below(5) > 0
    {
        path.push(random.below(children.len() as u64) as usize);
    }
    let old = tree.get(&path).unwrap();
    let mut children = old.children().to_vec();
    let position = random.below(children.len() as u64 + 1) as usize;
    match random.below(5) {
        0 => return tree.replace(&path, graft).unwrap(),
        1 => children = vec![old.clone(), graft],
        2 if position < children.len() => drop(children.remove(position)),
        _ => children.insert(position, graft),
    }
    tree.replace(&path, Tree::new(old.label().clone(), children)).unwrap()
}

#[test]
fn what_did_not_change_is_taken_from_pgm() {
    let mut machine = Machine::new("derived law(e) = 0.5 * e rule main = skip");
    let new = Machine::new("derived law(e) = min(9.0, 0.5 * e) rule main = skip").program.pgm;
    let difference = diff(&machine.program.pgm, &new);
    let constants = |term: &Tree| term.descendants().map(|part| part.value().clone()).collect();
    let constants: Vec<Value> = constants(&difference.term());
    assert!(constants.contains(&Value::Float(9.0)) && !constants.contains(&Value::Float(0.5)));
    assert_turns_into(&mut machine, &new);
}

#[test]
fn a_new_function_extends_the_signature() {
    let old = Machine::new("controlled a rule main = skip").program.pgm;
    let new = Machine::new("controlled a controlled b rule main = skip").program.pgm;
    let difference = diff(&old, &new);
    let [update] = difference.updates() else { panic!("{difference:?}") };
    assert_eq!(update.path, [0]);
    assert_eq!(update.edit, Edit::RightExtend(vec![new.get(&[0, 2]).unwrap().clone()]));
}

#[test]
fn a_machine_may_declare_the_names_of_the_algebra() {
    let new = Machine::new("controlled root rule main = root := 2").program.pgm;
    assert_turns_into(&mut Machine::new("controlled root rule main = root := 1"), &new);
}

#[test]
fn it_displays_as_a_diff_of_source() {
    let program = |gain: &str| {
        Machine::new(&format!("controlled x: Int = 0 rule main = x := 1  x := {gain}")).program.pgm
    };
    let text = diff(&program("2"), &program("3")).to_string();
    let changed: Vec<&str> = text.lines().filter(|line| line.starts_with(['-', '+'])).collect();
    assert_eq!(changed, ["-    x := 2", "+    x := 3"], "{text}");
    let longer = diff(&program("2"), &program("2  x += 0")).to_string();
    assert!(longer.ends_with("\n     x := 2\n+    x += 0\n"), "{longer}");
    assert_eq!(diff(&program("2"), &program("2")).to_string(), "");
}
