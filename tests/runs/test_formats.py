"""Meshes of other programs, as independent writers save them, and cells of every shape."""
import itertools
import random
import re
import subprocess
from collections import Counter

import h5py
import meshio
import netCDF4
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOExodus import vtkExodusIIReader
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader, vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from support import DATA, PLATE, RunTest

FILES = DATA / "files"
CASE = PLATE.read_text()
POSITIONS = {"left": "x < 1e-6", "right": "x > 1.999", "bottom": "y < 1e-6", "back": "z < 1e-6"}
# The plate's left half has E = 1000 and its right half 3000, which in series makes 750.
STIFFER = {"Material 2/Young modulus": 3000}
BLOCK = """Point(1) = {0, 0, 0, 0.4}; Point(2) = {2, 0, 0, 0.4}; Point(3) = {2, 1, 0, 0.4};
Point(4) = {0, 1, 0, 0.4}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; %s
s[] = Extrude{0, 0, 1}{Surface{1}; %s};
Physical Surface("left") = {s[5]}; Physical Surface("right") = {s[3]};
Physical Surface("bottom") = {s[2]}; Physical Surface("back") = {1}; Physical Volume(9) = {s[1]};
"""
SOLIDS = {
    "prisms": ("", "Layers{2}; Recombine;"),
    "hexahedra, ": (
        "Mesh.RecombinationAlgorithm = 0; Recombine Surface{1};",
        "Layers{2}; Recombine;",
    ),
    "pyramids": ("Transfinite Surface{1}; Recombine Surface{1};", ""),
}
HELD = {"Boundary back/Displacement z": 0}


def by_position(*sides):
    return {f"Boundary {side}/Where": POSITIONS[side] for side in sides or POSITIONS}


def mixed_solid():
    """A hexahedron, a prism, a pyramid and a tetrahedron, and the group of each."""
    mesh = meshio.read(FILES / "mixed.vtk")
    return meshio.Mesh(mesh.points, mesh.cells[:4]), [np.array([n], "i4") for n in (1, 2, 2, 2)]


def check(test, file, settings, reaction=0.5):
    with test.subTest(file=file.name):
        run = test.solve(PLATE, {"Mesh/File": file, **settings})
        test.assert_close(run.steps["reaction_right_x"], reaction, 1e-4)
        return run


