//! Rules, domains and initial states, where AsmetaL and rASM differ.

use rasm_runtime::Machine;
use rasm_semantics::FaultKind;

use crate::support::{ENGINES, assert_after, import, machine, model};

#[track_caller]
fn assert_fault(machine: &Machine, step: u64, kind: FaultKind) {
    for engine in ENGINES {
        let mut machine = machine.clone();
        machine.set_engine(engine);
        let fault = machine.run(step).unwrap_err();
        assert_eq!((fault.step(), fault.kind()), (Some(step), kind), "{fault}");
    }
}

#[test]
fn a_macro_updates_the_locations_that_it_is_passed() {
    let machine = machine(
        "controlled a: Integer -> Integer controlled b: Integer",
        "rule r_swap($x in Integer, $i in Integer) = par $x := $i $i := $x endpar
         rule r_pass($y in Integer, $z in Integer) = r_swap[$y, $z]
         main rule r_main = par
             forall $i in {1, 3} do r_pass[a($i), a($i + 1)]
             r_swap[b, a(9)]
         endpar
         default init s: function a($i in Integer) = 10 * $i function b = 0",
    );
    assert_after(&machine, 1, "([a(i) for i in 1..6], a(9), b)", "([20, 10, 40, 30, 50], 0, 90)");
}

#[test]
fn a_macro_reads_its_argument_anew_and_a_turbo_rule_does_not() {
    let machine = machine(
        "controlled n: Integer controlled late: Integer controlled early: Integer",
        "rule r_read($v in Integer) = late := $v
         rule r_macro($v in Integer) = seq n := 5 r_read[2 * $v] endseq
         turbo rule r_turbo($v in Integer) = seq n := 5 early := 2 * $v endseq
         main rule r_main = par r_macro[n + 1] r_turbo(n + 1) endpar
         default init s: function n = 0",
    );
    assert_after(&machine, 1, "(late, early)", "(12, 2)");
}

#[test]
fn a_recursive_macro_passes_its_location_on() {
    let machine = machine(
        "controlled total: Integer controlled n: Integer",
        "rule r_add($sum in Integer, $k in Integer) =
             if $k > 0 then seq $sum := $sum + $k r_add[$sum, $k - 1] endseq endif
         rule r_until($go in Boolean) = while $go do n := n + 1
         main rule r_main = par r_add[total, 4] r_until[n < 7] endpar
         default init s: function total = 0 function n = 0",
    );
    assert_after(&machine, 1, "(total, n)", "(10, 7)");
}

#[test]
fn a_turbo_rule_returns_its_result_to_the_location_of_before() {
    let machine = machine(
        "controlled i: Integer controlled f: Integer -> Integer",
        "turbo rule r_square($x in Integer) in Integer = par i := 9 result := $x * $x endpar
         main rule r_main = f(i) <- r_square(3)
         default init s: function i = 1",
    );
    assert_after(&machine, 1, "(f(1), f(9))", "(9, undef)");
}

#[test]
fn rules_are_values() {
    let machine = machine(
        "controlled n: Integer controlled next: Rule(Integer)",
        "rule r_double($x in Integer) = $x := 2 * $x
         rule r_increment($x in Integer) = par $x := $x + 1 next := <<r_double(Integer)>> endpar
         main rule r_main = next[n]
         default init s: function n = 2 function next = <<r_increment(Integer)>>",
    );
    assert_after(&machine, 3, "n", "12");
}

#[test]
fn extend_adds_to_a_domain_and_to_those_above_it() {
    let machine = machine(
        "abstract domain Thing dynamic domain Box subsetof Thing domain Lid subsetof Thing
         static lid: Lid controlled weight: Thing -> Integer controlled seen: Integer",
        "main rule r_main = seq
             par extend Box with $a, $b do weight($a) := 5 extend Thing with $c do skip endpar
             seen := size(Box)
         endseq
         default init s: function weight($t in Thing) = if $t = lid then 1 else 2 endif",
    );
    let term = "(size(Thing), seen, Lid, sum(weight(t) for t in Thing))";
    assert_after(&machine, 2, term, "(7, 4, {#lid}, 19)");
}

