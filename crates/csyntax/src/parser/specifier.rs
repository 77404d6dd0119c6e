//! The part of a declaration before its declarators.

use super::declaration::Naming;
use super::{Parsed, Parser};
use crate::Error;
use crate::ast::*;

/// Qualifiers of AVR, x86, and other small targets.
const ADDRESS_SPACES: [&str; 12] = [
    "__flash", "__flash1", "__flash2", "__flash3", "__flash4", "__flash5", "__flashx", "__memx", "__seg_fs",
    "__seg_gs", "__far", "__near",
];

pub fn is_specifier(word: &str) -> bool {
    matches!(word, "typedef" | "extern" | "static" | "auto" | "register" | "_Thread_local" | "inline" | "_Noreturn")
        || matches!(word, "const" | "volatile" | "restrict" | "_Atomic" | "_Alignas" | "__attribute__")
        || matches!(word, "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned")
        || matches!(word, "_Bool" | "_Complex" | "_BitInt" | "__int128" | "_Accum" | "_Fract" | "_Sat")
        || matches!(word, "struct" | "union" | "enum" | "__typeof__" | "__typeof_unqual__" | "__auto_type")
        || matches!(word, "_Nonnull" | "_Nullable" | "_Null_unspecified")
}

/// The types that some compilers know without a declaration.
fn is_builtin_type(word: &str) -> bool {
    let has_size = |stem| word.strip_prefix(stem).is_some_and(|size: &str| size.starts_with(char::is_numeric));
    let is_vector = ["__builtin_neon_", "__builtin_aarch64_simd_", "__SV"].iter().any(|stem| word.starts_with(stem));
    word == "bool"
        || word.starts_with('_')
            && (["_Float", "_Decimal", "__float", "__ibm", "__fp", "__bf", "__simd"].into_iter().any(has_size)
                || ["__Int", "__Uint", "__Float", "__Poly", "__Bfloat"].into_iter().any(has_size)
                || matches!(word, "__int20" | "__int24" | "__uint24" | "__int128_t" | "__uint128_t")
                || word.starts_with("__builtin_") && word.ends_with("va_list")
                || is_vector && (word.ends_with("_t") || word.rsplit('_').next().is_some_and(is_machine_mode)))
}

fn is_machine_mode(name: &str) -> bool {
    let bare = name.trim_start_matches('u');
    name.starts_with("poly")
        || ["qi", "hi", "si", "di", "ti", "ei", "oi", "ci", "xi", "hf", "bf", "sf", "df"].contains(&bare)
}

