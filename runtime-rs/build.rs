//! Compiles this crate a second time, standing alone, for `oedc` to embed: as an object for the
//! system's linker and, where the built-in linker works, as a template executable.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Where the template expects a program: above its own segments, and within reach of a 32-bit call.
const PROGRAM_ADDRESS: u64 = 0x100_0000;

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(standalone)");
    let folder = PathBuf::from(variable("OUT_DIR"));
    let (object, template) = (folder.join("runtime.o"), folder.join("template"));
    compile();

    let has_linker =
        variable("CARGO_CFG_TARGET_OS") == "linux" && variable("CARGO_CFG_TARGET_ARCH") == "x86_64";
    // A static executable starts sooner and runs anywhere, but not every system has a static libc.
    if !(has_linker && (link(&object, &template, &["-static"]) || link(&object, &template, &[]))) {
        if has_linker {
            println!("cargo::warning=the runtime does not link, so oedc will have no built-in linker");
        }
        fs::write(&template, []).expect("the build folder is writable");
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

fn compile() {
    let status = Command::new(variable("RUSTC"))
        .args(["src/lib.rs", "--crate-name=runtime", "--edition=2024", "--cfg=standalone"])
        // Only when it also makes the archive does `rustc` merge `core` into the object.
        .args(["--crate-type=staticlib", "--emit=link,obj", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1", "-Cdebuginfo=0"])
        .args(["--target", &variable("TARGET"), "--out-dir", &variable("OUT_DIR")])
        .status();
    assert!(status.is_ok_and(|status| status.success()), "the runtime does not compile by itself");
}

fn link(object: &Path, template: &Path, options: &[&str]) -> bool {
    Command::new(env::var("RUSTC_LINKER").unwrap_or("cc".into()))
        .args(options)
        .arg(object)
        // The build id and the unwinding index bring program headers that the built-in linker reuses.
        .args(["-lm", "-no-pie", "-s", "-Wl,--gc-sections,--build-id,--eh-frame-hdr,-z,noexecstack"])
        .arg(format!("-Wl,--undefined=oed_directory,--defsym=oed_program={PROGRAM_ADDRESS:#x}"))
        .arg("-o")
        .arg(template)
        .output()
        .is_ok_and(|output| output.status.success())
}
