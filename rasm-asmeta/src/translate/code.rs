//! rASM terms as text, with the fewest parentheses.

use crate::model::types::Type;

#[derive(Clone)]
pub struct Code {
    pub text: String,
    pub level: Level,
    pub ty: Type,
}

/// How tightly a term holds together, in rASM's grammar.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// A quantifier or a `let`, which takes all that follows.
    Open,
    Implication,
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Range,
    Sum,
    Product,
    Sign,
    Atom,
}

/// The width past which a term is broken into lines.
pub const WIDTH: usize = 80;

impl Code {
    pub fn new(text: impl Into<String>, level: Level, ty: Type) -> Self {
        Self { text: text.into(), level, ty }
    }

    pub fn atom(text: impl Into<String>, ty: Type) -> Self {
        Self::new(text, Level::Atom, ty)
    }

    pub fn undef() -> Self {
        Self::atom("undef", Type::Undef)
    }

    pub fn int(number: usize) -> Self {
        Self::atom(number.to_string(), Type::Integer)
    }

    /// `function(arguments)`
    pub fn applied(function: &str, arguments: &[&Code], ty: Type) -> Self {
        Self::atom(applied(function, arguments.iter().map(|argument| &*argument.text)), ty)
    }

    pub fn tuple(parts: Vec<Code>) -> Self {
        let text = format!("({})", listed(parts.iter().map(|part| &*part.text)));
        Self::atom(text, Type::Product(parts.into_iter().map(|part| part.ty).collect()))
    }

    pub fn component(&self, position: usize, ty: Type) -> Self {
        Self::atom(format!("{}.{position}", self.operand(Level::Atom)), ty)
    }

    pub fn typed(&self, ty: Type) -> Self {
        Self { ty, ..self.clone() }
    }

    /// The text, in parentheses unless it holds together at `level`.
    pub fn operand(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn infix(&self, operator: &str, right: &Code, ty: Type) -> Self {
        use Level::*;
        let (level, on_left, on_right) = match operator {
            "implies" => (Implication, Disjunction, Disjunction),
            "or" | "xor" => (Disjunction, Disjunction, Conjunction),
            "and" => (Conjunction, Conjunction, Negation),
            ".." | "..=" => (Range, Sum, Sum),
            "+" | "-" => (Sum, Sum, Product),
            "*" | "/" | "div" | "mod" => (Product, Product, Sign),
            _ => (Comparison, Range, Range),
        };
        let (mut text, right) = (self.operand(on_left), right.operand(on_right));
        let is_long = level <= Conjunction && last_line(&text).len() + right.len() > WIDTH;
        text += &match level {
            Range => format!("{operator}{right}"),
            _ if is_long => format!("\n    {operator} {}", indented(&right)),
            _ => format!(" {operator} {right}"),
        };
        Self { text, level, ty }
    }

    /// An operator whose result is a truth value.
    pub fn test(&self, operator: &str, right: &Code) -> Self {
        self.infix(operator, right, Type::Boolean)
    }

    pub fn negated(&self) -> Self {
        Self::new(format!("not {}", self.operand(Level::Atom)), Level::Negation, Type::Boolean)
    }

    /// `variable = self`, as a part of a `let`, where a bare `in` would end the term.
    pub fn bound_to(&self, variable: &str) -> String {
        if self.text.contains(" in ") {
            format!("{variable} = ({})", self.text)
        } else {
            format!("{variable} = {}", self.text)
        }
    }

    /// `let definitions in self`
    pub fn under(self, definitions: &[String]) -> Self {
        let space = if self.text.len() > WIDTH / 2 { "\n" } else { " " };
        let text = format!("let {} in{space}{}", definitions.join(", "), self.text);
        Self::new(text, Level::Open, self.ty)
    }

    /// The chain of `if` and `elseif` with these guards and values.
    pub fn conditional(cases: &[(Code, Code)], otherwise: &Code, ty: Type) -> Self {
        let length: usize = cases.iter().map(|(a, b)| a.text.len() + b.text.len() + 12).sum();
        let space = if length + otherwise.text.len() + 12 > WIDTH { "\n" } else { " " };
        let branch = |head: String, value: &Code| match head.len() + value.text.len() {
            length if length > WIDTH || value.text.contains('\n') => {
                format!("{head}\n    {}{space}", indented(&value.text))
            }
            _ => format!("{head} {}{space}", value.text),
        };
        let mut text = String::new();
        for (guard, value) in cases {
            let keyword = if text.is_empty() { "if" } else { "elseif" };
            text += &branch(format!("{keyword} {} then", guard.text), value);
        }
        Self::atom(text + &branch("else".to_owned(), otherwise) + "endif", ty)
    }
}

/// `name(arguments)`, or without arguments the name alone.
pub fn applied<'a>(name: &str, arguments: impl IntoIterator<Item = &'a str>) -> String {
    match listed(arguments) {
        list if list.is_empty() => name.to_owned(),
        list => format!("{name}({list})"),
    }
}

/// The items between commas, in lines that are filled up to the [`WIDTH`].
pub fn listed<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    let mut text = String::new();
    for item in items {
        if !text.is_empty() {
            text += if last_line(&text).len() + item.len() > WIDTH { ",\n    " } else { ", " };
        }
        text += item;
    }
    text
}

/// `text` with its lines after the first moved right, unless it is too long for anyone to read.
pub fn indented(text: &str) -> String {
    if text.len() > 1 << 14 { text.to_owned() } else { text.replace('\n', "\n    ") }
}

/// The last line of `text`, or as much of its end as is past the [`WIDTH`].
fn last_line(text: &str) -> &str {
    let tail = &text[text.floor_char_boundary(text.len().saturating_sub(WIDTH + 1))..];
    tail.rsplit('\n').next().unwrap_or(tail)
}
