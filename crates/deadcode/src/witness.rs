//! A case, written down: as inputs for people, and as statements for a test driver.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use isat3_c::ir::{Class, FunctionId, GlobalId, Leaf, Scalar, SignatureId, arithmetic};
use isat3_crun::{Case, Datum, End, FRESH, Holder, INSIDE, Kind, Machine, NULL, ObjectId, Read, Snapshot, Stub};

use crate::driver::{callee, can_supply, variable};
use crate::spelling::{bare_constant, bare_type, constant};
use crate::{Call, Witness};

const NO_NAME: &str = "its function cannot be named here";
const MOST_SHOWN_TURNS: usize = 16;

#[derive(Debug, Default, PartialEq)]
pub struct Script {
    /// Each with how often it is made.
    pub calls: Vec<(Setup, u32)>,
    /// How many bytes each of the objects needs that the calls make.
    pub sizes: BTreeMap<ObjectId, u64>,
    /// How the callbacks among them are called.
    pub signatures: BTreeMap<ObjectId, SignatureId>,
    /// The entries that supplied functions call.
    pub handlers: BTreeSet<FunctionId>,
    /// Why a driver cannot make the calls.
    pub obstacle: Option<&'static str>,
}

/// One call.
#[derive(Debug, Default, PartialEq)]
pub struct Setup {
    pub root: FunctionId,
    /// With whether it is a callback.
    pub objects: Vec<(ObjectId, bool)>,
    pub statements: String,
    pub arguments: Vec<String>,
    /// What supplied functions do, by their object and the number of their earlier calls.
    pub turns: BTreeMap<(ObjectId, usize), String>,
}

struct Writer<'w, 'a> {
    machine: &'w Machine<'a>,
    script: &'w mut Script,
    supplied: &'w mut BTreeSet<String>,
    setup: Setup,
    inputs: Vec<(String, String)>,
}

pub fn describe(machine: &mut Machine, case: &Case) -> Witness {
    let (mut script, mut supplied, mut calls, mut end) = (Script::default(), BTreeSet::new(), Vec::new(), End::Return);
    machine.makes_names = true;
    machine.restore(&Snapshot::default());
    for (call, repeats) in case.steps() {
        for _ in 0..repeats {
            end = machine.run(&call);
            let setup = Setup { root: call.root, ..Setup::default() };
            let mut writer =
                Writer { machine, script: &mut script, supplied: &mut supplied, setup, inputs: Vec::new() };
            writer.write_call();
            let Writer { setup, inputs, .. } = writer;
            calls.push(Call { function: machine.world.program.function(call.root).name.clone(), inputs });
            match script.calls.last_mut() {
                Some((last, count)) if *last == setup => *count += 1,
                _ => script.calls.push((setup, 1)),
            }
        }
    }
    script.obstacle = script.obstacle.or(machine.obstacle()).or(match end {
        End::Return | End::Halt => None,
        End::Failure => Some("it ends in a failure"),
        End::Doubt => Some("what it does afterwards is not known"),
        End::OutOfFuel => Some("it may not end"),
        End::Fault => Some("what it does afterwards is undefined"),
    });
    Witness { calls, supplied: supplied.into_iter().collect(), script: script.into() }
}

impl Writer<'_, '_> {
    fn write_call(&mut self) {
        let (machine, program) = (self.machine, self.machine.world.program);
        if callee(program, self.setup.root).is_none() {
            self.script.obstacle = Some(NO_NAME);
        }
        // For each turn, its stub and the number of that stub's earlier turns.
        let (mut turns, mut counts) = (Vec::new(), BTreeMap::<ObjectId, usize>::new());
        for turn in &machine.turns {
            let (object, name, is_possible) = match turn.stub {
                Stub::Function(id) => (
                    isat3_crun::function_object(program, id),
                    program.function(id).name.clone(),
                    can_supply(program, id),
                ),
                Stub::Callback(object) => {
                    let is_alike = *self.script.signatures.entry(object).or_insert(turn.signature) == turn.signature;
                    (
                        object,
                        self.name(object),
                        is_alike && crate::driver::prototype(program, turn.signature, "").is_some(),
                    )
                }
            };
            self.script.obstacle =
                self.script.obstacle.or((!is_possible).then_some("it needs a function that cannot be written here"));
            let count = counts.entry(object).or_default();
            if let Some(handler) = turn.handler {
                let handler_name = &program.function(handler).name;
                self.inputs.push((format!("{name}() in its call {} calls", *count + 1), handler_name.clone()));
                self.setup.turns.insert((object, *count), format!("        isat3_call_{handler_name}();\n"));
                self.script.handlers.insert(handler);
                self.script.obstacle = self.script.obstacle.or(callee(program, handler).is_none().then_some(NO_NAME));
            }
            self.supplied.insert(name);
            turns.push((object, std::mem::replace(count, *count + 1)));
        }
        machine.reads.iter().for_each(|read| self.write_read(read, &turns));
        for (id, object) in (0..).zip(&machine.objects).filter(|(_, object)| matches!(object.kind, Kind::Input(..))) {
            let size = self.script.sizes.entry(id).or_default();
            *size = object.extent.max(*size);
        }
    }

