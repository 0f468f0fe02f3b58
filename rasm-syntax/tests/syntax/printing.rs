//! What printed source looks like.

use rasm_syntax::Label::{Call, Const, Func, Let, Name, Par, Rule, Seq, Term};
use rasm_syntax::{
    Enumeration, Set, Sources, Symbol, Tree, Value, pgm_of, print_document, print_machine,
    print_rule,
};

use crate::parse;

#[test]
fn parentheses_stay_only_where_they_are_needed() {
    for (written, printed) in [
        ("(a - b) - (c - d)", "a - b - (c - d)"),
        ("(a * b) + (c div d)", "a * b + c div d"),
        ("(a implies b) implies (c implies d)", "(a implies b) implies c implies d"),
        ("(a < b) = (not c)", "(a < b) = (not c)"),
        ("not (a = b) and (not c)", "not a = b and not c"),
        ("(a + 1)..(b * 2)", "a + 1..b * 2"),
        ("-(1) - (-1) - (-(x.0))", "-(1) - -1 - -x.0"),
        ("(exists x in D) and (exists y in D)", "(exists x in D) and exists y in D"),
        ("f((exists x in D), (the x with p(x)), 1)", "f((exists x in D), the x with p(x), 1)"),
        ("let x = (a in b) in (x in c)", "let x = (a in b) in x in c"),
        ("exists x, y with x in D and y in E and (p or q)", "exists x in D, y in E with p or q"),
    ] {
        assert_eq!(Tree::parse_term(written).unwrap().to_source(), printed);
    }
}

#[test]
fn constants_are_terms_where_a_term_can_say_them() {
    let idle = Enumeration::new(&"Mode".into(), ["Idle".into()]).variants()[0].clone();
    let pair = Value::Tuple([idle.clone().into(), Symbol::reserve(7).into()].into_iter().collect());
    for (value, printed) in [
        (pair, "(Idle, #_7)"),
        (Set::from_range(0..=i64::MAX).into(), "0..=9223372036854775807"),
        (Symbol::new("+").into(), "#~\"+\""),
        (f64::NEG_INFINITY.into(), "const(-inf)"),
        (Tree::parse_term("[1]").unwrap().into(), "const(list<const(1)>)"),
    ] {
        assert_eq!(Tree::leaf(Const, value).to_source(), printed);
    }
    let parts =
        [Tree::leaf(Name, Symbol::new("Idle")), Tree::leaf(Const, 1), Tree::leaf(Const, idle)];
    let hidden = Tree::new(Let, parts.map(|part| Tree::new(Term, [part])));
    assert_eq!(hidden.to_source(), "let Idle = 1 in const(Mode.Idle(0))");
}

#[test]
fn a_constant_that_was_written_stays_as_it_was() {
    for written in ["const((1, 2))", "const([])", "const(Mode.Idle(0))"] {
        assert_eq!(Tree::parse_term(written).unwrap().to_source(), written);
    }
}

#[test]
fn rules_that_no_source_gives() {
    let call = Tree::new(Call, [Tree::leaf(Func, Symbol::new("r")), Tree::new(Term, [])]);
    let wrapped = Tree::new(Rule, [Tree::new(Rule, [call.clone()])]);
    let members = [call, wrapped, Tree::new(Seq, []), Tree::leaf("odd", 1)];
    assert_eq!(print_rule(&Tree::new(Par, members)), "r\nr\nskip\n$(const(odd(1)))");
}

#[test]
fn a_machine_keeps_what_is_outside_its_program() {
    let document = parse("machine M const N = 2 controlled x = N rule main = x := 1");
    let pgm = pgm_of(&parse("controlled x = N controlled y rule main = y := x").declarations);
    assert_eq!(
        print_machine(document.name.as_ref(), &document.declarations, &pgm),
        "machine M\n\nconst N = 2\n\ncontrolled x = N\ncontrolled y\n\nrule main = y := x"
    );
}

#[test]
fn a_machine_is_indented_and_its_long_lines_are_broken() {
    let document = parse(
        "machine Life enum Mode { Idle, Heat } const N = 256 extern log(List<Int>?): (0..5)?
        controlled alive(x: 0..N, y: 0..N): Bool = false controlled mode: Mode = Idle
        derived neighbours(x: 0..N, y: 0..N): Int = sum(1 for i in -1..=1, j in -1..=1
            with (i != 0 or j != 0) and alive((x + i) mod N, (y + j) mod N) and mode != Idle)
        invariant safe: forall x in 0..N holds not alive(x, 0)
        rule adapt = switch mode case Idle: mode := Heat case Heat: mode := Idle @main := drop {
            if $(size([1, 2])) > 1 then adapt adapt endif } otherwise choose m in Mode do mode := m
            ifnone skip skip endchoose endswitch
        rule main = forall x in 0..N, y in 0..N do let n = neighbours(x, y), m = 3 in
            alive(x, y) := n = m or (n = 2 and alive(x, y)) enddo if mode = Idle then adapt endif",
    );
    insta::assert_snapshot!(print_document(&document));
}

#[test]
fn a_report_shows_source_where_there_is_some_and_prints_the_rest() {
    let mut sources = Sources::default();
    let id = sources.add_embedded("src/main.rs", "    x := 1", 12);
    let written = rasm_syntax::parse_rules(&sources, id, &Default::default()).unwrap();
    let rule = Tree::parse_rules("if x > 0 then x := 2 y := 3 endif").unwrap();
    let made = Tree::parse_rules("x := 2").unwrap();
    let notes = [(written, "gives 1".into()), (made, "gives 2".into())];
    let title = "fault[clash]: two values for `x`";
    insta::assert_snapshot!(sources.render_report(
        title,
        &notes,
        Some(&rule),
        Some("guard one"),
        false
    ));
}
