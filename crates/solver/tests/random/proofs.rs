//! Every refutation of a random formula has a proof that the checker accepts, and no change to that proof makes the
//! checker accept it for a formula that has a solution.

use std::collections::BTreeMap;

use fastrand::Rng;
use isat3_proof::text::{HEADER, digest};
use isat3_proof::{Claim, ProofFile, Report, Subject};
use isat3_solver::{Answer, Method, Options, ProofWriter, Proofs, Solver, Stop, Tuning};
use isat3_term::{Division, Formula, Function, IntOp, Op, Problem, Range, Sort, Term, TermMap, Terms, Word};

use crate::generator::{Arithmetic, Generator};
use crate::solver_for;

const WORK: u64 = 600_000;

/// More are tried with `PROOF_SEEDS=N`.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROOF_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

fn check(terms: &Terms, formula: &Formula, proof: &str) -> Result<Report, isat3_proof::Error> {
    let text = format!("{HEADER}\nproof model\n{proof}done\n");
    let mut file = ProofFile::open(text.as_bytes())?;
    file.next_label()?;
    file.check(Subject { terms: terms.clone(), problem: Problem::Formula(formula.clone()), depths: None }, &|| false)
}

/// Terms that the generator lacks: choices between constants, machine integers and further functions.
fn exotic(generator: &mut Generator, arithmetic: Arithmetic, depth: u32) -> Term {
    let small = generator.random.i32(-3..=4);
    if depth == 0 {
        return if generator.random.bool() { generator.terms.number(small) } else { generator.number(0) };
    }
    let (a, b) = (exotic(generator, arithmetic, depth - 1), exotic(generator, arithmetic, depth - 1));
    let (constant, is_whole) = (generator.terms.number(small), generator.terms.sort(a) == Sort::Int);
    let division = [Division::Euclidean, Division::Truncated][generator.random.usize(..2)];
    let (op, operands) = match generator.random.u8(..12) {
        0..=3 => {
            let other = generator.random.i32(0..3);
            let branch = if depth == 1 { generator.terms.number(other) } else { a };
            (Op::Ite, vec![generator.formula(0), constant, branch])
        }
        4 => (Op::Ite, vec![generator.formula(0), a, b]),
        5 if is_whole => (Op::Int(IntOp::Quotient(division)), vec![a, constant]),
        6 if is_whole => (Op::Int(IntOp::Remainder(division)), vec![a, constant]),
        7 if is_whole => (Op::Int(IntOp::Wrap(Word { width: 2, signed: small < 0 })), vec![a]),
        5 => (Op::Int(IntOp::Floor), vec![a]),
        8 if arithmetic == Arithmetic::Transcendental => {
            let functions = [Function::Atan, Function::Exp2, Function::Exp10, Function::Log2, Function::Log10];
            (Op::Apply(functions[generator.random.usize(..5)]), vec![a])
        }
        9 if arithmetic != Arithmetic::Linear => (Op::Mul, vec![a, b]),
        _ => (Op::Add, vec![a, b]),
    };
    generator.terms.apply(op, &operands)
}

fn constraint(generator: &mut Generator, arithmetic: Arithmetic, seed: u64) -> Term {
    let comparison = [Op::Less, Op::LessEq, Op::Equal, Op::NotEqual][generator.random.usize(..4)];
    let sides = match generator.random.u8(..8) {
        0 | 1 if seed.is_multiple_of(3) => [exotic(generator, arithmetic, 3), exotic(generator, arithmetic, 0)],
        2 => [generator.number(0), generator.number(0)],
        3 | 4 => [generator.number(3), generator.number(1)],
        depth => return generator.formula(u32::from(depth) % 3),
    };
    generator.terms.apply(comparison, &sides)
}

struct Refuted {
    generator: Generator,
    formula: Formula,
    proof: String,
    /// The constraints before the last have a solution.
    has_solvable_start: bool,
}

