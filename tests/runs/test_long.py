"""Verifications that take minutes."""
import itertools
import random
import subprocess

import numpy as np

import test_resuming
from fissura.plot.growth import fatigue_rates, fit_paris_law
from fissura.folder import Results
from fissura_tools import controls, fields
from fissura_tools.laboratory import penny_stress
from fissura_tools.measures import failure_step
from fissura_tools.data_sheets import SLOW, strongest
from fissura_tools.runs import CASES, FINITE_ELEMENT, PLAIN, command, environment
from support import SMALL, SMALL_ADAPTIVE, SMALL_SQUARES, TENSION, ParallelTest, RunTest
from test_coarse_starts import check_specimens
from test_strength import STAR, SURFACE


class DataSheets(RunTest):
    def test_solids_beams_and_discs(self):
        for name, sheet in SLOW.items():
            with self.subTest(name):
                run = sheet.run(self.cases, name)
                self.assert_close(strongest(run), sheet.known, sheet.tolerance)


class Solids(ParallelTest):
    def test_hexahedra_and_tetrahedra_from_coarse_starts(self):
        check_specimens(self, "hexahedra", "tetrahedra", ranks=2)


class PennyCrack(RunTest):
    def test_in_3d_as_in_axisymmetry(self):
        (wide, exact), (narrow, _) = (penny_stress(self.cases, 1 / n, True) for n in (4, 8))
        self.assert_close(2 * narrow - wide, exact, 0.05)
        self.assert_close(narrow, penny_stress(self.cases, 1 / 8)[0], 0.05)


class InjectionIn3D(ParallelTest):
    def test_the_toughness_dominated_pressure(self):
        run, ratio = controls.injection(self.cases, "penny, 3D", ranks=2)
        self.assert_close(ratio[run.reaction.argmax():], 1, 0.05)


class ParisLaw(RunTest):
    def test_three_load_ranges_fall_on_one_line(self):
        runs = [controls.compact_tension(self.cases, force) for force in controls.FORCES]
        self.assertGreater(controls.life(runs[0]), 1e6)
        rates = [fatigue_rates(run) for run in runs]
        law = fit_paris_law(rates)
        self.assert_close([controls.off_line(part, law) for part in rates], 1, 0.15)


class QuenchedSlab(ParallelTest):
    def test_even_cracks_of_which_every_other_one_stops(self):
        frame = self.cases.shipped("quenched_slab", ranks=2).frame()
        first, second, third = (fields.cracks_at_depth(frame, d) for d in (0.04, 0.15, 0.5))
        self.assertLess(np.diff(first).std(), 0.25 * np.diff(first).mean())
        self.assert_close([len(first) / len(second), len(second) / len(third)], 2, 0.25)


class DynamicCracks(ParallelTest):
    def test_bordens_plate(self):
        for density in fields.MANDAL:
            with self.subTest(density):
                run = fields.branching(self.cases, density, ranks=2)
                self.assert_close(list(fields.against_mandal(run, density).values()), 1, 0.05)
                y = fields.broken_places(run.frame())[:, 1]
                self.assertTrue(y.min() < 12 and y.max() > 28)

    def test_kalthoff_and_winkler(self):
        angle = fields.kalthoff_angle(self.cases.shipped("kalthoff_winkler", ranks=2))
        self.assertTrue(65 < angle < 75, angle)


class SlowLoads(RunTest):
    def test_a_slow_load_gives_the_curve_without_inertia(self):
        slow = {"Model/Inertia": "true", "Material/Density": 1e-4}
        surface = {
            "Model/Energy split": "strength surface",
            "Model/Irreversibility threshold": 0,
            "Material/Tensile strength": 1000,
            "Material/Compressive strength": 8000,
        }
        for settings in (
            {**SMALL_SQUARES, "Model/Irreversibility threshold": 0},
            {**SMALL_SQUARES, **FINITE_ELEMENT},
            {**SMALL, "Model/Flux": "consistent", "Model/Crack density": "AT1"},
            {**SMALL_SQUARES, **surface},
        ):
            with self.subTest(settings=settings):
                settings["Loading/Steps"] = "2e-4 to 0.009"
                static = self.solve(TENSION, settings)
                moving = self.solve(TENSION, {**settings, **slow})
                self.assert_close(moving.peak[0], static.peak[0], 0.03)
                self.assertLess(abs(moving.reaction[-5:].mean()), 0.2 * static.peak[0])


