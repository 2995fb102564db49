"""Surfaces with a toughness of their own, and layers that are thin against l."""
import math

import numpy as np

from fissura.folder import Results
from fissura_tools.interfaces import (
    CANTILEVERS,
    FOLDER,
    QUADRILATERALS,
    cantilever_errors,
    flexure_errors,
    kink,
    layer_errors,
)
from fissura_tools.runs import FINITE_ELEMENT, PLAIN
from support import ParallelTest, RunTest

BAR = FOLDER / "bar.prm"
STEPS = "Loading/Steps"
WHERE = "Interface joint/Where"
BETWEEN = "Interface joint/Between"
TO_THE_END = {STEPS: "0.001 to 0.012"}
# The top is pressed by 1 and then dragged along x, over an interface that is 10 long.
SHEARED = {
    **{"Mesh/Box": "0, -0.1 : 10, 0.1", "Mesh/Cells": "50, 2", "Material/Breakable": "false"},
    **{"Boundary left/Displacement x": "", "Boundary bottom/Displacement x": 0},
    **{"Boundary top/Displacement x": "t", "Boundary top/Displacement y": ""},
    **{"Boundary top/Pressure": 1, STEPS: "0.004 to 0.048"},
}


class Bars(ParallelTest):
    def assert_breaks(self, run, area):
        self.assert_close(run.steps["reaction_top_y"].max(), 2 * area, 0.01)
        self.assert_close(run.steps["debonded_area_joint"][-1], area, 1e-6)
        for column in ("fracture_energy", "external_work"):
            self.assert_close(run.steps[column][-1], 0.01 * area, 0.01)

    def test_it_has_the_strength_and_the_toughness_of_its_joint(self):
        solid = {
            **{"Mesh/Box": "0, -2, 0 : 1, 2, 2", "Mesh/Cells": "2, 8, 2"},
            "Boundary back/Displacement z": 0,
        }
        self.assert_breaks(self.solve(BAR, TO_THE_END), 1)
        self.assert_breaks(self.solve(BAR, {**TO_THE_END, "Model/Plane": "axisymmetric"}), math.pi)
        self.assert_breaks(self.solve(BAR, {**TO_THE_END, **solid}, ranks=3), 2)

    def test_tetrahedra_part_between_two_regions(self):
        halves = {"Mesh/Box": "", "Mesh/Cells": "", "Mesh/File": FOLDER / "halves.geo"}
        named = {WHERE: "", BETWEEN: "Upper , lower", "Boundary back/Displacement z": 0}
        self.assert_breaks(self.solve(BAR, {**TO_THE_END, **halves, **named}, ranks=2), 1)

    def test_a_region_by_position_has_a_border(self):
        region = {"Material cap/Where": "y > 0", WHERE: "", BETWEEN: "cap"}
        self.assert_breaks(self.solve(BAR, {**TO_THE_END, **region}), 1)

    def test_without_steps_it_finds_the_failure_load_under_a_force_too(self):
        self.assert_close(self.solve(BAR).steps["reaction_top_y"].max(), 2, 0.01)
        pulled = {"Boundary top/Displacement y": "", "Boundary top/Traction y": "t"}
        self.assert_close(self.solve(BAR, pulled).summary["failure_load"], 2, 0.01)

    def test_it_unloads_along_the_secant_and_closes_with_the_whole_stiffness(self):
        there = {STEPS: "0.001 to 0.005"}
        self.assert_status(self.attempt(BAR, there, ranks=2), 0)
        back = {STEPS: "0.001 to 0.005, 0.0025 to -0.0025"}
        self.assert_status(self.attempt(BAR, back, "--resume", ranks=3), 0)
        force = Results(self.folder / "out").steps["reaction_top_y"]
        self.assert_close(force[-3], force[-4] / 2, 0.001)
        self.assert_close(force[-1], -0.0025 / 4 * 30000 / (1 - 0.2**2), 0.003)

    def test_it_slides_with_its_own_constants_and_then_rubs(self):
        steps = self.solve(BAR, SHEARED).steps
        self.assert_close(steps["reaction_top_x"].max(), 3 * 10, 0.02)
        self.assert_close(steps["fracture_energy"][-1], 0.05 * 10, 0.02)
        steps = self.solve(BAR, {**SHEARED, "Interface joint/Friction coefficient": 0.4}).steps
        self.assert_close(steps["reaction_top_x"][-2:], 0.4 * 10, 0.01)
        spent = steps["friction_work"] + steps["elastic_energy"] + steps["fracture_energy"]
        self.assert_close(spent[-1], steps["external_work"][-1], 0.02)

    def test_what_makes_no_interface_is_refused(self):
        for settings, phrase in (
            ({WHERE: "abs(y - 0.1) < 1e-6"}, "no face inside the mesh"),
            ({WHERE: ""}, "no group 'joint'"),
            ({BETWEEN: "a, b"}, "Keep one of the two"),
            ({WHERE: "", BETWEEN: "a, b, c"}, "two different regions"),
            ({WHERE: "", BETWEEN: "cap", "Material cap/Where": "y > x"}, "does not follow"),
            ({"Interface top/Critical energy release rate": 1}, "no faces between two cells"),
            ({"Interface joint/Critical energy release rate": ""}, "is missing"),
            ({"Interface joint/Shear strength": -1}, "above 0"),
            (FINITE_ELEMENT, "'Interface'"),
            ({"Initial cracks/Segments": "0, 1 : 1, 1", "Initial cracks/Pressure": 1}, "a fluid"),
            ({"Model/Inertia": "true", "Material/Density": 1, **TO_THE_END}, "'Interface'"),
        ):
            self.assert_status(self.attempt(BAR, settings, "--check"), 2, phrase)


