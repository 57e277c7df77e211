//! All that the checker remembers. The other folders add methods to [`Checker`], and keep no state of their own.

mod candidates;
mod checker;
mod context;
mod drafts;
mod environment;
mod on_demand;
mod recorder;
mod reporting;
mod tables;

pub(crate) use candidates::{Candidates, Overloads};
pub(crate) use checker::Checker;
pub(crate) use context::{Bound, Context, Deferral, JumpTarget, Scopes};
pub(crate) use drafts::{Call, Draft, Leeway, Placement, Qualifier, Round, Sketch, Sketches, Stage, Tier};
pub(crate) use environment::{Environment, Use, Used};
pub(crate) use on_demand::{Alias, Definition, Derived, Generic, OnDemand, Template, TypeSyntax, Work};
pub(crate) use recorder::{Entity, Receiver, Recorder};
pub(crate) use tables::{Declared, Heritage, Imports, Lookup, Subscript, Tables};
