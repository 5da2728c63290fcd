"""The solver's thresholds, each with the reason for its default. `Resources.options` carries them.

They are for diagnosis and tests, and are not settings. Sizes and tolerances are in the units of the scaled
program. Constants that Numba compiles in, and allowances for rounding error, stay beside their code.
"""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class MethodOptions:
    max_direct_columns: int = 10_000
    """Up to here, HiGHS solves the whole matrix sooner than the barrier can be loaded"""
    max_fallback_columns: int = 500_000
    """HiGHS would take hours over a larger matrix after a stall"""
    use_barrier: bool | None = None
    """None chooses by the next three. The barrier slows with the size of the plan; cuts, with the links"""
    barrier_flops_per_column: float = 1e5
    negligible_flops: float = 1e9
    many_links: int = 300
    """A step may cost flops_per_column * columns * (1 + (links / many_links)²), or a negligible amount"""
    expected_choices: int = 50
    """About as many as an integer search tries. Each needs a new barrier solve, but reuses the cuts"""
    barrier_margin: float = 10
    """The barrier aims this much closer than the gap. Its last steps are quick, and clean the prices"""
    low_weight_over_gap: float = 100
    low_weight_range: Range = (1e-4, 1e-2)
    """A year is solved again on its own if the gap that is left could be 1% of its cost"""


@dataclass(frozen=True)
class ScalingOptions:
    """A size outside its range is scaled. The ranges take in any power system in MW and dollars."""

    usual_flow: float = 1e3
    flow_range: Range = (4.0, 1e6)
    usual_cost: float = 32.0
    cost_range: Range = (1e-2, 1e7)
    hourly_row_range: Range = (2.0**-10, 2.0**6)
    yearly_row_range: Range = (2.0**-6, 2.0**24)
    plan_range: Range = (2.0**-20, 2.0**20)
    tolerance_over_flow: float = 1e-9
    tolerance_range: Range = (1e-6, 1e-4)
    """For an hourly row. It grows with the system, as rounding error does, and stays above HiGHS's own"""


@dataclass(frozen=True)
class PresolveOptions:
    stand_in_bound: float = 1e9
    stand_in_plan_bound: float = 1e13
    """For a missing bound, and for a plan column's huge one: far above a typical flow, which is under 1e6"""
    stand_in_hourly_depth: float = 1e6
    """For a missing lower bound. Dispatch is measured from it, so a deeper one would cost accuracy"""
    stand_in_steps: float = 1e6
    """For a missing bound on an integer"""
    stand_in_factors: tuple[float, ...] = (1.0, 1e3)
    """Tried in turn while a stand-in binds. Cuts lose their accuracy with larger bounds"""
    violation_gap: float = 1e-4
    """For the least violation. Its duals must be exact enough to show that no stand-in has a price"""
    propagation_rounds: int = 3
    """A bound that one row implies can give others in the next round"""
    max_substitution_rounds: int = 20
    max_fill: int = 200
    """Entries that replacing one free column may add. Voltage angles take a round for each few buses"""
    pivot_range: Range = (1e-4, 0.1)
    """Over the largest of its row: the least that is taken at all, and the least that is preferred"""
    tighten_below: float = 0.75
    """A row that leaves more than this share of a project's bound is not worth its time"""
    max_tightening_rows: float = 0.2
    """As a share of the hourly rows, since each slows every barrier step"""


@dataclass(frozen=True)
class PenaltyOptions:
    first_cap_over_hourly_cost: float = 10
    hourly_cost_range: Range = (1e3, 1e6)
    """The first cap is well above the highest hourly cost in this range, so any remedy is usually cheaper"""
    cap_growth: float = 100
    """A cap that proves too low reaches a true price of 1e13 in a few rounds"""
    max_solves_at_one_cap: int = 4
    """Two normally do: one to find the shortfalls, and one that is measured from them"""
    level_tolerance: float = 1e-7
    """No solver can prove a shortfall to be the least to a smaller share of itself"""


