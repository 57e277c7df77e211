//! Source text, lexer, grammar and syntax tree of oedc.
