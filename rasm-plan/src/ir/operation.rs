//! The operations on numbers.

/// An operation on one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Of a `Bool`.
    Not,
    /// From a `Bool` to 0 or 1.
    Count,
    /// Of a `Float`.
    Negate,
    /// Of a `Float`.
    Abs,
    /// Of a `Float`.
    Sqrt,
    /// From a `Float` to a `Float`.
    Floor,
    /// From a `Float` to a `Float`.
    Ceil,
    /// From an `Int` to the nearest `Float`.
    ToFloat,
    /// From a `Float` towards zero, saturating. A NaN gives 0.
    ToInt,
    /// The bits that are set in an `Int`.
    CountOnes,
    /// The zeros below the lowest of those, or 64.
    TrailingZeros,
    /// The zeros above the highest, or 64.
    LeadingZeros,
    /// The bits of a `Float`.
    ToBits,
    /// The `Float` with these bits.
    FromBits,
}

/// An operation on two operands of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// Of `Float`s, or wrapping.
    Add,
    /// Of `Float`s, or wrapping.
    Subtract,
    /// Of `Float`s, or wrapping.
    Multiply,
    /// The high half of the product of two `Int`s that are taken as unsigned.
    MultiplyHigh,
    /// Stops on overflow.
    CheckedAdd,
    /// Stops on overflow.
    CheckedSubtract,
    /// Stops on overflow.
    CheckedMultiply,
    /// Of `Float`s, or of an `Int` that is not negative by one that is positive.
    Divide,
    /// Of an `Int` that is not negative by one that is positive.
    Remainder,
    /// Of any `Int` by one that is positive. It rounds down.
    FloorDivide,
    /// What that leaves, which is never negative.
    FloorRemainder,
    /// Rounds towards zero. The divisor is neither 0 nor -1.
    SignedDivide,
    /// Of `Float`s, a NaN if either is one.
    Min,
    /// Of `Float`s, a NaN if either is one.
    Max,
    /// Of `Bool`s, or bitwise.
    And,
    /// Of `Bool`s, or bitwise.
    Or,
    /// Of `Bool`s, or bitwise.
    Xor,
    /// By the low six bits of the second operand.
    ShiftLeft,
    /// Arithmetic, by the low six bits of the second operand.
    ShiftRight,
    /// Likewise, but with zeros from the left.
    ShiftRightUnsigned,
    /// Of `Int`s or `Float`s. False for a NaN.
    Equal,
    /// Of `Int`s or `Float`s. True for a NaN.
    NotEqual,
    /// Of `Int`s or `Float`s. False for a NaN.
    Less,
    /// Of `Int`s or `Float`s. False for a NaN.
    LessOrEqual,
}

/// A function that comes from the `libm` crate, so that every engine gets the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is the background function of that name")]
pub enum Math {
    Exp,
    Ln,
    Sin,
    Cos,
    Pow,
    Round,
}

impl Binary {
    /// The wrapping twin of a checked operation.
    pub fn unchecked(self) -> Option<Self> {
        match self {
            Self::CheckedAdd => Some(Self::Add),
            Self::CheckedSubtract => Some(Self::Subtract),
            Self::CheckedMultiply => Some(Self::Multiply),
            _ => None,
        }
    }

    /// Whether the result is a `Bool` whatever the operands are.
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual | Self::Less | Self::LessOrEqual)
    }

    /// Whether, on `Int`s, it is a quotient or a remainder by one that is positive.
    pub fn divides_by_positive(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder | Self::FloorDivide | Self::FloorRemainder)
    }

    /// Whether the operands may change places.
    pub fn commutes(self) -> bool {
        use Binary::*;
        matches!(self, Add | Multiply | CheckedAdd | CheckedMultiply | Min | Max | And | Or | Xor)
            || matches!(self, Equal | NotEqual)
    }
}

impl Math {
    /// All of them, in the order of their discriminants.
    pub const ALL: [Self; 6] = [Self::Exp, Self::Ln, Self::Sin, Self::Cos, Self::Pow, Self::Round];
}