    fn name(&self, object: ObjectId) -> String {
        match &self.machine.objects[object as usize].kind {
            Kind::Input(source, _) | Kind::Callback(source) => source.name.as_deref().unwrap_or_default().into(),
            &Kind::Global(id) => format!("&{}", self.machine.world.program.global(id).name),
            _ => String::new(),
        }
    }

    fn variable(&mut self, id: GlobalId) -> String {
        let global = self.machine.world.program.global(id);
        self.supplied.extend((global.is_constant && !global.is_defined).then(|| global.name.clone()));
        variable(id)
    }

    fn address(&mut self, object: ObjectId) -> String {
        match self.machine.objects[object as usize].kind {
            Kind::Global(id) => self.variable(id),
            _ => format!("isat3_objects[{object}]"),
        }
    }

    fn write_read(&mut self, read: &Read, turns: &[(ObjectId, usize)]) {
        let (program, scalar) = (self.machine.world.program, read.unit.access.scalar);
        let (shown, mut value) = match read.datum {
            Datum::Pointer(NULL, _) => (Some("NULL".into()), "0".into()),
            Datum::Pointer(object, 0) if read.bits == FRESH => {
                self.setup
                    .objects
                    .push((object, matches!(self.machine.objects[object as usize].kind, Kind::Callback(_))));
                (None, self.address(object))
            }
            Datum::Pointer(object, offset) if read.bits == INSIDE => {
                self.setup.objects.push((object, false));
                (None, format!("(char *){} + {offset}", self.address(object)))
            }
            Datum::Pointer(object, 0) => (Some(self.name(object)), self.address(object)),
            Datum::Pointer(object, offset) => (
                Some(format!("(void *)((char *){} + {offset})", self.name(object))),
                format!("(char *){} + {offset}", self.address(object)),
            ),
            // A choice stands for a result.
            Datum::Bits(bits) if read.holder == Holder::Nobody => (Some((bits as i64).to_string()), String::new()),
            _ => (Some(constant(read.bits, scalar)), bare_constant(read.bits, scalar)),
        };
        let turn = if let Holder::Result(turn) | Holder::Argument(turn, _) | Holder::Variable(turn, _) = read.holder {
            Some(turns[turn])
        } else {
            None
        };
        // A stub gives 0 by itself, so a long wait for it needs no text.
        if matches!((read.holder, read.datum), (Holder::Result(_), Datum::Bits(0)))
            && turn.is_some_and(|turn| turn.1 >= MOST_SHOWN_TURNS)
        {
            let input = read.name.as_ref().map(|name| (format!("{name} in its other calls"), "0".into()));
            return self
                .inputs
                .extend(input.filter(|input| !self.inputs.iter().rev().take(64).any(|known| known == input)));
        }
        let suffix =
            turn.filter(|turn| turn.1 > 0).map_or(String::new(), |turn| format!(" in its call {}", turn.1 + 1));
        let fields: Vec<(String, String)> =
            read.names.iter().map(|leaf| (leaf.path.clone(), self.bit_field(read.holder, leaf))).collect();
        for (name, shown) in if fields.is_empty() { read.name.clone().zip(shown).into_iter().collect() } else { fields }
        {
            let input = (name + &suffix, shown);
            self.inputs.extend((read.names.is_empty() || !self.inputs.contains(&input)).then_some(input));
        }
        let place = match read.holder {
            Holder::Parameter(place) => {
                let passing = program.signature(program.function(self.setup.root).signature).parameters[place];
                let ty = program.shapes.spelling(passing.shape).unwrap_or_default();
                value = if let Class::Memory(_) = passing.class {
                    format!("*({ty} *){value}")
                } else {
                    format!("({ty})({value})")
                };
                return self.setup.arguments.push(value);
            }
            Holder::Object(object) => self.address(object),
            Holder::Result(_) => "isat3_at[0]".into(),
            Holder::Argument(_, place) => format!("isat3_at[{}]", place + 1),
            Holder::Variable(_, id) => self.variable(id),
            Holder::Device | Holder::Nobody => return,
        };
        let text = match turn {
            Some(turn) => self.setup.turns.entry(turn).or_default(),
            None => &mut self.setup.statements,
        };
        let name = read.name.as_deref().unwrap_or_default().replace("*/", "* /");
        _ = writeln!(
            text,
            "        ISAT3_SET({place}, {}, {}, {value}); /* {name} */",
            read.unit.offset,
            bare_type(read.unit.access)
        );
    }

    /// Its bytes that were not read do not matter.
    fn bit_field(&self, holder: Holder, leaf: &Leaf) -> String {
        let Scalar::Int(word) = leaf.access.scalar else { return String::new() };
        let byte = |offset: u64| {
            self.machine
                .reads
                .iter()
                .find(|read| read.holder == holder && read.unit.offset == offset)
                .map_or(0, |read| u128::from(read.bits as u8))
        };
        let bits = match self.machine.world.program.is_big_endian {
            true => {
                leaf.bytes().fold(0, |high, offset| high << 8 | byte(offset))
                    >> (8 * leaf.bytes().end - leaf.first_bit - u64::from(word.width))
            }
            false => leaf.bytes().rev().fold(0, |high, offset| high << 8 | byte(offset)) >> (leaf.first_bit % 8),
        };
        constant(arithmetic::wrap(bits as u64, word), leaf.access.scalar)
    }
}