#[test]
fn each_agent_runs_its_program_with_itself() {
    let signature = "domain Bee subsetof Agent domain Queen subsetof Agent static b: Bee
        static q: Queen static idle: Agent controlled work: Agent -> Integer derived mine: Integer";
    let rules = |agents: &str| {
        format!(
            "function mine = work(self)
             rule r_add($x in Integer) = $x := mine + 1
             rule r_bee = r_add[work(self)]
             rule r_queen = extend Bee with $new do par work($new) := 10 work(self) := -1 endpar
             main rule r_main = forall $a in Agent with {agents} do program($a)
             default init s: function work($a in Agent) = 0 agent Bee: r_bee[] agent Queen: r_queen[]"
        )
    };
    let hive = machine(signature, &rules("$a != idle"));
    assert_after(&hive, 2, "([work(a) for a in Bee], work(q))", "([2, 11, 10], -1)");
    assert_fault(&machine(signature, &rules("true")), 1, FaultKind::Undef);
}

#[test]
fn an_initial_value_reads_those_declared_after_it() {
    let machine = machine(
        "domain Odd subsetof Integer controlled a: Odd -> Integer controlled b: Integer
         controlled c: Integer derived twice: Integer",
        "domain Odd = {1, 3} function twice = 2 * b
         main rule r_main = c := 0
         default init s: function a($i in Odd) = twice + $i function b = c + 1 function c = 4",
    );
    assert_after(&machine, 1, "(a(1), a(3), b)", "(11, 13, 5)");
}

#[test]
fn an_initial_value_that_reads_an_input_takes_that_of_the_first_step() {
    let mut machine = machine(
        "monitored given: Integer controlled kept: Integer controlled total: Integer",
        "invariant over kept: kept > 0
         main rule r_main = total := total + kept
         default init s: function kept = given function total = 0",
    );
    machine.set("given", &[], 3).unwrap();
    machine.step().unwrap();
    machine.set("given", &[], 100).unwrap();
    assert_after(&machine, 1, "total", "6");
}

#[test]
fn an_invariant_on_inputs_is_about_the_state_before_the_step() {
    let mut machine = machine(
        "monitored next: Integer controlled last: Integer",
        "invariant inv_rises over next: next > last
         main rule r_main = last := next
         default init s: function last = 0",
    );
    machine.set("next", &[], 1).unwrap();
    assert_fault(&machine, 2, FaultKind::Invariant);
}

#[test]
fn an_update_outside_the_codomain_faults() {
    let counter = |set| {
        let rest = format!(
            "domain Small = {set} main rule r_main = n := n + 2 default init s: function n = 0"
        );
        machine("domain Small subsetof Integer controlled n: Small", &rest)
    };
    assert_fault(&counter("{0 : 4}"), 3, FaultKind::Type);
    assert_fault(&counter("{0, 2, 4, 8}"), 3, FaultKind::Invariant);
    assert_after(&counter("{1 : 4}"), 2, "n", "4");
}

#[test]
fn a_defined_function_takes_undef_and_numbers_outside_its_domain() {
    let machine = machine(
        "domain Bit subsetof Integer static f: Bit -> Bit controlled v: Prod(Integer, Integer)",
        "domain Bit = {0, 1} function f($x in Bit) = if isDef($x) then $x + 1 else 0 endif
         main rule r_main = v := (f(7), f(undef))",
    );
    assert_after(&machine, 1, "v", "(8, 0)");
}

#[test]
fn overloads_and_tuples_find_their_functions() {
    let machine = machine(
        "enum domain Side = {LEFT | RIGHT} domain Pair subsetof Prod(Integer, Integer)
         static abs: Side -> Integer static plus: Prod(Side, Side) -> Side
         static norm: Pair -> Integer controlled v: Any",
        "function abs($s in Side) = 100
         function plus($a in Side, $b in Side) = $b
         function norm($p in Pair) = abs(first($p)) + abs(second($p))
         main rule r_main = let ($p = (3, -4)) in v := (abs(LEFT), LEFT + RIGHT, norm($p), norm(1, 1)) endlet",
    );
    assert_after(&machine, 1, "v", "(100, RIGHT, 7, 2)");
}

