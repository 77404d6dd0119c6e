//! The language's keywords, operators, types and functions, as tables.

use isat3_term::{Function, Op, Sort};

use crate::lexer::Kind;
use crate::machine::{self, MachineFunction};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Decl,
    Expr,
    Init,
    Trans,
    Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Type {
    pub sort: Sort,
    pub has_range: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Infix {
    Implies,
    Iff,
    Or,
    Nor,
    Xor,
    Nxor,
    And,
    Nand,
    Less,
    LessEq,
    Greater,
    GreaterEq,
    Equal,
    NotEqual,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
}

/// Precedence, weakest first. Every level associates to the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Implication,
    Disjunction,
    Parity,
    Conjunction,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Tightest,
}

impl Infix {
    pub(crate) fn level(self) -> Level {
        use Infix::*;
        match self {
            Implies | Iff => Level::Implication,
            Or | Nor => Level::Disjunction,
            Xor | Nxor => Level::Parity,
            And | Nand => Level::Conjunction,
            Less | LessEq | Greater | GreaterEq | Equal | NotEqual => Level::Comparison,
            Plus | Minus => Level::Sum,
            Times | Divide => Level::Product,
            Power => Level::Power,
        }
    }

    /// Whether `a self b next c` is one n-ary term.
    pub(crate) fn chains_with(self, next: Infix) -> bool {
        use Infix::*;
        matches!((self, next), (Plus | Minus, Plus | Minus) | (Times, Times) | (And, And) | (Or, Or))
    }
}

pub(crate) fn keyword(word: &str) -> Option<Kind> {
    Some(match word {
        "DECL" => Kind::Section(Section::Decl),
        "EXPR" => Kind::Section(Section::Expr),
        "INIT" => Kind::Section(Section::Init),
        "TRANS" => Kind::Section(Section::Trans),
        "TARGET" => Kind::Section(Section::Target),
        "boole" => Kind::Type(Type { sort: Sort::Bool, has_range: false }),
        "int" => Kind::Type(Type { sort: Sort::Int, has_range: true }),
        "real" | "float" => Kind::Type(Type { sort: Sort::Real, has_range: true }),
        "static" => Kind::Static,
        "define" => Kind::Define,
        "true" => Kind::Truth(true),
        "false" => Kind::Truth(false),
        "not" => Kind::Not,
        "impl" => Kind::Infix(Infix::Implies),
        "or" => Kind::Infix(Infix::Or),
        "nor" => Kind::Infix(Infix::Nor),
        "xor" => Kind::Infix(Infix::Xor),
        "nxor" => Kind::Infix(Infix::Nxor),
        "and" => Kind::Infix(Infix::And),
        "nand" => Kind::Infix(Infix::Nand),
        _ => return None,
    })
}

pub(crate) fn symbol(text: &str) -> Option<Kind> {
    Some(match text {
        "(" => Kind::Open(')'),
        "[" => Kind::Open(']'),
        "{" => Kind::Open('}'),
        ")" => Kind::Close(')'),
        "]" => Kind::Close(']'),
        "}" => Kind::Close('}'),
        "," => Kind::Comma,
        ";" => Kind::Semicolon,
        "'" => Kind::Prime,
        "!" => Kind::Not,
        "->" => Kind::Infix(Infix::Implies),
        "<->" => Kind::Infix(Infix::Iff),
        "||" => Kind::Infix(Infix::Or),
        "&&" => Kind::Infix(Infix::And),
        "<" => Kind::Infix(Infix::Less),
        "<=" => Kind::Infix(Infix::LessEq),
        ">" => Kind::Infix(Infix::Greater),
        ">=" => Kind::Infix(Infix::GreaterEq),
        "=" => Kind::Infix(Infix::Equal),
        "!=" => Kind::Infix(Infix::NotEqual),
        "+" => Kind::Infix(Infix::Plus),
        "-" => Kind::Infix(Infix::Minus),
        "*" => Kind::Infix(Infix::Times),
        "/" => Kind::Infix(Infix::Divide),
        "^" => Kind::Infix(Infix::Power),
        _ => return None,
    })
}

/// How a call becomes a term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// The operator applied to numbers.
    Numeric(Op),
    Power,
    Root,
    Choice,
    Machine(MachineFunction),
}

/// Function names are not reserved: a declaration hides one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Builtin {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub form: Form,
    /// Needs `--extended-hys-syntax`.
    pub extended: bool,
}

const fn classical(name: &'static str, parameters: &'static [&'static str], form: Form) -> Builtin {
    Builtin { name, parameters, form, extended: false }
}

const fn extended(name: &'static str, parameters: &'static [&'static str], form: Form) -> Builtin {
    Builtin { name, parameters, form, extended: true }
}

const fn elementary(function: Function) -> Form {
    Form::Numeric(Op::Apply(function))
}

pub(crate) static BUILTINS: &[Builtin] = &[
    classical("abs", &["x"], Form::Numeric(Op::Abs)),
    classical("min", &["x", "y"], Form::Numeric(Op::Min)),
    classical("max", &["x", "y"], Form::Numeric(Op::Max)),
    classical("exp", &["x"], elementary(Function::Exp)),
    classical("log", &["x"], elementary(Function::Log)),
    classical("sin", &["x"], elementary(Function::Sin)),
    classical("cos", &["x"], elementary(Function::Cos)),
    classical("pow", &["x", "n"], Form::Power),
    classical("nrt", &["x", "n"], Form::Root),
    extended("ite", &["condition", "x", "y"], Form::Choice),
    extended("exp2", &["x"], elementary(Function::Exp2)),
    extended("exp10", &["x"], elementary(Function::Exp10)),
    extended("log2", &["x"], elementary(Function::Log2)),
    extended("log10", &["x"], elementary(Function::Log10)),
];

impl Builtin {
    pub(crate) fn named(name: &str) -> Option<Builtin> {
        if !name.starts_with("cl_") {
            return BUILTINS.iter().find(|builtin| builtin.name == name).copied();
        }
        let (name, &function) = machine::FUNCTIONS.get_key_value(name)?;
        Some(extended(name, function.action.parameters(), Form::Machine(function)))
    }

    pub(crate) fn usage(&self) -> String {
        format!("write {}({})", self.name, self.parameters.join(", "))
    }
}
