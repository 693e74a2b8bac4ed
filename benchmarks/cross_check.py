"""What the cross-check adds to a command: the same command with it on and off.

    python benchmarks/cross_check.py

The two alternate, and the best time of each counts. Off, it is still imported.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

DERIVATIONS = Path(__file__).parents[1] / "derivations"
MODELS = {
    "Easter Island": "gyuro-magyar-slides/model.toml",
    "with a delay": "sebestyen-2016-delay/model.toml",
    "on a ring": "takacs-2016-ring/model.toml",
    "Sharma (3.1)–(3.4)": "sharma-2017-exotic-species/goose-as-printed.toml",
}


def run(arguments, setting):
    command = [sys.executable, "-m", "symbolic_isl", *map(str, arguments), "--json"]
    environment = {**os.environ, "ISL_CROSS_CHECK": setting}
    started = time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    return time.perf_counter() - started, json.loads(done.stdout)


def row(title, arguments, repeats):
    pairs = [(run(arguments, "off"), run(arguments, "on")) for _ in range(repeats)]
    off, on = (min(seconds for seconds, _ in runs) for runs in zip(*pairs, strict=True))
    data = pairs[0][1][1]
    counts = [answer["cross_check"]["samples"] for answer in data.get("claims", [data])]
    print(
        f"| {title} | {off:.2f} s | {on:.2f} s | {on / off - 1:.0%} "
        f"| {sum(map(bool, counts))} of {len(counts)} | {sum(counts)} |",
        flush=True,
    )


if __name__ == "__main__":
    print("| Command | Off | On | Added | Answers checked | Samples |\n|---|---|---|---|---|---|")
    row("`isl verify derivations`", ["verify", DERIVATIONS], 3)
    for name, path in MODELS.items():
        row(f"`isl analyze`, {name}", ["analyze", DERIVATIONS / path], 5)
