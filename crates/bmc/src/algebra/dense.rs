//! Small matrices of doubles, by rows.

pub type Matrix = Vec<Vec<f64>>;

pub fn transposed(a: &Matrix) -> Matrix {
    (0..a.first().map_or(0, Vec::len)).map(|column| a.iter().map(|row| row[column]).collect()).collect()
}

pub fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let columns = transposed(b);
    a.iter()
        .map(|row| columns.iter().map(|column| row.iter().zip(column).map(|(x, y)| x * y).sum()).collect())
        .collect()
}

/// `x * a + y * b`
pub fn combined(x: f64, a: &Matrix, y: f64, b: &Matrix) -> Matrix {
    a.iter().zip(b).map(|(left, right)| left.iter().zip(right).map(|(a, b)| x * a + y * b).collect()).collect()
}

pub fn identity(size: usize) -> Matrix {
    (0..size).map(|row| (0..size).map(|column| f64::from(row == column)).collect()).collect()
}

pub fn trace(a: &Matrix) -> f64 {
    a.iter().enumerate().map(|(place, row)| row[place]).sum()
}

/// Nothing if it is singular.
pub fn inverse(a: &Matrix) -> Option<Matrix> {
    let size = a.len();
    let mut rows: Matrix = a.iter().zip(identity(size)).map(|(row, unit)| [row.clone(), unit].concat()).collect();
    for column in 0..size {
        let best = (column..size).max_by(|&i, &j| rows[i][column].abs().total_cmp(&rows[j][column].abs()))?;
        rows.swap(column, best);
        let pivot: Vec<f64> = rows[column].iter().map(|entry| entry / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, own)| *entry -= factor * own);
        }
        rows[column] = pivot;
    }
    rows.iter().flatten().all(|entry| entry.is_finite()).then(|| rows.iter().map(|row| row[size..].to_vec()).collect())
}

/// The solution of `X = A X A' + W`, by doubling. Nothing unless `A` contracts.
pub fn lyapunov(a: &Matrix, w: &Matrix) -> Option<Matrix> {
    let (mut power, mut sum) = (a.clone(), w.clone());
    for _ in 0..24 {
        sum = combined(1.0, &sum, 1.0, &product(&product(&power, &sum), &transposed(&power)));
        power = product(&power, &power);
    }
    power.iter().flatten().all(|entry| entry.abs() < 1e-9).then_some(sum)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solutions_satisfy_their_equations() {
        let (a, w) = (vec![vec![0.0, -0.7], vec![1.0, 1.4]], vec![vec![2.0, 0.5], vec![0.5, 1.0]]);
        let are_close = |left: &Matrix, right: &Matrix| {
            combined(1.0, left, -1.0, right).iter().flatten().all(|error| error.abs() < 1e-9)
        };
        let x = lyapunov(&a, &w).unwrap();
        assert!(are_close(&x, &combined(1.0, &product(&product(&a, &x), &transposed(&a)), 1.0, &w)));
        assert!(are_close(&product(&a, &inverse(&a).unwrap()), &identity(2)));
        assert_eq!((lyapunov(&identity(2), &w), inverse(&vec![vec![1.0; 2]; 2])), (None, None));
    }
}
