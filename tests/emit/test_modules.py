"""Generated modules are welcome in any codebase, on any Python."""

import ast
import difflib
import os
import subprocess
import sys
from pathlib import Path

import pytest

import boltzc
from boltzc.emit import is_generated
from tests.runtime.corpus import CORPUS, tangle

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.grammar"))
HOSTILE = r"""
class = None: "\"\"\"" | sample: "'\n{{ x }}\\" class | _c_class: Z * größe * 木
größe = Seq("\x00\u2028 # only: simple", ..2); 木 = "{% raw %}" | __import__: "\r"
"""
OTHERS = {
    "hostile": (HOSTILE, {"extras": ["classes"]}),
    "tokens": ('L = Seq(Name ","); Name = re"[a-z]+"', {"frequency": {"Name": 0.5}}),
    "spaced": (
        r"""start: ("if" | W | S | Q)+
        W: /\w+/
        S: /"(\\.|[^"])*"/
        Q: /(?P<q>['`]).*?(?P=q)/
        %ignore " "
        """,
        {"syntax": "lark", "length": ["W=1..9"]},
    ),
    "modal": (
        r"""grammar G; tokens { INDENT, DEDENT }
        s: (W | OPEN N+ CLOSE | NL INDENT s DEDENT)+;
        W: [\p{L}]+; NL: '\n'; OPEN: '<' -> pushMode(M);
        mode M; N: [0-9]+; CLOSE: '>' -> popMode;""",
        {"syntax": "antlr", "extras": ["certified", "shrink", "parse", "mutate"]},
    ),
    "documents": (
        '{"$defs": {"n": {"type": "integer"}}, "items": {"$ref": "#/$defs/n"}}',
        {"syntax": "json-schema", "extras": ["parse"]},
    ),
    "exported": (
        'S = Seq(E ";"); E = add: E "+" E | n; n = re"[0-9]+"',
        {"export": ["E"], "extras": ["parse", "mutate", "shrink", "classes"]},
    ),
    "tuned": ("T = a: Z | b: 2 Z T | Z T T", {"frequency": {"b": 0.5}, "at": [0.1]}),
    "extras": (
        CORPUS["expressions"][0],
        {"extras": ["enumerate", "shrink", "hypothesis", "certified", "statistics"]},
    ),
    "marked": (CORPUS["expressions"][0], {"mark": ["F", '"+"']}),
    "pointed": (CORPUS["pointed labels"][0], {}),
    "tabled": (CORPUS["weighted PSet"][0], {}),
    "gated": ('S = Seq("a" + Z^9 T); T = Z + Z T + Z T T', {}),
    "automaton": (CORPUS["automaton"][0], {}),
    "tangled": (tangle(12), {}),
    "counted": ("T = Z*MSet(T)", {"methods": "counting", "extras": "enumerate"}),
    "everything": (
        '@labelled\nS = Point(Set(Cyc(T)))*Seq(W); T = Z*Set(T); W = re"[a-z]+"',
        {"extras": ["enumerate", "shrink", "hypothesis", "certified"]},
    ),
}


# Between them, these and the others hold every kind of method.
FEW = (
    "unary_binary_trees",
    "partitions",
    "distinct_parts",
    "tree_pairs",
    "recursive_trees",
)


@pytest.fixture(
    scope="module", params=["few", pytest.param("all", marks=pytest.mark.long)]
)
def folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("modules")
    chosen = [path for path in EXAMPLES if request.param == "all" or path.stem in FEW]
    sources = {path.stem: (path, {}) for path in chosen} | OTHERS
    for name, (source, options) in sources.items():
        (folder / f"{name}_.py").write_text(boltzc.generate(source, **options), "utf-8")
    return folder