class Beams(ParallelTest):  # thorough
    def test_a_double_cantilever_follows_beam_theory(self):
        for number, name in enumerate(CANTILEVERS):
            with self.subTest(name):
                errors = cantilever_errors(self.cases, name, ranks=1 + number % 2)
                self.assertLess(np.abs(errors).max(), 0.03)

    def test_so_does_an_end_notched_beam(self):
        self.assertLess(np.abs(flexure_errors(self.cases, QUADRILATERALS)).max(), 0.03)

    def test_plain_minimization_gives_the_same(self):
        short = {**QUADRILATERALS, STEPS: "0.55 to 1.1", "Solver/Peak tolerance": 0}
        fast, plain = (self.solve(FOLDER / "cantilever.prm", {**short, **m}) for m in ({}, PLAIN))
        self.assert_same_curve(fast, plain, 0.005)


class Deflection(RunTest):  # thorough
    def test_a_crack_turns_at_half_the_limit_and_goes_through_at_twice(self):
        for degrees in (60, 90):
            along, beyond = kink(self.cases, degrees, 0.5)
            self.assertTrue(along > 0.3 and beyond < 0.05, (along, beyond))
            along, beyond = kink(self.cases, degrees, 2)
            self.assertTrue(along < 0.05 and beyond > 0.1, (along, beyond))


LAYER = FOLDER / "layer.prm"
OF_GLUE = "Material glue/Length scale"


class ThinLayers(RunTest):
    def test_one_that_is_too_thin_is_refused_with_the_length_that_fits(self):
        for settings in ({}, {"Mesh/Cells": "16, 2"}, {"Model/Crack density": "AT2"}):
            done = self.attempt(LAYER, {OF_GLUE: "", **settings}, "--check")
            self.assert_status(done, 2, "'Length scale = 0.0", "Material glue", "'Interface'")

    def test_neither_a_spot_nor_a_layer_of_nearly_the_same_toughness_is(self):
        for settings in (
            {"Material glue/Where": "(x - 10)^2 + y^2 < 0.04"},
            {"Material glue/Critical energy release rate": 19},
        ):
            self.assert_status(self.attempt(LAYER, {OF_GLUE: "", **settings}, "--check"), 0)

    def test_a_length_scale_that_the_program_picks_fits_the_layer(self):
        sheet = {
            **{OF_GLUE: "", "Material/Length scale": "", "Model/Crack density": "automatic"},
            **{"Material/Tensile strength": 300, "Material glue/Tensile strength": 20},
            **{"Material glue/Where": "abs(y) < 0.025", "Initial cracks/Segments": ""},
        }
        done = self.attempt(LAYER, sheet, "--check")
        self.assert_status(done, 0, "the layer 'glue' is about 0.05")


class GlueLine(RunTest):  # thorough
    def test_with_that_length_it_has_its_toughness(self):
        self.assertLess(np.abs(layer_errors(self.cases)).max(), 0.03)
