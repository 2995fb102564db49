"""Hydrogen against closed forms, for the iron of Martinez-Paneda, Golahmar and Niordson (2018)."""
import math

from fissura.folder import Results
from fissura_tools.runs import CASES, ROOT
from support import ParallelTest, RunTest

RT = 8314.5 * 300
BAR = {
    "Mesh": {"Box": "0, 0 : 1, 0.1", "Cells": "10, 1"},
    "Material": {
        "Young modulus": 210000,
        "Poisson ratio": 0.3,
        "Critical energy release rate": 2.7,
        "Length scale": 0.05,
        "Hydrogen diffusivity": 0.0127,
        "Partial molar volume": 2000,
    },
    "Model": {"Crack density": "AT1", "Plane": "stress"},
    "Hydrogen": {"Gas constant": 8314.5, "Absolute temperature": 300},
    "Boundary left": {"Displacement x": 0},
    "Boundary bottom": {"Displacement y": 0},
}
WEAKENS = {"Material/Hydrogen binding energy": 3e7, "Material/Hydrogen damage coefficient": 0.89}
STRONG = {"Material/Critical energy release rate": 1000}
TRIANGLES = {
    "Mesh/Box": "",
    "Mesh/Cells": "",
    "Mesh/File": ROOT / "meshes" / "unit_square.geo",
    "Mesh/Constants": "size = 0.1",
}
PLATE = CASES / "delayed_failure.prm"


def share_of_toughness(concentration):
    sites = 5.5e-5 * concentration
    return 1 - 0.89 * sites / (sites + math.exp(-3e7 / RT))


def last(run, column):
    return run.steps[column].iloc[-1]


class Diffusion(ParallelTest):
    def test_a_closed_body_gathers_it_under_tension_and_loses_none(self):
        pulled = {
            **STRONG,
            "Hydrogen/Initial concentration": 1,
            "Loading/Body force x": 3000,
            "Material/Poisson ratio": 0,
            "Probe a/At": "0.25, 0.05",
            "Probe b/At": "0.75, 0.05",
            "Loading/Steps": "1 to 1, 2000 to 2001",
        }
        for mesh, ranks in (({}, 1), (TRIANGLES, 3)):
            run = self.study(BAR, {**pulled, **mesh}, ranks=ranks)
            ratio = last(run, "probe_a_hydrogen") / last(run, "probe_b_hydrogen")
            self.assert_close(ratio, math.exp(2000 * 500 / RT), 0.01)
            self.assert_close(run.steps["hydrogen_content"], 1 if mesh else 0.1, 1e-10)

    def test_into_a_half_space(self):
        settings = {
            "Mesh/Box": "0, 0 : 8, 1",
            "Mesh/Cells": "8, 1",
            "Boundary left/Hydrogen concentration": 2,
            "Probe deep/At": "1, 0.4",
            "Loading/Steps": "100 to 100",
        }
        expected = 2 * math.erfc(1 / (2 * math.sqrt(1.27)))
        self.assert_close(last(self.study(BAR, settings), "probe_deep_hydrogen"), expected, 0.01)

    def test_a_rising_stress_speeds_the_flow(self):
        settings = {
            **STRONG,
            "Material/Poisson ratio": 0,
            "Loading/Body force x": -3000,
            "Boundary right/Traction x": 3000,
            "Boundary left/Hydrogen concentration": 1,
            "Boundary right/Hydrogen concentration": 0,
            "Probe middle/At": "0.5, 0.05",
            "Loading/Steps": "500 to 1000",
        }
        run = self.study(BAR, settings)
        a = 2000 * 1000 / RT
        flux = 0.0127 * 0.1 * a / -math.expm1(-a)
        self.assert_close(last(run, "hydrogen_outflow_right"), flux, 0.01)
        self.assert_close(last(run, "hydrogen_outflow_left"), -flux, 0.01)
        self.assert_close(last(run, "probe_middle_hydrogen"), 1 / (1 + math.exp(-a / 2)), 0.01)

    def test_a_steep_front_on_triangles_stays_positive(self):
        settings = {
            **TRIANGLES,
            "Mesh/Adaptive cells per length scale": 0,
            "Hydrogen/Initial concentration": "if(x + 0.3 * y < 0.5, 1, 0)",
            "Loading/Steps": "1e-3 to 3e-3",
        }
        run = self.study(BAR, settings)
        self.assertGreaterEqual(run.fields()["hydrogen"].min(), 0)
        content = run.steps["hydrogen_content"]
        self.assert_close(content, content[0], 1e-10)

    def test_it_enters_through_a_crack_that_reaches_the_surface_and_no_other(self):
        settings = {
            "Mesh/Box": "0, 0 : 4, 4",
            "Mesh/Cells": "5, 5",
            "Material/Length scale": 0.06,
            "Initial cracks/Segments": "0, 1.005 : 3.5, 1.005; 1.5, 3.005 : 3.5, 3.005",
            "Boundary left/Hydrogen concentration": 1,
            "Probe open/At": "2.2, 1.205",
            "Probe sealed/At": "2.2, 3.205",
            "Loading/Steps": "5 to 5",
        }
        run = self.study(BAR, settings)
        expected = math.erfc(0.1 / math.sqrt(0.0635))
        self.assert_close(last(run, "probe_open_hydrogen"), expected, 0.05)
        self.assertLess(last(run, "probe_sealed_hydrogen"), 1e-3)

    def test_refusals(self):
        steps = {"Loading/Steps": "1 to 1"}
        for settings, phrase in (
            ({"Material/Hydrogen diffusivity": ""}, "Set a 'Hydrogen diffusivity'"),
            ({"Hydrogen/Gas constant": ""}, "8314.5"),
            ({"Material/Hydrogen damage coefficient": 0.89}, "Hydrogen binding energy"),
            ({**WEAKENS, "Material/Hydrogen damage coefficient": 89}, "from 0 to 1"),
            ({"Boundary left/Hydrogen concentration": "0.5 - t"}, "at 0 or above"),
            ({**WEAKENS, "Model/Irreversibility": "history"}, "toughness rise again"),
        ):
            self.assert_refused(BAR, {**steps, **settings}, phrase)


