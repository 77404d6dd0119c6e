//! The `--plot` picture: a panel for each variable over a common axis of steps.

use std::fmt::Write;

use crate::Outcome;

use super::canvas::{CENTERED, CURVE, Canvas, FLUSH_RIGHT, GAP, INK, LANE, LEFT, RIGHT, WIDTH, label};
use super::{Lane, MOST_DOTS, Series, ends, timeline};

struct Plot {
    canvas: Canvas,
    steps: usize,
}

pub fn picture(outcome: &Outcome) -> String {
    timeline::picture(outcome, &outcome.samples()).unwrap_or_else(|| by_steps(outcome))
}

fn by_steps(outcome: &Outcome) -> String {
    let series = super::series(outcome);
    let steps = series.first().map_or(0, |series| series.entries.len());
    let mut plot = Plot { canvas: Canvas::new(&outcome.verdict().to_string()), steps };
    for series in &series {
        plot.canvas.heading(series.name);
        match series.lanes() {
            Some(lanes) => plot.lanes(&lanes),
            None => plot.curve(series),
        }
        plot.canvas.top += GAP;
    }
    let bottom = plot.canvas.top + 4.0;
    for step in plot.ticks() {
        plot.canvas.text(plot.x(step as f64), bottom, CENTERED, &step.to_string());
    }
    plot.canvas.text(LEFT - 8.0, bottom, FLUSH_RIGHT, if series.is_empty() { "" } else { "step" });
    plot.canvas.finish()
}

impl Plot {
    fn x(&self, step: f64) -> f64 {
        LEFT + (step + 0.5) / self.steps as f64 * (WIDTH - LEFT - RIGHT)
    }

    fn ticks(&self) -> impl Iterator<Item = usize> + use<> {
        let strides = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        (0..self.steps).step_by(strides.into_iter().find(|stride| stride * 16 >= self.steps).unwrap_or(1))
    }

    fn background(&mut self, height: f64) {
        let grid: Vec<f64> = self.ticks().map(|step| self.x(step as f64)).collect();
        self.canvas.background(height, &grid);
    }

    fn lanes(&mut self, lanes: &[Lane]) {
        self.background(LANE * lanes.len() as f64);
        let sides = |step: usize| [-0.5, 0.5].map(|offset| self.x(step as f64 + offset));
        self.canvas.lanes(lanes, &Vec::from_iter((0..self.steps).map(sides)));
    }

    /// A band between the lower and the upper ends. Steps without finite ends break it, and are labelled.
    fn curve(&mut self, series: &Series) {
        self.background(CURVE);
        let points: Vec<(f64, (f64, f64))> =
            series.entries.iter().enumerate().map(|(step, entry)| (self.x(step as f64), ends(&entry.value))).collect();
        let is_finite = |(_, (lo, hi)): &(f64, (f64, f64))| lo.is_finite() && hi.is_finite();
        let finite = || points.iter().filter(|point| is_finite(point)).map(|point| point.1);
        let (least, most) = finite().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let (top, y) = (self.canvas.top, self.canvas.scale([least, most]));
        for run in points.chunk_by(|a, b| is_finite(a) == is_finite(b)) {
            if !is_finite(&run[0]) {
                self.canvas.text(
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
                self.canvas.body,
                "<polygon points=\"{}\" fill=\"{INK}\" fill-opacity=\"0.25\" stroke=\"{INK}\" stroke-width=\"1.5\" stroke-linejoin=\"round\"/>",
                outline.join(" ")
            );
            for &(x, (lo, hi)) in run.iter().filter(|_| points.len() <= MOST_DOTS) {
                self.canvas.rectangle([x - 2.0, x + 2.0], y(hi) - 2.0, y(lo) - y(hi) + 4.0, INK);
            }
        }
        self.canvas.top += CURVE;
    }
}
