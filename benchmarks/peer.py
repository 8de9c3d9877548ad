"""Times usainboltz for `speed.py`, which runs this in the peer's own environment.

python peer.py FAMILY LOW HIGH DRAWS
"""

import resource
import sys
import time

from usainboltz import Atom, Epsilon, Generator, Grammar, MSet, RuleName, Seq, Set
from usainboltz.generator import rng_seed


def generator(family, size):
    z, one = Atom(), Epsilon()
    t, e, f = RuleName("T"), RuleName("E"), RuleName("F")
    if family == "words":
        rules = Grammar({t: Seq(z + z * z) * (one + z)})
        return Generator(rules, t, singular=False, expectations={z: size})
    if family == "expressions":
        rules = Grammar({e: t + e * z * t, t: f + t * z * f, f: z + z + z * e * z})
        return Generator(rules, e, singular=True)
    body = {
        "binary": lambda: one + z * t * t,
        "unary-binary": lambda: z + z * t + z * t * t,
        "plane": lambda: z * Seq(t),
        "Cayley": lambda: z * Set(t),
        "Pólya": lambda: z * MSet(t),
    }[family]()
    return Generator(Grammar({t: body}, labelled=family == "Cayley"), t, singular=True)


def main():
    # Its multisets can take all the memory there is.
    resource.setrlimit(resource.RLIMIT_AS, (10 * 2**30, 10 * 2**30))
    family, (low, high, draws) = sys.argv[1], map(int, sys.argv[2:])
    sampler = generator(family, (low + high) // 2)
    rng_seed(1)
    start = time.process_time()
    for _ in range(draws):
        sampler.sample((low, high))
    print((time.process_time() - start) / draws)


if __name__ == "__main__":
    main()
