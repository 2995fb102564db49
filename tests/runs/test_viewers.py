"""Results as VTK's own readers, which are ParaView's, see them."""
import shutil
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from fissura.folder import Results
from support import DATA, PLATE, SMALL_ADAPTIVE, TENSION, ParallelTest
from test_input import BLOCK, HELD

FIELDS = {"phase_field": 1, "history": 1, "stress": 6, "von_mises_stress": 1}


def values(data, name):
    return vtk_to_numpy(data.GetArray(name))


class Vtk(ParallelTest):  # thorough
    def frames(self, folder, measure):
        """The time and the grid of each frame, whose cells must fill a body of this size."""
        complaints = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(complaints)
        frames = []
        for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet"):
            is_joined = entry.get("file").endswith(".pvtu")
            reader = (vtkXMLUnstructuredGridReader, vtkXMLPUnstructuredGridReader)[is_joined]()
            reader.SetFileName(str(folder / entry.get("file")))
            sizes = vtkCellSizeFilter()
            sizes.SetInputConnection(reader.GetOutputPort())
            sizes.Update()
            self.assertEqual(complaints.GetOutput(), "")
            grid = sizes.GetOutput()
            cells = grid.GetCellData()
            each = values(cells, "Area") + values(cells, "Volume")
            self.assertGreater(each.min(), 0)
            self.assert_close(each.sum(), measure, 1e-9)
            for name, components in FIELDS.items():
                self.assertEqual(values(cells, name).size, components * len(each))
            frames.append((float(entry.get("timestep")), grid))
        self.assertTrue(frames)
        return frames

    def check_stretched(self, folder):
        """The plate's displacement is t x / 2, and its stress 500 t."""
        frames = self.frames(folder, 2)
        for time, grid in frames:
            np.testing.assert_allclose(
                values(grid.GetPointData(), "displacement"),
                vtk_to_numpy(grid.GetPoints().GetData()) * [time / 2, 0, 0],
                atol=1e-5 * time,
            )
            self.assert_close(values(grid.GetCellData(), "stress")[:, 0], 500 * time, 1e-4)
        return [time for time, _ in frames]

    def test_serial_and_parallel_runs_on_every_cell(self):
        bricks = {"Mesh/File": "", "Mesh/Box": "0, 0, 0 : 2, 1, 1", "Mesh/Cells": "2, 1, 1", **HELD}
        tetrahedra = {"Mesh/File": self.write("block.geo", BLOCK % ("", 1, "")), **HELD}
        kinds = set()
        for mesh in ({}, {"Mesh/File": "opposite_quads.msh"}, bricks, tetrahedra):
            for ranks, most, n_files in ((1, 1, 1), (3, 10**7, 1), (3, 1, 4)):
                settings = {**mesh, "Output/Cells per field file": most}
                settings["Mesh/Global refinements"] = 2
                run = self.solve(PLATE, settings, ranks=ranks)
                self.check_stretched(run.folder)
                self.assertEqual(len(list((run.folder / "fields").iterdir())), n_files)
                self.assertEqual(run.frame_files[0].suffix, ".pvtu" if n_files > 1 else ".vtu")
                kinds.add(run.summary["cell_type"])
        self.assertEqual(len(kinds), 4)

    def test_a_run_that_is_resumed_on_other_ranks(self):
        for step, ranks in enumerate((3, 1, 5), 1):
            settings = {
                "Loading/Steps": f"1e-3 to {step}e-3",
                "Mesh/Global refinements": 1,
                "Output/Cells per field file": 100,
            }
            done = self.attempt(PLATE, settings, *["--resume"] * (step > 1), ranks=ranks)
            self.assert_status(done, 0)
        self.assertEqual(self.check_stretched(self.folder / "out"), [1e-3, 2e-3, 3e-3])

    def test_an_adaptive_run_ends_with_a_crack_along_the_ligament(self):
        run = self.solve(TENSION, {**SMALL_ADAPTIVE, "Output/Fields every": 4}, ranks=2)
        grids = [grid for _, grid in self.frames(run.folder, 1)]
        self.assertNotEqual(grids[0].GetNumberOfCells(), grids[-1].GetNumberOfCells())
        self.assertEqual(grids[-1].GetNumberOfCells(), run.summary["cells"])
        broken = np.flatnonzero(values(grids[-1].GetCellData(), "phase_field") > 0.95)
        bounds = np.array([grids[-1].GetCell(cell).GetBounds() for cell in broken])
        self.assertEqual(bounds[:, 1].max(), 1)
        self.assertLess(np.abs(bounds[:, 2:4] - 0.5).max(), 0.1)

    def test_a_released_folder_with_a_file_for_each_rank_goes_on(self):
        stored = DATA / "checkpoints" / "version-1"
        shutil.copytree(stored / "results", self.folder / "out")
        self.assert_status(self.attempt(stored / "case.prm", {}, "--resume", ranks=3), 0)
        frames = self.frames(self.folder / "out", 2)
        self.assertGreater(len(frames), 1)
        for index, (_, grid) in enumerate(frames):
            cells = Results(self.folder / "out").frame(index).cells
            self.assertEqual(len(cells), grid.GetNumberOfCells())
