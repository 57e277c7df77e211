//! `oedc run --target dos`, as a process among others.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::dosbox;

/// Runs the program with `folder/tmp` as the place for temporary files.
fn command(folder: &Path, source: &str) -> Command {
    fs::write(folder.join("p.oed"), source).unwrap();
    fs::create_dir_all(folder.join("tmp")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_oedc"));
    command.args(["run", "--target", "dos", "p.oed"]).current_dir(folder).env("TMPDIR", folder.join("tmp"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn expect_output(child: &mut Child, expected: &str) {
    let mut found = vec![0; expected.len()];
    child.stdout.as_mut().unwrap().read_exact(&mut found).unwrap();
    assert_eq!(String::from_utf8_lossy(&found), expected);
}

#[test]
fn a_prompt_comes_before_its_answer_and_idle_input_holds_nothing_up() {
    let Some(_) = dosbox() else { return };
    let folder = tempfile::tempdir().unwrap();
    let source = r#"void main() { System.writeString("code? "); System.exit(System.readInteger()); }"#;
    let mut child = command(folder.path(), source).spawn().unwrap();
    expect_output(&mut child, "code? ");
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"42\n").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(42));
    assert_eq!(folder.path().join("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn a_signal_leaves_nothing_behind() {
    let Some(_) = dosbox() else { return };
    for (signal, rest) in [(2, "for (;;) ;"), (15, "System.readChar();"), (9, "for (;;) ;")] {
        let folder = tempfile::tempdir().unwrap();
        let source = format!(r#"void main() {{ System.writeString("running\n"); {rest} }}"#);
        let mut child = command(folder.path(), &source).spawn().unwrap();
        let _open_input = child.stdin.take();
        expect_output(&mut child, "running\n");
        assert!(
            Command::new("sh")
                .arg("-c")
                .arg(format!("kill -{signal} {}", child.id()))
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        // The folder goes after DOSBox. When oedc is killed outright, its watchdog takes a moment.
        let is_clean = || folder.path().join("tmp").read_dir().unwrap().count() == 0;
        let mut patience = 0..if signal == 9 { 600 } else { 0 };
        while !is_clean() && patience.next().is_some() {
            std::thread::sleep(Duration::from_millis(50));
        }
        assert!(is_clean(), "signal {signal}");
    }
}

#[test]
fn without_dosbox_the_error_says_how_to_get_it() {
    let folder = tempfile::tempdir().unwrap();
    let output = command(folder.path(), "void main() {}").env("OEDC_DOSBOX", "./absent").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install dosbox"));
}
