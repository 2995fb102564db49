"""Files as people save them, and mistakes as people make them."""
import subprocess

import meshio
import numpy as np

from fissura_tools.runs import CASES, PROGRAM, ROOT
from support import DATA, PLATE, ParallelTest, RunTest

TEXT = PLATE.read_text().replace("plain.msh", str(PLATE.parent / "plain.msh"))
BY_POSITION = {
    "Boundary left/Where": "x < 1e-6",
    "Boundary right/Where": "x > 1.999",
    "Boundary bottom/Where": "y < 1e-6",
}
BLOCK = """Point(1) = {0, 0, 0, 0.7}; Point(2) = {2, 0, 0, 0.7}; Point(3) = {2, 1, 0, 0.7};
Point(4) = {0, 1, 0, 0.7}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; %s
s[] = Extrude{0, 0, %s}{Surface{1}; %s};
Physical Surface("left") = {s[5]}; Physical Surface("right") = {s[3]};
Physical Surface("bottom") = {s[2]}; Physical Surface("back") = {1}; Physical Volume(9) = {s[1]};
"""
HELD = {"Boundary back/Displacement z": 0}


def check_plate(test, settings, case=PLATE, **resources):
    with test.subTest(settings=settings):
        run = test.solve(case, settings, **resources)
        test.assert_close(run.steps["reaction_right_x"], 0.5, 1e-4)
        return run


