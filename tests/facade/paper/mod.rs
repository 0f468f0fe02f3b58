//! The paper's results, on seeded random machines.

mod random;

use rasm::{Action, Edit, Engine, FaultKind, Machine, Tree, Value, diff};

use random::{Generator, machine};

#[test]
fn states_that_agree_on_the_witness_give_the_same_update_multiset() {
    let (mut agreeing, mut told_apart) = (0, 0);
    for seed in 0..300 {
        let mut generator = Generator::new(seed).choosing(seed % 2 == 0);
        let source = generator.source();
        let mut first = machine(&source);
        let witness: Vec<String> = first.witness().unwrap().iter().map(Tree::to_source).collect();
        let observe = |machine: &mut Machine| {
            let values: Vec<Value> = witness.iter().map(|w| machine.eval(w).unwrap()).collect();
            let updates = machine.update_multiset().map_err(|fault| fault.kind());
            let sorted = updates.map(|updates| {
                let mut lines: Vec<String> = updates.iter().map(ToString::to_string).collect();
                lines.sort();
                lines
            });
            (values, sorted)
        };
        let (values, updates) = observe(&mut first);
        for _ in 0..6 {
            let (mut second, change) = (first.clone(), generator.change());
            second.execute(&change).unwrap();
            if first.entries().eq(second.entries()) {
                continue;
            }
            let (other_values, other_updates) = observe(&mut second);
            if values == other_values {
                assert_eq!(updates, other_updates, "seed {seed}, after {change}:\n{source}");
                agreeing += usize::from(updates.as_ref().is_ok_and(|all| !all.is_empty()));
            } else {
                told_apart += usize::from(updates != other_updates);
            }
        }
    }
    assert!(agreeing > 200 && told_apart > 100, "{agreeing} agree, {told_apart} do not");
}

/// This is why the states above agree on the locations that shared updates go to.
#[test]
fn the_witness_has_the_result_of_a_shared_update_and_not_its_operand() {
    let observe = |n: i64, k: i64| {
        let mut machine =
            machine(&format!("controlled n = {n} controlled k = {k} rule main = n += k"));
        let witness = machine.eval("[raise(w) for w in beta(pgm)]").unwrap();
        (
            witness,
            machine.update_set().unwrap(),
            machine.update_multiset().unwrap().remove(0).action,
        )
    };
    let (one, other) = (observe(1, 2), observe(2, 1));
    assert_eq!((one.0, one.1), (other.0, other.1));
    assert_eq!(one.2, Action::Shared("+".into(), vec![Value::Int(2)]));
    assert_eq!(other.2, Action::Shared("+".into(), vec![Value::Int(1)]));
}

#[test]
fn renaming_atoms_commutes_with_a_step() {
    // This also reverses their order, and with it that of every enumeration.
    let renamed =
        |text: &str| text.replace("#_p", "#_z").replace("#_q", "#_y").replace("#_r", "#_x");
    let mut steps = 0;
    for seed in 0..300 {
        let source = Generator::new(seed).source();
        let (mut plain, mut image) = (machine(&source), machine(&renamed(&source)));
        if seed % 10 == 0 {
            image.set_engine(Engine::Jit);
        }
        for _ in 0..3 {
            let outcomes = [plain.step(), image.step()].map(|step| step.map_err(|f| f.kind()));
            assert_eq!(outcomes[0], outcomes[1], "seed {seed}:\n{source}");
            assert_eq!(renamed(&plain.pgm().to_source()), image.pgm().to_source());
            assert_eq!(plain.entries().count(), image.entries().count(), "seed {seed}:\n{source}");
            for entry in plain.entries() {
                let holds = image.eval(&renamed(&entry.to_string())).unwrap();
                assert_eq!(holds, Value::Bool(true), "seed {seed}, {entry}:\n{source}");
            }
            steps += usize::from(outcomes[0].is_ok());
        }
    }
    assert!(steps > 400, "{steps}");
}

#[test]
fn the_difference_of_two_programs_turns_one_into_the_other() {
    for seed in 0..200 {
        let mut generator = Generator::new(seed);
        let (mut old, new) = (machine(&generator.source()), machine(&generator.source()));
        let difference = diff(old.pgm(), new.pgm());
        let edited = difference.updates().iter().try_fold(old.pgm().clone(), |tree, update| {
            let node = tree.get(&update.path)?;
            let node = match &update.edit {
                Edit::Assign(tree) => tree.clone(),
                Edit::LeftExtend(hedge) => node.left_extend(hedge.clone())?,
                Edit::RightExtend(hedge) => node.right_extend(hedge.clone())?,
                other => panic!("{other:?}"),
            };
            tree.replace(&update.path, node)
        });
        assert_eq!(edited.as_ref(), Some(new.pgm()), "seed {seed}");
        assert_eq!(old.eval(&difference.term().to_source()).unwrap(), new.pgm().clone().into());
        old.execute(&difference.to_rule().to_source()).unwrap();
        assert_eq!(old.pgm(), new.pgm(), "seed {seed}");
    }
}

#[test]
fn the_update_set_is_what_the_step_then_does() {
    for seed in 0..200 {
        let mut machine = machine(&Generator::new(seed).choosing(true).source());
        let before: Vec<_> = machine.entries().collect();
        let planned = machine.update_set();
        assert!(machine.entries().eq(before) && machine.steps() == 0);
        let mut untouched = machine.clone();
        match (planned, machine.step_with_changes()) {
            (Ok(mut planned), Ok(changes)) => {
                planned.retain(|e| {
                    untouched.get(&e.function.name(), &e.arguments).unwrap() != e.value
                });
                assert_eq!(planned, changes, "seed {seed}");
            }
            (Err(planned), Err(met)) => assert_eq!(planned.to_string(), met.to_string()),
            other => panic!("seed {seed}: {other:?}"),
        }
        assert_eq!(untouched.step().is_ok(), machine.steps() == 1);
    }
}

#[test]
fn a_multiset_that_clashes_can_be_seen() {
    let mut machine = machine(
        "controlled f(Int) controlled n = 0 derived law = 1
         rule main = f(1) := #a  f(1) := #b  n += 2  @law := drop(2)",
    );
    let updates = machine.update_multiset().unwrap();
    let lines: Vec<String> = updates.iter().map(ToString::to_string).collect();
    assert_eq!(lines, ["f(1) := #a", "f(1) := #b", "n <<= +(2)", "pgm.0.3.3.0 := const(2)"]);
    assert_eq!(updates[2].rule, Tree::parse_rules("n += 2").unwrap());
    assert_eq!(machine.update_set().unwrap_err().kind(), FaultKind::Clash);
}
