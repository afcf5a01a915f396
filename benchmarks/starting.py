"""`kaserisk calc bonds` on one bond, against `python -c "import pandas"`.

Each is a new process, timed in processor seconds. They take turns, and the figure is the best of nine.
"""

import os
import resource
import subprocess
import sys
import tempfile

from benchmarks.harness import Result

BOND = (
    b"instrument,issue_date,maturity,coupon,frequency,day_count,settlement,clean_price\n"
    b"B,2020-01-15,2030-01-15,10,2,30E/360,2024-03-01,98.5\n"
)


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as home:
        commands = (["-m", "kaserisk_site", "calc", "bonds", "-"], ["-c", "import pandas"])
        rounds = [[_seconds(each, home) for each in commands] for _ in range(9)]
    ours, bare = map(min, zip(*rounds, strict=True))
    name = "`calc bonds` on one bond against importing pandas"
    return [Result(name, ours / bare, at_most=2, detail=f"{ours:.2f} s against {bare:.2f} s")]


def _seconds(arguments: list[str], home: str) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    variables = os.environ | {"KASERISK_HOME": home}
    subprocess.run([sys.executable, *arguments], input=BOND, env=variables, capture_output=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
