"""The hot kernels against the memory's bandwidth and the peak of the arithmetic."""
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Dict, Tuple

import numpy as np

from .fields import WAVE_BAR
from .runs import ROOT, Settings
from .speed_set import ROUNDS, SPEED_SET, ours
from .study import Study

# The bytes that a step has to read or write, once for each pass that needs them. A cell has its
# nodes' indices, two moduli, its volume's inverse, its geometry and g. Its driving energy is
# written, and read beside its waking one. For each unknown, the cell loop reads u and updates the
# force; the node loop updates u, v and the force, and reads the mass.
BYTES_PER_UNKNOWN = 8 * (3 + 7)
MESHED: Settings = {
    "Mesh/Box": "",
    "Mesh/Cells": "",
    "Mesh/File": ROOT / "meshes" / "unit_square.geo",
    "Mesh/Global refinements": 4,
    "Model/Flux": "two-point",
}
# By shape: the settings for some million unknowns, a cell's nodes, and the numbers of its geometry,
# which are inverse Jacobians and weights.
MESHES: Dict[str, Tuple[Settings, int, int]] = {
    "triangles": ({**MESHED, "Mesh/Constants": "size = 0.025"}, 3, 4 + 1),
    "squares": (
        {"Mesh/Box": "0, 0 : 1, 1", "Mesh/Cells": "32, 32", "Mesh/Global refinements": 5},
        4,
        4,
    ),
    "irregular quadrilaterals": (
        {**MESHED, "Mesh/Constants": "size = 0.02; quadrilaterals = 1"},
        4,
        4 * (4 + 1),
    ),
    "cubes": (
        {
            "Mesh/Box": "0, 0, 0 : 0.08, 0.08, 0.08",
            "Mesh/Cells": "10, 10, 10",
            "Mesh/Global refinements": 3,
            "Probe middle/At": "0.04, 0.04, 0.04",
        },
        8,
        9 + 8,
    ),
}
# Twelve independent chains of multiply-adds in the widest registers, and in single precision as the
# factor is. Prints their rate and sum.
PEAK = """
#include <chrono>
#include <iostream>
using Register [[gnu::vector_size(__BIGGEST_ALIGNMENT__)]] = float;
int main(int one, char**) {
  const long n = 30000000;
  Register chains[12];
  for (int i = 0; i < 12; ++i) chains[i] = Register{} + 1.0f * i * one;
  const auto start = std::chrono::steady_clock::now();
  for (long step = 0; step < n; ++step)
#pragma GCC unroll 12
    for (Register& chain : chains) chain = chain * (0.5f * one) + 1.0f * one;
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  Register sum{};
  for (const Register& chain : chains) sum += chain;
  std::cout << 2.0 * n * sizeof(chains) / sizeof(float) / seconds.count() << ' ' << sum[0];
}
"""


def bandwidth(threads: int) -> float:
    """Bytes a second, of a += b far beyond the caches. The best of six."""
    n = 40_000_000 // threads
    pairs = [(np.ones(n), np.ones(n)) for _ in range(threads)]
    seconds = []
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(6):
            start = time.perf_counter()
            list(pool.map(lambda pair: np.add(pair[0], pair[1], out=pair[0]), pairs))
            seconds.append(time.perf_counter() - start)
    return 24 * n * threads / min(seconds)


def arithmetic_peak(folder: Path) -> float:
    """Operations a second on one thread. The best of six. A BLAS may not know the processor."""
    folder.mkdir(parents=True, exist_ok=True)
    program = str(folder / "peak")
    compiler = [os.environ.get("CXX", "c++"), "-O2", "-march=native", "-mtune=generic"]
    subprocess.run([*compiler, "-xc++", "-", "-o", program], input=PEAK, text=True, check=True)
    return max(float(subprocess.check_output([program]).split()[0]) for _ in range(6))


def solver_kernels(study: Study) -> None:
    memory, peak = bandwidth(1), arithmetic_peak(study.cases.folder)
    limits = {"factorization": peak, "substitution": memory, "smoothing": memory}
    rows = []
    for name in SPEED_SET:
        run = ours(study, name, repeat=len(ROUNDS))  # which had the machine to itself
        for kernel, limit in limits.items():
            seconds = run.summary["seconds_per_kernel"][kernel]
            if seconds < 0.02 * run.seconds:
                continue
            rate = run.summary["work_per_kernel"][kernel] / seconds
            figures = [f"{rate / 1e9:.0f}", f"{limit / 1e9:.0f}", f"{rate / limit:.0%}"]
            rows.append([name, kernel, f"{seconds / run.seconds:.0%}", *figures])
    study.table(["case", "kernel", "of the time", "rate", "the machine's", "share"], rows)


def explicit_step(study: Study) -> None:
    loading = {"Boundary pushed/Traction x": 1, "Loading/Steps": "0.01 to 0.01, 0.4 to 0.41"}
    rows = []
    for threads in (1, 2):
        for shape, (mesh, nodes, geometry) in MESHES.items():
            settings = {**mesh, **loading}
            run = study.cases.run(f"wave {shape} {threads}", WAVE_BAR, settings, threads=threads)
            cells, limit = run.summary["cells"], bandwidth(threads)
            rate = cells * run.steps["iterations"][1] / run.steps["seconds"][1]
            size = 4 * nodes + 8 * (3 + geometry + 1 + 3)
            size += BYTES_PER_UNKNOWN * run.summary["displacement_unknowns"] / cells
            figures = [f"{rate / 1e6:.0f}", f"{size:.0f}", f"{limit / 1e9:.0f}"]
            rows.append([shape, threads, *figures, f"{rate * size / limit:.0%}"])
    study.table(["", "threads", "million cells a second", "bytes a cell", "GB/s", "share"], rows)
