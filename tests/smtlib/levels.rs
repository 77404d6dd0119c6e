//! A query has the same answer, and about the same cost, under a push, with labels, and after popped levels.

use std::time::Duration;

use isat3::Settings;
use isat3::smtlib::{self, OnError};

/// A disguised query may take this many times the plain one's work, and the slack besides: about 50 ms.
const FACTOR: u64 = 4;
const SLACK: u64 = 5_000_000;
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);
/// Levels with unspecified results, conditions and lemmas, all of which must go with them.
const POPPED: &str = "(declare-const kept!r Real) (declare-const kept!n Int)
    (push) (declare-const s Real) (assert (<= 0 (/ (- 2) s) (* kept!r s))) (check-sat) (pop)
    (push) (assert (= kept!n 0)) (assert (distinct (div 1 kept!n) (div 1 0))) (check-sat) (pop)
    (push) (declare-const x Float16) (assert (= (** 2 kept!n) (bv2nat (fp.to_ieee_bv x)) 64)) (check-sat) (pop)";

/// The commands of a script without comments, strings or quoted symbols.
fn commands(script: &str) -> Vec<&str> {
    let mut depth = 0;
    let ends_command = |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ')' && depth == 0
    };
    script.split_inclusive(ends_command).map(str::trim).filter(|command| !command.is_empty()).collect()
}

/// The answers to the script's checks, and their work.
fn measure(before: &str, script: &str) -> (Vec<String>, u64) {
    let (mut settings, mut output) = (Settings::default(), Vec::new());
    settings.set_time_limit(Some(PATIENCE));
    let text = format!("{before} (get-info :all-statistics) {script} (get-info :all-statistics)");
    let errors = smtlib::run(text.as_bytes(), &mut output, OnError::Stop, &settings, &Default::default()).unwrap();
    let output = String::from_utf8(output).unwrap();
    assert_eq!(errors, 0, "{text}\n{output}");
    let parts: Vec<&str> = output.split("(:all-statistics (:work ").collect();
    let [start, end] = [1, 2].map(|place| parts[place].split(' ').next().unwrap().parse::<u64>().unwrap());
    (parts[1].lines().skip(1).map(String::from).collect(), end - start)
}

#[test]
fn levels_and_labels_cost_little() {
    let files = [
        include_str!("../cases/smtlib.toml"),
        include_str!("../cases/fixed-point.toml"),
        include_str!("../cases/bits.toml"),
    ];
    let (mut compared, mut failures) = (0, Vec::new());
    for (name, case) in files.into_iter().flat_map(|file| toml::from_str::<toml::Table>(file).unwrap()) {
        let text = |key| case.get(key).and_then(toml::Value::as_str).unwrap_or_default();
        if !text("input").contains("(check-sat") || text("expect") == "error" || text("input").contains("(reset") {
            continue;
        }
        let mut commands = commands(text("input"));
        commands.retain(|command| !command.starts_with("(get-") && !command.contains(":produce-unsat-cores"));
        let labelled = commands.iter().zip(0..).map(|(command, n)| match command.strip_prefix("(assert") {
            Some(rest) => format!("(assert (! {} :named label!{n}))", &rest[..rest.len() - 1]),
            None => command.to_string(),
        });
        let (plain, labelled): (_, String) = (commands.concat(), labelled.collect());
        let (answers, work) = measure("", &plain);
        assert_eq!(answers.join(" "), text("expect"), "{name}");
        for (disguise, before, script) in [
            ("a push", "(push)", &plain),
            ("labels", "", &labelled),
            ("labels and cores", "(set-option :produce-unsat-cores true)", &labelled),
            ("popped levels", POPPED, &plain),
            ("all of them", &format!("(set-option :produce-unsat-cores true) {POPPED} (push 2)"), &labelled),
        ] {
            let (other_answers, other_work) = measure(before, script);
            let limit = if disguise.starts_with("labels") { work } else { FACTOR * work + SLACK };
            if other_answers != answers || other_work > limit {
                failures.push(format!(
                    "{name} with {disguise}: {other_answers:?} in {other_work}, not {answers:?} in {work}"
                ));
            }
        }
        compared += 1;
    }
    assert!(compared > 40, "{compared}");
    assert!(failures.is_empty(), "{failures:#?}");
}
