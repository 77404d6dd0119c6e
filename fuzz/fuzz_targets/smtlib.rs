//! Any bytes can be run as a script.

#![no_main]

use std::time::Duration;

use isat3::smtlib::{OnError, run};
use isat3::{Interrupt, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut settings = Settings::default();
    settings.set_time_limit(Some(Duration::from_millis(20)));
    _ = run(bytes, std::io::sink(), OnError::Continue, &settings, &Interrupt::default());
});
