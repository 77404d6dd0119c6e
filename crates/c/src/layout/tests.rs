//! Random structs and unions, against the compiler. `CC` may name a cross compiler for the first test.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use super::{Layouts, Member, Packing};
use crate::Target;
use crate::source::Preprocessor;
use crate::types::{Alignment, FloatKind, Length, Qualified, Rank, Type};

const RECORDS: usize = 400;

struct Writer<'a> {
    random: Rng,
    layouts: Layouts<'a>,
    types: Vec<(String, Type)>,
    /// Definitions and static assertions.
    text: String,
    /// Statements that check the offsets of bit-fields.
    checks: String,
}

impl Writer<'_> {
    fn alignment(&mut self, rarity: u8) -> Alignment {
        if self.random.u8(..rarity) == 0 { Alignment::Given(1 << self.random.u8(..5)) } else { Alignment::Natural }
    }

    fn member(&mut self, index: usize, body: &mut String) -> Member {
        let is_bit_field = self.random.bool();
        let choices = if is_bit_field { 5 } else { self.random.choice([9, 9, self.types.len()]).unwrap() };
        let (spelling, ty) = self.types[self.random.usize(..choices)].clone();
        let width = ty.word().filter(|_| is_bit_field).map(|word| self.random.u64(..=u64::from(word.width)));
        let is_padding = width.is_some_and(|width| width == 0 || self.random.u8(..5) == 0);
        let name = if is_padding { String::new() } else { format!("m{index}") };
        let (suffix, ty) = match (width, self.random.usize(..12)) {
            (Some(width), _) => (format!(" : {width}"), ty),
            (_, length @ ..3) => {
                (format!("[{length}]"), Type::Array(Qualified::from(ty).into(), Length::Known(length)))
            }
            _ => (String::new(), ty),
        };
        let is_packed = self.random.u8(..10) == 0;
        let alignment = if is_bit_field { Alignment::Natural } else { self.alignment(10) };
        _ = write!(body, "{spelling} {name}{suffix} {}; ", attributes(is_packed, alignment));
        Member { name, ty: ty.into(), width, is_packed, alignment }
    }

    fn record(&mut self, id: usize) {
        let (is_union, is_packed) = (self.random.u8(..5) == 0, self.random.u8(..5) == 0);
        let packing = Packing { is_union, is_packed, alignment: self.alignment(8), limit: self.alignment(5) };
        let (name, mut body) = (format!("{} r{id}", if is_union { "union" } else { "struct" }), String::new());
        let members: Vec<Member> = (0..self.random.usize(1..7)).map(|index| self.member(index, &mut body)).collect();
        self.layouts.define(id, &members, &packing);
        let Some(record) = self.layouts.record(id).filter(|record| record.layout.size < 500) else { return };
        let limit = if let Alignment::Given(bytes) = packing.limit { bytes.to_string() } else { String::new() };
        let (size, alignment) = (record.layout.size, record.layout.alignment);
        _ = writeln!(
            self.text,
            "#pragma pack({limit})\n{name} {{ {body}}} {};",
            attributes(is_packed, packing.alignment)
        );
        let mut claim = format!("sizeof({name}) == {size} && _Alignof({name}) == {alignment}");
        for (member, offset) in members.iter().zip(&record.offsets).filter(|pair| !pair.0.name.is_empty()) {
            _ = match member.width {
                Some(width) => writeln!(self.checks, "CHECK({name}, {}, {offset}, {width})", member.name),
                None => write!(claim, " && __builtin_offsetof({name}, {}) == {}", member.name, offset / 8),
            };
        }
        _ = writeln!(self.text, "_Static_assert({claim}, \"{body}\");");
        self.types.push((name, Type::Record(id)));
    }
}

fn attributes(is_packed: bool, alignment: Alignment) -> String {
    let aligned = if let Alignment::Given(bytes) = alignment { format!("aligned({bytes})") } else { String::new() };
    format!("__attribute__(({}, {aligned}))", if is_packed { "packed" } else { "" })
}

/// The definitions, and the checks of bit-fields.
fn write_records(flags: &[String]) -> (String, String) {
    let preprocessor = Preprocessor::new(&crate::Unit { flags: flags.into(), ..Default::default() }, &|| false);
    let target = Target::new(&preprocessor.macros().unwrap(), &preprocessor.flags);
    let types = [
        ("_Bool", Type::Bool),
        ("char", target.char()),
        ("short", target.integer(Rank::Short, true)),
        ("unsigned", target.integer(Rank::Int, false)),
        ("long long", target.integer(Rank::LongLong, true)),
        ("float", target.float(FloatKind::Float)),
        ("double", target.float(FloatKind::Double)),
        ("long double", target.float(FloatKind::LongDouble)),
        ("void *", Type::pointer(Type::Void)),
    ];
    let mut writer = Writer {
        random: Rng::with_seed(0),
        layouts: Layouts::new(&target),
        types: types.map(|(name, ty)| (name.into(), ty)).into(),
        text: String::new(),
        checks: String::new(),
    };
    (0..RECORDS).for_each(|id| writer.record(id));
    assert!(writer.types.len() > RECORDS / 3, "most layouts are known");
    (writer.text, writer.checks)
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {:.3000}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn sizes_alignments_and_offsets_are_the_compilers() {
    let (folder, compiler) = (tempfile::tempdir().unwrap(), std::env::var("CC").unwrap_or("cc".into()));
    let has_32_bits = cfg!(target_arch = "x86_64") && compiler == "cc";
    for flags in [vec![], vec!["-fpack-struct".into()]].into_iter().chain(has_32_bits.then(|| vec!["-m32".into()])) {
        let (file, words) = (folder.path().join("records.c"), compiler.split(' ').collect::<Vec<_>>());
        std::fs::write(&file, write_records(&flags).0).unwrap();
        succeed(Command::new(words[0]).args(&words[1..]).args(["-w", "-fsyntax-only"]).args(&flags).arg(file));
    }
}

#[test]
fn bit_fields_lie_where_the_compiler_puts_them() {
    let (folder, (text, checks)) = (tempfile::tempdir().unwrap(), write_records(&[]));
    let program = format!(
        "#include <stdio.h>\n#include <string.h>\n{text}
        #define CHECK(type, field, offset, width) {{ \\
            type v; memset(&v, 0, sizeof v); v.field = -1; \\
            for (int bit = 0; bit < 8 * sizeof v; bit++) \\
                if ((((unsigned char *)&v)[bit / 8] >> (bit % 8 ^ FLIP) & 1) != (bit >= offset && bit < offset + width)) \\
                    return fputs(#type \" \" #field, stderr), 1; }}
        enum {{ FLIP = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 7 : 0 }};
        int main(void) {{\n{checks}}}"
    );
    std::fs::write(folder.path().join("bits.c"), program).unwrap();
    succeed(Command::new("cc").args(["-w", "bits.c", "-o", "bits"]).current_dir(&folder));
    succeed(&mut Command::new(folder.path().join("bits")));
}
