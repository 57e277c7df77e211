//! Generics. Each use with other type arguments gets a copy of its own, which is checked as plain code in
//! an environment where the parameters stand for those types. So no later stage knows of generics.

mod copies;
mod demand;
pub(crate) mod inference;
mod substitution;
