//! Any bytes give an error or a model, and any model can be searched.

#![no_main]

use std::time::Duration;

use isat3::{Interrupt, Model, Settings, Solver, Syntax};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(model) = Model::read("fuzz.hys", bytes, Syntax::Extended) {
        let mut settings = Settings::default();
        settings.set_time_limit(Some(Duration::from_millis(20)));
        settings.set_depths(0, Some(3));
        Solver::new(model, settings).solve(&Interrupt::default(), |_| {});
    }
});
