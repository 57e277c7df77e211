#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oedc_fuzz::assembler(bytes));
