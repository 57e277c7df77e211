//! What lowering works out about the whole typed tree before it starts.

pub(crate) mod captures;
pub(crate) mod changes;
pub(crate) mod effects;
pub(crate) mod throws;
mod traces;
