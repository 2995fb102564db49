"""Images as meshes, properties from cell arrays, and periodic cells."""
import math

import meshio
import numpy as np
from PIL import Image

from support import DATA, ParallelTest, RunTest

TOUGH = {"Poisson ratio": 0.3, "Critical energy release rate": 1e9, "Length scale": 1}
ONCE = {"Steps": "1 to 1"}
PULLED = {
    "Boundary left": {"Displacement x": 0, "Displacement y": 0},
    "Boundary right": {"Displacement x": 0.001},
    "Loading": ONCE,
}
SHARES, MODULI = np.array([0.25, 0.75]), np.array([1000, 10000])


def layers(shape=(4, 8), low=0, high=255):
    """A quarter is of the first phase, on the left."""
    pixels = np.full(shape, high)
    pixels[..., : shape[-1] // 4] = low
    return pixels


def laminate(path, soft="phase_0", **more):
    return {
        "Mesh": {"File": path, "Pixel size": 0.5},
        "Material": {**TOUGH, "Young modulus": MODULI[1]},
        f"Material {soft}": {"Young modulus": MODULI[0]},
        **more,
    }


def save(test, name, pixels, mode=None, dtype=np.uint8, **options):
    image = Image.fromarray(np.asarray(pixels, dtype))
    (image.convert(mode) if mode else image).save(test.folder / name, **options)
    return test.folder / name


class Images(RunTest):
    def stiffness(self, case):
        return self.study(case, {"Material/Poisson ratio": 0}).steps["reaction_right_x"][0] / 0.001

    def test_each_way_to_save_an_image_gives_the_same_bar(self):
        coloured = np.where(layers()[..., None] == 0, [0, 0, 200], [200, 0, 0])
        files = [
            save(self, name, layers(), mode)
            for name, mode in (
                ("grey.png", None),
                ("bits.PNG", "1"),
                ("palette.png", "P"),
                ("rgb.png", "RGB"),
                ("alpha.png", "LA"),
                ("grey.tif", None),
                ("bits.tiff", "1"),
                ("rgba.tif", "RGBA"),
            )
        ]
        files += [
            save(self, "deep.png", layers(high=1000), dtype=np.uint16),
            save(self, "deep.tif", layers(high=1), dtype=np.float32),
            save(self, "packed.tif", layers(), compression="tiff_lzw"),
            save(self, "coloured.png", coloured),
        ]
        for path in files:
            self.assert_close(
                self.stiffness(laminate(path, **PULLED)), 0.5 / (SHARES @ (1 / MODULI)), 1e-6
            )

    def test_it_stands_as_a_viewer_shows_it_and_a_stack_is_a_solid(self):
        slices = [layers((4, 4), 7, 9).T if i < 10 else np.full((4, 4), 9) for i in range(12)]
        images = [Image.fromarray(pixels.astype(np.uint8)) for pixels in slices]
        images[0].save(self.folder / "stack.tif", save_all=True, append_images=images[1:])
        for i, image in enumerate(images):
            image.save(self.folder / f"slice{i}.png")
        for name in ("stack.tif", "slice*.png"):
            case = laminate(self.folder / name, "phase_7", **PULLED)
            frame = self.study(case, {"Boundary left/Displacement z": 0}).fields()
            soft = frame.centres[frame["stress"][:, 0] < 0.4 * 0.001 / 2 * MODULI[1]]
            self.assertTrue((soft[:, 1] > 1.5).all() and (soft[:, 2] < 5).all() and len(soft) >= 40)

    def test_loose_pixels_are_dropped_and_corners_hold_nothing(self):
        pixels = np.zeros((7, 8))
        pixels[4:] = 1
        pixels[3, 2] = pixels[2, 3] = pixels[0, 6] = 1  # on the bar, at a corner of that, and loose
        case = laminate(save(self, "pores.png", pixels), "phase_1", **PULLED)
        run = self.study(case, {"Mesh/Pores": 0, "Mesh/Adaptive cells per length scale": 0})
        self.assertEqual(run.summary["cells"], 25)
        self.assertTrue(any("Dropped 2 pixel(s)" in note for note in run.choices))

    def test_properties_come_from_a_cell_array_or_the_grey_level(self):
        points = [(x, y, 0) for y in (0, 2) for x in range(5)]
        moduli = np.array([1000.0, 2000, 4000, 500])
        cells = [("quad", [(i, i + 1, i + 6, i + 5) for i in range(4)])]
        expected = 2 / (1 / moduli).sum()
        for name in ("bar.vtu", "bar.vtk", "bar.xdmf"):
            meshio.write_points_cells(
                self.folder / name, points, cells, cell_data={"E(GPa)": [moduli / 1e3]}
            )
            case = {
                "Mesh": {"File": self.folder / name, "Global refinements": 1},
                "Material": {**TOUGH, "Young modulus": "1000 * array(e(gpa))"},
                **PULLED,
            }
            case["Boundary left"] = {**case["Boundary left"], "Where": "x < 0.01"}
            case["Boundary right"] = {**case["Boundary right"], "Where": "x > 3.99"}
            self.assert_close(self.stiffness(case), expected, 1e-6)
        self.assert_refused(
            case, {"Material/Young modulus": "array(F)"}, "no cell array 'F'", "E(GPa)"
        )
        self.assert_refused(case, {"Boundary right/Force y": "array(F)"}, "only a material")
        grey = {"File": save(self, "grey.png", [[10, 20, 40, 5]] * 2), "Pixel size": 1}
        case = {
            "Mesh": grey,
            "Material": {**TOUGH, "Young modulus": "100 * array(pixel)"},
            **PULLED,
        }
        self.assert_close(self.stiffness(case), expected, 1e-6)

    def test_mistakes(self):
        path = save(self, "good.png", layers())
        case = laminate(path, **PULLED)
        noise = save(self, "photo.png", np.random.default_rng(1).integers(0, 256, (30, 30)))
        huge = self.folder / "huge.png"
        Image.new("1", (20000, 20000)).save(huge)
        for settings, phrase in (
            ({"Mesh/Pixel size": ""}, "length of a pixel"),
            ({"Mesh/Pixel size": "0,5"}, "Decimals take a point"),
            ({"Mesh/Pores": 3}, "phase_0 25%, phase_255 75%"),
            ({"Mesh/File": noise}, "not segmented"),
            ({"Mesh/File": huge}, "memory holds"),
            ({"Mesh/File": self.write("cut.png", path.read_bytes()[:50])}, "cut off"),
            ({"Mesh/File": self.write("text.tif", "no image")}, "cannot open"),
            ({"Mesh/File": self.folder / "none*.png"}, "no file is named like"),
        ):
            self.assert_refused(case, settings, phrase)


def laminate_stiffness():
    """Backus's averages for layers normal to x, in the order xx, yy, zz, xy, yz, xz."""
    mu = MODULI / 2.6
    lam = 1.5 * mu
    across = 1 / (SHARES @ (1 / (lam + 2 * mu)))
    ratio = SHARES @ (lam / (lam + 2 * mu))
    lateral = SHARES @ (2 * mu * lam / (lam + 2 * mu)) + across * ratio**2
    series, parallel = 2 / (SHARES @ (1 / mu)), 2 * SHARES @ mu
    stiffness = np.diag([across, lateral + parallel, lateral + parallel, series, parallel, series])
    stiffness[0, 1:3] = stiffness[1:3, 0] = across * ratio
    stiffness[1, 2] = stiffness[2, 1] = lateral
    return stiffness


class Periodic(ParallelTest):  # thorough
    def test_a_laminate_is_exact_under_mean_strains_stresses_or_both(self):
        names = np.array(["xx", "yy", "zz", "xy", "yz", "xz"])
        for i in range(3):
            save(self, f"slice{i}.png", layers())
        for name, parts, ranks in (("slice0.png", [0, 1, 3], 1), ("slice*.png", range(6), 3)):
            parts = list(parts)
            strain = 1e-4 * np.array([1, -2, 3, 4, -5, 6])[parts]
            stress = laminate_stiffness()[np.ix_(parts, parts)] @ strain
            for n_strains in (len(parts), 1, 0):
                loading = {
                    f"Mean strain {part}"
                    if i < n_strains
                    else f"Mean stress {part}": (strain if i < n_strains else stress)[i]
                    for i, part in enumerate(names[parts])
                }
                case = laminate(self.folder / name, Loading={**ONCE, **loading})
                row = self.study(case, {"Solver/Tolerance": 1e-9}, ranks=ranks).steps.iloc[0]
                self.assert_close(
                    [row[f"mean_strain_{part}"] for part in names[parts]], strain, 1e-8
                )
                self.assert_close(
                    [row[f"mean_stress_{part}"] for part in names[parts]], stress, 1e-8
                )
                volume = 8 * (1.5 if ranks > 1 else 1)
                work = volume * stress @ (strain * np.where(np.array(parts) < 3, 1, 2)) / 2
                self.assert_close([row["elastic_energy"], row["external_work"]], work, 1e-7)

    def test_a_crack_crosses_the_sides_wherever_they_are(self):
        y, x = np.mgrid[:20, :20]
        pixels = np.hypot(x - 9.5, (y - 9.5) * 1.5) > 4
        material = {
            "Young modulus": 1000,
            "Poisson ratio": 0.2,
            "Critical energy release rate": 0.01,
            "Length scale": 1,
        }
        runs = []
        for shift, ranks in (((0, 0), 1), ((9, 5), 2)):
            mesh = {
                "File": save(self, "hole.png", np.roll(pixels, shift, (0, 1))),
                "Pixel size": 1,
                "Pores": 0,
            }
            case = {
                "Mesh": mesh,
                "Material": material,
                "Model": {"Crack density": "AT1"},
                "Loading": {"Mean strain yy": "t", "Steps": "2e-4 to 0.002"},
            }
            self.study(case, {"Loading/Steps": "2e-4 to 6e-4"}, output=self.folder / f"cell{ranks}")
            runs.append(
                self.study(case, output=self.folder / f"cell{ranks}", ranks=ranks, resume=True)
            )
            last = runs[-1].steps.iloc[-1]
            self.assertLess(last["mean_stress_yy"], 0.01 * runs[-1].peak_reaction)
            self.assert_close(last["fracture_energy"], 0.01 * 12, 0.25)
        self.assert_close(runs[1].peak_reaction, runs[0].peak_reaction, 0.01)
        self.assert_close(*(run.steps["fracture_energy"].iloc[-1] for run in runs), 0.02)

    def test_simplices_refine_alike_on_both_sides_and_a_row_of_cracks_has_its_load(self):
        sheet = {
            "Young modulus": 3000,
            "Poisson ratio": 0.35,
            "Fracture toughness": 35,
            "Tensile strength": 70,
        }
        case = {
            "Mesh": {"File": DATA / "studies" / "periodic_cell.geo"},
            "Material": sheet,
            "Initial cracks": {"Segments": "18, 31 : 30, 31; 0, 31 : 3, 31"},
            "Loading": {"Mean stress yy": "t"},
        }
        # Westergaard's row of cracks of 15, at a pitch of 30.
        self.assert_close(
            self.study(case).failure_load, 35 / math.sqrt(30 * math.tan(math.pi / 4)), 0.06
        )
        solid = {
            "Mesh": {**case["Mesh"], "Constants": "solid = 1"},
            "Material": {**sheet, "Length scale": 4},
            "Initial cracks": {"Discs": "2, 31, 2 : 0, 1, 0 : 3"},
            "Loading": {**ONCE, "Mean stress yy": 1},
        }
        run = self.study(solid, ranks=2)
        self.assertGreater(run.summary["cells"], 2000)
        self.assert_close(run.steps["mean_strain_yy"], 1 / 3000, 0.02)

    def test_mistakes(self):
        case = laminate(save(self, "good.png", layers()), Loading={**ONCE, "Mean strain xx": 0.001})
        self.assert_refused(case, {"Loading/Mean stress xx": 1}, "Keep one")
        self.assert_refused(case, {"Boundary left/Displacement x": 0}, "does not combine")
        self.assert_refused(case, {"Model/Plane": "axisymmetric"}, "does not combine")
        self.assert_refused(case, {"Loading/Mean strain zz": 0}, "has no z")
        script = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 4, 4};\n'
        script += "Transfinite Curve{2} = 4; Transfinite Curve{4} = 6;\n"
        uneven = {"Mesh": {"File": self.write("uneven.geo", script)}, "Material": case["Material"]}
        self.assert_refused(uneven, {"Loading/Mean strain xx": "t"}, "same faces on its opposite")
