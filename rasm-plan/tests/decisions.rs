//! What the plan decides for machines of the common kinds. That the code is right is for the cases
//! and the differential tests to show.

use rasm_plan::layout::{Element, Schema};
use rasm_plan::{Enumeration, Method, Note, Obstacle, Options, Plan, Reason};
use rasm_semantics::Program;
use rasm_syntax::{Limits, Sources, parse_machine};

fn program(source: &str) -> Program {
    let (mut sources, limits) = (Sources::default(), Limits::default());
    let root = sources.add("test.rasm", source);
    let document =
        parse_machine(&mut sources, root, &mut |_: &str| unreachable!(), &limits).unwrap();
    Program::new(document.name, &document.declarations, &limits).unwrap()
}

fn with_plan<T>(program: &Program, ask: impl FnOnce(&Plan) -> T) -> T {
    let schema = Schema::of(program);
    ask(&Plan::fresh(program, &schema, Options::default()))
}

/// How `f` is written by `rules`, and whether its updates may meet.
fn writing(declaration: &str, rules: &str) -> (Method, bool) {
    let program =
        program(&format!("controlled f{declaration} monitored m: Int = 0 rule main = {rules}"));
    let strategy =
        with_plan(&program, |plan| plan.strategy(program.find(&"f".into()).unwrap()).unwrap());
    (strategy.method, strategy.may_meet)
}

/// The note of the generator of `variables`.
fn note(source: &str, variables: &str) -> Note {
    let units = with_plan(&program(source), |plan| plan.units());
    units.into_iter().flat_map(|unit| unit.notes).find(|note| note.variables == variables).unwrap()
}

const STEADY: Method = Method::Buffer { is_steady: true };
const COPIED: Method = Method::Buffer { is_steady: false };

#[test]
fn updates_of_a_scalar_meet_only_in_parallel() {
    let of = |rules| writing(": Int = 0", rules);
    assert_eq!(of("if m = 0 then f := 1 else f *= 2 endif"), (Method::Log, false));
    assert_eq!(of("f += 1  f -= m"), (Method::Log, true));
    assert_eq!(of("f += 1  f *= m"), (Method::Multiset(Reason::MixedOperators), true));
}

#[test]
fn an_array_is_buffered_if_no_two_updates_can_clash() {
    let of = |rules| writing("(0..1000): Int = 0", rules);
    assert_eq!(of("forall i in 0..999 do f(i + 1) := i enddo  f(0) := m"), (STEADY, false));
    assert_eq!(
        of("forall i in 0..1000 do if i < m then f(i) := 1 else f(i) := 2 endif enddo"),
        (STEADY, false)
    );
    assert_eq!(of("forall i in 0..1000 with i < m do f(i) := 1 enddo"), (COPIED, false));
    assert_eq!(of("forall i in 0..1000 do f(i * m mod 1000) += 1 enddo"), (COPIED, true));
    assert_eq!(of("forall i in 0..999 do f(i) := 1  f(i + 1) := 1 enddo"), (Method::Log, true));
    assert_eq!(of("forall i in 0..1000, j in 0..2 do f(i) := j enddo"), (Method::Log, true));
}

#[test]
fn a_few_updates_of_a_large_array_do_not_copy_it() {
    let of = |rules: &str| writing("(0..1000000): Int = 0", rules);
    let sweep = "forall i in 1..1000000 with i != m do f(i) := 0 enddo";
    assert_eq!(of("f(m) := 1"), (Method::Log, false));
    assert_eq!(of(&format!("if m = 0 then {sweep} else f(m) := 1 endif")), (Method::Runs, false));
    assert_eq!(of(&format!("if m = 0 then {sweep}  f(0) := 1 endif")), (COPIED, false));
}

#[test]
fn stencils_get_the_narrowest_lanes() {
    let lanes = |cell: &str, value: &str| {
        let source = format!(
            "const N = 250  enum S {{ Off, On }}  monitored mask: 0..256 = 110  controlled g(0..N, 0..N): {cell}
             rule main = forall x in 0..N, y in 0..N do g(x, y) := {value} enddo"
        );
        note(&source, "y").vectors.unwrap()
    };
    let around = "for i in -1..=1, j in -1..=1";
    assert_eq!(
        lanes("Bool = false", &format!("sum(1 {around} with g((x + i) mod N, (y + j) mod N)) = 3")),
        Ok(Element::U8)
    );
    assert_eq!(
        lanes(
            "0..2 = 0",
            &format!("min(1, sum(g((x + i + N) mod N, (y + j + N) mod N) {around}))")
        ),
        Ok(Element::U8)
    );
    assert_eq!(
        lanes("S = Off", "if exists j in {-1, 1} with g(x, y + j) = On then On else Off endif"),
        Ok(Element::U8)
    );
    assert_eq!(
        lanes("0..2 = 0", "bit_and(shr(mask, 2 * g(x, max(y - 1, 0)) + g(x, y)), 1)"),
        Ok(Element::U8)
    );
    assert_eq!(
        lanes("0..256 = 0", "(g(x, y) + 2 * g(x, min(y + 1, N - 1))) div 3"),
        Ok(Element::U32)
    );
    assert_eq!(lanes("Float = 0.0", "0.5 * (g(x, y) + g(x, (y + 1) mod N))"), Ok(Element::I64));
    assert_eq!(lanes("Int = 0", "g(y, x)"), Err(Obstacle::Scattered));
    assert_eq!(lanes("Int = 0", "g(x, y) * g(x, y)"), Err(Obstacle::Overflow));
}

