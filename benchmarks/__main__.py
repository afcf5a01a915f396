"""Runs the named benchmarks, or all, each in a process of its own, and prints a Markdown table."""

import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path


def names() -> list[str]:
    folder = Path(__file__).parent
    modules = [
        module.name for module in pkgutil.iter_modules([str(folder)]) if not module.name.startswith("_")
    ]
    return [name for name in modules if "\ndef run(" in (folder / f"{name}.py").read_text()]


def main(wanted: list[str]) -> int:
    if unknown := set(wanted) - set(names()):
        sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. There are: {', '.join(names())}.")
    if len(wanted) == 1:
        results = import_module(f"benchmarks.{wanted[0]}").run()
        print("\n".join(result.row() for result in results), flush=True)
        return 0 if all(result.met for result in results) else 1
    print("| What | Measured | Target | | Detail |\n|---|---|---|---|---|", flush=True)
    return max(subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in wanted or names())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
