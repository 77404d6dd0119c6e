//! S-expressions to terms: binders, names, literals and defined functions. The theories do the operators.

use std::rc::Rc;

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::context::{Context, Function, Symbol};
use crate::reader::{Checked, Kind, MAX_NESTING, Sexp};
use crate::sorts::{MAX_WIDTH, Type, Typed};

/// Definitions that call each other twice can double the work with each line.
const MAX_CALLS: usize = 1_000_000;
const MAX_DECIMAL_EXPONENT: u32 = 100_000;

impl Context {
    pub fn formula(&mut self, sexp: &Sexp) -> Checked<isat3_term::Term> {
        self.term_of_sort(sexp, Type::Bool).map(|formula| formula.term)
    }

    /// An integer passes for a real.
    pub fn term_of_sort(&mut self, sexp: &Sexp, ty: Type) -> Checked<Typed> {
        let value = self.term(sexp)?;
        if value.ty == ty || (value.ty, ty) == (Type::Int, Type::Real) {
            Ok(ty.of(value.term))
        } else {
            Err(sexp.fault(format_args!("expected a term of sort {ty}, but this has sort {}", value.ty)))
        }
    }

    pub fn term(&mut self, sexp: &Sexp) -> Checked<Typed> {
        self.depth += 1;
        let value = match sexp.items() {
            _ if self.depth > MAX_NESTING => {
                Err(sexp.fault(format_args!("nested too deeply: the limit is {MAX_NESTING} levels")))
            }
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
                self.with_locals(&bindings, |context| context.term(body))
            }
            (Some("!"), [inner, attributes @ ..]) => {
                let value = self.term(inner)?;
                name_among(attributes)
                    .filter(|_| self.horizon.is_none())
                    .map_or(Ok(()), |name| self.bind(name, Symbol::Value(value)))
                    .map(|()| value)
            }
            (Some("as"), [inner, sort]) => self.term_of_sort(inner, self.sort(sort, &[])?),
            (Some("forall" | "exists"), _) => Err(sexp.fault("quantifiers are not supported")),
            (Some("_"), _) => self.operator(sexp, &[]),
            _ => match head.symbol().ok().and_then(|name| self.symbol(name)).cloned() {
                Some(Symbol::Function(function)) => self.expand(head, &function, rest),
                Some(Symbol::Value(value)) if rest.is_empty() => Ok(value),
                _ => {
                    let arguments: Vec<Typed> =
                        rest.iter().map(|argument| self.term(argument)).collect::<Checked<_>>()?;
                    self.operator(head, &arguments)
                }
            },
        }
    }

    fn with_locals<T>(&mut self, bindings: &[(&str, Typed)], body: impl FnOnce(&mut Self) -> T) -> T {
        bindings.iter().for_each(|&(name, value)| self.locals.entry(name.into()).or_default().push(value));
        let result = body(self);
        bindings.iter().for_each(|(name, _)| _ = self.locals.get_mut(*name).map(Vec::pop));
        result
    }

    /// The body is elaborated at each call, because what it leaves unspecified depends on the arguments.
    fn expand(&mut self, head: &Sexp, function: &Function, arguments: &[Sexp]) -> Checked<Typed> {
        if arguments.len() != function.parameters.len() {
            return Err(head.fault(format_args!("{head} takes {} arguments", function.parameters.len())));
        }
        let values = arguments
            .iter()
            .zip(&function.parameters)
            .map(|(argument, parameter)| self.term_of_sort(argument, parameter.1));
        let key = (head.symbol()?.to_owned(), values.collect::<Checked<Vec<_>>>()?);
        if let Some(&known) = self.expansions.get(&key) {
            return Ok(known);
        }
        self.calls += 1;
        if self.calls > MAX_CALLS {
            return Err(head.fault(format_args!("too many calls: one command may expand {MAX_CALLS}")));
        }
        let value = self.instantiate(function, &key.1)?;
        self.expansions.insert(key, value);
        Ok(value)
    }

    fn instantiate(&mut self, function: &Function, values: &[Typed]) -> Checked<Typed> {
        let bindings: Vec<_> =
            function.parameters.iter().map(|parameter| parameter.0.as_str()).zip(values.iter().copied()).collect();
        let outer = (std::mem::take(&mut self.locals), self.horizon.replace(function.horizon));
        let value = self.with_locals(&bindings, |context| context.term_of_sort(&function.body, function.result));
        (self.locals, self.horizon) = outer;
        value
    }

    pub fn define_function(&mut self, name: &Sexp, parameters: &[Sexp], result: &Sexp, body: &Sexp) -> Checked<()> {
        let result = self.sort(result, &[])?;
        if parameters.is_empty() {
            let value = self.term_of_sort(body, result)?;
            return self.bind(name, Symbol::Value(value));
        }
        let parameters = parameters
            .iter()
            .map(|parameter| parameter.pair().and_then(|(name, sort)| Ok((name.to_owned(), self.sort(sort, &[])?))));
        let (function, mark) = (
            Function {
                parameters: parameters.collect::<Checked<_>>()?,
                result,
                body: body.clone(),
                horizon: self.symbol_count(),
            },
            self.mark(),
        );
        let samples: Vec<Typed> = function.parameters.iter().map(|(name, ty)| self.variable(name, *ty)).collect();
        let checked = self.instantiate(&function, &samples);
        self.undo(mark);
        checked.and_then(|_| self.bind(name, Symbol::Function(Rc::new(function))))
    }

    fn atom(&mut self, sexp: &Sexp) -> Checked<Typed> {
        if let Ok(name) = sexp.symbol() {
            match (self.locals.get(name).and_then(|values| values.last()), self.symbol(name)) {
                (Some(value), _) | (None, Some(Symbol::Value(value))) => return Ok(*value),
                (None, Some(Symbol::Function(_))) => return Err(sexp.fault(format_args!("{sexp} needs arguments"))),
                (None, None) => {}
            }
        }
        match (sexp.word().and_then(literal), &sexp.kind) {
            (Some((ty, value)), _) => Ok(ty.of(self.fold.number(value))),
            (_, Kind::Text(_)) => Err(sexp.fault("strings are not supported")),
            _ => self.operator(sexp, &[]),
        }
    }

    fn operator(&mut self, head: &Sexp, arguments: &[Typed]) -> Checked<Typed> {
        let (name, indices) = match head.items() {
            Some([underscore, name, indices @ ..]) if underscore.word() == Some("_") => {
                (name.symbol()?, indices.iter().map(Sexp::numeral).collect::<Checked<_>>()?)
            }
            _ => (head.symbol().map_err(|_| head.fault(format_args!("{head} is not a valid term")))?, Vec::new()),
        };
        self.apply(name, &indices, arguments).ok_or_else(|| {
            let sorts: Vec<String> = arguments.iter().take(8).map(|argument| argument.ty.to_string()).collect();
            head.fault(if sorts.is_empty() {
                format!("{head} is not declared")
            } else {
                format!("there is no function {head} of ({})", sorts.join(" "))
            })
        })
    }
}

