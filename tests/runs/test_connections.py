"""Tied surfaces and rigid links of decks, against a uniform stress and against statics."""
import meshio
import numpy as np

from support import PLATE, ParallelTest, RunTest
from test_decks import MESH, SETS, SIDES
from test_formats import HELD, by_position, outer_area

TYPES = {"triangle": "CPE3", "quad": "CPE4", "tetra": "C3D4", "hexahedron": "C3D8"}
TIE = "*Tie, name=joint\nb, a\n"
# At a Poisson ratio of 0.3 the stress is uniform only if the seam passes the patch test.
CONTRACTING = {"Material/Poisson ratio": 0.3, "Model/Plane": "stress"}
STRUCTURED = "Transfinite Curve{:} = %d; Transfinite Surface{:};"
BRICKS = STRUCTURED + " Recombine Surface{:}; Transfinite Volume{:};"


def rows(first, table):
    return "".join(f"{first + i}, {', '.join(map(str, row))}\n" for i, row in enumerate(table))


def deck_of(test, dim, *scripts):
    """Parts a, b and so on, meshed apart. The surface of each name is all its faces."""
    deck, n_nodes, n_cells = "", 0, 0
    for name, script in zip("abc", scripts):
        ending = f'\nMesh {dim}; Save "part.msh";\n'
        test.run_gmsh("part.geo", f'SetFactory("OpenCASCADE"); {script} {ending}')
        mesh = meshio.read(test.folder / "part.msh", "gmsh")
        deck += "*Node\n" + rows(n_nodes + 1, mesh.points[:, :dim])
        for block in (block for block in mesh.cells if block.dim == dim):
            deck += f"*Element, type={TYPES[block.type]}, elset=all_{name}\n"
            deck += rows(n_cells + 1, block.data + n_nodes + 1)
            n_cells += len(block.data)
        deck += f"*Surface, name={name}\nall_{name},\n"
        n_nodes += len(mesh.points)
    return deck


def size(h):
    return f"Mesh.MeshSizeMax = {h}; Mesh.MeshSizeMin = {h};"


def stretch(test, deck, dim, **resources):
    settings = {**by_position("left", "right", "bottom"), **CONTRACTING}
    if dim == 3:
        settings = {**by_position(), **HELD, "Material/Poisson ratio": 0.3}
    return test.solve(PLATE, {"Mesh/File": test.write("job.inp", deck), **settings}, **resources)


