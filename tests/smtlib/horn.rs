//! Random Horn clauses over small numbers. An evaluator of the text itself derives all true atoms, and checks models.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use isat3::Engine;
use isat3::smtlib::OnError;
use isat3_smtlib::{Reader, Sexp};

/// The clauses keep their variables from 0 to 2, so quantifiers need no other values. Truth is 1.
const VALUES: [i64; 3] = [0, 1, 2];

/// A model with more quantified variables takes too long to evaluate.
const TOO_MANY: &str = "y!7";

fn sexps(text: &str) -> Vec<Sexp> {
    let mut bytes = text.as_bytes();
    let mut reader = Reader::new(&mut bytes);
    std::iter::from_fn(|| reader.read(|_| false).unwrap()).collect()
}

type Scope = BTreeMap<String, Option<i64>>;

/// Nothing if the value depends on a variable that has none yet. `holds` interprets the predicates.
fn value(term: &Sexp, scope: &Scope, holds: &dyn Fn(&str, &[i64]) -> bool) -> Option<i64> {
    let (head, rest) = term.items().and_then(<[Sexp]>::split_first).unwrap_or((term, &[]));
    let name = head.word().unwrap();
    if let "forall" | "exists" = name {
        return quantified(name == "forall", rest[0].items().unwrap(), &rest[1], &mut scope.clone(), holds);
    } else if name == "let" {
        let bindings = rest[0].items().unwrap().iter().map(|binding| binding.pair().unwrap());
        let bound = bindings.map(|(name, term)| (name.to_owned(), value(term, scope, holds)));
        return value(&rest[1], &scope.clone().into_iter().chain(bound).collect(), holds);
    } else if let Some(known) = scope.get(name).copied().or(name.parse().ok().map(Some)) {
        return known;
    }
    let operands: Vec<Option<i64>> = rest.iter().map(|operand| value(operand, scope, holds)).collect();
    match (name, &operands[..]) {
        ("and", _) if operands.contains(&Some(0)) => return Some(0),
        ("or", _) if operands.contains(&Some(1)) => return Some(1),
        ("=>", [Some(0), _] | [_, Some(1)]) => return Some(1),
        _ => {}
    }
    Some(match (name, &operands.into_iter().collect::<Option<Vec<_>>>()?[..]) {
        ("true" | "and", _) => 1,
        ("false" | "or" | "=>", _) => 0,
        ("not", [a]) => 1 - a,
        ("=", [a, b]) => (a == b).into(),
        ("distinct" | "xor", [a, b]) => (a != b).into(),
        ("<", [a, b]) => (a < b).into(),
        ("<=", [a, b]) => (a <= b).into(),
        (">=", [a, b]) => (a >= b).into(),
        ("+", all) => all.iter().sum(),
        ("*", all) => all.iter().product(),
        ("-", [a]) => -a,
        ("mod", [a, b]) => a.rem_euclid(*b),
        ("ite", &[choice, yes, no]) => [no, yes][choice as usize],
        (predicate, arguments) => holds(predicate, arguments).into(),
    })
}

fn quantified(
    is_universal: bool,
    binders: &[Sexp],
    body: &Sexp,
    scope: &mut Scope,
    holds: &dyn Fn(&str, &[i64]) -> bool,
) -> Option<i64> {
    scope.extend(binders.iter().map(|binder| (binder.pair().unwrap().0.to_owned(), None)));
    let early = value(body, scope, holds);
    let (None, [first, rest @ ..]) = (early, binders) else { return early };
    let ((name, sort), usual) = (first.pair().unwrap(), i64::from(is_universal));
    for &choice in &VALUES[..if sort.word() == Some("Bool") { 2 } else { 3 }] {
        scope.insert(name.into(), Some(choice));
        if quantified(is_universal, rest, body, scope, holds)? != usual {
            return Some(1 - usual);
        }
    }
    Some(usual)
}

const PREDICATES: [(&str, &[&str]); 3] = [("p", &["Int", "Bool"]), ("q", &["Int", "Int"]), ("r", &[])];

struct Clause {
    body: Sexp,
    head: Sexp,
    text: String,
}

