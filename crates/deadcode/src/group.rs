//! Roots that can affect each other's calls are analysed together.

use std::collections::{BTreeMap, BTreeSet};

use isat3_c::Program;
use isat3_c::flow::Flow;
use isat3_c::ir::{Base, FunctionId, Operand, Start};
use isat3_cterms::Subject;

pub struct Group {
    pub subject: Subject,
    /// One call may leave something for the next.
    pub has_state: bool,
    /// Those of the functions that its roots may call, in order.
    pub blocks: Vec<usize>,
    /// The instructions of those functions.
    pub size: u64,
}

pub fn groups(program: &Program, flow: &Flow) -> Vec<Group> {
    let roots: Vec<FunctionId> = flow.roots.iter().copied().filter(|&root| program.code(root).is_some()).collect();
    let closures: Vec<_> = roots.iter().map(|&root| flow.closure(root)).collect();
    let instructions = |function: FunctionId| {
        program.code(function).into_iter().flat_map(|code| &code.blocks).flat_map(|block| &block.instructions)
    };
    let is_state = |base: &Base| match *base {
        Base::Global(id) => {
            program.global(id).start != Start::Input
                && !program.global(id).is_constant
                && (flow.written.contains(base) || flow.exposed.contains(base))
        }
        _ => false,
    };
    let callbacks: BTreeSet<Base> =
        roots.iter().filter(|root| !program.entries.contains(root)).map(|&root| Base::Function(root)).collect();
    // The first root that has each link stands for all that do.
    let (mut leaders, mut owners): (Vec<usize>, BTreeMap<Base, usize>) = ((0..roots.len()).collect(), BTreeMap::new());
    let leader = |leaders: &[usize], place: usize| {
        std::iter::successors(Some(place), |&place| Some(leaders[place]).filter(|&next| next != place))
            .last()
            .unwrap_or(place)
    };
    for (place, effects) in closures.iter().enumerate() {
        let named = effects
            .calls
            .iter()
            .filter(|_| !callbacks.is_empty())
            .flat_map(|&function| instructions(function))
            .flat_map(|step| match &step.0 {
                isat3_c::ir::Instruction::Call(call) => call.arguments.clone(),
                other => other.operands(),
            });
        let handed = named
            .filter_map(|operand| if let Operand::Address(base, _) = operand { Some(base) } else { None })
            .chain([Base::Function(roots[place])]);
        for link in effects
            .reads
            .union(&effects.writes)
            .copied()
            .filter(is_state)
            .chain(handed.filter(|base| callbacks.contains(base)))
        {
            let pair = [place, *owners.entry(link).or_insert(place)].map(|place| leader(&leaders, place));
            leaders[pair[0].max(pair[1])] = pair[0].min(pair[1]);
        }
    }
    let mut members = BTreeMap::<usize, Vec<usize>>::new();
    (0..roots.len()).for_each(|place| members.entry(leader(&leaders, place)).or_default().push(place));
    let group = |members: Vec<usize>| {
        let effects = || members.iter().map(|&place| &closures[place]);
        let functions: BTreeSet<FunctionId> = effects().flat_map(|effects| &effects.calls).copied().collect();
        let state: BTreeSet<Base> =
            effects().flat_map(|effects| effects.reads.union(&effects.writes)).copied().filter(is_state).collect();
        let statics = state.iter().filter_map(|base| {
            if let Base::Global(id) = base
                && !flow.exposed.contains(base)
            {
                Some(*id)
            } else {
                None
            }
        });
        Group {
            subject: Subject { roots: members.iter().map(|&place| roots[place]).collect(), statics: statics.collect() },
            has_state: !state.is_empty(),
            blocks: functions
                .iter()
                .flat_map(|&function| &program.function(function).blocks)
                .copied()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect(),
            size: functions.iter().map(|&function| instructions(function).count() as u64).sum(),
        }
    };
    members.into_values().map(group).collect()
}
