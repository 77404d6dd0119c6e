//! From a proof to definitions of the predicates.
//!
//! Whatever the argument is, one step preserves "no path from here breaks the invariant too early". That holds for
//! all later states and inputs. Of an initial state it holds only for some values of the fact's own variables.

use isat3_bmc::Proof;
use isat3_smtlib::{Predicate, Type, conjunction, range_conditions, sort_name, write_term};
use isat3_term::{Term, TermMap, Terms, Variable};

use super::Encoding;
use crate::lemmas::escape;
use crate::tidy::tidy;

impl Encoding {
    /// A `define-fun` for each of the predicates, which come with their indices.
    pub fn model<'a>(&self, proof: &Proof, predicates: impl Iterator<Item = (usize, &'a Predicate)>) -> Vec<String> {
        let mut terms = proof.terms.clone();
        let fails = escape(&mut terms, &self.system, proof.invariant, proof.argument);
        let holds = terms.not(fails);
        let define = |(index, Predicate { name, parameters }): (usize, &Predicate)| {
            let (mut names, mut arguments, mut signature) = (TermMap::default(), Vec::new(), Vec::new());
            for (place, ty) in parameters.iter().enumerate() {
                let ((sort, range), name) = (ty.representation(), format!("x!{place}"));
                signature.push(format!("({name} {ty})"));
                arguments.push(terms.variable(Variable { name: name.clone(), sort, range }));
                names
                    .insert(arguments[place], if let Type::BitVec(_) = ty { format!("(bv2nat {name})") } else { name });
            }
            let body = self.layout.state(&mut terms, index, &arguments).map_or("false".into(), |state| {
                let mut images = state.into_iter().map(|part| (part.variable.current, part.value)).collect();
                let formula = terms.substitute(holds, &mut images);
                let formula = tidy(&mut terms, formula);
                self.closed(&terms, formula, names)
            });
            format!("(define-fun {name} ({}) Bool\n    {body})", signature.join(" "))
        };
        predicates.map(define).collect()
    }

    /// The formula, with quantifiers for the variables that have no name yet.
    fn closed(&self, terms: &Terms, formula: Term, mut names: TermMap<String>) -> String {
        let mut free = terms.variables_in(&[formula]);
        free.retain(|variable| !names.contains_key(variable));
        names.extend(free.iter().enumerate().map(|(place, &variable)| (variable, format!("y!{place}"))));
        let (some, all): (Vec<Term>, Vec<Term>) = free.iter().partition(|it| self.initial_locals.contains(it));
        let mut text = write_term(terms, &names, formula);
        for (variables, quantifier, guard) in [(all, "forall", "=>"), (some, "exists", "and")] {
            let ranges: Vec<String> =
                variables.iter().flat_map(|it| range_conditions(terms, *it, &names[it])).collect();
            if !ranges.is_empty() {
                text = format!("({guard} {} {text})", conjunction(&ranges, " "));
            }
            let binders: Vec<String> =
                variables.iter().map(|it| format!("({} {})", names[it], sort_name(terms.sort(*it)))).collect();
            if !binders.is_empty() {
                text = format!("({quantifier} ({}) {text})", binders.join(" "));
            }
        }
        text
    }
}
