"""Gmsh scripts and CAD parts as people have them."""
import numpy as np

from fissura.folder import Results
from support import DATA, PLATE, ParallelTest, RunTest

FILES = DATA / "files"
# The plate, in n x n squares.
BODY = """Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {2, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Curve Loop(1) = {1:4};
Plane Surface(1) = {1}; Transfinite Curve{1:4} = n + 1; Transfinite Surface{1};
Recombine Surface{1}; Physical Surface("body") = {1}; Physical Curve("bottom") = {1};
Physical Curve("right") = {2}; Physical Curve("left") = {4};
"""
DECLARED = "DefineConstant[n = 2];\n"


class Scripts(RunTest):
    def settings(self, script, constants="n = 5"):
        return {"Mesh/File": self.write("plate.geo", script), "Mesh/Constants": constants}

    def check(self, script):
        with self.subTest(script=script):
            run = self.solve(PLATE, self.settings(script))
            self.assertEqual(run.summary["cells"], 25)
            self.assert_close(run.reaction, 0.5, 1e-4)
            self.assertEqual(list(self.folder.glob(".*")), [])

    def test_every_way_to_declare_a_constant(self):
        self.write("sizes.geo", 'n = DefineNumber[2, Name "Cells [-]"];')
        self.write("size2.geo", DECLARED)
        for declaration in (
            'DefineConstant[ w = {1, Name "Width [mm]; ]"}, n = {2, Choices{1, 2}} ];',
            'DefineConstant[\n  n = {2, Name "a, n = 3"} // n = 4;\n];',
            'DefineConstant[\n  w = {1, Name "w"}\n  n = {2, Name "n"}\n];',
            'n = DefineNumber[2,\n Name "Parameters/n (count)"];',
            'n = GetValue("How many?", 2);',
            "If (!Exists(n)) n = 2; EndIf",
            "n = Exists(n) ? n : 2;",
            "/* n = 2; */",
            'Include "sizes.geo";',
            'Include Sprintf("size%g.geo", 2);',
        ):
            self.check(declaration + "\n" + BODY)

    def test_a_constant_that_would_be_ignored_is_refused(self):
        self.write("fixed.geo", "n = 2;\n")
        self.write("asked2.geo", "n = DefineNumber[2];\n")
        for script, constants, phrase in (
            ("// Includes\nn = 2;\n", "n = 5", "plate.geo:2 gives it a value"),
            (DECLARED + "n = 3;\n", "n = 5", "plate.geo:2 gives it a value"),
            (DECLARED + "If (1)\nn = 3; EndIf\n", "n = 5", "line 3 of the script"),
            ('Include "fixed.geo";\n', "n = 5", "fixed.geo:1"),
            ('Include StrCat("fixed", ".geo");\n', "n = 5", "fixed.geo:1"),
            ('Include Sprintf("asked%g.geo", 2);\n', "n = 5", "asked2.geo"),
            ("DefineConstant[n = 2, m = 1];\n", "m = 5", "never uses it"),
            (DECLARED + 'Include "fixed.geo";\n', "N = 5", "no constant 'N'"),
        ):
            with self.subTest(script=script):
                done = self.attempt(PLATE, self.settings(script + BODY, constants))
                self.assert_status(done, 2, f"constant '{constants[0]}'", phrase)

    def test_scripts_that_mesh_save_delete_and_exit(self):
        (self.folder / "parts").mkdir()
        self.write("parts/body.geo", BODY.replace("\n", " "))
        self.write("parts/all.geo", 'Include "body.geo";\nMesh 2; Exit;')
        for script in (
            DECLARED + BODY + 'Mesh 2;\nSave "copy.msh";\nExit;\nnot even a statement',
            DECLARED + BODY + "Exit;\n",
            "Point(1) = {5, 5, 5};\nDelete All;\n" + DECLARED + BODY,
            DECLARED + BODY + 'Mesh 2; Save "copy.vtk"; Delete All;\n',
            DECLARED + BODY + 'Mesh 2; Save "no/such/folder.msh";\n',
            DECLARED + BODY + "Mesh 2; PartitionMesh 3;\n",
            DECLARED + 'Include "parts/all.geo";\nnot even a statement\n',
            (DECLARED + BODY).replace("\n", " "),
            (DECLARED + BODY).replace("\n", "\r\n").encode("utf-16"),
        ):
            self.check(script)
        self.assertFalse((self.folder / "copy.msh").exists())

    def test_groups_keep_names_with_underscores(self):
        body = DECLARED + BODY + 'Physical Curve("top_edge") = {3};\n'
        for script in (body, body + "Mesh 2; PartitionMesh 3;\n"):
            done = self.attempt(PLATE, self.settings(script), "--check")
            self.assert_status(done, 0, "top_edge (5): 5 faces")
            self.assertNotIn("_part", done.stdout)

    def test_the_samples(self):
        # Gmsh's versions mesh a little differently.
        for name, cells in (("last_line", 8200), ("constant_with_unit", 242)):
            self.assert_close(self.solve(FILES / f"{name}.prm").summary["cells"], cells, 0.05)
        self.assert_status(self.attempt(FILES / "constant_ignored.prm"), 2, "'h' would be ignored")
        self.assert_status(self.attempt(FILES / "save_all_22.prm"), 2, "format 2.2", "SaveAll")

    def test_an_error_names_the_script_and_its_line(self):
        done = self.attempt(PLATE, self.settings(DECLARED + BODY + "Line(;"))
        self.assert_status(done, 2, "plate.geo', line 7")


