//! The parser gives the trees of `docs/trees.md`.

use rasm_syntax::{Limits, Symbol, SyntaxError, Tree};

use crate::{parse, parse_with};

/// Each row is a source, `=>`, and its tree, in which `a` stands for `name(#a)` and so on.
fn assert_layouts(parse: fn(&str) -> Result<Tree, SyntaxError>, rows: &str) {
    for row in rows.lines().map(str::trim) {
        let (source, layout) = row.split_once(" => ").unwrap();
        let mut tree = parse(source).unwrap().to_string();
        for name in ["a", "b", "c", "t", "x", "y", "D"] {
            tree = tree.replace(&format!("name(#{name})"), name);
        }
        tree = tree.replace("call<func(#r) term<>>", "r").replace("call<func(#s) term<>>", "s");
        tree = tree.replace("term<x> bool<apply<func(#in) x D>>", "B");
        assert_eq!(tree, layout, "{source}");
    }
}

#[test]
fn terms() {
    assert_layouts(
        Tree::parse_term,
        r##"-9223372036854775808 => const(-9223372036854775808)
        [0xff, 1_0i64, 1e3, 2., r#"\"#, "\u{e9}\x41"] => list<const(255) const(10) const(1000.0) const(2.0) const("\\") const("éA")>
        (undef, #if, #~"+", r#if) => tuple<const<> const(#if) const(symbol("+")) name(#if)>
        f(a, b) => apply<func(#f) a b>
        -a + b => apply<func(symbol("+")) apply<func(symbol("-")) a> b>
        not a in b => apply<func(#not) apply<func(#in) a b>>
        {{|a|}, (a,), ()} => set<multiset<a> tuple<a> tuple<>>
        t.0.1 => field<field<t index(0)> index(1)>
        [t for x in D] => list_of<B term<t>>
        {t for x in D} => set_of<B term<t>>
        {|t for x in D|} => multiset_of<B term<t>>
        f(t for x in D) => apply<func(#f) each<B term<t>>>
        the x in D => the<B>
        exists x => exists<term<x> bool<const(true)>>
        exists x in D, y with a and b => exists<term<x y> bool<apply<func(#and) apply<func(#and) apply<func(#in) x D> a> b>>>
        forall x in D holds t => holds<B bool<t>>
        if c then a else b endif => if<bool<c> term<a> term<b>>
        let x = t in a => let<term<x> term<t> term<a>>
        (@f, raise(t), raise(t)(a), rule(t)) => tuple<body(#f) raise<t> apply<raise<t> a> apply<func(#rule) t>>
        drop($t) => drop<term<splice<t>>>
        drop { $t(a) := @$b } => drop<rule<update<func<splice<t>> term<a> term<body<splice<b>>>>>>
        drop { controlled $t } => drop<func<name<splice<t>> arity(0)>>
        const([1, a<b(inf) c<>>]) => const([1, a<b(inf) c<>>])"##,
    );
}

#[test]
fn rules() {
    assert_layouts(
        Tree::parse_rules,
        r#"f(a, b) := t => update<func(#f) term<a b> term<t>>
        f(a) <<= op(t) => partial<func(#f) func(#op) term<a> term<t>>
        @f += t => partial<body(#f) func(symbol("+")) term<> term<t>>
        raise(b)(a) := t => update<raise<b> term<a> term<t>>
        IF c THEN r ENDIF => if<bool<c> rule<r> rule<par<>>>
        if a then r elseif b then s endif => if<bool<a> rule<r> rule<if<bool<b> rule<s> rule<par<>>>>>
        switch t case a: r otherwise s endswitch => if<bool<apply<func(symbol("=")) t a>> rule<r> rule<s>>
        r; par s endpar; => par<rule<r> rule<par<rule<s>>>>
        forall x in D do r enddo => forall<B rule<r>>
        choose x in D do r ifnone s endchoose => choose<B rule<r> rule<s>>
        let x = t in r s => par<rule<let<term<x> term<t> rule<r>>> rule<s>>
        import x do r => import<term<x> rule<r>>
        seq r s endseq => seq<rule<r> rule<s>>
        while c do raise(t) endwhile => while<bool<c> rule<raise<t>>>"#,
    );
}

#[test]
fn declarations() {
    assert_layouts(
        Tree::parse_declaration,
        r#"controlled f(Any): Any => func<name(#f) arity(1)>
        monitored f(D, x: Any): (a, b?) = t => func<name(#f) arity(2) kind(#monitored) params<param<type<D>> param<x>> type<tuple<a optional<b>>> init<t>>
        derived f(x): List<a>= t => func<name(#f) arity(1) kind(#derived) params<param<x>> type<apply<func(#List) a>> term<t>>
        const f: a..b = t => func<name(#f) arity(0) kind(#const) type<apply<func(symbol("..")) a b>> term<t>>
        rule main = r => func<name(#main) arity(0) kind(#rule) rule<r>>
        enum D { a, b } => enum<D a b>
        invariant a: t => invariant<a bool<t>>
        use "file.rasm" => use("file.rasm")"#,
    );
}

#[test]
fn a_file_is_used_once_by_a_path_relative_to_its_user() {
    let files = [("lib/a.rasm", r#"use "../b.rasm" const a = 1"#), ("b.rasm", "const b = 2")];
    let text = r#"use "lib/a.rasm" use "./b.rasm" const c = 3"#;
    let document = parse_with(text, &files, &Limits::default()).unwrap();
    assert_eq!(document.declarations, parse("const b = 2 const a = 1 const c = 3").declarations);
    assert_eq!(document.files.len(), 2);
}

#[test]
fn doc_comments_belong_to_what_follows() {
    let text = "/// Warms.\nmachine M\n/// One.\n/// Two.\n// No.\ncontrolled x\nenum E { A, /** Bee. */ B }";
    let docs = parse(text).docs;
    let expected = [("M", "Warms."), ("x", "One.\nTwo."), ("B", "Bee.")];
    assert_eq!(docs, expected.map(|(name, text)| (Symbol::new(name), text.to_owned())).into());
}
