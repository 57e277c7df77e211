//! Compiles this crate a second time, standing alone, for `oedc` to embed: as an object for the
//! system's linker and, where the built-in linker works, as a template executable.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Where the template expects a program: above its own segments, and within reach of a 32-bit call.
const PROGRAM_ADDRESS: u64 = 0x100_0000;

/// What the names of each template, and of the directory that keeps its routines from being dropped, start with.
const STATIC_TEMPLATES: [&str; 4] = ["basic_", "values_", "files_", "static_"];

/// This one loads shared libraries, which a static executable cannot.
const DYNAMIC_TEMPLATE: &str = "";

/// See `static_glibc` in `src/native/os/valgrind.rs`.
const STATIC_OPTIONS: [&str; 2] =
    ["-static", "-Wl,--wrap=__sbrk,--wrap=_dl_early_allocate,--wrap=_dl_non_dynamic_init"];

/// To name `pthread_create` at all brings 70 KB of a static C library, even if its caller is then dropped. So the templates
/// that start no thread give the name another meaning.
fn static_options(prefix: &str) -> Vec<&'static str> {
    let has_threads = STATIC_TEMPLATES.last() == Some(&prefix);
    STATIC_OPTIONS.into_iter().chain((!has_threads).then_some("-Wl,--defsym=pthread_create=0")).collect()
}

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(standalone, static_template)");
    if env::var_os("CARGO_FEATURE_NATIVE").is_none() {
        return;
    }
    let object = compile("runtime", &[]);

    let has_linker =
        variable("CARGO_CFG_TARGET_OS") == "linux" && variable("CARGO_CFG_TARGET_ARCH") == "x86_64";
    let static_object = has_linker.then(|| compile("static_runtime", &["--cfg=static_template"]));
    for prefix in STATIC_TEMPLATES.into_iter().chain([DYNAMIC_TEMPLATE]) {
        // A static executable starts sooner and runs anywhere, but not every system has a static libc.
        let link_static =
            |object| prefix != DYNAMIC_TEMPLATE && link(object, prefix, &static_options(prefix));
        if !static_object.as_deref().is_some_and(|it| link_static(it) || link(&object, prefix, &[])) {
            if has_linker {
                println!("cargo::warning=the runtime does not link, so oedc will have no built-in linker");
            }
            fs::write(output(&format!("{prefix}template")), []).expect("the build folder is writable");
        }
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

fn output(name: &str) -> PathBuf {
    Path::new(&variable("OUT_DIR")).join(name)
}

/// Gives the path of the object.
fn compile(name: &str, options: &[&str]) -> PathBuf {
    let status = Command::new(variable("RUSTC"))
        .args(["src/lib.rs", "--crate-name", name, "--edition=2024", "--cfg=standalone"])
        .args(options)
        // Only when it also makes the archive does `rustc` merge `core` into the object.
        .args(["--crate-type=staticlib", "--emit=link,obj", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1", "-Cdebuginfo=0"])
        .args(["--target", &variable("TARGET"), "--out-dir", &variable("OUT_DIR")])
        .status();
    assert!(status.is_ok_and(|status| status.success()), "the runtime does not compile by itself");
    output(name).with_extension("o")
}

fn link(object: &Path, prefix: &str, options: &[&str]) -> bool {
    Command::new(env::var("RUSTC_LINKER").unwrap_or("cc".into()))
        .args(options)
        .arg(object)
        // The built-in linker rewrites the build ID and the unwinding index, so both must be there.
        .args([
            "-lm",
            "-ldl",
            "-lpthread",
            "-no-pie",
            "-s",
            "-Wl,--gc-sections,--build-id=sha1,--eh-frame-hdr,-z,noexecstack",
        ])
        .arg(format!("-Wl,--undefined=oed_{prefix}directory,--defsym=oed_program={PROGRAM_ADDRESS:#x}"))
        .arg("-o")
        .arg(output(&format!("{prefix}template")))
        .output()
        .is_ok_and(|output| output.status.success())
}
