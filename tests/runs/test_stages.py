"""Stages: holding, unloading, supports that come and go, and cracks under a preload."""
import math

import numpy as np

from support import DATA, ParallelTest, RunTest

E, NU = 1000, 0.25
BLOCK = {
    "Mesh": {"Box": "0, 0 : 2, 4", "Cells": "2, 4"},
    "Material": {
        "Young modulus": E,
        "Poisson ratio": NU,
        "Critical energy release rate": 1e9,
        "Length scale": 1,
    },
    "Model": {"Plane": "stress"},
    "Boundary left": {"Displacement x": 0},
    "Boundary bottom": {"Displacement y": 0},
    "Probe corner": {"At": "2, 4"},
}
HALVES = "0.5 to 1"
# A quarter of a plate with a crack of 2 x 15 in its middle.
PLATE = {
    "Mesh": {"Box": "0, 0 : 150, 150", "Cells": "10, 10"},
    "Material": {
        "Young modulus": 3000,
        "Poisson ratio": 0.35,
        "Fracture toughness": 35,
        "Tensile strength": 70,
    },
    "Boundary left": {"Displacement x": 0},
    "Boundary ligament": {"Where": "y < 1e-6 && x > 14.999", "Displacement y": 0},
}


def ends(run, column):
    return run.steps.groupby("stage")[column].last().to_numpy()


def starts(run, column):
    return run.steps.groupby("stage")[column].first().to_numpy()[1:]


class Changes(RunTest):
    def assert_no_jump(self, run):
        for column in ("probe_corner_x", "probe_corner_y", "elastic_energy"):
            scale = run.steps[column].abs().max()
            np.testing.assert_allclose(
                starts(run, column), ends(run, column)[:-1], 0, 1e-5 * scale + 1e-9
            )

    def test_a_triaxial_test_goes_from_its_pressure_to_a_displacement_and_back(self):
        run = self.study(
            {
                **BLOCK,
                "Model": {"Plane": "axisymmetric"},
                "Stage confine": {
                    "Boundary right": {"Pressure": 2},
                    "Boundary top": {"Pressure": 2},
                },
                "Stage shear": {"Steps": "0.01 to 0.02", "Boundary top": {"Displacement y": "-t"}},
                "Stage unload": {
                    "Steps": HALVES,
                    "Boundary top": {"Pressure": "start * (1 - t)"},
                    "Boundary right": {"Pressure": "2 - 2 * t"},
                },
            }
        )
        self.assert_no_jump(run)
        shear = run.steps[run.steps["stage"] == 2]
        self.assert_close(-shear["reaction_top_y"] / (4 * math.pi), [2, 4.5, 7], 1e-5)
        first = -4 * 2 * (1 - 2 * NU) / E
        np.testing.assert_allclose(ends(run, "probe_corner_y"), [first, first - 0.02, 0], 0, 1e-7)
        np.testing.assert_allclose(run.steps["external_work"], run.steps["elastic_energy"], 0, 1e-6)

    def test_a_support_is_added_where_the_body_is_and_released(self):
        run = self.study(
            {
                **BLOCK,
                "Stage pull": {"Steps": HALVES, "Boundary top": {"Force y": "10 * t"}},
                "Stage clamp": {"Boundary right": {"Displacement x": 0}},
                "Stage unload": {"Steps": HALVES, "Boundary top": {"Force y": "-10 * t"}},
                "Stage release": {"Boundary right": {"Displacement x": "free"}},
            }
        )
        narrowing = -2 * NU * 5 / E
        np.testing.assert_allclose(ends(run, "probe_corner_x"), [narrowing] * 3 + [0], 0, 1e-8)
        np.testing.assert_allclose(ends(run, "reaction_right_x")[1:3], [0, -4 * NU * 5], 0, 1e-4)

    def test_each_way_to_write_a_load_gives_what_it_says(self):
        for rigid in ({}, {"Boundary top": {"Rigid": True, "Rotation z": 0, "Displacement x": 0}}):
            block = {**BLOCK, **rigid, "Material": {**BLOCK["Material"], "Poisson ratio": 0}}
            loads = [
                ("Force y", "5 * t", 5),
                ("Force y", "2 * t", 7),
                ("Force y", 7, 7),
                ("Displacement y", "hold", 7),
                ("Displacement y", "0.004 * t", 9),
                ("Displacement y", "start * (1 - t / 3)", 6),
                ("Force y", "-t", 5),
                ("Force y", "hold", 5),
                ("Force y", "5 - 4 * t", 1),
            ]
            stages = {
                f"Stage {i}": {"Steps": HALVES, "Boundary top": {key: formula}}
                for i, (key, formula, _) in enumerate(loads)
            }
            run = self.study({**block, **stages})
            self.assert_no_jump(run)
            self.assert_close(-ends(run, "reaction_bottom_y"), [load[2] for load in loads], 1e-5)

    def test_a_formula_outside_the_stages_runs_on_through_them(self):
        run = self.study(
            {
                **BLOCK,
                "Boundary top": {"Displacement y": "t"},
                "Stage load": {"Steps": "0.01 to 0.02"},
                "Stage unload": {"Steps": "0.01 to -0.015"},
            }
        )
        self.assert_close(ends(run, "reaction_top_y"), [10, 2.5], 1e-6)
        again = self.study(run.folder / "parameters.prm", {"Stage unload/Steps": "0.01 to -0.01"})
        self.assert_close(ends(again, "reaction_top_y"), [10, 5], 1e-6)

    def test_a_metal_keeps_its_set_and_a_heated_body_its_temperature(self):
        metal = {**BLOCK["Material"], "Yield strength": 2, "Thermal expansion": 1e-5}
        run = self.study(
            {
                **BLOCK,
                "Material": metal,
                "Stage yield": {"Steps": "0.004 to 0.02", "Boundary top": {"Displacement y": "t"}},
                "Stage unload": {"Steps": HALVES, "Boundary top": {"Force y": "start * (1 - t)"}},
                "Stage heat": {"Steps": HALVES, "Temperature": "100 * t"},
                "Stage press": {"Boundary top": {"Force y": -1}},
            }
        )
        self.assert_close(ends(run, "probe_corner_y"), [0.02, 0.012, 0.016, 0.014], 1e-3)

    def test_mistakes_in_any_stage_are_found_before_solving(self):
        case = {
            **BLOCK,
            "Stage one": {"Boundary top": {"Force y": 1}},
            "Stage two": {"Steps": HALVES},
        }
        for settings, phrase in (
            ({"Stage two/Boundary bottom/Displacement y": "free"}, "free to move"),
            ({"Stage two/Boundary tip/Force y": 1}, "no group 'tip'"),
            ({"Stage two/Boundary top/Force y": "2 * q"}, "Stage two/Boundary top/Force y"),
            ({"Stage two/Boundary top/Rigid": True}, "only the loads"),
            ({"Stage two/Material/Density": 1}, "holds only boundaries"),
            ({"Loading/Steps": "1 to 2"}, "Move this line"),
            ({"Model/Inertia": True}, "does not combine with a 'Stage'"),
        ):
            self.assert_refused(case, settings, phrase)


