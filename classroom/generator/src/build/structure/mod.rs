//! What 2027 adds to the structure of a program, as far as it changes what the program does. Packages,
//! extensions and nested types only move declarations, so they are left to the printer.

mod exception;
mod label;
mod operator;
mod parents;

pub(super) use self::exception::Fuse;
