"""Crack growth, injection and fatigue."""
import subprocess

import numpy as np

from fissura.folder import Results
from fissura_tools import controls
from fissura_tools.controls import FLUID, SNAPPING_BAR, TIRING_SQUARE, history_in_t, life
from fissura_tools.runs import CASES, FINITE_ELEMENT, PLAIN, ROOT
from support import SMALL, SMALL_ADAPTIVE, TENSION, ParallelTest, RunTest

BAR = CASES / "bar_cohesive.prm"
PANEL = CASES / "snap_back.prm"
GROWTH = {"Loading/Control": "crack growth"}
SMALL_PANEL = {"Material/Length scale": 0.06, "Loading/Steps": "0.02 to 0.3"}
AT2 = {"Model/Crack density": "AT2", "Model/Irreversibility": "history"}
EVERY_CYCLE = {"Solver/Jump tolerance": 0}


def assert_draws(test, run, phrase=""):
    done = subprocess.run(
        [ROOT / "scripts" / "fissura-plot", run.folder], capture_output=True, text=True
    )
    test.assert_status(done, 0, phrase)
    test.assertGreater((run.folder / "plot.png").stat().st_size, 10000)


class CrackGrowth(RunTest):
    def test_a_cohesive_bar_snaps_back_along_its_closed_form(self):
        for method in ({}, PLAIN):
            run = self.solve(BAR, {**SNAPPING_BAR, **method})
            self.assert_close(run.reaction, 3 * (1 - 0.05 * run.steps["step"]), 0.03)
            self.assert_close(run.load, controls.bar_elongation(run.reaction), 0.01)
            self.assertTrue(np.all(np.diff(run.load) < 0))

    def test_the_panel_follows_tada(self):
        run = self.solve(PANEL)
        self.assert_close(*controls.against_tada(run, [0.55, 0.6, 0.7, 0.8, 0.9]), 0.05)
        self.assert_close(run.steps["energy_release_rate"][10:-5].mean(), 2.7, 0.05)
        self.assert_close(run.steps["compliance"], run.steps["displacement_top_y"] / run.load, 1e-3)
        self.assert_quiet(run)
        assert_draws(self, run)

    def test_stable_growth_is_that_of_load_control(self):
        loaded, grown = controls.stable_growth(self.cases)
        self.assertLess(grown.load.max(), loaded.load.max())
        self.assertLess(grown.reaction[-1] / grown.peak[0], 0.9)
        self.assert_close(controls.force_ratios(loaded, grown), 1, 0.01)

    def test_every_model_peaks_as_under_load_control(self):
        for model in (
            {},
            {**FINITE_ELEMENT, "Model/Energy split": "none"},
            {"Model/Crack density": "AT1", "Model/Energy split": "spectral"},
            {"Model/Degradation": "exponential", "Model/Energy split": "principal stress"},
        ):
            with self.subTest(model=model):
                grown = self.solve(
                    TENSION, {**SMALL, **model, **GROWTH, "Loading/Steps": "0.01 to 0.3"}
                )
                onset = grown.peak[1]
                steps = f"{0.9 * onset} to {0.9 * onset}, {0.005 * onset} to {1.05 * onset}"
                loaded = self.solve(TENSION, {**SMALL, **model, "Loading/Steps": steps})
                self.assertLess(grown.reaction[-1], 0.95 * grown.peak[0])
                self.assert_close(grown.peak[0], loaded.peak[0], 0.01)

    def test_it_ends_when_no_crack_can_grow(self):
        pressed = {"Boundary top/Traction y": "-t", "Model/Energy split": "principal stress"}
        done = self.attempt(BAR, {**SNAPPING_BAR, "Material/Breakable": "false"})
        self.assert_status(done, 3, "no crack can grow")
        intact = {**pressed, **SMALL_PANEL, "Initial cracks/Segments": ""}
        self.assert_status(self.attempt(PANEL, intact, output="pressed"), 3, "no crack can grow")
        done = self.attempt(PANEL, {**SMALL_PANEL, "Loading/Steps": "0.05 to 50"}, output="far")
        self.assert_status(done, 0, "The run ends here", "can grow no further")
        self.assertLess(len(Results(self.folder / "far").load), 20)

    def test_refusals(self):
        for settings, phrase in (
            ({"Boundary top/Traction y": "5 + t * t"}, "linear in t"),
            ({"Loading/Body force y": "sqrt(t)"}, "linear in t"),
            ({"Boundary top/Traction y": 1}, "no load depends on t"),
            ({"Material/Fatigue threshold": 1}, "does not combine with a 'Fatigue threshold'"),
            ({"Loading/Steps": "0.1 to 0.2, 0.1 to 0"}, "only count upwards"),
            ({"Loading/Cycle": "0 : 1"}, "Cycle"),
        ):
            with self.subTest(phrase):
                self.assert_status(self.attempt(PANEL, {**SMALL_PANEL, **settings}), 2, phrase)


class Injection(RunTest):
    def test_the_toughness_dominated_pressure(self):
        for shape, part in (("plane strain", 0.5), ("penny, axisymmetric", 1)):
            with self.subTest(shape):
                run, ratio = controls.injection(self.cases, shape)
                self.assertLess(run.reaction[-1], 0.9 * run.peak[0])
                self.assert_close(ratio[run.reaction.argmax():], 1, 0.05)
                self.assert_close(run.steps["crack_volume"], part * run.load, 1e-3)

    def test_refusals(self):
        for settings, phrase in (
            ({"Initial cracks/Pressure": 1}, "Keep only one"),
            ({"Initial cracks/Segments": ""}, "needs a crack"),
            ({"Initial cracks/Volume": "t * x"}, "Use t only"),
            ({"Initial cracks/Volume": "-t"}, "Keep it at 0 or above"),
        ):
            with self.subTest(phrase):
                self.assert_status(self.attempt(FLUID, settings), 2, phrase)


