//! An instance, its life cycle, and the one gate through which every call on it passes.

use std::collections::HashMap;
use std::error::Error;
use std::ffi::{CString, c_long};
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};

use api::{Expr, Outcome, Session, Settings, Type};
use isat3_host::with_default_floats;

use crate::errors::{Fallible, STRAY_ERROR, message, report_stray};
use crate::last_run::LastRun;
use crate::settings::Choices;
use crate::{Shell, Text};

pub type Handle<'a> = Option<&'a mut Shell<Instance>>;

pub struct Instance {
    pub session: Session,
    pub settings: Settings,
    pub nodes: HashMap<usize, Expr>,
    /// The names handed out so far, which must stay valid.
    pub names: HashMap<String, CString>,
    pub backtrack_points: Vec<Option<String>>,
    /// The types of the variables, in the order of their declarations.
    pub types: Vec<Type>,
    pub outcome: Option<Outcome>,
    /// After SAFE.
    pub last_run: Option<LastRun>,
    pub trace: Option<File>,
    /// A constraint could not be added, so the backtrack points from this many on hold fewer than the caller meant.
    pub incomplete_from: Option<usize>,
    error: CString,
    is_broken: bool,
}

/// Turns errors and panics into `fallback` and a message.
pub fn call<T>(handle: Handle, fallback: T, body: impl FnOnce(&mut Instance) -> Fallible<T>) -> T {
    let Some(instance) = handle.and_then(Shell::get) else {
        report_stray(&*Box::<dyn Error>::from("expected an instance, not NULL"));
        return fallback;
    };
    let result = if instance.is_broken {
        None
    } else {
        catch_unwind(AssertUnwindSafe(|| with_default_floats(|_| body(instance)))).ok()
    };
    instance.is_broken = result.is_none();
    result.unwrap_or_else(|| Err("an internal error has made this instance unusable".into())).unwrap_or_else(|error| {
        instance.error = message(&*error);
        fallback
    })
}

fn create(memory: *mut Shell<Instance>, choices: &Choices) -> *mut Shell<Instance> {
    let (settings, trace) = match choices.realize() {
        Ok(realized) => realized,
        Err(error) => {
            report_stray(&*error);
            return std::ptr::null_mut();
        }
    };
    let (session, nodes, names) = (Session::new(settings.clone()), HashMap::new(), HashMap::new());
    let instance = Instance {
        session,
        settings,
        nodes,
        names,
        backtrack_points: Vec::new(),
        types: Vec::new(),
        outcome: None,
        last_run: None,
        trace,
        incomplete_from: None,
        error: CString::default(),
        is_broken: false,
    };
    Shell::create(memory, instance)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_struct_size() -> c_long {
    size_of::<Shell<Instance>>() as c_long
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_init(memory: *mut Shell<Instance>) -> *mut Shell<Instance> {
    create(memory, &Choices::default())
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_init_with_settings(
    memory: *mut Shell<Instance>,
    settings: Option<&mut Shell<Choices>>,
) -> *mut Shell<Instance> {
    create(memory, settings.and_then(Shell::get).unwrap_or(&mut Choices::default()))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_init_with_msw_mpr(memory: *mut Shell<Instance>, msw: f64, mpr: f64) -> *mut Shell<Instance> {
    isat3_init_with_problem_type_and_trace_file_and_msw_mpr(memory, 0, Text::NULL, msw, mpr)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_init_with_problem_type(
    memory: *mut Shell<Instance>,
    problem_type: u32,
) -> *mut Shell<Instance> {
    isat3_init_with_problem_type_and_trace_file(memory, problem_type, Text::NULL)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_init_with_problem_type_and_trace_file(
    memory: *mut Shell<Instance>,
    problem_type: u32,
    file: Text,
) -> *mut Shell<Instance> {
    create(memory, &Choices { problem_type, trace_file: file.read().ok(), ..Choices::default() })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_init_with_problem_type_and_trace_file_and_msw_mpr(
    memory: *mut Shell<Instance>,
    problem_type: u32,
    file: Text,
    msw: f64,
    mpr: f64,
) -> *mut Shell<Instance> {
    create(memory, &Choices { problem_type, trace_file: file.read().ok(), msw: Some(msw), mpr: Some(mpr) })
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_deinit(instance: *mut Shell<Instance>) {
    Shell::destroy(instance);
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_get_last_error(handle: Handle) -> Text {
    handle.and_then(Shell::get).map_or_else(
        || STRAY_ERROR.with_borrow(|error| error.as_c_str().into()),
        |instance| instance.error.as_c_str().into(),
    )
}
