//! Names: what each means where it stands, and what was meant by one that means nothing.

mod habits;
mod lookup;
mod scopes;
mod suggest;
