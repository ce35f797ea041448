#!/usr/bin/env bash
# scripts/model traces and models real calls, for both architectures.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

# Plain C takes at least an instruction for each of the 65536 floats, and vectors must beat it.
"$root/scripts/model" --kernel signs --core neoverse-n1,znver3 | awk -F, '
    NR == 1 { sound = $0 ~ /^kernel,isa,core,batch,cycles,vs_scalar,vs_autovec,/ }
    $2 == "scalar" { sound = sound && $6 == 1 && $9 > 65536 && $5 > $9 / 8 }
    $2 == "neon" || $2 == "avx2" { sound = sound && $6 > 2 && $NF == "modelled" }
    { print }
    END { exit !(sound && NR == 7) }' || fail "the model's figures are impossible"

# The reference run timed this cell at several times the speed of plain C.
"$root/scripts/model" --kernel signs --core znver3 --timings "znver3=$root/results/epyc-zen3" | awk -F, '
    $2 == "avx2" { sound = $13 > 2 && $14 * $13 > 0.98 * $6 && $14 * $13 < 1.02 * $6 }
    END { exit !sound }' || fail "the model's error is wrong"
