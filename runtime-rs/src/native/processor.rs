//! Asks an x86-64 processor which instructions it has. The bits are those of Intel's manual, under `CPUID`.

use core::arch::x86_64::{__cpuid_count, _xgetbv};

/// SSE3, SSSE3, FMA, CMPXCHG16B, SSE4.1, SSE4.2, POPCNT, OSXSAVE and AVX.
const BASIC: u32 = 1 | 1 << 9 | 1 << 12 | 1 << 13 | 1 << 19 | 1 << 20 | 1 << 23 | 1 << 27 | 1 << 28;
/// BMI1, AVX2 and BMI2.
const STRUCTURED: u32 = 1 << 3 | 1 << 5 | 1 << 8;
const LZCNT: u32 = 1 << 5;
/// The system saves both halves of the vector registers when it changes tasks.
const VECTOR_STATE: u64 = 0b110;

/// Whether it can run code for x86-64-v3.
pub(super) fn is_newer() -> bool {
    __cpuid_count(0, 0).eax >= 7
        && __cpuid_count(1, 0).ecx & BASIC == BASIC
        && __cpuid_count(7, 0).ebx & STRUCTURED == STRUCTURED
        && __cpuid_count(0x8000_0001, 0).ecx & LZCNT != 0
        // SAFETY: OSXSAVE says that the instruction exists, and that a program may use it.
        && unsafe { _xgetbv(0) } & VECTOR_STATE == VECTOR_STATE
}
