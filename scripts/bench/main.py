"""Measures every speed, size and memory target, and prints a Markdown table. Exit 1 is a miss."""

import argparse
import compileall
import os
import platform
import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import cluster
import console
import daily
import imports
import proof
import reviews
import speed

ROOT = Path(__file__).resolve().parents[2]


def peers_python(folder: Path) -> Path:
    """The peers live in an environment of their own, so that they constrain none of ours."""
    python, wanted = folder / "bin" / "python", Path(__file__).with_name("peers.txt")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run(
        [python, "-m", "pip", "install", "-q", "-r", wanted], check=True, stdout=sys.stderr
    )
    return python


def main() -> int:
    parts = {
        "peers": lambda work, scale: speed.against_peers(work, scale, peers_python(options.peers)),
        "processes": speed.whole_processes,
        "history": daily.long_history,
        "indices": daily.many_indices,
        "console": console.pages,
        "facts": imports.many_facts,
        "late": imports.late_actions,
        "verify": proof.verifying,
        "review": reviews.many_candidates,
        "cluster": cluster.many_indices,
    }
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument(
        "--peers", type=Path, default=ROOT / ".venv-peers", help="their environment"
    )
    parser.add_argument(
        "--scale", type=float, default=1, help="of the stocks, facts and indices; 0.1 is a tenth"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    if not options.scale >= 0.01:
        parser.error("the scale is at least 0.01")
    # As pip does on installing, and has done for the peers.
    for package in ("ledger", "projections"):
        compileall.compile_dir(ROOT / package, quiet=1)
    say = partial(print, flush=True)
    say(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    say(f"CPU time, but by the clock on the cluster; scale {options.scale:g}\n")
    say("| measure | figure | target | met |\n|---|---|---|---|")
    missed = False
    for name in options.parts or parts:
        with TemporaryDirectory() as work:
            for result in parts[name](Path(work), options.scale):
                met = {None: "", True: "yes", False: "**no**"}[result.met]
                say(f"| {result.measure} | {result.figure} | {result.target} | {met} |")
                missed |= result.met is False
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
