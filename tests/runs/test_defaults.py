"""What a case leaves unsaid is chosen so that the load is right."""
import re
import resource

import numpy as np

from fissura.folder import Results
from fissura_tools.data_sheets import CONSTANTS, HOLE, SHEETS, SOLID, STRENGTH, edge_crack
from fissura_tools.specimens import ADAPTIVE
from support import SMALL, SMALL_SQUARES, TENSION, ParallelTest, RunTest

STRIP = SHEETS / "strip.prm"
BAR = SHEETS / "bar.prm"
STEPS = "Loading/Steps"
SPLIT = "Model/Energy split"
LENGTH = "Material/Length scale"
DEFAULT_LAW = {SPLIT: "automatic"}
ELASTIC = {STRENGTH: "", LENGTH: 5, "Material/Fracture toughness": 1e6, STEPS: "1 to 1"}
SLAB = {
    "Mesh/File": "../meshes/notched_slab.geo",
    "Mesh/Constants": "ell = 0.08",
    LENGTH: 0.08,
    "Boundary sides/Displacement z": 0,
}


class Law(ParallelTest):  # thorough
    def test_in_tension_it_is_the_one_without_a_split(self):
        for more in ({}, {"Model/Plane": "stress"}, {"Model/Plane": "axisymmetric"}, SOLID):
            pulled = {
                **more,
                **{STRENGTH: "", LENGTH: 5, ADAPTIVE: 0, STEPS: "1 to 4"},
                "Boundary right/Traction x": "t / 2",
            }
            whole, default = (self.solve(BAR, {**pulled, SPLIT: s}) for s in ("none", "automatic"))
            for column in ("elastic_energy", "fracture_energy"):
                self.assert_close(default.steps[column], whole.steps[column], 1e-3)

    def test_compression_alone_starts_no_crack(self):
        for more in ({}, SOLID):
            pressed = {**more, STRENGTH: "", LENGTH: 1, "Boundary top/Traction y": "-t"}
            run = self.solve(BAR, {**pressed, STEPS: "100 to 300"})
            self.assertLess(run.steps["fracture_energy"][-1], 1e-9)

    def test_a_cut_body_carries_only_compression(self):
        # It is cut at the first peak, and then pressed, and pulled again.
        history = {STEPS: "1e-3 to 0.009, 0.011 to 0.02, 0.02 to 0, 0.002 to -0.002, 0.022 to 0.02"}
        crack = {
            **SMALL,
            **{"Mesh/File": "", "Mesh/Constants": "", "Mesh/Box": "0, 0 : 1, 1"},
            **{"Mesh/Cells": "64, 64", "Initial cracks/Segments": "0, 0.51 : 0.5, 0.51"},
            **{"Model/Crack density": "AT1", LENGTH: 0.04},
        }
        intact = 210000 / (1 - 0.3**2) * 0.002
        for split in ("automatic", "spectral"):
            run = self.solve(TENSION, {**crack, **history, SPLIT: split}, ranks=2)
            self.assertLess(abs(run.reaction[-1]), 1e-3 * run.peak[0])
            self.assert_close(-run.reaction[-2], intact, 0.15)

    def test_zigzag_cracks_carry_nothing(self):
        far = {STEPS: "1e-3 to 0.01, 0.02 to 0.05", "Boundary top/Displacement x": "t / 5"}
        for mesh in (SMALL, SMALL_SQUARES, SLAB):
            for split in ("automatic", "spectral"):
                with self.subTest(mesh=mesh, split=split):
                    run = self.solve(TENSION, {**mesh, **far, SPLIT: split})
                    self.assertLess(abs(run.reaction[-1]), 1e-3 * run.peak[0])

    def test_a_beam_breaks_in_its_middle_and_not_at_its_corners(self):
        beam = {
            **{"Mesh/Box": "0, 0 : 80, 10", "Mesh/Cells": "16, 2", STRENGTH: 300},
            **{"Boundary left/Where": "x + y < 1e-6", "Boundary left/Displacement y": 0},
            "Boundary bottom/Where": "x - y > 79.999",
            **{"Boundary top/Traction y": "-t / 100"},
        }
        # Timoshenko and Goodier's stress under a uniform load.
        known = 100 * 300 / (0.75 * 8**2 + 0.2)
        self.assert_close(self.solve(BAR, beam).summary["failure_load"], known, 0.03)


class Slits(RunTest):
    def test_they_start_at_griffiths_load(self):
        for density, strength in (("AT1", ""), ("cohesive", 55)):
            for shape, irreversibility in (("quads = 0", "bounds"), ("quads = 1", "history")):
                settings = {
                    **{"Model/Crack density": density, "Model/Irreversibility": irreversibility},
                    **{STRENGTH: strength, LENGTH: 0.15, CONSTANTS: shape},
                }
                run = self.solve(STRIP, settings)
                self.assert_close(run.summary["failure_load"], edge_crack(), 0.04)


