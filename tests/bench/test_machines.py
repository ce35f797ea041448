"""Other machines: their topologies as hwloc's XML, emulators, and tight limits."""

import ctypes.util
import json
import os
import platform
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from folders import GOLDEN, table
from programs import HARNESS, harness, harness_info, records, run, tool, write

QUICK = "run --repetitions 3 --min-time 1e-5 --kernel gaussian --isa scalar --dims 9000 --out out"

pytestmark = pytest.mark.unsanitized


def topology(cores, kinds, package_infos=""):
    """`cores` lists the CPUs of each core, and `kinds` gives (CPUs, attributes), slowest first."""

    def sets(cpus):
        mask = f"{sum(1 << cpu for cpu in cpus):#010x}"
        return f'cpuset="{mask}" complete_cpuset="{mask}" nodeset="0x1" complete_nodeset="0x1"'

    everything = sets([cpu for core in cores for cpu in core])
    body = "".join(
        f'<object type="Core" os_index="{i}" {sets(core)}>'
        + "".join(f'<object type="PU" os_index="{cpu}" {sets([cpu])}/>' for cpu in core)
        + "</object>"
        for i, core in enumerate(cores)
    )
    listed = "".join(
        f'<cpukind {sets(cpus).split()[0]} forced_efficiency="{rank}">{infos}</cpukind>'
        for rank, (cpus, infos) in enumerate(kinds)
    )
    write(
        "machine.xml",
        '<?xml version="1.0" encoding="UTF-8"?>\n<topology version="2.0">\n'
        f'<object type="Machine" os_index="0" {everything}><object type="Package" {everything}>'
        f'{package_infos}<object type="NUMANode" os_index="0" {everything}/>{body}'
        f"</object></object>{listed}</topology>\n",
    )
    return os.environ | {"HWLOC_XMLFILE": "machine.xml", "OMP_NUM_THREADS": "8"}


def info(name, value):
    return f'<info name="{name}" value="{value}"/>'


def hybrid():
    slow, fast = (
        ([0, 1], info("CoreType", "IntelAtom")),
        ([2, 3, 4, 5], info("CoreType", "IntelCore")),
    )
    return topology([[0], [1], [2, 3], [4, 5]], [slow, fast])


def test_performance_cores_come_first():
    machine = harness_info(env=hybrid())
    assert machine["pinning_order"] == "2 4 0 1 3 5"
    assert (machine["cpu_kind_0"], machine["cpu_kind_1"]) == ("2 x IntelCore", "2 x IntelAtom")


def exported(synthetic, change):
    """A topology that hwloc makes from a short description, after `change` has edited its XML."""
    hwloc, made = ctypes.CDLL(ctypes.util.find_library("hwloc")), ctypes.c_void_p()
    assert not hwloc.hwloc_topology_init(ctypes.byref(made))
    assert not hwloc.hwloc_topology_set_synthetic(made, synthetic.encode())
    assert not hwloc.hwloc_topology_load(made)
    assert not hwloc.hwloc_topology_export_xml(made, b"machine.xml", ctypes.c_ulong(0))
    write("machine.xml", change(Path("machine.xml").read_text()))
    return os.environ | {"HWLOC_XMLFILE": "machine.xml"}


def test_the_caches_are_those_of_the_timed_cores():
    kinds = (
        '<cpukind cpuset="0x1" forced_efficiency="0"/><cpukind cpuset="0x2" forced_efficiency="1"/>'
    )
    machine = exported(
        "l2:2(size=2097152) core:1 pu:1",
        lambda xml: xml.replace('"2097152"', '"1024"', 1).replace(
            "</topology>", kinds + "</topology>"
        ),
    )
    assert harness_info(env=machine)["l2_bytes"] == "2097152"


@pytest.mark.skipif(sys.platform != "linux", reason="needs pinning")
def test_a_cpu_whose_memory_node_is_not_allowed():
    machine = exported(
        "pack:3 numa:1 core:1 pu:1",
        lambda xml: xml.replace('allowed_nodeset="0x00000007"', 'allowed_nodeset="0x00000006"'),
    )
    harness(QUICK, "--threads 1", env=machine | {"HWLOC_THISSYSTEM": "1"})
    assert [row["status"] for row in table("out/timings.csv")] == ["ok"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_worker_ends_with_its_coordinator():
    """The worker shares the coordinator's output, which closes only when both have gone."""
    words = (
        "run --kernel gaussian --isa scalar --threads 1 --dims 9000 --min-time 1000 --budget 1e6"
    )
    with subprocess.Popen([HARNESS, *words.split()], stdout=subprocess.PIPE) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        earlier = None
        while not (worker := children.read_text()) or worker != earlier:
            assert process.poll() is None
            earlier = worker
            time.sleep(1)
        process.kill()
        process.communicate(timeout=60)
    assert process.returncode == -9


def test_an_arm_server_is_named_by_its_cores():
    parts = info("CPUImplementer", "0x41") + info("CPUPart", "0xd4f")
    assert harness_info(env=topology([[0], [1]], [], parts))["cpu"] == "Neoverse V2"


def test_kinds_mix_only_when_asked_and_announced():
    done = harness(QUICK, env=hybrid())
    assert [(r["threads"], r["cpu_kinds"]) for r in table("out/timings.csv")] == [
        ("1", "0"),
        ("2", "0"),
    ]
    assert "could not be pinned" in done.stdout and "several kinds" not in done.stdout
    assert json.loads(Path("out/machine.json").read_text())["pinning"] == "unsupported"
    shutil.rmtree("out")
    done = harness(QUICK, "--cpu-kind all", env=hybrid())
    widest = table("out/timings.csv")[-1]
    assert (widest["threads"], widest["cpu_kinds"], widest["cores"]) == ("4", "0+1", "mixed")
    assert "several kinds" in done.stderr and "several kinds" in Path("out/report.md").read_text()
    assert "a number below 2" in harness(QUICK, "--cpu-kind 7", env=hybrid(), status=2).stderr


@pytest.mark.skipif(not shutil.which(f"qemu-{platform.machine()}"), reason="needs qemu-user")
def test_emulated_times_are_marked():
    assert harness_info()["emulator"] == "none"
    assert "Emulated" in run(f"qemu-{platform.machine()}", HARNESS, QUICK).stdout
    assert all("emulated by qemu" in row["note"] for row in table("out/timings.csv"))
    assert "Emulated" in harness("compare out", GOLDEN).stdout
    assert {row["emulated"] for row in records(harness("compare --csv out", GOLDEN).stdout)} == {
        "1"
    }


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_a_small_address_space_costs_only_the_methods_that_need_blas():
    limited = {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (250_000 << 10,) * 2),
        "env": os.environ | {"OMP_NUM_THREADS": "2"},
        "timeout": 60,
    }
    write("rows.csv", "1,2,3\n4,5,7\n")
    tool("sketch rows.csv --method srp --size 8 -o out.ssk", **limited)
    refusal = tool("sketch rows.csv --method superbit --size 2 -o out.ssk", status=1, **limited)
    assert "ulimit -v" in refusal.stderr
    harness(
        "run --suite methods --method superbit --dims 500 --size 8 --repetitions 1 --out out",
        **limited,
    )
    assert [row["status"] for row in table("out/timings.csv")] == ["ok", "skipped"]
