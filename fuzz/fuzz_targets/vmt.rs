//! Any bytes can be read as a VMT-LIB system.

#![no_main]

use std::time::Duration;

use isat3::{Interrupt, Model, Settings, Solver};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(model) = Model::read_vmt("model", bytes, None) {
        let mut settings = Settings::default();
        settings.set_time_limit(Some(Duration::from_millis(20)));
        Solver::new(model, settings).solve(&Interrupt::default(), |_| {});
    }
});
