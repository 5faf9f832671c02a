"""What a user installs: the wheel, and the libraries that it asks for."""

import ast
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support.missing import missing

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("ledger", "projections")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
SOURCES = [
    path
    for package in PACKAGES
    for path in (ROOT / package).rglob("*")
    if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
]


def name_of(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    if find_spec("hatchling") is None:
        missing("building the wheel needs hatchling")
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [path] = folder.iterdir()
    return path


def test_wheel_holds_both_packages_with_their_data_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {path.relative_to(ROOT).as_posix() for path in SOURCES}
    assert {".py", ".toml", ".html", ".css", ".typed"} <= {Path(name).suffix for name in held}


@pytest.mark.parametrize("origin", ["wheel", "git URL"])
def test_installed_program_runs_the_demo_outside_the_checkout(origin, wheel, tmp_path):
    if origin == "git URL" and not (shutil.which("git") and (ROOT / ".git").exists()):
        missing("installing from a git URL needs git and a clone")
    source = wheel if origin == "wheel" else f"git+{ROOT.as_uri()}"
    install = [sys.executable, "-m", "pip", "install", "--target", tmp_path / "site", source]
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run([*install, *offline], check=True)
    [points] = (tmp_path / "site").glob("*.dist-info/entry_points.txt")
    module, function = re.search(r"indexledger = (\S+):(\w+)", points.read_text()).groups()
    # Without `site`, nothing leads to the checkout, even where it is installed as editable.
    paths = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])

    def indexledger(*arguments):
        program = [sys.executable, "-S", "-c", f"from {module} import {function}; {function}()"]
        done = subprocess.run(
            [*program, "--db", "index.ledger", "--by", "operations", *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": paths},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    (tmp_path / "securities.csv").write_text("security,currency\nA,USD\n")
    indexledger("init")
    assert "1 recorded" in indexledger("import", "securities", "securities.csv")
    assert indexledger("define", "global-superdividend") == "defined global-superdividend\n"
    assert "invented" in indexledger("demo")


def test_dependencies_are_those_that_the_code_imports():
    modules = set()
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_bytes())) if path.suffix == ".py" else ():
            if isinstance(node, ast.Import):
                modules.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    extras = {"distributed", "dask", "psycopg"}
    libraries = modules - sys.stdlib_module_names - {*PACKAGES} - extras
    provided = packages_distributions()
    imported = {name_of(provided.get(module, [module])[0]) for module in libraries}
    # zoneinfo reads tzdata where the system has no time zones; cryptography calls on bcrypt.
    assert imported | {"tzdata", "bcrypt"} == set(map(name_of, PROJECT["dependencies"]))


def test_constraints_pin_every_dependency_by_version_alone():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    extras = (line for extra in PROJECT["optional-dependencies"].values() for line in extra)
    needed = set(map(name_of, [*PROJECT["dependencies"], *extras])) - {"indexledger"}
    assert needed <= set(map(name_of, pins))