#[test]
fn names_that_rasm_needs_give_way_and_others_stay() {
    let machine = machine(
        "enum domain Set = {IF | DO} controlled size: Integer controlled count: Set
         controlled pgm: Integer controlled x: Integer",
        "main rule r_main = let ($x = 1, $the = 2) in let ($x = $x + $the) in par
             size := length([x]) count := DO pgm := 2 x := $x
         endpar endlet endlet",
    );
    assert_after(&machine, 1, "(size_, count, pgm_, x)", "(1, DO_, 2, 3)");
}

#[test]
fn collections_take_undef_for_an_element() {
    let machine = machine(
        "controlled u: Integer controlled all: Prod(Seq(Integer), Powerset(Integer), Bag(Integer))
         controlled rest: Powerset(Integer) controlled n: Natural",
        "main rule r_main = par
             all := (append([1], u), including({1}, u), including(<1>, u))
             rest := excluding({1, u}, u)
             n := count([u, 1, u], u)
         endpar",
    );
    assert_after(&machine, 1, "(all, rest, n)", "(([1, undef], {undef, 1}, {|undef, 1|}), {1}, 2)");
}

#[test]
fn an_interval_of_reals_is_counted_in_decimal() {
    let machine = machine(
        "controlled a: Seq(Real) controlled b: Powerset(Real)",
        "main rule r_main = par a := [-0.3 : 0.3, 0.1] b := {0.6 : 0.95, 0.1} endpar",
    );
    assert_after(
        &machine,
        1,
        "(a, b)",
        "([-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3], {0.6, 0.7, 0.8, 0.9})",
    );
}

#[test]
fn of_rules_that_fit_equally_well_the_first_runs() {
    let machine = machine(
        "domain Low subsetof Integer domain High subsetof Integer controlled n: Integer",
        "domain Low = {1 : 3} domain High = {4 : 6}
         rule r_set($x in Low) = n := 10
         rule r_set($x in High) = n := 20
         main rule r_main = r_set[2]",
    );
    assert_after(&machine, 1, "n", "10");
}

#[test]
fn each_run_of_a_let_updates_its_own_variable() {
    let machine = machine(
        "controlled total: Integer -> Integer",
        "rule r_double($v in Integer) = $v := 2 * $v
         main rule r_main = forall $i in {1 : 3} do
             let ($t = $i) in seq r_double[$t] $t := $t + 1 total($i) := $t endseq endlet",
    );
    assert_after(&machine, 2, "[total(i) for i in 1..=3]", "[3, 5, 7]");
}

#[test]
fn a_new_agent_runs_the_program_of_its_domain_at_once() {
    let machine = machine(
        "dynamic domain Cat subsetof Agent dynamic domain Dog subsetof Agent
         controlled says: Agent -> String",
        r#"rule r_purr = says(self) := "purr"
           rule r_bark = says(self) := "bark"
           rule r_start($a in Agent) = program($a)
           main rule r_main = par extend Cat with $c do r_start[$c] extend Dog with $d do r_start[$d] endpar
           default init s: agent Cat: r_purr[] agent Dog: r_bark[]"#,
    );
    assert_after(
        &machine,
        2,
        "([says(c) for c in Cat], size(Dog), says(at(Dog, 1)))",
        r#"(["purr", "purr"], 2, "bark")"#,
    );
}

#[test]
fn a_read_that_plainly_has_no_location_gets_a_notice() {
    let signature = "domain Slot subsetof Integer controlled f: Slot -> Integer
         controlled never: Slot controlled n: Integer static far: Integer";
    for (argument, words) in [
        ("undef", "at `undef`"),
        ("never", "at `undef`"),
        ("0", "at 0, outside Slot"),
        ("far", "at 9"),
        ("n", ""),
    ] {
        let rest = format!(
            "domain Slot = {{1 : 3}} function far = 9 main rule r_main = n := f({argument})"
        );
        let notices = import(&model(signature, &rest)).unwrap().notices;
        assert_eq!(notices.len(), usize::from(!words.is_empty()), "{argument}");
        assert!(notices.iter().all(|notice| notice.message.contains(words)), "{notices:?}");
    }
}
