"""Finding the loop that a new link would close."""

from collections import defaultdict, deque
from collections.abc import Iterable


def loop_through(start: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """The shortest path of `links` from `start` back to itself, with `start` at both ends; empty if there is none."""
    following = defaultdict(list)
    for source, target in links:
        following[source].append(target)
    reached_from: dict[int, int] = {}
    frontier = deque([start])
    while frontier and start not in reached_from:
        source = frontier.popleft()
        for target in following[source]:
            if target not in reached_from:
                reached_from[target] = source
                frontier.append(target)
    if start not in reached_from:
        return []
    path = [start, reached_from[start]]
    while path[-1] != start:
        path.append(reached_from[path[-1]])
    return path[::-1]
