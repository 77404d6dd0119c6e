use isat3_hys::{Scope, read_constraints};
use isat3_term::{End, Op, Problem, Range, Sort, StateVariable, Terms, Variable};

use crate::{EXTENDED, accept, range, show};

#[test]
fn a_system_has_primed_copies_except_of_static_variables() {
    let (terms, model) =
        accept("DECL static int [1, 5] p; int [0, 9] n; INIT TRANS define d = n' - n; d = p; TARGET n = 9;");
    let Problem::System(system) = model.problem else { panic!("a system") };
    let [p, n] = system.variables[..] else { panic!("two variables") };
    assert_eq!(p.next, None);
    assert_eq!(terms.variables_in(&[system.trans]), [p.current, n.current, n.next.unwrap()]);
    assert_eq!(terms.variables_in(&[system.target]), [n.current]);
    assert_eq!(terms.op(system.init), Op::Bool(true));
}

#[test]
fn ranges_are_exact_and_whole_for_integers() {
    assert_eq!(range("int (0, 2)"), Range::closed(1, 1));
    assert_eq!(range("int (-2.5, 2.5]"), Range::closed(-2, 2));
    assert_eq!(range("define n = 2 + 1; int [-n, (n * 2))"), Range::closed(-3, 5));
    assert_eq!(range("float (0, 1 / 3]"), Range { lower: Some(End::open(0)), upper: Some(End::closed((1, 3))) });
}

#[test]
fn constraints_are_read_against_a_scope() {
    let (mut terms, mut scope) = (Terms::new(), Scope::default());
    let current = terms.variable(Variable { name: "n".into(), sort: Sort::Int, range: Range::closed(0, 9) });
    let next = terms.copy_variable(current);
    let one = terms.number(1);
    let two = terms.apply(Op::Add, &[one, one]);
    assert!(scope.add_variable("n", StateVariable { current, next: Some(next) }));
    assert!(scope.add_define("two", two));
    assert!(!scope.add_define("n", two));

    let mut read = |text| read_constraints(text, EXTENDED, &mut scope, &mut terms).map(|read| read.formula);
    read("define square = n^two;").unwrap();
    assert!(read("n > 0; EXPR").unwrap_err().message.contains("EXPR"));
    let formula = read("n' = square;").unwrap();
    assert_eq!(show(&terms, formula), "Equal[n Pow(2)[n]]");
    assert_eq!(terms.operands(formula)[0], next);
}
