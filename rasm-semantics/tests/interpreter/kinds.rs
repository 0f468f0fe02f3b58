//! The checker's kinds against the interpreter's values, for every background function. Compiled
//! code trusts a kind, and a user must not be refused what would have worked.

use rasm_semantics::{Builtin, FaultKind, Kind, Part};
use rasm_syntax::{Label, Limits, Tree, Value};

use crate::machine::Machine;

const OPERANDS: &str = r#"[
    undef, true, 0, 2, 2.5, "a", #a, Red, (1, 2), (1, "a"), [1], [2.5], ["a"], [xi], [1, 2.5], [],
    {1}, {2.5}, {|1|}, {|"a"|}, xi, drop(1), drop { skip }, pgm, root(pgm), @signature, @main
]"#;

fn is_of(value: &Value, kind: &Kind) -> bool {
    match (value, kind) {
        (Value::Undef, _) | (_, Kind::Any) => true,
        (Value::Tuple(parts), Kind::Tuple(kinds)) => {
            parts.len() == kinds.len() && parts.iter().zip(kinds.iter()).all(|(v, k)| is_of(v, k))
        }
        (Value::List(all), Kind::List(kind)) => all.iter().all(|v| is_of(v, kind)),
        (Value::Set(all), Kind::Set(kind)) => all.iter().all(|v| is_of(&v, kind)),
        (Value::Multiset(all), Kind::Multiset(kind)) => all.iter().all(|v| is_of(v, kind)),
        _ => value.kind_name() == kind.to_string(),
    }
}

#[test]
fn a_result_is_of_its_kind_and_only_what_would_fault_is_refused() {
    let mut machine = Machine::new("enum Colour { Red } const any(x) = x rule main = skip");
    let Value::List(values) = machine.value_of(&Tree::parse_term(OPERANDS).unwrap()).unwrap()
    else {
        panic!("a list");
    };
    let call = |name: &str, arguments: &[Tree]| {
        let head = Tree::leaf(Label::Func, Value::Symbol(name.into()));
        Tree::new(Label::Apply, [&[head], arguments].concat())
    };
    let plain = || values.iter().map(|value| (value, Tree::leaf(Label::Const, value.clone())));
    let hidden = plain().map(|(value, tree)| (value, call("any", &[tree])));
    let operands: Vec<(&Value, Tree)> = plain().chain(hidden).collect();

    for &builtin in Builtin::ALL.iter().filter(|&&builtin| builtin != Builtin::FloatSum) {
        let (count, arity, mut defined) = (operands.len(), builtin.arity() as u32, 0);
        // The functions of three arguments take a node as their second.
        let picks = (0..count.pow(arity.min(2))).map(|n| match arity {
            1 => vec![n],
            2 => vec![n / count, n % count],
            _ => vec![n / count, count - 1, n % count],
        });
        for picked in picks {
            let (values, trees): (Vec<Value>, Vec<Tree>) =
                picked.iter().map(|&i| (operands[i].0.clone(), operands[i].1.clone())).unzip();
            let term = call(builtin.name(), &trees);
            let Ok(body) = machine.program.raise_term(&term, &[], true, &Limits::default()) else {
                let is_skipped = matches!(builtin, Builtin::And | Builtin::Or | Builtin::Implies);
                match builtin.apply(&values, &machine.program, &mut machine.session.meter) {
                    Ok(value) => assert!(value.is_undef() || is_skipped, "{term} is {value}"),
                    Err(cause) => assert_eq!(cause.kind, FaultKind::Type, "{term}"),
                }
                continue;
            };
            let Part::Term(root) = body.root else { panic!("a term") };
            if let Ok(value) = machine.interpreter().term(&body, root, &[]) {
                assert!(is_of(&value, &body[root].kind), "{term} is no {}", body[root].kind);
                defined += usize::from(!value.is_undef());
            }
        }
        assert!(defined > 0, "{builtin:?} was never defined");
    }
}
