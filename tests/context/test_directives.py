"""How the three directives are written, what their paths mean, and what is refused."""

import re
from pathlib import Path

import pytest

import boltzc
from boltzc.errors import SpecError
from boltzc.options import Options
from boltzc.printer import to_native
from boltzc.project import read_samplers
from tests.readers.support import spec_of

BLOCKS = Path(__file__).parents[2] / "examples" / "context" / "blocks.lark"
REFER = 'use.NAME to let.NAME in block given "#x" "a;\\n"'
TAGS = r"(<[a-z]+>|</[a-z]+>)"


def texts(source, size, count=40, **options):
    return list(boltzc.load(source, **options).texts(size, count=count, seed=1))


def is_nested(text):
    names = []
    for tag in re.findall(TAGS, text.lower()):
        if tag[1] != "/":
            names.append(tag[1:])
        elif names.pop() != tag[2:]:
            return False
    return "</" in text and not names


@pytest.mark.parametrize(
    ("syntax", "source", "path"),
    [
        ("native", 'e = "<" n ">" Seq(e) "</" n ">"\nn = re"[a-z]+"', "e.n"),
        (
            "native",
            'e = o Seq(e) c\no = "<" n ">"\nc = "</" n ">"\nn = re"[a-z]+"',
            "e.o.n e.c.n",
        ),
        ("native", 'e = t: "<" n ">" e "</" n ">" | "."\nn = re"[a-z]+"', "t.n"),
        ("native", 'e = "<" n ">" e "</" n ">" | "."\nn = re"[a-z]+"', "e.0.n"),
        (
            "native",
            'e[k in 0..3] = "<" n ">" Seq(e[k+1] | ".") "</" n ">"\nn = re"[a-z]+"',
            "e.n",
        ),
        (
            "native",
            '@depth e = 3\ne = "<" n ">" Seq(e) "</" n ">"\nn = re"[a-z]+"',
            "e.n",
        ),
        (
            "native",
            'e = "<" a ">" Seq(e) "</" b ">"\na = re"[a-m]+"\nb = re"[h-z]+"',
            "e.a e.b",
        ),
        (
            "lark",
            'e: "<" N ">" e "</" N ">" -> t | "<" N ">" "</" N ">" -> t\nN: /[a-z]+/',
            "t.N",
        ),
        ("lark", 'e: p{e}\np{x}: "<" N ">" x* "</" N ">"\nN: /[a-z]+/', "p.N"),
        (
            "antlr",
            "grammar G; e: '<' N '>' e '</' N '>' # Pair | '.' # Dot; N: [a-z]+;",
            "Pair.N",
        ),
        (
            "abnf",
            'e = "<" tag-name ">" *e "</" tag-name ">"\ntag-name = 1*ALPHA\n',
            "E.tag_name",
        ),
    ],
)
def test_paths_name_rules_tags_and_aliases_in_every_syntax(syntax, source, path):
    assert all(map(is_nested, texts(source, (12, 40), syntax=syntax, same=path)))
    assert not all(map(is_nested, texts(source, (12, 40), syntax=syntax)))


def test_several_refers_of_one_token_add_up():
    source = """
    @refer use.n to let.n
    @refer use.n to fun.f given "z"
    S = let fun Seq(use)
    let = n " "; fun = f " "; use = n " "
    n = re"[a-z]{9}|z"; f = re"[a-z]{9}|z"
    """
    words = [text.split() for text in texts(source, 200, count=5)]
    assert all(set(each[2:]) == {*each[:2], "z"} for each in words)


def test_tokens_that_are_tied_count_as_one_for_unique():
    source = 'S = Seq(e)\ne = n n\nn = re"[a-d]"\n@same e.n\n@unique e.n in S'
    assert {"".join(sorted(x)) for x in texts(source, 8)} == {"aabbccdd"}


def test_every_one_of_a_tokens_texts_can_be_taken():
    source = 'S = Seq(n)\nn = re"[a-z]{2}"\n@unique n'
    (text,) = texts(source, 26 * 26, count=1)
    assert len(set(re.findall("..", text))) == 26 * 26


