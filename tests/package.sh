#!/usr/bin/env bash
# Installs the committed Python package outside the checkout, from a wheel, an sdist and a git URL,
# and runs the README's example on each. Then it does so under a free-threaded Python.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
install_build_packages python3-dev
install_python package

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH

quietly git clone "file://$root" clone
# shellcheck disable=SC2016
sed -n '/^```python/,/^```$/{/^```/!p}' clone/README.md >example.py
quietly "$venv/bin/python" -m build --outdir dist clone

python3 -m zipfile -e dist/simsketch-*-cp3*.whl unpacked
[[ -f unpacked/simsketch/py.typed ]] || fail "the wheel is not marked as typed"
[[ $(find unpacked -name '*.so*' -o -name '*.a') == unpacked/simsketch/_native.*.so ]] ||
    fail "the wheel carries another library"
nm unpacked/simsketch/_native.*.so >symbols.txt
grep -q ssk_sketch symbols.txt || fail "the symbols were not listed"
if grep -E ' fftwf?_' symbols.txt; then
    fail "the wheel uses FFTW, which is under the GPL"
fi

python3 -m venv user
for origin in dist/*.whl dist/*.tar.gz "git+file://$scratch/clone"; do
    say "from $origin"
    quietly user/bin/pip install --no-cache-dir "$origin"
    installed=$(user/bin/pip freeze --disable-pip-version-check | grep -oE '^[a-z-]+' | xargs)
    [[ $installed == "numpy simsketch" ]] || fail "it installed $installed"
    user/bin/python example.py | grep -Fx '[0 0 2]' >/dev/null || fail "the README's example is wrong"
    quietly user/bin/pip uninstall -y simsketch
done

free_threaded=$root/build/python-freethreading
if [[ ! -x $free_threaded/bin/python ]] && ! command -v micromamba >/dev/null; then
    say "the free-threaded Python comes from conda-forge, and so needs micromamba"
    exit
fi
[[ -x $free_threaded/bin/python ]] || quietly micromamba create -y -p "$free_threaded" -c conda-forge python-freethreading
"$free_threaded/bin/python" -m venv threaded
quietly threaded/bin/pip install dist/*.tar.gz
threaded/bin/python example.py | grep -Fx '[0 0 2]' >/dev/null || fail "it fails under the free-threaded Python"
