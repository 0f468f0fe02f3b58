//! The host's control over rewrites.

use std::fs;
use std::sync::mpsc;

use rasm::{Engine, ErrorKind, FaultKind, FromValue, Machine, Revision, Tree};

use crate::support::{assert_error, assert_fault, fingerprint, machine, scratch, shown};

const TUNER: &str = "machine Tuner
const ceiling = 100
controlled n: Int = 0
derived gain: Int = 1
derived output: Int = min(50, gain)
invariant safe: gain <= ceiling
rule main = n += 1  @gain := drop($(gain + 1))
";

fn current(machine: &Machine) -> Revision {
    machine.history().next_back().unwrap().clone()
}

fn steps_of_history(machine: &Machine) -> Vec<u64> {
    machine.history().map(Revision::step).collect()
}

#[test]
fn the_hook_sees_each_rewrite_before_it_is_made() {
    let mut tuner = machine(TUNER);
    let (first, (seen, rewrites)) = (tuner.pgm().clone(), mpsc::channel());
    tuner.on_rewrite(move |rewrite| {
        let names: Vec<_> = rewrite.definitions().map(|name| name.name().into_owned()).collect();
        let programs = (rewrite.old_pgm().clone(), rewrite.new_pgm().clone());
        Ok(seen.send((rewrite.step(), names.join(" "), programs))?)
    });
    tuner.step().unwrap();
    let second = tuner.pgm().clone();
    assert_eq!(rewrites.try_recv().unwrap(), (Some(1), "gain".into(), (first, second.clone())));
    tuner.install("rule main = n += 1  controlled spare").unwrap();
    let third = tuner.pgm().clone();
    assert_eq!(rewrites.try_recv().unwrap(), (None, "main spare".into(), (second, third)));
    tuner.step().unwrap();
    assert_eq!(rewrites.try_iter().count(), 0);
}

#[test]
fn the_hook_sees_the_diff() {
    let mut tuner = machine(TUNER);
    tuner.on_rewrite(|rewrite| Err(rewrite.diff().to_string().into()));
    let lines = "-derived gain: Int = 1\n+derived gain: Int = 2\n";
    assert_fault(tuner.step(), FaultKind::Rewrite, lines);
}

#[test]
fn a_veto_or_a_panic_of_the_hook_changes_nothing() {
    let mut tuner = machine(TUNER);
    let before = fingerprint(&tuner);
    let mut calls = 0;
    tuner.on_rewrite(move |_| {
        calls += 1;
        match calls {
            1 | 2 => Err("not now".into()),
            3 => panic!("confused"),
            _ => Ok(()),
        }
    });
    assert_fault(tuner.step(), FaultKind::Rewrite, "vetoed the rewrite: not now");
    assert_fault(tuner.install("derived gain: Int = 9"), FaultKind::Rewrite, "not now");
    assert_fault(tuner.step(), FaultKind::Host, "hook panicked: confused");
    assert_eq!(fingerprint(&tuner), before);
    tuner.step().unwrap();
    assert_eq!(shown(&mut tuner, "(n, gain)"), "(1, 2)");
}

#[test]
fn only_the_chosen_definitions_change() {
    let mut tuner = machine(TUNER);
    assert_error(tuner.set_rewritable(Some(&["gian"])), ErrorKind::Name, "did you mean `gain`?");
    tuner.set_rewritable(Some(&["output"])).unwrap();
    assert_fault(tuner.step(), FaultKind::Rewrite, "no rewrite change `gain`");
    tuner.set_rewritable(Some(&["gain"])).unwrap();
    tuner.step().unwrap();
    assert_fault(tuner.execute("@main := drop { skip }"), FaultKind::Rewrite, "change `main`");
    assert_fault(tuner.install("derived extra = 1"), FaultKind::Rewrite, "add `extra`");

    tuner.set_rewritable(Some(&["signature"])).unwrap();
    tuner.install("derived extra = 1").unwrap();
    tuner.install("derived extra = 2").unwrap();
    let shadow = "derived min(a, b) = 1000";
    assert_fault(tuner.install(shadow), FaultKind::Rewrite, "what `min` means in `output`");
    tuner.set_rewritable(None).unwrap();
    tuner.install(shadow).unwrap();
    assert_eq!(shown(&mut tuner, "(extra, output)"), "(2, 1000)");
}

