"""Porous rock and driven cracks against closed forms. Units: N, m, Pa, s."""
import math

import numpy as np
from scipy.optimize import brentq

from fissura.folder import Results
from fissura_tools.driven_cracks import CASE, CRACKS, PENNY_RATE
from fissura_tools.runs import CASES, ROOT
from support import ParallelTest, RunTest

SHEAR, LAMBDA, ALPHA, BIOT, MOBILITY, LOAD = 4e9, 4e9, 0.8, 1e10, 1e-12, 1e6
CONFINED = LAMBDA + 2 * SHEAR
DIFFUSIVITY = MOBILITY / (1 / BIOT + ALPHA**2 / CONFINED)
ROCK = {
    "Material": {
        "Young modulus": 1e10,
        "Poisson ratio": 0.25,
        "Critical energy release rate": 1e6,
        "Length scale": 0.05,
        "Permeability": 1e-15,
        "Biot coefficient": ALPHA,
        "Biot modulus": BIOT,
    },
    "Model": {"Crack density": "AT1"},
    "Fluid": {"Viscosity": 1e-3},
    "Boundary left": {"Displacement x": 0},
    "Boundary bottom": {"Displacement y": 0},
}
COLUMN = {
    "Mesh/Box": "0, 0 : 0.1, 1",
    "Mesh/Cells": "1, 10",
    "Boundary right/Displacement x": 0,
    "Boundary top/Pressure": LOAD,
    "Boundary top/Pore pressure": 0,
    "Probe foot/At": "0.05, 0",
    "Probe head/At": "0.05, 1",
    "Loading/Steps": f"{0.1 / DIFFUSIVITY} to {1 / DIFFUSIVITY}",
}
TRIANGLES = {
    "Mesh/Box": "",
    "Mesh/Cells": "",
    "Mesh/File": ROOT / "meshes" / "unit_square.geo",
    "Mesh/Constants": "size = 0.1",
}
JOINT = CASES / "crack_meets_joint.prm"
UNDRAINED = LOAD * ALPHA * BIOT / (CONFINED + ALPHA**2 * BIOT)


def at(run, column, time):
    return np.interp(time, run.steps["load"], run.steps[column])


def imbalance(steps):
    """The largest, over the largest of the volumes."""
    held = np.array([steps[name + "_volume"] for name in ("crack", "pore", "drained")])
    injected = np.array(steps["injected_volume"])
    return np.abs(held.sum(axis=0) - injected).max() / max(np.abs(held).max(), injected.max())


def terzaghi(time):
    """The pressure at the foot over its first value."""
    odd = 2 * np.arange(200) + 1
    terms = 4 / (np.pi * odd) * np.sin(odd * np.pi / 2) * np.exp(-((odd * np.pi / 2) ** 2) * time)
    return terms.sum()


def mandel(time):
    """The pressure at the centre, after Cheng and Detournay (1988)."""
    undrained = LAMBDA + ALPHA**2 * BIOT
    nu, nu_u = 0.25, undrained / (2 * (undrained + SHEAR))
    skempton = ALPHA * BIOT / (undrained + 2 * SHEAR / 3)
    roots = np.array(
        [
            brentq(lambda a: np.tan(a) - (1 - nu) / (nu_u - nu) * a, low + 0.01, low + 1.5707963)
            for low in np.pi * np.arange(50)
        ]
    )
    sine, cosine = np.sin(roots), np.cos(roots)
    terms = sine / (roots - sine * cosine) * (1 - cosine) * np.exp(-(roots**2) * time)
    return 2 * LOAD * skempton * (1 + nu_u) / 3 * terms.sum()


