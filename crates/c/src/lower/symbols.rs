//! What the linker, the start-up code and interrupts may do with a variable or function, and code that is passed over.

use std::collections::BTreeSet;

use isat3_csyntax::ast::{Attribute, Declarator, Expression, Node, Span, Specifiers, Storage};
use rustc_hash::{FxHashMap, FxHashSet};

use super::place::Location;
use super::{Lowerer, Meaning, Value};
use crate::ir::{Base, Body, Function, FunctionId, GlobalId, Instruction, Library, Operand, Role, Start};
use crate::trust::{effect_on_environment, unknown_attribute};
use crate::types::{Qualified, Type};

/// What a unit says of its names.
#[derive(Default)]
pub struct Symbols {
    /// The variables with linkage, which may be declared many times.
    pub globals: FxHashMap<String, GlobalId>,
    functions: FxHashMap<String, FunctionId>,
    /// Functions with internal linkage.
    pub internal: FxHashSet<String>,
    /// Functions that a system header declares.
    pub system: FxHashSet<String>,
    never_returning: FxHashSet<String>,
    /// Another file may define these otherwise, or none may.
    pub weak: BTreeSet<String>,
    /// These have a second name, or an attribute that might give them one.
    pub aliased: BTreeSet<String>,
    pub roles: std::collections::BTreeMap<String, Role>,
    /// The value of the array length that was lowered last.
    pub last_length: Option<Value>,
    pub is_in_snippet: bool,
    /// The starts of the current function's labelled statements.
    pub named_labels: FxHashMap<String, usize>,
    pub label_addresses: FxHashMap<usize, Base>,
}

