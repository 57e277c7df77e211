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

    /// A `*` that is part of a type, where the grammar alone could not tell.
    TypeStar,
    /// The `(` of a cast to a named type.
    OpenCast,
    /// The `->` of a `switch` arm.
    CaseArrow,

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

    /// Whether the modern dialect reserves a word.
    pub fn is_keyword(word: &str) -> bool {
        !matches!(TokenKind::lexer(word).next(), Some(Ok(TokenKind::Name | TokenKind::BadWord)))
    }

    pub fn is_basic_type(self) -> bool {
        matches!(self, TokenKind::Bool | TokenKind::Char | TokenKind::Int | TokenKind::Double)
    }
}
