"""Machines, libraries and file systems other than the usual ones."""
import json
import os
import subprocess
from pathlib import Path
from unittest import mock

from fissura.folder import Results
from fissura_tools.runs import PLAIN, PROGRAM, ROOT
from support import DATA, PLATE, ParallelTest, RunTest

CUBE = {
    **PLAIN,
    "Mesh/File": "",
    "Mesh/Box": "0, 0, 0 : 2, 1, 1",
    "Mesh/Cells": "20, 20, 20",
    "Boundary back/Displacement z": 0,
    "Solver/Linear solver": "direct",
}


class Threads(ParallelTest):  # thorough
    def test_openblas_on_openmp_does_not_hang(self):
        library = next(Path("/usr/lib").glob("*/openblas-openmp"), None)
        if library is None:
            self.skipTest("there is no OpenMP build of OpenBLAS")
        with mock.patch.dict(os.environ, LD_LIBRARY_PATH=str(library)):
            for threads in (1, 2):
                done = self.attempt(PLATE, CUBE, "--overwrite", "--threads", str(threads))
                self.assert_status(done, 0)
                self.assert_close(Results(self.folder / "out").reaction, 0.5, 1e-4)

    def test_binding_threads_does_not_lower_their_number(self):
        def first_line(**variables):
            own = {key: value for key, value in os.environ.items() if not key.startswith("OMP_")}
            done = subprocess.run(
                [PROGRAM, PLATE, "--check"], env={**own, **variables}, capture_output=True
            )
            return done.stdout.splitlines()[0]

        self.assertIn(b"threads per rank", first_line())
        self.assertEqual(first_line(OMP_PROC_BIND="true"), first_line())


class Quota(ParallelTest):  # thorough
    def test_a_write_that_fails_when_it_is_closed_is_no_checkpoint_and_no_frame(self):
        library = self.folder / "over_quota.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, DATA / "over_quota.c"], check=True)
        further = {"Loading/Steps": "1e-3 to 3e-3"}
        for name in ("cells-1.bin", "manifest.txt", "step-000003.vtu", "steps.csv"):
            with self.subTest(name=name):
                self.assert_status(self.attempt(PLATE, {}, "--overwrite", ranks=2), 0)
                before = sorted((self.folder / "out").glob("checkpoint-*"))
                with mock.patch.dict(os.environ, LD_PRELOAD=str(library), OVER_QUOTA=name):
                    done = self.attempt(PLATE, further, "--resume", ranks=2)
                self.assert_status(done, 1, "cannot write", name, "quota")
                self.assertEqual(sorted((self.folder / "out").glob("checkpoint-*")), before)
                self.assert_status(self.attempt(PLATE, further, "--resume"), 0, "after step 1")
                self.assert_close(Results(self.folder / "out").reaction, [0.5, 1, 1.5], 1e-4)


class Libraries(RunTest):
    """cmake/deal_ii.cmake, on the package files of installations that are not here."""

    def configure(self, width=128, **changes):
        self.count += 1
        prefix = self.folder / f"{self.count}"
        (prefix / "deal.II/base").mkdir(parents=True)
        (prefix / "deal.II/base/config.h").write_text(
            f"#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS {width}\n"
        )
        needed = ("MPI", "P4EST", "PETSC", "MUPARSER", "LAPACK", "TRILINOS")
        variables = {
            **{f"WITH_{feature}": "ON" for feature in needed},
            "VERSION": "9.6.0",
            "PETSC_VERSION": "3.16.1",
            "TRILINOS_VERSION": "14.4",
            "INCLUDE_DIRS": prefix,
            **changes,
        }
        (prefix / "deal.IIConfig.cmake").write_text(
            "".join(f'set(DEAL_II_{name} "{value}")\n' for name, value in variables.items())
        )
        (prefix / "deal.IIConfigVersion.cmake").write_text("set(PACKAGE_VERSION_COMPATIBLE TRUE)")
        (prefix / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.25)\nproject(Probe CXX)\n"
            f"include({ROOT}/cmake/deal_ii.cmake)\n"
            f"add_executable(probe {ROOT}/source/app/main.cc)\n"
            "target_link_libraries(probe fissura_deal_ii)\n"
        )
        build = prefix / "build"
        options = ["-B", build, f"-Ddeal.II_DIR={prefix}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
        done = subprocess.run(["cmake", "-S", prefix, *options], capture_output=True, text=True)
        if done.returncode != 0:
            return " ".join(done.stderr.split())
        return json.loads((build / "compile_commands.json").read_text())[0]["command"].split()

    def test_the_build_takes_deal_ii_s_instructions_but_not_its_optimisation(self):
        words = self.configure(CXX_FLAGS="-fPIC -march=haswell", CXX_FLAGS_RELEASE="-O2 -mfma")
        self.assertEqual([word for word in words if word[:2] in ("-m", "-O")],
                         ["-march=haswell", "-mfma"])
        if os.uname().machine == "x86_64":
            self.assertIn("-mavx512f", self.configure(512))

    def test_ml_is_left_out_where_trilinos_has_none(self):
        self.assertIn("-DFISSURA_WITH_ML", self.configure())
        words = self.configure(TRILINOS_VERSION="17.0")
        self.assertEqual([word for word in words if word in ("-c", "-DFISSURA_WITH_ML")], ["-c"])

    def test_what_cannot_work_is_refused_by_name(self):
        self.assertIn("DEAL_II_WITH_P4EST=ON", self.configure(WITH_P4EST="OFF"))
        self.assertIn("PETSc 3.11 or later", self.configure(PETSC_VERSION="3.10.5"))
        self.assertIn("real numbers", self.configure(PETSC_WITH_COMPLEX="ON"))
        self.assertIn("--download-mumps", self.configure(PETSC_WITH_MUMPS="OFF"))
