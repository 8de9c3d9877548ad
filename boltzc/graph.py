"""Directed graphs on the nodes 0 to n - 1, without recursion."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

Graph = Sequence[Sequence[int]]


def components(successors: Graph) -> tuple[tuple[int, ...], ...]:
    """The strongly connected components, each sorted and after those it points to."""
    # Tarjan (1972). A finished node gets a number above all others.
    finished = len(successors)
    number = [-1] * finished
    low = [0] * finished
    open_nodes: list[int] = []
    path: list[tuple[int, Iterator[int], int]] = []
    found = []

    def enter(node: int) -> None:
        number[node] = low[node] = len(open_nodes)
        path.append((node, iter(successors[node]), len(open_nodes)))
        open_nodes.append(node)

    for root in range(finished):
        if number[root] < 0:
            enter(root)
        while path:
            node, rest, place = path[-1]
            for successor in rest:
                if number[successor] < 0:
                    enter(successor)
                    break
                low[node] = min(low[node], number[successor])
            else:
                path.pop()
                if low[node] == place:
                    found.append(tuple(sorted(open_nodes[place:])))
                    for member in open_nodes[place:]:
                        number[member] = finished
                    del open_nodes[place:]
                else:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[node])
    return tuple(found)


def is_cyclic(successors: Graph, component: Sequence[int]) -> bool:
    return len(component) > 1 or component[0] in successors[component[0]]


def reachable(successors: Graph, *roots: int) -> list[int]:
    """The roots and all that they lead to, in increasing order."""
    seen = set(roots)
    stack = list(roots)
    while stack:
        for successor in successors[stack.pop()]:
            if successor not in seen:
                seen.add(successor)
                stack.append(successor)
    return sorted(seen)


def postorder(successors: Graph, members: Sequence[int]) -> list[int]:
    """The members of a component, each after its successors but for a few edges."""
    unseen = set(members[1:])
    path = [(members[0], iter(successors[members[0]]))]
    order = []
    while path:
        for successor in path[-1][1]:
            if successor in unseen:
                unseen.remove(successor)
                path.append((successor, iter(successors[successor])))
                break
        else:
            order.append(path.pop()[0])
    return order


def predecessors(successors: Graph) -> list[list[int]]:
    found: list[list[int]] = [[] for _ in successors]
    for node, each in enumerate(successors):
        for successor in each:
            found[successor].append(node)
    return found


def shortest_cycle(successors: Graph, component: Sequence[int], node: int) -> list[int]:
    """A shortest way from `node` back to it, within its cyclic component."""
    members = set(component)
    came_from: dict[int, int] = {}
    queue = deque([node])
    while node not in came_from:
        current = queue.popleft()
        for successor in successors[current]:
            if successor in members and successor not in came_from:
                came_from[successor] = current
                queue.append(successor)
    cycle = [came_from[node]]
    while cycle[-1] != node:
        cycle.append(came_from[cycle[-1]])
    return cycle[::-1]