#[test]
fn the_history_is_bounded_and_a_roll_back_keeps_the_state() {
    let mut tuner = machine(TUNER);
    tuner.set_history_size(3);
    tuner.run(5).unwrap();
    assert_eq!(steps_of_history(&tuner), [3, 4, 5]);
    let oldest = tuner.history().next().unwrap().clone();
    tuner.roll_back(&oldest).unwrap();
    assert_eq!(shown(&mut tuner, "(n, gain)"), "(5, 4)");
    assert_eq!(steps_of_history(&tuner), [4, 5, 5]);
    tuner.roll_back(&tuner.first_revision().clone()).unwrap();
    tuner.step().unwrap();
    assert_eq!(shown(&mut tuner, "(n, gain)"), "(6, 2)");
    assert_error(machine(TUNER).roll_back(&oldest), ErrorKind::OtherMachine, "revision");
}

#[test]
fn a_roll_back_loses_later_functions_and_their_handles() {
    let mut tuner = machine(TUNER);
    let (first, n) = (current(&tuner), tuner.handle("n").unwrap());
    tuner.install("monitored a(Int): Int = 1").unwrap();
    let (with_a, a) = (current(&tuner), tuner.handle("a").unwrap());
    tuner.write(&a, 0, 5).unwrap();
    tuner.roll_back(&first).unwrap();
    assert_error(tuner.read::<i64>(&a, 0), ErrorKind::Handle, "`a`");

    tuner.install("controlled b: String = \"b\"").unwrap();
    let b = tuner.handle("b").unwrap();
    assert_error(tuner.read::<i64>(&a, 0), ErrorKind::Handle, "`a`");
    tuner.roll_back(&with_a).unwrap();
    assert_error(tuner.read::<String>(&b, ()), ErrorKind::Handle, "`b`");
    assert_eq!((tuner.read::<i64>(&a, 0).unwrap(), tuner.read::<i64>(&n, ()).unwrap()), (1, 0));
}

#[test]
fn a_roll_back_that_breaks_an_invariant_changes_nothing() {
    let mut guarded = machine(
        "controlled n: Int = 0  derived bound: Int = 0  invariant within: n <= bound
         rule main = n += 1",
    );
    let first = current(&guarded);
    guarded.install("controlled a = 1").unwrap();
    let with_a = current(&guarded);
    guarded.roll_back(&first).unwrap();
    guarded
        .install("controlled b = 0  derived bound: Int = 10  rule main = n += 1 b += 2")
        .unwrap();
    guarded.step().unwrap();
    let before = fingerprint(&guarded);
    for revision in [first, with_a] {
        assert_fault(guarded.roll_back(&revision), FaultKind::Invariant, "`within`");
        assert_eq!(fingerprint(&guarded), before);
    }
    guarded.step().unwrap();
    assert_eq!(shown(&mut guarded, "b"), "4");
}

#[test]
fn the_host_installs_text_and_trees_under_the_same_checks() {
    let mut tuner = machine(TUNER);
    let before = fingerprint(&tuner);
    let rejections = [
        ("derived gain: Int = gian", "<install>:1:21"),
        ("derived gain: Float = 1.0", "cannot change the types of `gain`"),
        ("const ceiling = 1000", "no part of `pgm`"),
        ("rule main = skip  rule main = n := 1", "`main`"),
        ("rule main = n :=", "<install>:1:"),
    ];
    for (text, words) in rejections {
        assert_error(tuner.install(text), ErrorKind::Rejected, words);
    }
    let unsafe_gain = "controlled extra = 0  derived gain: Int = 101";
    assert_fault(tuner.install(unsafe_gain), FaultKind::Invariant, "`safe`");
    assert_error(tuner.install_body("n", Tree::leaf("const", 1)), ErrorKind::Name, "`n`");
    assert_error(tuner.install_pgm(&Tree::new("pgm", [])), ErrorKind::Rejected, "malformed");
    assert_eq!(fingerprint(&tuner), before);

    let rule = Tree::from_value(&tuner.eval("drop { n += gain }").unwrap()).unwrap();
    tuner.install_body("main", rule).unwrap();
    tuner.install_body("gain", Tree::leaf("const", 7)).unwrap();
    tuner.run(2).unwrap();
    assert_eq!(shown(&mut tuner, "n"), "14");
    tuner.install_pgm(&tuner.first_revision().pgm().clone()).unwrap();
    assert_eq!(shown(&mut tuner, "(n, gain)"), "(14, 1)");
}