class PorousRock(ParallelTest):
    def test_terzaghis_column(self):
        for mesh, ranks in (({}, 1), (TRIANGLES, 2)):
            run = self.study(ROCK, {**COLUMN, **mesh}, ranks=ranks)
            for time in (0.1, 0.5, 1):
                pressure = at(run, "probe_foot_pore_pressure", time / DIFFUSIVITY)
                self.assert_close(pressure, UNDRAINED * terzaghi(time), 0.01)
            left = 8 / np.pi**2 * math.exp(-np.pi**2 / 4) * ALPHA * UNDRAINED
            self.assert_close(run.steps["probe_head_y"].iloc[-1], (left - LOAD) / CONFINED, 0.01)
            self.assertLess(imbalance(run.steps), 1e-3)
            self.assert_close(run.fields()["stress"][:, 1].mean(), -LOAD, 0.01)

    def test_mandels_slab(self):
        crest = 0.052 / DIFFUSIVITY
        slab = {
            "Mesh/Box": "0, 0 : 1, 0.1",
            "Mesh/Cells": "10, 1",
            "Boundary right/Pore pressure": 0,
            "Boundary top/Contact": "platen",
            "Boundary top/Force y": -LOAD,
            "Probe centre/At": "0, 0.05",
            "Loading/Steps": f"{crest} to {crest}, 80 to {1 / DIFFUSIVITY}",
        }
        run = self.study(ROCK, slab)
        for time in (0.052, 0.5, 1):
            pressure = at(run, "probe_centre_pore_pressure", time / DIFFUSIVITY)
            self.assert_close(pressure, mandel(time), 0.01)

    def test_an_undrained_step_has_no_checkerboard(self):
        """Neither fluid nor grains give way, so the pores bear the whole load."""
        settings = {
            **COLUMN,
            **TRIANGLES,
            "Material/Biot coefficient": 1,
            "Material/Biot modulus": "",
            "Mesh/Adaptive cells per length scale": 0,
            "Loading/Steps": "1e-4 to 1e-4",
        }
        frame = self.study(ROCK, settings).fields()
        self.assert_close(frame["pore_pressure"][frame.centres[:, 1] < 0.5], LOAD, 0.01)

    def test_refusals(self):
        pumped = {"Fluid/Injection rate": 1, "Fluid/Injection point": "0.05, 0.5"}
        tight = {"Material/Permeability": "", "Material/Biot coefficient": ""}
        for settings, phrase in (
            ({"Fluid/Viscosity": ""}, "Set a 'Viscosity'"),
            ({"Material/Biot coefficient": 80}, "from 0 to 1"),
            ({"Model/Plane": "stress"}, "Plane = strain"),
            ({"Material/Yield strength": 1e8}, "does not combine"),
            ({"Fluid/Injection rate": 1}, "needs an 'Injection point'"),
            ({**pumped, "Fluid/Injection point": "3, 0.5"}, "outside the body"),
            ({**pumped, **tight}, "no crack lies at this point"),
        ):
            self.assert_refused(ROCK, {**COLUMN, **settings}, phrase)


class ParallelPlates(ParallelTest):
    WIDTH, FALL = 1e-4, 100

    def plates(self, degrees):
        """A crack across a unit square, which is opened rigidly."""
        angle = math.radians(degrees)
        rise = math.tan(angle) / 2
        return {
            "Mesh/Box": "0, 0 : 1, 1",
            "Mesh/Cells": "10, 10",
            "Material/Length scale": 0.025,
            "Material/Permeability": "",
            "Material/Biot coefficient": "",
            "Material/Biot modulus": "",
            "Initial cracks/Segments": f"0, {0.503 - rise} : 1, {0.503 + rise}",
            "Boundary left/Displacement x": "",
            "Boundary left/Pore pressure": self.FALL,
            "Boundary right/Pore pressure": 0,
            "Boundary bottom/Displacement x": 0,
            "Boundary top/Displacement x": -self.WIDTH * math.sin(angle),
            "Boundary top/Displacement y": self.WIDTH * math.cos(angle),
            "Loading/Steps": "100 to 100",
        }

    def test_the_cubic_law_at_any_angle(self):
        for mesh, degrees, ranks in (({}, 0, 1), ({}, 12, 1), ({}, 35, 2), (TRIANGLES, 20, 1)):
            with self.subTest(degrees=degrees):
                steps = self.study(ROCK, {**self.plates(degrees), **mesh}, ranks=ranks).steps
                flow = self.WIDTH**3 * self.FALL * math.cos(math.radians(degrees)) / 12e-3
                self.assert_close(steps["outflow_right"].iloc[-1], flow, 0.05)
                self.assert_close(steps["outflow_left"].iloc[-1], -flow, 0.05)

    def test_water_at_its_mouth_fills_a_shut_crack(self):
        """Tada's area of an edge crack in a half-plane."""
        settings = {
            **self.plates(0),
            "Mesh/Box": "0, -10 : 12, 10",
            "Mesh/Cells": "3, 5",
            "Initial cracks/Segments": "0, 0.003 : 0.8, 0.003",
            "Boundary left/Pore pressure": LOAD,
            "Boundary right/Pore pressure": "",
            "Boundary top/Displacement x": 0,
            "Boundary top/Displacement y": 0,
        }
        steps = self.study(ROCK, settings, ranks=2).steps
        self.assert_close(steps["crack_pressure"].iloc[-1], LOAD, 0.01)
        area = 1.258 * math.pi * LOAD * 0.8**2 * (1 - 0.25**2) / 1e10
        self.assert_close(steps["crack_volume"].iloc[-1], area, 0.05)
        self.assertLess(imbalance(steps), 1e-3)

    def test_both_faces_leak_as_into_a_half_space(self):
        """Carter's law."""
        wide = 1e-2
        settings = {
            **self.plates(0),
            "Material/Permeability": 1e-15,
            "Material/Biot coefficient": 0,
            "Material/Biot modulus": BIOT,
            "Fluid/Loads at the start": "settled",
            "Boundary top/Displacement y": wide,
            "Boundary left/Pore pressure": "",
            "Boundary right/Pore pressure": "",
            "Boundary mouth/Where": "x < 1e-9 && abs(y - 0.503) < 0.013",
            "Boundary mouth/Pore pressure": 1e5,
            "Loading/Steps": "0.5 to 2",
        }
        run = self.study(ROCK, settings)
        for time in (0.5, 2):
            leaked = 4 * 1e5 * math.sqrt(MOBILITY / BIOT * time / math.pi)
            self.assert_close(at(run, "pore_volume", time), leaked, 0.05)
        self.assertLess(imbalance(run.steps), 1e-3)


