"""The models against closed forms."""
import math

import numpy as np

from fissura_tools.cases import SQUARES
from fissura_tools.measures import external_work
from fissura_tools.runs import CASES, FINITE_ELEMENT
from support import PLATE, TENSION, RunTest

BAR = CASES / "bar_at1.prm"
AT2 = {
    "Model/Crack density": "AT2",
    "Model/Irreversibility": "history",
    "Loading/Steps": "0.005 to 1",
}
CUBE = {"Mesh/Box": "0, 0, 0 : 1, 1, 1", "Mesh/Cells": "2, 2, 2", "Boundary back/Displacement z": 0}


class UniformBar(RunTest):
    def test_strengths(self):
        for variant in ({}, CUBE, FINITE_ELEMENT):
            for model, strength in (
                (AT2, 0.324760),
                ({}, 0.612372),
                ({**AT2, "Model/Degradation": "exponential"}, 0.723685),
            ):
                self.assert_close(self.solve(BAR, {**model, **variant}).peak[0], strength, 0.002)

    def test_at1_is_linear_up_to_its_strength(self):
        run = self.solve(BAR)
        elastic = run.load < math.sqrt(3 / 8)
        self.assert_close(run.reaction[elastic], run.load[elastic], 1e-6)
        self.assertEqual(run.steps["fracture_energy"][elastic].max(), 0)

    def test_plane_stress_and_plane_strain(self):
        for plane, modulus in (("stress", 1), ("strain", 1 / (1 - 0.3**2))):
            run = self.solve(BAR, {"Model/Plane": plane, "Material/Poisson ratio": 0.3})
            self.assert_close(run.reaction[0], 0.05 * modulus, 1e-5)
            self.assert_close(run.peak[0], math.sqrt(3 * modulus / 8), 0.005)

    def test_regions_in_series(self):
        mesh = self.write(
            "two.geo",
            'SetFactory("OpenCASCADE");\n'
            "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};\n"
            "BooleanFragments{Surface{1, 2}; Delete;}{}\n"
            'Physical Surface("soft") = {1}; Physical Surface("stiff") = {2};\n',
        )
        run = self.solve(
            PLATE,
            {
                "Mesh/File": mesh,
                "Material stiff/Young modulus": 3000,
                "Boundary left/Where": "x < 1e-6",
                "Boundary bottom/Where": "y < 1e-6",
                "Boundary right/Where": "x > 1.999",
            },
        )
        self.assert_close(run.reaction, 1e-3 / (1 / 1000 + 1 / 3000), 1e-5)

    def test_prescribed_phase_field(self):
        for scheme in ({}, FINITE_ELEMENT):
            run = self.solve(
                BAR,
                {
                    **AT2,
                    **scheme,
                    "Mesh/Cells": "64, 1",
                    "Loading/Steps": "1 to 1",
                    "Boundary right/Displacement x": 0,
                    "Boundary left/Phase field": "0.8 * t",
                },
            )
            frame = run.frame()
            exact = 0.8 * np.cosh(1 - frame.centres[:, 0]) / np.cosh(1)
            self.assert_close(frame.phase_field, exact, 2e-4)
            self.assert_close(run.steps["fracture_energy"], 0.32 * np.tanh(1), 2e-4)


def softening_of_the_continuous_bar(a2, a3, toughness=0.12, strength=3):
    """Openings and stresses of Wu's model, from the first integral of its equation."""

    def compliance(phi):
        return phi * (1 + a2 * phi + a3 * phi**2) / (1 - phi) ** 2

    peak = np.linspace(0.01, 0.99, 99)[:, None]
    angle = (np.arange(2000) + 0.5) * np.pi / 4000
    phi, weight = peak * np.sin(angle) ** 2, peak * np.sin(2 * angle) * np.pi / 4000
    ratio = (2 - peak) * peak / compliance(peak)
    slope = np.sqrt((2 - phi) * phi - ratio * compliance(phi))
    stress = strength * np.sqrt(ratio[:, 0] / 2)
    integral = (compliance(phi) / slope * weight).sum(axis=1)
    return 8 * toughness * stress / (np.pi * strength**2) * integral, stress


