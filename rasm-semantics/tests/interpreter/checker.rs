//! What the checker says, and what it promises to the engines.

use std::sync::Arc;

use rasm_semantics::{FaultKind, FunctionId, Program, Supply};
use rasm_syntax::{Label, Limits, Sources, Tree, parse_machine};

use crate::cases::read_folder;
use crate::diffs::{mutated, pick};
use crate::machine::Machine;

/// The text to blame, the message and the advice of each error.
fn errors(text: &str) -> Vec<(&str, String, Option<String>)> {
    let (mut sources, limits) = (Sources::default(), Limits::default());
    let root = sources.add("test.rasm", text);
    let document =
        parse_machine(&mut sources, root, &mut |_: &str| unreachable!(), &limits).unwrap();
    let diagnostics = Program::new(None, &document.declarations, &limits).unwrap_err().into_iter();
    diagnostics
        .map(|d| (&text[d.span.start as usize..d.span.end as usize], d.message, d.help))
        .collect()
}

#[test]
fn errors_come_together_and_none_follows_from_another() {
    let text = "controlled count: Itn = 0  controlled level: Float = 0.0
                rule main = count := cuont + 1  level := 2  level += 1.0 * size(3)";
    let error = |at, message: &str, help: Option<&str>| (at, message.into(), help.map(Into::into));
    let expected = [
        error("Itn", "unknown type `Itn`", Some("did you mean `Int`?")),
        error("cuont", "unknown name `cuont`", Some("did you mean `count`?")),
        error("2", "the value of `level` must be `Float`, but this is `Int`", Some("write `2.0`")),
        error("3", "`size` cannot take `Int`", None),
    ];
    assert_eq!(errors(text), expected);
}

#[test]
fn constants_that_cannot_be_evaluated() {
    let message = |text: &str| errors(&format!("{text} rule main = skip")).remove(0).1;
    assert_eq!(message("const a = b + 1 const b = a"), "`a` depends on itself, through `b`");
    assert_eq!(message("const a: 0..3 = 5"), "`5` is outside `0..3`, the type of `a`");
    assert_eq!(
        message("controlled x derived d = x const c = d"),
        "constants, initialisers and types cannot read state, but `d` reads `x`"
    );
}

#[test]
fn a_rewrite_shares_all_that_it_leaves_alone() {
    let rules: String = (0..1000).map(|n| format!("rule r{n} = x := {n}\n")).collect();
    let mut machine = Machine::new(&format!(
        "controlled x {rules} rule main =
            @r500 := drop {{ x := y }}  @signature <<= left_extend(drop {{ controlled y }})"
    ));
    let old = machine.program.clone();
    machine.run(1).unwrap();
    let new = &machine.program;
    let pairs = old.functions.iter().zip(new.functions.iter());
    let changed: Vec<_> = pairs.filter(|(old, new)| !Arc::ptr_eq(old, new)).collect();
    assert!(
        matches!(changed[..], [(old, new)] if old.name == "r500".into() && new.name == old.name)
    );
    assert_eq!(new.find(&"y".into()), Some(FunctionId::new(old.functions.len())));
}

#[test]
fn the_numbering_of_terms_does_not_depend_on_literals() {
    let shape = |a: i64, b: i64| {
        let text = format!(
            "controlled f(Int) rule main = forall i in {a}..{b} do f({a}) := i * {b} enddo"
        );
        let program = Machine::new(&text).program;
        let terms = &program[FunctionId::MAIN].body().unwrap().terms;
        let form = |term: &rasm_semantics::Term| match term.source.form() {
            Some(Label::Const) => String::new(),
            _ => format!("{:?}", term.form),
        };
        terms.iter().map(form).collect::<Vec<_>>()
    };
    assert_eq!(shape(0, 0), shape(-3, 1));
}

#[test]
fn a_program_may_nest_as_deeply_as_the_limit() {
    let chain = format!("controlled x rule main = x := 0{}", " + 1".repeat(19_000));
    let branches = "elseif x = 1 then skip ".repeat(19_000);
    let ladder =
        format!("controlled x rule main = if false then skip {branches} else x := 19000 endif");
    for text in [chain, ladder] {
        let mut machine = Machine::new(&text);
        machine.run(1).unwrap();
        assert_eq!(machine.eval("x").unwrap(), "19000");
    }
}

/// Grafts make trees that no parser gives. Each must be refused with a reason, or run.
#[test]
fn mangled_programs_are_refused_or_run() {
    let mut limits = Limits::default();
    (limits.work, limits.call_depth, limits.value_size) = (20_000, 200, 100_000);
    let cases = ["core", "full", "edges"].into_iter().flat_map(read_folder);
    let load = |(name, text): (String, String)| Machine::load(&name, &text, limits).ok();
    let mut machines: Vec<Machine> = cases.filter_map(load).collect();
    let programs: Vec<Tree> = machines.iter().map(|machine| machine.program.pgm.clone()).collect();
    let (mut random, mut accepted) = (Supply { random: 7, reserve: 0 }, 0);
    for machine in &mut machines {
        let first = machine.program.clone();
        for _ in 0..100 {
            let pgm = mutated(&first.pgm, pick(&mut random, &programs), &mut random);
            machine.session.meter.reset(0);
            let witness = rasm_semantics::beta(&pgm, &first, &mut machine.session.meter);
            match first.rewritten(&pgm, &limits) {
                Ok(program) if program.functions.len() == first.functions.len() => {
                    assert!(
                        witness.err().is_none_or(|cause| cause.kind == FaultKind::Limit),
                        "{pgm}"
                    );
                    (machine.program, accepted) = (program, accepted + 1);
                    let ran = machine.interpreter().run(FunctionId::MAIN, &mut Vec::new());
                    assert!(ran.err().is_none_or(|cause| !cause.message.is_empty()));
                }
                Ok(_) => {}
                Err(diagnostics) => assert!(!diagnostics[0].message.is_empty()),
            }
        }
    }
    assert!(accepted > 200, "{accepted}");
}
