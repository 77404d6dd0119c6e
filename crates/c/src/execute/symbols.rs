//! What the linker, the start-up code and interrupts may do with a variable or function, and code that is passed over.

use std::collections::BTreeSet;

use isat3_csyntax::ast::{Attribute, Declarator, Expression, Node, Span, Specifiers};

use super::{Executor, Meaning, ObjectId, Storage, Value};
use crate::trust::{effect_on_environment, unknown_attribute};
use crate::types::Type;

fn text_of(attribute: &Attribute) -> Option<String> {
    if let Some(Node { node: Expression::String(text), .. }) = attribute.argument.as_deref() {
        Some(text.plain())
    } else {
        None
    }
}

impl Executor<'_> {
    /// `object` is nothing for a function.
    pub(super) fn note_symbol(&mut self, specifiers: &Specifiers, declarator: &Declarator, object: Option<ObjectId>) {
        let name = declarator.name.clone().unwrap_or_default();
        for attribute in specifiers.attributes.iter().chain(&declarator.attributes) {
            let (known, text) = (&mut self.knowledge, text_of(attribute));
            let is_unknown = unknown_attribute(self.source, std::slice::from_ref(attribute)).is_some();
            match (attribute.name.as_str(), object) {
                ("noreturn" | "Noreturn", _) => _ = known.never_returning.insert(name.clone()),
                // A library picks among its versions of a function.
                ("asm", None) if self.source.is_system(attribute.span.start) => {}
                ("weak", _) => _ = known.weak.insert(name.clone()),
                ("alias" | "weakref" | "ifunc" | "asm", _) => {
                    known.weak.extend((attribute.name == "weakref").then(|| name.clone()));
                    known.aliased.extend(text.into_iter().chain([name.clone()]));
                }
                ("section" | "noinit" | "persistent" | "progmem", Some(id)) => _ = known.overwritten.insert(id),
                ("used" | "retain", Some(id)) => _ = known.leaked.insert(id),
                ("interrupt" | "signal" | "isr", None) => _ = known.interrupts.insert(name.clone()),
                ("constructor", None) => _ = known.constructors.insert(name.clone()),
                ("section", None) if text.is_none_or(|text| text.contains("init")) => {
                    _ = known.constructors.insert(name.clone())
                }
                ("section" | "used" | "retain" | "destructor", None) => _ = known.callbacks.insert(name.clone()),
                _ if is_unknown && !self.source.is_system(attribute.span.start) => {
                    _ = known.aliased.insert(name.clone())
                }
                _ => {}
            }
        }
    }

    /// Draws the conclusions that need the whole file, or all of its entries' uses.
    pub(super) fn settle_symbols(&mut self) {
        let known = &mut self.knowledge;
        known.callbacks.extend(known.constructors.iter().chain(&known.interrupts).chain(&known.aliased).cloned());
        known.overwritten.extend(known.weak.iter().chain(&known.aliased).filter_map(|name| self.globals.get(name)));
        let used = |names: &BTreeSet<String>| -> BTreeSet<ObjectId> {
            names.iter().filter_map(|name| known.used.get(name)).flatten().copied().collect()
        };
        let is_shared = |id: &ObjectId| known.used.values().filter(|objects| objects.contains(id)).count() > 1;
        let contested: Vec<ObjectId> = used(&known.interrupts).into_iter().filter(is_shared).collect();
        let prepared: Vec<ObjectId> = used(&known.constructors).intersection(&known.written).copied().collect();
        known.contested.extend(contested);
        let exposed = known.overwritten.iter().chain(&known.contested).chain(&known.leaked).copied().chain(prepared);
        let exposed = exposed.collect();
        self.expose(exposed);
    }

    /// Whether the code that runs under this name may be other than what the file defines.
    pub(super) fn is_replaceable(&self, name: &str) -> bool {
        self.knowledge.weak.contains(name)
            || self.knowledge.aliased.contains(name) && !self.functions.contains_key(name)
    }

    /// The function is called, or may be called, other than by being inlined.
    pub(super) fn note_unseen_call(&mut self, name: &str) {
        let known = &mut self.knowledge;
        known.environment = known.environment.max(effect_on_environment(name));
        let is_builtin = ["__builtin", "__sync_", "__atomic_", "__c11_"].iter().any(|stem| name.starts_with(stem));
        if self.functions.contains_key(name) || self.call_stack.is_empty() {
            known.callbacks.insert(name.into());
        } else if !is_builtin && !self.system_functions.contains(name) {
            known.called_elsewhere.insert(name.into());
        }
    }

    pub(super) fn unsupported(&mut self, span: Span, what: &str) -> Value {
        self.skip(span);
        self.call_unknown(what);
        self.guess(&Type::opaque(what), what)
    }

    /// Passes over text without following it: its blocks may run, and whatever it names may be called or changed.
    pub(super) fn skip(&mut self, span: Span) {
        let text = &self.source.text[span.start..span.end];
        // In a string, `\n` and `\t` may stand right before a word.
        let text = text.replace("\\n", " ").replace("\\t", " ");
        let words = text.split(|letter: char| letter.is_ascii() && !letter.is_alphanumeric() && !"_$".contains(letter));
        for word in words.flat_map(|word| [word, word.trim_start_matches('$')]).collect::<BTreeSet<_>>() {
            self.knowledge.environment = self.knowledge.environment.max(effect_on_environment(word));
            // Assembly sees the file's names even where local ones hide them.
            for meaning in [self.meaning(word).cloned(), self.scopes[0].get(word).cloned()] {
                match meaning {
                    Some(Meaning::Function(_)) => self.note_unseen_call(word),
                    Some(Meaning::Object(id)) => {
                        if self.objects[id].storage == Storage::External {
                            self.knowledge.used.entry(self.entry.clone()).or_default().insert(id);
                        }
                        self.expose(vec![id]);
                    }
                    _ => {}
                }
            }
        }
        let inside = self.survey.block_at.range(span.start..span.end).flat_map(|(_, blocks)| blocks);
        self.records.visits.extend(inside.map(|&(_, block)| (block, self.state.guard, self.fold.yes)));
    }
}
