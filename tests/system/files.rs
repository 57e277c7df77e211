//! The files that `oedc` writes: through links, over others' files, and when interrupted.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown, symlink};

use crate::common::{Folder, Outcome};
use crate::{HELLO, shell};

const QUADS: &str = "\"$OEDC\" build p.oed --emit quads";

#[test]
fn a_streams_name_writes_to_the_stream() {
    let folder = Folder::with("p.oed", HELLO);
    symlink("/proc/self/fd/1", folder.path("link")).unwrap();
    let expected = format!("before\n{}after\n", shell(&folder, QUADS).stdout);
    for name in ["link", "/dev/fd/1", "/dev/fd/7 7>&1 >/dev/null"] {
        shell(&folder, &format!("{{ echo before; {QUADS} -o {name}; echo after; }} >log"));
        assert_eq!(folder.read("log"), expected, "{name}");
    }
    shell(&folder, &format!("{QUADS} -o link >/dev/full")).assert_fails(1, "cannot write `link`");
    shell(&folder, &format!("{QUADS} -o link >>p.oed")).assert_fails(1, "it is a source file");
}

#[test]
fn links_stay_links_whether_or_not_they_dangle() {
    let folder = Folder::with("p.oed", HELLO);
    fs::create_dir(folder.path("sub")).unwrap();
    for (link, target) in
        [("first", "sub/second"), ("sub/second", "real"), ("loop", "loop"), ("lost", "no/where")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    for _ in ["dangling", "not"] {
        assert_eq!(folder.oedc(&["build", "p.oed", "-o", "first"]), Outcome::success(""));
        assert_eq!(folder.run("sub/real"), Outcome::success("hello"));
    }
    folder.oedc(&["build", "p.oed", "-o", "loop"]).assert_fails(1, "its links form a loop");
    folder.oedc(&["build", "p.oed", "-o", "lost"]).assert_fails(1, "cannot write `lost`");
    assert!(["first", "sub/second", "loop", "lost"].iter().all(|link| folder.path(link).is_symlink()));
}

#[test]
fn formatting_keeps_the_owner_and_the_hard_links() {
    let folder = Folder::with("p.oed", "int      a;");
    folder.write("linked.oed", "int      a;");
    fs::hard_link(folder.path("linked.oed"), folder.path("twin")).unwrap();
    // Only root can give a file away. For anyone else, the owner to keep is themselves.
    let _ = chown(folder.path("p.oed"), Some(65534), Some(65533));
    let owner = || folder.path("p.oed").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    assert_eq!(folder.oedc(&["fmt", "p.oed", "linked.oed"]), Outcome::success(""));
    assert_eq!(
        (owner(), folder.read("p.oed"), folder.read("twin")),
        (before, "int a;\n".into(), "int a;\n".into())
    );
    assert_eq!(folder.names(), ["linked.oed", "p.oed", "twin"]);
}

/// The limit on a file's size raises a signal in the very middle of the writing.
#[test]
fn a_signal_during_a_write_leaves_no_temporary_file() {
    let source = format!("{HELLO}{}", "//\n".repeat(500));
    let folder = Folder::with("p.oed", format!("  {source}"));
    folder.write("p", "old");
    for arguments in ["build p.oed", "p.oed", "fmt p.oed"] {
        let outcome = shell(&folder, &format!("ulimit -c 0; ulimit -f 1; \"$OEDC\" {arguments}; kill -l $?"));
        assert_eq!((&*outcome.stdout, folder.names()), ("XFSZ\n", vec!["p".into(), "p.oed".into()]));
    }
    assert_eq!((folder.read("p"), folder.read("p.oed")), ("old".into(), format!("  {source}")));
}

#[test]
fn an_interrupt_while_linking_leaves_nothing_unless_it_is_ignored() {
    let folder = Folder::with("p.oed", HELLO);
    let build = "mkdir -p tmp; TMPDIR=tmp CC='sh linker' \"$OEDC\" build p.oed --linker cc";
    for signal in ["HUP", "TERM"] {
        folder.write("linker", format!("touch \"$TMPDIR/own\"; kill -{signal} $PPID; exec sleep 600"));
        assert_eq!(shell(&folder, &format!("{build}; kill -l $?; ls -A tmp")).stdout, format!("{signal}\n"));
    }
    folder.write("linker", "kill -TERM $PPID; exec cc \"$@\"");
    assert_eq!(shell(&folder, &format!("trap '' TERM; {build} && ./p")), Outcome::success("hello"));
}
