"""Every way to solve gives the curve of plain alternate minimization."""
import numpy as np

from fissura.folder import Results
from fissura_tools.measures import cells_apart, failure_step, largest_distance, mean_distance
from fissura_tools.runs import CASES, FINITE_ELEMENT, PLAIN
from fissura_tools.same_answer import HYBRID, SPECTRAL, beam, many_cracks, pulled_square
from support import SMALL, SMALL_SQUARES, TENSION, ParallelTest, RunTest


class LinearSolvers(ParallelTest):  # thorough
    def test_one_curve_through_the_failure(self):
        for mesh, method in ((SMALL, PLAIN), (SMALL_SQUARES, {})):
            reference = self.solve(TENSION, {**mesh, **PLAIN})
            self.assertLess(reference.reaction[-1], 0.05 * reference.peak[0])
            for solver in ("direct", "trilinos amg", "petsc amg"):
                for ranks in (1, 2, 3):
                    with self.subTest(solver=solver, ranks=ranks, method=method):
                        run = self.solve(
                            TENSION, {**mesh, **method, "Solver/Linear solver": solver}, ranks=ranks
                        )
                        self.assert_same_curve(run, reference, 1e-4 if method else 1e-3)

    def test_threads_and_finite_elements_on_ranks(self):
        for settings in (SMALL, {**SMALL, **FINITE_ELEMENT}):
            reference = self.solve(TENSION, {**settings, **PLAIN})
            self.assert_same_curve(self.solve(TENSION, settings, threads=2), reference, 1e-3)
            self.assert_same_curve(self.solve(TENSION, settings, ranks=3), reference, 1e-3)

    def test_more_ranks_than_cells(self):
        for settings in ({}, PLAIN, {"Solver/Linear solver": "trilinos amg"}):
            run = self.solve(
                CASES / "bar_at1.prm",
                {**settings, "Mesh/Cells": "2, 1", "Loading/Steps": "0.5 to 0.5"},
                ranks=3,
            )
            self.assert_close(run.reaction, 0.5, 1e-4)
            self.assertEqual(len(run.frame().cells), 2)


class Memory(RunTest):
    def test_multigrid_takes_under_2_kb_an_unknown(self):
        for dim, grid in ((2, (8, 5)), (3, (9, 2))):
            for solver in ("trilinos amg", "petsc amg"):
                tiny, large = (
                    self.cases.cracked_box("box", dim, size, solver, {}).summary
                    for size in ((4, 0), grid)
                )
                unknowns = large["displacement_unknowns"] + large["phase_field_unknowns"]
                with self.subTest(dim=dim, solver=solver):
                    self.assertLess(
                        large["peak_memory_bytes"] - tiny["peak_memory_bytes"], 2000 * unknowns
                    )


class Acceleration(RunTest):  # thorough
    def test_tension_fails_in_the_same_step_or_the_next(self):
        for length, mesh in (
            (0.06, SMALL),
            (0.04, SMALL),
            (0.03, SMALL),
            (0.08, SMALL_SQUARES),
            (0.05, SMALL_SQUARES),
            (0.1, {**SMALL, **FINITE_ELEMENT}),
        ):
            settings = {
                **mesh,
                "Material/Length scale": length,
                "Loading/Steps": "1e-3 to 0.004, 2e-5 to 0.0075",
            }
            plain, fast = self.solve(TENSION, {**settings, **PLAIN}), self.solve(TENSION, settings)
            with self.subTest(length=length):
                self.assertLess(plain.reaction[-1], 0.5 * plain.peak[0])
                self.assertIn(failure_step(fast) - failure_step(plain), (0, 1))

    def test_every_model(self):
        bounds = {"Model/Irreversibility": "bounds", "Model/Irreversibility threshold": 0}
        shear = {
            "Mesh/Constants": "ratio = 1.5; ell = 0.06; coarse = 0.12; shear = 1",
            "Material/Length scale": 0.06,
            "Loading/Steps": "2e-3 to 0.008, 4e-4 to 0.018",
        }
        for model in (
            {},
            {"Model/Energy split": "spectral"},
            {"Model/Split form": "hybrid"},
            {"Model/Degradation": "exponential", "Model/Degradation exponent": 3},
            {"Model/Crack density": "AT1", **bounds},
            {
                "Model/Crack density": "cohesive",
                "Material/Tensile strength": 1500,
                "Model/Energy split": "principal stress",
                **bounds,
            },
        ):
            settings = {**shear, **model, "Solver/Step halvings": 0}
            plain = self.solve(CASES / "shear.prm", {**settings, **PLAIN})
            fast = self.solve(CASES / "shear.prm", settings)
            with self.subTest(model=model):
                self.assertGreater(plain.steps["crack_length"][-1], 0.15)
                self.assertLess(mean_distance(fast.reaction, plain.reaction), 0.005)

    def test_a_running_crack_breaks_the_same_cells_and_stops_there(self):
        """Long steps would shift the beam's crack by a cell, and carry the other past its stop."""
        for case, settings in (beam(0.025, HYBRID), pulled_square(2.5, 0.05, SPECTRAL)):
            plain, fast = self.solve(case, {**settings, **PLAIN}), self.solve(case, settings)
            with self.subTest(case=case.name):
                self.assertGreater(plain.steps["crack_length"][-1], 0.4)
                self.assertEqual(cells_apart(fast.frame(), plain.frame()), 0)
                self.assertLess(largest_distance(fast.reaction, plain.reaction), 0.002)

    def test_several_cracks_at_once(self):
        case, settings = many_cracks(0.025)
        plain, fast = self.solve(case, {**settings, **PLAIN}), self.solve(case, settings)
        self.assertLess(mean_distance(fast.reaction, plain.reaction), 0.005)
        self.assert_close(
            fast.steps["fracture_energy"][-1], plain.steps["fracture_energy"][-1], 0.01
        )


