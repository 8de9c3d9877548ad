"""Small specifications over every construction, each with a size to judge it at."""

import random
from functools import cache
from types import ModuleType

import boltzc
from boltzc.api import compile_spec
from tests.sweeps import mostly_long

L = "@labelled\n"

PLAIN = {
    "binary": ("B = 1 + Z*B*B", 4),
    "unary-binary": ("T = Z + Z*T + Z*T*T", 6),
    "weighted trees": ("T = Z + 3*Z*T + 1/2*Z*T*T", 6),
    "uneven nodes": ("T = Z + Z^2*T*T + Z*T*T", 7),
    "plane": ("T = Z*Seq(T)", 5),
    "expressions": ('E = T + E "+" T; T = F + T "*" F; F = "x" + "y" + "(" E ")"', 5),
    "wrapper": ('S = "<" T ">" + T; T = Z + Z*T + Z*T*T', 6),
    "pair": ("P = T*T; T = Z*Seq(T)", 5),
    "forest": ("S = Seq(T); T = Z*Seq(T)", 4),
    "critical forest": ("S = Seq(T); T = Z + Z*T*T", 7),
    "side lists": ("A = Z + Z*A*A*U; U = Seq(Z*Z)", 9),
    "no aa": ('W = Seq("b" + "a" "b") * (1 + "a")', 6),
    "automaton": ('A = 1 + "b" A + "a" B; B = 1 + "b" A', 6),
    "late automaton": ('S = "c" + "c" S2; S2 = "a" A; A = "b" + "a" A + "b" "b" A', 8),
    "two poles": ('W = Seq("a") * Seq("b")', 7),
    "either pole": ('W = Seq("a" + "b" "b") + Seq("c" + "d" "d") + Seq("e")', 5),
    "chained poles": ('A = "a" A + B; B = "b" B + 1', 7),
    "bounded Seq": ("T = Z*Seq(T, ..2)*Seq(Z, 1..3)", 8),
    "long Seq": ('S = Seq("a" + "b" "b", 3..)', 6),
    "Seq of empties": ('S = Seq(1 + "a" + "b" "b", 2..4) * Seq("c")', 2),
    "finite": ('S = Seq("a" + "b" "b" + "c", ..4)', 4),
    "sized atoms": ('S = Seq(Atom("a", size=2) + Atom("b")) * Seq(Atom("a"), ..1)', 6),
}

LABELLED = {
    "Cayley": (L + "T = Z*Set(T)", 4),
    "labelled binary": (L + "T = Z + Z*T*T", 3),
    "labelled plane": (L + 'T = "t"*Seq(T)', 3),
    "mobiles": (L + "T = Z + Z*Cyc(T)", 4),
    "permutations": (L + "P = Set(Cyc(Z))", 4),
    "derangements": (L + "P = Set(Cyc(Z, 2..))", 5),
    "set partitions": (L + "P = Set(Set(Z, 1..))", 5),
    "involutions": (L + "P = Set(Cyc(Z, ..2))", 5),
    "surjections": (L + "P = Seq(Set(Z, 1..))", 4),
    "bounded Set": (L + "P = Set(Set(Z, 1..), 2..3)", 5),
    "hierarchies": (L + "H = Z + Set(H, 2..)", 4),
    "mappings": (L + "M = Set(Cyc(T)); T = Z*Set(T)", 3),
    "labelled forest": (L + "F = Set(T); T = Z*Set(T)", 3),
    "weighted cycles": (L + "C = Cyc(2*Z + Z*Z, 2..)", 4),
    "rows of sets": (L + "T = Z*Seq(Set(T, 1..))", 4),
    "two cycles": (L + "C = Cyc(Z)*Cyc(Z)", 4),
}

UNLABELLED = {
    "Pólya": ("T = Z*MSet(T)", 7),
    "Otter": ("T = Z + MSet(T, 2)", 8),
    "series-reduced": ("T = Z + MSet(T, 2..)", 6),
    "alkyl": ("T = Z*MSet(T, ..3)", 7),
    "two-sided MSet": ("T = Z + Z*MSet(T, 2..4)", 10),
    "weighted MSet": ('T = "a" + 2*"b"*MSet(T)', 4),
    "MSet of weights": ('M = MSet(2*"a" + "b" + 1/2*"c" "c")', 5),
    "partitions": ("P = MSet(Seq(Z, 1..))", 9),
    "recursive partitions": ("P = MSet(N, 1..); N = Z + Z*N", 8),
    "many parts": ("P = MSet(Seq(Z, 1..), 3..)", 9),
    "few parts": ("P = MSet(Seq(Z, 1..), ..3)", 12),
    "coins": ("P = MSet(Z + Z^2 + Z^3)", 12),
    "nested MSet": ("P = MSet(MSet(Seq(Z, 1..), 1..))", 5),
    "MSet of empties": ('P = MSet(1 + "a" + "b" "b", 3) * Seq("c")', 4),
    "finite MSet": ('M = MSet("a" + 2*"b" + "c" "c", 2..5)', 7),
    "finite Cyc": ('N = Cyc("a" + "b" + "c" "c", ..4) * MSet(Z + Z, 2)', 9),
    "Pólya forest": ("F = MSet(T); T = Z*MSet(T)", 5),
    "identity trees": ("T = Z*PSet(T)", 8),
    "nonempty PSet": ("T = Z + Z*Z + Z*PSet(T, 1..)", 6),
    "distinct parts": ("P = PSet(Seq(Z, 1..))", 13),
    "word sets": ('P = PSet(Seq("a" + "b", 1..))', 4),
    "finite PSet": ('P = PSet("a" + "b" + "c" + "d" "d" + "e" "e")', 4),
    "three parts": ("P = PSet(Seq(Z, 1..), 3)", 16),
    "at least three": ("P = PSet(Seq(Z, 1..), 3..)", 14),
    "at most two": ("T = Z*PSet(T, ..2)", 8),
    "two-sided PSet": ('P = PSet(Seq("a" + "b"), 2..3)', 3),
    "weighted PSet": ('P = PSet(Seq(1/2*"a" + 1/3*"b", 1..))', 4),
    "necklaces": ('N = Cyc("a" + "b")', 8),
    "uneven necklaces": ('N = Cyc("a" + "b" "b" + 2*"c")', 4),
    "long necklaces": ("N = Cyc(Seq(Z, 1..), 4..)", 10),
    "short necklaces": ("N = Cyc(Seq(Z, 1..), ..4)", 8),
    "two-sided Cyc": ("T = Z + Z*Cyc(T, 2..4)", 9),
    "Cyc of empties": ('N = Cyc(1 + "a" + "b" "b", 4) * Seq("c")', 4),
    "plain cycles": ("P = MSet(Cyc(Z))", 7),
    "functional graphs": ("G = MSet(Cyc(T)); T = Z*MSet(T)", 5),
}

