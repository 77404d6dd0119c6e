//! `struct isat3_settings`. Its values are checked when an instance is made from it.

use std::ffi::c_long;
use std::fs::File;

use api::Settings;

use crate::errors::{Fallible, report_stray};
use crate::{Shell, Text};

const LAST_PROBLEM_TYPE: u32 = 3;

#[derive(Default)]
pub struct Choices {
    pub msw: Option<f64>,
    pub mpr: Option<f64>,
    /// A hint for iSAT3's heuristics. The search here adapts by itself.
    pub problem_type: u32,
    pub trace_file: Option<String>,
}

impl Choices {
    pub fn realize(&self) -> Fallible<(Settings, Option<File>)> {
        if self.problem_type > LAST_PROBLEM_TYPE {
            return Err(format!("there is no problem type {}", self.problem_type).into());
        }
        let mut settings = Settings::default();
        self.msw.map(|width| settings.set_msw(width)).transpose()?;
        self.mpr.map(|progress| settings.set_mpr(progress)).transpose()?;
        let create = |name: &String| {
            File::create(name).map_err(|error| format!("cannot write the trace file '{name}': {error}"))
        };
        Ok((settings, self.trace_file.as_ref().filter(|name| !name.is_empty()).map(create).transpose()?))
    }
}

type SettingsHandle<'a> = Option<&'a mut Shell<Choices>>;

fn change(handle: SettingsHandle, change: impl FnOnce(&mut Choices)) {
    handle
        .and_then(Shell::get)
        .map_or_else(|| report_stray(&*Box::<dyn std::error::Error>::from("expected settings, not NULL")), change);
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_get_struct_size() -> c_long {
    size_of::<Shell<Choices>>() as c_long
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_init(memory: *mut Shell<Choices>) -> *mut Shell<Choices> {
    Shell::create(memory, Choices::default())
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_deinit(settings: *mut Shell<Choices>) {
    Shell::destroy(settings);
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_set_msw(handle: SettingsHandle, width: f64) {
    change(handle, |choices| choices.msw = Some(width));
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_set_mpr(handle: SettingsHandle, progress: f64) {
    change(handle, |choices| choices.mpr = Some(progress));
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_set_problem_type(handle: SettingsHandle, problem_type: u32) {
    change(handle, |choices| choices.problem_type = problem_type);
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_settings_set_trace_file(handle: SettingsHandle, name: Text) {
    change(handle, |choices| choices.trace_file = name.read().ok());
}