class Wandering(RunTest):  # thorough
    def test_a_ligament_at_its_strength_comes_to_rest(self):
        """Wu's model does not depend on l, and a longer one has too few strips to wander."""
        plate = {
            "Mesh": {"Box": "0, 0 : 20, 40", "Cells": "4, 8"},
            "Material": {
                "Young modulus": 20000,
                "Poisson ratio": 0.2,
                "Tensile strength": 3,
                "Critical energy release rate": 0.05,
            },
            "Initial cracks": {"Segments": "0, 20.01 : 5, 20.01"},
            "Boundary bottom": {"Displacement x": 0, "Displacement y": 0},
            "Boundary top": {"Displacement y": "t"},
            "Loading": {"Steps": "0.001 to 0.008"},
            "Solver": {"Maximum iterations": 100, "Step halvings": 0},
        }
        short, long = (self.study(plate, {"Material/Length scale": size}) for size in (0.5, 1))
        self.assert_close(*(run.steps["reaction_top_y"].iloc[-1] for run in (short, long)), 0.03)


class NoConvergence(RunTest):
    def test_exits_3_and_keeps_earlier_steps(self):
        limited = {**SMALL, **PLAIN, "Solver/Maximum iterations": 20, "Solver/Step halvings": 0}
        self.assert_status(self.attempt(TENSION, limited), 3, "did not converge")
        stopped, whole = Results(self.folder / "out"), self.solve(TENSION, {**SMALL, **PLAIN})
        rows = len(stopped.load)
        self.assertEqual(rows, np.argmax(whole.steps["iterations"] > 20))
        self.assert_close(stopped.reaction, whole.reaction[:rows], 1e-9)
        self.assertEqual(stopped.summary["status"], "not converged")
        self.assertEqual(stopped.frame().step, rows)
        self.assertLess(stopped.frame().phase_field.max(), 0.95)

    def test_a_hard_step_is_retried_in_halves(self):
        settings = {**SMALL, **PLAIN, "Loading/Steps": "0.0045 to 0.0045"}
        whole = self.solve(TENSION, settings)
        halved = self.solve(
            TENSION, {**settings, "Solver/Maximum iterations": whole.steps["iterations"][0] - 1}
        )
        self.assertEqual(halved.load[0], 0.00225)
        self.assertEqual(halved.load[-1], 0.0045)
        self.assert_close(halved.reaction[-1], whole.reaction[-1], 1e-3)

    def test_stops_once_the_load_has_fallen(self):
        run = self.solve(
            TENSION,
            {
                **SMALL,
                "Loading/Stop at share of peak": 0.5,
                "Loading/Steps": "1e-3 to 0.003, 1e-3 to 0.001, 5e-4 to 0.02",
            },
        )
        self.assertLess(run.reaction[-1], 0.5 * run.peak[0])
        self.assertGreater(run.reaction[-2], 0.5 * run.peak[0])
        self.assertGreater(run.load[-1], 0.005)
