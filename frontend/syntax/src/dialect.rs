//! Every difference between the dialects.
//!
//! There is one grammar and one checker. They note each [`Feature`] that a program uses, and only this
//! file says which dialect has which, and which words each reserves.

use crate::{Code, Comments, Diagnostic, Span, TokenKind};

/// A family of dialects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The language of the 2005 thesis.
    Thesis,
    /// Its parent, which has no classes.
    Edsger,
    /// 2026 for a program that is valid there, and otherwise 2027. Its own methods answer for 2026.
    Modern,
}

/// One dialect exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standard {
    Thesis,
    Edsger,
    /// Both of those, and more.
    Y2026,
    /// That, and values that free themselves.
    Y2027,
}

macro_rules! features {
    ($($dialect:ident { $($variant:ident: $description:literal,)* })*) => {
        /// Something that some dialect lacks.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Feature { $($($variant,)*)* }

        impl Feature {
            fn origin(self) -> Standard {
                match self { $($(Feature::$variant => Standard::$dialect,)*)* }
            }

            /// What it is, as the subject of a sentence.
            pub fn description(self) -> &'static str {
                match self { $($(Feature::$variant => $description,)*)* }
            }
        }
    };
}

features! {
    Thesis {
        Class: "a class or interface",
        System: "the class `System`",
        Initialiser: "an initialiser in a declaration",
        LateDeclaration: "a declaration that is not at the start of a function's body",
        ImplicitConversion: "an implicit conversion",
        MixedArithmetic: "mixing `int` and `double` operands",
    }
    Edsger {
        TopLevel: "a top-level function or variable",
        NestedFunction: "a nested function",
        BuiltinHeader: "a built-in header",
        NewPointer: "`new T*` without parentheses",
        BoolCast: "a cast to or from `bool`",
        PointerCast: "a cast between a pointer and an `int` or `bool`",
    }
    Y2026 {
        ObjectArray: "an array of, or pointer to, references",
        While: "a `while` loop",
        DoWhile: "a `do … while` loop",
        ForDeclaration: "a declaration in a `for` header",
        Switch: "`switch`",
        BitOperator: "a bit operator or shift",
        HexLiteral: "a hexadecimal literal",
        PointerDifference: "subtracting pointers",
        Widening: "implicit widening outside an assignment",
        CharIncrement: "`++` or `--` on a `char`",
        Var: "`var`",
        Final: "`final`",
        Override: "`override`",
        AccessControl: "access control (`public`, `protected`, `private`)",
        AbstractClass: "`abstract class`",
        Chaining: "constructor or destructor chaining",
        AbstractConstructor: "a constructor in an abstract class",
        InterfaceTest: "`instanceof` or a checked cast with an interface",
        As: "`as`",
        CovariantResult: "a covariant result",
        Enum: "an `enum`",
        Multimethod: "a multimethod (`multi`)",
        LibraryAddition: "`exit`, `eof` or `writeReal` with decimals",
    }
    Y2027 {
        Long: "`long`",
        String: "`string`",
        Template: "`$\"…\"`",
        GrowingArray: "an array that grows (`T[]`, `[…]`)",
        Range: "a range (`..`)",
        Tuple: "a tuple",
        FunctionValue: "a lambda or function value",
        Record: "a `record`",
        Union: "a `union`",
        Alias: "`alias`",
        Generic: "a generic type or function",
        Pattern: "a pattern",
        SwitchValue: "`switch` as an expression",
        ForIn: "`for … in`",
        DefaultArgument: "a default for a parameter",
        ArgumentLabel: "a label for an argument",
        Operator: "an `operator`",
        SeveralParents: "a class with several parents",
        Extension: "an `extension`",
        NestedType: "a type within a type or a package",
        EnumType: "a type for an enum's values",
        Exception: "`throw` or `try`",
        Defer: "`defer`",
        Import: "`import`",
        PrivateName: "a modifier on an enum or an alias",
        Test: "a `test`",
        Extern: "`extern`",
    }
}

