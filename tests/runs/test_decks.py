"""Abaqus decks as Abaqus reads them."""
import math

from support import DATA, PLATE, RunTest

FILES = DATA / "files"
NODES = "*Node\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n"
CELLS = "1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n"
ELEMENTS = "*Element, type=CPE4, elset=all\n" + CELLS
SIDES = "*Nset, nset=left\n1, 4\n*Nset, nset=bottom\n1, 2, 3\n"
SETS = SIDES + "*Nset, nset=right\n3, 6\n"
MESH = NODES + ELEMENTS
SOLID_NODES = "*Node\n" + "".join(
    f"{6 * z + 3 * y + x + 1}, {x}, {y}, {z}\n" for z in (0, 1) for y in (0, 1) for x in (0, 1, 2)
)
SOLID_SETS = (
    "*Nset, nset=left, gen\n1, 10, 3\n*Nset, nset=bottom\n1, 2, 3, 7, 8, 9\n"
    "*Nset, nset=back, gen\n1, 6\n"
)
# A traction needs the very faces, where a displacement needs only their nodes.
PULLED = {"Boundary right/Displacement x": "", "Boundary right/Traction x": 0.5}


class Decks(RunTest):
    def check(self, deck, settings=None):
        with self.subTest(deck=deck):
            settings = {"Mesh/File": self.write("job.inp", deck), **PULLED, **(settings or {})}
            run = self.solve(PLATE, settings)
            self.assert_close(run.steps["reaction_left_x"], -0.5, 1e-4)
            self.assert_close(run.steps["elastic_energy"], 0.5 * 1e-3 / 2, 1e-4)
            return run

    def test_the_samples(self):
        for name in (
            "short_keyword",
            "no_blank_in_keyword",
            "combined_surface",
            "nested_include",
            "collapsed_quadrilateral",
        ):
            self.assert_close(self.solve(FILES / f"{name}.prm").reaction, 1, 1e-4)
        self.assert_close(self.solve(FILES / "three_layers.prm").reaction, 2, 1e-4)
        # The exposed faces of the upper half are its top and its two sides.
        case = FILES / "surface_without_face.prm"
        by_position = self.solve(case, {"Boundary top/Where": "y > 0.49"})
        self.assert_close(self.solve(case).reaction, by_position.reaction, 1e-6)
        self.assertEqual(self.check((FILES / "generated.inp").read_text()).summary["cells"], 8)

    def test_keywords_lines_and_order(self):
        (self.folder / "Parts").mkdir()
        self.write("Parts/Cells.INP", CELLS)
        self.write("Parts/sets.inp", "*Include, input=last.inp\n")
        self.write("Parts/last.inp", "*Nset, nset=right\n2, 5\n")
        self.write("last.inp", SETS)
        for deck in (
            NODES + "*ELEM, TY=CPE4, ELS=all\n" + CELLS + SIDES + "*NSE, NS=right, GEN\n3, 6, 3\n",
            MESH + SIDES + "*N set, nset = right,\n** a comment\n generate\n3, 6, 3\n",
            NODES + "*Element,\n type=CPE4,\n1, 1, 2,\n5, 4\n2,\n2, 3, 6, 5,\n" + SETS,
            SETS + ELEMENTS + NODES.replace("1, 0, 0", "1,,").replace("3, 2, 0", "3, 2"),
            MESH + SETS + "*Nset, nset=unused\n99\n*Step\n*Node Output, nset=right\nU\n*End Step\n",
            NODES + "*Element, type=CPE4, inp=Parts\\cells.inp\n*INCL, INP=Parts/sets.inp\n",
            "*System\n1, 0, 0, 1, 1, 0\n*Node\n1, 0, 1\n2, 0, 0\n3, 0, -1\n4, 1, 1\n*System\n"
            "*Node, system=C\n5, 1.4142135623730951, 45\n*Node\n6, 2, 1\n" + ELEMENTS + SETS,
        ):
            self.check(deck)

    def test_surfaces_of_sets_and_of_surfaces(self):
        parts = (
            MESH + SIDES + "*Elset, elset=e\n2\n*Surface, name=outside\ne,\n"
            "*Surface, name=long\nall, S1\nall, S3\n*Surface, name=ends\n1, S4\ne, S2\n"
            "*Surface, name=seam\ne, S4\n*Surface, name=end\ne, S2\n"
        )
        for surface in (
            "*Surface, name=right, combine=difference\noutside, long\n",
            "*SURF, NAME=right, COMB=INTER\noutside, ends\n",
            "*Surface, name=two, combine=union\nseam, end\n"
            "*Surface, name=right, combine=difference\ntwo, seam\n",
            "*Surface, name=right\nend\n",
        ):
            self.check(parts + surface)

    def test_layers_of_user_elements_are_one_mesh_with_their_sets(self):
        layers = (
            "*User element, nodes=4, type=U1, coordinates=3, var=8\n3\n"
            "*User element, nodes=3, type=VU2, coordinates=2\n1, 2\n"
            "*Element, type=U1, elset=soft\n1, 1, 2, 5, 4\n*Element, type=VU2\n2, 2, 3, 6\n"
            "3, 2, 6, 5\n*Element, type=U3\n11, 2, 5, 4, 1\n*Element, type=U4, elset=second\n"
            "12, 2, 3, 6\n13, 2, 6, 5\n*Uel property, elset=soft\n1, 2\n"
        )
        load = "*Node\n9, 3, 0\n*Equation\n2\nright, 1, 1., 9, 1, -1.\n"
        # In series, 1 / 750 + 1 / 1500 = 2 / 1000.
        moduli = {"Material soft/Young modulus": 750, "Material second/Young modulus": 1500}
        self.assertEqual(self.check(NODES + layers + SETS + load, moduli).summary["cells"], 4)

    def test_solids_mixed_collapsed_and_in_layers(self):
        brick = "*Element, type=C3D8\n1, 1, 2, 5, 4, 7, 8, 11, 10\n"
        wedges = "2, 2, 3, 6, 8, 9, 12\n3, 2, 6, 5, 8, 12, 11\n"
        for cells, side, n_cells in (
            ("*Element, type=U1\n2, 2, 3, 6, 5, 8, 9, 12, 11\n", "2, S4", 2),
            ("*Element, type=C3D6\n" + wedges + "*Element, type=U2\n1" + wedges, "2, S4", 12),
            ("2, 2, 3, 6, 6, 8, 9, 12, 12\n3, 2, 6, 5, 5, 8, 12, 11, 11\n", "2, S4", 12),
        ):
            deck = SOLID_NODES + brick + cells + SOLID_SETS + f"*Surface, name=right\n{side}\n"
            run = self.check(deck, {"Boundary back/Displacement z": 0})
            self.assertEqual(run.summary["cells"], n_cells)

    def test_a_crack_tip_with_several_nodes(self):
        cells = "*Node\n7, 2, 1\n*Element, type=CPS4\n1, 1, 2, 5, 4\n2, 2, 3, 6, 7\n3, 2, 7, 5, 5\n"
        self.check(NODES + cells + SETS)

    def test_the_plane_of_the_elements_holds_unless_the_case_names_one(self):
        # Pulled along x, and free to contract along y.
        case = FILES / "plane_stress_elements.prm"
        self.assert_close(self.solve(case).reaction, 1, 1e-4)
        self.assert_close(self.solve(case, {"Model/Plane": "strain"}).reaction, 1 / 0.91, 1e-4)
        ring = (FILES / "plane_stress_elements.inp").read_text().replace("CPS", "CAX")
        run = self.solve(case, {"Mesh/File": self.write("job.inp", ring)})
        self.assert_close(run.reaction, math.pi, 1e-4)

    def test_filling_between_unsorted_sets(self):
        ends = "*Node\n1, 0, 0\n4, 0, 1\n13, 2, 0\n3, 2, 1\n"
        sets = "*Nset, nset=left\n1, 4\n*Nset, nset=right, unsorted\n13, 3\n"
        cells = "*Nfill\nleft, right, 2\n*Element, type=CPE4\n1, 1, 2, 5, 4\n2, 2, 13, 3, 5\n"
        self.check(ends + sets + cells + "*Nset, nset=bottom\n1, 2, 13\n")

    def test_refusals_name_the_cause(self):
        for deck, phrase in (
            (NODES + "*Element, type=CAXA41\n" + CELLS, "about its axis"),
            (NODES + "*Element, type=COH2D4\n" + CELLS, "cohesive element"),
            (NODES + "*Element, type=U1\n1, 1, 2, 3, 5, 4\n", "has 5 nodes"),
            (MESH + "*Tie, name=t\na, b\n", "surface 'a' is not defined"),
            (MESH + SETS + "99\n", "does not define"),
            ("*Node\n1, <width>, 0\n", "*Parameter"),
            ("*Include, input=lost.inp\n", "job's folder"),
            ("*Part, name=p\n" + MESH + "*End Part\n", "*Instance"),
            (MESH + SIDES + "*Node, nset=right\n9, 3, 0\n", "reference point"),
        ):
            done = self.attempt(PLATE, {"Mesh/File": self.write("job.inp", deck)})
            self.assert_status(done, 2, phrase)
            self.assertNotIn("Gmsh", done.stderr)
