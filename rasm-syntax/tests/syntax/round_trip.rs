//! Printing and parsing undo each other.

use fastrand::Rng;
use rasm_syntax::{Label, Limits, SyntaxError, Tree, pgm_of, print_document, print_term};

use crate::generate::Generator;
use crate::{corpus, parse, parse_with};

const SEEDS: u64 = 4000;

fn assert_round_trip(
    make: fn(&mut Generator) -> Tree,
    parse: fn(&str) -> Result<Tree, SyntaxError>,
) {
    for seed in 0..SEEDS {
        let tree = make(&mut Generator::new(seed));
        let source = tree.to_source();
        let parsed =
            parse(&source).unwrap_or_else(|error| panic!("seed {seed}: {source}\n{error}"));
        assert_eq!(parsed, tree, "seed {seed}: {source}");
    }
}

#[test]
fn terms() {
    assert_round_trip(Generator::term, Tree::parse_term);
}

#[test]
fn rules() {
    assert_round_trip(Generator::rule, Tree::parse_rules);
}

#[test]
fn declarations() {
    assert_round_trip(Generator::declaration, Tree::parse_declaration);
}

#[test]
fn every_value_in_a_drop() {
    let quoted = |generator: &mut Generator| {
        let constant = Tree::leaf(Label::Const, generator.value());
        Tree::new(Label::Drop, [Tree::new(Label::Term, [constant])])
    };
    assert_round_trip(quoted, Tree::parse_term);
}

#[test]
fn a_malformed_tree_in_a_drop_has_a_source() {
    for seed in 0..SEEDS {
        let tree = Generator::new(seed).tree();
        assert!(!tree.to_source().is_empty() || tree.form() == Some(Label::Signature), "{tree}");
        if tree.to_string().contains("splice") {
            continue;
        }
        for label in [Label::Term, Label::Rule] {
            let source = print_term(&Tree::new(Label::Drop, [Tree::new(label, [tree.clone()])]));
            let parsed = Tree::parse_term(&source).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(
                print_term(&parsed).replace(['\n', ' '], ""),
                source.replace(['\n', ' '], "")
            );
        }
    }
}

#[test]
fn the_corpus() {
    for text in corpus() {
        let document = parse(&text);
        let again = parse(&print_document(&document));
        assert_eq!((&again.name, &again.declarations), (&document.name, &document.declarations));
        let pgm = pgm_of(&document.declarations);
        assert_eq!(Tree::parse_program(&pgm.to_source()).unwrap(), pgm);
    }
}

#[test]
fn damaged_machines_are_refused_at_a_place_or_round_trip() {
    let (mut random, mut accepted) = (Rng::with_seed(1), 0);
    for text in corpus() {
        let code = text.lines().filter(|line| !line.starts_with("//"));
        let code = code.collect::<Vec<_>>().join("\n");
        let words: Vec<&str> = code.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..20 {
            let mut damaged = words.clone();
            damaged[random.usize(..words.len())] = words[random.usize(..words.len())];
            match parse_with(&damaged.concat(), &[], &Limits::default()) {
                Ok(document) => {
                    assert_eq!(
                        parse(&print_document(&document)).declarations,
                        document.declarations
                    );
                    accepted += 1;
                }
                Err(errors) => assert!(errors.contains("--> test.rasm:"), "{errors}"),
            }
        }
    }
    assert!(accepted > 50, "only {accepted} were still machines");
}
