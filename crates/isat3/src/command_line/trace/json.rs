//! The `--json` document. docs/traces.md defines it. Numbers that may exceed a double are strings.

use crate::{Entry, Irrational, Outcome, Value};
use serde_json::{Map, Value as Json, json};

const FORMAT_VERSION: u32 = 1;

pub fn document(outcome: &Outcome) -> Json {
    let series = super::series(outcome);
    let step = |step: usize| {
        Json::Object(series.iter().map(|series| (series.name.into(), value(&series.entries[step]))).collect())
    };
    let mut document = without_values(outcome.verdict(), outcome.depth(), outcome.open_depths());
    document["statistics"] =
        outcome.statistics().map(|(name, count)| (name.to_owned(), count.into())).collect::<Map<_, _>>().into();
    document["warning"] =
        outcome.caveat().map(|caveat| caveat.to_string().trim_start_matches("isat3: warning: ").to_owned()).into();
    document["steps"] = (0..series.first().map_or(0, |series| series.entries.len())).map(step).collect();
    document
}

pub fn without_values(verdict: crate::Verdict, depth: Option<usize>, open_depths: &[usize]) -> Json {
    let text = verdict.to_string();
    let word = text.split(" [").next();
    json!({ "format_version": FORMAT_VERSION, "verdict": word, "code": verdict as u8, "text": text, "depth": depth, "open_depths": open_depths, "warning": null, "statistics": {}, "steps": [] })
}

fn with_name(entry: &Entry, mut value: Json) -> Json {
    match &entry.irrational {
        Some(Irrational::Root { coefficients, index }) => {
            value["root"] = json!({ "coefficients": coefficients, "index": index })
        }
        Some(Irrational::PiTimes(factor)) => value["pi_times"] = json!(factor),
        _ => {}
    }
    value
}

fn value(entry: &Entry) -> Json {
    match &entry.value {
        Value::Bool(truth) => (*truth).into(),
        Value::Interval(interval) => with_name(
            entry,
            json!({
                "lower": interval.lower.to_string(),
                "lower_strict": interval.lower_is_strict,
                "upper": interval.upper.to_string(),
                "upper_strict": interval.upper_is_strict,
                "exact": entry.exact,
            }),
        ),
        other => other.to_string().into(),
    }
}
