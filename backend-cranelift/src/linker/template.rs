//! Reads the template: the runtime, linked into an ELF executable when `oedc` itself was built.

use object::elf::{FileHeader64, ProgramHeader64, SectionHeader64};
use object::read::elf::{FileHeader, SectionHeader};
use object::{LittleEndian as LE, U64, pod};
use oedc_runtime::TEMPLATE;
use oedc_runtime::abi::{DIRECTORY_SECTION, Routine};

pub(super) struct Template {
    pub header: &'static FileHeader64<LE>,
    pub segments: &'static [ProgramHeader64<LE>],
    pub sections: &'static [SectionHeader64<LE>],
    pub section_names: Section,
    pub build_id: Section,
    pub frames: Section,
    pub frame_index: Section,
    /// Where it expects the program's descriptor.
    pub program_address: u64,
    /// The address of each of [`Routine::ALL`].
    pub routines: &'static [U64<LE>],
}

pub(super) struct Section {
    pub number: usize,
    pub address: u64,
    pub offset: usize,
    pub bytes: &'static [u8],
}

impl Template {
    /// `None` on a host that has no template.
    pub(super) fn read() -> Option<Template> {
        let header = FileHeader64::<LE>::parse(TEMPLATE).ok()?;
        let table = header.sections(LE, TEMPLATE).ok()?;
        let section = |name: &str| {
            let (index, found) = table.section_by_name(LE, name.as_bytes())?;
            let (address, offset) = (found.sh_addr(LE), found.sh_offset(LE) as usize);
            Some(Section { number: index.0, address, offset, bytes: found.data(LE, TEMPLATE).ok()? })
        };
        let directory: &[U64<LE>] =
            pod::slice_from_bytes(section(DIRECTORY_SECTION)?.bytes, 1 + Routine::ALL.len()).ok()?.0;
        Some(Template {
            header,
            segments: header.program_headers(LE, TEMPLATE).ok()?,
            sections: header.section_headers(LE, TEMPLATE).ok()?,
            section_names: section(".shstrtab")?,
            build_id: section(".note.gnu.build-id")?,
            frames: section(".eh_frame")?,
            frame_index: section(".eh_frame_hdr")?,
            program_address: directory[0].get(LE),
            routines: &directory[1..],
        })
    }
}
