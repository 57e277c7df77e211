//! Writes lines out, breaking those that are too long at their loosest joints.

use std::collections::HashMap;

use crate::lines::{Line, Word};
use crate::spacing::Joint;

pub(crate) const WIDTH: usize = 100;
pub(crate) const INDENT: usize = 4;

pub(crate) fn render(lines: &[Line], line_end: &str) -> String {
    let mut page =
        Page { text: String::new(), line_end, column: 0, depth: 0, is_fresh: true, braces: HashMap::new() };
    for (index, line) in lines.iter().enumerate() {
        page.text += &line_end.repeat(usize::from(index > 0) + usize::from(line.follows_blank));
        let depth = line.depth.levels + line.depth.anchor.map_or(0, |brace| page.braces[&brace]);
        page.indent(depth);
        // A comment at the end may stick out.
        let code = line.words.iter().rposition(|word| !word.is_comment).map_or(0, |last| last + 1);
        page.fit(&line.words[..code], depth + 1);
        page.write(&line.words[code..]);
    }
    page.text + if lines.is_empty() { "" } else { line_end }
}

struct Page<'a> {
    text: String,
    line_end: &'a str,
    column: usize,
    /// That of the current line, and whether it has no word yet.
    depth: usize,
    is_fresh: bool,
    /// For the offset of each `{` so far, the depth of the line that it came to stand on.
    braces: HashMap<u32, usize>,
}

/// Without any space before the first.
fn width(words: &[Word]) -> usize {
    let spaces = words.iter().skip(1).filter(|word| word.is_spaced).count();
    spaces + words.iter().map(|word| word.text.chars().count()).sum::<usize>()
}

impl Page<'_> {
    fn indent(&mut self, depth: usize) {
        (self.depth, self.column, self.is_fresh) = (depth, depth * INDENT, true);
        self.text += &" ".repeat(self.column);
    }

    fn write(&mut self, words: &[Word]) {
        for word in words {
            let space = if word.is_spaced && !self.is_fresh { " " } else { "" };
            self.text.extend([space, word.text]);
            self.column += space.len() + word.text.chars().count();
            self.is_fresh = false;
            if word.text == "{" {
                self.braces.insert(word.offset, self.depth);
            }
        }
    }

    fn has_room(&self, words: &[Word]) -> bool {
        let space = words.first().is_some_and(|first| first.is_spaced && !self.is_fresh);
        self.column + usize::from(space) + width(words) <= WIDTH
    }

    /// Writes the words, going on at `depth` wherever it breaks.
    fn fit(&mut self, words: &[Word], depth: usize) {
        let loosest = words.iter().skip(1).filter_map(|word| word.rank).min();
        let Some(rank) = loosest.filter(|_| !self.has_room(words)) else { return self.write(words) };
        let mut pieces = words.chunk_by(|_, next| next.rank != Some(rank));
        // What is left of a heading lies deeper than its body, so that the two differ.
        let heading_depth = depth + usize::from(rank.joint == Joint::Body);
        self.fit(pieces.next().unwrap_or_default(), heading_depth);
        for piece in pieces {
            let breaks = match rank.joint {
                Joint::Body | Joint::Choice => true,
                _ if self.has_room(piece) => false,
                Joint::Assignment | Joint::Opening => depth * INDENT + width(piece) <= WIDTH,
                _ => true,
            };
            if breaks {
                self.text += self.line_end;
                self.indent(depth);
            }
            self.fit(piece, depth.max(self.depth + 1));
        }
    }
}
