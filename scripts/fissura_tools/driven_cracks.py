"""Cracks that a fluid drives through tight rock, and their solutions. Units: N, m, Pa, s."""
import math
from dataclasses import dataclass
from typing import Dict, Tuple

import numpy as np

from fissura.folder import Results

from .runs import CASES, Settings

CASE = CASES / "hydraulic_fracture.prm"
MODULUS = 32e9  # in plane strain
PLANE_RATE, PENNY_RATE = 1e-4, 0.01
#: The toughness and the viscosity.
REGIMES = {"toughness": (2e6, 1e-6), "viscosity": (0.5e6, 0.1)}


@dataclass(frozen=True)
class DrivenCrack:
    shape: str  # plane, penny (in axisymmetry) or solid (a quarter of the penny)
    regime: str
    start: float  # the half-length or the radius
    length_scale: float
    end: float = 100  # the time

    def solution(self, time: float) -> Tuple[float, float]:
        """The half-length or radius, and the width at the inlet.

        Where the viscosity rules, they are those of Adachi and Detournay (2002), and of Savitski
        and Detournay (2002).
        """
        toughness, viscosity = REGIMES[self.regime]
        drag, root = 12 * viscosity, math.sqrt(math.pi)
        rate = PLANE_RATE if self.shape == "plane" else PENNY_RATE
        if self.regime == "toughness" and self.shape == "plane":
            size = (MODULUS * rate * time / (2 * root * toughness)) ** (2 / 3)
            return size, 4 * toughness * math.sqrt(size) / (root * MODULUS)
        if self.regime == "toughness":
            size = (3 * MODULUS * rate * time / (8 * root * toughness)) ** (2 / 5)
            return size, 4 * toughness * math.sqrt(size) / (root * MODULUS)
        group = MODULUS * rate**3 * time**4 / drag
        if self.shape == "plane":
            return 0.6152 * group ** (1 / 6), 1.137 * rate * time / group ** (1 / 6)
        return 0.6955 * group ** (1 / 9), 1.1977 * rate * time / group ** (2 / 9)

    def settings(self) -> Settings:
        toughness, viscosity = REGIMES[self.regime]
        # Off the cells' faces, or two rows of cells would break.
        y, gauge = 0.125 * self.length_scale, 2 * self.length_scale
        common = {
            "Material/Fracture toughness": toughness,
            "Material/Length scale": self.length_scale,
            "Fluid/Viscosity": viscosity,
            "Fluid/Injection point": f"0, {y}",
            "Probe inlet/At": f"0, {y - gauge} : 0, {y + gauge}",
            "Loading/Steps": f"{self.end / 5} to {self.end}",
        }
        shapes: Dict[str, Settings] = {
            "plane": {"Initial cracks/Segments": f"{-self.start}, {y} : {self.start}, {y}"},
            "penny": {
                "Model/Plane": "axisymmetric",
                "Mesh/Box": "0, -100 : 120, 100",
                "Mesh/Cells": "3, 5",
                "Initial cracks/Segments": f"0, {y} : {self.start}, {y}",
                "Fluid/Injection rate": PENNY_RATE,
            },
            "solid": {
                "Mesh/Box": "0, -100, 0 : 100, 100, 100",
                "Mesh/Cells": "3, 6, 3",
                "Initial cracks/Segments": "",
                "Initial cracks/Discs": f"0, {y}, 0 : 0, 1, 0 : {self.start}",
                "Fluid/Injection rate": PENNY_RATE / 4,
                "Fluid/Injection point": f"0, {y}, 0",
                "Probe inlet/At": f"0, {y - gauge}, 0 : 0, {y + gauge}, 0",
                "Boundary far/Where": "max(max(x, z), abs(y)) > 99.9",
                "Boundary far/Displacement z": 0,
                "Boundary left/Displacement x": 0,
                "Boundary back/Displacement z": 0,
            },
        }
        return {**common, **shapes[self.shape]}

    def measured(self, run: Results) -> Tuple[np.ndarray, np.ndarray]:
        """The two numbers of solution(), in each step."""
        if self.shape == "solid":
            size = np.sqrt(4 * run.steps["true_crack_area"] / math.pi)
        else:
            size = run.steps["true_crack_length"] / (2 if self.shape == "plane" else 1)
        return np.asarray(size), np.asarray(run.steps["opening_inlet"])


CRACKS = {
    "plane, toughness": DrivenCrack("plane", "toughness", 4, 0.32),
    "plane, viscosity": DrivenCrack("plane", "viscosity", 1, 0.16),
    "penny, toughness": DrivenCrack("penny", "toughness", 8, 0.64),
    "penny, viscosity": DrivenCrack("penny", "viscosity", 3, 0.32),
}
SOLID = DrivenCrack("solid", "toughness", 8, 0.8, 36)