#[test]
fn a_changed_file_is_reloaded() {
    let path = scratch("reload").join("tuner.rasm");
    fs::write(&path, TUNER).unwrap();
    let mut tuner = Machine::from_file(&path).unwrap();
    tuner.run(2).unwrap();
    tuner.install("controlled added = 9").unwrap();
    let mut reload = |old: &str, new: &str| {
        fs::write(&path, TUNER.replace(old, new)).unwrap();
        tuner.reload(&path)
    };
    assert_error(reload("= 100", "= 200"), ErrorKind::Rejected, "tuner.rasm:2:");
    assert_error(reload("invariant", "//"), ErrorKind::Rejected, "no longer declares `safe`");
    assert_error(
        reload("derived output", "//"),
        ErrorKind::Rejected,
        "no longer declares `output`",
    );
    assert_error(reload("Tuner", "Other"), ErrorKind::Rejected, "`Other`, not the machine `Tuner`");
    assert_error(reload("n += 1", "m += 1"), ErrorKind::Rejected, "tuner.rasm:7:");
    reload("n += 1", "n += 10").unwrap();
    tuner.step().unwrap();
    assert_eq!(shown(&mut tuner, "(n, gain, added)"), "(12, 2, 9)");
    assert_error(tuner.reload(path.with_extension("gone")), ErrorKind::Io, "tuner.gone");
}

#[test]
fn every_engine_follows_roll_backs_between_programs_of_other_state() {
    for engine in [Engine::Auto, Engine::Interpret, Engine::Quick, Engine::Portable, Engine::Jit] {
        let mut shifter = machine("controlled n: Int = 0  rule main = n += 1");
        shifter.set_engine(engine);
        let first = current(&shifter);
        let mut revisions = Vec::new();
        for (of, size, value) in [("Int", 1000, "n"), ("Float", 3, "float(n)")] {
            let state = format!("controlled a(i: 0..{size}): {of} = let n = 0 in {value}");
            let rule =
                format!("rule main = n += 1  forall i in 0..{size} do a(i) := {value} enddo");
            shifter.install(&format!("{state}  {rule}")).unwrap();
            revisions.push(current(&shifter));
            shifter.run(2).unwrap();
            shifter.roll_back(&first).unwrap();
        }
        for (revision, expected) in [(0, "(5, 5)"), (1, "(7.0, undef)"), (0, "(9, 9)")] {
            shifter.roll_back(&revisions[revision]).unwrap();
            shifter.run(2).unwrap();
            assert_eq!(shown(&mut shifter, "(a(2), a(999))"), expected);
        }
    }
}

/// Wide nodes are edited in place of being copied, and only their new branches are checked.
#[test]
fn a_rule_that_grew_to_hundreds_of_branches_is_the_one_that_source_would_give() {
    let mut machine = Machine::from_source(
        "controlled n: Int = 0  controlled total: Int = 0  monitored mode: Int = 0
         rule grown(factor: Int) = skip
         rule main =
             n += 1
             if mode = 0 then
                 import f do par
                     @signature <<= right_extend(drop { derived $f: Int = $n })
                     @grown <<= right_extend(drop { total += factor * $(leaf(#name, f)) })
                     @grown <<= left_extend(drop { total += $n })
                 endpar
             elseif mode = 1 then
                 @grown <<= right_extend(drop { total += 1.5 })
             elseif mode = 2 then
                 let branch = at(children(@grown), 0) in branch := drop { skip }
             else grown(2) endif",
    )
    .unwrap();
    machine.run(300).unwrap();
    machine.set("mode", &[], 1).unwrap();
    assert_eq!(machine.step().unwrap_err().kind(), FaultKind::Rewrite);
    machine.set("mode", &[], 2).unwrap();
    machine.step().unwrap();
    machine.set("mode", &[], 3).unwrap();
    machine.step().unwrap();
    // The first branch, which added 299, has been replaced.
    assert_eq!(machine.eval("total").unwrap(), (3 * (0..300).sum::<i64>() - 299).into());

    fn rebuilt(tree: &rasm::Tree) -> rasm::Tree {
        match tree.children() {
            [] => tree.clone(),
            children => rasm::Tree::new(tree.label().clone(), children.iter().map(rebuilt)),
        }
    }
    let copy = rebuilt(machine.pgm());
    assert_eq!((&copy, copy.extent()), (machine.pgm(), machine.pgm().extent()));
}
