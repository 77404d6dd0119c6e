//! SMT-LIB: every operator against its definition, the commands, the cost of levels, Horn clauses, and the exports.

mod arithmetic;
mod bit_vectors;
mod certificates;
mod fixed_point;
mod floats;
mod horn;
mod host;
mod levels;
mod machine_sizes;
mod protocol;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;
mod table;

use isat3::smtlib::{self, OnError};
use isat3::{Engine, Model, Settings, Solver, Syntax, Verdict};

fn answers(script: &str, on_error: OnError, engine: Engine) -> String {
    let (mut settings, mut output) = (Settings::default(), Vec::new());
    settings.set_engine(engine);
    smtlib::run(script.as_bytes(), &mut output, on_error, &settings, &Default::default()).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn exported_cases_keep_their_answers() {
    let mut compared = 0;
    for cases in [include_str!("../cases/language.toml"), include_str!("../cases/machine.toml")] {
        // Without a conversion of floats to integers, SMT-LIB makes that one case hard.
        for (name, case) in
            toml::from_str::<toml::Table>(cases).unwrap().into_iter().filter(|case| case.0 != "int-to-double-is-exact")
        {
            let Some(Ok(model)) =
                case.get("input").map(|input| Model::read(&name, input.as_str().unwrap().as_bytes(), Syntax::Extended))
            else {
                continue;
            };
            let mut settings = Settings::default();
            settings.set_depths(2, Some(2));
            let verdict = Solver::new(model.clone(), settings).solve(&Default::default(), |_| {}).verdict();
            let is_refuted = matches!(verdict, Verdict::Unsatisfiable | Verdict::Safe | Verdict::Unknown);
            let answer = answers(&smtlib::export(&model, 2), OnError::Stop, Engine::All);
            assert!(
                verdict == Verdict::Candidate
                    || ["unknown\n", if is_refuted { "unsat\n" } else { "sat\n" }].contains(&&*answer),
                "{name}: {verdict} and {answer}"
            );
            compared += usize::from(answer != "unknown\n");
        }
    }
    assert!(compared > 80, "{compared}");
}
