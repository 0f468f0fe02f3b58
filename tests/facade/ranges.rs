//! Ranges within other values, where they take no room either.

use std::collections::BTreeSet;

use rasm::{Engine, ErrorKind, FaultKind, FromValue, Machine};

use crate::support::{assert_error, assert_fault, machine, shown};

#[test]
fn a_long_range_may_be_a_part_of_any_value() {
    for (of, value, part) in [
        ("Any", "(n, 0..100000000)", "x.1"),
        ("(Int, Set<Int>)?", "(n, 0..100000000)", "x.1"),
        ("List<Set<Int>>?", "[0..100000000 - i for i in 0..3]", "at(x, 0)"),
        ("List<Set<Int>>?", "[0..100000000, 0..=9223372036854775807]", "at(x, 0)"),
        ("Set<Set<Int>>?", "{0..100000000, {-1}}", "at(x, 1)"),
        ("Any", "{|0..100000000, 0..100000000|}", "at(x, 1)"),
        ("Tree?", "leaf(#const, 0..100000000)", "raise(x)"),
        (
            "List<Set<Int>>?",
            "concat([0..100000000], [0..1000000 + i for i in 0..2000])",
            "at(x, 0)",
        ),
        ("List<Set<Int>>?", "[0..1000000 + i for i in 0..2000]", "union(at(x, 0), {})"),
    ] {
        for engine in [Engine::Interpret, Engine::Quick, Engine::Jit] {
            let mut machine = machine(&format!(
                "controlled x: {of}  controlled n: Int = 0  controlled same = false
                 rule main = seq x := {value}  same := x = x and 999999 in {part}  n += 1 endseq"
            ));
            machine.set_engine(engine);
            machine.run(3).unwrap_or_else(|fault| panic!("{value}: {fault}"));
            assert_eq!(shown(&mut machine, "same"), "true", "{value}");
            assert!(shown(&mut machine, "x").contains("0..=999999"), "{value}");
            #[cfg(feature = "serde")]
            assert_eq!(
                Machine::from_snapshot(&machine.snapshot()).unwrap().snapshot(),
                machine.snapshot()
            );
        }
    }
}

#[test]
fn listing_such_ranges_is_still_bounded() {
    let mut machine: Machine = machine("rule main = skip");
    assert_fault(machine.eval("[to_list(0..100000000)]"), FaultKind::Limit, "value_size");
    let many = machine.eval("[0..10000000 for i in 0..1000]").unwrap();
    assert_error(Vec::<BTreeSet<i64>>::from_value(&many), ErrorKind::Type, "small enough");
    assert_eq!(Vec::<rasm::Set>::from_value(&many).unwrap().len(), 1000);
}
