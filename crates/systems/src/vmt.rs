//! VMT-LIB: SMT-LIB declarations, whose annotations make them a transition system.

use std::collections::BTreeMap;

use isat3_smtlib::{Annotation, Checked, Declared, Dialect, Elaborator, Fault, Position, Reader, Sexp, Type, Typed};
use isat3_term::{StateVariable, System, Term, TermMap, Terms};
use rustc_hash::FxHashMap;

use crate::open_results::refuse_implicit;

const MAX_WARNINGS: usize = 20;

pub struct Model {
    pub terms: Terms,
    /// Its target is that the property fails.
    pub system: System,
    /// For `check_firmly`, if the file uses a result that SMT-LIB leaves open.
    pub firm: Option<System>,
    /// So many of the system's variables, the first ones, are the file's own.
    pub declared: usize,
    pub warnings: Vec<Fault>,
}

/// Without a `property`, it is the invariant property with the lowest number.
pub fn read(text: &str, property: Option<u32>) -> Checked<Model> {
    let start = Position { line: 1, column: 1 };
    let work = || {
        let (mut file, mut bytes, mut end) = (File::default(), text.as_bytes(), start);
        file.elaborator.dialect = Dialect::Vmt;
        let mut reader = Reader::new(&mut bytes);
        while let Some(command) = reader.read(|_| false)? {
            file.command(&command)?;
            end = command.place;
        }
        file.finish(property, end)
    };
    isat3_host::on_large_stack(work).map_err(|error| Fault::new(start, error))?
}

#[derive(Default)]
struct File {
    elaborator: Elaborator,
    next_of: TermMap<Term>,
    current_of: TermMap<Term>,
    init: Vec<Annotation>,
    trans: Vec<Annotation>,
    properties: BTreeMap<u32, Annotation>,
    warnings: Vec<Fault>,
}

impl File {
    fn command(&mut self, command: &Sexp) -> Checked<()> {
        self.elaborator.begin_command(|| false);
        if !self.elaborator.declare(command)? {
            let (name, arguments) = command.items().and_then(<[Sexp]>::split_first).unzip();
            match (name.and_then(Sexp::word), arguments) {
                (Some("set-info" | "set-option"), _) | (Some("check-sat" | "exit"), Some([])) => {}
                (Some("assert"), Some([formula])) if formula.word() == Some("true") => {}
                (Some("assert"), _) => {
                    return Err(
                        command.fault("a VMT file asserts only true; constrain the system with :init and :trans")
                    );
                }
                (Some(name), _) => {
                    return Err(command.fault(format_args!("{name} is no command of VMT, or has the wrong arguments")));
                }
                (None, _) => return Err(command.fault("expected a command in brackets")),
            }
        }
        std::mem::take(&mut self.elaborator.annotations).into_iter().try_for_each(|it| self.annotation(it))
    }

    fn annotation(&mut self, annotation: Annotation) -> Checked<()> {
        let Annotation { keyword, value, subject } = &annotation;
        let (name, value) = (keyword.word().unwrap_or_default(), value.as_ref().unwrap_or(keyword));
        match name {
            // A `:predicate` is a hint for predicate abstraction.
            ":named" | ":predicate" => {}
            ":next" => self.pair(keyword, *subject, value)?,
            ":init" | ":trans" | ":invar-property" | ":live-property" if subject.ty != Type::Bool => {
                return Err(keyword.fault(format_args!("{name} needs a formula, but this has sort {}", subject.ty)));
            }
            ":init" | ":trans" if value.word() != Some("true") => {
                return Err(value.fault(format_args!("expected {name} true")));
            }
            ":init" => self.init.push(annotation),
            ":trans" => self.trans.push(annotation),
            ":invar-property" | ":live-property" => {
                let number = value.numeral()?;
                if self.properties.contains_key(&number) {
                    return Err(value.fault(format_args!("there is already a property {number}")));
                }
                self.properties.insert(number, annotation);
            }
            _ => return Err(keyword.fault(format_args!("the annotation {keyword} is not supported"))),
        }
        Ok(())
    }

    fn pair(&mut self, keyword: &Sexp, current: Typed, next: &Sexp) -> Checked<()> {
        next.symbol()?;
        // MathSAT does not declare a constant that only annotations mention.
        if self.elaborator.declare_constant(next, current.ty).is_ok() && self.warnings.len() < MAX_WARNINGS {
            self.warnings
                .push(next.fault(format_args!("warning: {next} was not declared; this annotation declares it")));
        }
        let primed = self.elaborator.term(next)?;
        if !self.elaborator.is_declared(current) || !self.elaborator.is_declared(primed) {
            return Err(keyword.fault(":next must join two declared constants"));
        }
        if primed.ty != current.ty {
            return Err(next.fault(format_args!("{next} has sort {}, but its variable has {}", primed.ty, current.ty)));
        }
        let is_taken = |term| self.next_of.contains_key(&term) || self.current_of.contains_key(&term);
        let is_repeated = self.next_of.get(&current.term) == Some(&primed.term);
        if !is_repeated && (current == primed || is_taken(current.term) || is_taken(primed.term)) {
            return Err(keyword.fault("a constant may be in only one :next annotation, and on one side of it"));
        }
        self.next_of.insert(current.term, primed.term);
        self.current_of.insert(primed.term, current.term);
        Ok(())
    }

