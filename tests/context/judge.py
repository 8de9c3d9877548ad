"""The three directives, read word for word from the manual, by brute force.

It shares nothing with the compiler. A directive is a tuple, such as
`("refer", "use.NAME", "let.NAME", "block", ())`, and `rule_of` gives the rule that a
tag belongs to, or None for a group or a repeat.
"""

from itertools import combinations, count, product
from typing import NamedTuple


class Place(NamedTuple):
    """A rule's node. `span` holds the numbers of its first token and of its last."""

    name: str
    serial: int
    span: list


def written(directive):
    kind, path, *rest = directive
    if kind == "same":
        return f"@same {path}"
    target, scope, given = rest if kind == "refer" else (None, *rest, ())
    words = [f"@{kind} {path}", target and f"to {target}", scope and f"in {scope}"]
    words += ["given", *(f'"{text}"' for text in given)] if given else []
    return " ".join(filter(None, words))


def tokens_of(structure, rule_of, token_names):
    """The rules around each token, ending in the token itself; and the texts."""
    chains, texts, serials = [], [], count()

    def visit(node, chain):
        if name := rule_of(node[0]):
            chain = (*chain, Place(name, next(serials), [len(chains), None]))
        if node[0] in token_names:
            chains.append(chain)
            texts.append(node[1])
        for part in node[1:]:
            if type(part) is tuple:
                visit(part, chain)
        if name:
            chain[-1].span[1] = len(chains) - 1

    visit(structure, ())
    return chains, texts


def on_path(chains, path):
    """The number of each token on a path, with the node where the path starts."""
    steps = path.split(".")
    return [
        (i, chain[-len(steps)])
        for i, chain in enumerate(chains)
        if [each.name for each in chain[-len(steps) :]] == steps
    ]


def scopes(chain, scope):
    """Those around a token, from the whole structure inwards."""
    return [None, *(each.serial for each in chain if each.name == scope)]


def conditions(chains, directives):
    """Tests, each of the list of all texts."""
    for kind, path, *rest in directives:
        found = on_path(chains, path)
        if kind == "refer":
            target, scope, given = rest
            declared = on_path(chains, target)
            for i, _ in found:
                seen = [
                    j
                    for j, head in declared
                    if head.span[1] < i
                    and scopes(chains[j], scope)[-1] in scopes(chains[i], scope)
                ]
                yield (
                    lambda x, i=i, seen=seen, given=given: (
                        x[i] in given or any(x[i] == x[j] for j in seen)
                    )
                )
            continue
        groups = {}
        for i, head in found:
            key = head.serial if kind == "same" else scopes(chains[i], *rest)[-1]
            groups.setdefault(key, []).append(i)
        for group in groups.values():
            for i, j in combinations(group, 2):
                yield lambda x, i=i, j=j, kind=kind: (x[i] == x[j]) == (kind == "same")


class Judge:
    def __init__(self, directives, rule_of, token_names):
        self.directives, self.rule_of, self.names = directives, rule_of, token_names

    def holds(self, structure):
        chains, texts = tokens_of(structure, self.rule_of, self.names)
        return all(test(texts) for test in conditions(chains, self.directives))

    def can_hold(self, shape, alphabet):
        chains, _ = tokens_of(shape, self.rule_of, self.names)
        tests = list(conditions(chains, self.directives))
        choices = product(alphabet, repeat=len(chains))
        return any(all(test(texts) for test in tests) for texts in choices)

    def shape(self, node):
        if type(node) is not tuple:
            return node
        if node[0] in self.names:
            return (node[0], None, *node[2:])
        return tuple(map(self.shape, node))
