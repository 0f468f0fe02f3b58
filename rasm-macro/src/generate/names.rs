//! Rust identifiers for the names of a machine, which may be anything.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};
use rasm_syntax::Symbol;

/// Rust's keywords, in any edition, that a raw identifier can spell.
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn",
    "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
];

/// What no identifier can spell.
const UNSPEAKABLE: &[&str] = &["self", "Self", "super", "crate", "_", ""];

/// The identifiers of one Rust namespace.
pub(super) struct Namespace(HashSet<String>);

impl Namespace {
    /// A namespace in which `reserved` are taken.
    pub fn without(reserved: &[&str]) -> Self {
        Self(UNSPEAKABLE.iter().chain(reserved).map(|&name| name.to_owned()).collect())
    }

    /// An identifier for `name`, with `_` added until it is a new one.
    pub fn claim(&mut self, name: &str) -> Ident {
        let mut name = spelling(name);
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        if KEYWORDS.contains(&name.as_str()) {
            Ident::new_raw(&name, Span::call_site())
        } else {
            Ident::new(&name, Span::call_site())
        }
    }

    /// An identifier for each of `names`. Those that need no change have the first choice.
    pub fn claim_all(&mut self, names: &[impl AsRef<str>]) -> Vec<Ident> {
        let mut as_it_is = |name: &str| {
            (spelling(name) == name && !self.0.contains(name)).then(|| self.claim(name))
        };
        let unchanged: Vec<_> = names.iter().map(|name| as_it_is(name.as_ref())).collect();
        let claimed = unchanged.into_iter().zip(names);
        claimed.map(|(ident, name)| ident.unwrap_or_else(|| self.claim(name.as_ref()))).collect()
    }
}

/// The identifier for a name that has its namespace to itself.
pub(super) fn identifier(name: &str) -> Ident {
    Namespace::without(&[]).claim(name)
}

/// `name`, with `_` for each character that no identifier may have there.
fn spelling(name: &str) -> String {
    let continues = |c: char| Symbol::of_identifier(&format!("a{c}")).is_word();
    let name: String = name.chars().map(|c| if continues(c) { c } else { '_' }).collect();
    let name = Symbol::of_identifier(&name).name().into_owned();
    if name == "_" || Symbol::new(&name).is_word() { name } else { format!("_{name}") }
}

/// `http_server`, for `HTTPServer`.
pub(super) fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| letters[before]);
        let ends_acronym = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        let starts_word = |before: char| before != '_' && (!before.is_uppercase() || ends_acronym);
        if letter.is_uppercase() && before.is_some_and(starts_word) {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}
