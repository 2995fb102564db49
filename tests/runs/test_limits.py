"""Input past a limit is refused by that limit's name, in little memory. Below it, it runs."""
import resource

from support import DATA, PLATE, RunTest
from test_decks import MESH, SETS

SQUARE = DATA / "loads" / "square.prm"


def limit_resources():
    """Reading on would take far more of either, and end with another status."""
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


class Limits(RunTest):
    def assert_refused(self, case, settings, phrase):
        with self.subTest(phrase, settings=str(settings)[:200]):
            done = self.attempt(case, settings, preexec_fn=limit_resources)
            self.assert_status(done, 2, phrase)
            self.assertLess(len(done.stderr), 1000)

    def with_load(self, formula):
        load = f"subsection Boundary top\nset Displacement y = {formula}\nend\n"
        return self.write("case.prm", SQUARE.read_text() + load)

    def test_includes_that_multiply(self):
        for ending, line in (
            ("prm", "include %s"),
            ("inp", "*Include, input=%s"),
            ("bdf", "INCLUDE '%s'"),
            ("geo", 'Include "%s";'),
        ):
            for level in range(15):
                self.write(f"{level}.{ending}", (line % f"{level + 1}.{ending}" + "\n") * 4)
            self.write(f"15.{ending}", "\n")
            self.write(f"self.{ending}", line % f"self.{ending}" + "\n")
            for file in (self.folder / f"0.{ending}", self.folder / f"self.{ending}"):
                case, settings = (file, {}) if ending == "prm" else (PLATE, {"Mesh/File": file})
                self.assert_refused(case, settings, "limit")

    def test_meshes(self):
        nodes = "*Node\n1,0,0\n50001,1,0\n5000000001,0,1\n5000050001,1,1\n"
        lines = "*Ngen,nset=a\n1,50001\n*Ngen,nset=b\n5000000001,5000050001\n"
        doubling = "".join(f"*Nset, nset=s{n + 1}, unsorted\ns{n}, s{n}\n" for n in range(40))
        for name, text in (
            ("fill.inp", nodes + lines + "*Nfill\na,b,50000,100000\n"),
            ("cells.inp", MESH + "*Elgen\n1, 9999, 0, 1, 9999, 0, 1, 9999, 0, 1\n"),
            ("sets.inp", MESH + SETS + "*Nset, nset=s0\n1\n" + doubling),
            ("copies.bdf", "GRID,1,,0.,0.\n=,*1,,*1.,==\n=999999999\n"),
            ("deep.vtu", "<a>" * 50000 + "</a>" * 50000),
            ("deep.xdmf", "<Grid>" * 50000),
        ):
            self.assert_refused(PLATE, {"Mesh/File": self.write(name, text)}, "limit")
        self.assert_refused(SQUARE, {"Mesh/Cells": "3000, 3000"}, "memory holds at most")

    def test_hundreds_of_rigid_boundaries(self):
        # Each is a section of a bar, and passes on its own force and those of all beyond it.
        n = 200
        nodes = "".join(f"{2 * x + y + 1}, {x}, {y}\n" for x in range(n + 1) for y in (0, 1))
        cells = "".join(f"{i}, {i}, {i + 2}, {i + 3}, {i + 1}\n" for i in range(1, 2 * n, 2))
        deck = f"*Node\n{nodes}*Element, type=CPE4\n{cells}*Nset, nset=left\n1, 2\n"
        settings = {"Mesh/Global refinements": 1, "Boundary left/Displacement y": 0}
        for x in range(1, n + 1):
            deck += f"*Nset, nset=s{x}\n{2 * x + 1}, {2 * x + 2}\n"
            settings.update({f"Boundary s{x}/Rigid": "true", f"Boundary s{x}/Force x": 1e-3})
        case = PLATE.read_text().split("subsection Boundary bottom")[0]
        settings.update({"Mesh/File": self.write("bar.inp", deck), "Loading/Steps": "1 to 1"})
        for ranks, solver in ((1, "direct"), (2, "trilinos amg")):
            settings["Solver/Linear solver"] = solver
            run = self.solve(self.write("case.prm", case), settings, ranks=ranks)
            energy = sum((1e-3 * k) ** 2 / 2000 for k in range(1, n + 1))
            self.assert_close(run.steps["elastic_energy"], energy, 1e-3)

    def test_formulas(self):
        for formula in ("(" * 50000 + "t" + ")" * 50000, "-" * 50000 + "t", "t" + "+t" * 600000):
            self.assert_refused(self.with_load(formula), {}, "limit")
        terms = (f"({n} <= t && t < {n + 1}) * t" for n in range(5000))
        nested = "".join(f"if(t > {n + 1}, 0, " for n in range(500)) + "t" + ")" * 500
        plain = self.solve(SQUARE)
        for formula in (" + ".join(terms), nested):
            self.assert_same_curve(self.solve(self.with_load(formula)), plain, 1e-9)
