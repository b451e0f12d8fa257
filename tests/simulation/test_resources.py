"""A run stays within the memory that there is, and stops when it is told to."""

import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

from epilayers import InputError, Layer, Model, simulate
from epilayers.kernels.calendar import HaltedError
from epilayers.simulation import budget
from epilayers.simulation.general.simulator import GeneralSimulator
from epilayers.simulation.markov.simulator import MarkovSimulator
from epilayers.simulation.simulator import Simulator
from epilayers.simulation.snapshots import snapshots
from epilayers.support.threads import ordered_map
from models import french

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, and sends signals")

# Everyone is infected at once, so everyone has a clock.
PEAK_MEMORY = """
import re
from pathlib import Path
from epilayers import Model, simulate
from epilayers.simulation.budget import Budget
from epilayers.simulation.replicates import Replicates

def status(key):
    return 1024 * int(re.search(key + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

for path, population in {cases}:
    simulate(model := Model.load(path), population=10)
    use = Replicates(model, 10, 1).simulator_class().memory_use(model, False)
    before, bound = status("VmRSS"), Budget(use, population, 1, 0).needed(population)
    simulate(model, population=population, initial=100)
    print((status("VmHWM") - before) / (bound - before))
"""


def with_overlap(model):
    return model.replace_layer("workplace", overlap={"layer": "household", "probability": 0.1})


def with_telework(model):
    telework = {"strategy": "linear", "parameter": 0.5}
    return model.replace(measures={"half": {"start": 1e-3, "end": 50, "telework": telework}})


def test_the_estimate_of_memory_is_a_close_bound(tmp_path):
    """Each model needs more than the one before, as a process has one peak."""
    plain, cases = french(1000, latent_rate=0.01), []
    for index, model in enumerate([french(1000), plain, with_telework(plain), with_overlap(plain)]):
        model.save(path := tmp_path / f"{index}.yaml")
        cases.append((str(path), 2_000_000 if model.latent_rate else 4_000_000))
    command = [sys.executable, "-c", PEAK_MEMORY.format(cases=cases)]
    shares = list(map(float, subprocess.check_output(command).split()))
    assert shares == pytest.approx([0.8] * 4, abs=0.2)


MILD = {
    MarkovSimulator: french(),
    Simulator: french(infectious_shape=2),
    GeneralSimulator: with_overlap(french()),
}


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("kind", MILD)
def test_only_a_run_that_outgrows_the_memory_is_refused(kind, cores, monkeypatch):
    """There is room for a quarter of the people to be infected at one time."""
    mild = MILD[kind]
    same = {"population": 20_000, "runs": 2, "cores": cores}
    expected = simulate(mild, initial=50, **same)
    room = budget.Budget(kind.memory_use(mild, False), 20_000, cores, 0).needed(5000)
    monkeypatch.setattr(budget, "_SMALL", 0)
    monkeypatch.setattr(budget, "_resident", lambda: 0)
    monkeypatch.setattr(budget, "memory_limit", lambda: (room, "this job"))
    assert simulate(mild, initial=50, **same).equals(expected)
    for model, initial in [(mild.replace(general_rate=15), 50), (mild, 6000)]:
        with pytest.raises(InputError, match=r"needs up to .* GB of memory, and this job has"):
            simulate(model, initial=initial, **same)


@pytest.mark.parametrize(("gigabytes", "fits"), [(3, True), (2, False)])
def test_67_million_people_fit_a_small_machine(gigabytes, fits, monkeypatch):
    """With a sixth of them infected at one time, which is about the peak of scenario 1."""
    monkeypatch.setattr(budget, "_resident", lambda: 250e6)
    monkeypatch.setattr(budget, "memory_limit", lambda: (gigabytes * 1e9, "this machine"))
    allowed = budget.Budget(Simulator.memory_use(french(), False), 67_000_000, 1, 0)
    if fits:
        assert allowed.clocks(100) > 67_000_000 / 6
    else:
        with pytest.raises(InputError, match=r"needs up to 5\.5 GB"):
            allowed.clocks(100)


def test_snapshots_are_held_to_the_memory_too(monkeypatch):
    monkeypatch.setattr(budget, "memory_limit", lambda: (10**8, "this job"))
    with pytest.raises(InputError, match="GB of memory"):
        next(snapshots(french(), population=2_000_000, prevalence=0.01, runs=1))


def endless(kind):
    """Thousands of contacts are thinned away for each infection: a million people take minutes."""
    layers = {
        "household": Layer(rate=0, sizes=[0, 1]),
        "workplace": Layer(rate=1, sizes=[0] * 9999 + [1]),
    }
    model = Model(general_rate=0.01, recovery_rate=1e-3, local_exponent=0.01, layers=layers)
    return model if kind is Simulator else with_telework(with_overlap(model))


@pytest.mark.parametrize("kind", [Simulator, GeneralSimulator])
def test_another_thread_can_halt_a_run(kind):
    kind(endless(kind), 2, 1).summaries([0])
    simulator = kind(endless(kind), 100_000, 10)
    threading.Timer(0.1, simulator.halt).start()
    with pytest.raises(HaltedError):
        simulator.summaries([0])


def test_a_halted_markov_simulator_ends_its_run():
    simulator = MarkovSimulator(french(), 1000, 100)
    simulator.summaries([0])
    threading.Timer(0.1, simulator.halt).start()
    with pytest.raises(HaltedError):
        simulator.summaries(range(100_000))


def test_an_error_halts_the_calls_under_way_and_starts_no_more():
    started, halted, other = [], threading.Event(), threading.Event()

    def work(item):
        started.append(item)
        if item == 0:
            other.wait(60)
            raise KeyError(item)
        other.set()
        halted.wait(60)

    with pytest.raises(KeyError):
        ordered_map(work, range(100), 2, halted.set)
    assert halted.is_set()
    assert {0, 1} <= set(started) <= {0, 1, 2}


@pytest.mark.parametrize(("kind", "cores"), [(Simulator, 1), (GeneralSimulator, 2)])
def test_ctrl_c_stops_the_command_and_leaves_no_file(kind, cores, tmp_path):
    simulate(model := endless(kind), population=2)  # so that the command compiles nothing
    os.mkfifo(pipe := tmp_path / "model.yaml")
    flags = f"--population 3e6 --initial 10 --runs 4 --cores {cores} --out runs.csv"
    with psutil.Popen(
        [sys.executable, "-m", "epilayers", "simulate", pipe, *flags.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # ignored in background
    ) as command:
        try:
            pipe.write_text(model.to_yaml())  # returns once the command has started up
            busy = command.cpu_times().user + 1
            while command.cpu_times().user < busy and command.poll() is None:
                time.sleep(0.05)
            command.send_signal(signal.SIGINT)
            _, errors = command.communicate(timeout=30)
        finally:
            if command.poll() is None:
                command.kill()
    assert (command.returncode, errors) == (130, b"")
    assert list(tmp_path.iterdir()) == [pipe]
