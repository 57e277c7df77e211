//! The shapes that optimisers look for, or stumble over, and that chance alone would seldom produce.
//!
//! Each fixes only an outline, such as "a counted loop over pointers", and fills it with random code.

mod arrays;
mod dispatch;
mod hazard;
mod input;
mod kernel;
mod lives;
mod recursion;
