//! Expressions that the compiler settles: sizes, offsets, and choices by type.

use isat3_csyntax::ast::{Designator, Expression, Node, Span, Subject, Typed};

use super::expression::Lowered;
use super::typing::unqualified;
use super::{Lowerer, Value};
use crate::types::{Length, Qualified, Type};

impl<'a> Lowerer<'a> {
    pub(super) fn type_of(&mut self, expression: &'a Node<Expression>) -> Qualified {
        self.aside(|lowerer| match lowerer.operand(expression) {
            Lowered::Place(place) => place.ty,
            Lowered::Value(value) => value.ty.into(),
        })
    }

    fn bytes(&mut self, count: Option<u64>, what: &str) -> Value {
        let ty = self.target.size_type();
        match count.filter(|&count| ty.word().is_some_and(|word| word.ends().1 >= count)) {
            Some(count) => self.integer(ty, count.into()),
            None => self.guess(&ty, &format!("{what} that is not known")),
        }
    }

    pub(super) fn size_of(&mut self, subject: &'a Subject) -> Value {
        let ty = self.type_of_subject(subject).ty;
        let what =
            if matches!(ty, Type::Opaque(_)) { format!("a size, given {},", self.blame(&ty)) } else { "a size".into() };
        if let (Subject::Expression(array), Type::Array(_, Length::Variable)) = (subject, &ty) {
            self.operand(array);
        }
        self.bytes(self.layouts.size(&ty), &what)
    }

    /// A variable or member may be aligned otherwise than its type.
    pub(super) fn alignment_of(&mut self, subject: &'a Subject, is_preferred: bool) -> Value {
        let ty = self.type_of_subject(subject);
        let bytes = if is_preferred { self.layouts.preferred_alignment(&ty) } else { self.layouts.alignment(&ty) };
        self.bytes(bytes.filter(|_| matches!(subject, Subject::Type(_))), "an alignment")
    }

    pub(super) fn offset_of(&mut self, whole: &'a Typed, path: &'a [Designator]) -> Value {
        let mut found = Some((self.type_named(whole).ty, 0));
        for designator in path {
            found = match designator {
                Designator::Member(name) => found.and_then(|found| self.member_offset(found, name)),
                Designator::Index(index, _) => {
                    self.constant(index).zip(found).and_then(|(index, found)| self.element_offset(found, index))
                }
            };
        }
        self.bytes(found.map(|found| found.1), "an offset")
    }

    fn element_offset(&self, (array, bytes): (Type, u64), index: i128) -> Option<(Type, u64)> {
        let Type::Array(element, _) = array else { return None };
        let before = u64::try_from(index).ok()?.checked_mul(self.layouts.size(&element.ty)?)?;
        Some((element.ty.clone(), before.checked_add(bytes)?))
    }

    fn member_offset(&self, start: (Type, u64), name: &str) -> Option<(Type, u64)> {
        self.member_path(&start.0, name)?.into_iter().try_fold(start, |(whole, bytes), index| {
            let Type::Record(id) = whole else { return None };
            let bytes = bytes.checked_add(self.layouts.record(id)?.offsets[index] / 8)?;
            Some((self.definition(&whole)?.fields[index].ty.ty.clone(), bytes))
        })
    }

    pub(super) fn generic(
        &mut self,
        span: Span,
        control: &'a Subject,
        arms: &'a [(Option<Typed>, Node<Expression>)],
    ) -> Lowered {
        let ty = self.type_of_subject(control);
        let ty = if matches!(control, Subject::Type(_)) { ty } else { ty.decayed().ty.into() };
        let (mut chosen, mut is_certain) = (arms.iter().find(|arm| arm.0.is_none()), true);
        for (arm, name) in arms.iter().filter_map(|arm| Some((arm, arm.0.as_ref()?))) {
            match self.type_named(name).is_compatible(&ty) {
                Some(true) => {
                    (chosen, is_certain) = (Some(arm), true);
                    break;
                }
                known => is_certain &= known.is_some(),
            }
        }
        self.chosen(span, chosen.filter(|_| is_certain).map(|arm| &arm.1), "_Generic")
    }

    pub(super) fn choose_expression(&mut self, span: Span, arguments: &'a [Node<Expression>]) -> Lowered {
        let test = arguments.first().and_then(|test| self.constant(test));
        self.chosen(span, test.and_then(|test| arguments.get(if test == 0 { 2 } else { 1 })), "__builtin_choose_expr")
    }

    fn chosen(&mut self, span: Span, expression: Option<&'a Node<Expression>>, what: &str) -> Lowered {
        match expression {
            Some(expression) => self.operand(expression),
            None => Lowered::Value(self.unsupported(span, what)),
        }
    }

    pub(super) fn builtin_with_types(&mut self, name: &str, arguments: &'a [Subject]) -> Value {
        let (name, what) = (name.trim_start_matches("__builtin_"), format!("the result of '{name}'"));
        match (name, arguments) {
            ("types_compatible_p", [first, second]) => {
                let [first, second] = [first, second].map(|ty| unqualified(self.type_of_subject(ty)));
                match first.is_compatible(&second) {
                    Some(truth) => self.int(truth.into()),
                    None => self.guess(&self.target.int(), &what),
                }
            }
            ("va_arg" | "convertvector", [Subject::Expression(value), Subject::Type(ty)])
            | ("bit_cast", [Subject::Type(ty), Subject::Expression(value)]) => {
                let value = self.evaluate(value);
                self.escape(&value);
                let ty = self.type_named(ty).ty;
                self.guess(&ty, &what)
            }
            _ => self.guess(&self.target.int(), &what),
        }
    }
}
