//! The tree algebra from Rust, against the same from inside a machine.

use rasm::{Machine, Node, Tree, Value};

#[test]
fn each_operator_gives_what_it_gives_in_a_machine() {
    let (b, c) = (Tree::leaf("b", 1), Tree::leaf("c", "text"));
    let t = Tree::new("a", [b.clone(), Tree::new("d", [c.clone()])]);
    let root = Node::root(t.clone());
    let o = root.child(1).and_then(|d| d.child(0)).unwrap();
    let context = Tree::context(&root, &o).unwrap();
    let wrapper = Tree::label_context("e", &Tree::xi()).unwrap();
    let mut machine = Machine::from_source(
        "const b = leaf(#b, 1)  const c = leaf(#c, \"text\")
         const t = label_hedge(#a, [b, label_hedge(#d, c)])
         const o = at(descendants(root(t)), 2)
         const hole = context(root(t), o)  const wrapper = label_context(#e, xi)
         rule main = skip",
    )
    .unwrap();
    let pair = || [b.clone(), c.clone()];
    let results = [
        ("subtree(o)", Some(o.subtree().clone()), r#"c("text")"#),
        ("hole", Some(context.clone()), "a<b(1) d<xi<>>>"),
        ("left_extend(wrapper, [b, c])", wrapper.left_extend(pair()), r#"e<b(1) c("text") xi<>>"#),
        ("right_extend(wrapper, b)", wrapper.right_extend([b.clone()]), "e<xi<> b(1)>"),
        ("inject_hedge(wrapper, [b, c])", wrapper.inject_hedge(pair()), r#"e<b(1) c("text")>"#),
        ("inject_context(hole, wrapper)", context.inject_context(&wrapper), "a<b(1) d<e<xi<>>>>"),
        ("subst_tt(t, o, b)", t.subst_tt(&o, &b), "a<b(1) d<b(1)>>"),
        ("subst_tc(t, o, wrapper)", t.subst_tc(&o, &wrapper), "a<b(1) d<e<xi<>>>>"),
        ("subst_cc(wrapper, wrapper)", wrapper.subst_cc(&wrapper), "e<e<xi<>>>"),
        ("subst_ct(wrapper, b)", wrapper.subst_ct(&b), "e<b(1)>"),
        ("subst_ct(t, b)", t.subst_ct(&b), "undef"),
        ("right_extend(b, c)", b.right_extend([c.clone()]), "undef"),
        ("context(o, root(t))", Tree::context(&o, &root), "undef"),
        ("rule(pgm)", machine.pgm().rule().cloned(), "rule<par<>>"),
    ];
    for (term, result, printed) in results {
        let result = result.map_or(Value::Undef, Value::Tree);
        assert_eq!(result.to_string(), printed, "{term}");
        assert_eq!(machine.eval(term).unwrap(), result, "{term}");
    }
}

#[test]
fn a_program_is_parsed_changed_printed_and_run() {
    let old = Tree::parse_program("controlled n: Int = 0  rule main = n := n + 1").unwrap();
    let one =
        Node::root(old.clone()).descendants().find(|o| *o.subtree() == Tree::leaf("const", 1));
    let new = old.subst_tt(&one.unwrap(), &Tree::parse_term("2 * 5").unwrap()).unwrap();
    let mut machine = Machine::from_source(&new.to_source()).unwrap();
    assert_eq!(*machine.pgm(), new);
    machine.run(3).unwrap();
    assert_eq!(machine.get("n", &[]).unwrap(), Value::Int(30));
}
