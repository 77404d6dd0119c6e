//! S-expressions to terms: binders, annotations and names. The theories do the operators.

use smallvec::SmallVec;

use crate::bindings::{Binding, Label};
use crate::dialects::Dialect;
use crate::elaborator::Elaborator;
use crate::fault::{Checked, FaultCause};
use crate::flows::without_precision;
use crate::reader::MAX_NESTING;
use crate::sexp::{Sexp, SexpKind};
use crate::sorts::{Type, Typed};

/// Without indices or limits, these fail only if they are misused.
const PLAIN_OPERATORS: [&str; 22] = [
    "not", "=>", "and", "or", "xor", "=", "distinct", "ite", "+", "-", "*", "/", "div", "mod", "abs", "<", "<=", ">",
    ">=", "to_real", "to_int", "is_int",
];

impl Elaborator {
    /// One that is to be asserted or assumed.
    pub fn formula(&mut self, sexp: &Sexp) -> Checked<isat3_term::Term> {
        let formula = self.term_of_sort(sexp, Type::Bool)?.term;
        self.check_quantifiers(formula).map(|()| formula)
    }

    /// An integer passes for a real.
    pub fn term_of_sort(&mut self, sexp: &Sexp, ty: Type) -> Checked<Typed> {
        of_sort(sexp, self.term(sexp)?, ty)
    }

    pub fn term(&mut self, sexp: &Sexp) -> Checked<Typed> {
        self.depth += 1;
        let value = match sexp.items() {
            _ if self.depth > MAX_NESTING => Err(sexp
                .fault(format_args!("nested too deeply: the limit is {MAX_NESTING} levels"))
                .because(FaultCause::Beyond)),
            _ if sexp.is_unread() || !self.fold.patience.spend(1) => Err(sexp.stopped()),
            Some([head, rest @ ..]) => self.compound(sexp, head, rest),
            _ => self.atom(sexp),
        };
        self.depth -= 1;
        value
    }

    fn compound(&mut self, sexp: &Sexp, head: &Sexp, rest: &[Sexp]) -> Checked<Typed> {
        match (head.word(), rest) {
            (Some("let"), [bindings, body]) => {
                let bindings = bindings
                    .list()?
                    .iter()
                    .map(|binding| binding.pair().and_then(|(name, value)| Ok((name, self.term(value)?))));
                let bindings: Vec<_> = bindings.collect::<Checked<_>>()?;
                self.with_locals(&bindings, |elaborator| elaborator.term(body))
            }
            (Some("!"), [inner, attributes @ ..]) => {
                let value = self.term(inner)?;
                if self.dialect == Dialect::Vmt {
                    self.keep_annotations(value, attributes)?;
                }
                for label in labels(attributes).filter(|_| self.horizon.is_none()).collect::<Vec<_>>() {
                    self.bind(label, Binding::Value(value))?;
                    self.labels.extend(
                        (value.ty == Type::Bool).then(|| Label { name: label.to_string(), formula: value.term }),
                    );
                }
                Ok(value)
            }
            (Some("as"), [inner, sort]) => self.term_of_sort(inner, self.sort(sort, &[])?),
            (Some(kind @ ("forall" | "exists")), [variables, body]) => {
                self.quantified(sexp, kind == "forall", variables.list()?, body)
            }
            (Some("="), _) if self.is_integral(rest) => self.integral(sexp, rest),
            (Some("=" | "<" | "<=" | ">" | ">="), _) => self.application(head, without_precision(rest)),
            (Some(word @ "forall_t"), _) if self.symbol(word).is_none() => self.flow_invariant(sexp, rest),
            (Some("_"), _) => self.operator(sexp, &[]),
            (Some(binder @ ("lambda" | "match")), _) if self.symbol(binder).is_none() => {
                Err(sexp.fault(format_args!("{binder} is not supported")).because(FaultCause::Foreign))
            }
            _ => match head.items() {
                Some([word, function, sort]) if word.word() == Some("as") => {
                    let ty = self.sort(sort, &[])?;
                    let value = self.application(function, rest)?;
                    of_sort(sexp, value, ty)
                }
                _ => self.application(head, rest),
            },
        }
    }

