//! Classes and interfaces: who extends whom, what that obliges each to define, and multimethods.

mod dispatch;
mod hierarchy;
mod inheritance;
mod multimethods;
mod numbering;
