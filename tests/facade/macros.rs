//! The way from a macro's tokens, or from its file, to a running machine.

use std::sync::Arc;

use rasm::{ErrorKind, FaultKind, Machine, Tree, Value, rasm};

#[test]
fn a_fault_shows_the_users_own_file_and_line() {
    let line = line!();
    rasm! {
        /// Clashes in its second step.
        machine Clash
        controlled x: Int = 0 /* unseen */
        rule main =
            x := 1
            if x = 1 then x := 2 endif
    }
    let fault = Clash::new().unwrap().run(2).unwrap_err();
    assert_eq!((fault.kind(), fault.step()), (FaultKind::Clash, Some(2)));
    let report = fault.to_string();
    assert!(report.contains(&format!("{}:{}:27", file!(), line + 7)), "{report}");
    assert!(report.contains("|             if x = 1 then x := 2 endif"), "{report}");
}

#[test]
fn a_file_is_relative_to_the_manifest_and_its_uses_to_itself() {
    rasm!("tests/facade/specs/water_tank.rasm");
    let mut tank = WaterTank::new().unwrap();
    let report = tank.run(3).unwrap_err().to_string();
    assert_eq!((tank.state().level(), tank.state().flow()), (8, 4));
    assert!(report.contains("tests/facade/specs/water_tank.rasm:3:13"), "{report}");
}

#[test]
fn a_use_in_the_macro_is_relative_to_the_manifest() {
    rasm! { machine Valve use "tests/facade/specs/parts/valve.rasm" rule main = skip }
    assert_eq!(Valve::new().unwrap().state().flow(), 4);
}

#[test]
fn tokens_give_the_same_trees_as_text() {
    #[rustfmt::skip]
    rasm! {
        //! An inner doc comment.
        machine Tokens
        /** A block. */ controlled r#if: List<List<Int>>= [[0x1f, -1_0i64]]
        controlled t = (((1, 2.), 1e-3).0.1, {||}, {|#rule|}, #~"+", r#"a"b"#, "two
            lines", const(a<b<>>))
        rule main = @main<<=right_extend(drop{t:=$t})
    }
    let text = "controlled r#if: List<List<Int>> = [[31, -10]]
        controlled t = (((1, 2.0), 0.001).0.1, {||}, {|#rule|}, #~\"+\", \"a\\\"b\", \"two
            lines\", const(a<b<>>))
        rule main = @main <<= right_extend(drop { t := $t })";
    assert_eq!(*Tokens::new().unwrap().pgm(), Tree::parse_program(text).unwrap());
}

#[test]
fn another_macro_may_supply_parts() {
    macro_rules! scaler {
        ($name:ident, $function:ident: $type:ty, $factor:expr) => {
            rasm! {
                /// Scales.
                machine $name
                controlled $function: $type = 1
                rule main = $function := $function * $factor
            }
        };
    }
    scaler!(Triple, count: Int, 1 + 2);
    let mut triple = Triple::new().unwrap();
    triple.run(2).unwrap();
    assert_eq!(triple.state().count(), 9);
}

#[test]
fn an_extern_is_the_function_in_scope() {
    fn builder(text: &str, times: i64) -> String {
        text.repeat(times as usize)
    }
    fn r#match(numbers: &[i64], side: calls::Side) -> Option<i64> {
        if side == calls::Side::First { numbers.first() } else { numbers.last() }.copied()
    }
    fn parse(text: String) -> Result<f64, std::num::ParseFloatError> {
        text.parse()
    }
    rasm! {
        machine Calls
        enum Side { First, Last }
        extern builder(String, Int): String
        extern match(List<Int>, Side): Int?
        extern parse(String): Float
        monitored digit: String = "1"
        controlled found: (Float, Int?, Int?)
        rule main = found := (parse(builder(digit, 2)), match([4, 5], Last), match([], First))
    }
    let mut calls = Calls::new().unwrap();
    calls.step().unwrap();
    assert_eq!(calls.state().found(), Some((11.0, Some(5), None)));
    calls.inputs().set_digit("x").unwrap();
    let fault = calls.step().unwrap_err();
    assert_eq!(fault.kind(), FaultKind::Host);
    assert!(fault.message().contains("invalid float literal"), "{fault}");

    let own = Machine::builder().function("parse", |_| Ok(Value::from(0.5)));
    let mut replaced = Calls::from_builder(own).unwrap();
    assert_eq!(replaced.eval("parse(builder(digit, 2))").unwrap(), 0.5.into());
}

rasm! { machine Counter controlled n: Int = 0 rule main = n += 1 }

#[test]
fn machines_share_their_program_and_go_their_own_ways() {
    let first = Counter::new().unwrap();
    assert!(Arc::ptr_eq(first.program(), Counter::new().unwrap().program()));
    let mut second = first.clone();
    let second =
        std::thread::spawn(move || second.step().map(|()| second)).join().unwrap().unwrap();
    assert_eq!((first.state().n(), second.state().n()), (0, 1));
    assert!(format!("{second:?}").starts_with("Counter {"));
}

#[test]
fn only_a_machine_of_the_same_source_converts() {
    let text = "machine Counter  controlled n: Int = 0  rule main = n += 1";
    let mut machine = Machine::from_source(text).unwrap();
    machine.execute("n := 5  @main := drop { n += 2 }").unwrap();
    let mut counter = Counter::try_from(machine).unwrap();
    counter.step().unwrap();
    assert_eq!(counter.state().n(), 7);
    for other in [text.replace("+=", "-="), text.replace("Counter", "Timer")] {
        let error = Counter::try_from(Machine::from_source(&other).unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OtherMachine);
    }
}

#[test]
#[should_panic = "another machine was put in the place of a `Counter`"]
fn the_state_of_another_machine_is_never_misread() {
    let mut counter = Counter::new().unwrap();
    *counter = Machine::from_source("controlled n: Float = 1.5 rule main = skip").unwrap();
    _ = counter.state().n();
}