@dataclass(frozen=True)
class BarrierOptions:
    max_steps: int = 500
    stall_steps: int = 25
    slow_steps: int = 10
    """Most solves take 20 to 70. After slow_steps with little progress they stay feasible, and then stop"""
    endgame: float = 5
    """Steps are closing within this multiple of the gap, so that the last leaves little residual"""
    proving_below: float = 0.1
    proving_lag: float = 100
    """Steps that keep the duals feasible are short, and more so with many hours. So a bound that lags waits
    until the residuals are this share of the gap, and it is so many times as far off as they explain"""
    min_complementarity: float = 1e-11
    """Over the cost. Below this, steps only stir rounding error"""
    near_gap: float = 1e-2
    """Within it, the duals are good enough to tell which plan columns belong on a bound"""
    max_size_over_flow: float = 20
    """Rows are measured from the lower bounds, and loose ones would make real projects look like traces"""
    steps_to_finish: int = 12
    """Restoring feasibility and a dispatch take about as long as so many steps"""
    steps_per_tenfold_fall: float = 11
    usual_steps: int = 60
    """For the estimate of the time left: the pace at which the gap closes, and a whole solve's steps"""
    max_late_steps: int = 6
    optional_stall_steps: int = 6
    """Restoring usually takes four, so it gets few more when time is up or there is a point to go back to"""
    small_residual: float = 1e-2
    held_back_share: float = 1e-3
    multiplier_cut: float = 1e-2
    max_multiplier_cuts: int = 5
    """A small residual must be cleared by columns very near a bound, which the dual regularisation holds
    back. Smaller multipliers leave an affine-scaling step as it is, but weaken the regularisation"""
    min_columns_for_threads: int = 50_000
    """With fewer, handing blocks to threads takes longer than the work"""


@dataclass(frozen=True)
class PriceOptions:
    settled: float = 0.01
    fall: float = 2
    """The most that a dual may move, over its size, while complementarity falls by this factor"""
    min_size_over_median: float = 0.01
    """A price near 0 would otherwise never settle"""
    max_hourly_share_moving: float = 1e-3
    """A few hours always lie so near a change of marginal unit that they settle last"""
    max_extra_steps: int = 15
    """Degenerate duals may drift for ever"""
    complementarity: float = 2e-6
    complementarity_if_small: float = 1e-8
    small_columns: int = 100_000
    """Over the cost. Duals can pause on the way, and a small problem's steps take no time to speak of"""


@dataclass(frozen=True)
class StepOptions:
    start_size: float = 10
    start_price: float = 10
    """Over the typical size and cost. Columns shrink quickly, but only double or so in a step"""
    overshooting: float = 2.0
    max_gains: tuple[float, float] = (100.0, 10.0)
    """So many times √n of n pairs may pass a bound, for a primal and a dual step up to so many times as long.
    Otherwise a few scarce hours would cut every step short"""
    dual_overshoot: float = 2.0
    """Or multipliers may pass 0 until that takes this multiple of the complementarity from the bound. The
    worst of them gets worse with the number of hours, but their share of the cost does not"""
    dual_overshoot_above: float = 1e-5
    """Complementarity over the cost. Below it, longer dual steps only keep the prices from settling"""
    sigma_range: Range = (1e-3, 0.5)
    """Of the centring parameter. A few columns can block the predictor and make it too timid"""
    sigma_per_dual_error: float = 0.3
    """Complementarity that runs ahead of the dual residual leaves the pairs too stiff to clear it"""
    sigma_to_clear_duals: float = 0.2
    """Only a whole step clears the dual residuals, and a better centred one is more often whole"""
    refine_above: float = 1e-7
    """A direction that misses a row by less is well within the feasibility tolerance"""
    shortest_closing_step: float = 0.3
    """Projecting slacks leaves a residual, so a closing step does that only if it would be shorter"""


@dataclass(frozen=True)
class WorkingSetOptions:
    min_flops_per_column: float = 5000
    """From here on most of a step is dense arithmetic, which leaving candidates out saves"""
    far_from_paying: float = 0.1
    """A column's reduced cost over its cost. Those that are nearer go back in with any that would pay"""
    early: float = 0.1
    settled: float = 0.02
    steady: float = 0.8
    """While complementarity falls from early to settled, as shares of the cost, an unbuilt column keeps the
    steady share of its reduced cost, and a built one does not"""
    min_share: float = 0.5
    """Of the plan. Leaving out less saves too little to be worth the risk of another try"""
    max_entries_of_tie: int = 3
    """So short a row ties columns together, as from year to year, and none has a true price alone"""
    max_tries: int = 4
    """Each repeats part of the solve at a fraction of the cost of all columns, which then go back in"""


