"""Threads, signals and processes."""

import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from samples import clustered_rows, documents, same_sketches

import simsketch
from programs import run
from simsketch import Sketcher

# Each would take many minutes.
ENDLESS_CALLS = {
    "sketch": "Sketcher('gaussian', 2**18).sketch(np.ones(10**7, 'f4'))",
    "tokens": "Sketcher('minhash', 8).sketch([['a'] * 10**6] * 10**5)",
    "documents": "Sketcher('minhash', 8).sketch(['a b ' * 10**6] * 10**5)",
    "search": "(s := Sketcher('bits').from_codes(codes)).search(s, 1)",
    "pairs": "Index(Sketcher('bits').from_codes(codes), 0.99, tables=1, width=0).pairs()",
    "kmeans": "kmeans(codes[:10**5], 1000, restarts=10**4)",
}


@pytest.mark.parametrize("name", ENDLESS_CALLS)
def test_ctrl_c_stops_a_long_call(name):
    """The signal comes from a thread, which runs only if the call lets go of the GIL."""
    script = f"""
import os, signal, threading, numpy as np
from simsketch import Index, Sketcher, kmeans
signal.signal(signal.SIGINT, signal.default_int_handler)
codes = np.random.default_rng(1).integers(256, size=(2 * 10**6, 16), dtype="u1")
threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {ENDLESS_CALLS[name]}
except KeyboardInterrupt:
    print(len(Sketcher("srp", 8).sketch([[1, 2]])))
"""
    assert run(sys.executable, "-", stdin=script.encode(), timeout=60).stdout == "1\n"


def test_a_signal_handler_may_call_the_package():
    def handler(*_):
        raise TimeoutError(len(Sketcher("srp", 8).sketch([[1, 2]])))

    former = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(TimeoutError, match="1"):
        Sketcher("gaussian", 2**18).sketch(np.ones(10**7, "f4"))
    signal.signal(signal.SIGALRM, former)


def test_exit_while_another_thread_is_in_a_call():
    script = """
import threading, time, numpy as np, simsketch
sketch = simsketch.Sketcher("gaussian", 2**18).sketch
threading.Thread(target=sketch, args=(np.ones(10**7, "f4"),), daemon=True).start()
time.sleep(0.2)
print("bye")
"""
    assert run(sys.executable, "-", stdin=script.encode(), timeout=60).stdout == "bye\n"


def test_threads_share_the_objects(random):
    texts = documents(random, 500)
    sketcher = Sketcher("minhash-fast", 64)
    base = Sketcher("minhash-fast", 64).sketch(texts)
    index = simsketch.Index(base, 0.7, verify=texts)

    def work(first):
        part = texts[first:]
        assert same_sketches(sketcher.sketch(part), base[first:])
        return base.search(part, 2).rows.tolist(), index.search(part).b.tolist()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(24))) == list(map(work, range(24)))


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_child_processes(start, random):
    rows, sketcher = clustered_rows(random, 2000, 256), Sketcher("srp", 256)
    with simsketch.use(threads=2):
        expected = sketcher.sketch(rows)
        with multiprocessing.get_context(start).Pool(2) as pool:
            parts = pool.map_async(sketcher.sketch, np.split(rows, 4)).get(60)
    assert same_sketches(simsketch.concatenate(parts), expected)


def test_a_choice_holds_for_its_block_and_its_thread(random):
    rows, sketcher, default = random.normal(size=(9, 99)), Sketcher("srp", 99), simsketch.machine()
    elsewhere = []
    with simsketch.use(isa="scalar", threads=3):
        assert simsketch.machine() == ("scalar", 3)
        by_scalar = sketcher.sketch(rows)
        thread = threading.Thread(target=lambda: elsewhere.append(simsketch.machine()))
        thread.start()
        thread.join()
    with pytest.raises(ValueError, match="mmx"):
        simsketch.use(isa="mmx")
    assert simsketch.machine() == default and elsewhere == [default]
    assert same_sketches(by_scalar, sketcher.sketch(rows))


def test_only_numpy_is_imported():
    script = b"import sys, simsketch; print(*sys.modules)"
    imported = set(run(sys.executable, "-", stdin=script).stdout.split())
    assert "numpy" in imported and not imported & {"scipy", "sklearn", "dask", "pandas", "pyarrow"}
