//! The `--plot` picture of a trace with differential equations: a panel for each variable over a common axis of time.

use crate::{Outcome, Sample};

use super::canvas::{CENTERED, CURVE, Canvas, FLUSH_RIGHT, GAP, INK, JUMP, LANE, LEFT, RIGHT, WIDTH};
use super::canvas::{extent, label, round_numbers};
use super::{Lane, MOST_DOTS, jumps_to};

const MARGIN: f64 = 8.0;

struct Timeline<'a> {
    canvas: Canvas,
    samples: &'a [Sample],
    times: [f64; 2],
}

/// Nothing if no time passes.
pub fn picture(outcome: &Outcome, samples: &[Sample]) -> Option<String> {
    let times = Some(extent(samples.iter().map(|sample| sample.time))).filter(|[first, last]| first < last)?;
    let mut timeline = Timeline { canvas: Canvas::new(&outcome.verdict().to_string()), samples, times };
    for (variable, series) in super::series(outcome).iter().enumerate() {
        let is_axis = samples.iter().all(|it| (it.values[variable] - it.time).abs() <= 1e-6 * (times[1] - times[0]));
        if series.name == "delta_time" || series.name.starts_with("time") && is_axis {
            continue;
        }
        timeline.canvas.heading(series.name);
        match series.lanes() {
            Some(lanes) => timeline.lanes(&lanes),
            None => timeline.curve(variable),
        }
        timeline.canvas.top += GAP;
    }
    let bottom = timeline.canvas.top + 4.0;
    for time in round_numbers(times) {
        timeline.canvas.text(timeline.x(time), bottom, CENTERED, &label(time));
    }
    timeline.canvas.text(LEFT - 8.0, bottom, FLUSH_RIGHT, "time");
    Some(timeline.canvas.finish())
}

impl Timeline<'_> {
    fn x(&self, time: f64) -> f64 {
        let [first, last] = self.times;
        LEFT + MARGIN + (time - first) / (last - first) * (WIDTH - LEFT - RIGHT - 2.0 * MARGIN)
    }

    /// A notch on the upper edge marks each jump, of whatever variable.
    fn background(&mut self, height: f64) {
        let grid: Vec<f64> = round_numbers(self.times).into_iter().map(|time| self.x(time)).collect();
        self.canvas.background(height, &grid);
        for jump in self.samples.iter().filter(|sample| sample.is_jump) {
            let x = self.x(jump.time);
            self.canvas.rectangle([x - 0.75, x + 0.75], self.canvas.top - 3.0, 4.0, JUMP);
        }
    }

    /// A mode that takes no time is still seen.
    fn lanes(&mut self, lanes: &[Lane]) {
        self.background(LANE * lanes.len() as f64);
        let steps = self.samples.chunk_by(|a, b| a.step == b.step);
        let sides = steps.map(|step| [self.x(step[0].time) - 0.75, self.x(step[step.len() - 1].time) + 0.75]);
        self.canvas.lanes(lanes, &Vec::from_iter(sides));
    }

    fn curve(&mut self, variable: usize) {
        self.background(CURVE);
        let range = extent(self.samples.iter().map(|sample| sample.values[variable]));
        let y = self.canvas.scale(range);
        let place = |(index, sample): (usize, &Sample)| {
            ([self.x(sample.time), y(sample.values[variable])], jumps_to(self.samples, index, &[variable]))
        };
        let points: Vec<_> = self.samples.iter().enumerate().map(place).collect();
        self.canvas.path(&points);
        if self.samples.last().is_some_and(|last| last.step < MOST_DOTS) {
            let steps = points.iter().zip(self.samples).filter(|(_, sample)| sample.is_step);
            steps.for_each(|(point, _)| self.canvas.dot(point.0, 2.0, INK, INK));
        }
        self.canvas.top += CURVE;
    }
}