@dataclass(frozen=True)
class FactorOptions:
    columns_per_block: int = 25_000
    max_blocks: int = 8
    """Enough diagonal blocks to share among cores, but few, as each cut adds to the border"""
    max_local_plan_columns: int = 100
    """With more, as with a storage level for each day, small blocks keep each one's border small"""
    largest_dense: int = 1500
    """A Schur complement up to this size is quickest as one dense matrix"""
    min_pivots: int = 200
    """Fewer are not worth a front, or a Cholesky factor, of their own"""
    max_entries_of_short_row: int = 8
    """Such rows are eliminated first, which adds little fill"""


@dataclass(frozen=True)
class BendersOptions:
    subproblem_rows: int = 3000
    subproblem_days: Range = (0.25, 7)
    """What the simplex method solves quickly. Whole days have the fewest links, unless so few would fit"""
    max_columns_kept_loaded: int = 2_000_000
    """Beyond this, memory matters more than the time to load each subproblem again"""
    link_penalty_over_median_cost: float = 10
    penalty_growth: float = 4
    """Links start cheap to violate, which keeps early cuts gentle, and become as expensive as they must"""
    in_out_step: float = 0.5
    """How far toward the master's proposal the next plan lies. Stopping short gives cuts that stay useful"""
    bound_every: int = 10
    bound_when_predicted_under: float = 0.25
    """A bound costs a second master solve, so it waits so many passes, or for so small a share of the gap"""
    stall_passes: int = 200
    """Without progress. It is generous, as the bound can stand still while the cuts build up"""
    idle_solves: int = 30
    """A cut that has been slack for so many is dropped, which keeps the master small"""
    master_iterations_over_size: int = 2
    min_master_iterations: int = 1000
    subproblem_iterations_over_rows: int = 2
    """From a good basis, the simplex method needs far fewer unless it is cycling"""
    min_master_s: float = 1.0
    """A master solve that has begun usually ends within this, even if time is up"""
    near_bound: float = 1e-3
    """A decision within this share of its size from a bound is a trace that the in-out steps left"""
    short_over_long: float = 4
    """In a plan that is made after a stop, too little of an asset costs more than too much"""


@dataclass(frozen=True)
class TrustRegionOptions:
    first_radius: float = 4.0
    absolute: float = 0.05
    relative: float = 0.1
    """A half-width is radius * factor * (absolute * typical size + relative * value), so a 0 can move too"""
    good_step: float = 0.3
    grow: float = 1.2
    shrink: float = 0.85
    """For the radius, after this share of the predicted saving or none. Gently, as one pass says little"""
    keeps_going: float = 1.3
    turns_back: float = 0.7
    factor_range: Range = (0.1, 10.0)
    """For a column's own factor, which damps those that swing from one edge of the box to the other"""


@dataclass(frozen=True)
class IntegerOptions:
    relaxation_gap_over_gap: float = 10
    loosest_gap: float = 0.01
    """The first relaxation and masters only guide the search, so they are solved this roughly"""
    near_whole: float = 0.01
    """The first plan rounds up all but such traces of a rough relaxation"""
    max_passes_for_a_choice: int = 10
    """They cost about as much as a barrier solve"""
    many_integers: int = 200
    max_poor_choices: int = 15
    dive_above_gap: float = 0.05
    """With more decisions, or after so many choices, the master alone is too slow to close so wide a gap"""
    first_node_limit: int = 500
    """Early masters have too few cuts to be worth finishing. The limit grows each time that it is reached"""
    nearby_choices: int = 2
    nearby_changes: int = 4
    nearby_node_limit: int = 100
    """Local branching is kept small, so that it ends while the master runs beside it"""
    max_probing_failures: int = 5
    """In a row. The likeliest are probed first, so the rest would fail too"""
    max_probing_targets: int = 5
    """Each halves the range of the bound, at the cost of solving the relaxation again"""


