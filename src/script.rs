//! Scripts: executable files whose first line, such as `#!/usr/bin/env -S oedc run`, names this command.
//!
//! For `./count -v a.txt`, the system runs `oedc run ./count -v a.txt`. Nothing marks where the script's own arguments
//! begin, so they are told by the file: the words before it are those of its first line. The command line is then
//! rewritten as `oedc run ./count -- -v a.txt`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// More than any system reads of the first line.
const LONGEST_LINE: u64 = 1024;

/// The arguments of this process, with its own name first, as the parser should see them.
pub(crate) fn command_line() -> Vec<OsString> {
    let arguments: Vec<_> = std::env::args_os().collect();
    rewritten(&arguments).unwrap_or(arguments)
}

fn rewritten(arguments: &[OsString]) -> Option<Vec<OsString>> {
    // Linux passes all the words after the command as one argument, and `env -S` passes each by itself.
    let mut words: Vec<&str> = Vec::new();
    for (index, argument) in arguments.iter().enumerate().skip(1) {
        if first_line(Path::new(argument)).is_some_and(|line| ends_in_command(&line, &words)) {
            let (flags, mut rest) = (words.get(1..).unwrap_or_default(), &arguments[index + 1..]);
            // `oedc run FILE -- ARGS` means the same for a script as for any file.
            if words.last() != Some(&"--") && rest.first().is_some_and(|first| first == "--") {
                rest = &rest[1..];
            }
            let own = ["run"].iter().chain(flags).filter(|&&word| word != "--").map(OsString::from);
            let command =
                [arguments[0].clone()].into_iter().chain(own).chain([argument.clone(), "--".into()]);
            return Some(command.chain(rest.iter().cloned()).collect());
        }
        words.extend(argument.to_str()?.split_whitespace());
        if words.first() != Some(&"run") {
            break;
        }
    }
    None
}

fn ends_in_command(line: &str, words: &[&str]) -> bool {
    let line: Vec<_> = line.split_whitespace().collect();
    line.strip_suffix(words).and_then(<[_]>::last).is_some_and(|command| command.ends_with("oedc"))
}

/// What follows the `#!` of an executable file.
fn first_line(path: &Path) -> Option<String> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let mut line = String::new();
    BufReader::new(File::open(path).ok().filter(|_| is_executable(&metadata))?.take(LONGEST_LINE))
        .read_line(&mut line)
        .ok()?;
    line.strip_prefix("#!").map(String::from)
}

#[cfg(unix)]
fn is_executable(metadata: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &fs::Metadata) -> bool {
    false
}
