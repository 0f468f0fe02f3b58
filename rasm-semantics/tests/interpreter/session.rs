//! Externs, random choices, and the cache of raised trees.

use std::sync::Arc;

use rasm_semantics::{FaultKind, Session, Supply};
use rasm_syntax::{Label, Symbol, Tree, Value};

use crate::machine::Machine;

fn with_probe(host: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static) -> Machine {
    let mut machine =
        Machine::new("extern probe(0..9): Int controlled r rule main = r := probe(1)");
    let probe = machine.program.find(&"probe".into()).unwrap();
    machine.session.externs.insert(probe, Arc::new(host));
    machine
}

#[test]
fn an_extern_is_called_only_within_its_types() {
    let mut machine = with_probe(|arguments| match arguments {
        [Value::Int(n @ 0..9)] => Ok(Value::Int(10 * n)),
        _ => Err("called".into()),
    });
    assert_eq!(machine.eval("[probe(8), probe(9), probe(undef)]").unwrap(), "[80, undef, undef]");
}

#[test]
fn an_extern_that_goes_wrong() {
    let fault = |mut machine: Machine| machine.run(1).map_err(|cause| (cause.kind, cause.message));
    let host = |message: &str| Err((FaultKind::Host, format!("the extern `probe(1)` {message}")));
    assert_eq!(fault(with_probe(|_| Err("no signal".into()))), host("failed: no signal"));
    assert_eq!(fault(with_probe(|_| panic!("lost"))), host("panicked: lost"));
    let unsupplied = Machine::new("extern probe(Int): Int controlled r rule main = r := probe(1)");
    assert_eq!(fault(unsupplied), host("was not supplied"));
    let message = "the result of `probe(1)` must be of type Int, not the Bool true".into();
    assert_eq!(fault(with_probe(|_| Ok(true.into()))), Err((FaultKind::Type, message)));
}

#[test]
fn the_generator_is_splitmix64() {
    // From the seed 0, its outputs start with these halves.
    let mut supply = Supply::default();
    assert_eq!([(); 3].map(|()| supply.below(1 << 32)), [0xe220_a839, 0x6e78_9e6a, 0x06c4_5d18]);
}

#[test]
fn choose_draws_once_and_only_if_there_is_a_binding() {
    let mut machine = Machine::new(
        "controlled r rule main =
            choose x in 0..0 do skip endchoose
            choose x in [7, 7, 5], y in 0..50 do r := (x, y) endchoose",
    );
    machine.run(1).unwrap();
    let mut supply = Supply::default();
    assert_eq!(supply.below(100), 88);
    assert_eq!(machine.eval("r").unwrap(), "(5, 38)");
    assert_eq!(machine.session.supply, supply);
}

#[test]
fn a_tree_in_use_is_checked_once_and_others_are_dropped() {
    let Machine { program, mut session, .. } = Machine::new("rule main = skip");
    let mut raised = |number: i64, names: &[Symbol]| {
        session.raised_term(&program, &Tree::leaf(Label::Const, number), names, true).unwrap()
    };
    let (hot, cold) = (raised(-1, &[]), Arc::downgrade(&raised(-2, &[])));
    assert!(!Arc::ptr_eq(&hot, &raised(-1, &["x".into()])));
    for number in 0..40_000 {
        raised(number, &[]);
        assert!(Arc::ptr_eq(&hot, &raised(-1, &[])));
    }
    assert!(cold.upgrade().is_none());
}

#[test]
fn the_cache_outlives_a_rewrite_of_a_body() {
    let mut machine = Machine::new("rule main = @main := drop { skip }");
    let term = Tree::leaf(Label::Const, 1);
    let before = machine.session.raised_term(&machine.program, &term, &[], true).unwrap();
    machine.run(1).unwrap();
    let after = machine.session.raised_term(&machine.program, &term, &[], true).unwrap();
    assert!(Arc::ptr_eq(&before, &after));
}

const _: fn() = || {
    fn can_move_to_another_thread<T: Clone + Send>() {}
    can_move_to_another_thread::<Session>();
};