class Meshes(RunTest):
    def test_every_awkward_plate(self):
        files = [*PLATE.parent.glob("*.msh"), *PLATE.parent.glob("*.inp"), DATA / "assembly.inp"]
        self.assertEqual(len(files), 11)
        for file in files:
            log = (
                check_plate(self, {"Mesh/File": file, "Mesh/Global refinements": 1}).folder
                / "log.txt"
            ).read_text()
            self.assertEqual("higher-order" in log, file.stem == "second_order")
            self.assertEqual("mixes triangles" in log, file.stem == "mixed_cells")

    def test_solids_in_every_format(self):
        hexahedra = (
            "Transfinite Surface{1}; Transfinite Curve{1:4} = 3; Recombine Surface{1};",
            -1,
            "Layers{2}; Recombine;",
        )
        for shape in (("", 1, ""), hexahedra):
            saved = (
                "Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1; Mesh 3;\n"
                'Mesh.SaveGroupsOfNodes = 1; Save "a.inp"; Mesh.MshFileVersion = 4.1; Save "b.msh";'
                'Mesh.MshFileVersion = 2.2; Mesh.Binary = 1; Save "c.msh";\n'
            )
            script = self.run_gmsh("block.geo", BLOCK % shape + saved)
            for file in (script, *(self.folder / name for name in ("a.inp", "b.msh", "c.msh"))):
                check_plate(self, {"Mesh/File": file, **HELD, "Mesh/Global refinements": 1})

    def test_no_groups_gaps_and_mirrored_solids(self):
        cube = [(2 * x, y, z) for z in (1, 0) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
        nodes = "".join(f"{10 * i + 5} {x} {y} {z}\n" for i, (x, y, z) in enumerate(cube))
        mesh = self.write(
            "m.msh",
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n"
            + nodes
            + "$EndNodes\n$Elements\n1\n77 5 0 5 15 25 35 45 55 65 75\n$EndElements",
        )
        check_plate(
            self, {"Mesh/File": mesh, **BY_POSITION, **HELD, "Boundary back/Where": "z < 1e-6"}
        )

    def test_pins_point_loads_and_inner_lines(self):
        mesh = {
            "Mesh/File": "overlapping_groups.msh",
            "Boundary bottom/Displacement y": "",
            "Boundary corner/Displacement y": 0,
        }
        check_plate(self, mesh)
        run = self.solve(
            PLATE,
            {
                **mesh,
                "Boundary right/Displacement x": "",
                "Boundary seam/Traction x": 2,
                "Boundary corner/Force x": 3,
            },
        )
        self.assert_close(run.steps["reaction_left_x"], -5, 1e-4)

    def test_names_stay_text(self):
        name = 'côté, "$(x)" <1> & \\b'
        source = (PLATE.parent / "plain.msh").read_text().replace("right", name)
        for encoding in ("utf-8", "latin-1"):
            run = self.solve(
                self.write("case.prm", TEXT.replace("Boundary right", "Boundary " + name)),
                {"Mesh/File": self.write("a $b.msh", source.encode(encoding))},
            )
            self.assert_close(run.steps[f"reaction_{name}_x"], 0.5, 1e-4)
            self.assert_close(run.summary["peak_reactions"][f"reaction_{name}_x"], 0.5, 1e-4)

    def test_refusals(self):
        plain = (PLATE.parent / "plain.msh").read_bytes()
        deck = "*Node\n1,0,0,0\n2,1,0,0\n3,2,0,0\n4,0,1,0\n5,0,0,1\n*Element, type="
        marker = self.folder / "ran"
        for name, content, phrase in (
            ("b.inp", deck + "C3D6\n7,1,2,3,1,2,3", "element 7 at"),
            ("c.inp", deck + "CPS3\n8,1,2,3", "element 8 at (1, 0) is degenerate"),
            ("d.inp", deck + "CPS3\n8,1,2", "d.inp:8"),
            ("e.msh", plain[:900], "cut off"),
            ("f.msh", f'SystemCall "touch {marker}";', "not a Gmsh mesh"),
            ("g.geo", "Point(1) = {0, 0", "Gmsh reports"),
            ("h.stl", "", "Export the part as STEP"),
        ):
            done = self.attempt(PLATE, {"Mesh/File": self.write(name, content)})
            self.assert_status(done, 2, name, phrase)
        self.assertFalse(marker.exists())


class Cases(RunTest):
    def test_as_people_save_them(self):
        upper = TEXT.upper().replace(
            str(PLATE.parent / "plain.msh").upper(), str(PLATE.parent / "plain.msh")
        )
        for content in (
            TEXT.encode("utf-8-sig"),
            TEXT.encode("utf-16"),
            TEXT.encode("utf-16-be"),
            TEXT.replace("\n", "\r\n"),
            TEXT.replace("set ", "\tset\t"),
            TEXT.replace(" = ", "\u00a0=\u00a0"),
            ("# µm, Größe\n" + TEXT).encode("latin-1"),
            upper.replace("BOUNDARY RIGHT", "BOUNDARY right"),
        ):
            check_plate(self, {}, self.write("case.prm", content))

    def test_mistakes_name_the_line_and_the_cure(self):
        def added(section, *lines):
            return f"subsection {section}\n" + "".join(f"set {line}\n" for line in lines) + "end\n"

        line = f"case.prm:{TEXT.count(chr(10)) + 2}"
        for addition, *phrases in (
            (added("Material", "Yung modulus = 1"), line, "Did you mean 'Young modulus'"),
            (added("Boundary rihgt", "Displacement y = 0"), "case.prm:", "Did you mean 'right'"),
            (added("Materal"), "Did you mean 'Material'"),
            (added("Material", "Poisson ratio = 0,3"), line, "as in 0.3"),
            (added("Material", "Poisson ratio = 0.5"), line, "below 0.5"),
            (added("Material", "Length scale = inf"), line, "not a finite number"),
            (added("Boundary right", "Displacement x = 0,5 * t"), line, "comma"),
            (added("Boundary right", "Displacement x = time"), line, "unknown variable"),
            (added("Boundary right", "Displacement x = 2 *"), line, "not a formula"),
            (added("Boundary right", "Displacement x = t / y"), line, "not finite"),
            (added("Boundary right", "Displacement z = 0"), line, "no z component"),
            (added("Boundary right", "Traction x = 1"), line, "conflicts"),
            (added("Boundary right", "Displacement y = t"), "conflicts", "(2, 0)"),
            (added("Boundary right", "Phase field = 2"), line, "from 0 to 1"),
            (added("Boundary bottom", "Displacement y ="), "free to move rigidly along y"),
            (added("Initial cracks", "Segments = 5, 5 : 6, 6"), line, "outside the body"),
            (added("Model", "Degradation = exponential", "Crack density = AT1"), line, "combine"),
            (added("Model", "Crack density = cohesive"), "'Tensile strength' is missing"),
            (added("Model", "Energy split = spectrall"), line, "Did you mean 'spectral'"),
            (added("Loading", "Steps = 1e-9 to 1"), line, "the limit is"),
            (added("Mesh", "Global refinements = 15"), "the memory holds"),
            (added("Mesh", "File = missing.msh"), line, "no file"),
            ("include case.prm\n", "include itself"),
            ("subsection Mesh\n", "never closed"),
            ("#" * (17 << 20), "the limit"),
        ):
            with self.subTest(addition=addition[:80]):
                self.assert_status(
                    self.attempt(self.write("case.prm", TEXT + addition)), 2, *phrases
                )
        self.assert_status(self.attempt(PLATE, {}, "--overwite"), 2, "Did you mean '--overwrite'")
        self.assert_status(
            self.attempt(CASES / "tension.prm", {"Mesh/Constants": "ration = 1"}),
            2,
            "Did you mean 'ratio'",
        )
        self.assertFalse((self.folder / "out").exists())

    def test_the_reference_and_the_template_come_from_the_program(self):
        def printed(option):
            return subprocess.run(
                [PROGRAM, option], capture_output=True, text=True, check=True
            ).stdout

        self.assertEqual((ROOT / "doc" / "parameters.md").read_text(), printed("--print-reference"))
        template = printed("--print-parameters").replace("Boundary NAME", "Boundary left")
        check_plate(self, {}, self.write("case.prm", template + TEXT))


class OnSeveralRanks(ParallelTest):
    def test_a_mistake_is_printed_once(self):
        for settings in (
            {"Material/Yung modulus": 1},
            {"Mesh/File": "missing.msh"},
            {"Boundary right/Displacement x": "t / y"},
        ):
            done = self.attempt(PLATE, settings, ranks=3)
            self.assert_status(done, 2)
            self.assertEqual(done.stderr.count("Error:"), 1)

    def test_patch_test_on_unstructured_cells_in_an_independent_reader(self):
        block = {"Mesh/File": self.write("block.geo", BLOCK % ("", 1, "")), **HELD}
        for mesh in ({}, {"Mesh/File": "opposite_quads.msh"}, block):
            run = check_plate(self, mesh, ranks=3)
            pieces = [meshio.read(file) for file in (run.folder / "fields").glob("*.vtu")]
            self.assertEqual(sum(len(piece.cells[0]) for piece in pieces), run.summary["cells"])
            for piece in pieces:
                np.testing.assert_allclose(
                    piece.point_data["displacement"], piece.points * [5e-4, 0, 0], atol=1e-8
                )
                np.testing.assert_allclose(
                    piece.cell_data["stress"][0] - [0.5, 0, 0, 0, 0, 0], 0, atol=1e-5
                )
                self.assert_close(piece.cell_data["history"][0], 0.5 * 5e-4 / 2, 1e-4)
