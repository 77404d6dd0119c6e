//! Every deduction must follow from its explanation alone. Exact arithmetic on sampled points is the oracle.

use fastrand::Rng;
use isat3_interval::{Binary, Unary};

use super::Icp;
use crate::cdcl::{Cause, Explain, Trail};
use crate::exact::Fraction;
use crate::literal::{Bound, Kind, Lit, NumVar, Premise};
use crate::network::{Operation, Primitive};

const X: NumVar = NumVar(0);
const Y: NumVar = NumVar(1);
const RESULT: NumVar = NumVar(2);

fn satisfies(kind: Kind, point: &[Fraction; 3], bound: Bound) -> bool {
    let value = &point[bound.side.var().index()];
    kind.locate(&if bound.side.is_upper() { value.clone() } else { -value }, false).0 <= bound.cell
}

/// Each bound that the constraint deduces under random decisions, with its premises.
fn deductions(kind: Kind, random: &mut Rng, add: impl FnOnce(&mut Icp, &Trail)) -> Vec<(Bound, Vec<Premise>)> {
    let (mut trail, mut icp) = (Trail::new(), Icp::new(0.0, Default::default()));
    for _ in 0..3 {
        trail.new_numeric(kind);
        icp.add_variable();
    }
    add(&mut icp, &trail);
    icp.gains.watch_everything(RESULT);
    for _ in 0..12 {
        while matches!(icp.propagate(&mut trail, &mut 0, u64::MAX), Ok(false)) {}
        let side = NumVar(random.u32(..3)).side(random.bool());
        let bound = Bound { side, cell: kind.cell(f64::from(random.i32(-6..12)) / 2.0, random.bool()) };
        if bound.cell < trail.limit(side).cell && !trail.contradicts(bound) {
            trail.decide(Premise::Bound(bound));
        }
    }
    let deduced = trail.events.iter().enumerate().filter(|(_, event)| event.level > 0).filter_map(|(time, event)| {
        let Cause::Constraint(task) = event.cause else { return None };
        let weaker = kind.cell(kind.value(event.cell).0 + f64::from(random.u8(..3)), false);
        let bound = Bound { side: event.side, cell: weaker.clamp(event.cell, event.previous_cell - 1) };
        let mut premises = Vec::new();
        icp.explain(&trail, task, bound, time as u32, &mut premises);
        Some((bound, premises))
    });
    deduced.collect()
}

#[test]
fn explanations_imply_their_deductions() {
    let (mut random, mut checked) = (Rng::with_seed(7), 0);
    for round in 0..1200 {
        let (kind, denominator) = if round % 2 == 0 { (Kind::Real, 6) } else { (Kind::Integer, 1) };
        let fraction = |numerator: i64| &Fraction::Small(numerator, 1) / &Fraction::Small(denominator, 1);
        let [a, b] = [(); 2].map(|()| fraction(random.i64(1..9) * [-1, 1][random.usize(..2)]));
        let rule = [None, Some(Primitive::Binary(Binary::Mul)), Some(Primitive::Unary(Unary::Pow(2)))][round / 2 % 3];
        let deduced = deductions(kind, &mut random, |icp, trail| match rule {
            None => icp.add_row(trail, RESULT, &[(X, a.clone()), (Y, b.clone())]),
            Some(rule @ Primitive::Unary(_)) => {
                icp.add_operation(Operation { primitive: rule, slots: [RESULT, X, X], guard: Lit::TRUE })
            }
            Some(rule) => icp.add_operation(Operation { primitive: rule, slots: [RESULT, X, Y], guard: Lit::TRUE }),
        });
        for _ in 0..300 {
            let [x, y] = [(); 2].map(|()| fraction(random.i64(-7 * denominator..=7 * denominator)));
            let result = match rule {
                None => &(&a * &x) + &(&b * &y),
                Some(Primitive::Unary(_)) => &x * &x,
                Some(_) => &x * &y,
            };
            let point = [x, y, result];
            let holds =
                |premise: &Premise| !matches!(premise, Premise::Bound(bound) if !satisfies(kind, &point, *bound));
            for (bound, premises) in deduced.iter().filter(|(_, premises)| premises.iter().all(holds)) {
                assert!(
                    satisfies(kind, &point, *bound),
                    "round {round}: {premises:?} do not give {bound:?} at {point:?}"
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 50_000, "{checked}");
}
