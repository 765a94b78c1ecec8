//! Fuzzes the reader of AMPL's files.
#![no_main]

use boxwood_fuzz_readers::judge;
use boxwood_syntax::{Source, nl};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    judge(input, nl::read(Source::new(input), &nl::Names::new()).map(|model| model.problem));
});
