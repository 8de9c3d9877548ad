"""How a module recognises its tokens, as the arguments of a `_Terminals`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from boltzc.emit.lexicon import _Pieces
from boltzc.ir.lexer import ABNF, DEFAULT_MODE, Lexer
from boltzc.ir.lexicon import Automaton, Search, Spacing
from boltzc.ir.spec import Atom, Collection, Expression, Product, Token, Union
from boltzc.lexicon.leaves import Leaves
from boltzc.plan import Plan
from boltzc.pycode import Call, statement
from boltzc.text import regex
from boltzc.text.lexer.model import LexerModel
from boltzc.text.lexer.scanner import Scanner
from boltzc.text.lexer.vocabulary import Leaf, Vocabulary
from boltzc.text.realising import Realiser
from boltzc.text.regex import Regex, guards
from boltzc.text.regex.python import parse


def terminals_source(plan: Plan) -> str:
    return _Recognition(plan).source()


class _Recognition:
    def __init__(self, plan: Plan) -> None:
        system = plan.system
        self._settings, self._lexer = system.settings, system.lexer or Lexer(ABNF)
        self._spelling = plan.lexicon.spelling if plan.lexicon else None
        self._parses = "parse" in plan.extras
        self._edits = not {"shrink", "mutate"}.isdisjoint(plan.extras)
        self._model = LexerModel(self._lexer)
        self._leaves = list(Leaves(system))
        self._pieces = _Pieces()
        vocabulary = Vocabulary((), self._lexer, self._settings, self._model)
        self._types = {
            leaf: terminals[0].token_type
            for leaf in self._leaves
            if leaf.text != "" and (terminals := vocabulary._terminals_of(leaf))
        }
        search = self._spelling if isinstance(self._spelling, Search) else None
        self._search = search
        # A lexer that misreads every text is of no use in reading ours.
        self._trusts_lexer = not (
            self._settings.no_lexer or (search and not search.is_strict)
        )
        # The search itself checks an edited text, in its mode and among its neighbours.
        self._edits_by_lexer = self._edits and self._trusts_lexer and not search
        self._phrases = dict(self._lexer.phrases)

    def source(self) -> str:
        tokens = [leaf for leaf in self._leaves if leaf.text is None]
        lexed = self._leaves if self._edits_by_lexer or self._parses else []
        kinds = {leaf: self._types[leaf] for leaf in filter(self._is_lexed, lexed)}
        lengths = {x.name: (x.low, x.high) for x in self._settings.lengths}
        arguments = {
            "patterns": self._patterns(list(filter(self._needs_pattern, tokens))),
            "lexer": self._tokeniser() if kinds or self._parses else None,
            "kinds": {leaf.tag: kind for leaf, kind in kinds.items() if leaf.tag},
            "literals": self._parses
            and {leaf.text: kind for leaf, kind in kinds.items() if not leaf.tag},
            "lengths": self._edits
            and {x.tag: lengths[x.name] for x in tokens if x.name in lengths},
            "separators": self._edits_by_lexer
            and isinstance(self._spelling, Spacing)
            and self._spelling.separators,
            "sealed": self._edits
            and tuple(leaf.tag for leaf in tokens if self._is_sealed(leaf)),
        }
        call = Call("_Terminals", **_present(arguments))
        whole = self._shortened(call)
        return "\n".join([*self._pieces.definitions, statement("    return ", whole)])

    def _shortened(self, value: object) -> object:
        if not isinstance(value, Call):
            return self._pieces.shortened(value)
        keywords = {name: self._shortened(x) for name, x in value.keywords.items()}
        return Call(value.function, *map(self._shortened, value.args), **keywords)

    def _is_sealed(self, leaf: Leaf) -> bool:
        indent = self._settings.indent
        layout = (indent.newline, indent.indent, indent.dedent) if indent else ()
        return leaf.name in layout or leaf.name in self._phrases

    def _is_lexed(self, leaf: Leaf) -> bool:
        """Not if it is written on trust, since the lexer would misread it."""
        if not (self._trusts_lexer and leaf in self._types):
            return False
        if not (search := self._search):
            return True
        return (
            search.kinds.get(leaf.tag) != ""
            if leaf.tag
            else leaf.text in search.literals
        )

    def _needs_pattern(self, leaf: Leaf) -> bool:
        if self._search and leaf.tag in self._search.unspellable and not leaf.pattern:
            return False
        return not self._is_lexed(leaf) or (self._edits and not self._edits_by_lexer)

    def _patterns(self, leaves: list[Leaf]) -> Call | None:
        trees = {leaf.tag: self._tree(leaf) for leaf in leaves}
        irregular = _irregular(trees)
        modes = {tag: {tag: x} for tag, x in trees.items() if tag not in irregular}
        automaton = Scanner(modes, Realiser(), longest=True).node
        return self._call("_TokenPatterns", automaton, irregular) if trees else None

    def _tree(self, leaf: Leaf) -> Regex:
        if leaf.name in self._phrases and leaf not in self._types:
            return self._phrase(self._phrases[leaf.name])
        tree = parse(leaf.pattern)
        return guards.without_context(tree) if leaf in self._types else tree

    def _phrase(self, body: Expression) -> Regex:
        """Several of the lexer's tokens, with any ignored text between them."""
        trees = self._model.trees
        ignored = [trees[x.name] for x in self._lexer.terminals if x.ignored]
        skipped = regex.choice(map(guards.regular, ignored))
        gap = regex.repeat(skipped, 0, None)

        def tree(node: Expression) -> Regex:
            match node:
                case Atom(str(text)):
                    return regex.concat([gap, regex.literal(text)])
                case Token(pattern):
                    return regex.concat([gap, guards.regular(parse(pattern))])
                case Product(factors):
                    return regex.concat(map(tree, factors))
                case Union(alternatives):
                    return regex.choice(map(tree, alternatives))
                case Collection(_, item, low, high):
                    return regex.repeat(tree(item), low, high)
            return regex.EMPTY

        no_gap = regex.Look(skipped, behind=False, negative=True)
        return regex.concat([no_gap, tree(body)])

    def _tokeniser(self) -> Call | None:
        terminals, trees = self._lexer.terminals, self._model.trees
        ignored = tuple(each.name for each in terminals if each.ignored)
        if not self._trusts_lexer:
            trees = {name: trees[name] for name in ignored}
            node = Scanner({DEFAULT_MODE: trees}, Realiser(), longest=True).node
            commands: dict[str, object] = {}
        else:
            lexer = self._model.node
            node = lexer.automaton
            commands = {
                "types": lexer.types,
                "more": lexer.more,
                "changes": lexer.changes,
            }
        irregular = _irregular(trees)
        never = regex.write(regex.NOTHING)
        modes = {
            mode: {name: never if name in irregular else x for name, x in own.items()}
            for mode, own in node.modes.items()
        }
        node = replace(node, modes=modes)
        call = self._call("_Tokeniser", node, irregular, ignored=ignored, **commands)
        return call if trees else None

    def _call(
        self, name: str, node: Automaton, irregular: Mapping[str, str], **more: object
    ) -> Call:
        keywords = _present({**more, "irregular": irregular})
        return Call(name, self._pieces.numbered(node), **keywords)


def _irregular(trees: Mapping[str, Regex]) -> dict[str, str]:
    return {
        k: regex.write(tree) for k, tree in trees.items() if not guards.is_regular(tree)
    }


def _present(arguments: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in arguments.items() if value}
