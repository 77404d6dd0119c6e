//! The language's keywords, operators, types and functions, as tables.

use isat3_term::{Function, Op, Sort};

use crate::machine::{self, MachineFunction};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Radix {
    Binary = 2,
    Octal = 8,
    Decimal = 10,
    Hexadecimal = 16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    Number(Radix),
    Truth(bool),
    Section(Section),
    Type(Type),
    Static,
    Define,
    Infix(Infix),
    Not,
    Prime,
    /// Both brackets of a pair carry the closing one.
    Open(char),
    Close(char),
    Comma,
    Semicolon,
    /// The `d` of iSAT-ODE's `d.x`.
    Derivative,
    Stray,
    End,
}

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
pub(crate) enum Precedence {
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
    pub(crate) fn level(self) -> Precedence {
        use Infix::*;
        match self {
            Implies | Iff => Precedence::Implication,
            Or | Nor => Precedence::Disjunction,
            Xor | Nxor => Precedence::Parity,
            And | Nand => Precedence::Conjunction,
            Less | LessEq | Greater | GreaterEq | Equal | NotEqual => Precedence::Comparison,
            Plus | Minus => Precedence::Sum,
            Times | Divide => Precedence::Product,
            Power => Precedence::Power,
        }
    }

    /// Whether `a self b next c` is one n-ary term.
    pub(crate) fn chains_with(self, next: Infix) -> bool {
        use Infix::*;
        matches!((self, next), (Plus | Minus, Plus | Minus) | (Times, Times) | (And, And) | (Or, Or))
    }
}

pub(crate) fn keyword(word: &str) -> Option<TokenKind> {
    Some(match word {
        "DECL" => TokenKind::Section(Section::Decl),
        "EXPR" => TokenKind::Section(Section::Expr),
        "INIT" => TokenKind::Section(Section::Init),
        "TRANS" => TokenKind::Section(Section::Trans),
        "TARGET" => TokenKind::Section(Section::Target),
        "boole" => TokenKind::Type(Type { sort: Sort::Bool, has_range: false }),
        "int" => TokenKind::Type(Type { sort: Sort::Int, has_range: true }),
        "real" | "float" => TokenKind::Type(Type { sort: Sort::Real, has_range: true }),
        "static" => TokenKind::Static,
        "define" => TokenKind::Define,
        "true" => TokenKind::Truth(true),
        "false" => TokenKind::Truth(false),
        "not" => TokenKind::Not,
        "impl" => TokenKind::Infix(Infix::Implies),
        "or" => TokenKind::Infix(Infix::Or),
        "nor" => TokenKind::Infix(Infix::Nor),
        "xor" => TokenKind::Infix(Infix::Xor),
        "nxor" => TokenKind::Infix(Infix::Nxor),
        "and" => TokenKind::Infix(Infix::And),
        "nand" => TokenKind::Infix(Infix::Nand),
        _ => return None,
    })
}

pub(crate) fn symbol(text: &str) -> Option<TokenKind> {
    Some(match text {
        "(" => TokenKind::Open(')'),
        "[" => TokenKind::Open(']'),
        "{" => TokenKind::Open('}'),
        ")" => TokenKind::Close(')'),
        "]" => TokenKind::Close(']'),
        "}" => TokenKind::Close('}'),
        "," => TokenKind::Comma,
        ";" => TokenKind::Semicolon,
        "'" => TokenKind::Prime,
        "!" => TokenKind::Not,
        "->" => TokenKind::Infix(Infix::Implies),
        "<->" => TokenKind::Infix(Infix::Iff),
        "||" => TokenKind::Infix(Infix::Or),
        "&&" => TokenKind::Infix(Infix::And),
        "<" => TokenKind::Infix(Infix::Less),
        "<=" => TokenKind::Infix(Infix::LessEq),
        ">" => TokenKind::Infix(Infix::Greater),
        ">=" => TokenKind::Infix(Infix::GreaterEq),
        "=" => TokenKind::Infix(Infix::Equal),
        "!=" => TokenKind::Infix(Infix::NotEqual),
        "+" => TokenKind::Infix(Infix::Plus),
        "-" => TokenKind::Infix(Infix::Minus),
        "*" => TokenKind::Infix(Infix::Times),
        "/" => TokenKind::Infix(Infix::Divide),
        "^" => TokenKind::Infix(Infix::Power),
        _ => return None,
    })
}

/// How a call becomes a term.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CallForm {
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
    pub form: CallForm,
    /// Needs `--extended-hys-syntax`.
    pub extended: bool,
}

const fn classical(name: &'static str, parameters: &'static [&'static str], form: CallForm) -> Builtin {
    Builtin { name, parameters, form, extended: false }
}

const fn extended(name: &'static str, parameters: &'static [&'static str], form: CallForm) -> Builtin {
    Builtin { name, parameters, form, extended: true }
}

const fn elementary(function: Function) -> CallForm {
    CallForm::Numeric(Op::Apply(function))
}

pub(crate) static BUILTINS: &[Builtin] = &[
    classical("abs", &["x"], CallForm::Numeric(Op::Abs)),
    classical("min", &["x", "y"], CallForm::Numeric(Op::Min)),
    classical("max", &["x", "y"], CallForm::Numeric(Op::Max)),
    classical("exp", &["x"], elementary(Function::Exp)),
    classical("log", &["x"], elementary(Function::Log)),
    classical("sin", &["x"], elementary(Function::Sin)),
    classical("cos", &["x"], elementary(Function::Cos)),
    classical("pow", &["x", "n"], CallForm::Power),
    classical("nrt", &["x", "n"], CallForm::Root),
    extended("ite", &["condition", "x", "y"], CallForm::Choice),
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
        Some(extended(name, function.action.parameters(), CallForm::Machine(function)))
    }

    pub(crate) fn usage(&self) -> String {
        format!("write {}({})", self.name, self.parameters.join(", "))
    }
}