class Ties(ParallelTest):  # thorough
    def check(self, dim, *scripts, tie=TIE):
        with self.subTest(scripts=scripts, tie=tie):
            run = stretch(self, deck_of(self, dim, *scripts) + tie, dim, ranks=1 + self.count % 2)
            self.assert_close(run.reaction, 0.5, 1e-4)
            frame = run.frame()
            strains = 5e-4 * np.array([1, -0.3, -0.3])[:dim]
            moved = frame.point_data["displacement"][:, :dim]
            np.testing.assert_allclose(moved, frame.points[:, :dim] * strains, atol=1e-6)

    def test_plane_parts(self):
        left, right = "Rectangle(1) = {0, 0, 0, 1, 1};", "Rectangle(1) = {1, 0, 0, 1, 1};"
        for tie in (TIE, "*Contact Pair, interaction=glue, tied, adjust=0.01\na, b\n"):
            for a, b in (
                (BRICKS % 4, BRICKS % 4),
                (BRICKS % 3, BRICKS % 6),
                (size(0.3), BRICKS % 8),
            ):
                self.check(2, left + a, right + b, tie=tie)

    def test_solids(self):
        left, right = "Box(1) = {0, 0, 0, 1, 1, 1};", "Box(1) = {1, 0, 0, 1, 1, 1};"
        for a, b in (
            (BRICKS % 3, BRICKS % 3),
            (BRICKS % 3, BRICKS % 5),
            (BRICKS % 4, BRICKS % 5),
            (size(0.5), size(0.21)),
            (size(0.26), BRICKS % 4),
        ):
            self.check(3, left + a, right + b)

    def test_three_parts_that_meet_along_a_line(self):
        self.check(
            3,
            "Box(1) = {0, 0, 0, 1, 1, 1};" + size(0.35),
            "Box(1) = {1, 0, 0, 1, 0.43, 1};" + size(0.22),
            "Box(1) = {1, 0.43, 0, 1, 0.57, 1};" + size(0.5),
            tie=TIE + "c, a\nc, b\n",
        )

    def test_a_round_inclusion(self):
        cut = "BooleanDifference{%s{1}; Delete;}{%s{2}; Delete;}"
        for dim, kind, body, pin in (
            (2, "Surface", "Rectangle(1) = {0, 0, 0, 2, 1};", "Disk(2) = {1, 0.5, 0, 0.3};"),
            (3, "Volume", "Box(1) = {0, 0, 0, 2, 1, 1};", "Cylinder(2) = {1,0.5,0, 0,0,1, 0.3};"),
        ):
            for outer, inner in ((0.2, 0.11), (0.13, 0.19)):
                self.check(dim, body + pin + cut % (kind, kind) + size(outer), pin + size(inner))

    def test_a_small_part_on_a_large_face_is_joined_over_its_whole_foot(self):
        block = "Box(1) = {0, 0, 0, 1, 1, 1};"
        stub = "Box(1) = {1, 0.3, 0.3, 1, 0.4, 0.3}; Rotate{{1,0,0}, {0,0.5,0.5}, 0.4}{Volume{1};}"
        for a, b in ((0.5, 0.12), (0.13, 0.4)):
            run = stretch(self, deck_of(self, 3, block + size(a), stub + size(b)) + TIE, 3)
            self.assert_close(outer_area(run.frame()), 6 + 2 * (0.4 + 0.3), 1e-3)

    def test_refusals(self):
        left = "Rectangle(1) = {0, 0, 0, 1, 1};" + size(0.3)
        for start, tie, phrase in (
            (1.3, TIE, "POSITION TOLERANCE"),
            (1, "*Contact Pair, interaction=oil\na, b\n", "Add TIED"),
            (0.8, "", "overlap"),
            (0, "", "overlap"),
        ):
            deck = deck_of(self, 2, left, f"Rectangle(1) = {{{start}, 0, 0, 1, 1}};" + size(0.3))
            done = self.attempt(PLATE, {"Mesh/File": self.write("job.inp", deck + tie)})
            self.assert_status(done, 2, "job.inp", phrase)


