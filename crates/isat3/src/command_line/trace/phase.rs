//! The `--phase` picture: one variable against another, over the target.

use std::fmt::Write;

use crate::Outcome;

use super::canvas::{BOLD, CENTERED, Canvas, FLUSH_RIGHT, GRID, INK, LEFT, RIGHT, WIDTH};
use super::canvas::{extent, label, round_numbers};
use super::{MOST_DOTS, ends, jumps_to, series};

const SIZE: [f64; 2] = [WIDTH - LEFT - RIGHT, 400.0];
/// The room around the trace, as a share of its extent.
const PADDING: f64 = 0.12;
/// The target's border is resolved to about a pixel, unless that takes more cells than this.
const HALVINGS: usize = 9;
const MOST_CELLS: usize = 16_000;
const TARGET: &str = "#b3261e";

/// For each axis, the lower and the upper end.
type Cell = [[f64; 2]; 2];

pub fn picture(outcome: &Outcome, axes: [usize; 2]) -> String {
    let (mut canvas, series) = (Canvas::new(&outcome.verdict().to_string()), series(outcome));
    if series.is_empty() {
        return canvas.finish();
    }
    // Each with whether a jump leads to it, and whether it is a step.
    let samples = outcome.samples();
    let mut points: Vec<([f64; 2], bool, bool)> = (samples.iter().enumerate())
        .map(|(index, it)| (axes.map(|axis| it.values[axis]), jumps_to(&samples, index, &axes), it.is_step))
        .collect();
    if samples.is_empty() {
        let step = |step: usize| (axes.map(|axis| ends(&series[axis].entries[step].value).0), false, true);
        points.extend((0..series[0].entries.len()).map(step));
    }
    let view: Cell = [0, 1].map(|axis| padded(extent(points.iter().map(|point| point.0[axis]))));
    canvas.heading(series[axes[1]].name);
    let top = canvas.top;
    let share = |axis: usize, value: f64| (value - view[axis][0]) / (view[axis][1] - view[axis][0]);
    let place = |[x, y]: [f64; 2]| [LEFT + SIZE[0] * share(0, x), top + SIZE[1] * (1.0 - share(1, y))];
    canvas.background(SIZE[1], &Vec::from_iter(round_numbers(view[0]).into_iter().map(|x| place([x, 0.0])[0])));
    for x in round_numbers(view[0]) {
        canvas.text(place([x, 0.0])[0], top + SIZE[1] + 16.0, CENTERED, &label(x));
    }
    for y in round_numbers(view[1]) {
        canvas.rectangle([LEFT, WIDTH - RIGHT], place([0.0, y])[1] - 0.5, 1.0, GRID);
        canvas.text(LEFT - 8.0, place([0.0, y])[1] + 4.0, FLUSH_RIGHT, &label(y));
    }
    let mut outline = String::new();
    for [[left, right], [low, high]] in target(outcome, axes, view) {
        let ([left, upper], [right, lower]) = (place([left, high]), place([right, low]));
        _ = write!(outline, "M{left:.1} {upper:.1}H{right:.1}V{lower:.1}H{left:.1}z");
    }
    _ = writeln!(canvas.body, "<path d=\"{outline}\" fill=\"{TARGET}\" fill-opacity=\"0.3\"/>");
    canvas.path(&Vec::from_iter(points.iter().map(|point| (place(point.0), point.1))));
    for point in points.iter().filter(|point| point.2 && series[0].entries.len() <= MOST_DOTS) {
        canvas.dot(place(point.0), 2.0, INK, INK);
    }
    let [first, last] = [points[0], points[points.len() - 1]].map(|point| place(point.0));
    canvas.dot(first, 4.5, INK, "white");
    canvas.dot(last, 4.5, TARGET, "white");
    if first.iter().all(|it| it.is_finite()) {
        canvas.text(first[0] - 9.0, first[1] + 4.0, FLUSH_RIGHT, "start");
    }
    let legend = "target, with the other variables as at the last step";
    canvas.text(WIDTH - RIGHT, top - 6.0, &format!("{FLUSH_RIGHT} fill=\"{TARGET}\""), legend);
    canvas.top += SIZE[1] + 32.0;
    canvas.text(WIDTH - RIGHT, canvas.top, &format!("{FLUSH_RIGHT} {BOLD}"), series[axes[0]].name);
    canvas.finish()
}

fn padded([least, most]: [f64; 2]) -> [f64; 2] {
    let room = PADDING * if label(least) == label(most) { most.abs().max(1.0) } else { most - least };
    [least - room, most + room]
}

/// Cells that cover the target. Those on its border are the smallest, so an equation shows as a thin line.
fn target(outcome: &Outcome, axes: [usize; 2], view: Cell) -> Vec<Cell> {
    let (mut covered, mut open) = (Vec::new(), vec![view]);
    for _ in 0..HALVINGS {
        if 4 * open.len() > MOST_CELLS {
            break;
        }
        for cell in std::mem::take(&mut open) {
            let [columns, rows] = cell.map(|[low, high]| [[low, low.midpoint(high)], [low.midpoint(high), high]]);
            for quarter in columns.into_iter().flat_map(|column| rows.map(|row| [column, row])) {
                match outcome.target_holds_in(&[(axes[0], quarter[0]), (axes[1], quarter[1])]) {
                    Some(true) => covered.push(quarter),
                    Some(false) => {}
                    None => open.push(quarter),
                }
            }
        }
    }
    [covered, open].concat()
}
