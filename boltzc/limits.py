"""How much input boltzc accepts. `docs/reference/limits.md` states each of these."""

from __future__ import annotations

from boltzc.ir.system import SIZE_LIMIT

FILE_BYTES = 8 * 2**20
SYMBOLS = 1_000_000  # names, numbers, literals and operators in one file
LARK_SYMBOLS = 250_000  # fewer, as Lark's own loader reads those files
LARK_BLANK_LINES = 1_000  # in a row: they cost that loader their square
SYMBOL_LENGTH = 1_000_000  # characters in one of those, or in a directive
RULES = 50_000
NESTING = 100
POWER = 1_000_000  # the factors that all powers together stand for
EXPANSION = 1_000_000  # the symbols of all families and finite unions, written out
FORMULA = 1_000  # the symbols of one piece of arithmetic on indices
SIZE = SIZE_LIMIT  # also a bound, an atom's size and a depth
DIGITS = 1_000  # in one number, counting those that its exponent stands for
WEIGHT_DIGITS = 100_000  # in the weights of one product, multiplied out
WEIGHT_BITS = 1_000_000  # in a power of a literal that @weight has weighted
PATTERN_LENGTH = 100_000
TOKEN_LENGTH = 1_000_000  # characters that @length may ask for
MATCHING_SECONDS = 4  # of processor time, to try one token's texts
LIST_ITEM = 1_000  # parts in the item of one ABNF `#` list
EXCEPTION_STATES = 20_000  # of the automaton for one EBNF `A - B`
SCHEMA_BRANCHES = 1_000  # of one `oneOf`
SCHEMA_CASES = 100  # combinations of branches that are kept for one value
SCHEMA_STEPS = 1_000_000  # cases that are tried for a whole schema
SCHEMA_DISTINCT = 16  # keys or items that must differ, where their texts are not ample
SCHEMA_DISTINCT_ALONE = 256  # those of a whole schema that has no other way to grow
SCHEMA_ENTRIES = 1_000  # those that `minItems` or `minProperties` may ask for
IMPORT_DEPTH = 32
CLASSES = 100_000  # with powers, depths and repeats written out
PARTS = 1_000_000  # of all those classes
