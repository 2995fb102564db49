import os
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np

from fissura.folder import Results
from fissura_tools.runs import CASES, FINITE_ELEMENT, command, environment
from fissura_tools.specimens import ADAPTIVE, UNIFORM_TRIANGLES as BISECTED
from support import DATA, SMALL, SMALL_ADAPTIVE, SMALL_SQUARES, TENSION, ParallelTest, RunTest
from test_adaptivity import SOLID

EVERY_STEP = {"Output/Seconds between checkpoints": 0, "Output/Fields every": 3}
# It leans: on a symmetric mesh, rounding decides the step in which a symmetric body fails.
LONG = {
    **SMALL_ADAPTIVE,
    **EVERY_STEP,
    "Boundary top/Displacement x": "t / 5",
    "Loading/Steps": "2.5e-5 to 0.008",
}
BISECTED_TETRAHEDRA = {
    "Mesh/Constants": "ell = 0.15; ratio = 1",
    "Model/Flux": "automatic",
    ADAPTIVE: 2,
}
BEGUN = {**SMALL, **EVERY_STEP, "Loading/Steps": "1e-3 to 0.004"}


def rows_of(folder):
    table = folder / "steps.csv"
    return table.read_text().count("\n") - 1 if table.exists() else 0


def start(test, settings, options, rows, ranks=1):
    """A run that has got as far as `rows`."""
    folder = test.folder / "out"
    process = subprocess.Popen(
        command(TENSION, folder, settings, ranks, 1, options),
        env=environment(),
        stdout=subprocess.DEVNULL,
    )
    test.addCleanup(process.wait)
    test.addCleanup(process.kill)
    while rows_of(folder) < rows:
        test.assertIsNone(process.poll())
        time.sleep(0.001)
    return process


def check_continues(test, case, settings, whole, ranks=1):
    done = test.attempt(case, settings, "--resume", ranks=ranks)
    test.assert_status(done, 0, "Resuming after step")
    run = Results(test.folder / "out")
    np.testing.assert_array_equal(run.steps["step"], whole.steps["step"])
    test.assert_same_curve(run, whole, 1e-3)
    steps = [run.frame(i).step for i in range(len(run.frame_files))]
    test.assertEqual(steps, sorted(set(steps)))
    test.assertLessEqual({int(file.stem[5:]) for file in whole.frame_files}, set(steps))
    return done


class Resume(ParallelTest):
    def test_on_other_ranks_with_longer_loading_for_every_cell_type(self):
        tetrahedra = {
            **SMALL,
            "Mesh/File": "../meshes/notched_slab.geo",
            "Mesh/Constants": "ell = 0.15",
            "Material/Length scale": 0.15,
            "Boundary sides/Displacement z": 0,
        }
        models = {
            "Model/Crack density": "cohesive",
            "Material/Tensile strength": 1500,
            "Model/Irreversibility": "bounds",
            "Model/Irreversibility threshold": 0,
        }
        for settings, before, after in (
            (SMALL, 2, 3),
            ({**SMALL_ADAPTIVE, **FINITE_ELEMENT}, 3, 1),
            ({**SMALL_ADAPTIVE, **models}, 1, 2),
            ({**SMALL, **BISECTED, "Mesh/Constants": "size = 0.25"}, 3, 2),
            ({**tetrahedra, **BISECTED_TETRAHEDRA}, 2, 3),
            (SOLID, 1, 2),
            (tetrahedra, 2, 1),
        ):
            with self.subTest(settings=settings):
                settings = {**settings, "Loading/Steps": "5e-4 to 0.008"}
                begun = self.attempt(
                    TENSION,
                    {**settings, "Loading/Steps": "5e-4 to 0.005"},
                    "--overwrite",
                    ranks=before,
                )
                self.assert_status(begun, 0)
                check_continues(self, TENSION, settings, self.solve(TENSION, settings), after)

    def test_pressure_and_j_integral_carry_over_to_other_ranks(self):
        for name, column, extra, begun, steps in (
            ("surfing", "j_integral_x", {}, "0.5 to 1", "0.5 to 2"),
            (
                "sneddon",
                "crack_volume",
                {"Material/Length scale": 0.25},
                "0.1 to 0.1",
                "0.1 to 0.3",
            ),
        ):
            case, settings = CASES / f"{name}.prm", {**extra, "Loading/Steps": steps}
            self.assert_status(
                self.attempt(case, {**extra, "Loading/Steps": begun}, "--overwrite", ranks=2), 0
            )
            self.assert_status(self.attempt(case, settings, "--resume", ranks=3), 0)
            self.assert_close(
                Results(self.folder / "out").steps[column],
                self.solve(case, settings).steps[column],
                0.002,
            )

    def test_signals(self):
        whole = self.solve(TENSION, LONG)
        rarely = {**LONG, "Output/Seconds between checkpoints": 1e6}
        for stop, ranks, rows in ((signal.SIGTERM, 1, 20), (signal.SIGUSR1, 2, 100)):
            process = start(self, rarely, ["--resume"] if rows > 20 else [], rows, ranks)
            os.kill(process.pid, stop)
            self.assertEqual(process.wait(60), 4)
            self.assertEqual(Results(self.folder / "out").summary["status"], "stopped")
        done = check_continues(self, TENSION, LONG, whole)
        self.assertGreaterEqual(int(done.stdout.split("after step ")[1].split()[0]), 100)


