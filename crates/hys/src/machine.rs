//! The names of the `cl_` types, constants and functions.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use isat3_term::{Bitwise, FloatValue, Format, Sort, Value, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Constant,
    Abs,
    Minus,
    Ite,
    Add,
    Sub,
    Mult,
    Div,
    IsNan,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    TotalEqual,
    ToFloat(Format),
    /// The last argument of these is a constant: a width, or the distance of a shift.
    ToWord {
        signed: bool,
    },
    Not {
        signed: bool,
    },
    Bitwise {
        kind: Bitwise,
        signed: bool,
    },
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MachineFunction {
    pub action: Action,
    /// The type of the operands. A generic function has none, and promotes them as C does.
    pub sort: Option<Sort>,
}

const TYPES: [(&str, Sort); 3] =
    [("double", Sort::Float(Format::DOUBLE)), ("float", Sort::Float(Format::SINGLE)), ("genint", Sort::Int)];

const SHARED: [(&str, Action); 14] = [
    ("abs", Action::Abs),
    ("minus", Action::Minus),
    ("ite", Action::Ite),
    ("add", Action::Add),
    ("sub", Action::Sub),
    ("mult", Action::Mult),
    ("div", Action::Div),
    ("less", Action::Less),
    ("less_equal", Action::LessEqual),
    ("greater", Action::Greater),
    ("greater_equal", Action::GreaterEqual),
    ("equal", Action::Equal),
    ("not_equal", Action::NotEqual),
    ("total_equal", Action::TotalEqual),
];

pub(crate) fn type_named(name: &str) -> Option<Sort> {
    TYPES.iter().find(|(known, _)| name.strip_prefix("cl_") == Some(known)).map(|&(_, sort)| sort)
}

pub(crate) fn type_name(sort: Sort) -> String {
    match TYPES.iter().find(|&&(_, known)| known == sort) {
        Some((name, _)) => format!("cl_{name}"),
        None => (if sort == Sort::Bool { "formula" } else { "real" }).into(),
    }
}

pub(crate) static FUNCTIONS: LazyLock<BTreeMap<String, MachineFunction>> = LazyLock::new(|| {
    let mut functions = BTreeMap::new();
    let mut add =
        |name: String, action, sort| _ = functions.insert(format!("cl_{name}"), MachineFunction { action, sort });
    SHARED.iter().chain(&[("isnan", Action::IsNan)]).for_each(|&(name, action)| add(name.into(), action, None));
    for (type_name, sort) in TYPES {
        SHARED
            .iter()
            .chain(&[("constant", Action::Constant)])
            .for_each(|&(name, action)| add(format!("{type_name}_{name}"), action, Some(sort)));
        let Sort::Float(format) = sort else { continue };
        add(format!("{type_name}_isnan"), Action::IsNan, Some(sort));
        add(format!("cast_to_{type_name}"), Action::ToFloat(format), None);
        for (source_name, source) in TYPES.into_iter().filter(|&(_, source)| source != sort) {
            add(format!("{type_name}_cast_{source_name}"), Action::ToFloat(format), Some(source));
        }
    }
    for (sign, signed) in [("s", true), ("u", false)] {
        add(format!("{sign}cast_to_genint"), Action::ToWord { signed }, None);
        for (suffix, (_, source)) in ["_double", "_float", ""].into_iter().zip(TYPES) {
            add(format!("genint_{sign}cast{suffix}"), Action::ToWord { signed }, Some(source));
        }
        let bitwise = [("and", Bitwise::And), ("or", Bitwise::Or), ("xor", Bitwise::Xor)]
            .map(|(name, kind)| (name, Action::Bitwise { kind, signed }));
        for (name, action) in bitwise.into_iter().chain([("not", Action::Not { signed })]) {
            ["a", ""].iter().for_each(|infix| add(format!("genint_{sign}{infix}{name}"), action, Some(Sort::Int)));
        }
    }
    add("genint_lshift".into(), Action::ShiftLeft, Some(Sort::Int));
    add("genint_rshift".into(), Action::ShiftRight, Some(Sort::Int));
    functions
});

pub(crate) static CONSTANTS: LazyLock<BTreeMap<String, Value>> = LazyLock::new(|| {
    let mut constants = BTreeMap::new();
    for (type_name, format) in [("double", Format::DOUBLE), ("float", Format::SINGLE)] {
        let values = [
            ("nan", FloatValue::nan(format)),
            ("neginf", FloatValue::infinity(format, true)),
            ("posinf", FloatValue::infinity(format, false)),
            ("min", FloatValue::largest(format, true)),
            ("max", FloatValue::largest(format, false)),
            ("negzero", FloatValue::zero(format, true)),
            ("poszero", FloatValue::zero(format, false)),
        ];
        constants.extend(values.map(|(name, value)| (format!("cl_{type_name}_{name}"), Value::Float(value))));
    }
    for (width, (sign, signed)) in
        [8, 16, 32, 64].into_iter().flat_map(|width| [(width, ("s", true)), (width, ("u", false))])
    {
        let (lowest, highest) = Word { width, signed }.ends();
        constants.extend(
            [("min", lowest), ("max", highest)]
                .map(|(name, end)| (format!("cl_{sign}int{width}_{name}"), Value::Number(end.into()))),
        );
    }
    constants
});

impl Action {
    pub(crate) fn parameters(self) -> &'static [&'static str] {
        match self {
            Action::Constant => &["number"],
            Action::Abs | Action::Minus | Action::IsNan | Action::ToFloat(_) => &["x"],
            Action::Ite => &["condition", "x", "y"],
            Action::ToWord { .. } | Action::Not { .. } => &["x", "width"],
            Action::Bitwise { .. } => &["x", "y", "width"],
            Action::ShiftLeft | Action::ShiftRight => &["x", "distance"],
            _ => &["x", "y"],
        }
    }
}