@dataclass(frozen=True)
class DiveOptions:
    whole: float = 2e-3
    """An interior point comes only about this near to a whole step"""
    share_at_once: float = 1 / 3
    slight: float = 0.1
    """Each rounding costs a solve, so it takes this share of the fractional decisions, and all slight ones"""
    slight_rise: float = 0.005
    """A rounding that adds more than this share to the cost is tried again with half as many"""
    sliver: float = 0.03
    """When so little of a project is dropped, so are idle ones as large, which would take its place"""
    max_solves: int = 60
    """The rest is then rounded up, so that one dive cannot use all the time"""
    held_above: tuple[float, float] = (0.5, 0.05)
    """Reduced cost over cost at which expensive steps leave out an integer column, and any other"""


@dataclass(frozen=True)
class CheckOptions:
    miss_over_terms: float = 1e-6
    miss_over_tolerance: float = 10
    """A row may be missed by a little more than the methods' own tolerance, since they clip and round"""
    bound_excess: float = 1e-6
    """What the solvers' tolerances can be worth. A bound further above the objective is a failure"""


@dataclass(frozen=True)
class TieOptions:
    tied_price: float = 1e-2
    """A reduced cost or a dual below this, for a unit in one real hour, may be an inexact zero"""
    tied_price_over_gap: float = 1000
    max_tied_price: float = 1.0
    """The duals of a rough solve are rough too. No move may raise the cost, so a wide net costs only time"""
    max_columns_at_once: int = 20_000
    """Of the optimal face. One LP over more of it could take longer than the solve"""
    idle_over_flow: float = 1e4
    """A costless amount so far above a typical flow, such as a storage level, may have drifted there"""
    max_columns_without_presolve: int = 2000
    """A smaller LP gains more from the basis of the one before"""


@dataclass(frozen=True)
class RuntimeOptions:
    finishing_share: float = 0.1
    max_finishing_share: float = 0.25
    overtime_share: float = 0.05
    """Of a time limit: the least and most that is kept for making a plan, and how far that may run over"""
    min_checkpoint_interval_s: float = 10.0
    checkpoint_interval_over_write_time: float = 50
    """So checkpoints take at most 2% of the time"""
    min_bytes_in_file: int = 12_000_000
    """A smaller idle array is not worth a temporary file"""


@dataclass(frozen=True)
class PartsOptions:
    min_size: int = 8_000_000
    """In rows and columns. A larger horizon of real hours is quicker by parts, even if it would fit"""
    always_fits_bytes: int = 200_000_000
    """So small a program takes less than the libraries do, whatever the limit on memory"""
    usable_memory_share: float = 0.85
    """The rest is for what the allocator holds on to, and for the command that started the job"""
    rough_barrier_margin: float = 1.25
    """At a gap that is too wide for prices to settle, the barrier first aims only this much closer"""
    steps_to_finish: int = 25
    """As for the barrier, with the time to presolve each part again"""
    max_idle_choices: int = 10
    """Of an integer search, in a row, that close less than a hundredth of the gap"""


@dataclass(frozen=True)
class Options:
    """Change one as in `Options(benders=BendersOptions(stall_passes=5))`."""

    method: MethodOptions = MethodOptions()
    scaling: ScalingOptions = ScalingOptions()
    presolve: PresolveOptions = PresolveOptions()
    penalties: PenaltyOptions = PenaltyOptions()
    barrier: BarrierOptions = BarrierOptions()
    prices: PriceOptions = PriceOptions()
    step: StepOptions = StepOptions()
    working_set: WorkingSetOptions = WorkingSetOptions()
    factor: FactorOptions = FactorOptions()
    benders: BendersOptions = BendersOptions()
    trust_region: TrustRegionOptions = TrustRegionOptions()
    integers: IntegerOptions = IntegerOptions()
    dive: DiveOptions = DiveOptions()
    checks: CheckOptions = CheckOptions()
    ties: TieOptions = TieOptions()
    parts: PartsOptions = PartsOptions()
    runtime: RuntimeOptions = RuntimeOptions()


DEFAULTS = Options()
