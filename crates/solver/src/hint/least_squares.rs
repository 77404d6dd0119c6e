//! Damped linear least squares, dense and in doubles.

/// The short `step` for which `rows * step` is close to `targets`: `Jᵀ (J Jᵀ + damping I)⁻¹ targets`.
pub fn shortest_step(rows: &[Vec<f64>], targets: &[f64], damping: f64, work: &mut u64) -> Vec<f64> {
    let (count, width) = (rows.len(), rows.first().map_or(0, Vec::len));
    *work += 10 + (count * count * (width + count / 3 + 16) / 60) as u64;
    let mut cholesky: Vec<Vec<f64>> = Vec::with_capacity(count);
    for (index, row) in rows.iter().enumerate() {
        let mut line = Vec::with_capacity(index + 1);
        for (other, above) in rows.iter().zip(&cholesky) {
            line.push((dot(row, other) - dot(&line, above)) / above[line.len()]);
        }
        line.push((dot(row, row) + damping - dot(&line, &line)).max(damping).sqrt());
        cholesky.push(line);
    }
    let mut weights = Vec::with_capacity(count);
    for (line, target) in cholesky.iter().zip(targets) {
        weights.push((target - dot(&weights, line)) / line[weights.len()]);
    }
    let mut step = vec![0.0; width];
    for (index, line) in cholesky.iter().enumerate().rev() {
        let weight = weights[index] / line[index];
        weights.iter_mut().zip(&line[..index]).for_each(|(other, factor)| *other -= factor * weight);
        step.iter_mut().zip(&rows[index]).for_each(|(entry, factor)| *entry += factor * weight);
    }
    step
}

/// Over the length of the shorter slice, in four independent lanes.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let lanes = a_chunks
        .iter()
        .zip(b_chunks)
        .fold([0.0; 4], |sums: [f64; 4], (a, b)| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[cfg(test)]
mod tests {
    #[test]
    fn solves_an_underdetermined_system_with_the_shortest_step() {
        let step = super::shortest_step(&[vec![1.0, 1.0, 0.0], vec![0.0, 1.0, 1.0]], &[3.0, 3.0], 1e-14, &mut 0);
        assert!(step.iter().zip([1.0, 2.0, 1.0]).all(|(found, wanted)| (found - wanted).abs() < 1e-9), "{step:?}");
    }
}
