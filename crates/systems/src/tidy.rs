//! Formulas as people write them: constants folded, and negations moved into the comparisons.

use isat3_fold::Folder;
use isat3_term::{FloatOp, IntOp, Op, Sort, Term, TermMap, Terms};
use rustc_hash::FxHashSet;

/// A longer conjunction or disjunction stays an operand of its own, since it may be shared.
const MAX_MERGED: usize = 16;

/// An equivalent formula, also where terms are undefined.
pub fn tidy(terms: &mut Terms, formula: Term) -> Term {
    let mut fold = Folder {
        yes: terms.boolean(true),
        no: terms.boolean(false),
        terms: std::mem::take(terms),
        ..Folder::default()
    };
    let (mut images, mut denials) = (TermMap::<Term>::default(), TermMap::<Term>::default());
    // The terms that may be undefined.
    let mut partial = FxHashSet::default();
    for term in fold.terms.cone(&[formula]) {
        let (op, written) = (fold.terms.op(term), fold.terms.operands(term).to_vec());
        let operands: Vec<Term> = written.iter().map(|operand| images[operand]).collect();
        let is_total = is_total(&fold.terms, op, &operands) && !written.iter().any(|it| partial.contains(it));
        let denied = || written.iter().map(|operand| denials[operand]).collect::<Vec<_>>();
        let (image, denial) = match (op, &operands[..]) {
            (Op::Not, &[inner]) => (denials[&written[0]], Some(inner)),
            (Op::And | Op::Or, _) => {
                let dual = if op == Op::And { Op::Or } else { Op::And };
                (junction(&mut fold, op, &operands), Some(junction(&mut fold, dual, &denied())))
            }
            (_, []) => (term, None),
            (Op::Ite, &[choice, yes, no]) if fold.is_constant(choice) => (fold.ite(choice, yes, no), None),
            (Op::Mul, &[factor, other]) if fold.as_integer(factor) == Some(-1) => (fold.apply(Op::Neg, &[other]), None),
            _ if !is_total => (fold.terms.apply(op, &operands), None),
            (Op::Less, &[a, b]) => (fold.apply(op, &operands), Some(fold.apply(Op::LessEq, &[b, a]))),
            (Op::LessEq, &[a, b]) => (fold.apply(op, &operands), Some(fold.apply(Op::Less, &[b, a]))),
            (Op::Equal, _) => (fold.apply(op, &operands), Some(fold.apply(Op::NotEqual, &operands))),
            (Op::NotEqual, _) => (fold.apply(op, &operands), Some(fold.apply(Op::Equal, &operands))),
            _ => (fold.apply(op, &operands), None),
        };
        images.insert(term, image);
        if fold.terms.sort(term) == Sort::Bool {
            denials.insert(term, denial.unwrap_or_else(|| fold.not(image)));
        } else if !is_total {
            partial.insert(term);
        }
    }
    *terms = fold.terms;
    images[&formula]
}

/// Whether the operator is surely defined wherever these operands are.
fn is_total(terms: &Terms, op: Op, operands: &[Term]) -> bool {
    match op {
        Op::Div | Op::Int(IntOp::Quotient(_) | IntOp::Remainder(_)) => {
            terms.as_number(operands[1]).is_some_and(|divisor| !divisor.is_zero())
        }
        Op::Root(_) | Op::Apply(_) | Op::Float(FloatOp::ToReal) => false,
        _ => true,
    }
}

fn junction(fold: &mut Folder, op: Op, operands: &[Term]) -> Term {
    let (neutral, decisive) = if op == Op::And { (fold.yes, fold.no) } else { (fold.no, fold.yes) };
    let (mut seen, mut parts) = (FxHashSet::from_iter([neutral]), Vec::new());
    for operand in operands {
        let inner = fold.terms.operands(*operand);
        let is_merged = fold.terms.op(*operand) == op && inner.len() <= MAX_MERGED;
        parts.extend(
            if is_merged { inner } else { std::slice::from_ref(operand) }.iter().filter(|&&it| seen.insert(it)),
        );
    }
    match parts[..] {
        _ if seen.contains(&decisive) => decisive,
        [] => neutral,
        [only] => only,
        _ => fold.terms.apply(op, &parts),
    }
}