/// Adds constraints until they are refuted. Those that alone are absurd are passed over, so that the proof is not trivial.
fn refute(seed: u64, arithmetic: Arithmetic, sorts: &[Sort], range: &Range) -> Option<Refuted> {
    let mut generator = Generator::new(seed, arithmetic, sorts, range);
    let tuning = if seed.is_multiple_of(2) { Tuning::DEFAULT } else { Tuning::random(seed) }.leak();
    let method = [Method::All, Method::Intervals, Method::Algebra, Method::All][seed as usize / 2 % 4];
    let mut solver = solver_for(&generator, Options { method, tuning, proofs: Proofs::On, ..Options::default() });
    let (stop, mut constraints, mut has_solvable_start) = (Stop::default(), Vec::new(), false);
    for _ in 0..25 {
        let formula = constraint(&mut generator, arithmetic, seed);
        if solver_for(&generator, Options::default()).refutes(&generator.terms, &[formula], &stop, 3000) {
            continue;
        }
        constraints.push(formula);
        // The last is assumed for some seeds, and asserted for others.
        let is_assumed = seed % 5 < 2;
        (!is_assumed).then(|| solver.assert(&generator.terms, formula));
        match solver.solve(&generator.terms, &[formula][..usize::from(is_assumed)], &stop, Some(WORK)) {
            Answer::Unsatisfiable => {
                let whole =
                    Formula { variables: generator.variables.clone(), constraint: generator.terms.and(&constraints) };
                let mut writer = ProofWriter::new("unexpected");
                writer.open(0, &whole.variables);
                writer.assume(&generator.terms, whole.constraint);
                solver.write_refutation(&generator.terms, Some(formula), &mut writer);
                if solver.core().contains(&formula) {
                    solver.assert(&generator.terms, formula);
                    solver.refutes(&generator.terms, &[], &stop, 5 * WORK).then_some(())?;
                    solver.write_refutation(&generator.terms, None, &mut writer);
                }
                let proof =
                    writer.finish(&generator.terms, &Problem::Formula(whole.clone()), Claim::Unsatisfiable).text;
                return Some(Refuted { generator, formula: whole, proof, has_solvable_start });
            }
            Answer::Unknown => return None,
            answer => has_solvable_start = answer.is_definite(),
        }
        is_assumed.then(|| solver.assert(&generator.terms, formula));
    }
    None
}

/// A sum of terms is below a bound that is just too low. That takes splits, affine forms and lemmas.
fn refute_minimum(seed: u64, arithmetic: Arithmetic, range: &Range) -> Option<Refuted> {
    let mut generator = Generator::new(seed, arithmetic, &[Sort::Real; 2], range);
    let summands = [(); 4]
        .map(|()| if seed.is_multiple_of(4) { exotic(&mut generator, arithmetic, 1) } else { generator.number(2) });
    let (total, mut window) = (generator.terms.apply(Op::Add, &summands), [-64, 64].map(rug::Rational::from));
    let tuning = [Tuning::DEFAULT, Tuning { turn: 1000, ..Tuning::DEFAULT }, Tuning::random(seed)][seed as usize % 3]
        .clone()
        .leak();
    let (method, stop, mut best) = (if seed % 8 == 7 { Method::All } else { Method::Intervals }, Stop::default(), None);
    for _ in 0..12 {
        let middle = rug::Rational::from(&window[0] + &window[1]) / 2u8;
        let limit = generator.terms.number(&middle);
        let formula = Formula {
            variables: generator.variables.clone(),
            constraint: generator.terms.apply(Op::Less, &[total, limit]),
        };
        let mut solver =
            solver_for(&generator, Options { method, tuning, proofs: Proofs::Checkable, ..Options::default() });
        solver.assert(&generator.terms, formula.constraint);
        let is_refuted = solver.refutes(&generator.terms, &[], &stop, WORK / 3);
        best = is_refuted.then(|| (solver.prove(&generator.terms, &formula, &stop).text, formula)).or(best);
        window[usize::from(!is_refuted)] = middle;
    }
    best.map(|(proof, formula)| Refuted { generator, formula, proof, has_solvable_start: false })
}

/// Dense inequalities over integers, for cuts and divisibility.
fn refute_polytope(seed: u64) -> Option<Refuted> {
    let sorts = [Sort::Int, Sort::Int, Sort::Int, if seed.is_multiple_of(3) { Sort::Real } else { Sort::Int }];
    let mut generator = Generator::new(seed, Arithmetic::Linear, &sorts, &Range::default());
    let Generator { terms, random, variables, .. } = &mut generator;
    let mut slabs = Vec::new();
    for _ in 0..random.usize(3..6) {
        let factors = [(); 4].map(|()| terms.number(random.i32(-9..=9)));
        let summands: Vec<Term> =
            factors.iter().zip(&*variables).map(|(&factor, &it)| terms.apply(Op::Mul, &[factor, it])).collect();
        let (sum, lowest) = (terms.apply(Op::Add, &summands), random.i32(-20..20));
        slabs.extend(terms.within(sum, Range::closed(lowest, lowest + random.i32(0..5))));
    }
    let formula = Formula { variables: variables.clone(), constraint: terms.and(&slabs) };
    let tuning = Tuning { cut_period: 1, ..Tuning::DEFAULT }.leak();
    let mut solver = solver_for(&generator, Options { tuning, proofs: Proofs::Checkable, ..Options::default() });
    solver.assert(&generator.terms, formula.constraint);
    solver.refutes(&generator.terms, &[], &Stop::default(), WORK).then_some(())?;
    let proof = solver.prove(&generator.terms, &formula, &Stop::default()).text;
    Some(Refuted { generator, formula, proof, has_solvable_start: false })
}