    fn choose(&self, wish: Option<u32>, end: Position) -> Checked<(Annotation, Option<Fault>)> {
        let is_invariant = |property: &Annotation| property.keyword.word() == Some(":invar-property");
        let numbers = self.properties.keys().map(u32::to_string).collect::<Vec<_>>().join(", ");
        let (&first, _) = (self.properties.iter().min_by_key(|(_, property)| !is_invariant(property)))
            .ok_or_else(|| Fault::new(end, "the file has no :invar-property"))?;
        let number = wish.unwrap_or(first);
        let property = (self.properties.get(&number))
            .ok_or_else(|| Fault::new(end, format_args!("there is no property {number}; the file has {numbers}")))?;
        if !is_invariant(property) {
            return Err(property.keyword.fault("liveness is not supported; only an :invar-property can be checked"));
        }
        let warning = (wish.is_none() && self.properties.len() > 1).then(|| {
            property.keyword.fault(format_args!("warning: of the properties {numbers}, only {number} is checked"))
        });
        Ok((property.clone(), warning))
    }

    fn conjunction(&mut self, parts: &[Annotation], allows_next: bool) -> Checked<Term> {
        for Annotation { keyword, subject, .. } in parts {
            (self.elaborator.check_no_quantifiers(&[subject.term]))
                .map_err(|fault| Fault::new(fault.place, "quantifiers are not supported in VMT"))?;
            let terms = &self.elaborator.fold.terms;
            let variables = terms.variables_in(&[subject.term]);
            refuse_implicit(&self.elaborator, &variables, keyword)?;
            let primed = variables.into_iter().find(|it| !allows_next && self.current_of.contains_key(it));
            if let Some(primed) = primed.and_then(|it| terms.as_variable(it)) {
                return Err(
                    keyword.fault(format_args!("{} is of the next state, so only :trans may use it", primed.name))
                );
            }
        }
        Ok(self.elaborator.fold.terms.and(&parts.iter().map(|part| part.subject.term).collect::<Vec<_>>()))
    }

    fn finish(mut self, wish: Option<u32>, end: Position) -> Checked<Model> {
        let (property, warning) = self.choose(wish, end)?;
        let (init, trans) = (std::mem::take(&mut self.init), std::mem::take(&mut self.trans));
        let (init, trans) = (self.conjunction(&init, false)?, self.conjunction(&trans, true)?);
        let holds = self.conjunction(&[property], false)?;
        let File { mut elaborator, next_of, current_of, mut warnings, .. } = self;
        warnings.extend(warning);
        let (target, terms) = (elaborator.fold.not(holds), &mut elaborator.fold.terms);

        // A primed copy shares the declaration of its variable.
        let (mut variables, mut images) = (Vec::new(), TermMap::default());
        for declared in &elaborator.declared {
            if let Declared::Constant(_, Typed { term: current, .. }) = *declared
                && !current_of.contains_key(&current)
            {
                let next = terms.copy_variable(current);
                images.extend(next_of.get(&current).map(|&written| (written, next)));
                variables.push(StateVariable { current, next: Some(next) });
            }
        }
        let (trans, declared) = (terms.substitute(trans, &mut images), variables.len());
        let mut system = System { variables, init, trans, target };
        let firm = add_open_results(&mut elaborator, &mut system);
        Ok(Model { terms: elaborator.fold.terms, system, firm, declared, warnings })
    }
}

/// Makes them inputs. In the firm system that is returned, each open function is constant, with a value of its choice.
fn add_open_results(elaborator: &mut Elaborator, system: &mut System) -> Option<System> {
    let parts = [system.init, system.trans, system.target];
    let (mut constants, mut loose, mut firm) = (FxHashMap::default(), TermMap::default(), TermMap::default());
    for result in elaborator.fold.terms.variables_in(&parts) {
        let Some(application) = elaborator.unspecified.get(&result).map(|it| it.application.clone()) else { continue };
        let mut add = |changes: bool| {
            let current = elaborator.variable(&format!("open.{}", system.variables.len()), application.ty).term;
            let next = changes.then(|| elaborator.fold.terms.copy_variable(current));
            system.variables.push(StateVariable { current, next });
            current
        };
        loose.insert(result, add(true));
        firm.insert(result, *constants.entry((application.function, application.ty)).or_insert_with(|| add(false)));
    }
    let mut with = |mut images: TermMap<Term>| {
        let [init, trans, target] = parts.map(|part| elaborator.fold.terms.substitute(part, &mut images));
        System { variables: system.variables.clone(), init, trans, target }
    };
    let firm = (!firm.is_empty()).then(|| with(firm))?;
    *system = with(loose);
    Some(firm)
}
