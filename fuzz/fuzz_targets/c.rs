//! Any bytes can be analysed as preprocessed C.

#![no_main]

use std::time::Duration;

use isat3::dead_code::Analysis;
use isat3::{Interrupt, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("isat3-fuzz-{}.i", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let mut settings = Settings::default();
    settings.set_time_limit(Some(Duration::from_millis(30)));
    if let Ok(analysis) = Analysis::of_file(&path, &[], &[], &settings, &Interrupt::default()) {
        analysis.blocks();
    }
    std::fs::remove_file(path).unwrap();
});