def outer_area(frame):
    """Of the triangles that one tetrahedron has alone. Faces that do not match add to it."""
    faces = Counter(
        face for cell in np.sort(frame.cells) for face in itertools.combinations(cell, 3)
    )
    a, b, c = frame.points[np.array([face for face, n in faces.items() if n == 1]).T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


class Shapes(RunTest):
    def test_solids_are_split_conformingly(self):
        self.assert_close(self.solve(FILES / "prisms.prm").reaction, 0.1, 1e-4)
        for kind, shape in SOLIDS.items():
            script = self.write("block.geo", BLOCK % shape)
            run = check(self, script, {**HELD, "Mesh/Global refinements": 1})
            self.assertRegex((run.folder / "log.txt").read_text(), f"has .*{kind}.*are split")
            self.assert_close(outer_area(run.frame()), 10, 1e-9)
            pulled = {"Boundary right/Displacement x": "", "Boundary right/Traction x": 1}
            run = self.solve(PLATE, {"Mesh/File": script, **HELD, **pulled})
            self.assert_close(run.steps["reaction_left_x"], -1, 1e-4)

    def test_any_numbering_and_tetrahedra_right_beside_a_hexahedron(self):
        points = meshio.read(FILES / "mixed.vtk").points
        cube = np.array([1, 8, 9, 2, 5, 10, 11, 6])
        five = [[0, 1, 2, 5], [0, 2, 3, 7], [0, 5, 7, 4], [2, 7, 5, 6], [0, 2, 7, 5]]
        beside = [("hexahedron", np.array([np.arange(8)])), ("tetra", cube[five])]
        mixed = [(block.type, block.data) for block in mixed_solid()[0].cells]
        random = np.random.default_rng(1)
        for cells in (beside, mixed) * 4:
            order = random.permutation(len(points))
            renumbered = [(kind, np.argsort(order)[nodes]) for kind, nodes in cells]
            meshio.write(self.folder / "m.vtu", meshio.Mesh(points[order], renumbered))
            run = check(self, self.folder / "m.vtu", {**HELD, **by_position()})
            self.assert_close(outer_area(run.frame()), 10, 1e-9)


class Formats(RunTest):  # thorough
    def test_the_samples(self):
        for name in (
            *("ucd", "universal", "vtk", "node_twice", "noise_in_z"),
            *("parabolic_edges", "replicated", "third_sides"),
        ):
            self.assert_close(self.solve(FILES / f"{name}.prm").reaction, 1, 1e-4)
        case = CASE.replace("left", "spc_1").replace("bottom", "spc_2").replace("right", "spc_3")
        settings = {"Mesh/File": FILES / "fields.bdf", "Material 8/Young modulus": 1000}
        self.assert_close(self.solve(self.write("c.prm", case), settings).reaction, 0.5, 1e-4)

    def test_what_gmsh_saves(self):
        for order in (1, 2):
            saves = (
                f"Mesh.ElementOrder = {order}; Mesh.SecondOrderIncomplete = 1; Mesh 3;\n"
                'Mesh.BdfFieldFormat = 0; Save "a.bdf"; Mesh.BdfFieldFormat = 1; Save "b.bdf";\n'
                'Mesh.BdfFieldFormat = 2; Save "c.nas"; Save "d.vtk"; Save "e.unv";\n'
                'Mesh.SaveGroupsOfElements = 0; Mesh.SaveGroupsOfNodes = 1; Save "f.unv";\n'
                'Mesh.Binary = 1; Save "g.vtk";\n'
            )
            check(self, self.run_gmsh("block.geo", BLOCK % SOLIDS["hexahedra, "] + saves), HELD)
            for name in ("e.unv", "f.unv"):
                check(self, self.folder / name, HELD)
            for name in ("a.bdf", "b.bdf", "c.nas", "d.vtk", "g.vtk"):
                check(self, self.folder / name, {**HELD, **by_position()})

    def test_what_meshio_saves(self):
        for name, label, options in (
            ("a.vtu", "region", {}),
            ("b.vtu", "gmsh:physical", {"compression": None}),
            ("c.vtu", "region", {"binary": False}),
            ("d.vtk", "region", {}),
            ("e.vtk", "region", {"binary": False}),
            ("f.vtk", "region", {"file_format": "vtk42"}),
            ("g.avs", "avsucd:material", {}),
            ("h.bdf", "nastran:ref", {}),
            ("i.med", "cell_tags", {}),
            ("j.xdmf", "region", {}),
            ("k.xdmf", "region", {"data_format": "XML"}),
        ):
            mesh, groups = mixed_solid()
            mesh.cell_data[label] = groups
            mesh.cell_tags = {1: ["1"], 2: ["2", "stiff"]}
            mesh.write(self.folder / name, **options)
            check(self, self.folder / name, {**HELD, **by_position(), **STIFFER}, 0.75)
        mesh.cell_data.clear()
        mesh.write(self.folder / "blank_property.bdf")
        check(self, self.folder / "blank_property.bdf", {**HELD, **by_position()})

    def test_what_vtk_saves(self):
        reader = vtkUnstructuredGridReader()
        reader.SetFileName(str(FILES / "mixed.vtk"))
        reader.Update()
        reader.GetOutput().GetPoints().GetData().GetRange(-1)  # which adds METADATA
        case = self.write("c.prm", CASE.replace("Boundary left", "Boundary MaterialID_3"))
        for name, *choices in (
            ("a.vtu", "SetDataModeToAppended", "EncodeAppendedDataOff"),
            ("b.vtu", "SetDataModeToAppended", "SetHeaderTypeToUInt64", "SetByteOrderToBigEndian"),
            ("c.vtu", "SetDataModeToBinary", "SetCompressorTypeToNone"),
            ("d.vtu", "SetDataModeToAscii"),
            ("e.vtk", "SetFileTypeToBinary"),
            ("f.vtk", "SetFileTypeToASCII"),
        ):
            writer = (vtkUnstructuredGridWriter, vtkXMLUnstructuredGridWriter)["vtu" in name]()
            writer.SetInputData(reader.GetOutput())
            writer.SetFileName(str(self.folder / name))
            for choice in choices:
                getattr(writer, choice)()
            writer.Write()
            settings = {**HELD, **STIFFER, **by_position("right", "bottom", "back")}
            run = self.solve(case, {"Mesh/File": self.folder / name, **settings})
            self.assert_close(run.reaction, 0.75, 1e-4)

    def test_xdmf_with_the_tags_of_fenicsx(self):
        with h5py.File(self.folder / "mesh.h5", "w") as file:
            file["points"] = [[x, y] for y in (0.0, 1.0) for x in (0, 1, 2)]
            file["cells"] = [[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]]
            file["stiff"], file["two"] = file["cells"][2:], [[2], [2]]
            file["facets"], file["sides"] = [[0, 3], [2, 5], [0, 1], [1, 2]], [[7], [8], [9], [9]]

            def item(name):
                sizes = " ".join(map(str, file[name].shape))
                return f'<DataItem Dimensions="{sizes}" Format="HDF">mesh.h5:/{name}</DataItem>'

            def topology(kind, name):
                return f'<Topology TopologyType="{kind}">{item(name)}</Topology>'

            grids = f'<Grid Name="mesh">{topology("Triangle", "cells")}'
            grids += f'<Geometry GeometryType="XY">{item("points")}</Geometry></Grid>'
            groups = (("Triangle", "stiff", "two"), ("PolyLine", "facets", "sides"))
            for kind, cells, tags in groups:
                grids += '<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'
                grids += f'{topology(kind, cells)}<Attribute Name="{tags}" Center="Cell">'
                grids += f"{item(tags)}</Attribute></Grid>"
        mesh = self.write("mesh.xdmf", f"<!DOCTYPE Xdmf []><Xdmf><Domain>{grids}</Domain></Xdmf>")
        case = CASE.replace("left", "7").replace("right", "8").replace("bottom", "sides_9")
        run = self.solve(self.write("c.prm", case), {"Mesh/File": mesh, **STIFFER})
        self.assert_close(run.reaction, 0.75, 1e-4)
        (self.folder / "mesh.h5").unlink()
        self.assert_status(self.attempt(PLATE, {"Mesh/File": mesh}), 2, "mesh.h5", "missing")

    def test_our_own_results_of_two_ranks_have_no_slit(self):
        frame = self.solve(PLATE, ranks=2).frame_files[-1]
        (piece,) = frame.parent.glob(frame.stem + "*.vtu")
        check(self, piece, by_position("left", "right", "bottom"))

    def test_the_command_that_converts_a_file_works(self):
        points, cells = [[0.0, 0], [2, 0], [2, 1], [0, 1]], [("triangle", [[0, 1, 2], [0, 2, 3]])]
        for name in ("it's $(medit).mesh", "dolfin.xml"):
            meshio.write_points_cells(self.folder / name, points, cells)
            done = self.attempt(PLATE, {"Mesh/File": self.folder / name})
            self.assert_status(done, 2, "run: meshio convert")
            subprocess.run(done.stderr.split("run: ")[1], shell=True, check=True)
            converted = (self.folder / name).with_suffix(".vtu")
            check(self, converted, by_position("left", "right", "bottom"))
        self.assert_status(self.attempt(FILES / "dyna_square.prm"), 2, "LS-PrePost")

    def test_rare_corners_of_the_manuals(self):
        grids = "".join(f"GRID,{3 * y + x + 1},,{x}.,{y}.\n" for y in (0, 1) for x in (0, 1, 2))
        cells = "CQUAD4,1,1,1,2,5,4\nCQUAD4,2,1,2,3,6,5\n"
        for name, text in (
            ("marks.bdf", f"SPC1,1,1,1,,,,,,+B\n{grids}{cells}+B,4\n"),
            ("run_on.bdf", grids + cells + "SPC1,1,1,1,1,1,1,1,1,1,1,4\n"),
        ):
            case = self.write("c.prm", CASE.replace("left", "spc_1"))
            settings = {"Mesh/File": self.write(name, text), **by_position("right", "bottom")}
            self.assert_close(self.solve(case, settings).reaction, 0.5, 1e-4)
        legacy = (FILES / "mixed.vtk").read_text()
        ids = "CELL_DATA \\1\nGLOBAL_IDS ids vtkIdType\n"
        count = int(re.search(r"CELL_DATA (\d+)", legacy)[1])
        legacy = re.sub(r"CELL_DATA (\d+)\n", ids + "0 " * count + "\n", legacy)
        check(self, self.write("ids.vtk", legacy), {**HELD, **by_position(), **STIFFER}, 0.75)
        saves = 'Mesh 3; Mesh.SaveParametric = 1; Mesh.MshFileVersion = 2.2; Save "uv.msh";\n'
        self.run_gmsh("block.geo", BLOCK % SOLIDS["prisms"] + saves)
        check(self, self.folder / "uv.msh", HELD)

    def test_finite_elements_write_no_phase_field_above_one(self):
        highest = self.solve(FILES / "above_one.prm").frame().point_data["phase_field"].max()
        self.assertTrue(0.99 < highest <= 1, highest)

    def test_med_groups_of_faces_and_of_nodes(self):
        points = np.array([[x, y] for y in (0, 1) for x in (0, 1, 2)], float)
        cells = [("quad", [[0, 3, 4, 1], [1, 4, 5, 2]]), ("line", [[2, 5], [0, 1], [1, 2]])]
        mesh = meshio.Mesh(
            points,
            [(kind, np.array(nodes)) for kind, nodes in cells],
            point_data={"point_tags": np.array([1, 0, 0, 1, 0, 0])},
            cell_data={"cell_tags": [np.array([0, 0]), np.array([-1, -2, -2])]},
        )
        mesh.point_tags = {1: ["left"]}
        mesh.cell_tags = {-1: ["outline", "right"], -2: ["bottom", "outline"]}
        mesh.write(self.folder / "plate.med")
        check(self, self.folder / "plate.med", {})

    def test_exodus_sides_are_those_that_vtk_finds(self):
        points = meshio.read(FILES / "mixed.vtk").points
        blocks = {
            "HEX8": [0, 1, 2, 3, 4, 5, 6, 7],
            "WEDGE6": [1, 9, 2, 5, 11, 6],
            "PYRAMID5": [1, 9, 11, 5, 8],
            "TETRA4": [5, 11, 10, 8],
        }
        sides = [(cell, side) for cell, n in ((1, 6), (2, 5), (4, 4)) for side in range(1, n + 1)]
        path = self.folder / "mixed.exo"
        write_exodus(path, points, blocks, sides)
        reader = vtkExodusIIReader()
        reader.SetFileName(str(path))
        reader.UpdateInformation()
        for index in range(len(sides)):
            reader.SetObjectStatus(reader.SIDE_SET, index, 1)
        reader.Update()
        sets = reader.GetOutput().GetBlock(4)
        case = self.write("c.prm", CASE.replace("Boundary left", "Boundary nodeset_1"))
        held = {**HELD, **by_position("right", "bottom", "back"), "Mesh/File": path}
        self.assert_close(self.solve(case, held).reaction, 0.5, 1e-4)
        for index in range(len(sides)):
            corners = vtk_to_numpy(sets.GetBlock(index).GetPoints().GetData())
            # Under its own weight, only the held nodes stay where they are.
            case = self.write("c.prm", CASE[: CASE.index("subsection Boundary left")])
            settings = {f"Boundary {index + 1}/Displacement {axis}": 0 for axis in "xyz"}
            settings.update({"Mesh/File": path, "Loading/Steps": "1 to 1"})
            frame = self.solve(case, {**settings, "Loading/Body force x": 1}).frame()
            still = frame.points[np.all(frame.point_data["displacement"] == 0, axis=1)]
            self.assertEqual(set(map(tuple, still)), set(map(tuple, corners)), sides[index])

    def test_refusals_name_the_cause(self):
        mesh = mixed_solid()[0]
        for name in ("whole.med", "whole.vtu", "whole.vtk", "whole.exo", "whole.avs"):
            mesh.write(self.folder / name)
        for whole in (*self.folder.glob("whole.*"), FILES / "universal.unv"):
            content = whole.read_bytes()
            cut = self.write("cut" + whole.suffix, content[: len(content) * 2 // 3])
            self.assert_status(self.attempt(PLATE, {"Mesh/File": cut}), 2, cut.name, " again")
        self.assert_status(self.attempt(FILES / "cut_off.prm"), 2, "no ENDDATA")
        self.assert_status(self.attempt(FILES / "overlapping_shapes.prm"), 2, "BooleanFragments")
        mesh.write(self.folder / "lzma.vtu", compression="lzma")
        self.write("a.vtk", "# vtk DataFile Version 2.0\n\nASCII\nDATASET POLYDATA\n")
        self.write("a.bdf", "GRID,1,5,0.,0.,0.\n")
        self.write("a.cae", "")
        for name, phrase in (
            ("lzma.vtu", "ZLib"),
            ("a.vtk", "POLYDATA"),
            ("a.bdf", "coordinate system 5"),
            ("a.cae", "Write Input"),
        ):
            self.assert_status(self.attempt(PLATE, {"Mesh/File": self.folder / name}), 2, phrase)


class Damaged(RunTest):  # thorough
    def test_files_that_libraries_read_are_solved_or_refused(self):
        mesh = mixed_solid()[0]
        for name in ("a.med", "a.exo", "a.xdmf"):
            mesh.write(self.folder / name)
        self.write("a.unv", (FILES / "parabolic_edges.unv").read_bytes())
        chance = random.Random(33)
        for name, damaged in (("a.med",) * 2, ("a.exo",) * 2, ("a.unv",) * 2, ("a.xdmf", "a.h5")):
            clean = (self.folder / damaged).read_bytes()
            places = [i for i, byte in enumerate(clean) if byte not in b"\0 \xff"]
            for _ in range(12):
                content = bytearray(clean)
                for place in chance.sample(places, 3):
                    content[place] = chance.choice(b"0179-" if name == "a.unv" else range(256))
                self.write(damaged, bytes(content))
                done = self.attempt(PLATE, {"Mesh/File": self.folder / name}, "--check")
                self.assertIn(done.returncode, (0, 2), name + done.stderr)


def write_exodus(path, points, blocks, sides):
    """One element in each block, one side in each side set, and the nodes at x = 0 in a set."""
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.setncatts({"title": "", "version": np.float32(5.1), "api_version": np.float32(5.1)})
        file.setncatts({"floating_point_word_size": np.int32(8), "file_size": np.int32(1)})
        for name, size in (("num_dim", 3), ("num_elem", len(blocks)), ("time_step", None)):
            file.createDimension(name, size)
        for name in ("len_string", "len_name"):
            file.createDimension(name, 33)

        def add(name, values, *dimensions):
            values = np.array(values)
            for dimension, size in zip(dimensions, values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, "f8" if "coord" in name else "i4", dimensions)
            variable[:] = values
            return variable

        for axis, values in zip("xyz", points.T):
            add(f"coord{axis}", values, "num_nodes")
        for kind, dimension, n in (
            ("eb", "num_el_blk", len(blocks)),
            ("ss", "num_side_sets", len(sides)),
            ("ns", "num_node_sets", 1),
        ):
            add(f"{kind}_prop1", np.arange(n) + 1, dimension).setncattr("name", "ID")
            add(f"{kind}_status", np.ones(n), dimension)
        for i, (kind, nodes) in enumerate(blocks.items(), 1):
            dimensions = (f"num_el_in_blk{i}", f"num_nod_per_el{i}")
            add(f"connect{i}", np.array([nodes]) + 1, *dimensions).elem_type = kind
        for i, (cell, side) in enumerate(sides, 1):
            add(f"elem_ss{i}", [cell], f"num_side_ss{i}")
            add(f"side_ss{i}", [side], f"num_side_ss{i}")
        add("node_ns1", np.flatnonzero(points[:, 0] == 0) + 1, "num_nod_ns1")
