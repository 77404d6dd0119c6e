//! Solving, backtrack points, and result codes.

use std::ffi::CString;
use std::io::Write;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use api::Verdict::{self, *};
use api::{Interrupt, Model, Outcome, Solver};

use crate::Text;
use crate::errors::Fallible;
use crate::instance::{Handle, Instance, call};
use crate::last_run::LastRun;
use crate::nodes::Node;

fn limit(microseconds: i64) -> Option<Duration> {
    (microseconds > 0).then(|| Duration::from_micros(microseconds.unsigned_abs()))
}

fn solve(handle: Handle, name: &str, search: impl FnOnce(&mut Instance) -> Fallible<Outcome>) -> u32 {
    call(handle, Unknown as u32, |instance| {
        (instance.outcome, instance.last_run) = (None, None);
        let outcome = search(instance)?;
        let verdict = instance.outcome.insert(outcome).verdict();
        // A trace that cannot be written is no reason to withhold the verdict.
        _ = instance.trace.as_mut().map(|trace| writeln!(trace, "{name}: {verdict}"));
        Ok(verdict as u32)
    })
}

fn from_scratch(instance: &Instance, model: Model, depths: (usize, Option<usize>), timeout: i64) -> Outcome {
    let mut settings = instance.settings.clone();
    settings.set_depths(depths.0, depths.1);
    settings.set_time_limit(limit(timeout));
    Solver::new(model, settings).solve(&Interrupt::default(), |_| {})
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_solve_expr(handle: Handle, expr: Node, timeout: i64) -> u32 {
    solve(handle, "isat3_solve_expr", |instance| {
        let model = instance.session.formula(&instance.expr(expr)?)?;
        Ok(from_scratch(instance, model, (0, None), timeout))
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
        let (init, trans, started) = (instance.expr(init)?, instance.expr(trans)?, Instant::now());
        let model = instance.session.system(&init, &trans, &instance.expr(target)?)?;
        let outcome = from_scratch(instance, model, (start, Some(max)), timeout);
        if let (Safe, Some(depth)) = (outcome.verdict(), outcome.depth()) {
            let anywhere = instance.session.boolean(true);
            let runs = instance.session.system(&init, &trans, &anywhere)?;
            instance.last_run = Some(LastRun::new(runs, instance.settings.clone(), depth, started.elapsed()));
        }
        Ok(outcome)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_solve_constraints(handle: Handle, timeout: i64) -> u32 {
    solve(handle, "isat3_solve_constraints", |instance| {
        // Adding returns nothing, so this is where its failure has to show.
        if instance.incomplete_from.is_some() {
            return Err("an earlier isat3_add_constraint failed, and its backtrack point has not been popped".into());
        }
        instance.session.set_time_limit(limit(timeout));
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
