//! One unit: its file scope, and then the functions that are needed.

use isat3_csyntax::IsDue;
use isat3_csyntax::ast::{SNIPPET, Span, Statement, Unit};

use super::builder::Builder;
use super::{Linker, Lowerer, Meaning, ParsedUnit};
use crate::ir::{Base, FunctionId, Operand};
use crate::layout::Layouts;
use crate::source::Error;
use crate::survey::{Block, Survey, not_followed};
use crate::types::Type;

/// A function of the user's that a unit defines.
pub struct Definition {
    pub name: String,
    pub id: FunctionId,
}

/// `unit` is nothing for our own library.
pub fn lower(
    parsed: &ParsedUnit,
    unit: Option<usize>,
    linker: &mut Linker,
    is_due: IsDue,
) -> Result<Vec<Definition>, Error> {
    let ParsedUnit { source, tree, target } = parsed;
    let (mut survey, first_block) = (Survey::of(source, tree, is_due)?, linker.program.blocks.len());
    if let Some(unit) = unit {
        let obstacle = target.obstacle.as_ref().or(survey.obstacle.as_ref());
        linker.obstacle = linker.obstacle.take().or(obstacle.map(|what| not_followed(what)));
        let moved = |block: Block| Block { unit, parent: block.parent.map(|parent| first_block + parent), ..block };
        linker.program.blocks.extend(std::mem::take(&mut survey.blocks).into_iter().map(moved));
        linker.program.gates.resize(linker.program.blocks.len(), None);
    }
    let (definitions, symbols, pending, structs, shapes, global_types, fold) = Default::default();
    let (layouts, scopes, code) = (Layouts::new(target), vec![Default::default()], Builder::new());
    let mut lowerer = Lowerer {
        source,
        survey,
        target,
        layouts,
        linker,
        unit,
        first_block,
        definitions,
        symbols,
        pending,
        scopes,
        structs,
        shapes,
        global_types,
        fold,
        code,
        is_translating: false,
        is_due,
        offset: 0,
        error: None,
    };
    let defined = lowerer.read_file_scope(tree);
    while let Some((name, id)) = lowerer.pending.pop() {
        lowerer.define_function(name, id);
    }
    lowerer.settle_functions();
    lowerer.complete_globals();
    lowerer.finish_shapes();
    lowerer.error.map_or(Ok(defined), Err)
}

impl<'a> Lowerer<'a> {
    fn read_file_scope(&mut self, unit: &'a Unit) -> Vec<Definition> {
        let (mut own, mut passed_over) = (Vec::new(), Vec::<Span>::new());
        for (name, other) in std::mem::take(&mut self.survey.pragmas.weak) {
            self.symbols.aliased.extend(other.into_iter().flat_map(|other| [name.clone(), other]));
            self.symbols.weak.insert(name);
        }
        // An initialiser may name a function before its definition.
        for item in &unit.items {
            let Statement::Function(function) = &item.node else { continue };
            // Overloading, or `gnu_inline`, gives a name several bodies.
            let earlier = self.definitions.insert(function.name(), (function, item.span)).map(|earlier| earlier.1);
            passed_over.extend(earlier.filter(|span| !self.source.is_system(span.start)));
            own.extend(
                (!self.source.is_system(function.body.span.start) || function.name() == SNIPPET)
                    .then(|| function.name()),
            );
        }
        for item in &unit.items {
            match &item.node {
                Statement::Declaration(declaration) => self.declare(declaration),
                Statement::Function(function) => {
                    let base = self.base(&function.specifiers);
                    let ty = self.derive(base, &function.specifiers, &function.declarator).ty;
                    self.declare_function(&function.specifiers, &function.declarator, ty);
                }
                _ => passed_over.push(item.span),
            }
        }
        for span in passed_over {
            self.names_in(span).into_iter().for_each(|address| self.linker.lose(address));
            for block in self.blocks_within(span) {
                self.linker.program.blocks[block]
                    .obstacle
                    .get_or_insert_with(|| not_followed("a second body of the function"));
            }
        }
        self.linker.environment = self.linker.environment.max(self.code.environment);
        self.settle_names();
        let mut definition = |name: &'a str| {
            let Base::Function(id) = self.file_symbol(name)? else { return None };
            if let (None, Some(Meaning::Function(Type::Function(prototype)))) = (self.unit, self.scopes[0].get(name)) {
                self.linker.library_prototypes.insert(name.into(), prototype.clone());
            }
            Some(Definition { name: name.into(), id })
        };
        own.into_iter().filter_map(&mut definition).collect()
    }

    /// What has a second name, or may be replaced, can be used by code that we do not see.
    fn settle_names(&mut self) {
        let symbols = &self.symbols;
        let names: Vec<String> =
            symbols.weak.iter().chain(&symbols.aliased).chain(symbols.roles.keys()).cloned().collect();
        for name in names {
            match self.file_symbol(&name) {
                Some(Base::Global(id)) => self.overwrite(id),
                Some(function) if self.symbols.aliased.contains(&name) => {
                    self.linker.lose(Operand::Address(function, 0))
                }
                _ => {}
            }
        }
    }
}
