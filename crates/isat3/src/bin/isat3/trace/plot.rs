//! The `--plot` picture: a panel for each variable over a common axis of steps.

use std::collections::BTreeSet;
use std::fmt::Write;

use isat3::{Outcome, Value};

use super::{Series, ends};

const WIDTH: f64 = 860.0;
const LEFT: f64 = 90.0;
const RIGHT: f64 = 20.0;
const TITLE: f64 = 20.0;
const CURVE: f64 = 84.0;
const LANE: f64 = 15.0;
const GAP: f64 = 12.0;
/// An integer with at most this many values, each of them held more than once on average, is drawn as a mode.
const MOST_LANES: usize = 8;
const INK: &str = "#1f5fa8";

struct Canvas {
    body: String,
    top: f64,
    steps: usize,
}

pub fn picture(outcome: &Outcome) -> String {
    let series = super::series(outcome);
    let mut canvas =
        Canvas { body: String::new(), top: 34.0, steps: series.first().map_or(0, |series| series.entries.len()) };
    canvas.text(LEFT, 20.0, "font-weight=\"bold\"", &outcome.verdict().to_string());
    for series in &series {
        canvas.text(LEFT, canvas.top + TITLE - 6.0, "font-weight=\"bold\"", series.name);
        canvas.top += TITLE;
        match modes(series) {
            Some(modes) => canvas.lanes(series, &modes),
            None => canvas.curve(series),
        }
        canvas.top += GAP;
    }
    for step in canvas.ticks() {
        canvas.text(canvas.x(step as f64), canvas.top + 4.0, "text-anchor=\"middle\"", &step.to_string());
    }
    canvas.text(LEFT - 8.0, canvas.top + 4.0, "text-anchor=\"end\"", if series.is_empty() { "" } else { "step" });
    let (height, body) = (canvas.top + 16.0, canvas.body);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// The values of a variable that is best drawn as lanes, highest first.
fn modes(series: &Series) -> Option<Vec<i64>> {
    if matches!(series.entries[0].value, Value::Bool(_)) {
        return Some(vec![1]);
    }
    let points = series
        .entries
        .iter()
        .map(|entry| Some(ends(&entry.value)).filter(|(lo, hi)| entry.is_integer && lo == hi && lo.abs() < 1e9));
    let values: BTreeSet<i64> = points.map(|point| point.map(|(value, _)| value as i64)).collect::<Option<_>>()?;
    (values.len() <= MOST_LANES && values.len() < series.entries.len()).then(|| values.into_iter().rev().collect())
}

fn label(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e-3..1e6 => format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').into(),
        _ => format!("{value:.3e}"),
    }
}

impl Canvas {
    fn x(&self, step: f64) -> f64 {
        LEFT + (step + 0.5) / self.steps as f64 * (WIDTH - LEFT - RIGHT)
    }

    fn ticks(&self) -> impl Iterator<Item = usize> + use<> {
        let strides = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        (0..self.steps).step_by(strides.into_iter().find(|stride| stride * 16 >= self.steps).unwrap_or(1))
    }

    fn text(&mut self, x: f64, y: f64, style: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        _ = writeln!(self.body, "<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{text}</text>");
    }

    fn rectangle(&mut self, [left, right]: [f64; 2], top: f64, height: f64, fill: &str) {
        _ = writeln!(
            self.body,
            "<rect x=\"{left:.2}\" y=\"{top:.1}\" width=\"{:.2}\" height=\"{height:.1}\" fill=\"{fill}\"/>",
            right - left
        );
    }

    fn background(&mut self, height: f64) {
        self.rectangle([LEFT, WIDTH - RIGHT], self.top, height, "#f3f5f8");
        self.ticks().for_each(|step| {
            self.rectangle([-0.5, 0.5].map(|offset| self.x(step as f64) + offset), self.top, height, "#dde2e9")
        });
    }

    fn lanes(&mut self, series: &Series, modes: &[i64]) {
        self.background(LANE * modes.len() as f64);
        for &mode in modes {
            let name = if series.entries[0].is_integer { mode.to_string() } else { "true".into() };
            self.text(LEFT - 8.0, self.top + LANE - 3.0, "text-anchor=\"end\"", &name);
            let mut start = 0.0;
            for run in series.entries.chunk_by(|a, b| a.value == b.value) {
                let end = start + run.len() as f64;
                if ends(&run[0].value).0 == mode as f64 {
                    self.rectangle([self.x(start - 0.5), self.x(end - 0.5)], self.top + 2.0, LANE - 4.0, INK);
                }
                start = end;
            }
            self.top += LANE;
        }
    }

    /// A band between the lower and the upper ends. Steps without finite ends break it, and are labelled.
    fn curve(&mut self, series: &Series) {
        self.background(CURVE);
        let points: Vec<(f64, (f64, f64))> =
            series.entries.iter().enumerate().map(|(step, entry)| (self.x(step as f64), ends(&entry.value))).collect();
        let is_finite = |(_, (lo, hi)): &(f64, (f64, f64))| lo.is_finite() && hi.is_finite();
        let finite = || points.iter().filter(|point| is_finite(point)).map(|point| point.1);
        let (least, most) = finite().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let (top, is_flat) = (self.top, label(least) == label(most));
        let y = |value: f64| {
            top + 6.0
                + (CURVE - 12.0) * if is_flat { 0.5 } else { (most / 2.0 - value / 2.0) / (most / 2.0 - least / 2.0) }
        };
        [least, most][usize::from(is_flat)..]
            .iter()
            .for_each(|&value| self.text(LEFT - 8.0, y(value) + 4.0, "text-anchor=\"end\"", &label(value)));
        for run in points.chunk_by(|a, b| is_finite(a) == is_finite(b)) {
            if !is_finite(&run[0]) {
                self.text(
                    run[0].0,
                    top + CURVE / 2.0,
                    "fill=\"#b3261e\"",
                    &label(if run[0].1.0.is_finite() { run[0].1.1 } else { run[0].1.0 }),
                );
                continue;
            }
            let outline = run.iter().map(|&(x, (_, hi))| (x, hi)).chain(run.iter().rev().map(|&(x, (lo, _))| (x, lo)));
            let outline: Vec<String> = outline.map(|(x, value)| format!("{x:.2},{:.1}", y(value))).collect();
            _ = writeln!(
                self.body,
                "<polygon points=\"{}\" fill=\"{INK}\" fill-opacity=\"0.25\" stroke=\"{INK}\" stroke-width=\"1.5\" stroke-linejoin=\"round\"/>",
                outline.join(" ")
            );
            for &(x, (lo, hi)) in run.iter().filter(|_| points.len() <= 100) {
                self.rectangle([x - 2.0, x + 2.0], y(hi) - 2.0, y(lo) - y(hi) + 4.0, INK);
            }
        }
        self.top += CURVE;
    }
}
