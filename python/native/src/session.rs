//! Terms, built one at a time, and a stack of constraints.

use std::sync::{Mutex, PoisonError};

use isat3::frontend::Construct;
use isat3::{Diagnostic, Expr, Operator};
use pyo3::prelude::*;

use crate::failure;
use crate::models::{Model, Outcome};
use crate::running::Settings;

#[pyclass(frozen)]
pub struct Node(Expr);

/// Python's borrow flag keeps threads apart. The lock only makes the type `Sync`.
#[pyclass]
pub struct Session(Mutex<isat3::Session>);

fn node(expr: Result<Expr, Diagnostic>) -> PyResult<Node> {
    expr.map(Node).map_err(failure)
}

fn exprs(nodes: &[Py<Node>]) -> Vec<Expr> {
    nodes.iter().map(|node| node.get().0.clone()).collect()
}

fn construct(name: &str) -> Option<Construct> {
    Some(match name {
        "If" => Construct::IfThenElse,
        "atan" => Construct::Atan,
        "floor" => Construct::Floor,
        "//" => Construct::Quotient,
        "%" => Construct::Remainder,
        "der" => Construct::Derivative,
        "moment" => Construct::Moment,
        _ => return None,
    })
}

fn operator(name: &str) -> Option<Operator> {
    Some(match name {
        "next" => Operator::Prime,
        "Not" => Operator::Not,
        "And" => Operator::And,
        "Or" => Operator::Or,
        "Xor" => Operator::Xor,
        "Iff" => Operator::Xnor,
        "Implies" => Operator::Implies,
        "<" => Operator::Less,
        "<=" => Operator::LessEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterEqual,
        "==" => Operator::Equal,
        "!=" => Operator::NotEqual,
        "neg" => Operator::Minus,
        "+" => Operator::Add,
        "-" => Operator::Sub,
        "*" => Operator::Mul,
        "/" => Operator::Div,
        "**" => Operator::Power,
        "abs" => Operator::Abs,
        "Min" => Operator::Min,
        "Max" => Operator::Max,
        "root" => Operator::Root,
        "sin" => Operator::Sin,
        "cos" => Operator::Cos,
        "exp" => Operator::Exp,
        "exp2" => Operator::Exp2,
        "exp10" => Operator::Exp10,
        "log" => Operator::Log,
        "log2" => Operator::Log2,
        "log10" => Operator::Log10,
        _ => return None,
    })
}

impl Session {
    fn inner(&mut self) -> &mut isat3::Session {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new(settings: &Settings) -> Self {
        Session(isat3::Session::new(settings.inner.clone()).into())
    }

    fn declare(
        &mut self,
        name: &str,
        sort: &str,
        lower: Option<&str>,
        upper: Option<&str>,
        is_static: bool,
    ) -> PyResult<Node> {
        node(match sort {
            "Bool" => self.inner().declare_boolean(name, is_static),
            _ => self.inner().declare_number(name, sort == "Int", [lower, upper], is_static),
        })
    }

    fn boolean(&mut self, truth: bool) -> Node {
        Node(self.inner().boolean(truth))
    }

    fn fraction(&mut self, text: &str) -> PyResult<Node> {
        node(self.inner().fraction(text))
    }

    fn apply(&mut self, name: &str, operands: Vec<Py<Node>>) -> PyResult<Node> {
        match (operator(name), construct(name)) {
            (Some(operator), _) => node(self.inner().apply(operator, &exprs(&operands))),
            (_, Some(construct)) => node(self.inner().construct(construct, &exprs(&operands))),
            _ => Err(failure(format_args!("there is no operator '{name}'"))),
        }
    }

    fn add(&mut self, formula: &Node) -> PyResult<()> {
        self.inner().assert(&formula.0).map_err(failure)
    }

    fn push(&mut self) {
        self.inner().push();
    }

    fn pop(&mut self) -> PyResult<()> {
        self.inner().pop().map_err(failure)
    }

    /// Of the settings, only the timeout and the function that stops matter.
    fn solve(&mut self, py: Python<'_>, assumptions: Vec<Py<Node>>, settings: &Settings) -> PyResult<Outcome> {
        let (session, assumptions) = (self.inner(), exprs(&assumptions));
        session.set_time_limit(settings.timeout);
        let inner = settings.run(py, |interrupt| session.solve(&assumptions, interrupt))?.map_err(failure)?;
        Ok(Outcome { inner, model: None })
    }

    fn formula(&mut self, formula: &Node) -> PyResult<Model> {
        Ok(Model(self.inner().formula(&formula.0).map_err(failure)?.into()))
    }

    fn system(&mut self, init: &Node, trans: &Node, target: &Node) -> PyResult<Model> {
        Ok(Model(self.inner().system(&init.0, &trans.0, &target.0).map_err(failure)?.into()))
    }
}
