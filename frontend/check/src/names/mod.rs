//! Names: what each means where it stands, and what was meant by one that means nothing.

pub(crate) mod lookup;
mod scopes;
mod suggest;
