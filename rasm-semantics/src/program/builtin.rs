//! The operators and background functions, by name and arity.

macro_rules! builtins {
    ($($variant:ident = $name:literal / $arity:literal,)*) => {
        /// An operator or a background function. One name may stand for several, by arity.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`, of arity ", $arity)] $variant,)*
            /// `sum` of a collection whose elements are of kind `Float`: of nothing it is `0.0`.
            FloatSum,
        }

        impl Builtin {
            /// All of them, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant,)* Self::FloatSum];

            /// The one with this name and arity.
            pub fn find(name: &str, arity: usize) -> Option<Self> {
                match (name, arity) {
                    $(($name, $arity) => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::FloatSum => "sum",
                }
            }

            /// The number of its arguments.
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)*
                    Self::FloatSum => 1,
                }
            }
        }
    };
}

builtins! {
    // Operators.
    Implies = "implies" / 2, Or = "or" / 2, Xor = "xor" / 2, And = "and" / 2, Not = "not" / 1,
    Equal = "=" / 2, NotEqual = "!=" / 2, Less = "<" / 2, LessOrEqual = "<=" / 2,
    Greater = ">" / 2, GreaterOrEqual = ">=" / 2, In = "in" / 2,
    Range = ".." / 2, RangeInclusive = "..=" / 2,
    Add = "+" / 2, Subtract = "-" / 2, Multiply = "*" / 2, Divide = "/" / 2,
    Div = "div" / 2, Mod = "mod" / 2, Negate = "-" / 1,
    // Numbers.
    Abs = "abs" / 1, Min = "min" / 2, Max = "max" / 2, MinOf = "min" / 1, MaxOf = "max" / 1,
    Sum = "sum" / 1, Float = "float" / 1, Floor = "floor" / 1, Ceil = "ceil" / 1,
    Round = "round" / 1, Sqrt = "sqrt" / 1, Exp = "exp" / 1, Ln = "ln" / 1, Sin = "sin" / 1,
    Cos = "cos" / 1, Pow = "pow" / 2, BitAnd = "bit_and" / 2, BitOr = "bit_or" / 2,
    BitXor = "bit_xor" / 2, Shl = "shl" / 2, Shr = "shr" / 2,
    // Collections.
    Size = "size" / 1, At = "at" / 2, Count = "count" / 2, Insert = "insert" / 2,
    Remove = "remove" / 2, Union = "union" / 2, Intersect = "intersect" / 2,
    Difference = "difference" / 2, Concat = "concat" / 2, Append = "append" / 2,
    ToList = "to_list" / 1, ToSet = "to_set" / 1, ToMultiset = "to_multiset" / 1,
    // Text.
    String = "string" / 1, Symbol = "symbol" / 1,
    // Trees.
    LabelHedge = "label_hedge" / 2, LabelContext = "label_context" / 2,
    LeftExtend = "left_extend" / 2, RightExtend = "right_extend" / 2,
    InjectHedge = "inject_hedge" / 2, InjectContext = "inject_context" / 2,
    Subtree = "subtree" / 1, Context = "context" / 2, SubstTt = "subst_tt" / 3,
    SubstTc = "subst_tc" / 3, SubstCc = "subst_cc" / 2, SubstCt = "subst_ct" / 2,
    Signature = "signature" / 1, Rule = "rule" / 1, Beta = "beta" / 1, Leaf = "leaf" / 2,
    Root = "root" / 1, Label = "label" / 1, Value = "value" / 1, Children = "children" / 1,
    Descendants = "descendants" / 1, Parent = "parent" / 1, Next = "next" / 1,
}

/// A set of operators whose shared updates give the same result in every order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// `+` and `-`
    Additive,
    /// `insert` and `union`
    Growing,
    /// `remove` and `difference`
    Shrinking,
    /// An operator that commutes with itself alone.
    Only(Builtin),
}

impl Builtin {
    /// Whether this is written as an operator. No declaration or variable may have its name.
    pub fn is_operator(self) -> bool {
        self as usize <= Self::Negate as usize
    }

    /// The family of this operator, as that of a shared update.
    pub fn family(self) -> Option<Family> {
        use Builtin::*;
        match self {
            Add | Subtract => Some(Family::Additive),
            Insert | Union => Some(Family::Growing),
            Remove | Difference => Some(Family::Shrinking),
            Multiply | Min | Max | And | Or | BitAnd | BitOr | BitXor | Intersect => {
                Some(Family::Only(self))
            }
            _ => None,
        }
    }
}
