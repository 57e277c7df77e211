//! Every difference between the dialects.

use crate::{Code, Comments, Diagnostic, Span, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The language of the 2005 thesis.
    Thesis,
    /// Its parent, which has no classes.
    Edsger,
    Modern,
}

macro_rules! features {
    ($($dialect:ident { $($variant:ident: $description:literal,)* })*) => {
        /// Something that only the modern dialect and at most one other allow.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Feature { $($($variant,)*)* }

        impl Feature {
            fn origin(self) -> Dialect {
                match self { $($(Feature::$variant => Dialect::$dialect,)*)* }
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
    Modern {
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
}

impl Feature {
    /// Whether a program that has this feature has `other` as a matter of course, so that one error serves both.
    pub fn brings(self, other: Feature) -> bool {
        match self {
            Feature::Class => other != self && other.origin() == Dialect::Thesis,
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
        self == Dialect::Modern || self == feature.origin()
    }

    pub fn comments(self) -> Comments {
        if self == Dialect::Edsger { Comments::Flat } else { Comments::Nested }
    }

    /// Whether a top-level name is visible only from its declaration on.
    pub fn declares_before_use(self) -> bool {
        self == Dialect::Edsger
    }

    /// Whether a token that is a keyword in the modern dialect is only a name in this one.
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
        let message = format!(
            "{} is not part of `--std {}`; it needs `--std modern`",
            feature.description(),
            self.name()
        );
        let error = Diagnostic::new(Code::NotInDialect, span, message);
        match feature.origin() {
            Dialect::Modern => error,
            origin => error.note(format!("`--std {}` has it too", origin.name())),
        }
    }
}