fn text_of(attribute: &Attribute) -> Option<String> {
    if let Some(Node { node: Expression::String(text), .. }) = attribute.argument.as_deref() {
        Some(text.plain())
    } else {
        None
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn declare_function(&mut self, specifiers: &'a Specifiers, declarator: &'a Declarator, ty: Type) {
        let name = declarator.name.as_deref().unwrap_or_default();
        self.symbols.system.extend(self.source.is_system(declarator.span.start).then(|| name.into()));
        self.symbols.internal.extend((specifiers.storage == Storage::Static).then(|| name.into()));
        for attribute in specifiers.attributes.iter().chain(&declarator.attributes) {
            let role = match attribute.name.as_str() {
                "interrupt" | "signal" | "isr" => Role::Interrupt,
                "constructor" => Role::Constructor,
                "section" if text_of(attribute).is_none_or(|text| text.contains("init")) => Role::Constructor,
                "section" | "used" | "retain" | "destructor" => Role::Callback,
                // A library picks among its versions of a function.
                "asm" if self.source.is_system(attribute.span.start) => continue,
                _ => {
                    self.note_linkage(name, attribute);
                    continue;
                }
            };
            let known = self.symbols.roles.entry(name.into()).or_default();
            *known = role.max(*known);
        }
        // A later declaration may leave the parameters out.
        let is_poorer = matches!(&ty, Type::Function(prototype) if prototype.parameters.is_empty());
        if !(is_poorer && matches!(self.meaning(name), Some(Meaning::Function(_)))) {
            self.bind(name, Meaning::Function(ty));
        }
    }

    pub(super) fn note_variable(&mut self, specifiers: &Specifiers, declarator: &Declarator, id: GlobalId) {
        let name = declarator.name.as_deref().unwrap_or_default();
        if self.source.is_system(declarator.span.start) && !self.source.is_in_main_file(declarator.span.start) {
            self.linker.system_globals.insert(id);
        }
        for attribute in specifiers.attributes.iter().chain(&declarator.attributes) {
            match attribute.name.as_str() {
                "section" | "noinit" | "persistent" | "progmem" => self.overwrite(id),
                "used" | "retain" => self.linker.lose(Operand::Address(Base::Global(id), 0)),
                _ => self.note_linkage(name, attribute),
            }
        }
    }

    fn note_linkage(&mut self, name: &str, attribute: &Attribute) {
        let is_unknown = || unknown_attribute(self.source, std::slice::from_ref(attribute)).is_some();
        let known = &mut self.symbols;
        match attribute.name.as_str() {
            "noreturn" | "Noreturn" => _ = known.never_returning.insert(name.into()),
            "weak" => _ = known.weak.insert(name.into()),
            "alias" | "weakref" | "ifunc" | "asm" => {
                known.weak.extend((attribute.name == "weakref").then(|| name.into()));
                known.aliased.extend(text_of(attribute).into_iter().chain([name.into()]));
            }
            _ if !self.source.is_system(attribute.span.start) && is_unknown() => _ = known.aliased.insert(name.into()),
            _ => {}
        }
    }

    /// The variable need not start from its initialiser, and others may get at it.
    pub(super) fn overwrite(&mut self, id: GlobalId) {
        let what = format!("what the linker or an earlier run leaves in '{}'", self.global(id).name);
        self.global(id).start = Start::Unknown(self.linker.reason(what));
        self.linker.lose(Operand::Address(Base::Global(id), 0));
    }

    /// A weak symbol may be missing, and an aliased one may be another.
    pub(super) fn symbol_address(&mut self, name: &str, base: Base, ty: &Qualified) -> Operand {
        let is_defined = match base {
            Base::Global(id) => self.linker.program.global(id).is_defined,
            _ => self.definitions.contains_key(name),
        };
        if self.symbols.aliased.contains(name) || self.symbols.weak.contains(name) && !is_defined {
            self.linker.lose(Operand::Address(base, 0));
            return self.guess(&Type::pointer(ty.clone()), &format!("the weak or aliased '{name}'")).operand;
        }
        Operand::Address(base, 0)
    }

    /// The function's body gets lowered in due course, if this unit has it.
    pub(super) fn function_id(&mut self, name: &str, ty: &Type) -> FunctionId {
        self.code.environment = self.code.environment.max(effect_on_environment(name));
        if let Some(&id) = self.symbols.functions.get(name) {
            return id;
        }
        let definition = self.definitions.get_key_value(name).map(|(name, _)| *name);
        let is_external = !self.symbols.internal.contains(name);
        let is_shared =
            is_external && (definition.is_none() || self.unit.is_none() || self.linker.is_defined_once(name));
        let known = self.linker.functions.get(name).filter(|_| is_shared && self.unit.is_some()).copied();
        let id = known.unwrap_or_else(|| self.new_function(name, ty, is_external));
        if is_shared && (self.unit.is_some() || definition.is_some() && !self.linker.is_defined(name)) {
            self.linker.functions.insert(name.into(), id);
        }
        self.symbols.functions.insert(name.into(), id);
        self.pending.extend(definition.map(|name| (name, id)));
        id
    }

    fn new_function(&mut self, name: &str, ty: &Type, is_external: bool) -> FunctionId {
        let signature = match ty {
            Type::Function(prototype) => self.signature(&prototype.result, &prototype.parameters),
            _ => self.signature(&Type::Void, []),
        };
        let is_system = self.symbols.system.contains(name)
            || name.starts_with("__builtin")
            || effect_on_environment(name) != Default::default();
        let body = match Library::named(name).filter(|_| self.unit.is_none() || !self.linker.is_defined(name)) {
            Some(Library::Harmless { .. } | Library::Allocate { .. } | Library::Free)
                if !is_system && !name.starts_with("__") =>
            {
                Body::Undefined
            }
            Some(library) => Body::Library(library),
            None if is_system || self.linker.is_defined(name) => Body::System,
            None => Body::Undefined,
        };
        let functions = &mut self.linker.program.functions;
        functions.push(Function {
            name: name.into(),
            body,
            signature,
            unit: None,
            blocks: Vec::new(),
            is_external,
            never_returns: false,
            is_replaceable: false,
            role: Role::Ordinary,
            environment: effect_on_environment(name),
        });
        functions.len() as FunctionId - 1
    }

    /// The variable or function with this name at file scope.
    pub(super) fn file_symbol(&mut self, name: &str) -> Option<Base> {
        match self.scopes[0].get(name).cloned()? {
            Meaning::Global(id) => Some(Base::Global(id)),
            Meaning::Function(ty) => Some(Base::Function(self.function_id(name, &ty))),
            _ => None,
        }
    }

    /// Gives the functions what the attributes of the whole unit say of them.
    pub(super) fn settle_functions(&mut self) {
        for (name, &id) in &self.symbols.functions {
            let (function, is_aliased) =
                (&mut self.linker.program.functions[id as usize], self.symbols.aliased.contains(name));
            function.never_returns |= self.symbols.never_returning.contains(name);
            function.is_replaceable |=
                self.symbols.weak.contains(name) || is_aliased && !self.definitions.contains_key(name.as_str());
            let role = self.symbols.roles.get(name).copied().unwrap_or(if is_aliased {
                Role::Callback
            } else {
                Role::Ordinary
            });
            function.role = function.role.max(role);
        }
    }

    /// What text that is not followed names, and so may call or change.
    pub(super) fn names_in(&mut self, span: Span) -> Vec<Operand> {
        // In a string, `\n` and `\t` may stand right before a word.
        let text = self.source.text[span.start..span.end].replace("\\n", " ").replace("\\t", " ");
        let words = text.split(|letter: char| letter.is_ascii() && !letter.is_alphanumeric() && !"_$".contains(letter));
        let mut named = Vec::new();
        for word in words.flat_map(|word| [word, word.trim_start_matches('$')]).collect::<BTreeSet<_>>() {
            self.code.environment = self.code.environment.max(effect_on_environment(word));
            // Assembly sees the file's names even where local ones hide them.
            named.extend(self.file_symbol(word).map(|base| Operand::Address(base, 0)));
            match self.meaning(word) {
                Some(&Meaning::Global(id)) => named.push(Operand::Address(Base::Global(id), 0)),
                Some(Meaning::Variable(place)) => match place.location {
                    Location::Register(register) => named.push(Operand::Register(register)),
                    Location::Memory(address) | Location::Bits(address, _) | Location::Within(address) => {
                        named.push(address)
                    }
                },
                _ => {}
            }
        }
        named
    }

    /// Passes over text: its blocks may run, and whatever it names may be called or changed.
    pub(super) fn unsupported(&mut self, span: Span, what: &str) -> Value {
        let reason = self.reason(what);
        for operand in self.names_in(span) {
            self.emit(Instruction::Escape(operand));
            if matches!(operand, Operand::Register(_)) {
                self.obstruct(what);
            }
        }
        let blocks = self.blocks_within(span);
        self.emit(Instruction::Unknown { reason, blocks });
        self.guess(&Type::opaque(what), what)
    }

    /// Its operands' variables live in memory, so that it can change them.
    pub(super) fn assembly(&mut self, span: Span, operands: &[Node<Expression>]) {
        let text = self.source.spelling(span);
        let instructions = text.split('"').nth(1).unwrap_or("?").trim();
        // A barrier for the compiler is nothing to the processor.
        if !(operands.is_empty()
            && matches!(instructions, "" | "nop")
            && text.matches('"').count() <= 4
            && !text.contains("goto"))
        {
            let obstacle = self.code.obstacle.clone();
            self.unsupported(span, "assembly");
            self.code.obstacle = obstacle;
        }
    }
}
