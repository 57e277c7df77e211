//! Random Ooedsger programs with known results.
