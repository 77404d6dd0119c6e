//! The polynomials, among the combinations of some, that vanish at all points so far.

use rug::Rational;

use super::Polynomial;

#[derive(Clone, Debug)]
pub struct Subspace {
    /// Each has a monomial that no other has.
    pub basis: Vec<Polynomial>,
}

impl Subspace {
    /// Those that come first are the first to be used up, so the basis defines later ones by earlier ones.
    pub fn spanned_by(monomials: impl IntoIterator<Item = super::Monomial>) -> Subspace {
        Subspace { basis: monomials.into_iter().map(|monomial| Polynomial([(monomial, 1.into())].into())).collect() }
    }

    /// Keeps those that a linear functional takes to 0. One that it has no value for is dropped. Returns whether any is lost.
    pub fn restrict(&mut self, functional: impl Fn(&Polynomial) -> Option<Rational>) -> bool {
        let (before, mut pivot) = (self.basis.len(), None::<(Polynomial, Rational)>);
        for member in std::mem::take(&mut self.basis) {
            match (functional(&member), &pivot) {
                (None, _) => {}
                (Some(value), _) if value.is_zero() => self.basis.push(member),
                (Some(value), Some((other, own))) => self.basis.push(member.plus(&(-value / own), other)),
                (Some(value), None) => pivot = Some((member, value)),
            }
        }
        self.basis.len() < before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_of_a_parabola_leave_its_equation() {
        let mut space = Subspace::spanned_by([vec![], vec![0], vec![1], vec![0, 0], vec![0, 1], vec![1, 1]]);
        for x in -4..5 {
            let point = [Some(x.into()), Some((3 * x * x - x + 2).into())];
            space.restrict(|member| member.at(&point));
        }
        let expected: Polynomial = [(vec![0], -1), (vec![1], -1), (vec![0, 0], 3)]
            .into_iter()
            .map(|(monomial, factor)| (monomial, factor.into()))
            .collect();
        assert_eq!(space.basis.iter().map(Polynomial::as_bound).collect::<Vec<_>>(), [(expected, (-2).into())]);
    }
}
