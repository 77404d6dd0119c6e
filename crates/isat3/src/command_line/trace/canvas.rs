//! What the pictures share: an SVG that grows downward, and the labels of numbers.

use std::fmt::Write;

use super::Lane;

pub const WIDTH: f64 = 860.0;
pub const LEFT: f64 = 90.0;
pub const RIGHT: f64 = 20.0;
const TITLE: f64 = 20.0;
pub const CURVE: f64 = 84.0;
pub const LANE: f64 = 15.0;
pub const GAP: f64 = 12.0;
pub const INK: &str = "#1f5fa8";
pub const JUMP: &str = "#d9730d";
const PAPER: &str = "#f3f5f8";
pub const GRID: &str = "#dde2e9";
pub const BOLD: &str = "font-weight=\"bold\"";
pub const CENTERED: &str = "text-anchor=\"middle\"";
pub const FLUSH_RIGHT: &str = "text-anchor=\"end\"";

pub struct Canvas {
    pub body: String,
    /// Where the next panel starts.
    pub top: f64,
}

pub fn label(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        1e-3..1e6 => format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').into(),
        _ => format!("{value:.3e}"),
    }
}

/// The least and the greatest of those that are finite.
pub fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let finite = values.filter(|value| value.is_finite()).map(|value| [value; 2]);
    finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
}

/// Up to about a dozen round numbers between the two.
pub fn round_numbers([least, most]: [f64; 2]) -> Vec<f64> {
    let rough = most / 12.0 - least / 12.0;
    let strides = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10f64.powf(rough.log10().floor()));
    let stride = strides.into_iter().find(|&stride| stride >= rough).unwrap_or(f64::NAN);
    let first = (least / stride).ceil();
    (0..14).map(|count| (first + f64::from(count)) * stride).filter(|&it| it <= most + 1e-9 * stride).collect()
}

impl Canvas {
    pub fn new(title: &str) -> Canvas {
        let mut canvas = Canvas { body: String::new(), top: 34.0 };
        canvas.text(LEFT, 20.0, BOLD, title);
        canvas
    }

    pub fn finish(self) -> String {
        let (height, body) = (self.top + 16.0, self.body);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
             font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }

    pub fn heading(&mut self, text: &str) {
        self.text(LEFT, self.top + TITLE - 6.0, BOLD, text);
        self.top += TITLE;
    }

    /// The ground of a panel, with a vertical line at each of `grid`.
    pub fn background(&mut self, height: f64, grid: &[f64]) {
        self.rectangle([LEFT, WIDTH - RIGHT], self.top, height, PAPER);
        grid.iter().for_each(|x| self.rectangle([x - 0.5, x + 0.5], self.top, height, GRID));
    }

    /// `sides` are the left and the right one of each step.
    pub fn lanes(&mut self, lanes: &[Lane], sides: &[[f64; 2]]) {
        for lane in lanes {
            self.text(LEFT - 8.0, self.top + LANE - 3.0, FLUSH_RIGHT, &lane.name);
            let steps: Vec<(&bool, &[f64; 2])> = lane.is_taken.iter().zip(sides).collect();
            for run in steps.chunk_by(|a, b| a.0 == b.0).filter(|run| *run[0].0) {
                self.rectangle([run[0].1[0], run[run.len() - 1].1[1]], self.top + 2.0, LANE - 4.0, INK);
            }
            self.top += LANE;
        }
    }

    /// Labels the least and the greatest value of a curve's panel, and gives the height of each value.
    pub fn scale(&mut self, [least, most]: [f64; 2]) -> impl Fn(f64) -> f64 + use<> {
        let (top, is_flat) = (self.top, label(least) == label(most));
        let y = move |value: f64| {
            let depth = if is_flat { 0.5 } else { (most / 2.0 - value / 2.0) / (most / 2.0 - least / 2.0) };
            top + 6.0 + (CURVE - 12.0) * depth
        };
        for &value in &[least, most][usize::from(is_flat)..] {
            self.text(LEFT - 8.0, y(value) + 4.0, FLUSH_RIGHT, &label(value));
        }
        y
    }

    pub fn text(&mut self, x: f64, y: f64, style: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        _ = writeln!(self.body, "<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{text}</text>");
    }

    pub fn rectangle(&mut self, [left, right]: [f64; 2], top: f64, height: f64, fill: &str) {
        _ = writeln!(
            self.body,
            "<rect x=\"{left:.2}\" y=\"{top:.1}\" width=\"{:.2}\" height=\"{height:.1}\" fill=\"{fill}\"/>",
            right - left
        );
    }

    pub fn dot(&mut self, [x, y]: [f64; 2], radius: f64, fill: &str, stroke: &str) {
        if x.is_finite() && y.is_finite() {
            _ = writeln!(
                self.body,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"{stroke}\"/>"
            );
        }
    }

    /// Each point says whether a jump leads to it. Flows are solid, and jumps are dashed from a ring.
    pub fn path(&mut self, points: &[([f64; 2], bool)]) {
        let is_finite = |point: &([f64; 2], bool)| point.0.iter().all(|it| it.is_finite());
        let mut line = |points: &[([f64; 2], bool)], style: &str| {
            let mut places: Vec<String> = points.iter().map(|([x, y], _)| format!("{x:.1},{y:.1}")).collect();
            places.dedup();
            _ = writeln!(self.body, "<polyline points=\"{}\" fill=\"none\" {style}/>", places.join(" "));
        };
        for run in points.chunk_by(|a, b| is_finite(a) && is_finite(b) && !b.1).filter(|run| run.len() > 1) {
            line(run, &format!("stroke=\"{INK}\" stroke-width=\"1.8\" stroke-linejoin=\"round\""));
        }
        let jumps = || points.windows(2).filter(|pair| pair[1].1 && pair.iter().all(is_finite));
        jumps()
            .for_each(|jump| line(jump, &format!("stroke=\"{JUMP}\" stroke-width=\"1.4\" stroke-dasharray=\"4 3\"")));
        jumps().for_each(|jump| self.dot(jump[0].0, 3.0, "white", JUMP));
    }
}