def run(*command, cwd, **environment):
    done = subprocess.run(
        command, cwd=cwd, capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def interpreters():
    """One of each minor version from 3.9 that is installed."""
    found = {}
    for minor in range(9, 16):
        paths = [Path(each, f"python3.{minor}") for each in os.get_exec_path()]
        paths += Path.home().glob(f".pyenv/versions/3.{minor}.*/bin/python")
        for path in filter(Path.exists, paths):
            if subprocess.run([path, "-c", ""], capture_output=True).returncode == 0:
                found[minor] = path
    return list(found.values())


SAMPLES = """
import glob, hashlib, importlib, sys
sys.path.insert(0, ".")
for name in sorted(glob.glob("*_.py")):
    module = importlib.import_module(name[:-3])
    methods = module._SAMPLER.policy.methods
    draws = [module.sample((4, 9), seed=1, method=each) for each in methods]
    if "rejection" in methods:
        draws.append(module.boltzmann(seed=2, max_size=10**5))
    if "abled" not in name and "_pairs" not in name:
        draws.append(module.sample(1500, tolerance=0.1, seed="large"))
    if hasattr(module, "mutate"):
        draws += [module.mutate(draws[0], seed=seed) for seed in range(30)]
    if hasattr(module, "parse"):
        draws.append(module.parse(module.to_text(draws[0])))
    if hasattr(module, "CLASSES"):
        draws.append(module.fold(draws[0], module.CLASSES))
    text = "".join(map(module.to_json, draws))
    print(name, hashlib.sha256(text.encode()).hexdigest())
"""


def test_modules_pass_the_linters_and_run_alike_on_every_python(folder):
    ruff = [sys.executable, "-m", "ruff"]
    run(*ruff, "check", "--isolated", ".", cwd=folder)
    rules = ["--select", "B,E,F,I,SIM,UP,W", "--target-version", "py39"]
    run(*ruff, "check", "--isolated", *rules, ".", cwd=folder)
    run(*ruff, "format", "--isolated", "--diff", ".", cwd=folder)
    (folder / "typo.py").write_text("from tuned_ import sample\n\nsample(10, sede=1)\n")
    command = [sys.executable, "-m", "mypy", "--strict", "."]
    report = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    (error,) = (line for line in report.splitlines() if ": error:" in line)
    assert error.startswith('typo.py:3: error: Unexpected keyword argument "sede"')
    chosen = (
        "everything_.py",
        "counted_.py",
        "gated_.py",
        "tree_pairs_.py",
        "exported_.py",
    )
    run(
        sys.executable,
        "-m",
        "pyright",
        *chosen,
        cwd=folder,
        PYRIGHT_PYTHON_IGNORE_WARNINGS="1",
    )
    expected = run(sys.executable, "-S", "-c", SAMPLES, cwd=folder, PYTHONHASHSEED="0")
    assert len(expected.splitlines()) == len(list(folder.glob("*_.py"))) > len(OTHERS)
    for seed, python in enumerate(interpreters(), 1):
        found = run(python, "-S", "-c", SAMPLES, cwd=folder, PYTHONHASHSEED=str(seed))
        assert found == expected, python


def test_a_users_text_stays_text():
    module = boltzc.load(HOSTILE)
    texts = {module.to_text(each) for each in module.samples((1, 3), count=400, seed=1)}
    assert {'"""', "'\n{{ x }}\\" + '"""', "{% raw %}", "\r"} <= texts
    assert module.sample(1, seed=1) == ("None", '"""')


@pytest.mark.parametrize("name", ['a"""\nimport os.grammar', "{{ 1 }}\\.grammar"])
def test_a_files_name_stays_a_comment(tmp_path, name):
    (tmp_path / name).write_text("B = 1 + Z*B*B")
    text = boltzc.generate(tmp_path / name)
    plain = boltzc.generate("B = 1 + Z*B*B")
    assert ast.dump(ast.parse(text)) == ast.dump(ast.parse(plain))
    assert is_generated(text) and str(tmp_path) not in text


def test_a_module_holds_only_what_its_specification_needs():
    text = boltzc.generate(ROOT / "examples" / "unary_binary_trees.grammar")
    defined = {getattr(node, "name", "") for node in ast.parse(text).body}
    assert "_SimpleTrees" in defined
    assert not defined & {"_Seq", "_Solver", "_Batch", "_Labels", "_Enumeration"}


def test_the_first_rule_is_within_the_first_60_lines(folder):
    for path in folder.glob("*_.py"):
        lines = path.read_text("utf-8").splitlines()
        assert lines.index("_RULES: _Rules = {") + 3 <= 60, path.name


def test_each_public_function_is_in_all(folder):
    tree = ast.parse((folder / "extras_.py").read_text("utf-8"))
    (listed,) = (
        ast.literal_eval(node.value)
        for node in tree.body
        if isinstance(node, ast.Assign) and node.targets[0].id == "__all__"
    )
    functions = {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}
    public = {name for name in functions if not name.startswith("_")}
    assert {name for name in listed if name.islower()} == public


def test_the_rules_read_as_they_were_written():
    text = boltzc.generate('L = nil: "[]" | cons: 2/3 Z Seq(N, 1..3) L; N = re"[0-9]"')
    expected = """
    "L": [
        ("nil", 1, '"[]"'),
        ("cons", 1, "L.1.0", "L", Fraction(2, 3)),
    ],
    "L.1.0": ("Seq", "N", 1, 3),
    "N": str,
}
"""
    assert f"_RULES: _Rules = {{{expected}" in text


def test_a_small_edit_is_a_small_change():
    rules = 'E = T + E "+" T\nT = F + T "*" F\nF = "x" + "(" E ")"'
    before = boltzc.generate(rules)
    assert boltzc.generate(f"# Sums.\n{rules}  # Factors.\n") == before
    after = boltzc.generate(f'{rules} + "y"')
    changes = list(difflib.unified_diff(before.split("\n"), after.split("\n"), n=0))
    assert """+        ("F.2", 1, '"y"'),""" in changes
    # The others are the radius, three values, and the bounds of the bulk method.
    assert sum(line.startswith("+ ") for line in changes) < 30
    assert before.split("# --- Interface")[1] == after.split("# --- Interface")[1]
