//! The lines that state terms and their meanings.

use std::fmt::Write;

use isat3_term::{Op, Term, Terms};

use super::Page;
use super::section::{Section, Writing};
use super::spelling::{push_fraction, push_name};
use crate::journal::{Answer, EntryId, Expression, Meaning, Statement, StatementForm};
use crate::literal::Lit;

impl Page {
    pub(super) fn push_operator(&mut self, line: &mut String, op: Op) {
        line.extend([" ", self.operators.entry(op).or_insert_with(|| isat3_proof::text::spell(op))]);
    }

    /// All of a term but its operands.
    fn push_head(&mut self, line: &mut String, terms: &Terms, term: Term) {
        match (self.places.get(&term), terms.as_number(term), terms.as_float(term)) {
            (Some([place, step]), ..) => _ = write!(line, " variable {place} {step}"),
            (_, Some(number), _) => _ = write!(line, " number {number}"),
            (.., Some(float)) => {
                _ = write!(
                    line,
                    " float {} {} {}",
                    float.format.exponent_bits(),
                    float.format.precision(),
                    float.to_bits()
                );
            }
            _ => self.push_operator(line, terms.op(term)),
        }
    }
}

impl Section {
    fn finish_term(&mut self, page: &mut Page, line: &str) -> u32 {
        push_name(&mut page.text, 't', self.terms);
        page.text.extend([line, "\n"]);
        self.terms += 1;
        self.terms - 1
    }

    /// States a term without its meaning.
    pub(super) fn state_cone(&mut self, page: &mut Page, terms: &Terms, root: Term) -> u32 {
        for term in terms.cone_until(&[root], |term| self.stated.contains_key(&term)) {
            let mut line = String::new();
            page.push_head(&mut line, terms, term);
            terms.operands(term).iter().for_each(|operand| _ = write!(line, " t{}", self.stated[operand]));
            let name = self.finish_term(page, &line);
            self.stated.insert(term, name);
        }
        self.stated[&root]
    }
}

impl Writing<'_> {
    pub fn write_statement(&mut self, Statement { term, form }: &Statement) -> u32 {
        let line = &mut String::with_capacity(64);
        match form {
            StatementForm::Leaf(meaning) => {
                // What stands for a variable must be defined first.
                meaning.iter().for_each(|meaning| self.push_meaning(line, meaning));
                line.clear();
                self.page.push_head(line, self.terms, *term);
            }
            StatementForm::Application(operands, witness) => {
                self.page.push_operator(line, self.terms.op(*term));
                self.push_terms(line, operands);
                if let Some(witness) = witness {
                    line.push_str(" =");
                    self.push_expression(line, witness);
                }
            }
            StatementForm::Same(old, meaning) => {
                line.push_str(" same");
                self.push_terms(line, &[*old]);
                self.push_meaning(line, meaning);
            }
            StatementForm::Trusted(old, excuse, meaning) => {
                self.push_trusted_meaning(line, self.name_of(*old), excuse, meaning)
            }
            StatementForm::Alias(parts, _) if self.is_hypothesis(parts[0], true) => {
                line.push_str(" alias");
                self.push_terms(line, parts);
            }
            StatementForm::Alias(_, meaning) => {
                let variable = self.section.state_cone(self.page, self.terms, *term);
                self.push_trusted_meaning(line, variable, self.page.excuse, meaning);
            }
        }
        self.section.finish_term(self.page, line)
    }

    pub fn write_choice(&mut self, condition: Lit, branches: &[Expression; 2]) -> u32 {
        let mut line = String::from(" choice");
        self.push_literal(&mut line, condition);
        branches.iter().for_each(|branch| self.push_expression(&mut line, branch));
        self.define_numbers(&line, 1)
    }

    /// It has no name, so 0 stands for one.
    pub fn write_answer(&mut self, Answer { choice, limit, is_equality, lit }: &Answer) -> u32 {
        let mut line = String::from("answer ");
        push_name(&mut line, 'x', self.name_of(*choice));
        line.push_str(if *is_equality { " == " } else { " <= " });
        push_fraction(&mut line, limit);
        self.push_literal(&mut line, *lit);
        self.page.text.extend([&line, "\n"]);
        0
    }

    fn push_terms(&self, line: &mut String, entries: &[EntryId]) {
        for &entry in entries {
            line.push(' ');
            push_name(line, 't', self.name_of(entry));
        }
    }

    fn push_trusted_meaning(&mut self, line: &mut String, term: u32, excuse: &'static str, meaning: &Meaning) {
        self.page.trusted.insert(excuse);
        _ = write!(line, " trusted {excuse} t{term}");
        self.push_meaning(line, meaning);
    }

    fn push_meaning(&mut self, line: &mut String, meaning: &Meaning) {
        match meaning {
            Meaning::Formula(lit) => self.push_literal(line, *lit),
            Meaning::Number(value, defined) => {
                self.push_expression(line, value);
                (*defined != Lit::TRUE).then(|| self.push_literal(line, *defined));
            }
        }
    }
}
