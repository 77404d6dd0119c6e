//! Counters, each declared once.

macro_rules! statistics {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Statistics {
            $($(#[$doc])* pub $name: u64,)*
        }

        impl Statistics {
            /// Each counter with its name.
            pub fn entries(&self) -> Vec<(&'static str, u64)> {
                vec![$((stringify!($name), self.$name),)*]
            }

            pub fn since(&self, earlier: &Statistics) -> Statistics {
                Statistics { $($name: self.$name.saturating_sub(earlier.$name),)* }
            }

            pub fn absorb(&mut self, other: &Statistics) {
                $(self.$name += other.$name;)*
            }
        }
    };
}

statistics! {
    /// The effort that schedules and budgets count in. A unit is about ten nanoseconds.
    work,
    /// The further work spent on proofs for all depths.
    proof_work,
    decisions,
    splits,
    conflicts,
    restarts,
    reductions,
    rebuilds,
    propagations,
    deduced_bounds,
    pivots,
    cuts,
    relaxation_lemmas,
    affine_conflicts,
    flow_questions,
    product_conflicts,
    covering_conflicts,
    witness_attempts,
    boxes_set_aside,
    bit_conflicts,
    imported_clauses,
}
