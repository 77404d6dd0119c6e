//! The traits of each released type, automatic ones included, and the enums that a client may match exhaustively.

use std::fmt::{Debug, Display, LowerHex};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use isat3::smtlib::OnError;
use isat3::*;

macro_rules! implement {
    ($bounds:tt: $($ty:ty),+) => { $(implement!(@one $bounds $ty);)+ };
    (@one [$($bound:tt)+] $ty:ty) => {
        const _: () = {
            const fn check<T: $($bound)+>() {}
            check::<$ty>()
        };
    };
}

implement!([Copy + Debug + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]:
    Engine, Multiplier, OnError, Operator, Progress, Syntax, Verdict);
implement!([Copy + Debug + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: Type);
implement!([Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]:
    Diagnostic, Entry<'static>, Expr, Interrupt, Interval, Number, Outcome, Settings, Value,
    dead_code::Block, dead_code::Call, dead_code::Status, stability::Guard, stability::Status);
implement!([Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: Model, dead_code::Analysis);
implement!([Send + Unpin]: Session, Solver);
implement!([Clone]: Model);
implement!([Eq]: Interval, Number, Value, dead_code::Call, dead_code::Status);
implement!([Default]: Engine, Interrupt, Multiplier, Settings);
implement!([Display + LowerHex]: Number, Value);
implement!([Display + Hash]: Verdict);
implement!([std::error::Error]: Diagnostic);

#[test]
fn verdicts_keep_their_codes_and_lines() {
    use Verdict::*;
    let line = |verdict| match verdict {
        Unknown => "UNKNOWN",
        Unsatisfiable => "UNSATISFIABLE",
        Satisfiable => "SATISFIABLE",
        SatisfiableWithAll => "SATISFIABLE [satisfiable with all values in the given intervals]",
        SatisfiableWithSome => "SATISFIABLE [satisfiable with some values in the given intervals]",
        Candidate => "CANDIDATE SOLUTION [given intervals may or may not contain a solution]",
        Safe => "SAFE [target is never reachable]",
        Unsafe => "UNSAFE [target is reachable]",
        UnsafeWithAll => "UNSAFE [target is reachable with all values in the given intervals]",
        UnsafeWithSome => "UNSAFE [target is reachable with some values in the given intervals]",
    };
    let of_formulas = [Unknown, Unsatisfiable, Satisfiable, SatisfiableWithAll, SatisfiableWithSome, Candidate];
    for (verdict, code) in of_formulas.into_iter().chain([Safe, Unsafe, UnsafeWithAll, UnsafeWithSome]).zip(1..) {
        assert_eq!((verdict as u32, &*verdict.to_string()), (code, line(verdict)));
    }
}

#[test]
fn enums_keep_their_numbers_and_defaults() {
    let engines = [Engine::All, Engine::Intervals, Engine::Sampling, Engine::Bits, Engine::Reals, Engine::Cord];
    assert_eq!(engines.map(|engine| engine as u8), [0, 1, 2, 3, 4, 5]);
    use Multiplier::*;
    assert_eq!([ShiftAdd, Recoded, OnDemand, ToomCook, Mixed].map(|multiplier| multiplier as u8), [0, 1, 2, 3, 4]);
    assert_eq!((Engine::default(), Multiplier::default()), (Engine::All, Mixed));
    assert_eq!(
        [Syntax::Classical as u8, Syntax::Extended as u8, OnError::Stop as u8, OnError::Continue as u8],
        [0, 1, 0, 1]
    );
}
