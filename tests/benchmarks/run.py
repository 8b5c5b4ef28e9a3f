"""Run every benchmark, or those named: python tests/benchmarks/run.py heat frames"""

import importlib
import os
import sys
from pathlib import Path

HERE = Path(__file__).parent

if __name__ == "__main__":
    # An installed package has its bytecode, and so has each peer.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.path.append(str(HERE.parent))
    for name in sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py")):
        print(f"\n== {name}", flush=True)
        importlib.import_module(f"bench_{name}").main()
