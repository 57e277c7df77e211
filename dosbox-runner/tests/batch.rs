//! The launcher and the batch runner, on programs written in assembly.

use std::time::Duration;

use oedc_dosbox::{DosBox, Job, Outcome};

/// Copies its input to its output seven bytes at a time, then says `!` on handle 2 and exits with 9.
const COPY: &str = "
again: mov dx, offset buffer
    mov cx, 7
    xor bx, bx
    mov ah, 3Fh
    int 21h
    mov cx, ax
    jcxz done
    inc bx
    mov ah, 40h
    int 21h
    jmp short again
done: mov dx, offset mark
    inc cx
    mov bx, 2
    mov ah, 40h
    int 21h
    mov ax, 4C09h
    int 21h
mark db '!'
buffer db 7 dup (?)";

#[test]
fn each_program_gets_its_own_streams_and_a_hang_loses_no_other() {
    let dosbox = match DosBox::find() {
        Ok(dosbox) => dosbox,
        Err(error) => {
            assert!(std::env::var_os("OEDC_REQUIRE_TOOLS").is_none(), "{error}");
            return eprintln!("skipped: {error}");
        }
    };
    let assemble = |text| oedc_x86asm::assemble(text).unwrap().bytes;
    let (copy, hang) = (assemble(COPY), assemble("again: jmp short again"));
    let every_byte: Vec<u8> = (0..=255).cycle().take(9000).collect();
    let jobs = [
        Job { com: &copy, input: &every_byte },
        Job { com: &copy, input: b"" },
        Job { com: &hang, input: b"unread" },
        Job { com: &copy, input: b"a\r\nb" },
    ];
    let copied = |bytes: &[u8]| Outcome { stdout: bytes.into(), stderr: b"!".into(), status: Some(9) };
    let outcomes = dosbox.run_batch(&jobs, Duration::from_secs(3)).unwrap();
    assert_eq!(outcomes, [copied(&every_byte), copied(b""), Outcome::default(), copied(b"a\nb")]);
}
