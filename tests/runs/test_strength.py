"""The laws that are set from measured strengths."""
import numpy as np

from fissura_tools import fields
from support import RunTest

CELL = fields.FIELDS / "cell.prm"
E, NU, GC = 70000, 0.22, 0.01
# Principal stresses, for a unit of each test's stress.
TESTS = {"tension": (1, 0), "compression": (-1, 0), "shear": (1, -1), "biaxial": (1, 1)}
SURFACE = {"Model/Energy split": "strength surface", "Material/Tensile strength": 40}
STAR = {"Model/Energy split": "star-convex", "Material/Compressive strength": 200}


def strained(stresses, body):
    """Brings the cell to these principal stresses at t = 1."""
    x, y = stresses
    z = NU * (x + y) if body == "strain" else 0
    strains = [((1 + NU) * stress - NU * (x + y + z)) / E for stress in (x, y, z)]
    settings = {
        f"Boundary all/Displacement {axis}": f"{strain} * t * {axis}"
        for axis, strain in zip("xyz" if body == "solid" else "xy", strains)
    }
    if body == "solid":
        return {**settings, "Mesh/Box": "0, 0, 0 : 1, 1, 1", "Mesh/Cells": "1, 1, 1"}
    return {**settings, "Model/Plane": body}


def star_convex_onset(x, y, z, tensile, compressive):
    trace, gamma = x + y + z, (2 * (1 + NU) - 3 * (tensile / compressive) ** 2) / (1 - 2 * NU)
    deviator = x * x + y * y + z * z - trace**2 / 3
    volume = (1 if trace > 0 else -gamma) * (1 - 2 * NU) / 3 * trace**2
    return tensile / np.sqrt((1 + NU) * deviator + volume)


def surface_onset(x, y, z, st, sc, length):
    """Kamarei and others (2024), as they write it."""
    sh, root = 2 * st * sc / (3 * (sc - st)), np.sqrt(3)
    wt, wh = st**2 / (2 * E), sh**2 * 3 * (1 - 2 * NU) / (2 * E)
    delta = (st + (1 + 2 * root) * sh) / ((8 + 3 * root) * sh) * 3 * GC / (16 * wt * length) + 0.4
    a1 = delta * GC / (8 * length * sh) - 2 * wh / (3 * sh)
    a2 = root * (3 * sh - st) * delta * GC / (8 * length * sh * st)
    a2 += 2 * wh / (root * sh) - 2 * root * wt / st
    trace, square = x + y + z, x * x + y * y + z * z
    twice_energy = ((1 + NU) * square - NU * trace**2) / E if trace >= 0 else 0
    linear = a2 * np.sqrt((square - trace**2 / 3) / 2) + a1 * trace
    return np.roots([twice_energy, linear, -3 * delta * GC / (8 * length)]).max()


class OneCell(RunTest):
    def assert_starts_at(self, onset, settings, bodies):
        for body in bodies:
            for name, (x, y) in TESTS.items():
                stress = onset(x, y, NU * (x + y) if body == "strain" else 0)
                if not stress > 0:
                    continue
                with self.subTest(name, body=body, settings=settings):
                    load = strained((stress * x, stress * y), body)
                    run = self.solve(CELL, {**settings, **load})
                    before, after = run.steps["fracture_energy"]
                    self.assertEqual(before, 0)
                    self.assertGreater(after, 0)

    def test_star_convex(self):
        own = np.sqrt(3 * E * GC / (8 * 0.16))
        self.assert_close(star_convex_onset(-1, 0, 0, own, 200), 200, 1e-12)
        self.assert_starts_at(lambda *s: star_convex_onset(*s, own, 200), STAR, ("solid", "stress"))
        cohesive = {
            **STAR,
            "Model/Crack density": "cohesive",
            "Model/Split form": "hybrid",
            "Material/Tensile strength": 30,
            "Material/Compressive strength": 33,
        }
        self.assert_starts_at(lambda *s: star_convex_onset(*s, 30, 33), cohesive, ("strain",))

    def test_strength_surface(self):
        self.assert_close(surface_onset(1, 1, 0, 40, 1000, 0.16), 31.179, 1e-3)
        self.assert_close(surface_onset(1, -1, 0, 40, 1000, 0.016), 42.925, 1e-3)
        for length, compressive, bodies in (
            (0.016, 1000, ("solid", "strain")),
            (0.05, 160, ("stress",)),
        ):
            settings = {
                **SURFACE,
                "Material/Compressive strength": compressive,
                "Material/Length scale": length,
            }
            self.assert_starts_at(
                lambda *s: surface_onset(*s, 40, compressive, length), settings, bodies
            )

    def test_refusals(self):
        surface = {**SURFACE, "Material/Compressive strength": 400}
        for settings, *phrases in (
            ({**STAR, "Material/Tensile strength": 20}, "40.5", "'Length scale = 0.656"),
            ({**STAR, "Material/Compressive strength": 30}, "Give at least 40.5"),
            ({"Model/Energy split": "star-convex"}, "'Compressive strength' is missing"),
            ({"Material/Compressive strength": 30}, "only 'Energy split = star-convex'"),
            ({**surface, "Material/Length scale": 0.2}, "Give at most 0.164"),
            ({**surface, "Material/Compressive strength": 40}, "Give over 40"),
            ({**surface, "Material/Tensile strength": -1}, "out of range"),
            ({**surface, "Model/Crack density": "AT2"}, "'Crack density = AT1'"),
            ({**surface, "Material/Fatigue threshold": 1}, "does not combine"),
        ):
            with self.subTest(phrases[0]):
                self.assert_status(self.attempt(CELL, settings), 2, *phrases)


class Cracks(RunTest):
    def test_a_long_crack_runs_at_gc(self):
        self.assert_close(fields.surfing_toughness(self.cases, 0.25, "stress"), 1, 0.05)

    def test_an_edge_notch_between_strength_and_toughness(self):
        for a, exact in ((0.025, 40), (1, fields.griffith_stress(1))):
            run = self.solve(fields.CIRCLES / "edge_notch.prm", {"Mesh/Constants": f"a = {a}"})
            self.assert_close(run.load.max(), exact, 0.05)
