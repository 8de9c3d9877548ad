"""Generated modules are welcome in any codebase, on any Python."""

import ast
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import boltzc
from boltzc.emit import is_generated, library
from tests.runtime.corpus import CORPUS, tangle

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.grammar"))
HOSTILE = r"""
class = None: "\"\"\"" | sample: "'\n{{ x }}\\" class | _c_class: Z * größe * 木
größe = Seq("\x00\u2028 # only: simple", ..2); 木 = "{% raw %}" | __import__: "\r"
"""
OTHERS = {
    "hostile": (HOSTILE, {}),
    "tokens": ('L = Seq(Name ","); Name = re"[a-z]+"', {"frequency": {"Name": 0.5}}),
    "tuned": ("T = a: Z | b: 2 Z T | Z T T", {"frequency": {"b": 0.5}, "at": [0.1]}),
    "extras": (
        CORPUS["expressions"][0],
        {"extras": ["enumerate", "shrink", "hypothesis", "certified"]},
    ),
    "pointed": (CORPUS["pointed labels"][0], {}),
    "tabled": (CORPUS["weighted PSet"][0], {}),
    "gated": ('S = Seq("a" + Z^9 T); T = Z + Z T + Z T T', {}),
    "automaton": (CORPUS["automaton"][0], {}),
    "tangled": (tangle(12), {}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("modules")
    sources = {path.stem: (path, {}) for path in EXAMPLES} | OTHERS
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
    draws = [module.sample((4, 9), seed=1, method=each) for each in module._METHODS]
    draws.append(module.boltzmann(seed=2, max_size=10**5))
    if "abled" not in name and "_pairs" not in name:
        draws.append(module.sample(1500, tolerance=0.1, seed="large"))
    text = "".join(map(module.to_json, draws))
    print(name, hashlib.sha256(text.encode()).hexdigest())
"""


def test_modules_pass_the_linters_and_run_alike_on_every_python(folder):
    ruff = [sys.executable, "-m", "ruff"]
    run(*ruff, "check", "--isolated", ".", cwd=folder)
    rules = ["--select", "B,E,F,I,SIM,UP,W", "--target-version", "py39"]
    run(*ruff, "check", "--isolated", *rules, ".", cwd=folder)
    run(*ruff, "format", "--isolated", "--diff", ".", cwd=folder)
    run(sys.executable, "-m", "mypy", "--strict", ".", cwd=folder)
    expected = run(sys.executable, "-S", "-c", SAMPLES, cwd=folder, PYTHONHASHSEED="0")
    assert len(expected.splitlines()) == len(EXAMPLES) + len(OTHERS)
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


@pytest.mark.parametrize("name", ["binary_trees", "unary_binary_trees"])
def test_a_small_specification_has_a_small_module(name):
    text = boltzc.generate(ROOT / "examples" / f"{name}.grammar")
    assert len(text.splitlines()) < 700
    assert "class _Seq" not in text and "only:" not in text


def test_the_runtime_can_be_one_file():
    """No two files give one name different meanings."""
    sources = library._sources()
    files = [library.parse(name, source) for name, source in sources.items()]
    defined = Counter(
        name
        for file in files
        for name in {n for p in file.pieces for n in p.name.split()}
    )
    imported = {pair for file in files for pair in file.imports.items()}
    defined.update(name for name, _ in imported)
    assert [name for name, times in defined.items() if times > 1] == []


def test_lines_are_selected_by_feature():
    source = "if a:  # only: x\n    b()\nc(  # only: not x\n    1,\n)\nd()\n"
    assert library.select(source, frozenset({"x"})) == "if a:\n    b()\nd()\n"
    assert library.select(source, frozenset()) == "c(\n    1,\n)\nd()\n"
