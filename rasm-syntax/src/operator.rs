//! How tightly operators bind, for the parser and the printer alike.

/// The levels of terms, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Range,
    Sum,
    Product,
    Negation,
    Atom,
}

impl Precedence {
    /// The level that admits every term.
    pub const ANY: Self = Self::Implies;

    /// The level of a binary operator.
    pub fn of(operator: &str) -> Option<Self> {
        Some(match operator {
            "implies" => Self::Implies,
            "or" | "xor" => Self::Or,
            "and" => Self::And,
            "=" | "!=" | "<" | "<=" | ">" | ">=" | "in" => Self::Comparison,
            ".." | "..=" => Self::Range,
            "+" | "-" => Self::Sum,
            "*" | "/" | "div" | "mod" => Self::Product,
            _ => return None,
        })
    }

    /// The weakest terms that can be the left and the right operand at this level.
    pub fn operands(self) -> (Self, Self) {
        match self {
            Self::Implies => (Self::Or, Self::Implies),
            Self::Or => (Self::Or, Self::And),
            Self::And => (Self::And, Self::Not),
            Self::Comparison => (Self::Range, Self::Range),
            Self::Range => (Self::Sum, Self::Sum),
            Self::Sum => (Self::Sum, Self::Product),
            Self::Product => (Self::Product, Self::Negation),
            Self::Not | Self::Negation | Self::Atom => (self, self),
        }
    }
}