class Cohesive(RunTest):
    def test_strength_and_independence_of_the_length_scale(self):
        for softening in ("linear", "Cornelissen"):
            wide = self.solve(CASES / "bar_cohesive.prm", {"Model/Softening": softening})
            narrow = self.solve(
                CASES / "bar_cohesive.prm",
                {"Model/Softening": softening, "Material/Length scale": 5, "Mesh/Cells": "801, 1"},
            )
            self.assert_close([wide.peak[0], narrow.peak[0]], 3, 0.01)
            self.assert_same_curve(narrow, wide, 0.02)
            stress = wide.reaction[wide.load > 0.02]
            opening = wide.load[wide.load > 0.02] - stress * 100 / 30000
            law = (
                3 - 3 * opening / (2 * 0.12 / 3)
                if softening == "linear"
                else np.interp(opening, *softening_of_the_continuous_bar(1.3868, 0.9107))
            )
            np.testing.assert_allclose(stress, law, atol=0.03)

    def test_other_curves_are_followed(self):
        table = [(0, 3), (0.01, 1.8), (0.04, 0.9), (0.145, 0)]  # of the area 0.11175
        tabulated = {
            "Model/Softening table": " : ".join(f"{w}, {s}" for w, s in table),
            "Material/Tensile strength": "",
            "Material/Critical energy release rate": "",
        }
        for settings, law in (
            ({"Model/Softening": "exponential"}, lambda w: 3 * np.exp(-w / 0.04)),
            ({"Model/Softening": "bilinear"}, lambda w: np.interp(w, [0, 0.032, 0.144], [3, 1, 0])),
            (tabulated, lambda w: np.interp(w, *zip(*table))),
        ):
            steps = {"Loading/Steps": "0.001 to 0.009, 2e-4 to 0.012, 0.002 to 0.13"}
            run = self.solve(CASES / "bar_cohesive.prm", {**settings, **steps})
            self.assert_close(run.peak[0], 3, 0.01)
            stress = run.reaction[run.load > 0.012]
            opening = run.load[run.load > 0.012] - stress * 100 / 30000
            np.testing.assert_allclose(stress, law(opening), atol=0.03)

    def test_a_table_that_cannot_be_followed_is_refused(self):
        for table, phrase in (
            ("3, 0 : 0, 0.08", "Give the opening first"),
            ("0, 3 : 0.04, 1", "to the traction 0"),
            ("0, 3 : 0.03, 2.95 : 0.05, 0", "plateau"),
            ("0, 3 : 1e-6, 1 : 0.24, 0", "steeply"),
            ("0, 3 : 80, 0", "in the case's units"),
            ("0, 3; 0.08, 0", "with ':' between the points"),
        ):
            done = self.attempt(CASES / "bar_cohesive.prm", {"Model/Softening table": table})
            self.assert_status(done, 2, phrase)


class Bounds(RunTest):
    def test_energy_balance_monotony_and_reloading(self):
        for model in ({}, {"Model/Crack density": "AT1"}):
            # Pulled open at the mouth of a notch with a sharp tip, the crack grows stably.
            run = self.solve(
                TENSION,
                {
                    **SQUARES,
                    **model,
                    "Mesh/Constants": "ratio = 4; ell = 0.015; growth = 1.3",
                    "Material/Length scale": 0.015,
                    "Initial cracks/Segments": "0.5, 0.5 : 0.55, 0.5",
                    "Model/Irreversibility": "bounds",
                    "Model/Irreversibility threshold": 0,
                    "Boundary bottom/Where": "x < 1e-6 && y < 0.5",
                    "Boundary top/Where": "x < 1e-6 && y > 0.5",
                    "Boundary bottom/Displacement x": "",
                    "Boundary top/Displacement x": "",
                    "Boundary right/Where": "x > 0.999",
                    "Boundary right/Displacement x": 0,
                    "Loading/Steps": "5.2e-4 to 0.026, 0.0052 to 0.0052, 0.0052 to 0.026",
                    "Output/Fields every": 5,
                },
            )
            total = run.steps["elastic_energy"] + run.steps["fracture_energy"]
            growth = np.diff(run.steps["crack_length"])
            self.assertGreater(growth.sum(), 0.1)
            self.assertLess(growth.max(), 0.03)
            work = external_work(run)
            self.assert_close((total - total[0])[1:], (work - work[0])[1:], 0.02)
            secant = (run.reaction / run.load)[49:]
            self.assert_close(secant, secant[0], 0.002)
            fields = np.array([run.frame(i).phase_field for i in range(len(run.frame_files))])
            self.assertGreaterEqual(np.diff(fields, axis=0).min(), 0)
            self.assertTrue(0 <= fields.min() and fields.max() <= 1)


class ClosedCrack(RunTest):
    def test_carries_compression_but_no_tension(self):
        crack = {
            **AT2,
            "Mesh/Cells": "21, 2",
            "Material/Length scale": 0.05,
            "Initial cracks/Segments": "0.5, 0 : 0.5, 1",
            "Loading/Steps": "0.01 to -0.01, 1 to 0.01",
        }
        slab = {
            **CUBE,
            "Mesh/Cells": "21, 1, 1",
            "Initial cracks/Segments": "",
            "Initial cracks/Discs": "0.5, 0.5, 0.5 : 1, 0, 0 : 2",
        }
        for body in ({}, slab):
            run = self.solve(BAR, {**crack, **body, "Model/Energy split": "spectral"})
            self.assert_close(run.reaction[0], -0.01, 1e-3)
            self.assertLess(abs(run.reaction[1]), 1e-6)


class PressurisedCrack(RunTest):
    def test_sneddon_volume_converges(self):
        exact = 2 * math.pi * 0.001 * (1 - 0.2**2)
        errors = [
            abs(self.cases.sneddon(length).steps["crack_volume"][0] / exact - 1)
            for length in (0.25, 0.125, 0.0625)
        ]
        self.assertLess(errors[-1], 0.05)
        self.assertLess(errors[2], 0.7 * errors[1])
        self.assertLess(errors[1], 0.7 * errors[0])


class Surfing(RunTest):
    def test_steady_j_and_crack_length(self):
        run = self.cases.shipped("surfing")
        steady = run.load > 10
        self.assert_close(run.steps["j_integral_x"][steady], 1, 0.1)
        self.assert_close(
            np.polyfit(run.load[steady], run.steps["crack_length"][steady], 1)[0], 1, 0.15
        )
