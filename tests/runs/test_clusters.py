"""Many more ranks than cores, and than cells."""
import shutil

from fissura.folder import Results
from fissura_tools.clusters import bytes_read_on_resume, checkpoint_size
from fissura_tools.specimens import UNIFORM_TRIANGLES
from support import PLATE, SMALL, SMALL_ADAPTIVE, TENSION, ParallelTest

STEPS = {"Loading/Steps": "2e-3 to 0.004, 1e-3 to 0.008"}
# Each starts with fewer cells than 16 ranks.
SQUARES = {**SMALL_ADAPTIVE, **STEPS, "Mesh/Constants": "cells = 2"}
TRIANGLES = {**SMALL, **UNIFORM_TRIANGLES, **STEPS, "Mesh/Constants": "size = 1"}
LARGE = {**SMALL, "Mesh/Global refinements": 4, "Loading/Steps": "1e-3 to 1e-3"}


def check_same_curve(test, settings, ranks):
    with test.subTest(settings=settings, ranks=ranks):
        run = test.solve(TENSION, settings, ranks=ranks)
        test.assert_same_curve(run, test.solve(TENSION, settings), 1e-3)
        test.assertEqual(len(run.frame().cells), run.summary["cells"])
        test.assertEqual(len(list((run.folder / "fields").iterdir())), len(run.frame_files))


def check_empty_ranks(test, ranks):
    """Most ranks have no cell when the run is written, and when it is resumed."""
    for mesh in ("opposite_quads.msh", "../files/mixed.vtk"):
        settings = {"Mesh/File": mesh}
        if "vtk" in mesh:
            sides = {"left": "x < 1e-6", "right": "x > 1.999", "bottom": "y < 1e-6"}
            settings.update({f"Boundary {side}/Where": at for side, at in sides.items()})
            settings.update({"Boundary back/Where": "z < 1e-6", "Boundary back/Displacement z": 0})
        shutil.rmtree(test.folder / "out", ignore_errors=True)
        test.assert_status(test.attempt(PLATE, settings, ranks=ranks), 0)
        settings["Loading/Steps"] = "1e-3 to 2e-3"
        test.assert_status(test.attempt(PLATE, settings, "--resume", ranks=ranks - 1), 0)
        run = Results(test.folder / "out")
        test.assertLess(run.summary["cells"], ranks)
        test.assert_close(run.reaction, [0.5, 1], 1e-4)


class SixteenRanks(ParallelTest):  # thorough
    def test_the_curve_is_that_of_one(self):
        for settings in (SQUARES, TRIANGLES, {**SMALL, **STEPS}):
            check_same_curve(self, settings, 16)

    def test_with_fewer_cells_than_ranks(self):
        check_empty_ranks(self, 16)


class Shares(ParallelTest):  # thorough
    def test_a_rank_reads_its_share_of_a_checkpoint(self):
        fine = {**SQUARES, "Mesh/Global refinements": 6, "Mesh/Adaptive cells per length scale": 20}
        for settings, writers in ((LARGE, 1), ({**fine, "Loading/Steps": "1e-3 to 1e-3"}, 3)):
            folder = self.solve(TENSION, settings, ranks=writers).folder
            share = checkpoint_size(folder) / 4
            self.assertGreater(share, 1e6)
            self.assert_close(bytes_read_on_resume(TENSION, folder, settings, 4), share, 0.2)

    def test_a_rank_holds_its_share_of_the_triangles(self):
        def held(settings, ranks):
            settings = {**settings, "Solver/Linear solver": "petsc amg"}
            summary = self.solve(TENSION, settings, ranks=ranks).summary
            return summary["held_memory_bytes_per_rank"]

        tiny = {**LARGE, "Mesh/Global refinements": 0}
        two, eight = (held(LARGE, ranks) - held(tiny, ranks) for ranks in (2, 8))
        self.assertLess(eight, 1.4 * two / 4)