class Fatigue(RunTest):
    def test_a_uniform_cell_starts_to_damage_at_its_closed_form(self):
        limit, threshold = 3 * 2.7 / (16 * 0.1), 2.25
        energy = limit / 100
        exact = threshold / energy * (2 * np.sqrt(limit / energy) - 1)
        stretch = 0.5 * np.sqrt(2 * energy * (1 - 0.3**2) / 210000)
        cell = {
            "Mesh/Cells": "1, 1",
            "Boundary ligament/Where": "y < 1e-9",
            "Boundary top/Traction y": "",
            "Boundary top/Displacement y": "t",
            "Loading/Cycle": f"0 : {stretch}",
            "Loading/Steps": "1000 to 1000",
        }
        history = history_in_t(0, stretch, 850, 2, "Displacement")
        for settings, count in ((cell, "cycles"), ({**cell, **history}, "load")):
            self.attempt(TIRING_SQUARE, settings, output=count)
            steps = Results(self.folder / count).steps
            self.assert_close(steps[count][np.argmax(steps["crack_length"] > 0)], exact, 0.003)

    def test_jumps_give_the_life_of_every_cycle(self):
        for model in ({}, AT2):
            with self.subTest(model=model):
                settings = {**model, "Loading/Cycle": "0 : 70"}
                jumped = self.solve(TIRING_SQUARE, settings)
                counted = self.solve(TIRING_SQUARE, {**settings, **EVERY_CYCLE})
                self.assertEqual(len(counted.load), life(counted))
                self.assertLess(len(jumped.load), life(counted) / 2)
                self.assert_close(life(jumped), life(counted), 0.02)
        assert_draws(self, jumped, "Paris's law")

    def test_cycles_give_the_life_of_a_history_in_t(self):
        split = {"Model/Energy split": "volumetric-deviatoric", "Mesh/Cells": "24, 12"}
        offset = {"Boundary top/Traction y": "t - 40", "Loading/Cycle": "0 : 160"}
        for name, lowest, steps, cycle in (
            ("pulled", 40, 2, {"Loading/Cycle": "40 : 120"}),
            ("reversed", -120, 4, {"Loading/Cycle": "-120 : 120"}),
            ("offset", -40, 6, offset),
        ):
            with self.subTest(name):
                history = {**split, **history_in_t(lowest, 120, 500, steps)}
                self.assert_status(self.attempt(TIRING_SQUARE, history, output=name), 3, "broken")
                jumped = self.solve(TIRING_SQUARE, {**split, **cycle})
                self.assert_close(life(jumped), Results(self.folder / name).load[-1], 0.03)

    def test_loads_that_are_too_low_or_too_high(self):
        low = self.solve(TIRING_SQUARE, {"Loading/Cycle": "0 : 0.01"})
        self.assert_warns(low, "too low to cause fatigue")
        self.assertEqual(low.steps["crack_length"].max(), 0)
        pressed = {
            "Boundary ligament/Where": "y < 1e-9",
            "Model/Energy split": "principal stress",
            "Loading/Cycle": "-120 : 0",
        }
        self.assert_warns(self.solve(TIRING_SQUARE, pressed), "fatigue")
        done = self.attempt(TIRING_SQUARE, {"Loading/Cycle": "0 : 2000"})
        self.assert_status(done, 3, "breaks in the first cycle")

    def test_refusals(self):
        for settings, phrase in (
            ({"Material/Fatigue threshold": ""}, "Set 'Fatigue threshold'"),
            ({"Material/Fatigue threshold": 0}, "out of range"),
            ({"Loading/Cycle": ""}, "needs this key"),
            ({"Loading/Cycle": "2 : 1"}, "below the second"),
            ({"Loading/Steps": "0.5 to 10"}, "whole numbers"),
        ):
            with self.subTest(phrase):
                self.assert_status(self.attempt(TIRING_SQUARE, settings), 2, phrase)


class Resuming(ParallelTest):  # thorough
    def test_adaptive_runs_go_on_along_the_same_curve_on_other_ranks(self):
        tiring = {"Mesh/Cells": "4, 2", "Mesh/Adaptive cells per length scale": 3}
        for case, settings, stage, ends, column in (
            (TENSION, {**SMALL_ADAPTIVE, **GROWTH}, 0.02, (0.16, 0.3), "load"),
            (FLUID, {"Material/Length scale": 0.125}, 0.002, (0.008, 0.012), "crack_pressure"),
            (TIRING_SQUARE, tiring, 30, (60, 90), "crack_length"),
        ):
            with self.subTest(case.stem):
                first, last = ({**settings, "Loading/Steps": f"{stage} to {end}"} for end in ends)
                whole = self.solve(case, last)
                self.assert_status(self.attempt(case, first, ranks=2, output=case.stem), 0)
                done = self.attempt(case, last, "--resume", ranks=3, output=case.stem)
                self.assert_status(done, 0)
                resumed = Results(self.folder / case.stem)
                count = "cycles" if "cycles" in whole.steps else "step"
                self.assertEqual(resumed.steps[count][-1], whole.steps[count][-1])
                ours = np.interp(whole.steps[count], resumed.steps[count], resumed.steps[column])
                largest = whole.steps[column].max()
                np.testing.assert_allclose(ours, whole.steps[column], rtol=0, atol=0.005 * largest)