/// Requires that these words of the format occur, and that most proofs are checked in full.
fn accepts(refute: impl Fn(u64) -> Option<Refuted>, words: &[&str]) {
    let (mut counts, mut trusted, mut total) = (BTreeMap::<&str, u64>::new(), BTreeMap::<String, u64>::new(), 0);
    for seed in seeds(200) {
        let Some(Refuted { generator, formula, proof, .. }) = refute(seed) else { continue };
        let report = check(&generator.terms, &formula, &proof).unwrap_or_else(|error| {
            let lines: Vec<&str> = proof.lines().take(error.line as usize - 2).collect();
            panic!("seed {seed}: {error}\n{}", lines[lines.len().saturating_sub(40)..].join("\n"))
        });
        words.iter().filter(|word| proof.contains(*word)).for_each(|word| *counts.entry(word).or_default() += 1);
        report.trusted.into_keys().for_each(|kind| *trusted.entry(kind).or_default() += 1);
        total += 1;
    }
    println!("{total} proofs, {counts:?}, trusted {trusted:?}");
    assert_eq!(counts.len(), words.len(), "{counts:?}");
    let known = ["angles", "circuits", "congruence", "coverings", "division", "inverses", "lemmas", "residues"];
    assert!(
        trusted.keys().all(|kind| known.contains(&kind.as_str())) && 4 * trusted.values().sum::<u64>() < total,
        "{trusted:?}"
    );
}

const MIXED: [Sort; 4] = [Sort::Real, Sort::Real, Sort::Int, Sort::Bool];

#[test]
fn linear_refutations_are_accepted() {
    accepts(
        |seed| refute(seed, Arithmetic::Linear, &MIXED, &Range::default()),
        &["by sum", "by gate", "alias", "piece", "answer", "divide"],
    );
}

#[test]
fn integer_refutations_are_accepted() {
    accepts(
        |seed| refute(seed, Arithmetic::Linear, &[Sort::Int; 4], &Range::default()),
        &["by sum", "wrap", "remainder", "quotient"],
    );
    accepts(
        |seed| refute(seed, Arithmetic::Algebraic, &[Sort::Int; 3], &Range::closed(-40, 40)),
        &["by resolve x", "by algebra"],
    );
}

#[test]
fn polynomial_refutations_are_accepted() {
    accepts(
        |seed| refute(seed, Arithmetic::Algebraic, &[Sort::Real; 3], &Range::default()),
        &["by algebra", "product", "substitute"],
    );
    accepts(|seed| refute(seed, Arithmetic::Algebraic, &MIXED, &Range::closed(-4, 4)), &["by affine", "div"]);
}

#[test]
fn transcendental_refutations_are_accepted() {
    accepts(
        |seed| refute(seed, Arithmetic::Transcendental, &[Sort::Real; 2], &Range::closed(-4, 4)),
        &["by affine", "sin", "log", "root"],
    );
    accepts(|seed| refute(seed, Arithmetic::Transcendental, &MIXED, &Range::default()), &["exp", "cos"]);
}

#[test]
fn refutations_by_cuts_are_accepted() {
    accepts(refute_polytope, &["by sum", "by resolve c"]);
}

#[test]
fn refutations_of_lower_bounds_are_accepted() {
    let words = ["by affine", " line ", " name ", "curve", "product"];
    accepts(|seed| refute_minimum(seed, Arithmetic::Algebraic, &Range::closed(-3, 4)), &words);
    accepts(|seed| refute_minimum(seed, Arithmetic::Transcendental, &Range::closed(-3, 4)), &words);
}

/// Changes, drops or repeats one word or line.
fn mutate(lines: &mut Vec<String>, random: &mut Rng) {
    let (place, other) = (random.usize(2..lines.len()), random.usize(2..lines.len()));
    let mut words: Vec<String> = lines[place].split(' ').map(String::from).collect();
    let word = random.usize(..words.len());
    match random.u8(..7) {
        0 => return drop(lines.remove(place.min(lines.len() - 2))),
        1 => _ = words.remove(word),
        2 => words[word] = random.choice(lines[other].split(' ').collect::<Vec<_>>()).unwrap().into(),
        3 => words[word] = words[word].replace(['<', '>'], if words[word].contains('<') { ">" } else { "<" }),
        4 => words[word] = words[word].strip_prefix(['!', '-']).map_or(format!("-{}", words[word]), String::from),
        5 => words[word] = words[word].replacen(|it: char| it.is_ascii_digit(), &random.u8(..10).to_string(), 1),
        _ => words.truncate(word.max(1)),
    }
    lines[place] = words.join(" ");
}

