//! The labels of program trees. `docs/trees.md` gives the layout under each.

macro_rules! labels {
    ($($variant:ident = $text:literal,)*) => {
        /// A symbol that program trees use as a label. It is matched without comparing text.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Label {
            $(#[doc = concat!("`", $text, "`")] $variant,)*
        }

        impl Label {
            /// How the label is written.
            pub fn text(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }

            /// The label that is written as `text`.
            pub fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

labels! {
    // The paper's.
    Pgm = "pgm", Signature = "signature", Rule = "rule", Func = "func", Name = "name",
    Arity = "arity", Update = "update", Partial = "partial", Term = "term", If = "if",
    Bool = "bool", Forall = "forall", Par = "par", Let = "let", Import = "import", Xi = "xi",
    // Further rules.
    Call = "call", Choose = "choose", Seq = "seq", While = "while",
    // Terms.
    Const = "const", Apply = "apply", Tuple = "tuple", List = "list", Set = "set",
    Multiset = "multiset", Field = "field", Index = "index", ListOf = "list_of", SetOf = "set_of",
    MultisetOf = "multiset_of", Each = "each", Exists = "exists", Holds = "holds", The = "the",
    Body = "body", Drop = "drop", Splice = "splice", Raise = "raise",
    // Declarations.
    Kind = "kind", Params = "params", Param = "param", Type = "type", Optional = "optional",
    Init = "init", Enum = "enum", Invariant = "invariant", Use = "use",
}
