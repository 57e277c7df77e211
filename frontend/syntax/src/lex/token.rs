//! The kinds of token, and the patterns that match them.

use logos::Logos;

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0B\x0C\u{A0}]+")]
#[non_exhaustive]
pub enum TokenKind {
    #[regex("[A-Za-z][A-Za-z0-9_]*", priority = 3)]
    Name,
    #[regex("[0-9]+|0[xX][0-9A-Fa-f]+", priority = 3)]
    IntLiteral,
    #[regex(r"[0-9]+\.[0-9]+([eE][+-]?[0-9]+)?", priority = 3)]
    RealLiteral,
    #[regex("([0-9]+|0[xX][0-9A-Fa-f]+)L", priority = 3)]
    LongLiteral,
    // The lexer scans these five by hand from their first characters, to say exactly what is wrong.
    #[token("'")]
    CharLiteral,
    #[token("\"")]
    StringLiteral,
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    /// A whole `#include "file"`.
    #[token("#")]
    Include,

    #[token("abstract")]
    Abstract,
    #[token("as")]
    As,
    #[token("bool")]
    Bool,
    #[token("break")]
    Break,
    #[token("byref")]
    ByRef,
    #[token("case")]
    Case,
    #[token("char")]
    Char,
    #[token("class")]
    Class,
    #[token("constructor")]
    Constructor,
    #[token("continue")]
    Continue,
    #[token("default")]
    Default,
    #[token("delete")]
    Delete,
    #[token("destroy")]
    Destroy,
    #[token("destructor")]
    Destructor,
    #[token("do")]
    Do,
    #[token("double")]
    Double,
    #[token("else")]
    Else,
    #[token("enum")]
    Enum,
    #[token("extends")]
    Extends,
    #[token("false")]
    False,
    #[token("final")]
    Final,
    #[token("for")]
    For,
    #[token("if")]
    If,
    #[token("implements")]
    Implements,
    #[token("instanceof")]
    InstanceOf,
    #[token("int")]
    Int,
    #[token("interface")]
    Interface,
    #[token("multi")]
    Multi,
    #[token("new")]
    New,
    #[token("nil")]
    Nil,
    #[token("NULL")]
    Null,
    #[token("override")]
    Override,
    #[token("private")]
    Private,
    #[token("protected")]
    Protected,
    #[token("public")]
    Public,
    #[token("return")]
    Return,
    #[token("static")]
    Static,
    #[token("super")]
    Super,
    #[token("switch")]
    Switch,
    #[token("this")]
    This,
    #[token("true")]
    True,
    #[token("var")]
    Var,
    #[token("void")]
    Void,
    #[token("while")]
    While,

    // The words that 2027 reserves. The lexer gives them as names: see [`TokenKind::reserved_in_2027`].
    Alias,
    Catch,
    Defer,
    Extension,
    Extern,
    Finally,
    Fn,
    Import,
    In,
    Long,
    Mutating,
    Operator,
    Record,
    StringType,
    Throw,
    Try,
    Union,

