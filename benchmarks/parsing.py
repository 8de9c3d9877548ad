"""How the time of `parse` grows with the text, beside Lark's LALR parser.

python benchmarks/parsing.py
"""

import json
import time
from collections.abc import Callable

import lark

import boltzc

JSON = r"""
start: value
value: "[" [value ("," value)*] "]" | "{" [pair ("," pair)*] "}"
     | ESCAPED_STRING | SIGNED_NUMBER | "true" | "false" | "null"
pair: ESCAPED_STRING ":" value
%import common (ESCAPED_STRING, SIGNED_NUMBER, WS)
%ignore WS
"""
RIGHT = 'start: list\nlist: N "," list | N\nN: /[0-9]+/'
OPERATORS = 'start: e\ne: e "*" e | e "+" e | N\nN: /[0-9]+/'


def records(length: int) -> str:
    row = {"id": 1234, "name": "an item", "tags": ["a", "b"], "more": [1.5, None]}
    return json.dumps([row] * (length // (len(json.dumps(row)) + 2)))


CASES: dict[str, tuple[str, Callable[[int], str]]] = {
    "JSON, records": (JSON, records),
    "JSON, a token to a byte": (JSON, lambda n: "[" + "1," * (n // 2) + "1]"),
    "Right recursion": (RIGHT, lambda n: "123," * (n // 4) + "1"),
    "Ambiguous operators": (OPERATORS, lambda n: "123*456+" * (n // 8) + "1"),
}


def seconds(parse: Callable[[str], object], text: str) -> float:
    began = time.process_time()
    parse(text)
    return time.process_time() - began


def main() -> None:
    print("| Text | 100 kB | 1 MB | Ratio | Lark's LALR, 100 kB |")
    print("|---|--:|--:|--:|--:|")
    for name, (grammar, text_of) in CASES.items():
        parse = boltzc.load(grammar, syntax="lark", extras=["parse"]).parse
        small, large = (seconds(parse, text_of(n)) for n in (10**5, 10**6))
        peer = seconds(lark.Lark(grammar, parser="lalr").parse, text_of(10**5))
        ratio = large / small
        print(
            f"| {name} | {small:.2f} s | {large:.1f} s | {ratio:.1f} | {peer:.2f} s |"
        )


if __name__ == "__main__":
    main()
