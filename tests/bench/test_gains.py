"""Precisions, types and CPU features in a run: its cells, and what the tables say of them."""

import pytest

from folders import table
from programs import harness, records, saved

SMALL = "--threads 1 --min-time 1e-5 --repetitions 1"


def cells(flags, *columns):
    listed = records(harness("run --dry-run --threads 1", flags).stdout)
    return {tuple(row[column] for column in columns) for row in listed}


def kernels(flags):
    return {name for (name,) in cells(f"--isa scalar --dims 1e4 {flags}", "kernel")}


def test_the_flag_picks_the_kernels():
    rounded = {"gaussian-int8", "gaussian-8bit-int8", "rademacher-int8"}
    assert kernels("--precision int8") == rounded
    assert kernels("") == kernels("--precision float32") | rounded
    assert not kernels("--precision float32") & rounded
    assert kernels("--kernel gaussian") == {"gaussian"}
    assert kernels("--kernel gaussian --precision float32,int8") == {"gaussian", "gaussian-int8"}
    assert kernels("--suite methods --precision int8") == {
        "cssrp",
        "srp-int8",
        "srp-rademacher-int8",
    }


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ("--kernel hamming --precision int8", "hamming has no precision int8"),
        ("--suite methods --method mle --precision int8", "mle has no precision int8"),
        ("--precision int4", "unknown precision 'int4'"),
        ("--type float8", "unknown type 'float8'"),
        ("--isa scalar-no-vnni", "scalar has no feature 'vnni'"),
    ],
)
def test_what_cannot_be_timed_is_refused(flags, told):
    assert told in harness("run --dry-run", flags, status=2).stderr


def test_types_are_for_dense_projections():
    assert kernels("--kernel hadamard --type float32,int8") == {"hadamard", "hadamard-from-int8"}
    named = kernels("--type bfloat16")
    assert "rademacher-int8-from-bfloat16" in named
    assert all(name.endswith("-from-bfloat16") and "hamming" not in name for name in named)


@pytest.mark.parametrize("has_input", [False, True])
def test_types_are_verified_timed_and_planned(has_input, random):
    rows = saved("rows.npy", random.normal(size=(20, 900)).astype("f4"))
    source = f"--input {rows}" if has_input else "--dims 3000 --batch 2"
    types = ["float64", "float16", "bfloat16", "int8", "uint8"]
    flags = f"--kernel hadamard --isa scalar,autovec --type float32,{','.join(types)} --out run"
    assert "a type of input is than float32" in harness("run", source, flags, SMALL).stdout
    timed = [row for row in table("run/timings.csv") if not row["isa"].startswith("limit:")]
    assert len(timed) == 12 and all(row["status"] == "ok" for row in timed)
    assert [row["type"] for row in table("run/plan.csv")] == ["", *types]
    planned = cells("--isa scalar --plan run/plan.csv", "kernel")
    assert planned == {(row["kernel"],) for row in timed}


def test_real_rows_are_timed_at_both_precisions(random):
    rows = saved("rows.npy", random.normal(size=(20, 900)).astype("f4"))
    flags = "--kernel rademacher,gaussian --precision float32,int8 --isa scalar,autovec --out run"
    printed = harness("run --input", rows, flags, SMALL).stdout
    timed = [row for row in table("run/timings.csv") if not row["isa"].startswith("limit:")]
    assert len(timed) == 8 and all(row["status"] == "ok" for row in timed)
    assert "How many times faster int8 is than float32" in printed
    gains = records(harness("table run --part precisions --format csv").stdout)
    assert [row["kernel"] for row in gains] == ["gaussian", "rademacher"]
    exact, rounded = (
        next(float(r["median_s"]) for r in timed if (r["kernel"], r["isa"]) == (name, "scalar"))
        for name in ("gaussian", "gaussian-int8")
    )
    assert float(gains[0]["scalar"].partition("x")[0]) == pytest.approx(exact / rounded, rel=0.35)


def test_a_feature_is_timed_only_where_it_has_a_kernel():
    if "AVX-512 with VPOPCNTDQ; VNNI" in harness("info").stdout:
        isa, feature, family = "avx512", "vnni", "gaussian-int8"
    elif "NEON; dotprod" in harness("info").stdout:
        isa, feature, family = "neon", "dotprod", "gaussian-int8"
    else:
        pytest.skip("needs VNNI or dotprod")
    flags = f"--isa {isa},{isa}-no-{feature} --kernel signs,gaussian,{family} --dims 1e4"
    expected = {("signs", isa), ("gaussian", isa), (family, isa), (family, f"{isa}-no-{feature}")}
    assert cells(flags, "kernel", "isa") == expected
    harness("run --out run", flags, SMALL)
    (worth,) = records(harness("table run --part features --format csv").stdout)
    assert (worth["kernel"], worth["ISA"], worth["over"]) == (family, isa, f"{isa}-no-{feature}")


def test_the_study_measures_what_rounding_costs(random):
    rows = saved("rows.npy", random.normal(size=(100, 600)).astype("f4"))
    harness("accuracy --study rounding --scale 0.1 --out run --input", rows)
    found = {(row["method"], row["size"]): row for row in table("run/rounding.csv")}
    assert len(found) == 12
    assert 0.005 < float(found["gaussian-8bit", "1024"]["sketch_change"]) < 0.01
    assert 0.002 < float(found["srp", "1024"]["sketch_change"]) < 0.008
    assert all(abs(float(row["angle_rmse_added"])) < 0.01 for row in found.values())