class Embrittlement(RunTest):
    PULLED = {
        **WEAKENS,
        "Mesh/Adaptive cells per length scale": 0,
        "Boundary right/Displacement x": "t * 1e-7",
        "Loading/Steps": "4e3 to 1.2e5",
        "Loading/Stop at share of peak": 0.9,
    }
    STRENGTH = math.sqrt(3 * 210000 * 2.7 / (8 * 0.05))

    def strength(self, settings):
        return self.study(BAR, {**self.PULLED, **settings}).steps["reaction_right_x"].max() / 0.1

    def test_a_sealed_bar_weakens_by_the_root_of_its_toughness(self):
        for concentration in (0, 0.1, 0.5, 1):
            self.assert_close(
                self.strength({"Hydrogen/Initial concentration": concentration}),
                self.STRENGTH * math.sqrt(share_of_toughness(concentration)),
                0.01,
            )

    def test_a_bar_in_a_gas_takes_up_more_as_it_is_loaded(self):
        expected = self.STRENGTH
        for _ in range(20):
            concentration = 0.5 * math.exp(2000 * expected / 3 / RT)
            expected = self.STRENGTH * math.sqrt(share_of_toughness(concentration))
        strength = self.strength({"Boundary top/Hydrogen concentration": 0.5})
        self.assert_close(strength, expected, 0.01)

    def test_a_metal_that_yields_takes_it_up_by_its_flow_stress(self):
        settings = {
            **STRONG,
            **self.PULLED,
            "Material/Yield strength": 600,
            "Boundary top/Hydrogen concentration": 0.5,
            "Probe middle/At": "0.5, 0.05",
            "Loading/Steps": "2e4 to 1e5",
        }
        run = self.study(BAR, settings)
        self.assert_close(last(run, "probe_middle_hydrogen"), 0.5 * math.exp(2000 * 200 / RT), 0.01)


class DelayedFailure(ParallelTest):  # thorough
    def test_a_plate_fails_later_under_a_lower_load_and_never_below_a_threshold(self):
        """Tada's K for an edge crack of a quarter of the width, against the toughness at the most
        hydrogen that a tip can hold."""
        in_air = math.sqrt(210000 / 0.91 * 2.7) / (1.50 * math.sqrt(math.pi * 0.5))
        least = in_air * math.sqrt(share_of_toughness(0.5 * math.exp(2000 * 2500 / RT)))
        times = [
            self.solve(PLATE, {"Constants/stress": stress}).summary["failure_load"]
            for stress in (0.85 * in_air, 0.65 * in_air, 0.9 * least)
        ]
        self.assertGreater(times[0], 10)
        self.assertGreater(times[1], 1.5 * times[0])
        self.assertIsNone(times[2])

    def test_a_load_that_it_does_not_bear_in_air_is_named(self):
        done = self.attempt(PLATE, {"Constants/stress": 600})
        self.assert_status(done, 3)
        self.assertIn("does not bear the loads at t = 0", done.stderr)

    def test_the_same_time_on_other_ranks_after_a_resume(self):
        whole = self.solve(PLATE)
        time = whole.summary["failure_load"]
        self.assert_status(self.attempt(PLATE, {"Loading/Steps": "10 to 10"}), 0)
        self.assertLess(10, time)
        self.assert_status(self.attempt(PLATE, {}, "--resume", ranks=2), 0)
        self.assert_close(Results(self.folder / "out").summary["failure_load"], time, 0.02)