/// The formula with one constant or one operator changed, and the proof with the same change in its terms.
fn neighbour(Refuted { generator, formula, proof, .. }: &mut Refuted, random: &mut Rng) -> Option<(Formula, String)> {
    let terms = &mut generator.terms;
    let cone = terms.cone(&[formula.constraint]);
    let (mut images, old) = (TermMap::default(), *random.choice(&cone)?);
    let (from, to) = if let Some(value) = terms.as_number(old).cloned() {
        let changed = value.clone() + rug::Rational::from((random.choice([-1, 1])?, random.choice([1, 3, 1000])?));
        images.insert(old, terms.number(&changed));
        (format!(" number {value}\n"), format!(" number {changed}\n"))
    } else {
        let groups = [
            &[Op::Less, Op::LessEq, Op::Equal, Op::NotEqual][..],
            &[Op::Min, Op::Max, Op::Add, Op::Mul],
            &[Op::And, Op::Or],
        ];
        let unary = [Op::Abs, Op::Neg, Op::Pow(2), Op::Pow(3), Op::Root(2), Op::Root(3)].into_iter();
        let unary: Vec<Op> =
            unary.chain([Function::Sin, Function::Cos, Function::Exp, Function::Log].map(Op::Apply)).collect();
        let (op, group) =
            (terms.op(old), groups.into_iter().chain([&unary[..]]).find(|it| it.contains(&terms.op(old)))?);
        let has_pairs = cone.iter().all(|&term| terms.op(term) != op || terms.operands(term).len() == 2);
        let changed = *random.choice(group).filter(|&&it| has_pairs || !matches!(it, Op::Min | Op::Max))?;
        for term in cone {
            let operands: Vec<Term> = terms.operands(term).iter().map(|operand| images[operand]).collect();
            let image = if operands.is_empty() {
                term
            } else {
                terms.apply(if terms.op(term) == op { changed } else { terms.op(term) }, &operands)
            };
            images.insert(term, image);
        }
        let [from, to] = [op, changed].map(|op| format!(" {} t", isat3_proof::text::spell(op)));
        (from, to)
    };
    let changed = Formula { constraint: terms.substitute(formula.constraint, &mut images), ..formula.clone() };
    Some((changed, proof.replace(&from, &to)))
}

#[test]
fn no_mutation_proves_a_formula_that_has_a_solution() {
    let (mut attempts, mut deep) = (0, 0);
    for seed in seeds(100) {
        let arithmetic = [Arithmetic::Linear, Arithmetic::Algebraic, Arithmetic::Transcendental][seed as usize / 7 % 3];
        let range = Range::closed(-4, 4);
        let refuted = if seed % 3 == 1 {
            refute_minimum(seed, arithmetic, &range)
        } else {
            refute(seed, arithmetic, &MIXED, &range)
        };
        let Some(mut refuted) = refuted else { continue };
        let mut random = Rng::with_seed(seed);
        let mut neighbours: Vec<_> = (0..12).filter_map(|_| neighbour(&mut refuted, &mut random)).collect();
        let Refuted { generator, formula, proof, has_solvable_start } = &mut refuted;
        neighbours.retain(|(formula, _)| {
            let mut solver = Solver::new(Options::default());
            formula.variables.iter().for_each(|&variable| solver.declare(&generator.terms, variable));
            matches!(
                solver.solve(&generator.terms, &[formula.constraint], &Stop::default(), Some(WORK / 10)),
                Answer::Satisfiable(_)
            )
        });
        if let (true, Op::And, [start @ .., _]) = (
            *has_solvable_start,
            generator.terms.op(formula.constraint),
            &generator.terms.operands(formula.constraint).to_vec()[..],
        ) {
            neighbours.push((Formula { constraint: generator.terms.and(start), ..formula.clone() }, proof.clone()));
        }
        for (formula, proof) in neighbours.into_iter().filter(|it| !it.1.contains("trusted")) {
            let mut lines: Vec<String> = proof.lines().map(String::from).collect();
            lines[0] = format!("problem {:016x}", digest(&generator.terms, &Problem::Formula(formula.clone())));
            // A mutation stays if the checker gets no less far with it, so that they add up to an attack.
            let mut furthest = 0;
            for round in 0..40 {
                let mut mutant = lines.clone();
                (round > 0).then(|| mutate(&mut mutant, &mut random));
                let error = check(&generator.terms, &formula, &(mutant.join("\n") + "\n")).err();
                let line = error.unwrap_or_else(|| panic!("seed {seed}: accepted\n{}", mutant.join("\n"))).line;
                if line >= furthest && mutant.len() > 4 {
                    (lines, furthest) = (mutant, line);
                }
                attempts += 1;
            }
            deep += u64::from(furthest > 15);
        }
    }
    assert!(attempts > 3000 && deep > 50, "{attempts} {deep}");
}
