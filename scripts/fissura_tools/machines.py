"""What the Debian package, an old processor and a busy core cost."""
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Dict, Iterable, List, Mapping, Sequence, Tuple

from .cases import cracked_box
from .runs import CASES, PROGRAM, ROOT, Settings, command, environment
from .specimens import SPECIMENS
from .study import Study

ROUNDS = 3
MULTIGRID: Settings = {"Solver/Linear solver": "trilinos amg", "Loading/Steps": "1e-4 to 0.001"}
TIMED: Dict[str, Tuple[str, Settings]] = {
    "tension": ("tension", {}),
    "three-point bending": ("three_point_bending", {}),
    "L-shaped panel": ("l_panel", {}),
    "square, multigrid": ("tension", {**cracked_box(2, (9, 5)), **MULTIGRID}),
    "cube, multigrid": ("tension", {**cracked_box(3, (4, 3)), **MULTIGRID}),
}
SPEED_SET = {
    "spectral shear": SPECIMENS / "spectral_shear.prm",
    "notched block": SPECIMENS / "notched_block.prm",
    "shear": CASES / "shear.prm",
    "three-point bending": CASES / "three_point_bending.prm",
    "twisting crack": CASES / "twisting_crack.prm",
    "L-shaped panel": CASES / "l_panel.prm",
}
# These fix the work that the set does, whatever the defaults are.
SAME_WORK: Settings = {
    "Model/Flux": "two-point",
    "Model/Open cracks": "stiff",
    "Solver/Peak tolerance": 0,
}
# The program, the variables of its environment, and its options.
Way = Tuple[Path, Mapping[str, str], Sequence[str]]
ONE_THREAD = ("--threads", "1")
NO_AVX = {"FISSURA_AVX2": "0", "OPENBLAS_CORETYPE": "Nehalem"}


def seconds(study: Study, name: str, way: Way) -> float:
    if name in SPEED_SET:
        case, settings = SPEED_SET[name], SAME_WORK
    else:
        case, settings = CASES / f"{TIMED[name][0]}.prm", TIMED[name][1]
    program, variables, options = way
    words = command(case, study.cases.folder / "timed" / name, settings, threads=None)
    start = time.perf_counter()
    done = subprocess.run(
        [str(program), *words[1:], "--overwrite", *options],
        env={**environment(), **variables},
        capture_output=True,
        text=True,
    )
    if done.returncode != 0:
        raise RuntimeError(f"{name} ended with status {done.returncode}:\n{done.stderr}")
    return time.perf_counter() - start


def compare(study: Study, ways: Dict[str, Way], names: Iterable[str] = TIMED) -> None:
    """The runs of a round follow each other, so that a drift of the machine's speed cancels."""
    first, *others = ways

    def row_of(name: str) -> List[str]:
        rounds = [{key: seconds(study, name, ways[key]) for key in ways} for _ in range(ROUNDS)]
        ratios = (median(times[key] / times[first] for times in rounds) for key in others)
        return [name, *(f"{ratio:.2f}" for ratio in ratios)]

    on_one_core = all(options == ONE_THREAD for _, _, options in ways.values())
    rows = study.each(row_of, names).values() if on_one_core else map(row_of, names)
    study.table(["case", *(f"{key} / {first}" for key in others)], rows)


def build_with(*words: str) -> None:
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(f"'{' '.join(words)}' failed:\n{done.stderr}")


def build_from(source: Path, folder: Path, options: Sequence[str]) -> Path:
    build_with("cmake", "-S", str(source), "-B", str(folder), "-DBUILD_TESTING=OFF", *options)
    build_with("cmake", "--build", str(folder), "--parallel", "2")
    return folder / "fissura"


def build_portable(folder: Path) -> Path:
    """The program out of the Debian package, or where there is no dpkg, what would go into it."""
    program = build_from(ROOT, folder, [])
    if shutil.which("dpkg-shlibdeps") is None:
        return program
    build_with("cmake", "--build", str(folder), "--target", "package")
    package = max(folder.glob("fissura_*.deb"), key=os.path.getmtime)
    build_with("dpkg", "--extract", str(package), str(folder / "unpacked"))
    return folder / "unpacked" / "usr" / "bin" / "fissura"


def portable(study: Study) -> None:
    program = build_portable(study.cases.folder / "portable-build")
    ways: Dict[str, Way] = {
        "native": (PROGRAM, {}, ONE_THREAD),
        "package": (program, {}, ONE_THREAD),
        "without AVX": (program, NO_AVX, ONE_THREAD),
    }
    compare(study, ways, SPEED_SET)


def busy_core(study: Study) -> None:
    ways: Dict[str, Way] = {
        "one thread": (PROGRAM, {}, ONE_THREAD),
        "default threads": (PROGRAM, {}, ()),
    }
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            compare(study, ways)
        finally:
            other.kill()