pub fn name_among(attributes: &[Sexp]) -> Option<&Sexp> {
    attributes.windows(2).find(|pair| pair[0].word() == Some(":named")).map(|pair| &pair[1])
}

/// Besides the standard's forms: a sign, a bare point and an exponent, as dReal has them.
fn literal(word: &str) -> Option<(Type, Rational)> {
    let digits = |text: &str, radix| {
        text.chars()
            .all(|digit| digit.is_digit(radix))
            .then(|| Integer::from_str_radix(text, radix as i32).ok())
            .flatten()
    };
    for (prefix, radix, bits) in [("#b", 2, 1), ("#x", 16, 4)] {
        if let Some(text) = word.strip_prefix(prefix) {
            return Some((
                Type::BitVec(u32::try_from(text.len() * bits).ok().filter(|&width| width <= MAX_WIDTH)?),
                digits(text, radix)?.into(),
            ));
        }
    }
    let size = word.strip_prefix(['-', '+']).unwrap_or(word);
    let (mantissa, exponent) = size.split_once(['e', 'E']).unwrap_or((size, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_DECIMAL_EXPONENT)?
        - i32::try_from(fraction.len()).ok()?;
    let value = digits(&[whole, fraction].concat(), 10)? * Rational::from(10).pow(exponent);
    Some((if whole == size { Type::Int } else { Type::Real }, if word.starts_with('-') { -value } else { value }))
}
