//! Solving, backtrack points, and reading results.

use std::ffi::CString;
use std::io::Write;
use std::sync::LazyLock;
use std::time::Duration;

use api::Verdict::{self, *};
use api::{Interrupt, Interval, Model, Outcome, Solver, Value};

use crate::Text;
use crate::instance::{Fallible, Handle, Instance, call};
use crate::nodes::Node;

const TRUTH_UNDEFINED: u32 = 2;

fn limit(microseconds: i64) -> Fallible<Option<Duration>> {
    let microseconds = u64::try_from(microseconds).map_err(|_| "the timeout is negative")?;
    Ok((microseconds > 0).then(|| Duration::from_micros(microseconds)))
}

fn solve(handle: Handle, name: &str, search: impl FnOnce(&mut Instance) -> Fallible<Outcome>) -> u32 {
    call(handle, Unknown as u32, |instance| {
        instance.outcome = None;
        let outcome = search(instance)?;
        let verdict = instance.outcome.insert(outcome).verdict();
        // A trace that cannot be written is no reason to withhold the verdict.
        _ = instance.trace.as_mut().map(|trace| writeln!(trace, "{name}: {verdict}"));
        Ok(verdict as u32)
    })
}

fn from_scratch(instance: &Instance, model: Model, depths: (usize, Option<usize>), timeout: i64) -> Fallible<Outcome> {
    let mut settings = instance.settings.clone();
    settings.set_depths(depths.0, depths.1);
    settings.set_time_limit(limit(timeout)?);
    Ok(Solver::new(model, settings).solve(&Interrupt::default(), |_| {}))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_solve_expr(handle: Handle, expr: Node, timeout: i64) -> u32 {
    solve(handle, "isat3_solve_expr", |instance| {
        let model = instance.session.formula(&instance.expr(expr)?)?;
        from_scratch(instance, model, (0, None), timeout)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_solve_bmc(
    handle: Handle,
    init: Node,
    trans: Node,
    target: Node,
    start: i32,
    max: i32,
    timeout: i64,
) -> u32 {
    solve(handle, "isat3_solve_bmc", |instance| {
        let (Ok(start), Ok(max)) = (usize::try_from(start), usize::try_from(max)) else {
            return Err("a time frame is negative".into());
        };
        let model = instance.session.system(&instance.expr(init)?, &instance.expr(trans)?, &instance.expr(target)?)?;
        from_scratch(instance, model, (start, Some(max)), timeout)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_solve_constraints(handle: Handle, timeout: i64) -> u32 {
    solve(handle, "isat3_solve_constraints", |instance| {
        // Adding returns nothing, so this is where its failure has to show.
        if instance.incomplete_from.is_some() {
            return Err("an earlier isat3_add_constraint failed, and its backtrack point has not been popped".into());
        }
        instance.session.set_time_limit(limit(timeout)?);
        Ok(instance.session.solve(&[], &Interrupt::default())?)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_add_constraint(handle: Handle, constraint: Node) {
    call(handle, (), |instance| {
        let added = instance.expr(constraint).and_then(|constraint| Ok(instance.session.assert(&constraint)?));
        added.inspect_err(|_| _ = instance.incomplete_from.get_or_insert(instance.backtrack_points.len()))
    });
}

fn push(instance: &mut Instance, name: Option<String>) -> Fallible<()> {
    instance.session.push();
    instance.backtrack_points.push(name);
    Ok(())
}

fn pop_to(instance: &mut Instance, height: usize) -> Fallible<()> {
    instance.incomplete_from.take_if(|from| *from > height);
    Ok(instance.backtrack_points.drain(height..).try_for_each(|_| instance.session.pop())?)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_push_btpoint(handle: Handle) {
    call(handle, (), |instance| push(instance, None));
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_push_btpoint_name(handle: Handle, name: Text) {
    call(handle, (), |instance| push(instance, Some(name.read()?)));
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_pop_btpoint(handle: Handle, count: i32) {
    call(handle, (), |instance| {
        let height = usize::try_from(count).ok().and_then(|count| instance.backtrack_points.len().checked_sub(count));
        pop_to(instance, height.ok_or_else(|| format!("there are not {count} backtrack points to pop"))?)
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_pop_btpoint_name(handle: Handle, name: Text) {
    call(handle, (), |instance| {
        let name = name.read()?;
        let height = instance.backtrack_points.iter().rposition(|known| known.as_ref() == Some(&name));
        pop_to(instance, height.ok_or_else(|| format!("there is no backtrack point '{name}'"))?)
    });
}

fn value(instance: &Instance, variable: Node, step: i32) -> Fallible<Value> {
    let place = instance.session.place_of(&instance.expr(variable)?)?;
    let outcome = instance
        .outcome
        .as_ref()
        .filter(|outcome| outcome.values().next().is_some())
        .ok_or("the last result has no values")?;
    let entry = usize::try_from(step).ok().and_then(|step| outcome.value(place, step));
    Ok(entry.ok_or_else(|| format!("the last result has no value for this variable at time frame {step}"))?.value)
}

/// A Boolean is the point 0 or 1, and NaN has no ends.
fn end<T>(
    handle: Handle,
    variable: Node,
    step: i32,
    fallback: T,
    of_point: fn(f64) -> T,
    of_interval: fn(Interval) -> T,
) -> T {
    call(handle, fallback, |instance| {
        Ok(match value(instance, variable, step)? {
            Value::Interval(interval) => of_interval(interval),
            Value::Bool(truth) => of_point(truth.into()),
            _ => of_point(f64::NAN),
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_lower_bound(handle: Handle, variable: Node, step: i32) -> f64 {
    end(handle, variable, step, f64::NAN, |point| point, |interval| interval.lower.round_down())
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_upper_bound(handle: Handle, variable: Node, step: i32) -> f64 {
    end(handle, variable, step, f64::NAN, |point| point, |interval| interval.upper.round_up())
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_is_lower_bound_strict(handle: Handle, variable: Node, step: i32) -> u32 {
    end(handle, variable, step, 0, |_| 0, |interval| interval.lower_is_strict.into())
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_is_upper_bound_strict(handle: Handle, variable: Node, step: i32) -> u32 {
    end(handle, variable, step, 0, |_| 0, |interval| interval.upper_is_strict.into())
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_truth_value(handle: Handle, variable: Node, step: i32) -> u32 {
    call(handle, TRUTH_UNDEFINED, |instance| {
        if let Value::Bool(truth) = value(instance, variable, step)? {
            Ok(truth.into())
        } else {
            Err("the variable is not Boolean".into())
        }
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_tframe(handle: Handle) -> i32 {
    call(handle, -1, |instance| {
        Ok(instance.outcome.as_ref().ok_or("nothing has been solved")?.depth().unwrap_or(0).try_into()?)
    })
}

const VERDICTS: [Verdict; 10] = [
    Unknown,
    Unsatisfiable,
    Satisfiable,
    SatisfiableWithAll,
    SatisfiableWithSome,
    Candidate,
    Safe,
    Unsafe,
    UnsafeWithAll,
    UnsafeWithSome,
];

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_result_string(code: u32) -> Text {
    static TEXTS: LazyLock<[CString; 10]> =
        LazyLock::new(|| VERDICTS.map(|verdict| CString::new(verdict.to_string()).unwrap_or_default()));
    TEXTS.get((code as usize).wrapping_sub(1)).map_or(c"not a result code", CString::as_c_str).into()
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_result_contains_solution(code: u32) -> u32 {
    VERDICTS
        .iter()
        .any(|&verdict| verdict as u32 == code && !matches!(verdict, Unknown | Unsatisfiable | Candidate | Safe))
        .into()
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_result_contains_possible_solution(code: u32) -> u32 {
    (code == Candidate as u32).into()
}