class StrengthLaws(ParallelTest):
    def test_the_curve_of_plain_iteration_on_any_ranks(self):
        strengths = {
            "Material/Compressive strength": 8000,
            "Model/Irreversibility threshold": 0,
            "Loading/Steps": "5e-4 to 0.009",
        }
        star = {**STAR, **strengths, "Model/Crack density": "AT1"}
        surface = {**SURFACE, **strengths, "Material/Tensile strength": 1000}
        for settings in (
            {**SMALL, **star},
            {**SMALL_ADAPTIVE, **surface},
            {**SMALL, **surface, **FINITE_ELEMENT},
        ):
            with self.subTest(settings=settings):
                plain = self.solve(TENSION, {**settings, **PLAIN})
                self.assertLess(plain.reaction[-1], 0.1 * plain.peak[0])
                self.assert_same_curve(self.solve(TENSION, settings, ranks=3), plain, 0.005)


class ShearArrest(ParallelTest):
    """A second crack runs in from the corner, and both stop, 0.3% short of the failure's load."""

    def test_as_under_plain_iteration_however_the_rounding_falls(self):
        case = CASES / "shear.prm"
        before = "1e-4 to 0.0092, 1e-5 to 0.0143"
        steps = {"Loading/Steps": f"{before}, 1e-5 to 0.01445"}
        folder = self.solve(case, {"Loading/Steps": before}).folder
        resumed = command(case, folder, {**steps, **PLAIN}, options=["--resume"])
        subprocess.run(resumed, env=environment(), capture_output=True, check=True)
        plain = Results(folder)
        stop = failure_step(plain) - 2
        self.assertTrue(0.1 < plain.reaction[stop] / plain.reaction[stop - 10] < 0.9)
        ways = [{"ranks": 2}, {"threads": 2}, {}]
        for nudge, resources in enumerate(3 * ways):
            modulus = {"Material/Young modulus": 210000 * (1 + 1e-7 * nudge)}
            fast = self.solve(case, {**steps, **modulus}, **resources)
            with self.subTest(nudge=nudge, resources=resources):
                self.assertIn(failure_step(fast) - failure_step(plain), (0, 1))
                self.assert_close(fast.reaction[stop], plain.reaction[stop], 0.005)


class Windows(ParallelTest):
    """The length scale is so short that the front's window is small."""

    def test_the_crack_of_plain_iteration(self):
        square = {
            **SMALL_SQUARES,
            "Mesh/Constants": "cells = 48",
            "Material/Length scale": 0.025,
            "Loading/Steps": "1e-3 to 0.005, 1e-4 to 0.008",
            "Loading/Stop at share of peak": 0.1,
        }
        for model, ways in (
            ({}, ({}, {"ranks": 2}, {"threads": 2})),
            ({"Model/Energy split": "spectral", "Model/Flux": "consistent"}, ({"ranks": 3},)),
            ({**FINITE_ELEMENT, "Solver/Linear solver": "trilinos amg"}, ({"ranks": 2},)),
        ):
            plain = self.solve(
                TENSION, {**square, **model, **PLAIN, "Solver/Linear solver": "direct"}
            )
            for resources in ways:
                fast = self.solve(TENSION, {**square, **model}, **resources)
                with self.subTest(model=model, resources=resources):
                    self.assertIn(failure_step(fast) - failure_step(plain), (0, 1))
                    whole = len(plain.load) - 2
                    self.assert_close(fast.reaction[:whole], plain.reaction[:whole], 1e-3)
                    self.assert_close(
                        fast.steps["crack_length"][-1], plain.steps["crack_length"][-1], 0.01
                    )


class Resuming(ParallelTest):
    def test_every_control_with_every_physics(self):
        chance = random.Random(1)
        pairs = itertools.product(test_resuming.CONTROLS, test_resuming.PHYSICS)
        combinations = [(chance.choice(list(test_resuming.SHAPES)), *pair) for pair in pairs]
        self.assertGreaterEqual(test_resuming.sweep(self, combinations, chance), 45)
