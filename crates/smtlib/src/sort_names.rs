//! S-expressions to sorts, and the definitions of sorts.

use isat3_term::Format;

use crate::bindings::SortBody;
use crate::elaborator::Elaborator;
use crate::fault::{Checked, FaultCause};
use crate::sexp::Sexp;
use crate::sorts::{MAX_WIDTH, Type};

impl Elaborator {
    pub(crate) fn define_sort(&mut self, name: &Sexp, parameters: &Sexp, body: &Sexp) -> Checked<()> {
        let names: Vec<&str> = parameters.list()?.iter().map(Sexp::symbol).collect::<Checked<_>>()?;
        // No sort of ours has parameters, so the body is either one sort or one of its parameters. Markers tell which.
        let with = |marker: fn(u32) -> Type| {
            self.sort(body, &names.iter().copied().zip((0..).map(marker)).collect::<Vec<_>>())
        };
        let meaning = match (with(|_| Type::Bool), with(Type::BitVec)) {
            (Ok(Type::Bool), Ok(Type::BitVec(place))) => SortBody::Parameter(place as usize),
            (Err(fault), _) if fault.cause == FaultCause::Foreign => {
                SortBody::Foreign("arrays, strings, sequences and uninterpreted sorts are not supported")
            }
            (ty, _) => SortBody::Constant(ty?),
        };
        self.bind_sort(name, names.len(), meaning)
    }

    /// `parameters` are those of the sort definition that is being expanded.
    pub fn sort(&self, sexp: &Sexp, parameters: &[(&str, Type)]) -> Checked<Type> {
        let (head, arguments) = sexp.items().and_then(<[Sexp]>::split_first).unwrap_or((sexp, &[]));
        let name = head.symbol()?;
        if let ("_", [name, indices @ ..]) = (name, arguments) {
            let indices: Vec<u32> = indices.iter().map(Sexp::numeral).collect::<Checked<_>>()?;
            let limits = format!(
                "bit-vectors have up to {MAX_WIDTH} bits, and floats up to 128, of which 2 to 20 are the exponent's"
            );
            return Type::indexed(name.symbol()?, &indices).ok_or_else(|| {
                sexp.fault(format_args!("the sort {sexp} is not supported; {limits}")).because(FaultCause::Beyond)
            });
        }
        if let Some(&(_, ty)) = parameters.iter().find(|parameter| parameter.0 == name) {
            return Ok(ty);
        }
        if let Some(body) = self.sort_body(name, arguments.len()) {
            let arguments: Vec<Type> =
                arguments.iter().map(|argument| self.sort(argument, parameters)).collect::<Checked<_>>()?;
            return match body {
                SortBody::Constant(ty) => Ok(ty),
                SortBody::Parameter(place) => Ok(arguments[place]),
                SortBody::Foreign(reason) => Err(sexp.fault(reason).because(FaultCause::Foreign)),
            };
        }
        let float = |exponent, precision| Format::new(exponent, precision).map(Type::Float);
        let ty = match name {
            "Array" | "String" | "RegLan" | "Seq" => {
                return Err(sexp.fault("arrays, strings and sequences are not supported").because(FaultCause::Foreign));
            }
            _ if !arguments.is_empty() => None,
            "Bool" => Some(Type::Bool),
            "Int" => Some(Type::Int),
            "Real" => Some(Type::Real),
            "RoundingMode" | "RM" => Some(Type::RoundingMode),
            "OverflowMode" | "OM" => Some(Type::OverflowMode),
            "Float16" => float(5, 11),
            "Float32" => float(8, 24),
            "Float64" => float(11, 53),
            "Float128" => float(15, 113),
            _ => None,
        };
        ty.ok_or_else(|| sexp.fault(format_args!("unknown sort {sexp}")).because(FaultCause::Beyond))
    }
}
