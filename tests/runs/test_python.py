"""The Python package: runs, sweeps, calibration, convergence, and its installation."""
import math
import os
import shutil
import signal
import subprocess
import sys
import time
import warnings

import numpy as np
import pandas as pd

import fissura
from fissura_tools.runs import PROGRAM
from support import CASES, ROOT, ParallelTest, RunTest, call

BAR = {
    "Mesh": {"Box": [(0, 0), (10, 1)], "Cells": (10, 1)},
    "Material": {
        "Young modulus": 1000,
        "Poisson ratio": 0,
        "Critical energy release rate": 1e9,
        "Length scale": 1,
    },
    "Boundary left": {"Displacement x": 0, "Displacement y": 0},
    "Boundary right": {"Displacement x": "t"},
    "Loading": {"Steps": "0.001 to 0.003"},
}
MODULUS = "Material/Young modulus"
STRENGTH, TOUGHNESS = "Material/Tensile strength", "Material/Critical energy release rate"
# A quarter of a plate with a crack of 2 x 15 in its middle.
PLATE = {
    "Mesh": {"Box": "0, 0 : 150, 150", "Cells": "10, 10"},
    "Material": {
        "Young modulus": 3000,
        "Poisson ratio": 0.3,
        "Critical energy release rate": 0.4,
        "Length scale": 1,
    },
    "Model": {"Plane": "stress"},
    "Boundary left": {"Displacement x": 0},
    "Boundary ligament": {"Where": "y < 1e-6 && x > 14.999", "Displacement y": 0},
    "Boundary top": {"Traction y": "t"},
}


