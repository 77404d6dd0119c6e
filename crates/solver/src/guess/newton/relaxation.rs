//! Lowers the sum of the squared violations by L-BFGS.
//!
//! A Gauss-Newton step is cubic in the number of violated constraints, and among many inequalities that set changes with
//! every step. A step here costs two sweeps over the plan.

use std::collections::VecDeque;

use super::descent::Descent;
use crate::hint::least_squares::dot;

const REMEMBERED_STEPS: usize = 8;
/// It has stalled if the sum keeps this share over so many steps.
const STALL: (f64, usize) = (0.95, 20);
const NEGLIGIBLE: f64 = 1e-24;

fn add_multiple(total: &mut [f64], factor: f64, summand: &[f64]) {
    total.iter_mut().zip(summand).for_each(|(entry, other)| *entry += factor * other);
}

/// `history` has the recent changes of the point and of the gradient, oldest first.
fn direction(gradient: &[f64], history: &VecDeque<[Vec<f64>; 2]>) -> Vec<f64> {
    let (mut direction, mut shares): (Vec<f64>, _) = (gradient.iter().map(|it| -it).collect(), Vec::new());
    for [step, turn] in history.iter().rev() {
        shares.push(dot(step, &direction) / dot(step, turn));
        add_multiple(&mut direction, -shares[shares.len() - 1], turn);
    }
    let scale =
        history.back().map_or(dot(gradient, gradient).sqrt().recip(), |[step, turn]| dot(step, turn) / dot(turn, turn));
    direction.iter_mut().for_each(|entry| *entry *= scale);
    for ([step, turn], share) in history.iter().zip(shares.into_iter().rev()) {
        let back = dot(turn, &direction) / dot(step, turn);
        add_multiple(&mut direction, share - back, step);
    }
    direction
}

impl Descent<'_> {
    /// Half the sum, and its gradient. The ranges of the roots count as constraints.
    fn violation(&mut self, point: &[f64]) -> (f64, Vec<f64>) {
        self.simulation.run(point);
        let (mut total, mut slopes, mut gradient) = (0.0, Vec::new(), vec![0.0; point.len()]);
        for window in self.constraints.iter().chain(&self.roots) {
            let excess = -window.correction(self.simulation.values[window.place], 0.0);
            total += excess * excess / 2.0;
            slopes.extend((excess != 0.0).then_some((window.place, excess)));
        }
        self.simulation.differentiate_sum(&slopes, &mut gradient);
        gradient.iter_mut().zip(&self.scales).filter(|it| *it.1 == 0.0).for_each(|(entry, _)| *entry = 0.0);
        (total, gradient)
    }

    /// Returns the distance that remains. Roots that are held still stay.
    pub(super) fn relax(&mut self) -> f64 {
        let (mut point, mut history) = (self.point.clone(), VecDeque::new());
        let (mut total, mut gradient) = self.violation(&point);
        let mut earlier = total;
        'steps: for count in 1..=self.state.tuning.relaxation_steps {
            let mut step = direction(&gradient, &history);
            self.simulation.work += (REMEMBERED_STEPS * point.len() / 4) as u64;
            for halvings in 0.. {
                let moved: Vec<f64> = point.iter().zip(&step).map(|(value, change)| value + change).collect();
                let (lower, slope) = self.violation(&moved);
                if lower < total + 1e-4 * dot(&step, &gradient).min(0.0) {
                    let turn: Vec<f64> = slope.iter().zip(&gradient).map(|(new, old)| new - old).collect();
                    history.extend((dot(&step, &turn) > 0.0).then_some([step, turn]));
                    history.drain(..history.len().saturating_sub(REMEMBERED_STEPS));
                    (point, total, gradient) = (moved, lower, slope);
                    break;
                } else if halvings == 12 {
                    break 'steps;
                }
                step.iter_mut().for_each(|entry| *entry /= 3.0);
            }
            if total < NEGLIGIBLE || count % STALL.1 == 0 && total > STALL.0 * std::mem::replace(&mut earlier, total) {
                break;
            }
        }
        self.point = self.roots.iter().zip(point).map(|(root, value)| root.confine(value, 0.0)).collect();
        self.simulation.run(&self.point);
        self.earlier_work = self.simulation.work;
        (2.0 * total).sqrt()
    }
}
