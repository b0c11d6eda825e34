"""The inversion where the readings do not pin down the shape of the shaft.

At the layout's resolution, some load on the generator would shake the shaft and move no sensor.
Solving for that load has no unique answer. But a generator's load is steady or repeats each turn,
so it is small at such frequencies, and the reading that it would have used settles the shape.

At each frequency the readings are a linear function of these causes: the unknown loads, the loads
that were taken as zero, and an error in each bearing's force. Each cause has a likely size, as has
each sensor's noise. The estimate is the most likely set of causes that meets the readings.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bearings.arrays import Complex, Real
from rotor.block_filter import BlockFilter
from rotor.estimator import reading_weights
from rotor.frequency_response import frequency_response
from rotor.machine import LOADS
from rotor.passes import Passes
from rotor.record_ends import RecordEnds

_FILM_ERROR = 3e-6  # m; times a bearing's impedance, the likely error of its force
_UNPROBED, _FOLLOWED = 10.0, 0.7  # without probes: times that error, and of the resolution
# Likely loads, as multiples of that error at rest. A moment is such a force on a lever.
_RUNNER = 30.0  # at half the band. It grows steeply toward lower frequencies, so that it is free
_GENERATOR, _NEGLECTED = 0.3, 0.03
_LEVER = 0.1  # of the shaft's length
_MEMORIES, _ECHO = (0.6, 1.8, 5.4), 0.01  # s, tried in turn; the share that may lie beyond
_GENERATOR_FORCE = LOADS.index("generator_force")


@dataclass(frozen=True)
class Belief:
    """What is assumed of the generator's load, and the effort that goes with it.

    `slow` is its likely size well below the resolution. With `periodic`, its steady part and its
    unbalance are solved for apart. `spacing` is that of the `BlockFilter`.
    """

    slow: float
    periodic: bool
    spacing: float
    passes: int


# The first assumes the least. Where it needs many passes, its answer is not to be trusted.
LENIENT = Belief(slow=100.0, periodic=False, spacing=0.25, passes=8)
STRICT = Belief(slow=0.0, periodic=True, spacing=0.1, passes=60)


class Regularized:
    """Its responses take the known histories of the passes, and last the generator's periodic
    force. They are real, since the shaft has no damping."""

    def __init__(
        self, passes: Passes, unknowns: Sequence[int], resolution: float, band: float,
        belief: Belief,
    ) -> None:  # fmt: skip
        assert passes.step is not None
        self._passes, self._unknowns, self._belief = passes, unknowns, belief
        count, columns = passes.bearings.start, passes.bearings.stop - passes.bearings.start
        self._fitted = slice(0, len(LOADS) + len(passes.model.springs))
        self._given = [*range(len(LOADS), len(LOADS) + columns), _GENERATOR_FORCE]
        for memory in _MEMORIES:
            self._filter = BlockFilter(
                passes.speeds, passes.rotor.speed, passes.step, memory, belief.spacing
            )
            self._passed = self._filter.low_pass(band)
            sizes = self._likely_sizes(resolution, band)
            to_journal = self._estimate(sizes, band)
            runner = self._causes[:, :, :1, :count] * self._passed
            if not self._filter.reaches_too_far(runner, _ECHO):
                break
        # A journal without probes is known only as far up as the other sensors resolve the shape.
        narrow = min(band, _FOLLOWED * resolution)
        bands = [narrow if guide.probe_z is None else band for guide in passes.rotor.guides]
        passed = np.hstack([self._filter.low_pass(each) for each in bands])
        mean = (to_journal * passed).sum(axis=1).mean(axis=0) / passed.sum(axis=0)
        self._at_once = passes.at_once(mean[:, :-1])
        self._lagging = (to_journal - np.pad(self._at_once, ((0, 0), (0, 1)))) * passed
        self._ends = None
        if memory > _MEMORIES[0]:
            noise = self._noise() * reading_weights(passes.rotor)[:, None]
            unlikely = np.concatenate([self._causes / sizes[:, :, None], noise], axis=2)
            self._ends = RecordEnds(
                self._filter, unlikely * self._passed, count + len(passes.model.springs),
                len(passes.speeds), band,
            )  # fmt: skip

    def _estimate(self, sizes: Real, band: float) -> Real:
        """Sets the responses of readings and causes, and gives that of the journals."""
        model, omega = self._passes.model, self._filter.omega
        responses = [frequency_response(model, omega, speed, band) for speed in self._filter.speeds]
        self._readings, journal = map(np.array, zip(*responses, strict=True))
        # Least squares in units of the likely sizes: (SᵀS + 1)·causes = Sᵀ·readings.
        weights = reading_weights(self._passes.rotor)
        seen = weights[:, None] * self._readings[..., self._fitted] * sizes[:, None, :]
        back = seen.swapaxes(2, 3)
        gain = np.linalg.solve(back @ seen + np.eye(self._fitted.stop), back * weights)
        gain *= sizes[:, :, None]
        self._causes = np.concatenate([gain, -gain @ self._readings[..., self._given]], axis=3)
        to_journal = journal[..., self._fitted] @ self._causes
        to_journal[..., len(weights) :] += journal[..., self._given]
        return np.asarray(to_journal)

    def _likely_sizes(self, resolution: float, band: float) -> Real:
        """[frequency, cause]: of the four loads, then of each bearing's error."""
        rotor, springs, omega = self._passes.rotor, self._passes.model.springs, self._filter.omega
        corner = max(math.tau * resolution / 2, 1.2 * abs(rotor.speed))
        generator = _GENERATOR + self._belief.slow / (1 + (omega / corner) ** 8)
        runner = _RUNNER / (1e-3 + np.abs(omega / (math.pi * band)) ** 5)
        lever = _LEVER * (rotor.shaft.sections[-1].end - rotor.shaft.sections[0].start)
        loads = np.column_stack([runner, runner, generator, generator])
        loads[:, [i not in self._unknowns for i in range(len(LOADS))]] = _NEGLECTED
        loads *= springs.mean() * np.array([1, lever, 1, lever])
        # A film's damping is about its stiffness over the speed.
        impedance = self._in_series(springs * np.hypot(1, omega[:, None] / rotor.speed))
        impedance[:, [guide.probe_z is None for guide in rotor.guides]] *= _UNPROBED
        return np.asarray(_FILM_ERROR * np.hstack([loads, impedance.real]))

    def _in_series(self, film: Real | Complex) -> Complex:
        locked = np.array([guide.bearing.locked_stiffness() for guide in self._passes.rotor.guides])
        return np.asarray(film / (1 + film / locked), dtype=complex)

    def _filtered(self, response: Real) -> Complex:
        return self._filter.apply(response, self._inputs)

    def settle(self) -> None:
        def lagging() -> Complex:
            self._inputs = self._filter.extended(np.pad(self._passes.known, ((0, 0), (0, 1))))
            if self._belief.periodic:
                self._fit_periodic()
            if self._ends:
                self._ends.mend(self._inputs)
            return self._filtered(self._lagging)

        def step_for(change: Complex) -> Complex:
            if not self._belief.periodic:
                return change
            margins = ((self._filter.margin,) * 2, (0, 0))
            return self._filter.apply(self._newton, np.pad(change, margins))

        self._passes.settle(self._at_once, lagging, self._belief.passes, step_for)

    def _fit_periodic(self) -> None:
        """Sizes the steady force and the unbalance so that no more of them is inferred."""
        shapes, echoes = self._periodic_shapes
        inferred = self._filtered(self._causes[:, :, [_GENERATOR_FORCE]] * self._passed)
        tests = shapes[self._filter.margin : -self._filter.margin].conj().T
        self._inputs[:, -1:] = shapes @ np.linalg.lstsq(tests @ echoes, -tests @ inferred, 1e-6)[0]

    @cached_property
    def _periodic_shapes(self) -> tuple[Complex, Complex]:
        """Histories of the periodic force's parts, and the generator force inferred from each."""
        speeds, step = np.pad(self._passes.speeds, self._filter.margin, "edge"), self._filter.step
        turning = np.exp(1j * step * (np.cumsum(speeds) - speeds / 2))
        squared = (speeds / self._passes.rotor.speed) ** 2
        shapes = np.column_stack([np.ones(len(speeds)), turning, squared * turning])
        echo = self._causes[:, :, [_GENERATOR_FORCE], -1:] * self._passed
        return shapes, np.hstack([self._filter.apply(echo, s[:, None]) for s in shapes.T])

    @cached_property
    def _newton(self) -> Complex:
        """Newton's step for linear bearings, as a filter on the change that a pass gives.

        The bearings are twice as stiff as the first pass shows, which keeps the step short enough
        for the moments in which they are at their stiffest.
        """
        passes, count = self._passes, len(self._passes.model.springs)
        velocity, fits = np.gradient(passes.journal, self._filter.step, axis=0), []
        for b in range(count):
            motion = np.array([passes.journal[:, b], velocity[:, b]]).view(float).T
            fits.append(np.linalg.lstsq(motion, passes.force[:, b].copy().view(float))[0])
        stiffness, damping = 2 * np.abs(fits).T
        film = stiffness + 1j * self._filter.omega[:, None] * damping
        excess = (self._in_series(film) - passes.model.springs)[:, None, :]
        own, unit = slice(passes.bearings.start, passes.bearings.start + count), np.eye(count)
        by_free = excess.swapaxes(1, 2) * np.linalg.inv(unit - self._at_once[:, own] * excess)
        return np.asarray(np.linalg.inv(unit - self._lagging[..., own] @ by_free), dtype=complex)

    def loads(self, which: list[int], cutoff: float) -> Complex:
        response = self._causes[:, :, which]
        response[..., -1] += np.equal(which, _GENERATOR_FORCE)
        return self._filtered(response * self._filter.low_pass(cutoff))

    def _noise(self) -> Real:
        """Each reading less what all causes give."""
        count = self._passes.bearings.start
        noise = -self._readings[..., self._fitted] @ self._causes
        noise[..., :count] += np.eye(count)
        noise[..., count:] -= self._readings[..., self._given]
        return np.asarray(noise)

    def residual(self, cutoff: float) -> Complex:
        """Each reading less what the unknown loads, the bearings and the inertia give."""
        model = self._passes.model
        others = np.hstack([model.readings[:, : len(LOADS)], model.readings[:, model.excess]])
        others[:, self._unknowns] = 0
        response = self._noise() + others @ self._causes
        return self._filtered(response * self._filter.low_pass(cutoff))

    def resolved(self) -> float:
        """The lowest frequency, in Hz, at which less than half of a runner force is found."""
        count = self._passes.bearings.start
        found = np.sum(self._causes[:, :, 0, :count] * self._readings[..., 0], axis=2)
        lost = np.abs(self._filter.omega[(found < 0.5).any(axis=0)])
        return float(lost.min(initial=math.inf) / math.tau)
