//! The operators that a program overloads or declares. Each use becomes a call.
//!
//! | File | Subject |
//! |---|---|
//! | `headers` | What the function of an operator may look like |
//! | `uses` | Finding that function, and the operators that follow from it |
//! | `registry` | Each type's own `==`, `<` and `hash` |
//! | `subscripts` | The two forms of `operator []` |

mod headers;
mod registry;
mod subscripts;
mod uses;

/// The names of functions. A symbol's is `operator` and a space before it.
const EQUAL: &str = "operator ==";
const LESS: &str = "operator <";
const READ_ELEMENT: &str = "operator []";
/// A name of its own lets it have the same parameters as the other.
const CHANGE_ELEMENT: &str = "byref operator []";

/// How many operands a built-in operator can be overloaded for.
fn operand_counts(sign: &str) -> &'static [usize] {
    match sign {
        "+" | "-" => &[1, 2],
        "!" | "~" => &[1],
        "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>" | ">>>" | "==" | "<" => &[2],
        _ => &[],
    }
}

/// The operator whose function serves for this one.
fn origin_of(sign: &str) -> &str {
    match sign {
        "==" | "!=" => "==",
        ">" | "<=" | ">=" => "<",
        _ => sign.strip_suffix('=').unwrap_or(sign),
    }
}