POINTED = {
    "pointed trees": ("P = Point(T); T = Z*Seq(T)", 4),
    "pointed items": ("S = Seq(Point(T)); T = Z + Z*T*T", 4),
    "pointed twice": ("P = Point(Point(T)); T = Z + Z*T + Z*T*T", 3),
    "pointed bounds": ('P = Point(Seq("a" + "b" "b", 2..3)) * Seq("c")', 4),
    "pointed labels": (L + "P = Point(Set(Cyc(Z)))", 3),
    "pointed Pólya": ("P = Point(T); T = Z*MSet(T)", 5),
    "pointed necklaces": ('P = Z*Point(Cyc("a" + "b")) + Seq(Z)', 5),
}

UNROOTED = {
    "bracelets": ('B = Bracelet("a" + "b")', 6),
    "labelled bracelets": (L + "B = Bracelet(Z)", 5),
    "free trees": ("T = FreeTree(Z)", 6),
    "labelled free trees": (L + "T = FreeTree(Z)", 4),
}

PARTS = "; N = Seq(Z, 1..)"

COLLECTIONS = {
    "plane partitions": ("P = MSet(Z*Seq(Z)*Seq(Z))", 5),
    "distinct plane parts": ("P = PSet(Z*Seq(Z)*Seq(Z))", 6),
    "eight parts": ("P = MSet(N, 8)" + PARTS, 14),
    "up to eight parts": ("P = MSet(Seq(Z), 6..8)", 5),
    "coloured parts": ('P = MSet(("a" + "b")*Seq(Z), 8..)', 9),
    "unequal parts": ('P = MSet((2*"a" + "b")*Seq(Z), 8)', 9),
    "heavy distinct parts": ("P = PSet(3*Z*Seq(Z))", 11),
    "unequal PSet": ('P = PSet((4*"a" + "b" + 2*"c" + 1/2*"d")*Seq(Z))', 3),
    "crowded PSet": ("P = PSet(N, 4..5)" + PARTS, 15),
    "PSet with an empty": ("P = PSet(Seq(Z), 3..4)", 10),
    "sum of collections": ("S = MSet(N) + 2*Z*PSet(N) + N" + PARTS, 6),
    "product of collections": ("S = PSet(N)*(Z + Z*Z)*MSet(N, 1..)" + PARTS, 5),
    "row and parts": ("S = Seq(Z*Z, 1..)*PSet(N)" + PARTS, 8),
    "recursive plane parts": ("P = PSet(Z*N*N); N = 1 + Z*N", 6),
    "heavy necklaces": ('N = Cyc(4*"a" + "b" + 2*"c")', 2),
    "necklaces or rows": ("S = Cyc(N, 2..) + N" + PARTS, 6),
    "many blocks": (L + "P = Set(Seq(Z, 1..), 3..)", 4),
    "equal pairs": ("P = MSet(N, 2)" + PARTS, 8),
    "two lists": ("S = L*L; L = Z + Z*L", 8),
    "two automata": ('S = A*A; A = 1 + "b" A + "a" B; B = 1 + "b" A', 4),
    "outer loop": ('A = "a" C + B; C = "c" A + "d" B; B = "b" B + 1', 7),
    "cycle or none": (L + "S = Set(Z)*Cyc(Z)", 4),
}

CORPUS = PLAIN | LABELLED | UNLABELLED | POINTED | UNROOTED | COLLECTIONS
# Every name. The large collections, and every other one, are left to `make test-long`.
NAMES = mostly_long(
    CORPUS, [x for x in CORPUS if x not in COLLECTIONS][::2].__contains__
)


def tangle(classes):
    """Mutually recursive rules, none of them much more frequent than the others."""
    rng, rules = random.Random(classes), []
    for i in range(classes):
        a, b = rng.choices(range(classes), k=2)
        rules.append(f"A{i} = Z + Z*A{(i + 1) % classes} + Z*A{a}*A{b}")
    return "\n".join(rules)


@cache
def load(text, **options):
    return boltzc.load(text, **options)


@cache
def _text_of(text):
    return compile_spec(text).text()


def planted(text, right, wrong):
    """The module with a fault in its code."""
    code, module = _text_of(text), ModuleType("planted")
    assert code.count(right) == 1
    exec(code.replace(right, wrong), module.__dict__)
    return module
