"""Simulated recordings of any case, made with the forward model from known loads."""

import h5py
import numpy as np
from scipy.signal import butter, sosfiltfilt

import rotor
import runnerload
from runnerload.campaign.case_films import read_films
from runnerload.campaign.case_rotor import build_rotor

RATE = 1000.0


def random_load(time, size, seed, cutoff=7.0):
    """A smooth complex load with the RMS `size`, which rises from zero in the first second."""
    noise = np.random.default_rng(seed).standard_normal((2, time.size + 4000))
    x, y = sosfiltfilt(butter(4, cutoff, fs=RATE, output="sos"), noise)[:, 2000:-2000]
    return (
        size
        * (x + 1j * y)
        / np.std(x + 1j * y)
        * np.sin(np.pi / 2 * np.clip(time - 0.5, 0, 1)) ** 2
    )


def simulate(
    case_path, time, speed, loads, *, dynamic=True, noise=0.0, seed=0, machine=None, drift=None
):
    """Channels for `loads` in the rotating frame, at `speed` as a share of the nominal one.

    `machine` takes the place of the case's own, with the same sensors.
    """
    case = runnerload.load_case(case_path)
    machine = machine or build_rotor(case, read_films(case))
    speed = machine.speed * np.broadcast_to(speed, time.shape)
    turned = 1.0 + np.abs(np.r_[0, np.cumsum((speed[1:] + speed[:-1]) / 2)]) / RATE
    pointer = np.exp(1j * (np.sign(machine.speed) * turned + case.tachometer.angle))
    stationary = {name: load * pointer for name, load in loads.items()}
    moving = {"speed": speed, "step": 1 / RATE} if dynamic else {}
    readings = iter(rotor.forward(machine, stationary, drift=drift, **moving).readings.T)
    random, channels = np.random.default_rng(seed), {}

    def add(name, angle, signal, level, scale):
        reading = level - (signal * np.exp(-1j * angle)).real
        channels[name] = (reading + noise * 1e-6 * random.standard_normal(time.size)) / scale

    for probes in (bearing.probes for bearing in case.bearings.values() if bearing.probes):
        position = next(readings)
        for i, (name, angle) in enumerate(probes.angles.items()):
            add(name, angle, position, 1e-3 + 1e-4 * i, probes.scale)
    for station in case.gauges.values():
        bending = np.interp(time - station.delay, time, next(readings) / pointer)
        for i, (name, angle) in enumerate(station.angles.items()):
            add(name, angle, bending, 5e-6 * i, station.scale)
    # A sloping edge that crosses its middle at each whole turn.
    phase = (turned + np.pi) % (2 * np.pi) - np.pi
    channels[case.tachometer.name] = 5 * np.clip(0.5 + phase / 0.06, 0, 1) * (phase < 0.3)
    return channels


def write_h5(path, time, channels):
    with h5py.File(path, "w") as file:
        for name, values in {"time": time, **channels}.items():
            file[name] = values