def assert_follows(test, crack, run):
    size, width = crack.solution(crack.end)
    sizes, widths = crack.measured(run)
    test.assert_close(sizes[-1], size, 0.05)
    test.assert_close(widths[-1], width, 0.1)
    test.assertLess(imbalance(run.steps), 1e-3)


class PlaneCrack(RunTest):  # thorough
    def test_where_toughness_rules(self):
        crack = CRACKS["plane, toughness"]
        run = self.solve(CASE, crack.settings())
        assert_follows(self, crack, run)
        # Griffith's pressure, within the error of a crack that is 25 l long.
        self.assert_close(run.peak[0], 2e6 / math.sqrt(math.pi * crack.start), 0.1)

    def test_where_viscosity_rules(self):
        crack = CRACKS["plane, viscosity"]
        assert_follows(self, crack, self.solve(CASE, crack.settings()))


class Penny(RunTest):  # thorough
    def test_where_viscosity_rules(self):
        crack = CRACKS["penny, viscosity"]
        assert_follows(self, crack, self.solve(CASE, crack.settings()))


class PennyOnRanks(ParallelTest):  # thorough
    def test_where_toughness_rules_through_a_resume(self):
        crack = CRACKS["penny, toughness"]
        self.assert_status(self.attempt(CASE, {**crack.settings(), "Loading/Steps": "20 to 40"}), 0)
        self.assert_status(self.attempt(CASE, crack.settings(), "--resume", ranks=2), 0)
        run = Results(self.folder / "out")
        assert_follows(self, crack, run)
        self.assert_close(run.steps["injected_volume"][1:], PENNY_RATE * run.load[1:], 1e-9)


class InTheGround(RunTest):  # thorough
    def test_an_oblique_crack_turns_towards_the_largest_compression(self):
        run = self.study(JOINT, {
            "Initial cracks/Segments": "-0.7, -0.7 : 0.7, 0.7",
            "Material/Friction coefficient": "",
            "Boundary right/Pressure": 12e6,
            "Loading/Steps": "8 to 8",
        })
        tips = run.cracks[run.cracks["step"] == run.cracks["step"].max()]
        self.assertEqual(len(tips), 2)
        self.assertGreater(tips["x"].abs().min(), 1.8)
        self.assertLess(tips["direction_y"].abs().max(), math.sin(math.radians(10)))
        self.assertLess(imbalance(run.steps), 1e-3)

    def test_a_joint_slips_and_stops_a_crack(self):
        """It slips long before it could pass on a tension that would overcome 10 MPa."""
        run = self.study(JOINT, {"Loading/Steps": "8 to 8"})
        frame = run.fields()
        x, y = frame.centres[frame.phase_field > 0.95, :2].T
        beyond = (x - 1.9 - 1.4 / 3 * y) / math.hypot(1, 1.4 / 3)
        self.assertLess(beyond.max(), 0.3)
        # The total stress on the free wing's faces is the fluid's pressure.
        is_beside = (np.abs(frame.centres[:, :2] - [-0.5, 0.02]) < 0.15).all(axis=1)
        pressure = run.steps["injection_pressure"].iloc[-1]
        self.assert_close(frame["stress"][is_beside, 1].mean(), -pressure, 0.05)
        tips = run.cracks[run.cracks["step"] == run.cracks["step"].max()]
        self.assertEqual(tips["crack"].nunique(), 1)
        self.assertGreater(run.steps["friction_work"].iloc[-1], run.steps["friction_work"][0])
        self.assertLess(imbalance(run.steps), 1e-3)