class Preloads(ParallelTest):  # thorough
    def test_a_crack_is_followed_under_a_preload_and_resumes_on_other_ranks(self):
        case = {
            **PLATE,
            "Stage preload": {"Boundary top": {"Traction y": 4.5}},
            "Stage grow": {
                "Control": "crack growth",
                "Steps": "0.5 to 5",
                "Boundary top": {"Traction y": "t"},
            },
            "Stage unload": {"Steps": HALVES, "Boundary top": {"Traction y": "start * (1 - t)"}},
        }
        whole = self.study(case)
        late = whole.steps[(whole.steps["stage"] == 2) & (whole.steps["true_crack_length"] > 18)]
        half = late["true_crack_length"]
        # Griffith's stress, with Feddersen's factor for the width.
        stress = 35 / np.sqrt(math.pi * half / np.cos(math.pi * half / 300))
        self.assert_close(
            (4.5 + late["load"]) / (stress * late["stress_intensity_I"] / 35), 1, 0.03
        )
        self.assertLess(late["load"].iloc[-1], 0)
        self.assertEqual(whole.summary["failure_stage"], 2)

        first = {name: part for name, part in case.items() if name != "Stage unload"}
        out = self.folder / "resumed"
        self.study(first, {"Stage grow/Steps": "0.5 to 2"}, output=out, ranks=3)
        resumed = self.study(case, output=out, ranks=2, resume=True)
        for column in ("reaction_ligament_y", "true_crack_length"):
            np.testing.assert_allclose(resumed.steps[column], whole.steps[column], 0.015, 1e-3)
        self.assertEqual(list(resumed.cracks["step"]), list(whole.cracks["step"]))

    def test_a_snap_back_goes_below_the_displacement_at_which_its_stage_began(self):
        slit = {
            "Mesh": {
                "File": DATA / "studies" / "edge_slit.geo",
                "Constants": "crack = 1; height = 40",
            },
            "Material": PLATE["Material"],
            "Boundary bottom": {"Displacement x": 0, "Displacement y": 0},
        }
        grow = {"Control": "crack growth", "Steps": "0.2 to 1.6"}
        pull = {"Boundary top": {"Displacement y": "t"}}
        plain = self.study({**slit, "Loading": grow, **pull})
        preload = 0.9 * plain.steps["load"].max()
        staged = self.study(
            {
                **slit,
                "Stage force": {"Steps": f"{preload} to {preload}", **pull},
                "Stage grow": {**grow, **pull},
            }
        )
        self.assertLess(staged.steps["load"].iloc[-1], 0)
        self.assert_close(
            staged.steps["load"].iloc[-1] + preload, plain.steps["load"].iloc[-1], 0.02
        )

    def test_a_failure_load_is_sought_beyond_a_preload(self):
        plain = self.study({**PLATE, "Boundary top": {"Traction y": "t"}})
        staged = self.study(
            {
                **PLATE,
                "Stage preload": {"Boundary top": {"Traction y": 3}},
                "Stage break": {"Boundary top": {"Traction y": "t"}},
            }
        )
        self.assert_close(3 + staged.failure_load, plain.failure_load, 0.01)
        self.assert_close(plain.failure_load, 35 / math.sqrt(15 * math.pi), 0.05)
