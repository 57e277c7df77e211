//! The prelude and the `std.` packages, in Ooedsger, and an index of what the prelude declares.
//!
//! Their comments are the source of `docs/library.md`; `tests/reference.rs` says how.
//!
//! The index is made without parsing, from the layout alone: a declaration starts with a letter or `#` at
//! the start of a line, has its name on that line, and runs up to the next declaration.

use std::ops::Range;

#[derive(Debug)]
#[non_exhaustive]
pub struct File {
    /// Within `prelude` or `packages`, and without its extension.
    pub name: &'static str,
    /// As diagnostics show it.
    pub path: &'static str,
    pub text: &'static str,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// Its own name and, for a union, those of its cases.
    pub names: Vec<&'static str>,
    /// Where it lies in the file.
    pub text: Range<usize>,
}

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(File {
            name: $name,
            path: concat!("<std>/", $name, ".oed"),
            text: include_str!(concat!("../", $folder, "/", $name, ".oed")),
        }),*]
    };
}

pub const PRELUDE: &[File] =
    files!["prelude": "core", "system", "basics", "text", "strings", "parsing", "arrays", "sorting"];

/// What `import std.name;` reads.
pub const PACKAGES: &[File] = files!["packages": "collections", "os", "random", "thread"];

/// What the packages `#include`. Each lies in the folder that has its package's name.
pub const PARTS: &[File] = files![
    "packages": "collections/map", "collections/set", "collections/bit_set", "collections/deque",
    "collections/heap", "collections/grid"
];

impl File {
    /// The files that this package includes.
    pub fn parts(&self) -> impl Iterator<Item = &'static File> {
        PARTS.iter().filter(|part| part.name.split('/').next() == Some(self.name))
    }

    pub fn declarations(&self) -> Vec<Declaration> {
        let (mut found, mut start) = (Vec::<Declaration>::new(), 0);
        for line in self.text.split_inclusive('\n') {
            if line.starts_with(|first: char| first.is_ascii_alphabetic() || first == '#') {
                found.last_mut().into_iter().for_each(|last| last.text.end = start);
                found
                    .push(Declaration { names: names_in(&self.text[start..]), text: start..self.text.len() });
            }
            start += line.len();
        }
        found
    }
}

/// `text` starts with the declaration.
fn names_in(text: &'static str) -> Vec<&'static str> {
    let is_break = |character: char| !character.is_ascii_alphanumeric();
    if let Some(union) = text.strip_prefix("union ") {
        let heading = union.split([';', '}']).next().unwrap_or(union);
        // The names of types and cases are the words that start with a capital, type parameters aside.
        return heading
            .split(is_break)
            .filter(|word| word.len() > 1 && word.starts_with(char::is_uppercase))
            .collect();
    }
    let header = text.lines().next().unwrap_or(text);
    if let Some((_, class)) = header.split_once("class ") {
        return class.split(is_break).take(1).collect();
    }
    // The name comes before the first `(` that is not part of a type, or before the type parameters there.
    let name_before = |(open, _)| {
        let before: &str = &header[..open];
        let before =
            before.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')).map_or(before, |(name, _)| name);
        before.rsplit(is_break).next().filter(|name| !["", "fn"].contains(name))
    };
    header.match_indices('(').find_map(name_before).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_give_their_names() {
        assert_eq!(names_in("Option<int> parseInt(string s) {"), ["parseInt"]);
        assert_eq!(names_in("private #(int, T)[] numbered<T, U>(fn(T) -> U f) {"), ["numbered"]);
        assert_eq!(
            names_in("union Option<T> {\n    None, Some(T value);\n    Other f();"),
            ["Option", "None", "Some"]
        );
        assert_eq!(names_in("record Range(int low, int high) {"), ["Range"]);
    }

    #[test]
    fn every_declaration_has_a_name() {
        assert!(PRELUDE.iter().flat_map(File::declarations).all(|declaration| !declaration.names.is_empty()));
    }
}
