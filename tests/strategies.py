"""Hypothesis strategies for the text of small specifications."""

from itertools import count

from hypothesis import strategies as st

_ATOMS = [
    *["Z"] * 5,
    *('"a"', '"b"', "Z^2", "Z^3", "Z^7", "1", "(1 + Z)"),
    *('Atom("c", size=2)', 'Atom("d", size=0)'),
]
_WEIGHTS = ["2", "3", "0.5", "1/3", "10", "0.01", "0"]
_BOUNDS = ["", "", "", ", 1..", ", {low}..", ", ..{high}", ", {low}", ", {low}..{high}"]
_DEGREES = ["", "", ", ..3", ", 1 | 3", ", 1..", ", ..2", ", 1", ", ..1 | 4.."]


class _Writer:
    """Writes one specification. The first of any choice is the plainest."""

    def __init__(self, draw):
        self.draw = draw
        self.labelled = self.rarely(3)
        self.weighted = self.rarely(3)
        self.names = "ABC"[: self.pick([1, 1, 2, 2, 3])]
        self.tags = (f"t{i}" for i in count())

    def pick(self, choices):
        return self.draw(st.sampled_from(choices))

    def rarely(self, one_in):
        return self.pick(range(one_in)) == one_in - 1

    def collection(self, depth, names):
        own = ["Set"] * 2 if self.labelled else ["MSet", "PSet"]
        kind = self.pick(["Seq", "Cyc", *own, "Bracelet"])
        bounds, low = self.pick(_BOUNDS), self.pick([2, 3, 1, 2, 4, 0, 3, 7])
        bounds = bounds.format(low=low, high=low + self.pick([1, 2, 0, 1, 6]))
        return f"{kind}({self.union(depth - 1, names)}{bounds})"

    def factor(self, depth, names):
        forms = ["atom"] * 6 + ["name"] * 5 * bool(names)
        forms += (["collection"] * 7 + ["union", "power", "point", "tree"]) * bool(
            depth
        )
        match self.pick(forms):
            case "atom":
                return self.pick(_ATOMS)
            case "name":
                return self.pick(names)
            case "collection":
                return self.collection(depth, names)
            case "union":
                return f"({self.union(depth - 1, names)})"
            case "power":
                return f"({self.union(0, names)})^{self.pick([2, 3, 0])}"
            case "point":
                return f"Point({self.union(depth - 1, self.later)})"
            case "tree":
                node = self.union(depth - 1, self.later)
                return f"FreeTree({node}{self.pick(_DEGREES)})"

    def product(self, depth, names):
        factors = [self.factor(depth, names) for _ in range(self.pick([1, 1, 2]))]
        # Left to chance, most recursions would be ill founded.
        text = " ".join(factors)
        if depth == self.depth and any(name in text for name in names):
            factors = [] if self.rarely(4) else [self.pick(["Z", "Z", '"a"', "Z^2"])]
            factors.append(text)
        if self.weighted and self.rarely(3):
            factors.insert(0, self.pick(_WEIGHTS))
        tag = f"{next(self.tags)}: " if self.rarely(8) else ""
        return tag + " * ".join(factors)

    def union(self, depth, names):
        width = self.pick([1, 2, 2, 3] if depth == self.depth else [1, 1, 1, 2])
        return " + ".join(self.product(depth, names) for _ in range(width))

    def rule(self, name):
        self.depth = self.pick([1, 1, 2])
        self.later = self.names[self.names.index(name) + 1 :]
        body = self.union(self.depth, self.names)
        if self.later and self.later[0] not in body and not self.rarely(8):
            body += f" {self.pick('+*')} {self.later[0]}"
        if any(each in body for each in self.names) and not self.rarely(4):
            body += f" + {self.pick(_ATOMS)}"
        if not (self.labelled and self.rarely(4)):
            return [f"{name} = {body}"]
        initial = self.pick(["", "", "1", "1 + 1", "2"])
        return [f"{name}' = {body}", *[f"{name}(0) = {initial}"] * bool(initial)]

    def start(self):
        self.depth, self.later = 2, self.names
        forms = ["Point(A)", f"Point(A) * {self.names[-1]}", "Z + Point(Point(A))"]
        if not self.labelled:
            pair = f"Hadamard(A, {self.union(1, self.names)})"
            forms += [pair, pair, f"Z + Z * {pair}", f"Seq({pair}, ..2)"]
        return f"S = {self.pick(forms)}"

    def specification(self):
        lines = ["@labelled"] * self.labelled
        lines += [self.start()] if self.rarely(7) else []
        for name in self.names:
            lines += self.rule(name)
        if self.rarely(12):
            lines.append(f"@depth {self.pick(self.names)} = {self.pick([2, 1, 3])}")
        if self.weighted and self.rarely(4):
            # Not the B of `Bracelet`.
            text = "\n".join(lines).replace("Bracelet", "")
            target = self.pick([t for t in ("A", "B", "t0", '"a"') if t in text])
            lines.append(f"@weight {target} = {self.pick(_WEIGHTS)}")
        return "\n".join(lines)


@st.composite
def specifications(draw):
    """Over every construction. Most are well founded, and all can be parsed."""
    return _Writer(draw).specification()