class Peaks(ParallelTest):  # thorough
    def test_one_between_long_steps_is_found(self):
        plain = {"Solver/Method": "alternate minimization", STEPS: "1e-3 to 0.004, 1e-5 to 0.0065"}
        fine = self.solve(TENSION, {**SMALL, **plain})
        for steps, ranks in (("0.002 to 0.008", 1), ("0.02 to 0.02", 2)):
            long = {**SMALL, STEPS: steps, "Solver/Peak tolerance": ""}
            run = self.solve(TENSION, long, ranks=ranks)
            self.assert_close(run.peak[0], fine.peak[0], 0.005)
            self.assertEqual(run.summary["failure_load"], run.peak[1])
            self.assertEqual(run.load[-1], float(steps.split()[-1]))
            self.assert_quiet(run)

    def test_a_force_beyond_it_ends_the_run(self):
        run = self.solve(STRIP, {STEPS: "5 to 50"})
        self.assert_close(run.summary["failure_load"], edge_crack(), 0.03)
        self.assertLess(run.summary["iterations"], 1000)

    def test_a_run_that_ends_before_it_has_no_failure_load(self):
        self.assertIsNone(self.solve(STRIP, {STEPS: "2 to 6, 3 to 0"}).summary["failure_load"])


class Refinement(RunTest):
    def test_thin_beams_bend_as_in_beam_theory(self):
        plate = {"Mesh/Box": "0, 0 : 40, 2", "Mesh/Cells": "10, 1", "Model/Plane": "stress"}
        solid = {"Mesh/Box": "0, 0, 0 : 40, 2, 1", "Mesh/Cells": "20, 1, 1"}
        solid["Boundary left/Displacement z"] = 0
        for mesh in (plate, solid):
            cantilever = {
                **{**ELASTIC, **mesh, "Material/Poisson ratio": 0},
                **{"Boundary left/Displacement y": 0, "Boundary bottom/Displacement y": ""},
                **{"Boundary top/Traction y": "", "Boundary right/Force y": "t"},
            }
            deflection = self.solve(BAR, cantilever).steps["displacement_right_y"][0]
            self.assert_close(deflection, 4 * 20**3 / 3000 + 2.4 * 20 / 3000, 0.02)

    def test_a_region_waits_for_its_load(self):
        tab = {"Material tab/Where": "x > 5.3", "Material tab/Breakable": "false", STEPS: "1 to 1"}
        self.assertEqual(self.solve(BAR, {**SOLID, **tab}).summary["cells"], 250)

    def test_a_thin_soft_layer_is_found(self):
        layer = {"Material glue/Where": "abs(y - 13.3) < 0.1", "Material glue/Young modulus": 30}
        run = self.solve(BAR, {**ELASTIC, **layer, LENGTH: 0.01, "Material/Poisson ratio": 0})
        self.assert_close(run.steps["displacement_top_y"][0], 29.8 / 3000 + 0.2 / 30, 0.02)

    def test_refined_cells_follow_the_hole_of_a_mesh_file(self):
        script = (SHEETS / "hole.geo").read_text()
        solid = "Extrude {0, 0, 1} { Surface{3}; }\nPhysical Volume(9) = {1};\n"
        for order, more in ((1, ""), (2, ""), (1, solid), (2, solid)):
            mesh = self.folder / "hole.msh"
            saving = f'Mesh {3 if more else 2}; SetOrder {order}; Save "{mesh}";\n'
            free = {"Boundary left/Where": "x < 1e-6", "Boundary bottom/Where": "y < 1e-6"}
            free["Boundary top/Where"] = "y > 29.99"
            if more:
                free.update({"Boundary back/Where": "z < 1e-6", "Boundary back/Displacement z": 0})
            settings = {**ELASTIC, **HOLE, **free, "Model/Plane": "", ADAPTIVE: 0}
            self.run_gmsh("a.geo", script + more + saving)
            run = self.solve(BAR, {**settings, "Mesh/File": mesh, "Mesh/Global refinements": 2})
            points = run.frame().points
            # A chord of 22.5 degrees lies 1.9% inside.
            self.assertGreater(np.hypot(points[:, 0], points[:, 1]).min(), 0.997)
            self.assert_close(points.max(axis=0)[:2], [20, 30], 1e-6)
            self.assertGreater(points.min(), -1e-6)


class Memory(RunTest):
    def test_the_forecast_and_the_stop(self):
        settings = {STRENGTH: "", LENGTH: 0.02, STEPS: "50 to 200"}
        done = self.attempt(BAR, settings, "--check")
        self.assert_status(done, 0, "Forecast")
        self.assertGreater(float(re.search(r"roughly (\S+) cells", done.stdout)[1]), 10 / 0.005)

        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

        pulled = {"Boundary top/Traction y": "", "Boundary top/Displacement y": "t / 50"}
        pulled["Solver/Peak tolerance"] = "0"
        done = self.attempt(BAR, {**settings, **pulled}, preexec_fn=limit)
        self.assert_status(done, 4, "outgrow the memory", "should fit")
        self.assertEqual(Results(self.folder / "out").summary["status"], "stopped")
        self.assertTrue(list((self.folder / "out").glob("checkpoint-*/manifest.txt")))
