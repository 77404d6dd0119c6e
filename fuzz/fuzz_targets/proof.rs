//! No bytes prove a satisfiable model, unless they have trusted steps.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use isat3::{Interrupt, Model, Settings, Syntax};

const MODELS: [&str; 2] = [
    "DECL real [-4, 4] x, y; int [-9, 9] n; boole b; EXPR sin(x) * y < x / y or b; n = 3; abs(x) + exp(y) <= n; !b;",
    "DECL real [0, 99] x; boole b; INIT x = 1 and b; TRANS x' = 2 * x and (b' xor b); TARGET x > 5;",
];

static SUBJECTS: LazyLock<[Model; 2]> =
    LazyLock::new(|| MODELS.map(|text| Model::read("fuzz.hys", text.as_bytes(), Syntax::Extended).unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut settings = Settings::default();
    settings.set_time_limit(Some(Duration::from_millis(500)));
    settings.set_depths(0, Some(3));
    for model in &*SUBJECTS {
        let text = [isat3::proof::heading_for_testing(model).as_bytes(), bytes].concat();
        let report = isat3::proof::check(model, "fuzz.proof", &text[..], &settings, &Interrupt::default());
        assert!(report.is_err() || report.is_ok_and(|report| !report.trusted.is_empty()));
    }
});
