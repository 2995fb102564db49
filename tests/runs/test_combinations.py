"""Supports and materials with ranks, solvers and checkpoints, and their refusals."""
import numpy as np

from fissura.folder import Results
from fissura_tools.laboratory import AXISYMMETRIC, LABORATORY
from fissura_tools.runs import CASES, FINITE_ELEMENT, PLAIN
from support import ParallelTest, RunTest
from test_laboratory import BARE, HERTZ, PLATE

LAMINA = {
    "Material/Elasticity": "orthotropic",
    "Material/Young modulus 2": 1500,
    "Material/Poisson ratio 23": 0.3,
    "Material/Shear modulus 12": 700,
}
SCATTER = {
    "Material/Random property": "toughness",
    "Material/Weibull modulus": 8,
    "Material/Correlation length": 4,
}
# Each case with its first stages and its last.
SPECIMENS = {
    "pins, a lamina": (
        CASES / "compact_tension.prm",
        {
            **LAMINA,
            **SCATTER,
            "Material/Orientation": 15,
            "Material/Toughness ratio 2": 0.7,
            "Material/Length scale": 2.5,
        },
        "0.1 to 0.3, 0.02 to 0.34",
        "0.02 to 0.4",
    ),
    "rollers": (
        CASES / "notched_beam.prm",
        {"Material/Length scale": 4, "Solver/Peak tolerance": 0},
        "0.01 to 0.03",
        "0.01 to 0.06",
    ),
    "a ring that slides": (
        LABORATORY / "tube.prm",
        {
            **AXISYMMETRIC,
            "Mesh/Adaptive cells per length scale": 4,
            "Model/Energy split": "spectral",
            "Material/Critical energy release rate": "0.01 * (1 + y)",
            "Boundary bore/Pressure": "",
            "Boundary bore/Displacement normal": "-t",
            "Boundary outside/Where": "x^2 + y^2 > 3.99",
            "Boundary outside/Pressure": "100 * t",
        },
        "0.001 to 0.002",
        "0.001 to 0.004",
    ),
    "a grip in 3D": (
        LABORATORY / "torsion.prm",
        {
            "Mesh/Cells": "2, 2, 4",
            "Mesh/Adaptive cells per length scale": 4,
            "Boundary front/Rigid": "true",
            "Boundary front/Displacement x": "",
            "Boundary front/Displacement y": "",
            "Boundary front/Displacement z": "",
            "Boundary front/Force z": "10 * t",
            "Boundary front/Rotation z": "t",
        },
        "0.03 to 0.06",
        "0.03 to 0.12",
    ),
}
EFFORT = ("iterations", "linear_iterations", "seconds", "cells")


class Together(ParallelTest):  # thorough
    def assert_same_table(self, run, reference):
        """Each column to 0.5% of the largest of its kind."""
        self.assertEqual(list(run.steps), list(reference.steps))
        for name in set(run.steps) - set(EFFORT):
            kind = [v for key, v in reference.steps.items() if key[:6] == name[:6]]
            scale = np.abs(kind).max()
            if name.startswith("moment"):
                scale = max(scale, abs(reference.peak[0]))
            np.testing.assert_allclose(
                run.steps[name], reference.steps[name], atol=0.005 * scale + 1e-12, err_msg=name
            )

    def test_every_way_gives_the_plain_answer(self):
        for name, (case, settings, first, second) in SPECIMENS.items():
            whole = {**settings, "Loading/Steps": f"{first}, {second}"}
            plain = self.solve(case, {**whole, **PLAIN})
            with self.subTest(name, way="multigrid on two ranks"):
                multigrid = {**whole, "Solver/Linear solver": "trilinos amg"}
                self.assert_same_table(self.solve(case, multigrid, ranks=2), plain)
            with self.subTest(name, way="two threads, resumed on three ranks"):
                begun = self.solve(case, {**settings, "Loading/Steps": first}, threads=2)
                done = self.attempt(case, whole, "--resume", ranks=3, output=begun.folder.name)
                self.assert_status(done, 0, "Resuming after step")
                self.assert_same_table(Results(begun.folder), plain)

    def test_finite_elements(self):
        case, settings, first, second = SPECIMENS["pins, a lamina"]
        whole = {**settings, "Loading/Steps": f"{first}, {second}"}
        elements = self.solve(case, {**whole, **FINITE_ELEMENT})
        self.assert_close(elements.peak[0], self.solve(case, whole).peak[0], 0.06)


class Refusals(RunTest):
    def test_bad_input_is_named_before_solving(self):
        pin = {"Boundary left/Rigid": "true", "Boundary left/Displacement x": 0}
        for case, settings, *phrases in (
            (PLATE, {"Probe corner/At": "0, 2.1"}, "Probe corner/At", "outside"),
            (PLATE, {"Probe corner/At": "1, 1 : 1, 1"}, "Probe corner/At"),
            (PLATE, {"Probe corner/At": "1, 1, 0"}, "Probe corner/At"),
            (PLATE, {**BARE, **pin, "Boundary left/Displacement y": 0}, "free to rotate"),
            (PLATE, {**AXISYMMETRIC, "Mesh/Box": "-1, 0 : 4, 2"}, "radius"),
            (PLATE, {**AXISYMMETRIC, "Model/Thickness": 2}, "Thickness", "axisymmetric"),
            (PLATE, {"Model/Thickness": 0}, "Thickness"),
            (PLATE, {"Material/Young modulus": "1000 - 300 * x"}, "Young modulus", "at ("),
            (PLATE, {"Material/Young modulus": "1000 * t"}, "Young modulus"),
            (PLATE, {"Material far/Where": "x > 9", "Material far/Length scale": 1}, "far"),
            (PLATE, {**LAMINA, "Model/Energy split": "spectral"}, "spectral", "orthotropic"),
            (PLATE, {**LAMINA, "Material/Poisson ratio": 0.9}, "Poisson ratio"),
            (PLATE, {"Material/Toughness ratio 2": 2, "Model/Flux": "two-point"}, "Flux"),
            (PLATE, {**SCATTER, "Material/Random property": "strength"}, "Tensile strength"),
            (PLATE, {"Material/Random property": "toughness"}, "Weibull modulus"),
            (PLATE, {"Boundary right/Rotation z": "t"}, "Rigid"),
            (PLATE, {"Boundary a/Pressure": 1}, "Boundary a", "faces"),
            (HERTZ, {"Boundary tool/Radius": -10}, "tool", "Centre"),
            (HERTZ, {"Boundary tool/Radius": 0}, "Radius"),
            (HERTZ, {"Boundary tool/Centre": "0, 9"}, "deep"),
            (HERTZ, {"Boundary tool/Rigid": "true"}, "do not combine"),
        ):
            with self.subTest(settings):
                done = self.attempt(case, settings)
                self.assert_status(done, 2, *phrases)
                self.assertFalse((self.folder / "out" / "steps.csv").exists())