/// `kind` is 0 for a fact, 1 for a rule, and 2 for a query.
fn clause(random: &mut fastrand::Rng, predicates: usize, kind: usize) -> Clause {
    let pick = |random: &mut fastrand::Rng, words: &[&str]| words[random.usize(..words.len())].to_owned();
    let term = |random: &mut fastrand::Rng, sort: &str| match sort {
        "Int" => pick(random, &["x", "y", "z", "x", "y", "z", "0", "1", "(ite a x 2)"]),
        _ => pick(random, &["a", "a", "(not a)", "true", "(< x y)"]),
    };
    let atom = |random: &mut fastrand::Rng| match PREDICATES[random.usize(..predicates)] {
        (name, []) => name.to_owned(),
        (name, sorts) => format!("({name} {} {})", term(random, sorts[0]), term(random, sorts[1])),
    };
    let mut body = vec!["(<= 0 x) (<= x 2) (<= 0 y) (<= y 2) (<= 0 z) (<= z 2)".to_owned()];
    body.extend((kind > 0 && random.u8(..20) > 0).then(|| atom(random)));
    for _ in 0..random.usize(1..4) {
        let [a, b, c, d] = ["Int", "Int", "Bool", "Bool"].map(|sort| term(random, sort));
        let choices = [format!("(= {a} (+ {b} 1))"), format!("(= {a} {b})"), format!("(not (= {c} {d}))"), c];
        body.push(choices[random.usize(..4)].clone());
    }
    let (head, body) = (if kind < 2 { atom(random) } else { "false".into() }, body.join(" "));
    let variables = "((x Int) (y Int) (z Int) (a Bool))";
    let text = match random.u8(..3) {
        0 => format!("(not (exists {variables} (and {body} (not {head}))))"),
        1 => format!("(forall {variables} (or (not (and {body})) {head}))"),
        _ => format!("(forall {variables} (=> (and {body}) {head}))"),
    };
    Clause { body: sexps(&format!("(and {body})")).remove(0), head: sexps(&head).remove(0), text }
}

/// Applies the clauses until no atom is new, or one derives `false`.
fn has_model(clauses: &[Clause]) -> bool {
    let derived = RefCell::new(BTreeSet::new());
    let is_derived = |name: &str, arguments: &[i64]| derived.borrow().contains(&(name.to_owned(), arguments.to_vec()));
    let derive = |name: &str, arguments: &[i64]| {
        derived.borrow_mut().insert((name.to_owned(), arguments.to_vec()));
        true
    };
    loop {
        let count = derived.borrow().len();
        for point in 0..54 {
            let values = [("x", point % 3), ("y", point / 3 % 3), ("z", point / 9 % 3), ("a", point / 27)];
            let scope = values.into_iter().map(|(name, value)| (name.to_owned(), Some(value))).collect();
            for Clause { body, head, .. } in clauses {
                if value(body, &scope, &is_derived) == Some(1) && value(head, &scope, &derive) == Some(0) {
                    return false;
                }
            }
        }
        if derived.borrow().len() == count {
            return true;
        }
    }
}

fn assert_satisfies(model: &Sexp, clauses: &[Clause], script: &str) {
    let holds = |name: &str, arguments: &[i64]| {
        let definitions = model.items().unwrap().iter().map(|definition| definition.items().unwrap());
        let [_, _, parameters, _, body] = definitions.clone().find(|it| it[1].word() == Some(name)).unwrap() else {
            panic!("{model}")
        };
        let names = parameters.items().unwrap().iter().map(|parameter| parameter.pair().unwrap().0.to_owned());
        let scope = names.zip(arguments.iter().copied().map(Some)).collect();
        value(body, &scope, &|name, _| panic!("{name} in {model}")) == Some(1)
    };
    for Clause { text, .. } in clauses {
        assert_eq!(value(&sexps(text)[0], &Scope::new(), &holds), Some(1), "{script}\n{model}\n{text}");
    }
}

#[test]
fn answers_match_the_derivable_atoms_and_models_satisfy_the_clauses() {
    let (mut refuted, mut quantified_models) = (0, 0);
    for seed in 0..200 {
        let (random, predicates) = (&mut fastrand::Rng::with_seed(seed), 1 + seed as usize % 3);
        let kinds = [0, random.usize(..2), 1, 1, 2, random.usize(1..3)];
        let clauses = kinds.map(|kind| clause(random, predicates, kind));
        let declarations = PREDICATES.map(|(name, sorts)| format!("(declare-fun {name} ({}) Bool)", sorts.join(" ")));
        let assertions = clauses.each_ref().map(|clause| format!("(assert {})\n", clause.text));
        let script =
            format!("(set-logic HORN){}\n{}(check-sat)(get-model)", declarations.concat(), assertions.concat());
        let response = sexps(&super::answers(&script, OnError::Stop, Engine::All));

        let is_satisfiable = has_model(&clauses);
        assert_eq!(response[0].word(), Some(if is_satisfiable { "sat" } else { "unsat" }), "{script}");
        refuted += usize::from(!is_satisfiable);
        if is_satisfiable && !response[1].mentions(TOO_MANY) {
            assert_satisfies(&response[1], &clauses, &script);
            quantified_models += usize::from(response[1].mentions("forall"));
        }
    }
    assert!(refuted > 20 && quantified_models > 10, "{refuted} and {quantified_models}");
}
