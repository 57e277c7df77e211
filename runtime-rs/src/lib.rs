//! The runtime of native Ooedsger programs.