impl Parser<'_> {
    pub(super) fn starts_type(&self, ahead: usize) -> bool {
        let word = self.token(ahead).text;
        is_specifier(word)
            || self.is_name(ahead)
                && self.lookup(word).unwrap_or_else(|| is_builtin_type(word) || self.is_soft_specifier(ahead))
    }

    fn is_soft_specifier(&self, ahead: usize) -> bool {
        let next = self.token(ahead + 1).text;
        self.is_unclaimed(ahead, &ADDRESS_SPACES)
            || self.is_unclaimed(ahead, &["typeof", "typeof_unqual", "alignas", "__declspec"]) && next == "("
            || self.is_unclaimed(ahead, &["constexpr", "thread_local"]) && !["=", ";", ",", ")", "["].contains(&next)
    }

    pub(super) fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> bool {
        match self.peek() {
            "const" => qualifiers.constant = true,
            "volatile" => qualifiers.volatile = true,
            "_Atomic" => qualifiers.atomic = true,
            "restrict" | "_Nonnull" | "_Nullable" | "_Null_unspecified" => {}
            _ if self.is_unclaimed(0, &ADDRESS_SPACES) => qualifiers.has_address_space = true,
            _ => return false,
        }
        self.advance();
        true
    }

    pub(super) fn specifiers(&mut self) -> Parsed<Specifiers> {
        let (start, mut list) = (self.offset(), Specifiers::default());
        loop {
            list.attributes.extend(self.attributes()?);
            let is_atomic_type = self.peek() == "_Atomic" && self.token(1).text == "(";
            if !(!is_atomic_type && self.qualifier(&mut list.qualifiers) || self.specifier(&mut list)?) {
                return Ok(Specifiers { span: self.span_from(start), ..list });
            }
        }
    }

    /// Reads one, if there is one.
    fn specifier(&mut self, list: &mut Specifiers) -> Parsed<bool> {
        let (start, word) = (self.offset(), self.peek());
        let is_open = matches!(list.base, Base::Unstated);
        // After a type, a name is that of the declarator, even if it also names a type.
        let is_typed = !is_open || Modifiers { complex: false, ..list.modifiers } != Modifiers::default();
        let is_soft = self.is_soft_specifier(0);
        let takes_sign = is_open && self.is_unclaimed(0, &["__int20", "__int24"]);
        if !(is_specifier(word) || is_soft || takes_sign || word == "__extension__" || !is_typed && self.starts_type(0))
        {
            return Ok(false);
        }
        self.advance();
        let storage = |list: &mut Specifiers, storage| list.storage = storage;
        match word {
            _ if self.lookup(word) == Some(true) => list.base = Base::Named(word.into()),
            "typedef" => storage(list, Storage::Typedef),
            "extern" => storage(list, Storage::Extern),
            "static" => storage(list, Storage::Static),
            "auto" if list.storage == Storage::Unstated => storage(list, Storage::Auto),
            "auto" if is_open => list.base = Base::Inferred,
            "auto" | "register" | "inline" | "_Thread_local" | "thread_local" | "_Sat" | "__extension__" => {}
            "constexpr" => list.qualifiers.constant = true,
            "_Noreturn" => list.attributes.push(self.note_attribute(start, "noreturn", None)),
            "_Alignas" | "alignas" => list.attributes.push(self.alignment(start)?),
            "signed" => list.modifiers.signed = true,
            "unsigned" => list.modifiers.unsigned = true,
            "short" => list.modifiers.short = true,
            "long" => list.modifiers.longs = list.modifiers.longs.saturating_add(1),
            "_Complex" => list.modifiers.complex = true,
            _ if !is_open && !matches!(list.base, Base::Inferred) => {
                return Err(Error::new(start, "this is a second type; perhaps a ';' is missing"));
            }
            _ => {
                list.qualifiers.atomic |= word == "_Atomic";
                list.base = self.base(start, word)?;
            }
        }
        Ok(true)
    }

    fn base(&mut self, start: usize, word: &str) -> Parsed<Base> {
        Ok(match word {
            "__auto_type" => Base::Inferred,
            "_BitInt" => Base::BitInt(self.bracketed(Self::assignment)?.into()),
            "struct" | "union" => Base::Record(self.record(start, word == "union")?.into()),
            "enum" => Base::Enum(self.enumeration()?.into()),
            "_Atomic" | "typeof" | "__typeof__" | "typeof_unqual" | "__typeof_unqual__" => {
                let subject = self.bracketed(|parser| parser.subject_by(Self::expression))?;
                Base::TypeOf { subject, is_unqualified: word.contains("unqual") }
            }
            _ => Base::Builtin(if word == "bool" { "_Bool" } else { word }.into()),
        })
    }

    fn tag(&mut self) -> Parsed<Option<String>> {
        if matches!(self.peek(), "{" | ":") { Ok(None) } else { Ok(Some(self.name()?.into())) }
    }

    /// Only GNU's attributes after the closing brace belong to the type.
    fn closing_attributes(&mut self) -> Parsed<Vec<Attribute>> {
        if self.peek() == "__attribute__" { self.attributes() } else { Ok(Vec::new()) }
    }

    fn record(&mut self, start: usize, is_union: bool) -> Parsed<Node<Record>> {
        let mut record = Record { is_union, attributes: self.attributes()?, tag: self.tag()?, members: None };
        if self.eat("{") {
            let members = record.members.insert(Vec::new());
            while !self.eat("}") {
                if !self.eat(";") && !self.static_assertion()? {
                    members.push(self.members()?);
                }
            }
            record.attributes.extend(self.closing_attributes()?);
        }
        Ok(self.node(start, record))
    }

    fn members(&mut self) -> Parsed<Members> {
        if !self.starts_declaration() {
            return Err(self.unknown_type().unwrap_or_else(|| self.expected("a member")));
        }
        let (specifiers, mut items) = (self.specifiers()?, Vec::new());
        while !matches!(self.peek(), ";" | "}") && (items.is_empty() || self.eat(",")) {
            let mut declarator = self.declarator(if self.peek() == ":" { Naming::Absent } else { Naming::Required })?;
            let width = self.eat(":").then(|| self.conditional()).transpose()?;
            declarator.attributes.extend(self.attributes()?);
            items.push((declarator, width.map(Box::new)));
        }
        if self.peek() != "}" {
            self.expect(";")?;
        }
        Ok(Members { specifiers, items })
    }

    fn enumeration(&mut self) -> Parsed<Enum> {
        let mut definition =
            Enum { attributes: self.attributes()?, tag: self.tag()?, underlying: None, constants: None };
        // Otherwise the colon is that of a bit-field, or of `_Generic`.
        if self.peek() == ":" && self.starts_type(1) {
            self.advance();
            definition.underlying = Some(self.nested(false, Self::specifiers)?);
        }
        if self.eat("{") {
            definition.constants = Some(self.list("}", |parser| {
                let name = parser.name()?;
                parser.attributes()?;
                let value = parser.eat("=").then(|| parser.conditional()).transpose()?;
                parser.declare(Some(name), false);
                Ok((name.into(), value.map(Box::new)))
            })?);
            definition.attributes.extend(self.closing_attributes()?);
        }
        Ok(definition)
    }
}