    #[token("=")]
    Assign,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token("^")]
    Caret,
    #[token("~")]
    Tilde,
    #[token("<<")]
    ShiftLeft,
    #[token(">>")]
    ShiftRight,
    #[token(">>>")]
    ShiftRightUnsigned,
    #[token("!")]
    Bang,
    #[token("&&")]
    AndAnd,
    #[token("||")]
    OrOr,
    #[token("++")]
    Increment,
    #[token("--")]
    Decrement,
    #[token("?")]
    Question,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("->")]
    Arrow,
    #[token(";")]
    Semicolon,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// `+=` and its kin.
    #[regex(r"([-+*/%&|^]|<<|>>|>>>)=")]
    CompoundAssign,

    #[token("..")]
    DotDot,
    #[token("=>")]
    FatArrow,
    #[token("#(")]
    OpenTuple,
    #[token("_", priority = 3)]
    Underscore,
    /// It stands only in a declared symbol.
    #[token("@")]
    At,

    // The pieces of `$"text {value:format}"`. The value's own tokens stand between the braces.
    #[token("$\"")]
    OpenTemplate,
    TemplateText,
    OpenHole,
    FormatColon,
    /// The `0` that asks for zeros as padding.
    FormatZero,
    CloseHole,
    CloseTemplate,

    // The rest are told apart before parsing, by the module `disambiguate`.
    /// `[` and `]` with nothing between them.
    EmptyBrackets,
    /// The `<` and `>` around type arguments or parameters.
    OpenTypes,
    CloseTypes,
    /// The `#(` of a tuple type, where an expression could stand too.
    OpenTupleType,
    /// The `(` and `#(` around the parts of a pattern.
    OpenPattern,
    OpenTuplePattern,
    /// The `(` of a lambda's parameters.
    OpenLambda,
    /// A `switch` that is an expression.
    SwitchValue,
    /// The `..` of a slice that leaves out a bound.
    OpenRange,
    /// A `*` that is part of a type, where the grammar alone could not tell.
    TypeStar,
    /// The `(` of a cast to a named type.
    OpenCast,
    /// The `->` of a `switch` arm.
    CaseArrow,
    /// The `.` in `Outer.Inner`, where an expression could stand too.
    TypeDot,
    /// The word `test`, before a test's title.
    Test,
    /// The `byref` before the result of an `operator []`.
    ResultByRef,

    // These are joined from several tokens, by the module `symbols`.
    /// `operator` with its symbol, as the name of a function.
    OperatorName,
    /// A whole `operator <+> left 800;`.
    OperatorDeclaration,
    InfixSymbol,
    PrefixSymbol,
    PostfixSymbol,

    /// It parts the tokens of one package from those of the next.
    PackageEnd,

    // The lexer reports these, and passes on the token that was probably meant.
    #[regex(r"[A-Za-z0-9_\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{24F}\u{386}\u{388}-\u{4FF}]+", priority = 1)]
    BadWord,
    #[regex(r"[0-9]+\.[0-9A-Za-z_]*|\.[0-9]+|[0-9]+[eE][+-][0-9]+", priority = 2)]
    BadReal,
    /// Text that is no token. It has been reported.
    Invalid,
}

impl TokenKind {
    pub fn is_comment(self) -> bool {
        matches!(self, TokenKind::LineComment | TokenKind::BlockComment)
    }

    /// Whether the dialect 2026 reserves a word.
    pub fn is_keyword(word: &str) -> bool {
        !matches!(TokenKind::lexer(word).next(), Some(Ok(TokenKind::Name | TokenKind::BadWord)))
    }

    /// The keyword that a name is in the dialect 2027, if it is one.
    pub fn reserved_in_2027(word: &str) -> Option<TokenKind> {
        Some(match word {
            "alias" => TokenKind::Alias,
            "catch" => TokenKind::Catch,
            "defer" => TokenKind::Defer,
            "extension" => TokenKind::Extension,
            "extern" => TokenKind::Extern,
            "finally" => TokenKind::Finally,
            "fn" => TokenKind::Fn,
            "import" => TokenKind::Import,
            "in" => TokenKind::In,
            "long" => TokenKind::Long,
            "mutating" => TokenKind::Mutating,
            "operator" => TokenKind::Operator,
            "record" => TokenKind::Record,
            "string" => TokenKind::StringType,
            "throw" => TokenKind::Throw,
            "try" => TokenKind::Try,
            "union" => TokenKind::Union,
            _ => return None,
        })
    }

    pub fn is_basic_type(self) -> bool {
        use TokenKind::*;
        matches!(self, Bool | Char | Int | Long | Double | StringType)
    }

    /// Whether no program of an older dialect has this token.
    pub(crate) fn is_of_2027(self) -> bool {
        use TokenKind::*;
        matches!(self, LongLiteral | DotDot | FatArrow | OpenTuple | OpenTemplate)
    }

    /// Whether it starts an operand, and could not follow one as an operator.
    pub(crate) fn starts_operand(self) -> bool {
        use TokenKind::*;
        matches!(
            self,
            Name | IntLiteral | RealLiteral | CharLiteral | StringLiteral | OpenParen | Bang | Tilde
        ) || matches!(self, True | False | Null | Nil | This | Super | New | Delete | Destroy | PrefixSymbol)
    }

    pub(crate) fn opens_bracket(self) -> bool {
        use TokenKind::*;
        matches!(self, OpenParen | OpenBracket | OpenBrace | OpenTuple | OpenHole)
    }

    pub(crate) fn closes_bracket(self) -> bool {
        use TokenKind::*;
        matches!(self, CloseParen | CloseBracket | CloseBrace | CloseHole)
    }
}
