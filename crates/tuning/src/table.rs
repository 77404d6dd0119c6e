//! Each parameter, once: its meaning, name, type, default and range. Work is counted in units of about 10 ns.

use crate::Parameter;

macro_rules! table {
    ($(#[doc = $meaning:literal] $name:ident: $type:ty = $default:literal, $lowest:literal..=$highest:literal;)*) => {
        #[derive(Clone, Debug, PartialEq)]
        pub struct Tuning {
            $(#[doc = $meaning] pub $name: $type,)*
        }

        impl Tuning {
            pub const DEFAULT: Tuning = Tuning { $($name: $default,)* };
        }

        pub const PARAMETERS: &[Parameter] = &[$(Parameter {
            name: stringify!($name),
            meaning: $meaning.trim_ascii(),
            default: $default as $type as f64,
            lowest: $lowest as $type as f64,
            highest: $highest as $type as f64,
            set: |tuning, value| tuning.$name = value as $type,
        },)*];
    };
}

table! {
    // Proofs.
    /// A second search, for a proof without trusted steps, gets this work beyond its multiple of the first one's.
    checkable_work: u64 = 10_000_000, 0..=1_000_000_000;
    /// That multiple. The second search exceeds the first by at most ten times `checkable_work`.
    checkable_factor: u64 = 4, 1..=100;

    // Cubes.
    /// A division tries both sides of so many of the most active formulas.
    probed_formulas: usize = 16, 1..=1000;
    /// A formula with less than this share of the highest activity comes after the bounds of numbers.
    least_split_activity: f64 = 0.01, 0.0..=1.0;

    // Engines.
    /// The work of the leading engine's turn, and so the most between two looks at the clock.
    turn: u64 = 100_000, 300..=10_000_000;
    /// Another engine's turn is this many times shorter.
    follower_divisor: u64 = 3, 1..=100;
    /// Linearising gets the long turns while it learns this many times faster than splitting.
    favourite_ratio: f64 = 2.0, 0.0..=1000.0;
    /// For that, splitting counts as having had so many more conflicts.
    favourite_head_start: u64 = 6, 0..=100_000;
    /// The algebra joins after this much work for each nonlinear operation.
    algebra_delay: u64 = 10_000, 0..=1_000_000;
    /// Splitting gets no long turns if more nonlinear operations are unbounded.
    unbounded_operations: usize = 100, 0..=1_000_000;
    /// Except for this much work at the start.
    unbounded_head_start: u64 = 1_000_000, 0..=1_000_000_000;
    /// The work that the other engines get once one has ended in a candidate.
    work_after_candidate: u64 = 30_000_000, 10_000..=10_000_000_000;
    /// The turns before further jobs start. Most queries of a series end sooner.
    turns_alone: u64 = 3, 1..=1000;
    /// The turns for which jobs race, before they divide a query into cubes.
    turns_before_cubes: u64 = 60, 1..=100_000;
    /// A division makes so many cubes, and the first so many for each job.
    cubes_per_job: usize = 4, 2..=64;
    /// Lemmas and cuts stay for good, so a search is rebuilt after this many, which bounds its memory.
    lemmas_per_search: u64 = 30_000, 40..=10_000_000;
    /// Longer learned clauses are not passed to other jobs.
    longest_shared_clause: usize = 8, 1..=100;
    /// A job that falls further behind misses clauses.
    shared_clauses: usize = 5000, 2..=1_000_000;
    /// Failed moves for each input before sampling starts afresh, in the first of ever more patient rounds.
    sampler_patience: u64 = 12, 1..=1000;

    // Stacks.
    /// The guarded solver's work before a flat one is built, beyond the cost of building it.
    guarded_head_start: u64 = 100_000, 1..=100_000_000;
    /// The guarded solver's least work for sixteen units of the flat one's.
    guarded_least_sixteenths: u64 = 2, 1..=16;
    /// The most. It doubles with each race won, and halves otherwise.
    guarded_most_sixteenths: u64 = 32, 16..=256;
    /// Shrinking a core may cost this many times the refutation.
    core_factor: u64 = 10, 0..=1000;
    /// And this much more.
    core_work: u64 = 20_000_000, 0..=10_000_000_000;

    // Clause learning.
    /// The conflicts in a unit of the Luby sequence.
    restart_unit: u64 = 100, 1..=100_000;
    /// Restarts are this much rarer among real splits, whose progress a restart partly loses.
    split_patience: u64 = 50, 1..=1000;
    /// The share of its activity that a variable keeps at each conflict.
    activity_decay: f64 = 0.95, 0.5..=0.999;
    /// The learned clauses before the first reduction. The n-th waits the root of n times as long.
    first_reduction: f64 = 1000.0, 2.0..=1e6;
    /// Clauses with at most this glue stay, unless they keep transient atoms alive.
    core_glue: u32 = 2, 0..=10;
    /// How far back minimisation follows reasons.
    minimize_depth: u32 = 100, 0..=1000;
    /// Asking a narrowing rule for reasons is costly, so it uses up this much of that depth.
    minimize_narrowing_depth: u32 = 34, 1..=1000;
    /// Minimising ends once the analysis of a conflict has taken this much work.
    minimize_work: u64 = 1_000_000, 1000..=10_000_000;
    /// A clause with more real bounds is replaced by the splits behind it, if those are fewer.
    most_learned_real_bounds: usize = 8, 0..=1000;

    // Encoding and narrowing.
    /// A longer shared sum gets a variable, so that chains of sums stay linear in size.
    longest_shared_sum: usize = 32, 2..=10_000;
    /// So does a longer sum that has been scaled, since scaling touches every summand.
    longest_scaled_sum: usize = 128, 2..=10_000;
    /// A monomial of a higher degree enters others as one variable, which bounds the cost of repeated squaring.
    highest_nested_degree: u64 = 64, 2..=1000;
    /// With more disequalities of two variables in one assertion, they wait until a branch has survived without them.
    eager_disequalities: usize = 1000, 0..=1_000_000;
    /// Longer real rows subtract from one total rather than sum the others afresh, which is less exact but linear.
    short_row: usize = 12, 0..=1000;
    /// An integer bound moves by any amount this often between decisions, and then only by an eighth of its width.
    free_integer_moves: u32 = 24, 1..=1000;

    // The simplex and integers.
    /// After this many pivots in one check, and one for each variable, Bland's rule takes over and rules out cycling.
    greedy_pivots: u64 = 200, 0..=100_000;
    /// Beyond this average work of a pivot, doubles are tried before exact numbers.
    costly_pivot: f64 = 3000.0, 0.0..=1e6;
    /// After this many pivots in one check, and the root of the number of variables, a shortcut is tried.
    pivots_before_shortcut: u64 = 100, 0..=100_000;
    /// The most sweeps of Bellman and Ford in a shortcut.
    shortcut_sweeps: usize = 16, 1..=1000;
    /// A shortcut expands sums to at most this many entries for each variable.
    shortcut_entries: usize = 64, 1..=1000;
    /// One in this many fractional solutions is cut off rather than branched on.
    cut_period: u64 = 16, 1..=1000;
    /// Cuts with longer numbers slow the simplex down more than they help.
    cut_bits: u32 = 40, 8..=1000;

    /// So many splits of integers without a Boolean decision call for a look at their lattice.
    splits_before_lattice: u64 = 4, 0..=100_000;
    /// The most variables of such a lattice.
    lattice_variables: usize = 160, 2..=1000;
    /// The most directions that it gives for branching.
    lattice_directions: usize = 32, 1..=1000;
    /// The n-th set of directions serves for n times so many splits.
    directed_splits: u64 = 100, 1..=100_000;

    // Work accounts. A technique earns `floor + gain * success` for each unit of other work.
    /// For the simplex, before it must run.
    simplex_floor: f64 = 0.05, 0.001..=100.0;
    /// Its success is the recent share of runs that end in a conflict.
    simplex_gain: f64 = 60.0, 0.0..=1000.0;
    /// For affine forms while clauses are open.
    early_affine_floor: f64 = 0.03, 0.0..=100.0;
    /// Its success is the recent share of runs that end in a conflict.
    early_affine_gain: f64 = 40.0, 0.0..=1000.0;
    /// For affine forms on a box.
    affine_floor: f64 = 0.1, 0.001..=100.0;
    /// Its success is the recent share of runs that end in a conflict or a narrower box.
    affine_gain: f64 = 20.0, 0.0..=1000.0;
    /// For the search for witnesses, which ends the run if it succeeds.
    witness_floor: f64 = 0.2, 0.01..=100.0;
    /// For the attempts that start with L-BFGS.
    relaxed_witness_floor: f64 = 1.0, 0.0..=100.0;
    /// For Gröbner bases.
    algebra_floor: f64 = 0.1, 0.0..=100.0;
    /// Its success is the recent share of runs that end in a conflict.
    algebra_gain: f64 = 4.0, 0.0..=1000.0;
    /// For the lattices of integers.
    lattice_floor: f64 = 0.3, 0.0..=100.0;
    /// For the search for operations with equal operands.
    congruence_floor: f64 = 0.02, 0.0..=100.0;
    /// What the simplex and the search for witnesses start with. Affine forms on a box get ten times that.
    first_credit: f64 = 1e4, 0.0..=1e8;
    /// Unused credit is capped, so that a quiet spell cannot pay for a long burst later.
    most_credit: f64 = 2e6, 1000.0..=1e10;
    /// The number of runs that count as recent.
    success_memory: f64 = 64.0, 1.0..=10_000.0;
    /// So much of the technique's own work counts as recent, if that is fewer runs.
    success_work: f64 = 1e6, 1e3..=1e12;

    // Affine forms.
    /// A trail bound clips a form's range only if it removes this share, since it lengthens explanations.
    worthwhile_clip: f64 = 0.05, 0.0..=1.0;
    /// A root is cut only if at most this share of it remains.
    worthwhile_remainder: f64 = 0.6, 0.1..=0.99;
    /// The most rows that are searched for a contradictory combination.
    combined_rows: usize = 200, 2..=10_000;
    /// The most entries of their matrix.
    combined_entries: usize = 40_000, 8..=10_000_000;

    // Differential equations.
    /// The work of one question to a flowpipe, beyond a quarter of all work so far.
    flow_work: u64 = 20_000_000, 10_000..=10_000_000_000;
    /// The flowpipes that are kept for each trajectory.
    recent_flowpipes: usize = 6, 1..=1000;
    /// A flow starts from a variable's bounds if its affine form is this many times wider.
    widest_start: f64 = 4.0, 1.0..=1e6;
    /// A crossing is solved for its time unless that would make the window this many times wider.
    grazing_ratio: f64 = 4.0, 1.0..=1000.0;
    /// The most work of one attempt to find a witness with flows.
    shooting_work: u64 = 30_000_000, 10_000..=10_000_000_000;

    // Lemmas and algebra.
    /// The most operations that get lemmas in one round.
    refined_operations: usize = 24, 1..=1000;
    /// While integers are fractional, lemmas are added once in so many splits.
    splits_between_lemmas: u64 = 8, 1..=1_000_000;
    /// How many ever finer points or cells are tried for a lemma.
    refinements: i32 = 14, 2..=30;
    /// Longer numbers are not used as points of lemmas.
    lemma_point_bits: u32 = 48, 8..=1000;
    /// Higher powers and roots get bands, as functions do, rather than tangents and chords.
    highest_exact_exponent: u32 = 16, 2..=64;
    /// The most lemmas that relate two terms, in one round.
    relating_lemmas: usize = 12, 0..=1000;
    /// A branch with more equations gets no Gröbner basis.
    groebner_equations: usize = 40, 2..=1000;
    /// The most polynomials in a basis.
    groebner_basis: usize = 120, 2..=10_000;
    /// The most work for a basis, and again for reducing the constraints by it.
    groebner_work: u64 = 2_000_000, 2000..=1_000_000_000;

    // The polynomial part of a branch.
    /// With more nonlinear operations, the algebra gets a smaller share.
    algebra_operations: usize = 150, 0..=1_000_000;
    /// A substitution may add this many terms to a polynomial.
    expansion_terms: usize = 300, 1..=100_000;
    /// A variable is not eliminated if that raises a degree past this.
    elimination_degree: usize = 24, 1..=256;
    /// The most work for eliminating variables.
    elimination_work: u64 = 5_000_000, 0..=1_000_000_000;
    /// The most products of hypotheses.
    product_rows: usize = 450, 3..=100_000;
    /// The most work for making those and solving them.
    product_work: u64 = 600_000, 1000..=1_000_000_000;
    /// The most work for trying residues.
    residue_work: u64 = 120_000, 1000..=1_000_000_000;
    /// The most case splits that are added after one covering has failed.
    sign_cases: usize = 2, 0..=100;
    /// An integer factor with at most so many values is split into them.
    narrow_factor: i128 = 24, 0..=1000;
    /// The work of the first attempt at a covering.
    covering_work: u64 = 150_000, 1000..=1_000_000_000;
    /// Each failed attempt raises it by this factor.
    covering_growth: f64 = 1.4, 1.1..=10.0;
    /// The most work for finding the names of a witness's irrational values.
    naming_work: u64 = 20_000_000, 0..=10_000_000_000;

    // Witnesses and splits.
    /// The most steps of one descent.
    newton_steps: usize = 150, 5..=10_000;
    /// The most violated constraints that one step repairs.
    newton_rows: usize = 160, 2..=10_000;
    /// The most work of one attempt.
    newton_work: u64 = 3_000_000, 10_000..=1_000_000_000;
    /// With so many roots, there are also attempts that start with L-BFGS.
    relaxed_roots: usize = 32, 1..=1_000_000;
    /// Its most steps.
    relaxation_steps: usize = 600, 1..=100_000;
    /// The attempt goes on if the violations are then shorter than this.
    relaxed_distance: f64 = 0.01, 1e-9..=1e9;
    /// Splitting below this width is on a budget. The default is iSAT3's minimum splitting width.
    default_width: f64 = 0.1, 1e-6..=10.0;
    /// Without a width from the user, splitting ends at this share of the magnitude, or of the declared width.
    finest_share: f64 = 1e-13, 1e-15..=1e-3;
    /// The weight of mere width in choosing a split, against influences that add up to 1.
    width_weight: f64 = 0.01, 0.001..=10.0;
    /// The weight of a root's purely linear effect, which splitting only moves about.
    linear_weight: f64 = 0.02, 0.0..=10.0;
    /// An interval whose ends differ by more than this factor is split by magnitude.
    huge_ratio: f64 = 1e4, 16.0..=1e12;
    /// A float counts as involved in conflicts for this many more.
    involvement_memory: u64 = 64, 1..=10_000;
    /// The work for refining and looking elsewhere once the search is down to the default width.
    work_after_coarse_box: u64 = 3_000_000_000, 100_000..=100_000_000_000;
    /// The same, once a box could not be split any further.
    work_after_finest_box: u64 = 100_000_000, 10_000..=100_000_000_000;

    // Relaxations and circuits.
    /// Up to this size a float's rounding error is bounded by a constant, which needs no case split. Beyond, it is relative.
    modest_bits: u32 = 40, 0..=63;
    /// A circuit with narrow variables is only a gamble, so one with more gates is not built.
    narrow_gates: usize = 400_000, 1000..=3_000_000;
    /// Products and quotients with a shorter factor or divisor are built at once, rather than on demand.
    shortest_abstract_factor: usize = 12, 5..=64;
    /// Each float operation is related to so many earlier ones, which keeps the circuit linear in size.
    monotony_neighbours: usize = 3, 0..=100;
    /// A disjunction is flattened into one clause up to this length.
    longest_flat_clause: usize = 64, 2..=10_000;

    // Model checking.
    /// The work of the search for traces before proofs get any.
    trace_head_start: u64 = 300_000, 0..=1_000_000_000;
    /// From then on, proofs get one unit of work for this many of that search.
    proof_divisor: u64 = 5, 1..=1000;
    /// Without a maximum depth, their share doubles each time that the search has done this much more.
    proof_doubling_work: u64 = 2_500_000, 1000..=1_000_000_000;
    /// It also doubles with each so many depths that have no trace.
    proof_doubling_depths: usize = 30, 1..=100_000;
    /// It doubles at most so often.
    proof_doublings: u32 = 4, 0..=10;
    /// The part of their work that goes to k-induction.
    induction_share: u64 = 1, 1..=100;
    /// The part that goes to guessing and checking lemmas.
    guessing_share: u64 = 2, 1..=100;
    /// The part that goes to IC3.
    ic3_share: u64 = 2, 1..=100;
    /// A guessed lemma is not given up before its query has had this much work.
    least_guess_work: u64 = 300_000, 1000..=1_000_000_000;
    /// After a candidate, the provers and the next depths each get this much work, and as much as was done before it.
    work_after_candidate_depth: u64 = 10_000_000, 0..=1_000_000_000;
    /// So many depths after the first candidate are looked at.
    depths_after_candidate: usize = 8, 0..=1000;
    /// What they get in all, at least, before a search to a maximum depth ends.
    least_proof_work: u64 = 500_000, 0..=1_000_000_000;
    /// The least work that a prover's query may take before it is put off until more has been granted.
    least_query_work: u64 = 30_000, 1000..=1_000_000_000;
    /// The work for asking whether any run is as long as the current depth.
    dead_end_work: u64 = 100_000, 1..=1_000_000_000;
    /// That question also gets one unit for this many of the search so far.
    dead_end_divisor: u64 = 16, 1..=1000;
    /// The work of each question about the derivative of a bound along a flow.
    law_work: u64 = 150_000, 1000..=1_000_000_000;
    /// The work for finding out whether SAFE rests on the declared ranges.
    caveat_work: u64 = 3_000_000, 10_000..=1_000_000_000;
    /// Each query leaves a few atoms and gates behind, so IC3's solvers are replaced after this many.
    ic3_queries_per_solver: u32 = 400, 1..=1_000_000;
}
