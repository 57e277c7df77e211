//! The built-in linker, for x86-64 Linux.
//!
//! The runtime was linked into an executable, the *template*, when `oedc` itself was built. All that
//! is left is to append the program as two more segments, one executable and one writable.

use std::borrow::Cow;

use cranelift_codegen::binemit::Reloc;
use object::elf::{self, FileHeader64, ProgramHeader64};
use object::read::elf::FileHeader;
use object::{LittleEndian as LE, U32, U64, pod};
use oedc_quads::Program;
use oedc_runtime::TEMPLATE;
use oedc_runtime::abi::{DIRECTORY_SECTION, Routine};
use rustc_hash::FxHashMap;

use crate::compile::{Purpose, Unit};
use crate::image::{ALIGNMENT, Image, Piece, Symbol};
use crate::platform::Platform;

const PAGE_SIZE: u64 = 4096;

/// Whether [`executable`] works on this host.
pub fn has_builtin_linker() -> bool {
    !TEMPLATE.is_empty()
}

/// The program and the runtime, as the consecutive parts of an executable for this host. Joining them
/// would take longer than compiling a small program.
pub fn executable(program: &Program) -> Result<Vec<Cow<'static, [u8]>>, String> {
    let template =
        Template::read().ok_or("the built-in linker does not serve this host; use `--linker cc`")?;
    link(&template, &Unit::new(program, &Platform::host(), Purpose::Running)?.compile()?)
}

struct Template {
    headers: &'static [ProgramHeader64<LE>],
    headers_offset: usize,
    /// Where it expects the descriptor, and then where each routine is.
    directory: &'static [U64<LE>],
}

impl Template {
    fn read() -> Option<Template> {
        let file = FileHeader64::<LE>::parse(TEMPLATE).ok()?;
        let (_, section) =
            file.sections(LE, TEMPLATE).ok()?.section_by_name(LE, DIRECTORY_SECTION.as_bytes())?;
        let directory = TEMPLATE.get(section.sh_offset.get(LE) as usize..)?;
        Some(Template {
            headers: file.program_headers(LE, TEMPLATE).ok()?,
            headers_offset: file.e_phoff.get(LE) as usize,
            directory: pod::slice_from_bytes(directory, 1 + Routine::ALL.len()).ok()?.0,
        })
    }

    /// Its program headers with `segments` after its own, in the room of some that no loader needs.
    fn headers_with(&self, segments: [ProgramHeader64<LE>; 2]) -> Option<Vec<ProgramHeader64<LE>>> {
        let mut headers = self.headers.to_vec();
        for _ in &segments {
            let is_spare = |kind| matches!(kind, elf::PT_NOTE | elf::PT_GNU_EH_FRAME);
            headers.remove(headers.iter().position(|header| is_spare(header.p_type.get(LE)))?);
        }
        let end = 1 + headers.iter().rposition(|header| header.p_type.get(LE) == elf::PT_LOAD)?;
        headers.splice(end..end, segments);
        Some(headers)
    }
}

fn link(template: &Template, image: &Image) -> Result<Vec<Cow<'static, [u8]>>, String> {
    let (base, routines) = (template.directory[0].get(LE), &template.directory[1..]);
    let routines = Routine::ALL.iter().zip(routines);
    let mut addresses: FxHashMap<_, _> = routines.map(|(&r, at)| (Symbol::Routine(r), at.get(LE))).collect();
    let mut end = base;
    for piece in image.pieces() {
        // The strings come last, and start the writable segment.
        let start = end.next_multiple_of(if piece.symbol == Symbol::Strings { PAGE_SIZE } else { ALIGNMENT });
        addresses.insert(piece.symbol, start);
        end = start + piece.bytes.len() as u64;
    }
    let (writable, zeroed) = (addresses[&Symbol::Strings], end.next_multiple_of(ALIGNMENT));
    addresses.insert(Symbol::Zeroed, zeroed);

    let offset = |address: u64| (TEMPLATE.len() as u64).next_multiple_of(PAGE_SIZE) + (address - base);
    let mut appendix = vec![0; offset(end) as usize - TEMPLATE.len()];
    for piece in image.pieces() {
        let start = offset(addresses[&piece.symbol]) as usize - TEMPLATE.len();
        let bytes = &mut appendix[start..][..piece.bytes.len()];
        relocate(piece, bytes, &addresses).ok_or("the program is larger than 2 GiB")?;
    }

    let segment = |flags, start: u64, stored_end: u64, end: u64| ProgramHeader64 {
        p_type: U32::new(LE, elf::PT_LOAD),
        p_flags: U32::new(LE, elf::PF_R | flags),
        p_offset: U64::new(LE, offset(start)),
        p_vaddr: U64::new(LE, start),
        p_paddr: U64::new(LE, start),
        p_filesz: U64::new(LE, stored_end - start),
        p_memsz: U64::new(LE, end - start),
        p_align: U64::new(LE, PAGE_SIZE),
    };
    let segments = [
        segment(elf::PF_X, base, writable, writable),
        segment(elf::PF_W, writable, end, zeroed + image.zeroed),
    ];
    let headers =
        template.headers_with(segments).ok_or("the runtime has no spare headers; use `--linker cc`")?;
    let start = [&TEMPLATE[..template.headers_offset], pod::bytes_of_slice(&headers)].concat();
    let rest = &TEMPLATE[start.len()..];
    Ok(vec![start.into(), rest.into(), appendix.into()])
}

/// Copies a piece into `bytes` and fills in its addresses. Fails if one is out of reach.
fn relocate(piece: &Piece, bytes: &mut [u8], addresses: &FxHashMap<Symbol, u64>) -> Option<()> {
    bytes.copy_from_slice(&piece.bytes);
    let start = addresses[&piece.symbol] as i64;
    for relocation in &piece.relocations {
        let target = addresses[&relocation.target] as i64 + relocation.addend;
        let field = &mut bytes[relocation.offset as usize..];
        match relocation.kind {
            Reloc::Abs8 => field[..8].copy_from_slice(&target.to_le_bytes()),
            Reloc::X86PCRel4 | Reloc::X86CallPCRel4 => {
                let distance = i32::try_from(target - start - i64::from(relocation.offset)).ok()?;
                field[..4].copy_from_slice(&distance.to_le_bytes());
            }
            kind => unreachable!("x86-64 code without a global offset table has no {kind}"),
        }
    }
    Some(())
}
