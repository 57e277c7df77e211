//! Which of 2027's ways to structure a program it uses. Each program has only some: a fault that one
//! feature hides, as a throwing call hides a wrong guess that nothing throws, then shows in the others.

use fastrand::Rng;

#[derive(Clone, Copy, Default)]
pub(crate) struct Features {
    pub(crate) exceptions: bool,
    pub(crate) several_parents: bool,
    pub(crate) operators: bool,
    pub(crate) labels: bool,
    pub(crate) extensions: bool,
    pub(crate) nested_types: bool,
    pub(crate) string_enum: bool,
    /// How many there are besides the main file.
    pub(crate) packages: usize,
}

impl Features {
    pub(crate) fn random(rng: &mut Rng) -> Features {
        let mut chance = |percent| rng.u8(..100) < percent;
        Features {
            exceptions: chance(65),
            several_parents: chance(50),
            operators: chance(45),
            labels: chance(45),
            extensions: chance(40),
            nested_types: chance(25),
            string_enum: chance(40),
            packages: usize::from(chance(35)) * rng.usize(1..5),
        }
    }
}
