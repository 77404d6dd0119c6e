//! Nodes. A node is a number that no other node in the process has had, so a stale or foreign one is recognised.

use std::ffi::CString;
use std::sync::atomic::{AtomicUsize, Ordering};

use api::Operator::{self, *};
use api::{Expr, Type};

use crate::Text;
use crate::errors::Fallible;
use crate::instance::{Handle, Instance, call};

/// Passed as a pointer, of which 0 is NULL.
pub type Node = usize;

/// Each family of operators, with the code of its first.
const UNARY: (u32, &[Operator]) = (0x01, &[Prime, Not, Abs, Minus, Sin, Cos, Exp, Exp2, Exp10, Log, Log2, Log10]);
const BINARY: (u32, &[Operator]) = (
    0x10,
    &[
        And,
        Nand,
        Or,
        Nor,
        Xor,
        Xnor,
        Implies,
        Xnor,
        Less,
        LessEqual,
        Greater,
        GreaterEqual,
        Equal,
        NotEqual,
        Min,
        Max,
        Add,
        Sub,
        Mul,
        Power,
        Root,
    ],
);
const N_ARY: (u32, &[Operator]) = (0x30, &[And, Nand, Or, Nor, Xor, Xnor, Add, Mul]);

impl Instance {
    pub fn expr(&self, node: Node) -> Fallible<Expr> {
        let complaint = if node == 0 {
            "expected a node, not NULL"
        } else {
            "the node was destroyed, or belongs to another instance"
        };
        Ok(self.nodes.get(&node).ok_or(complaint)?.clone())
    }
}

fn create(handle: Handle, make: impl FnOnce(&mut Instance) -> Fallible<Expr>) -> Node {
    static NEXT: AtomicUsize = AtomicUsize::new(16);
    call(handle, 0, |instance| {
        let (expr, node) = (make(instance)?, NEXT.fetch_add(16, Ordering::Relaxed));
        instance.nodes.insert(node, expr);
        Ok(node)
    })
}

fn declare(handle: Handle, name: Text, ty: Type) -> Node {
    create(handle, |instance| {
        let variable = instance.session.declare(&name.read()?, ty)?;
        instance.types.push(ty);
        Ok(variable)
    })
}

fn operate(handle: Handle, (first, operators): (u32, &[Operator]), code: u32, nodes: &[Node]) -> Node {
    create(handle, |instance| {
        let operator = code.checked_sub(first).and_then(|place| operators.get(place as usize));
        let operator = *operator.ok_or_else(|| format!("{code:#x} is no operator for {} operands", nodes.len()))?;
        let operands: Vec<Expr> = nodes.iter().map(|&node| instance.expr(node)).collect::<Fallible<_>>()?;
        Ok(instance.session.apply(operator, &operands)?)
    })
}

macro_rules! operations {
    ($($name:ident: $family:ident($($node:ident),+);)*) => {$(
        #[unsafe(no_mangle)]
        pub extern "C" fn $name(handle: Handle, code: u32, $($node: Node),+) -> Node {
            operate(handle, $family, code, &[$($node),+])
        }
    )*};
}

operations! {
    isat3_node_create_unary_operation: UNARY(a);
    isat3_node_create_binary_operation: BINARY(a, b);
    isat3_node_create_ternary_operation: N_ARY(a, b, c);
    isat3_node_create_quaternary_operation: N_ARY(a, b, c, d);
    isat3_node_create_quinary_operation: N_ARY(a, b, c, d, e);
    isat3_node_create_senary_operation: N_ARY(a, b, c, d, e, f);
    isat3_node_create_septenary_operation: N_ARY(a, b, c, d, e, f, g);
    isat3_node_create_octary_operation: N_ARY(a, b, c, d, e, f, g, h);
    isat3_node_create_nonary_operation: N_ARY(a, b, c, d, e, f, g, h, i);
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_from_string(handle: Handle, text: Text) -> Node {
    create(handle, |instance| Ok(instance.session.parse(&text.read()?)?))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_define(handle: Handle, name: Text, value: Node) -> Node {
    create(handle, |instance| Ok(instance.session.define(&name.read()?, &instance.expr(value)?)?))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_constant_true(handle: Handle) -> Node {
    create(handle, |instance| Ok(instance.session.boolean(true)))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_constant_false(handle: Handle) -> Node {
    create(handle, |instance| Ok(instance.session.boolean(false)))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_constant_integer(handle: Handle, value: i32) -> Node {
    create(handle, |instance| Ok(instance.session.integer(value.into())))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_constant_float(handle: Handle, value: f64) -> Node {
    create(handle, |instance| Ok(instance.session.real(value)?))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_variable_boole(handle: Handle, name: Text) -> Node {
    declare(handle, name, Type::Bool)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_variable_integer(handle: Handle, name: Text, lowest: i32, highest: i32) -> Node {
    declare(handle, name, Type::Int(lowest.into(), highest.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_variable_float(handle: Handle, name: Text, lowest: f64, highest: f64) -> Node {
    declare(handle, name, Type::Real(lowest, highest))
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_variable_cl_float(handle: Handle, name: Text) -> Node {
    declare(handle, name, Type::Float)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_create_variable_cl_double(handle: Handle, name: Text) -> Node {
    declare(handle, name, Type::Double)
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_destroy(handle: Handle, node: Node) {
    call(handle, (), |instance| instance.expr(node).map(|_| _ = instance.nodes.remove(&node)));
}

#[unsafe(no_mangle)]
pub extern "C" fn isat3_node_get_variable_name(handle: Handle, node: Node) -> Text {
    call(handle, Text::NULL, |instance| {
        let name = instance.session.name_of(&instance.expr(node)?)?;
        Ok(instance.names.entry(name.into()).or_insert(CString::new(name)?).as_c_str().into())
    })
}
