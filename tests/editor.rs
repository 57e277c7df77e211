//! `oedc fmt` on real files, and `oedc lsp` on real streams.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use oedc_syntax::Encoding;

/// The exit code, standard output and standard error.
fn oedc(folder: &Path, arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oedc"));
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    use Encoding::*;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.oed");
    for encoding in [Utf8, Utf8WithBom, Utf16Le, Utf16Be, Windows1253, Iso8859_7] {
        fs::write(&path, encoding.encode("// Άλφα\r\nint  a;int b;\x1A")).unwrap();
        let expected = (1, "p.oed:2: not formatted\n".into(), String::new());
        assert_eq!(oedc(folder.path(), &["fmt", "--check", "p.oed"], ""), expected);
        assert_eq!(oedc(folder.path(), &["fmt", "p.oed"], "").0, 0);
        assert_eq!(fs::read(&path).unwrap(), encoding.encode("// Άλφα\r\nint a;\r\nint b;\r\n\x1A"));
        assert_eq!(oedc(folder.path(), &["fmt", "--check", "p.oed"], "").0, 0);
    }
    assert_eq!(oedc(folder.path(), &["fmt", "-"], "int  a;").1, "int a;\n");
}

#[test]
fn a_faulty_file_is_left_alone_and_the_next_is_formatted() {
    let folder = tempfile::tempdir().unwrap();
    let files: [(&str, &[u8], &[u8]); 3] = [
        ("syntax.oed", b"int  a = ;", b"int  a = ;"),
        ("bytes.oed", b"int  a; // \xE1\xFF", b"int  a; // \xE1\xFF"),
        ("good.oed", b"int  a;", b"int a;\n"),
    ];
    files.iter().for_each(|(name, bytes, _)| fs::write(folder.path().join(name), bytes).unwrap());
    let (status, _, errors) =
        oedc(folder.path(), &["fmt", "absent.oed", "syntax.oed", "bytes.oed", "good.oed"], "");
    assert_eq!(status, 1);
    for expected in ["cannot read `absent.oed`", "syntax.oed:1:10", "cannot format `bytes.oed`"] {
        assert!(errors.contains(expected), "{errors}");
    }
    files
        .iter()
        .for_each(|(name, _, expected)| assert_eq!(fs::read(folder.path().join(name)).unwrap(), *expected));
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.oed"), folder.path().join("link.oed"));
    fs::write(&real, "int  a;").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    assert_eq!(oedc(folder.path(), &["fmt", "link.oed"], "").0, 0);
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), "int a;\n");
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_examples_are_formatted() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| name.ends_with(".oed") || name.ends_with(".eds")).collect();
    let arguments: Vec<_> = ["fmt", "--check"].into_iter().chain(names.iter().map(String::as_str)).collect();
    assert_eq!(oedc(&folder, &arguments, ""), (0, String::new(), String::new()));
}

#[test]
fn the_server_speaks_on_the_standard_streams() {
    let messages = [
        r#""id":1,"method":"initialize","params":{"capabilities":{}}"#,
        r#""method":"initialized","params":{}"#,
        r#""id":2,"method":"shutdown""#,
        r#""method":"exit""#,
    ];
    let framed = messages.map(|fields| format!(r#"{{"jsonrpc":"2.0",{fields}}}"#));
    let framed = framed.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    let (status, answers, _) = oedc(Path::new("."), &["lsp"], &framed.concat());
    assert_eq!((status, answers.matches("Content-Length").count()), (0, 2));
    let (status, _, errors) = oedc(Path::new("."), &["lsp"], "hello\r\n");
    assert!(
        status == 1 && errors.starts_with("error: cannot talk to the editor: malformed header"),
        "{errors}"
    );
}