def quietly(function, *arguments, **options):
    """The result, and the text of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, progress=False, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


class Runs(RunTest):
    def test_tables_fields_and_a_run_that_is_not_done_twice(self):
        run = self.study(BAR, {MODULUS: np.float64(2000)}, ranks=2)
        self.assert_close(run.steps["reaction_right_x"], [0.2, 0.4, 0.6], 1e-6)
        self.assert_close(run.fields()["stress"][:, 0], 0.6, 1e-5)
        self.assertIsNone(run.failure_load)
        pd.testing.assert_frame_equal(fissura.load(run.folder).steps, run.steps)

        written = (run.folder / "steps.csv").stat().st_mtime_ns
        self.study(BAR, {MODULUS: 2000.0}, output=run.folder)
        with self.assertRaisesRegex(fissura.InputError, "other results.*overwrite=True"):
            self.study(BAR, output=run.folder)
        self.assertEqual((run.folder / "steps.csv").stat().st_mtime_ns, written)
        self.assert_close(
            self.study(BAR, output=run.folder, overwrite=True).peak_reaction, 0.3, 1e-6
        )

    def test_a_changed_mesh_file_is_not_passed_over(self):
        script = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 10, %d};\n'
        script += 'Physical Curve("left") = {4}; Physical Curve("right") = {2};\n'
        case = {**BAR, "Mesh": {"File": self.write("bar.geo", script % 1)}}
        folder = self.study(case).folder
        self.write("bar.geo", script % 2)
        with self.assertRaisesRegex(fissura.InputError, "mesh"):
            self.study(case, output=folder)

    def test_errors_are_exceptions_with_the_message(self):
        self.assert_refused(BAR, {"Material/Young modulos": 1}, "Young modulus")
        self.assert_refused(BAR, {MODULUS: "1\nend"}, "one line")
        self.assert_refused(self.folder / "none.prm", {}, "none.prm")
        with self.assertRaisesRegex(fissura.InputError, "-5"):
            self.study(BAR, {MODULUS: -5}, ranks=2)
        hard = {
            "Solver/Maximum iterations": 1,
            "Solver/Step halvings": 0,
            TOUGHNESS: 1e-4,
            "Solver/Method": "alternate minimization",
        }
        with self.assertRaises(fissura.NotConverged):
            self.study(BAR, hard)


class Sweeps(ParallelTest):
    def test_a_failed_case_gets_a_row_and_the_others_their_results(self):
        values = {MODULUS: [1000, -1, 3000], "Model/Thickness": np.array([1, 2])}
        table, said = quietly(
            fissura.sweep,
            BAR,
            values,
            self.folder,
            measure=lambda run: {"energy": run.steps["elastic_energy"].iloc[-1]},
        )
        self.assertEqual(
            list(table["status"]), ["finished"] * 2 + ["failed"] * 2 + ["finished"] * 2
        )
        self.assertIn("2 of 6 runs failed", said)
        self.assertIn("Young modulus", table["error"][2])
        good = table[table["error"] == ""]
        self.assert_close(
            good["peak_reaction"], good[MODULUS] * good["Model/Thickness"] * 3e-4, 1e-6
        )
        self.assert_close(good["energy"], good["peak_reaction"] * 0.003 / 2, 1e-6)
        self.assertEqual(len(pd.read_csv(self.folder / "sweep.csv")), 6)

    def test_it_goes_on_where_it_was_stopped(self):
        case = {**BAR, "Loading": {"Steps": "1e-6 to 0.003"}, "Output": {"Fields every": 0}}
        values = {MODULUS: [1000, 2000, 3000, 4000]}
        script = f"import fissura; fissura.sweep({case!r}, {values!r}, 'out', workers=1)"
        process = subprocess.Popen(
            [sys.executable, "-c", script],
            cwd=self.folder,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        while process.poll() is None and not any(self.folder.glob("out/*=2000*/request.json")):
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
        self.assertNotEqual(process.wait(60), 0)
        self.assertFalse(any(self.folder.glob("out/*=4000*")))
        (first,) = self.folder.glob("out/*=1000*/steps.csv")
        written = first.stat().st_mtime_ns

        table, _ = quietly(fissura.sweep, case, values, self.folder / "out")
        self.assert_close(table["peak_reaction"], table[MODULUS] * 3e-4, 1e-6)
        self.assertEqual(first.stat().st_mtime_ns, written)
        self.assertEqual(
            [len(fissura.load(folder).steps) for folder in table["output"]], [3000] * 4
        )


class Calibration(ParallelTest):
    def test_standard_errors_are_those_of_a_regression(self):
        x = np.linspace(0.0003, 0.0028, 200)
        noise = 0.003
        y = 100 * x + np.random.default_rng(3).normal(0, noise, len(x))
        rows = "".join(f"{a:.7f};{b:.5f}\r\n".replace(".", ",") for a, b in zip(x, y))
        path = self.write("test.csv", "Bar 7\r\n\r\nWeg;Kraft\r\nmm;N\r\n" + rows)
        fit, said = quietly(
            fissura.calibrate,
            BAR,
            path,
            "load",
            "reaction_right_x",
            {MODULUS: 1500},
            self.folder / "fit",
        )
        self.assertEqual(said, "")
        self.assert_close(fit.values[MODULUS], 10 * (x @ y) / (x @ x), 0.002)
        self.assert_close(fit.errors[MODULUS], math.hypot(10 * noise / np.linalg.norm(x), 1), 0.2)

    def test_several_curves_and_mistakes(self):
        def measured(stiffness):
            x = np.linspace(0.001, 0.003, 5)
            return pd.DataFrame({"x": x, "y": stiffness * x})

        tests = [
            fissura.Test(measured(100), {"Model/Plane": "stress"}),
            fissura.Test(measured(100 / (1 - 0.3**2)), {"Model/Plane": "strain"}),
        ]
        bar = {
            **BAR,
            "Boundary left": {"Displacement x": 0},
            "Boundary bottom": {"Displacement y": 0},
        }
        start = {MODULUS: 500, "Material/Poisson ratio": 0.15}
        fit, _ = quietly(
            fissura.calibrate, bar, tests, "load", "reaction_right_x", start, self.folder / "fit"
        )
        self.assert_close(list(fit.values.values()), [1000, 0.3], 0.02)
        for y, start, phrase in (
            ("force", {MODULUS: 1}, "no column 'force'"),
            ("reaction_right_x", {TOUGHNESS: 1e9}, "does not change the curve"),
            ("reaction_right_x", {"Material/Youngs": 1}, "Youngs"),
        ):
            with self.assertRaisesRegex(fissura.InputError, phrase):
                quietly(
                    fissura.calibrate, BAR, measured(100), "load", y, start, self.folder / "bad"
                )


class Recovery(ParallelTest):  # thorough
    def test_a_softening_bar_gives_back_its_constants_from_its_closed_form(self):
        strength, toughness, modulus = 3, 0.12, 30000
        stress = np.r_[np.linspace(0.2, 1, 5), np.linspace(0.95, 0.2, 16)] * strength
        opening = np.where(np.arange(21) < 5, 0, 2 * toughness / strength * (1 - stress / strength))
        curve = pd.DataFrame({"load": stress * 100 / modulus + opening, "force": stress})
        for high, low in ((1.5, 0.5), (0.5, 1.5)):
            start = {STRENGTH: high * strength, TOUGHNESS: low * toughness}
            fit, _ = quietly(
                fissura.calibrate,
                CASES / "bar_cohesive.prm",
                curve,
                "load",
                "reaction_right_x",
                start,
                self.folder / f"fit{high}",
            )
            self.assert_close(list(fit.values.values()), [strength, toughness], 0.02)
            self.assertTrue(fit.converged and fit.runs <= 40, fit)


class Convergence(ParallelTest):  # thorough
    def test_the_bar_holds_the_closed_form(self):
        toughness = math.sqrt(3000 * 0.4)
        griffith = toughness * math.sqrt(math.cos(math.pi / 20) / (15 * math.pi))
        penny = toughness / math.sqrt(1 - 0.3**2) * math.sqrt(math.pi / 15) / 2
        whole = {
            "Mesh/Box": "0, -150 : 150, 150",
            "Mesh/Cells": "10, 20",
            "Boundary ligament/Where": "y < -149.9",
            "Initial cracks/Segments": "0, 0.01 : 15, 0.01",
        }
        at1, sheet = {"Model/Crack density": "AT1"}, {"Material/Length scale": None, STRENGTH: 70}
        for i, (settings, exact, widest) in enumerate(
            (
                ({}, griffith, 0.2),  # a bare tip
                ({**at1, **whole}, griffith, 0.1),
                ({**at1, "Model/Plane": "axisymmetric"}, penny, 0.12),
                (sheet, griffith, 0.04),
                ({**sheet, "Mesh/Box": "20, 0 : 25, 5", "Mesh/Cells": "1, 1"}, 70, 0.01),
            )
        ):
            found, _ = quietly(fissura.converge, PLATE, settings, self.folder / str(i))
            self.assertLess(abs(found.failure_load - exact), found.error, found)
            self.assertLess(found.error, widest * exact, found)

    def test_a_load_without_a_limit_has_no_bar(self):
        bar = {**BAR, "Loading": {}, "Model": {"Crack density": "AT1"}}
        found, said = quietly(fissura.converge, bar, {TOUGHNESS: 0.01}, self.folder)
        self.assertEqual((found.converged, found.error), (False, math.inf))
        self.assertIn("no limit", said)


class Installation(RunTest):
    def run_a_sweep(self, prefix, **variables):
        script = "import fissura; print(fissura.__file__); "
        script += f"print(fissura.sweep({BAR!r}, {{{MODULUS!r}: [2000]}})['peak_reaction'][0]); "
        script += f"print(fissura.run({BAR!r}).report().stat().st_size > 0)"
        variables = {"PATH": os.environ["PATH"], "HOME": str(self.folder), **variables}
        done = call(sys.executable, "-c", script, cwd=self.folder, env=variables)
        self.assert_status(done, 0, str(prefix), "0.6", "True")

    def test_by_cmake(self):
        prefix = self.folder / "prefix"
        self.assert_status(call("cmake", "--install", PROGRAM.parent, "--prefix", prefix), 0)
        self.run_a_sweep(prefix, PYTHONPATH=str(prefix / "lib/python3/dist-packages"))

    def test_by_pip(self):
        source, site = self.folder / "source", self.folder / "site"
        for name in ("scripts", "doc"):
            shutil.copytree(ROOT / name, source / name)
        shutil.copy(ROOT / "pyproject.toml", source)
        options = ["--no-deps", "--no-index", "--no-build-isolation", "--target", site]
        self.assert_status(call(sys.executable, "-m", "pip", "install", *options, source), 0)
        self.run_a_sweep(site, PYTHONPATH=str(site), FISSURA=str(PROGRAM))
        plot = call(
            site / "bin/fissura-plot",
            "output/case",
            cwd=self.folder,
            env={"PYTHONPATH": str(site), "HOME": str(self.folder)},
        )
        self.assert_status(plot, 0, "plot.png")
        version = call(PROGRAM, "--version").stdout.split()[1]
        self.assertTrue((site / f"fissura-{version}.dist-info").exists())
