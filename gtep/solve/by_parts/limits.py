"""How many parts an owner works on at once, and how much it holds between visits."""

from gtep.lp.size import SOLVING_BYTES
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import free_bytes
from gtep.solve.runtime.owners import Limits


def parts_at_once(sizes: list[int], resources: Resources) -> int:
    """The sizes are in rows and columns. One part is worked on however little memory there is."""
    return max(1, min(resources.cores, len(sizes), free_bytes(resources) // (SOLVING_BYTES * max(sizes))))


def owner_limits(sizes: list[int], resources: Resources) -> Limits:
    ranks = resources.ranks.count if resources.ranks else 1
    at_once = min(parts_at_once(sizes, resources), -(-len(sizes) // ranks))
    usable = resources.options.parts.usable_memory_share * free_bytes(resources)
    return Limits(at_once, max(usable - at_once * SOLVING_BYTES * max(sizes), 0), resources.scratch)
