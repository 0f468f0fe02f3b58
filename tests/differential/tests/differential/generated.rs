//! Generated machines on the JIT.

use rasm_differential::{Census, FIRST_STRUCTURED, Form, Trial, builder, generate, reduce};

fn try_machine(seed: u64, source: &str, census: &mut Census) {
    if let Err(failure) = Trial::new(seed).run(source, census) {
        panic!("machine {seed}: {failure}\nShrink it with `rasm-differential reduce {seed}`.");
    }
}

#[test]
fn the_jit_agrees_with_the_interpreter() {
    let mut census = Census::default();
    // Few machines have an `extern`, and only those can meet a `host` fault.
    let machines = (0..3000).map(|seed| (seed, generate(seed)));
    for (seed, source) in machines.filter(|(seed, source)| *seed < 400 || source.contains("extern"))
    {
        try_machine(seed, &source, &mut census);
    }
    // Agreement means nothing unless native code takes the steps, and meets the faults.
    let given_up = census.get("steps: interpreted, since native code gave up");
    assert!(
        census.get("steps: by the JIT") > 5 * census.get("machines") + 5 * given_up,
        "{census}"
    );
    for kind in ["clash", "type", "undef", "overflow", "rewrite", "invariant", "limit", "host"] {
        assert!(census.get(&format!("faults: {kind}")) > 0, "no `{kind}` among\n{census}");
    }
}

#[test]
fn the_jit_agrees_on_every_form_of_structured_data() {
    let mut census = Census::default();
    for seed in (FIRST_STRUCTURED..).take(300) {
        try_machine(seed, &generate(seed), &mut census);
    }
    let events = [
        "state: a collection of 50 elements",
        "state: a string of over 256 bytes",
        "state: a function of 200 rows",
        "long runs with a fault in the middle",
        "host: execute",
        "host: install",
        "host: set",
        "host: restore",
        "host: roll back",
        "faults: clash",
        "faults: type",
        "faults: overflow",
        "faults: invariant",
        "faults: limit",
    ];
    let wanted = Form::ALL.iter().map(|form| form.name()).chain(events);
    let missing: Vec<_> = wanted.filter(|name| census.get(name) == 0).collect();
    assert!(missing.is_empty(), "no {missing:?} among\n{census}");
    // A machine that is stuck on a fault, or left to the interpreter, tests no native path.
    let running = census.get("structured machines that took several steps");
    assert!(8 * running > 7 * census.get("machines"), "{census}");
    let given_up = census.get("steps: interpreted, since native code gave up");
    // Some forms, such as a huge range within a list, are there to make it give up.
    assert!(census.get("steps: by the JIT") > 12 * given_up, "{census}");
}

#[test]
fn the_reducer_keeps_only_what_the_failure_needs() {
    let source = "
        controlled a: Int = 5
        controlled b(0..9): Bool = false
        derived twice(x: Int): Int = 2 * x
        rule main =
            forall i in 0..9 do b(i) := i < a enddo
            if a > 3 then par a := twice(a) + 7  a := 3 endpar endif";
    let clashes = |source: &str| {
        let fault = builder().source(source).ok().and_then(|mut machine| machine.step().err());
        fault.is_some_and(|fault| fault.kind() == rasm::FaultKind::Clash)
    };
    let reduced = reduce(source, clashes);
    let words: Vec<_> = reduced.split_whitespace().collect();
    assert_eq!(words.join(" "), "controlled a: Int = 0 rule main = a := 0 a := 1");
}