    fn application(&mut self, head: &Sexp, rest: &[Sexp]) -> Checked<Typed> {
        match head.as_symbol().and_then(|name| self.symbol(name)).cloned() {
            Some(Binding::Function(function)) => self.expand(head, &function, rest),
            Some(Binding::Predicate(predicate)) => self.apply_predicate(head, predicate, rest),
            Some(Binding::Value(value)) if rest.is_empty() => Ok(value),
            Some(Binding::Unusable(fault)) => Err(fault.moved_to(head.place)),
            _ => {
                let mut arguments = SmallVec::<[Typed; 4]>::new();
                for argument in rest {
                    arguments.push(self.term(argument)?);
                }
                self.operator(head, &arguments)
            }
        }
    }

    pub fn with_locals<T>(&mut self, bindings: &[(&str, Typed)], body: impl FnOnce(&mut Self) -> T) -> T {
        bindings.iter().for_each(|&(name, value)| self.locals.entry(name.into()).or_default().push(value));
        let result = body(self);
        bindings.iter().for_each(|(name, _)| _ = self.locals.get_mut(*name).map(SmallVec::pop));
        result
    }

    fn atom(&mut self, sexp: &Sexp) -> Checked<Typed> {
        if let Some(name) = sexp.as_symbol() {
            if let Some(value) = self.locals.get(name).and_then(|values| values.last()) {
                return Ok(*value);
            }
            match self.symbol(name) {
                Some(Binding::Value(value)) => return Ok(*value),
                Some(Binding::Function(_)) => return Err(sexp.fault(format_args!("{sexp} needs arguments"))),
                Some(Binding::Unusable(fault)) => return Err(fault.moved_to(sexp.place)),
                Some(&Binding::Predicate(predicate)) => return self.apply_predicate(sexp, predicate, &[]),
                Some(Binding::Equations(_)) => {
                    return Err(sexp.fault(format_args!("{sexp} belongs in an integral")));
                }
                None => {}
            }
        }
        match (sexp.word().and_then(|word| self.literal(word)), &sexp.kind) {
            (Some(value), _) => Ok(value),
            (_, SexpKind::Text(_)) => Err(sexp.fault("strings are not supported").because(FaultCause::Foreign)),
            _ if self.fold.patience.has_run_out() => Err(sexp.stopped()),
            _ => self.operator(sexp, &[]),
        }
    }

    fn operator(&mut self, head: &Sexp, arguments: &[Typed]) -> Checked<Typed> {
        let (name, indices) = match head.items() {
            Some([underscore, name, indices @ ..]) if underscore.word() == Some("_") => {
                let indices = indices.iter().map(Sexp::numeral).collect::<Checked<_>>();
                (name.symbol()?, indices.map_err(|fault| fault.because(FaultCause::Beyond))?)
            }
            _ => {
                let invalid = |_| head.fault(format_args!("{head} is not a valid term")).because(FaultCause::Beyond);
                (head.symbol().map_err(invalid)?, Vec::new())
            }
        };
        match self.apply(name, &indices, arguments) {
            _ if self.fold.patience.has_run_out() => Err(head.stopped()),
            Some(value) => Ok(value),
            None if arguments.is_empty() && self.has_unread_labels => Err(head.stopped()),
            // The constants of other theories have indices, or names such as `re.none`.
            None if arguments.is_empty() => {
                let cause =
                    if indices.is_empty() && !name.contains('.') { FaultCause::Mistake } else { FaultCause::Beyond };
                Err(head.fault(format_args!("{head} is not declared")).because(cause))
            }
            None => {
                let sorts: Vec<String> = arguments.iter().take(8).map(|argument| argument.ty.to_string()).collect();
                let cause = if PLAIN_OPERATORS.contains(&name) { FaultCause::Mistake } else { FaultCause::Beyond };
                Err(head.fault(format_args!("there is no function {head} of ({})", sorts.join(" "))).because(cause))
            }
        }
    }
}

fn of_sort(place: &Sexp, value: Typed, ty: Type) -> Checked<Typed> {
    if value.ty == ty || (value.ty, ty) == (Type::Int, Type::Real) {
        Ok(ty.of(value.term))
    } else {
        Err(place.fault(format_args!("expected a term of sort {ty}, but this has sort {}", value.ty)))
    }
}

/// The values of the attributes `:named`.
pub fn labels(attributes: &[Sexp]) -> impl Iterator<Item = &Sexp> {
    attributes.windows(2).filter(|pair| pair[0].word() == Some(":named")).map(|pair| &pair[1])
}
