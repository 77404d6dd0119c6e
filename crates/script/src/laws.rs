//! Unspecified results are functions of their arguments. That is asserted only for the pairs on which a solution fails to
//! show it. The answer `sat` rests on this test, so the checker evaluates.

use isat3_smtlib::{Application, Elaborator, Type};
use isat3_term::{Assignment, Term, Value};
use rustc_hash::FxHashMap;

/// A function at a point.
#[derive(PartialEq, Eq, Hash)]
pub struct Case {
    function: Overload,
    /// Constants for the arguments and for whether it applies, as far as those are known exactly.
    point: Vec<Option<Term>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Overload {
    name: &'static str,
    /// Of the arguments and of the result.
    sorts: Vec<Type>,
}

impl Overload {
    fn of(Application { function, arguments, ty, .. }: &Application) -> Overload {
        Overload { name: function, sorts: arguments.iter().map(|argument| argument.ty).chain([*ty]).collect() }
    }
}

/// Those of the variables that are unspecified results and may be in use at `point`.
pub fn cases(elaborator: &mut Elaborator, variables: &[Term], point: &Assignment) -> Vec<(Term, Case)> {
    let results: Vec<Term> = variables.iter().copied().filter(|it| elaborator.unspecified.contains_key(it)).collect();
    let parts: Vec<Term> = results.iter().flat_map(|&result| elaborator.parts(result)).collect();
    let mut values = isat3_certify::evaluate(&elaborator.fold.terms, point, &parts).into_iter();
    let cases = results.into_iter().filter_map(|result| {
        let application @ Application { arguments, .. } = &*elaborator.unspecified[&result].application;
        let values = values.by_ref().take(arguments.len() + 1);
        let point: Vec<_> = values.map(|value| value.map(|value| elaborator.fold.terms.constant(&value))).collect();
        let function = Overload::of(application);
        (point[arguments.len()] != Some(elaborator.fold.no)).then_some((result, Case { function, point }))
    });
    cases.collect()
}

/// The laws of functions that `point` does not provably obey. Nothing if patience runs out.
pub fn broken_laws(elaborator: &mut Elaborator, variables: &[Term], point: &Assignment) -> Option<Vec<Term>> {
    let cases = cases(elaborator, variables, point);
    let (mut firsts, mut laws) = (FxHashMap::default(), Vec::new());
    for (result, case) in &cases {
        let partners: Vec<Term> = if case.point.contains(&None) {
            cases.iter().filter(|other| other.1.function == case.function).map(|other| other.0).collect()
        } else {
            vec![*firsts.entry(case).or_insert(*result)]
        };
        elaborator.fold.patience.spend(partners.len()).then_some(())?;
        for partner in partners.into_iter().filter(|partner| partner != result) {
            laws.push(law(elaborator, partner.min(*result), partner.max(*result)));
        }
    }
    let truths = isat3_certify::evaluate(&elaborator.fold.terms, point, &laws);
    let broken = laws.into_iter().zip(truths).filter(|(_, truth)| *truth != Some(Value::Bool(true)));
    Some(broken.map(|(law, _)| law).collect())
}

/// The law for each pair of results. Nothing if there are too many, or powers, which no finite set of lemmas settles.
pub fn all_laws(elaborator: &mut Elaborator, variables: &[Term]) -> Option<Vec<Term>> {
    const MOST_RESULTS: usize = 100;
    let results: Vec<Term> = variables.iter().copied().filter(|it| elaborator.unspecified.contains_key(it)).collect();
    (results.len() <= MOST_RESULTS && elaborator.powers(variables).is_empty()).then_some(())?;
    let functions: Vec<Overload> =
        results.iter().map(|result| Overload::of(&elaborator.unspecified[result].application)).collect();
    let pairs = (0..results.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    Some(
        pairs
            .filter(|&(a, b)| functions[a] == functions[b])
            .map(|(a, b)| law(elaborator, results[a], results[b]))
            .collect(),
    )
}

fn law(elaborator: &mut Elaborator, first: Term, second: Term) -> Term {
    let (fold, [a, b]) =
        (&mut elaborator.fold, [first, second].map(|result| &*elaborator.unspecified[&result].application));
    let mut premises = vec![a.applies, b.applies];
    premises.extend(a.arguments.iter().zip(&b.arguments).map(|(a, b)| fold.equal(a.term, b.term)));
    let (premise, conclusion) = (fold.terms.and(&premises), fold.equal(first, second));
    fold.terms.implies(premise, conclusion)
}
