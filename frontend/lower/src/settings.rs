//! What a caller may choose.

/// Which faults the quads look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checks {
    None,
    /// Those that every back end reports.
    Runtime,
    /// Those, and it marks each access for a back end that checks memory.
    Memory,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub checks: Checks,
    /// Whether the values in static variables are freed when `main` ends, so that they are no leaks.
    pub frees_statics: bool,
    /// Whether each variable stays whole, for a debugger, and is not split into its scalars.
    pub keeps_variables: bool,
    /// Whether the back end looks for data races.
    pub watches_threads: bool,
}

impl Settings {
    pub fn new(checks: Checks) -> Settings {
        let is_interpreted = checks == Checks::Memory;
        Settings {
            checks,
            frees_statics: is_interpreted,
            keeps_variables: false,
            watches_threads: is_interpreted,
        }
    }
}