#[test]
fn guarded_shared_updates_of_scalars_are_reduced_in_vectors() {
    let source = "monitored a(0..5000): 0..1000 = 0  controlled total: Int = 0  controlled top: Int = 0  controlled any: Bool = false
        rule main = forall i in 0..5000 with a(i) > 10 do total += a(i)  top <<= max(a(i))  any <<= or(a(i) = 77) enddo";
    assert_eq!(note(source, "i").vectors, Some(Ok(Element::I64)));
}

#[test]
fn a_sparse_test_enumerates_the_product_before_it() {
    let source = |guard: &str| {
        format!(
            "const V = 0..100000  controlled edge(Int, Int): Bool = false  controlled n: Int = 0
             rule main = forall x in V, y in V, z in V with {guard} do n += 1 enddo"
        )
    };
    let joined = source("edge(x, y) and edge(y, z)");
    assert!(matches!(
        note(&joined, "x, y").enumeration,
        Enumeration::Rows { is_join: true, is_indexed: false, .. }
    ));
    assert!(matches!(
        note(&joined, "z").enumeration,
        Enumeration::Rows { is_join: true, is_indexed: true, .. }
    ));
    // The product must be gone through, since it is there that the first test may overflow.
    assert_eq!(note(&source("x * n > 0 and edge(x, y)"), "x").enumeration, Enumeration::Range);
}

#[test]
fn only_a_costly_loop_is_offered_to_threads() {
    let is_spread = |value: &str| {
        let source = format!(
            "controlled f(0..1000): Float = 0.0 rule main = forall i in 0..1000 do f(i) := {value} enddo"
        );
        note(&source, "i").is_spread
    };
    assert!(is_spread("sum(f(j) * f(i) for j in 0..1000)"));
    assert!(is_spread("sin(f(i))"));
    assert!(!is_spread("sum(f(i) * float(j) for j in 0..3)"));
}

#[test]
fn a_sum_of_doubles_is_vectorised_across_cells() {
    let source = |factor: &str| {
        format!(
            "controlled a(0..99, 0..99): Float = 1.0
             rule main = forall i in 0..99, j in 0..99 do a(i, j) := sum(a(i, k) * {factor} for k in 0..99) enddo"
        )
    };
    assert!(note(&source("a(k, j)"), "k").is_interchanged);
    assert_eq!(note(&source("a(k, j)"), "j").vectors, Some(Ok(Element::I64)));
    // Across cells, these locations would lie a row apart.
    assert!(!note(&source("a(j, k)"), "k").is_interchanged);
}

#[test]
fn an_index_that_is_shifted_by_state_is_vectorised() {
    for rule in [
        "forall w in gap..=2000 do f(w) := max(f(w), f(w - gap) + 3 * gap) enddo",
        "forall w in 0..=2000 with w >= gap do f(w) := max(f(w), f(w - gap) + 3 * gap) enddo",
        "forall w in 0..=2000 do f(w) := if w < gap then f(w) else f(w - gap) + 1 endif enddo",
    ] {
        let source =
            format!("controlled f(0..=2000): Int = 0  monitored gap: Int = 0  rule main = {rule}");
        assert_eq!(note(&source, "w").vectors, Some(Ok(Element::I64)), "{rule}");
    }
}

#[test]
fn a_long_run_of_a_large_array_is_buffered() {
    let of = |rules: &str| writing("(0..1000, 0..10000): Int = 0", rules).0;
    assert_eq!(of("forall j in m..10000 do f(m + 1, j) := f(m, j - m) enddo"), Method::Runs);
    assert_eq!(of("forall j in 0..10000 do f(m + 1, j) := f(m, j) enddo"), Method::Runs);
    // These would lie in a thousand rows.
    assert_eq!(of("forall j in m..1000 do f(j * m mod 1000, j) := 1 enddo"), Method::Log);
    assert_eq!(of("forall i in m..1000 do f(i, m) := 1 enddo"), Method::Log);
}

#[test]
fn a_sum_that_does_not_depend_on_a_loop_comes_before_it() {
    let source = "controlled p(0..99): Float = 1.0  derived total: Float = sum(p(j) for j in 0..99)
        rule main = forall i in 0..99 do p(i) := p(i) / total enddo";
    assert_eq!(note(source, "i").vectors, Some(Ok(Element::I64)));
}
