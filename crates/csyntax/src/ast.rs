//! The syntax tree. Brackets, `__extension__` and static assertions leave no trace in it.

use crate::literal::{Number, Text};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    /// Just after the last token.
    pub end: usize,
}

#[derive(Clone, Debug)]
pub struct Node<T> {
    pub node: T,
    pub span: Span,
}

pub type Operand = Box<Node<Expression>>;
pub type Body = Box<Node<Statement>>;

/// The function that holds the bare statements at the end of a file.
pub const SNIPPET: &str = "__snippet";

#[derive(Debug)]
pub struct Unit {
    /// Declarations, functions and assembly.
    pub items: Vec<Node<Statement>>,
    /// Every attribute of the file, in order, wherever it stands.
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub body: Node<Statement>,
}

impl Function {
    pub fn name(&self) -> &str {
        self.declarator.name.as_deref().unwrap_or_default()
    }

    pub fn parameters(&self) -> &[Typed] {
        if let Some(Derivation::Function(parameters)) = self.declarator.derivations.last() { parameters } else { &[] }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    pub items: Vec<(Declarator, Option<Node<Initializer>>)>,
}

/// GNU's or the standard's. `_Alignas` is `aligned`, `_Noreturn` is `noreturn`, and an assembly label is `asm`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Without the underscores around it, and without `gnu::` or `clang::`.
    pub name: String,
    /// Only for the attributes that take a size, a name or a string with a meaning for the program.
    pub argument: Option<Operand>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Unstated,
    Typedef,
    Extern,
    Static,
    Auto,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Qualifiers {
    /// Also by `constexpr`.
    pub constant: bool,
    pub volatile: bool,
    pub atomic: bool,
    /// Such as AVR's `__flash`.
    pub has_address_space: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Specifiers {
    pub storage: Storage,
    pub qualifiers: Qualifiers,
    pub base: Base,
    pub modifiers: Modifiers,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers {
    pub signed: bool,
    pub unsigned: bool,
    pub short: bool,
    pub longs: u8,
    pub complex: bool,
}

#[derive(Clone, Debug, Default)]
pub enum Base {
    /// `int`, unless `auto` infers it.
    #[default]
    Unstated,
    /// A keyword such as `char` or `_Float32`, or a type that the compiler declares.
    Builtin(String),
    Named(String),
    /// `__auto_type`
    Inferred,
    BitInt(Operand),
    Record(Box<Node<Record>>),
    Enum(Box<Enum>),
    /// Also `_Atomic(type)`.
    TypeOf {
        subject: Subject,
        is_unqualified: bool,
    },
}

#[derive(Clone, Debug)]
pub enum Subject {
    Type(Box<Typed>),
    Expression(Operand),
}

#[derive(Clone, Debug)]
pub struct Record {
    pub is_union: bool,
    pub tag: Option<String>,
    pub members: Option<Vec<Members>>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug)]
pub struct Members {
    pub specifiers: Specifiers,
    /// With the widths of bit-fields. An anonymous struct or union has none.
    pub items: Vec<(Declarator, Option<Operand>)>,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub tag: Option<String>,
    pub underlying: Option<Specifiers>,
    pub constants: Option<Vec<(String, Option<Operand>)>>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug, Default)]
pub struct Declarator {
    pub name: Option<String>,
    /// In the order in which they apply to the base type.
    pub derivations: Vec<Derivation>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Derivation {
    Pointer(Qualifiers),
    Array(Option<Operand>),
    /// The parameters of a definition in the old style are filled in from their declarations.
    Function(Vec<Typed>),
}

/// A parameter, or the name of a type.
#[derive(Clone, Debug)]
pub struct Typed {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
}

#[derive(Clone, Debug)]
pub enum Initializer {
    Expression(Node<Expression>),
    List(Vec<(Vec<Designator>, Node<Initializer>)>),
}

#[derive(Clone, Debug)]
pub enum Designator {
    Member(String),
    /// With the last index of a range.
    Index(Operand, Option<Operand>),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Empty,
    Expression(Node<Expression>),
    Declaration(Box<Declaration>),
    Function(Box<Function>),
    Compound(Vec<Node<Statement>>),
    Labeled(Label, Body),
    If(Operand, Body, Option<Body>),
    Switch(Operand, Body),
    Loop(Box<Loop>),
    Goto(String),
    ComputedGoto(Operand),
    Continue,
    Break,
    Return(Option<Operand>),
    Asm { operands: Vec<Node<Expression>>, labels: Vec<String> },
}

/// `for`, `while` or `do`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub start: Option<Body>,
    pub test_before: Option<Operand>,
    pub body: Body,
    pub step: Option<Operand>,
    pub test_after: Option<Operand>,
}

#[derive(Clone, Debug)]
pub enum Label {
    /// One that `__label__` declares has a suffix that makes it unique.
    Named(String),
    /// With the last value of a range.
    Case(Operand, Option<Operand>),
    Default,
}

#[derive(Clone, Debug)]
pub enum Expression {
    /// Also `true`, `false` and `nullptr`, which older programs may declare.
    Name(String),
    Number(Number),
    Character(Text),
    String(Text),
    /// `a->b` is `(*a).b`.
    Member(Operand, String),
    Index(Operand, Operand),
    Call(Operand, Vec<Node<Expression>>),
    Unary(Unary, Operand),
    Step {
        operand: Operand,
        by: Binary,
        is_postfix: bool,
    },
    Binary(Binary, Operand, Operand),
    Logical {
        is_and: bool,
        left: Operand,
        right: Operand,
    },
    Assign(Option<Binary>, Operand, Operand),
    /// `mark` is the offset of the `?`. GNU's `a ?: b` has no `yes`.
    Choice {
        test: Operand,
        mark: usize,
        yes: Option<Operand>,
        no: Operand,
    },
    Comma(Vec<Node<Expression>>),
    Cast(Box<Typed>, Operand),
    CompoundLiteral(Box<Typed>, Box<Node<Initializer>>),
    SizeOf(Subject),
    /// GNU's `__alignof__` gives the preferred alignment, which may exceed the required one.
    AlignOf {
        subject: Subject,
        is_preferred: bool,
    },
    OffsetOf(Box<Typed>, Vec<Designator>),
    /// `({ ...; value; })`
    Statements(Body),
    /// `&&label`
    LabelAddress(String),
    /// The `default` association has no type.
    Generic(Subject, Vec<(Option<Typed>, Node<Expression>)>),
    /// A builtin with a type among its arguments, such as `__builtin_va_arg`.
    Builtin(String, Vec<Subject>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Address,
    Dereference,
    Plus,
    Minus,
    Complement,
    Not,
    Real,
    Imaginary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Multiply,
    Divide,
    Modulo,
    Plus,
    Minus,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    Equals,
    NotEquals,
    BitwiseAnd,
    BitwiseXor,
    BitwiseOr,
}