class Damage(RunTest):
    def test_kills_at_random_moments(self):
        whole = self.solve(TENSION, LONG)
        moments = random.Random(5)
        for attempt in range(8):
            rows = rows_of(self.folder / "out") + moments.randint(2, 15)
            process = start(self, LONG, ["--resume"] if attempt else [], rows)
            time.sleep(moments.uniform(0, 0.01))
            process.kill()
            self.assertEqual(process.wait(), -signal.SIGKILL)
        check_continues(self, TENSION, LONG, whole)

    def test_a_damaged_checkpoint_gives_way_to_the_one_before(self):
        whole = self.solve(TENSION, {**SMALL, **EVERY_STEP})
        for name in ("cells-0.bin", "manifest.txt"):
            self.assert_status(self.attempt(TENSION, BEGUN, "--overwrite"), 0)
            file = sorted((self.folder / "out").glob("checkpoint-*"))[-1] / name
            data = bytearray(file.read_bytes())
            data[len(data) // 2] ^= 1
            file.write_bytes(data)
            done = check_continues(self, TENSION, {**SMALL, **EVERY_STEP}, whole)
            self.assertIn("is damaged", done.stdout)

    def test_a_write_that_fails_leaves_the_last_checkpoint(self):
        self.assert_status(self.attempt(TENSION, BEGUN), 0)
        size = next((self.folder / "out").glob("checkpoint-*/cells-0.bin")).stat().st_size
        done = self.attempt(
            TENSION,
            {**SMALL, **EVERY_STEP},
            "--resume",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size - 1, size - 1)),
        )
        self.assert_status(done, 1, "cannot write")
        check_continues(
            self, TENSION, {**SMALL, **EVERY_STEP}, self.solve(TENSION, {**SMALL, **EVERY_STEP})
        )

    def test_changes_are_refused_by_name(self):
        self.assert_status(self.attempt(TENSION, BEGUN), 0)
        table = (self.folder / "out" / "steps.csv").read_bytes()
        for change, name in (
            ({"Material/Young modulus": 2e5}, "Material/Young modulus"),
            ({"Model/Energy split": "spectral"}, "Model/Energy split"),
            ({"Mesh/Constants": "ratio = 1; ell = 0.06"}, "the mesh"),
            (SMALL_SQUARES, "the mesh"),
            ({"Loading/Steps": "1e-3 to 0.002"}, "Loading/Steps"),
        ):
            self.assert_status(self.attempt(TENSION, {**BEGUN, **change}, "--resume"), 2, name)
        self.assertEqual((self.folder / "out" / "steps.csv").read_bytes(), table)

    def test_two_runs_cannot_share_a_folder(self):
        process = start(self, LONG, [], 1)
        process.send_signal(signal.SIGSTOP)
        self.assert_status(self.attempt(TENSION, LONG, "--overwrite"), 2, "another run")

    def test_every_stored_format_still_opens(self):
        stored = sorted((DATA / "checkpoints").glob("version-*"))
        self.assertGreaterEqual(len(stored), 7)
        for folder in stored:
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            shutil.copytree(folder / "results", self.folder / "out")
            whole = Results(folder / "whole")
            check_continues(self, folder / "case.prm", {}, whole)

    def test_a_run_of_format_1_keeps_its_flux_and_its_chords(self):
        folder = DATA / "checkpoints" / "version-1-curved"
        case = folder / "case.prm"
        shutil.copytree(folder / "results", self.folder / "out")
        self.assert_status(self.attempt(case, {"Model/Flux": "consistent"}, "--resume"), 2, "Flux")
        further = {"Model/Flux": "two-point", "Loading/Steps": "0.05 to 0.6"}
        self.assert_status(self.attempt(case, further, "--resume"), 0)
        check_continues(self, case, {}, Results(folder / "whole"), ranks=2)

    def test_a_run_goes_on_with_the_mesh_that_its_release_made_of_a_script(self):
        folder = DATA / "checkpoints" / "version-1-misread"
        shutil.copytree(folder / "results", self.folder / "out")
        done = check_continues(self, folder / "case.prm", {}, Results(folder / "whole"))
        self.assertIn("For the mesh that the file means, start again", done.stdout)
        self.assert_status(self.attempt(folder / "case.prm", {}, "--overwrite"), 2, "ignored")
