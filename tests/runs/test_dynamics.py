"""Waves, and cracks with inertia."""
import subprocess

import numpy as np

from fissura.folder import Results
from fissura_tools.fields import WAVE_BAR
from fissura_tools.runs import CASES, ROOT
from support import ParallelTest, RunTest

BRANCHING = CASES / "branching.prm"
SMALL_PLATE = {
    "Mesh/File": ROOT / "meshes" / "slit_plate.geo",
    "Mesh/Constants": "width = 24; height = 12; length = 12; level = 6",
    "Mesh/Adaptive cells per length scale": 2,
    "Model/Irreversibility": "bounds",
    "Boundary top/Traction y": 2,
    "Boundary bottom/Traction y": -2,
    "Loading/Steps": "1e-6 to 14e-6",
}


def pushed(t):
    """How far the pulse has moved the end of an endless bar, whose impedance is 4."""
    t = np.clip(t, 0, 0.4)
    return (t / 2 - 0.1 * np.sin(5 * np.pi * t) / np.pi) / 4


def imbalance(run):
    """The largest, as a share of the work."""
    steps = run.steps
    energy = steps["kinetic_energy"] + steps["elastic_energy"] + steps["fracture_energy"]
    return np.abs(energy - steps["external_work"]).max() / steps["external_work"].max()


class Waves(RunTest):
    def test_speed_and_reflection_in_a_bar(self):
        solid = {
            "Mesh/Box": "0, 0, 0 : 1, 0.01, 0.01",
            "Mesh/Cells": "200, 1, 1",
            "Probe middle/At": "0.5, 0.005, 0.005",
        }
        held = {"Boundary right/Displacement x": 0}
        for settings, sign in (
            ({}, 1),
            (held, -1),
            ({**solid, "Model/Energy split": "spectral"}, 1),
            ({**held, "Model/Energy split": "spectral", "Model/Plane": "stress"}, -1),
        ):
            with self.subTest(settings=settings):
                run = self.solve(WAVE_BAR, settings)
                exact = pushed(run.load - 0.5) + sign * pushed(run.load - 1.5)
                np.testing.assert_allclose(run.steps["probe_middle_x"], exact, rtol=0, atol=1e-4)
                self.assertLess(imbalance(run), 1e-3)
                self.assert_only_strain_is_large(run)
                if sign < 0:
                    self.assert_close(run.peak, (-2 * 0.01, 1.2), 0.005)

    def test_a_support_that_accelerates_feels_the_whole_mass(self):
        driven = {
            "Boundary pushed/Traction x": "",
            "Boundary pushed/Displacement x": "1e-3 * t^2 / 2",
            "Mesh/Cells": "10, 1",
            "Loading/Steps": "0.1 to 40",
        }
        run = self.solve(WAVE_BAR, driven)
        self.assert_close(run.reaction.mean(), 0.04 * 1e-3, 0.01)
        self.assertLess(imbalance(run), 1e-3)

    def test_a_ring_breathes_at_its_frequency(self):
        ring = {
            "Model/Plane": "axisymmetric",
            "Mesh/Box": "0.99, 0 : 1.01, 0.01",
            "Mesh/Cells": "2, 1",
            "Boundary pushed/Where": "x < 0.991",
            "Boundary pushed/Traction x": 1e-3,
            "Probe middle/At": "1, 0",
            "Loading/Steps": "0.25 to 7",
        }
        run = self.solve(WAVE_BAR, ring)
        static = 1e-3 * 0.99 / (4 * 0.02)
        np.testing.assert_allclose(
            run.steps["probe_middle_x"] / static, 1 - np.cos(run.load), rtol=0, atol=0.01
        )

    def test_refusals(self):
        for settings, *phrases in (
            ({"Material/Density": ""}, "'Density' is missing", "Inertia"),
            ({"Material/Density": 1e-20}, "time steps", "Check the units"),
            ({"Solver/Method": "alternate minimization"}, "Method", "would ignore"),
            ({"Solver/Linear solver": "direct"}, "Linear solver", "would ignore"),
            ({"Material/Fatigue threshold": 1}, "does not combine"),
            ({"Loading/Control": "crack growth"}, "does not combine"),
            ({"Loading/Steps": "1 to 2, 1 to 0"}, "only rises"),
        ):
            with self.subTest(phrases[0]):
                self.assert_status(self.attempt(WAVE_BAR, settings), 2, *phrases)


