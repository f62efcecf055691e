"""``python -m benchmarks [NAME…]`` runs the named benchmarks, or all of them.

A benchmark is a module of this package with a ``main()`` that prints its table, under the first line of its docstring.
Each runs in a process of its own, so that one's imports and memory do not weigh on the next.
"""

import argparse
import ast
import os
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent


def _benchmarks() -> dict[str, str]:
    """Each benchmark's summary by its name, read without importing the peers."""
    modules = {path.stem: ast.parse(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("[!_]*.py"))}
    return {
        name: (ast.get_docstring(module) or name).splitlines()[0]
        for name, module in modules.items()
        if any(isinstance(node, ast.FunctionDef) and node.name == "main" for node in module.body)
    }


def main() -> int:
    known = _benchmarks()
    parser = argparse.ArgumentParser(
        prog="./run bench",
        epilog="benchmarks:\n" + "\n".join(f"  {name:12} {summary}" for name, summary in known.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="the benchmarks to run (default: all)")
    names = parser.parse_args().names or list(known)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no benchmark called {unknown[0]}. Choose from: {', '.join(known)}")

    # One thread for us and for the peers, unless the caller has chosen otherwise.
    env = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    failed = False
    for name in names:
        print(f"\n## {name}: {known[name]}\n", flush=True)
        code = f"from benchmarks.{name} import main; main()"
        failed |= subprocess.run([sys.executable, "-c", code], cwd=FOLDER.parent, env=env, check=False).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