class Links(RunTest):
    APART = (
        "*Node\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n7, %g, 0\n8, %g, 1\n"
        "*Element, type=CPE4\n1, 1, 2, 5, 4\n2, 7, 3, 6, 8\n" + SETS
    )
    BULK = (
        "GRID,1,,0.,0.\nGRID,2,,1.,0.\nGRID,3,,2.,0.\nGRID,4,,0.,1.\nGRID,5,,1.,1.\n"
        "GRID,6,,2.,1.\nGRID,7,,%r,0.\nGRID,8,,%r,1.\nCQUAD4,1,1,1,2,5,4\nCQUAD4,2,1,7,3,6,8\n"
    )

    def reaction(self, name, text, settings=None):
        settings = {**by_position("left", "right", "bottom"), **(settings or {})}
        return self.solve(PLATE, {"Mesh/File": self.write(name, text), **settings}).reaction

    def test_nodes_in_one_place_are_joined(self):
        pairs = ((7, 2), (8, 5))
        equations = [(a, b, d) for a, b in pairs for d in (1, 2)]
        for joints in (
            "*MPC\nTIE, 7, 2\nPIN, 8, 5\n",
            "*Nset, nset=a\n7, 8\n*Nset, nset=b\n2, 5\n*MPC\nTIE, a, b\n",
            "*Equation\n" + "".join(f"2\n{a}, {d}, 1., {b}, {d}, -1.\n" for a, b, d in equations),
        ):
            self.assert_close(self.reaction("job.inp", self.APART % (1, 1) + joints), 0.5, 1e-4)
        for joints in (
            "RBE2,11,2,123456,7\nRBE2,12,5,123,8\n",
            "".join(f"MPC,1,{a},{d},1.,{b},{d},-1.\n" for a, b, d in equations),
        ):
            self.assert_close(self.reaction("job.bdf", self.BULK % (1.0, 1.0) + joints), 0.5, 1e-4)

    def test_a_rigid_link_over_a_gap_does_not_stretch(self):
        # Of the length of 2, only 1.5 is elastic.
        for name, text in (
            ("job.inp", self.APART % (1.5, 1.5) + "*MPC\nBEAM, 7, 2\nBEAM, 8, 2\nBEAM, 5, 2\n"),
            ("job.inp", self.APART % (1.5, 1.5) + "*MPC\nTIE, 7, 2\nTIE, 8, 5\n"),
            ("job.bdf", self.BULK % (1.5, 1.5) + "GRID,9,,1.2,0.5\nRBE2,11,9,123456,2,5,7,8\n"),
        ):
            with self.subTest(text):
                free = {"Boundary bottom/Where": "x < 1e-6"}
                self.assert_close(self.reaction(name, text, free), 1 / 1.5, 1e-4)

    def test_hanging_nodes(self):
        deck = (
            "*Node\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n7, 1, 0.5\n8, 2, 0.5\n"
            "*Element, type=CPE4\n1, 1, 2, 5, 4\n2, 2, 3, 8, 7\n3, 7, 8, 6, 5\n"
        )
        equation = "3\n7, %d, 2., 2, %d, -1., 5, %d, -1.\n"
        for tie in ("*MPC\nLINEAR, 7, 2, 5\n", "*Equation\n" + equation % (1, 1, 1)):
            self.assert_close(self.reaction("job.inp", deck + tie), 0.5, 1e-4)
        done = self.attempt(PLATE, {"Mesh/File": self.write("job.inp", deck)})
        self.assert_status(done, 2, "hanging nodes")

    def test_a_reference_point_takes_a_force_where_it_is(self):
        # A force of 1 along y has the arm x about the clamped edge's middle.
        surface = "*Surface, name=end, type=node\nright\n"
        coupling = "*Coupling, ref node=9, surface=end, constraint name=c%s\n*Kinematic\n"
        for link, arm in (
            ("*Node, nset=point\n9, 5, 0.5\n" + surface + coupling % "", 5),
            ("*Nset, nset=point\n6\n*Rigid Body, ref node=6, tie nset=right\n", 2),
            (
                "*Node, nset=point\n9, 5, 0.5\n"
                "*Rigid Body, ref node=9, tie nset=right, position=center of mass\n",
                2,
            ),
        ):
            with self.subTest(link):
                settings = {
                    "Mesh/File": self.write("job.inp", MESH + SETS + link),
                    "Boundary right/Displacement x": "",
                    "Boundary bottom/Where": "x + y < 1e-6",
                    "Boundary left/Displacement x": "",
                    "Boundary bottom/Displacement x": 0,
                    "Boundary top/Where": "x < 1e-6 && y > 0.99",
                    "Boundary top/Displacement x": 0,
                    "Boundary point/Force y": 1,
                }
                self.assert_close(self.solve(PLATE, settings).steps["reaction_top_x"], arm, 1e-4)

    def test_a_coupling_reaches_as_far_as_its_radius(self):
        deck = (
            MESH + SIDES + "*Node, nset=right\n9, 2, 0.5\n*Surface, name=all, type=node\n2\n3\n5\n"
            "6\n*Coupling, ref node=9, surface=all, influence radius=0.6\n*Kinematic\n"
        )
        settings = {"Mesh/File": self.write("job.inp", deck), "Boundary right/Displacement y": 0}
        self.assert_close(self.solve(PLATE, settings).reaction, 0.5, 1e-4)

    def test_what_cannot_be_applied_is_refused_by_name(self):
        apart = self.APART % (1.5, 1.5)
        for name, text, phrase in (
            ("a.inp", apart + "*MPC\nSLIDER, 7, 2, 5\n", "'SLIDER'"),
            ("a.inp", apart + "*Equation\n3\n3, 1, 1., 1, 1, -1., 2, 2, 1.\n", "periodic"),
            ("a.inp", apart + "*Element, type=SPRINGA\n9, 2, 7\n", "springs"),
            ("a.inp", apart + "*Embedded Element\n2\n", "*Embedded Element"),
            ("a.bdf", self.BULK % (1.5, 1.5) + "CBUSH,5,3,2,7\n", "springs"),
            ("a.bdf", self.BULK % (1.5, 1.5) + "CWELD,5,3\n", "'cweld'"),
        ):
            done = self.attempt(PLATE, {"Mesh/File": self.write(name, text)})
            self.assert_status(done, 2, name + ":", phrase)
