"""The graph of a DC network: its short loops, its islands, and how far apart its voltage angles can be."""

from collections import deque

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

Route = list[tuple[int, int]]
"""Lines, each with 1 if it is passed from From_zone to To_zone, or −1"""


class Network:
    """Lines join it outward from a first zone, and each one that closes a loop closes the shortest.

    Every loop has a line that no earlier loop has, so the loops are a cycle basis, and a sparse one.
    """

    def __init__(self, zones: int, lines: np.ndarray, ends: np.ndarray) -> None:
        """`lines` are the rows of `ends`, each a pair of zones, that make up the network."""
        self._ends, self._lines = ends, lines
        self._neighbours: list[list[tuple[int, int, int]]] = [[] for _ in range(zones)]
        graph = sparse.coo_array((np.ones(len(lines)), tuple(ends[lines].T)), shape=(zones, zones)).tocsr()
        self.island: np.ndarray = connected_components(graph, directed=False)[1]
        firsts = np.unique(self.island, return_index=True)[1]
        hops = dijkstra(graph, directed=False, indices=firsts, unweighted=True, min_only=True)
        rank = np.argsort(np.argsort(hops, kind="stable"))[ends[lines]]

        self.loops: list[Route] = []
        """Each starts with the line that closed it"""
        joined = set(firsts.tolist())
        for line in lines[np.lexsort((rank.min(axis=1), rank.max(axis=1)))].tolist():
            start, end = ends[line].tolist()
            if start in joined and end in joined:
                self.loops.append([(line, 1), *self.route(end, start)])
            joined |= {start, end}
            self._neighbours[start].append((end, line, 1))
            self._neighbours[end].append((start, line, -1))

    def route(self, start: int, end: int) -> Route:
        """The fewest lines between two zones of one island."""
        came_by, queue = {start: (start, 0, 0)}, deque([start])
        while end not in came_by:
            zone = queue.popleft()
            for neighbour, line, sign in self._neighbours[zone]:
                if neighbour not in came_by:
                    came_by[neighbour] = (zone, line, sign)
                    queue.append(neighbour)
        route = []
        while end != start:
            end, line, sign = came_by[end]
            route.append((line, sign))
        return route

    def widest_angles(self, span: np.ndarray, zones: np.ndarray) -> np.ndarray:
        """The most that angles can differ between each two of these zones; infinite between islands.

        `span` is the most that they can differ across each line, so this is the shortest path.
        """
        lines = self._lines[np.argsort(span[self._lines], kind="stable")]
        pairs, tightest = np.unique(np.sort(self._ends[lines], axis=1), axis=0, return_index=True)
        graph = sparse.csr_array((span[lines[tightest]], tuple(pairs.T)), shape=(len(self.island),) * 2)
        return dijkstra(graph, directed=False, indices=zones)[:, zones]
