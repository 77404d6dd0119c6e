//! Parameters that steer the search. None can make an answer wrong, so tests and the fuzzer may set them to anything
//! within their ranges. They are no public API.

mod table;

use fastrand::Rng;

pub use table::{PARAMETERS, Tuning};

/// A row of the table. Whole numbers are exact as doubles, since none is large.
pub struct Parameter {
    pub name: &'static str,
    pub meaning: &'static str,
    pub default: f64,
    pub lowest: f64,
    pub highest: f64,
    set: fn(&mut Tuning, f64),
}

/// A search holds a plain reference, which is free to copy. The few tunings that are not the default are leaked.
impl Default for &'static Tuning {
    fn default() -> Self {
        &Tuning::DEFAULT
    }
}

impl Tuning {
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), String> {
        let parameter = PARAMETERS.iter().find(|parameter| parameter.name == name);
        let Parameter { lowest, highest, set, .. } =
            parameter.ok_or_else(|| format!("there is no parameter '{name}'"))?;
        if !(*lowest..=*highest).contains(&value) {
            return Err(format!("{name} must be from {lowest} to {highest}"));
        }
        set(self, value);
        Ok(())
    }

    /// About half of the parameters leave their defaults. The low ends come most often: they make tiny inputs restart,
    /// reduce, cut and rebuild.
    pub fn random(seed: u64) -> Tuning {
        let (mut random, mut tuning) = (Rng::with_seed(seed), Tuning::DEFAULT);
        for Parameter { default, lowest, highest, set, .. } in PARAMETERS {
            let value = match random.u8(..8) {
                0 | 1 => *lowest,
                2 => lowest + (default - lowest) * random.f64().powi(3),
                3 => highest.min(default * (1.0 + 3.0 * random.f64())),
                _ => *default,
            };
            set(&mut tuning, value);
        }
        tuning
    }

    pub fn leak(self) -> &'static Tuning {
        Box::leak(Box::new(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defaults_lie_in_their_ranges_and_other_values_are_refused() {
        let mut tuning = Tuning::random(1);
        assert_ne!(tuning, Tuning::DEFAULT);
        for parameter in PARAMETERS {
            assert_eq!(tuning.set(parameter.name, parameter.default), Ok(()));
            assert!(tuning.set(parameter.name, parameter.lowest - 1.0).is_err() && !parameter.meaning.is_empty());
        }
        assert_eq!(tuning, Tuning::DEFAULT);
        assert!(tuning.set("restart", 1.0).is_err() && tuning.set("restart_unit", f64::NAN).is_err());
    }
}
