//! The assembly text, the layout figures and the limits of the segment.

use oedc_x86asm::{LibraryMode, build, emit, layout};

use crate::compile;

const SHAPES: &str = "
interface Sized { int area(); }
class Square implements Sized {
    int side;
    constructor square(int s) { side = s; }
    int area() { return side * side; }
    void grow(char mark, byref double by) { for (; side < 9; side++) by = by * 2.5 + 1.0; }
}
class Main {
    static void main() {
        Sized s = square(3);
        System.writeInteger(s.area());
    }
}";

/// The program's own procedures and descriptors, which come before the library.
fn own_part(text: &str) -> &str {
    text[..text.find("__start\tproc").unwrap()].rsplit_once("\n\n").unwrap().0
}

#[test]
fn unoptimised_text_has_the_form_of_the_thesis() {
    let text = emit(&compile(SHAPES, false), LibraryMode::Included).unwrap();
    insta::assert_snapshot!(own_part(&text));
}

#[test]
fn the_layout_shows_frames_objects_and_tables() {
    insta::assert_snapshot!(layout(&compile(SHAPES, false)));
}

#[test]
fn only_the_routines_in_use_are_included_or_declared() {
    let program = compile(SHAPES, true);
    let included = emit(&program, LibraryMode::Included).unwrap();
    assert!(
        included.contains("__put_integer\tproc")
            && !included.contains("_readInteger")
            && !included.contains("extrn")
    );
    let external = emit(&compile(SHAPES, false), LibraryMode::Extern).unwrap();
    let declared: Vec<_> = external.lines().filter_map(|line| line.strip_prefix("\textrn\t")).collect();
    assert_eq!(declared, ["__new : proc", "_writeInteger : proc"]);
}

#[test]
fn a_program_that_is_too_large_is_told_by_how_much() {
    let built = |length: u32| {
        let source = format!(
            "int big[30000]; char rest[{length}]; void main() {{ System.readString(9, rest); big[System.readInteger()] = 1; System.writeInteger(big[0]); }}"
        );
        build(&compile(&source, false)).map_err(|error| error.to_string())
    };
    let message = built(9000).unwrap_err();
    assert!(
        message.contains("\n    60000 bytes  the variable big\n     9000 bytes  the variable rest\n"),
        "{message}"
    );
    let excess: u32 = message.split("by ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(built(9000 - excess).is_ok() && built(9001 - excess).is_err());

    for (source, part) in [
        ("void main() { double a[7000]; a[0] = 1.0; }", "the activation record of main"),
        (
            "class C { double a[7000]; constructor c() {} } void main() { c(); }",
            "70002 bytes  an object of class C",
        ),
    ] {
        let message = build(&compile(source, false)).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}
