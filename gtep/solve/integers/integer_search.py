"""Whole-project decisions: an integer master chooses, and an LP says what each choice costs."""

from collections.abc import Callable, Iterator

import numpy as np

from gtep.errors import InfeasibleError
from gtep.solve.benders.master import IntegerProposal
from gtep.solve.benders.search import Search
from gtep.solve.integers.probing import raise_bound_by_probing, rule_out_expensive_steps
from gtep.solve.runtime.threads import thread_pool


class IntegerSearch:
    """`evaluate(plan, gap)` optimises all but a plan's integer columns, and says if they allow any plan.
    `relax()` solves the relaxation again, after probing has cut much of it off.

    The master over all choices gives the bound. If it proves hard and the gap is wide, probing raises the
    bound and `dives()` begin. Further dives, and choices near the incumbent, are then tried while it runs.
    """

    def __init__(
        self,
        search: Search,
        gap: float,
        evaluate: Callable[[np.ndarray, float], bool],
        relax: Callable[[], object],
        dives: Callable[[], Iterator[None]] | None,
    ) -> None:
        self._search, self._gap, self._evaluate, self._relax = search, gap, evaluate, relax
        self._new_dives, self._dives = dives, iter(list[None]())
        self._options = search.options.integers
        self._inner_gap, self._most_nodes = gap / 2, self._options.first_node_limit
        self._choices = 0
        self._seen: set[bytes] = set()
        self._excluded: list[np.ndarray] = []
        problem, whole = search.problem, search.is_integer
        # A no-good cut needs binary columns. Otherwise the cuts of a choice's violations must rule it out.
        most = problem.plan_upper[whole] / problem.plan_step[whole]
        self._is_binary = most.max() < 1.5 and problem.plan_lower[whole].min() >= 0

    def run(self, is_hard: bool) -> None:
        """`is_hard` says so from the start, as where the integer columns are many."""
        search, options, has_dived = self._search, self._options, False
        self._log("start")
        while self._is_open and self._inner_gap > 1e-4 * self._gap:
            if is_hard and not has_dived and search.gap > options.dive_above_gap:
                self._bound_and_dive()
                self._log("dive")
                has_dived = True
                continue
            self._choices += 1
            master_gap = max(self._inner_gap / 2, min(search.gap / 10, options.loosest_gap))
            start = search.incumbent.plan if search.incumbent else None
            solve = search.master().integer_problem(master_gap, self._most_nodes, start, self._excluded)
            with thread_pool(1) as pool:
                running = pool.submit(solve, search.clock)
                if search.resources.cores == 1:
                    running.exception()
                if is_hard and self._is_open:
                    next(self._dives, None)
                    self._try_nearby()
                if isinstance(running.exception(), InfeasibleError) and search.limits.bound_beyond < np.inf:
                    search.raise_bound(np.inf)  # Every plan is among those that probing ruled out.
                    self._log("ruled out")
                    return
                choice = running.result()
            search.raise_bound(choice.bound)
            search.report("choosing whole projects")
            is_new, is_hard = self._is_new(choice), is_hard or not choice.is_finished
            if not choice.is_finished:
                self._most_nodes = min(int(self._most_nodes * (1.2 if is_new else 4)), 2**30)
            elif not is_new:
                self._inner_gap /= 2
            self._try(choice)
            self._probe()
            self._log("new" if is_new else "repeated")
            is_hard |= len(self._seen) >= options.max_poor_choices and search.gap > options.dive_above_gap

    def _log(self, event: str) -> None:
        search = self._search
        search.clock.log(f"choice {self._choices} {event}", search.lower_bound, search.upper_bound)

    def _probe(self) -> None:
        search, allowed = self._search, self._gap * abs(self._search.upper_bound)
        if search.incumbent and self._is_open:
            rise = rule_out_expensive_steps(search, search.upper_bound - allowed / 2, search.incumbent.plan)
            if rise > allowed and self._is_open:
                (self._dive_afresh if self._new_dives else self._relax)()

    def _bound_and_dive(self) -> None:
        search = self._search
        limits = raise_bound_by_probing(search, self._gap, self._relax)
        if self._new_dives and self._is_open:
            with search.within(limits):
                self._dive_afresh()
            raise_bound_by_probing(search, self._gap, self._relax)

    def _dive_afresh(self) -> None:
        assert self._new_dives
        self._dives = self._new_dives()
        next(self._dives, None)

    @property
    def _is_open(self) -> bool:
        return self._search.gap > self._gap and not self._search.clock.expired

    def _is_new(self, choice: IntegerProposal) -> bool:
        return choice.plan is not None and self._key(choice.plan) not in self._seen

    def _key(self, plan: np.ndarray) -> bytes:
        return (plan[self._search.is_integer] + 0.0).tobytes()

    def _try(self, choice: IntegerProposal) -> None:
        if choice.plan is not None and self._is_open:
            self._seen.add(self._key(choice.plan))
            if not self._evaluate(choice.plan, self._inner_gap) and self._is_binary:
                self._excluded.append(choice.plan)

    def _try_nearby(self) -> None:
        search, options = self._search, self._options
        for _ in range(options.nearby_choices):
            if search.incumbent is None or not self._is_open:
                return
            limits = self._gap / 10, options.nearby_node_limit, search.incumbent.plan, self._excluded
            try:
                choice = search.master().integer_problem(*limits, options.nearby_changes)(search.clock)
            except InfeasibleError:
                return
            if not self._is_new(choice):
                return
            self._try(choice)
