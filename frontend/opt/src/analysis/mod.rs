//! What the passes need to know, about one function and about the whole program.

pub(crate) mod calls;
pub(crate) mod counted;
pub(crate) mod frame;
pub(crate) mod loops;
pub(crate) mod regions;
pub(crate) mod world;

pub(crate) type Bodies = cranelift_entity::PrimaryMap<oedc_quads::FuncId, crate::ssa::Body>;