class WithOtherFeatures(ParallelTest):
    """The bar has the impedance 4 and the section 0.01."""

    def test_a_pin_sends_the_pulse_and_a_slide_or_a_held_pin_returns_it(self):
        pin = {
            "Boundary pushed/Traction x": "",
            "Boundary pushed/Rigid": "true",
            "Boundary pushed/Force x": "0.01 * if(t < 0.4, sin(pi * t / 0.4)^2, 0)",
        }
        slide = {"Boundary right/Displacement normal": 0}
        held_pin = {"Boundary right/Rigid": "true", "Boundary right/Displacement x": 0}
        for settings, sign, ranks in ((pin, 1, 1), ({**pin, **slide}, -1, 3), (held_pin, -1, 2)):
            with self.subTest(settings=settings):
                run = self.solve(WAVE_BAR, settings, ranks=ranks)
                exact = pushed(run.load - 0.5) + sign * pushed(run.load - 1.5)
                np.testing.assert_allclose(run.steps["probe_middle_x"], exact, rtol=0, atol=1e-4)
                self.assertLess(imbalance(run), 2e-3)

    def test_a_platen_strikes_the_bar_which_leaves_it_at_twice_the_speed(self):
        platen = {
            "Boundary pushed/Traction x": "",
            "Boundary pushed/Contact": "platen",
            "Boundary pushed/Displacement x": "1e-3 * t",
            "Loading/Steps": "0.05 to 6.5",
        }
        for ranks in (1, 2):
            run = self.solve(WAVE_BAR, platen, ranks=ranks)
            force = run.steps["reaction_pushed_x"]
            self.assert_close(force[run.load < 1.9].mean(), 4 * 0.01 * 1e-3, 0.02)
            np.testing.assert_array_equal(force[run.load > 2.3], 0)
            self.assert_close(run.steps["probe_middle_x"][-1], 1e-3 * (2 * 6.5 - 2), 0.02)

    def test_the_end_of_a_heated_bar_moves_at_the_wave_speed_times_the_strain(self):
        """That holds until the wave from the other end arrives."""
        heated = {
            "Boundary pushed/Traction x": 0,
            "Material/Thermal expansion": 1e-3,
            "Model/Plane": "stress",
            "Probe middle/At": "1, 0.005",
            "Loading/Steps": "0.05 to 0.9",
        }
        conducted = {
            "Boundary top/Temperature": "t",
            "Material/Thermal conductivity": 1e3,
            "Material/Specific heat": 1,
        }
        for source, ranks in (({"Loading/Temperature": "t"}, 1), (conducted, 2)):
            with self.subTest(source=source):
                run = self.solve(WAVE_BAR, {**heated, **source}, ranks=ranks)
                exact = 1e-3 * run.load**2 / 2
                np.testing.assert_allclose(run.steps["probe_middle_x"], exact, rtol=0, atol=4e-6)

    def test_a_pressure_in_a_crack_pushes_the_halves_apart(self):
        cut = {
            "Boundary pushed/Traction x": 0,
            "Initial cracks/Segments": "0.5025, -1 : 0.5025, 1",
            "Initial cracks/Pressure": "1e-3 * if(t < 0.4, sin(pi * t / 0.4)^2, 0)",
            "Material/Length scale": 0.005,
            "Probe middle/At": "0.755, 0.005",
            "Loading/Steps": "0.05 to 0.7",
        }
        run = self.solve(WAVE_BAR, cut)
        self.assert_close(run.steps["probe_middle_x"][-1], 1e-3 * pushed(0.4), 0.03)


class Cracks(ParallelTest):
    def test_the_same_crack_on_ranks_and_threads_and_after_a_resume(self):
        whole = self.solve(BRANCHING, SMALL_PLATE)
        self.assertGreater(whole.steps["crack_length"][-1], 8)
        self.assertLess(imbalance(whole), 0.01)
        rayleigh = 0.91 * np.sqrt(32000 / 2.4 / 2.45e-9)
        self.assertTrue(0.2 < np.median(whole.steps["crack_speed"][-5:]) / rayleigh < 0.7)
        first = {**SMALL_PLATE, "Loading/Steps": "1e-6 to 9e-6"}
        self.assert_status(self.attempt(BRANCHING, first, ranks=2), 0)
        self.assert_status(self.attempt(BRANCHING, SMALL_PLATE, "--resume", ranks=3), 0)
        fixed = {"Mesh/Adaptive cells per length scale": 0, "Mesh/Global refinements": 2}
        for run, share in (
            (Results(self.folder / "out"), 0.005),
            (self.solve(BRANCHING, SMALL_PLATE, threads=2), 0.005),
            (self.solve(BRANCHING, {**SMALL_PLATE, **fixed}), 0.05),
        ):
            for column in ("fracture_energy", "kinetic_energy", "external_work"):
                largest = whole.steps[column].max()
                np.testing.assert_allclose(
                    run.steps[column], whole.steps[column], rtol=0, atol=share * largest
                )
        for options, picture in (((), "plot.png"), (("--animate",), "crack.gif")):
            command = [ROOT / "scripts" / "fissura-plot", whole.folder, *options]
            self.assert_status(subprocess.run(command, capture_output=True, text=True), 0, picture)
