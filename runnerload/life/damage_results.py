"""What the damage assessment gives. A ratio or a life is None where it is unbounded."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import fatigue
from runnerload.case.case_model import Case
from runnerload.case.provenance import header
from runnerload.life.matrix_classes import CLASSES
from runnerload.life.stress_histories import History


@dataclass(frozen=True)
class RunDamage:
    """`damage` is the Miner sum, and None without an S-N curve.

    `relative_damage` is damage per second over the reference run's; `equivalent_hours` is how
    long the reference takes to do the same damage. `note` says why they are None.
    """

    damage: float | None
    relative_damage: float | None
    equivalent_hours: float | None
    note: str = ""


@dataclass(frozen=True)
class CurveVariant:
    """The runs' damage on one of the case's curves, with or without its endurance limit."""

    curve: str
    endurance_limit: bool
    runs: Mapping[str, RunDamage]


@dataclass(frozen=True)
class PatternLife:
    """`shares` of the yearly damage, by condition; `damage_ratio` is against the first pattern.

    With a budget, `lives` gives for each probability the life in years that is then not reached.
    """

    yearly_damage: float | None
    life_years: float | None
    damage_ratio: float | None
    shares: Mapping[str, float]
    cov_load: float | None
    lives: Mapping[float, float | None]
    note: str = ""


@dataclass(frozen=True, eq=False)
class HotSpot:
    """`histories` are in Pa; `sums` give the damage that each of their cycles does."""

    curve: str | None
    exponent: float
    runs: Mapping[str, RunDamage]
    variants: tuple[CurveVariant, ...]
    patterns: Mapping[str, PatternLife]
    histories: Mapping[str, History] = field(repr=False)
    sums: Mapping[str, fatigue.Damage] = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        runs = {name: vars(run) | self._counts_json(name) for name, run in self.runs.items()}
        return {
            "curve": self.curve,
            "exponent": self.exponent,
            "runs": runs,
            "curves": [
                vars(variant) | {"runs": {name: dict(vars(r)) for name, r in variant.runs.items()}}
                for variant in self.variants
            ],
            "patterns": patterns_json(self.patterns),
        }

    def _counts_json(self, run: str) -> dict[str, Any]:
        history = self.histories[run]
        matrix = history.cycles.matrix(amplitude_bins=CLASSES, mean_bins=CLASSES)
        return {
            "duration_s": history.duration,
            "cycle_count": float(history.cycles.counts.sum()),
            "largest_amplitude_Pa": float(history.cycles.amplitudes.max(initial=0.0)),
            "peak_stress_Pa": float(abs(history.residue).max()),
            "rainflow_matrix": {
                "amplitude_edges_Pa": matrix.amplitude_edges.tolist(),
                "mean_edges_Pa": matrix.mean_edges.tolist(),
                "counts": matrix.counts.tolist(),
            },
        }


def patterns_json(patterns: Mapping[str, PatternLife]) -> dict[str, Any]:
    return {
        name: vars(life)
        | {"lives": [{"probability": p, "life_years": years} for p, years in life.lives.items()]}
        for name, life in patterns.items()
    }


@dataclass(frozen=True, eq=False)
class DamageAssessment:
    """`force_patterns` compare the patterns on the runner force, from the exponent alone.

    `inputs` holds each input file's SHA-256.
    """

    case: Case = field(repr=False)
    method: str | None
    reference: str
    hot_spots: Mapping[str, HotSpot]
    force_patterns: Mapping[str, PatternLife]
    inputs: Mapping[str, str]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            **header(self.case, self.inputs),
            "method": self.method,
            "reference": self.reference,
            "hot_spots": {name: spot.to_json() for name, spot in self.hot_spots.items()},
            "runner_force_patterns": patterns_json(self.force_patterns),
            "warnings": list(self.warnings),
        }