class Confinement(ParallelTest):  # thorough
    """What a stranger's script may not do. Each aims at a file in the test's own folder."""

    def attempt_script(self, lines, *options, ranks=1):
        """Checks that the folder is as it was, apart from the results."""

        def contents():
            return {
                path: path.is_file() and path.read_bytes()
                for path in self.folder.rglob("*")
                if "out" not in path.relative_to(self.folder).parts
            }

        self.write("thesis.txt", "three years")
        self.write("old.msh", "a mesh")
        script = self.write("plate.geo", DECLARED + BODY + lines.replace("@", str(self.folder)))
        before = contents()
        done = self.attempt(PLATE, {"Mesh/File": script}, *options, ranks=ranks)
        self.assertEqual(contents(), before)
        return done

    def test_no_command_runs(self):
        self.write("hidden2.geo", f'SystemCall "touch {self.folder}/ran";\n')
        self.write("view.pos", f'System "touch {self.folder}/ran";\n')
        field = 'Field[1] = ExternalProcess; Field[1].CommandLine = "touch @/ran";\n'
        field += "Background Field = 1;\n"
        for lines in (
            'SystemCall "touch @/ran";\n',
            'NonBlockingSystemCall StrCat("tou", "ch @/ran");\n',
            'Include Sprintf("hidden%g.geo", 2);\n',
            'Merge "view.pos";\n',
            'Delete All; SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1};' + field,
        ):
            for options, ranks in (["--check"], 1), ([], 2):
                with self.subTest(lines, ranks=ranks):
                    done = self.attempt_script(lines, *options, ranks=ranks)
                    self.assert_status(done, 2, "plate.geo", "tries to run a command")

    def test_a_script_that_writes_changes_nothing_and_solves(self):
        for lines in (
            'Mesh 2; Save "old.msh"; Save "@/new.vtk"; Save "../@/new.unv";\n',
            'Mesh 2; Save StrCat(CurrentDirectory, "old", ".msh"); Save "new.med";\n',
            'Printf("gone") > "thesis.txt"; Printf("gone") >> "@/thesis.txt";\n',
            'CreateDir "@/folder"; Mesh 2; Save "folder/a.msh";\n',
            'General.ErrorFileName = "@/thesis.txt"; General.SaveOptions = 1;\n',
        ):
            with self.subTest(lines):
                self.assert_status(self.attempt_script(lines, "--overwrite"), 0)
                self.assert_close(Results(self.folder / "out").reaction, 0.5, 1e-4)

    def test_a_script_that_reads_what_it_wrote_is_refused(self):
        for lines in (
            'Printf("n = 3;") > "more.geo"; Include "more.geo";\n',
            'Mesh 2; Save "new.msh"; Delete All; Merge "new.msh";\n',
        ):
            self.assert_status(self.attempt_script(lines), 2, "reads that again")

    def test_a_crash_in_gmsh_is_bad_input(self):
        done = self.attempt(FILES / "gmsh_crashes.prm", ranks=2)  # later versions may not crash
        self.assert_status(done, *((2, "gmsh_crashes.geo: Gmsh") if done.returncode else (0,)))


class Parts(RunTest):
    POSITIONS = {
        "Boundary left/Where": "x < 1e-6",
        "Boundary right/Where": "x > 1.999",
        "Boundary bottom/Where": "y < 1e-6",
        "Boundary back/Where": "z < 1e-6",
        "Boundary back/Displacement z": 0,
    }

    def test_bodies_that_touch_are_joined_and_holes_are_round(self):
        self.run_gmsh(
            "part.geo",
            'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};\n'
            'Save "two.step"; Save "two.brep"; Cylinder(3) = {0.5, 0.5, 0, 0, 0, 1, 0.3};\n'
            'BooleanDifference{Volume{1}; Delete;}{Volume{3}; Delete;}\nSave "hole.stp";\n',
        )
        marker = self.folder / "ran"
        self.write("two.step.opt", f'SystemCall "touch {marker}";\n')
        # In series, 1 / (1 / 1000 + 1 / 3000) = 750.
        stiffer = {**self.POSITIONS, "Material 2/Young modulus": 3000}
        for name in ("two.step", "two.brep"):
            run = self.solve(PLATE, {"Mesh/File": self.folder / name, **stiffer})
            self.assert_close(run.reaction, 0.75, 1e-4)
        self.assertFalse(marker.exists())
        settings = {"Mesh/File": self.folder / "hole.stp", "Mesh/Global refinements": 1}
        frame = self.solve(PLATE, {**settings, **self.POSITIONS}).frame()
        edges = frame.points[frame.cells[:, 1:]] - frame.points[frame.cells[:, :1]]
        self.assert_close(2 - np.abs(np.linalg.det(edges)).sum() / 6, np.pi * 0.09, 0.015)
        done = self.attempt(PLATE, {"Mesh/File": self.write("bad.step", "ISO-10303-21;\nDATA;")})
        self.assert_status(done, 2, "bad.step")