@pytest.mark.parametrize(
    ("directive", "place", "message"),
    [
        ("@same NAME", 7, "must start with the one rule"),
        ("@same let.NAME use.NAME", 16, "must start with the one rule"),
        ("@same let..NAME", 7, "names with points between them"),
        ("@same let.NAME in block", 16, "expected the end of @same"),
        ("@unique let.NAME in", 9, "a rule after `in`"),
        ("@unique let.NAME in blok", 21, "Did you mean block?"),
        ("@unique lett.NAME", 9, "Did you mean let?"),
        ("@unique let.INT", 9, "no INT is written in let"),
        ("@unique let.expr", 9, "let.expr is not a token"),
        ("@refer use.NAME", 8, "expected `to`"),
        ("@refer use.NAME to let.NAME given x", 35, "straight double quotes"),
        ('@refer use.NAME to let.NAME given "let"', 8, "`let` is not read as NAME"),
        ('@refer use.NAME to let.NAME given "A"', 8, "`A` is not read as NAME"),
        ("@refer use.NAME to term.INT", 8, "no text that is read as each of"),
        ("@refer use.NAME to let.NAME in let", 20, "never in scope"),
        ("@refer let.NAME to let.NAME", 8, "no let.NAME ever has a name in scope"),
        ('@unique n\n@start S\nS = n n n\nn = re"[ab]"', 9, "no structure of S"),
    ],
)
def test_refusals_have_their_place(directive, place, message):
    with pytest.raises(SpecError) as caught:
        boltzc.load(f'{directive}\n@import "{BLOCKS}"')
    assert str(caught.value).startswith(f"<string>:1:{place}: error: ")
    assert message in str(caught.value)


def test_a_size_that_cannot_meet_it_is_refused_with_the_place():
    module = boltzc.load('S = Seq(n)\nn = re"[ab]"\n@unique n')
    with pytest.raises(module.SizeError, match=r"<string>:3:9.*the nearest: 2$"):
        module.samples(10**6)
    assert module.count(3) == 1
    assert module.sample(3, tokens={"n": lambda rng: str(rng.random())})
    with pytest.raises(
        module.SizeError, match=r"could meet @unique n \(<string>:3:9\)"
    ):
        module.sample(3, tokens={"n": lambda rng: "k"})


def test_flags_options_and_project_keys_mean_the_directives(tmp_path):
    flags = {"same": "a.b", "unique": ["a.b in c d", "b"], "refer": REFER}
    options = Options.of(**flags, export="a b")
    written = f"@same a.b\n@unique a.b in c, d\n@unique b\n@refer {REFER}\n@export a b"
    spec = spec_of(f"{written}\nS = Z")
    assert spec.settings == options.settings()
    assert spec_of(to_native(spec)) == spec
    assert options.arguments()[:2] == ["--same", "a.b"] and REFER in options.arguments()
    (tmp_path / "s.grammar").write_text("S = Z")
    (tmp_path / "pyproject.toml").write_text(
        '[[tool.boltzc.samplers]]\nspec = "s.grammar"\noutput = "s.py"\nsame = "a.b"\n'
        f"unique = ['a.b in c d', 'b']\nrefer = '{REFER}'\nexport = ['a', 'b']"
    )
    (sampler,) = read_samplers(tmp_path / "pyproject.toml")
    assert Options.of(**sampler.options) == options


@pytest.mark.long
def test_the_words_of_a_flag_may_stand_unquoted():
    from click.testing import CliRunner

    from boltzc.cli import main

    def output(*flags):
        call = [
            "sample",
            str(BLOCKS),
            *flags,
            "--size",
            "30",
            "--seed",
            "1",
            "--count",
            "9",
        ]
        result = CliRunner().invoke(main, call)
        assert result.exit_code == 0, result.output
        return result.output

    quoted = output("--refer", 'use.NAME to let.NAME in block given "x"')
    unquoted = output(
        "--refer", "use.NAME", "to", "let.NAME", "in", "block", "given", "x"
    )
    assert quoted == unquoted != output()


def test_convert_keeps_the_context_and_the_exported_rules():
    source = 'start: e\ne: "<" N ">" e* "</" N ">"\nother: N N\nN: /[a-z]+/'
    native = to_native(spec_of(source, syntax="lark", same="e.N", export="other"))
    module = boltzc.load(native)
    assert all(map(is_nested, module.texts(18, count=20, seed=1)))
    assert module.count(2, rule="other") == 1


@pytest.mark.long
def test_explain_gives_the_shares():
    def lines(**options):
        return " ".join(boltzc.explain(source, size=None, **options)["context"])

    source = '@size 2\nS = Seq(let | use)\nlet = n\nuse = n\nn = re"[a-z]+"'
    assert lines() == ""
    # Of the four shapes, two start with a use.
    report = lines(refer="use.n to let.n")
    assert 40 < float(re.search(r"rule out ([\d.]+)%", report)[1]) < 60
    assert "0% are drawn again" in report
    # Only a sequence can be restricted, so here the same half is drawn again.
    report = lines(refer="use.n to let.n", labelled=True)
    assert 40 < float(re.search(r"([\d.]+)% are drawn again", report)[1]) < 60
