"""The fluxes of the finite volumes, on poor cells."""
from fissura_tools.measures import failure_step
from fissura_tools.runs import PLAIN, REFERENCE
from fissura_tools.specimens import ANSWERS, CELL_KINDS, plane_crack
from support import SMALL, TENSION, ParallelTest, RunTest

AUTOMATIC = {"Model/Flux": "automatic"}
CONSISTENT = {"Model/Flux": "consistent"}


class PlaneCrack(RunTest):  # thorough
    def test_automatic_is_within_a_percent_on_every_cell(self):
        for kind, name in enumerate(CELL_KINDS):
            with self.subTest(name):
                self.assert_close(plane_crack(self.cases, kind, 1 / 8, {}), 1, 0.01)

    def test_consistent_converges(self):
        for kind, name in enumerate(CELL_KINDS):
            with self.subTest(name):
                coarse, fine = (
                    plane_crack(self.cases, kind, h, CONSISTENT) for h in (0.25, 0.0625)
                )
                self.assertLess(abs(fine - 1), max(abs(coarse - 1) / 6, 1e-4))

    def test_stretched_triangles(self):
        for flux, energy in (("automatic", 1.9987), ("two-point", 0.69 * 1.9987)):
            run = self.solve(ANSWERS / "stretched.prm", {"Model/Flux": flux})
            self.assert_close(run.steps["fracture_energy"], energy, 0.01)

    def test_automatic_keeps_two_points_on_the_papers_mesh(self):
        run = self.solve(REFERENCE / "tension.prm", AUTOMATIC)
        self.assertLess(run.peak[0], 727)
        self.assertLess(run.summary["phase_field_unknowns"], 1.1 * run.summary["cells"])


class ConsistentFlux(ParallelTest):  # thorough
    def test_every_solver_gives_the_plain_answer(self):
        bounds = {
            "Model/Crack density": "AT1",
            "Model/Irreversibility": "bounds",
            "Model/Irreversibility threshold": 0,
        }
        for model in ({}, bounds):
            settings = {**SMALL, **CONSISTENT, **model}
            plain = self.solve(TENSION, {**settings, **PLAIN})
            self.assertLess(plain.reaction[-1], 0.1 * plain.peak[0])
            for solver, ranks in (
                ("direct", 1),
                ("direct", 3),
                ("trilinos amg", 2),
                ("petsc amg", 2),
            ):
                run = self.solve(TENSION, {**settings, "Solver/Linear solver": solver}, ranks=ranks)
                self.assert_close(run.peak[0], plain.peak[0], 0.002)
                self.assertIn(failure_step(run) - failure_step(plain), (0, 1))
                self.assert_close(
                    run.steps["crack_length"][-1], plain.steps["crack_length"][-1], 0.01
                )

    def test_hanging_faces_on_leaning_cells(self):
        adaptive = {"Mesh/Adaptive cells per length scale": 8}
        for kind, ranks in ((4, 3), (6, 2), (8, 2)):
            self.assert_close(plane_crack(self.cases, kind, 0.5, adaptive, ranks), 1, 0.01)