impl Feature {
    /// Whether a program that has this feature has `other` as a matter of course, so that one error serves both.
    pub fn brings(self, other: Feature) -> bool {
        match self {
            Feature::Class => other != self && other.origin() == Standard::Thesis,
            Feature::BuiltinHeader => other == Feature::TopLevel,
            Feature::AbstractClass => other == Feature::AbstractConstructor,
            _ => false,
        }
    }
}

impl Dialect {
    /// As `--std` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Thesis => "2005",
            Dialect::Edsger => "edsger",
            Dialect::Modern => "modern",
        }
    }

    /// The only old dialect in which a program that starts with this token can be valid.
    pub fn old_candidate(first: Option<TokenKind>) -> Dialect {
        match first {
            Some(TokenKind::Class | TokenKind::Interface) => Dialect::Thesis,
            _ => Dialect::Edsger,
        }
    }

    pub fn allows(self, feature: Feature) -> bool {
        Standard::from(self).allows(feature)
    }

    pub fn comments(self) -> Comments {
        if self == Dialect::Edsger { Comments::Flat } else { Comments::Nested }
    }

    /// Whether a top-level name is visible only from its declaration on.
    pub fn declares_before_use(self) -> bool {
        self == Dialect::Edsger
    }

    /// Whether a token that the lexer gives as a keyword is only a name in this dialect.
    pub fn reads_as_name(self, token: TokenKind) -> bool {
        use TokenKind::*;
        match token {
            Abstract | Class | Constructor | Destroy | Destructor | Extends | Implements | InstanceOf
            | Interface | Nil | Static | Super | This => self == Dialect::Edsger,
            As | Case | Default | Do | Enum | Final | Multi | Override | Private | Protected | Public
            | Switch | Var | While => self != Dialect::Modern,
            _ => false,
        }
    }

    /// The error for a feature that this dialect does not allow.
    pub fn refusal(self, feature: Feature, span: Span) -> Diagnostic {
        Standard::from(self).refusal(feature, span)
    }
}

impl From<Dialect> for Standard {
    fn from(dialect: Dialect) -> Standard {
        match dialect {
            Dialect::Thesis => Standard::Thesis,
            Dialect::Edsger => Standard::Edsger,
            Dialect::Modern => Standard::Y2026,
        }
    }
}

impl Standard {
    pub const ALL: &[Standard] = &[Standard::Thesis, Standard::Edsger, Standard::Y2026, Standard::Y2027];

    pub fn dialect(self) -> Dialect {
        match self {
            Standard::Thesis => Dialect::Thesis,
            Standard::Edsger => Dialect::Edsger,
            Standard::Y2026 | Standard::Y2027 => Dialect::Modern,
        }
    }

    /// As `--std` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Standard::Y2026 => "2026",
            Standard::Y2027 => "2027",
            old => old.dialect().name(),
        }
    }

    pub fn allows(self, feature: Feature) -> bool {
        match self {
            Standard::Y2027 => true,
            Standard::Y2026 => feature.origin() != Standard::Y2027,
            old => old == feature.origin(),
        }
    }

    /// What a token of the lexer's, with this text, is in this dialect.
    pub fn read(self, token: TokenKind, text: &str) -> TokenKind {
        match token {
            TokenKind::Name if self == Standard::Y2027 => TokenKind::reserved_in_2027(text).unwrap_or(token),
            TokenKind::Underscore if self == Standard::Y2027 => TokenKind::Name,
            _ if self.dialect().reads_as_name(token) => TokenKind::Name,
            _ => token,
        }
    }

    /// The error for a feature that this dialect does not allow.
    pub fn refusal(self, feature: Feature, span: Span) -> Diagnostic {
        let needed = if feature.origin() == Standard::Y2027 { "2027" } else { Dialect::Modern.name() };
        let message = format!(
            "{} is not part of `--std {}`; it needs `--std {needed}`",
            feature.description(),
            self.name()
        );
        let error = Diagnostic::new(Code::NotInDialect, span, message);
        match feature.origin() {
            Standard::Y2026 | Standard::Y2027 => error,
            origin => error.note(format!("`--std {}` has it too", origin.name())),
        }
    }
}
