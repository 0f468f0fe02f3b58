//! The kinds of token.

use logos::Logos;

use super::scan;

/// What a stretch of text is.
///
/// Tokens of unbounded length are finished by callbacks, which loop where an unoptimised automaton
/// would recurse.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = scan::Context)]
#[rustfmt::skip]
pub(crate) enum Kind {
    #[regex(r"[ \t\n\r\x0B\x0C]", scan::space)] Space,
    #[token("//", scan::line_comment)] #[token("/*", scan::block_comment)] Comment,
    #[regex(r"[a-zA-Z_]|[^\x00-\x7F]", scan::word)] Name,
    #[regex("[0-9]", scan::number)] Number,
    #[token("\"", scan::string)] String,
    Keyword(Keyword),

    #[token("(")] OpenParen, #[token(")")] CloseParen,
    #[token("[")] OpenBracket, #[token("]")] CloseBracket,
    #[token("{")] OpenBrace, #[token("}")] CloseBrace,
    #[token("|")] Bar, #[token(",")] Comma, #[token(":")] Colon, #[token(";")] Semicolon,
    #[token(".")] Dot, #[token("..")] DotDot, #[token("..=")] DotDotEqual,
    #[token("#")] Hash, #[token("@")] At, #[token("$")] Dollar,
    #[token("?")] Question, #[token("~")] Tilde,
    #[token("+")] Plus, #[token("-")] Minus, #[token("*")] Star, #[token("/")] Slash,
    #[token("=")] Equal, #[token("!=")] NotEqual,
    #[token("<")] Less, #[token("<=")] LessEqual,
    #[token(">")] Greater, #[token(">=")] GreaterEqual,
    #[token(":=")] Assign, #[token("<<=")] Partial,
    #[token("+=")] PlusAssign, #[token("-=")] MinusAssign, #[token("*=")] StarAssign,

    /// An operator of another language.
    #[token("==")] #[token("<>")] #[token("&&")] #[token("!")] #[token("%")]
    #[token("=>")] #[token("->")] #[token("/=")] #[token("%=")] #[token("<<")]
    Foreign,
    Unknown,
    UnclosedString,
    UnclosedComment,
    End,
}

impl Kind {
    /// Whether the parser passes over it.
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Space | Self::Comment)
    }

    /// Whether it follows the target of an update.
    pub fn is_update(self) -> bool {
        use Kind::*;
        matches!(self, Assign | Partial | PlusAssign | MinusAssign | StarAssign)
    }
}

impl From<Keyword> for Kind {
    fn from(keyword: Keyword) -> Self {
        Self::Keyword(keyword)
    }
}

macro_rules! keywords {
    ($($variant:ident = $text:literal $(| $paper:literal)?,)*) => {
        /// A reserved word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Keyword {
            $($variant,)*
        }

        impl Keyword {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn text(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }

            pub fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text $(| $paper)? => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

keywords! {
    Machine = "machine", Use = "use", Enum = "enum", Const = "const", Controlled = "controlled",
    Monitored = "monitored", Derived = "derived", Extern = "extern", Rule = "rule",
    Invariant = "invariant",
    Skip = "skip", If = "if" | "IF", Then = "then" | "THEN", Elseif = "elseif",
    Else = "else" | "ELSE", Endif = "endif" | "ENDIF", Par = "par" | "PAR",
    Endpar = "endpar" | "ENDPAR", Forall = "forall" | "FORALL", With = "with" | "WITH",
    Do = "do" | "DO", Enddo = "enddo" | "ENDDO", Let = "let" | "LET", In = "in" | "IN",
    Import = "import" | "IMPORT", Choose = "choose", Ifnone = "ifnone", Endchoose = "endchoose",
    Seq = "seq", Endseq = "endseq", While = "while", Endwhile = "endwhile", Switch = "switch",
    Case = "case", Otherwise = "otherwise", Endswitch = "endswitch",
    Exists = "exists", Holds = "holds", The = "the", For = "for", And = "and", Or = "or",
    Xor = "xor", Not = "not", Implies = "implies", Div = "div", Mod = "mod", True = "true",
    False = "false", Undef = "undef", Drop = "drop", Raise = "raise",
}

impl Keyword {
    pub fn starts_declaration(self) -> bool {
        use Keyword::*;
        matches!(
            self,
            Use | Enum | Const | Controlled | Monitored | Derived | Extern | Rule | Invariant
        )
    }

    /// Whether it ends a block.
    pub fn closes(self) -> bool {
        use Keyword::*;
        matches!(self, Endif | Endpar | Enddo | Endchoose | Endseq | Endwhile | Endswitch)
    }

    /// Whether it ends one branch of a block and begins the next.
    pub fn divides(self) -> bool {
        use Keyword::*;
        matches!(self, Elseif | Else | Ifnone | Case | Otherwise)
    }
}
