//! A small dense simplex in doubles. Its answer is only a hint, which the caller checks.

const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Variable {
    /// The row whose left side this is; nothing for a symbol.
    row: Option<usize>,
    value: f64,
    lo: f64,
    hi: f64,
}

impl Variable {
    fn excess(&self) -> f64 {
        self.value - self.value.clamp(self.lo, self.hi)
    }

    fn can_move(&self, direction: f64) -> bool {
        if direction > 0.0 { self.value < self.hi } else { self.value > self.lo }
    }
}

/// Non-negative weights under which the rows of `matrix * symbols <= limits` contradict symbols in `[-1, 1]`.
pub fn multipliers(mut matrix: Vec<f64>, limits: &[f64], work: &mut u64) -> Option<Vec<f64>> {
    if limits.iter().any(|limit| !limit.is_finite()) {
        return None;
    }
    let width = matrix.len() / limits.len();
    let left_side = |(row, &hi)| Variable { row: Some(row), value: 0.0, lo: f64::NEG_INFINITY, hi };
    let mut basic: Vec<Variable> = limits.iter().enumerate().map(left_side).collect();
    let mut free = vec![Variable { row: None, value: 0.0, lo: -1.0, hi: 1.0 }; width];
    for _ in 0..4 * limits.len() + width {
        *work += 10 + matrix.len() as u64 / 16;
        let worst = (0..basic.len()).max_by(|&a, &b| basic[a].excess().abs().total_cmp(&basic[b].excess().abs()))?;
        let excess = Some(basic[worst].excess()).filter(|excess| excess.abs() > TOLERANCE)?;
        let line = &matrix[worst * width..][..width];
        let movable = (0..width)
            .filter(|&column| line[column].abs() > TOLERANCE && free[column].can_move(-excess * line[column]));
        let Some(entering) = movable.max_by(|&a, &b| line[a].abs().total_cmp(&line[b].abs())) else {
            let mut weights = vec![0.0; limits.len()];
            let terms =
                free.iter().zip(line).map(|(variable, factor)| (variable, -factor)).chain([(&basic[worst], 1.0)]);
            terms.for_each(|(variable, factor)| _ = variable.row.map(|row| weights[row] = factor * excess.signum()));
            return Some(weights);
        };
        // Moving to its other bound is cheaper than a pivot, and keeps the entering variable feasible.
        let wanted = free[entering].value - excess / line[entering];
        let reached = wanted.clamp(free[entering].lo, free[entering].hi);
        for (variable, line) in basic.iter_mut().zip(matrix.chunks(width)) {
            variable.value += line[entering] * (reached - free[entering].value);
        }
        free[entering].value = reached;
        if reached == wanted {
            basic[worst].value = if excess > 0.0 { basic[worst].hi } else { basic[worst].lo };
            pivot(&mut matrix, width, worst, entering);
            std::mem::swap(&mut basic[worst], &mut free[entering]);
        }
    }
    None
}

fn pivot(matrix: &mut [f64], width: usize, row: usize, column: usize) {
    let divisor = matrix[row * width + column];
    let mut source: Vec<f64> = matrix[row * width..][..width].iter().map(|factor| -factor / divisor).collect();
    source[column] = 1.0 / divisor;
    for line in matrix.chunks_mut(width) {
        let weight = std::mem::take(&mut line[column]);
        if weight != 0.0 {
            line.iter_mut().zip(&source).for_each(|(entry, factor)| *entry += weight * factor);
        }
    }
    matrix[row * width..][..width].copy_from_slice(&source);
}

#[cfg(test)]
mod tests {
    use super::multipliers;

    #[test]
    fn finds_weights_only_for_an_infeasible_system() {
        // x + y <= c and x - y <= c and -x <= 0.1 need c >= -0.1.
        let matrix = vec![1.0, 1.0, 1.0, -1.0, -1.0, 0.0];
        assert_eq!(multipliers(matrix.clone(), &[-0.05, -0.05, 0.1], &mut 0), None);
        let weights = multipliers(matrix, &[-0.2, -0.2, 0.1], &mut 0).unwrap();
        assert!(weights[0] > 0.0 && weights[0] == weights[1] && weights[2] == 2.0 * weights[0]);
    }
}
