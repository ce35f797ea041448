"""scripts/packages.sh, with stand-ins for the package managers that Debian does not have."""

import os
from pathlib import Path

import pytest

from programs import ROOT, run, write

QUERIES = {"dnf": "rpm", "apk": "apk", "brew": "brew"}


def install(manager, packages, installer_status=0):
    """Only meson is installed already. Returns the installer's command lines and the messages."""
    Path("bin").mkdir()
    for name in {manager, QUERIES[manager]}:
        write(
            f"bin/{name}",
            f"""#!/bin/sh
            case $1 in
            -q | info | list) eval "test \\${{$#}} = meson" ;;
            repolist) printf '%s\\n' 'crb-debuginfo  CRB - Debug' 'crb  Rocky Linux 9 - CRB' ;;
            --prefix) echo /opt/homebrew ;;
            *) echo "$*" >>installed; exit {installer_status} ;;
            esac""",
        )
    write("bin/sudo", '#!/bin/sh\n[ "$1" = -n ] || exec "$@"\n')
    for program in Path("bin").iterdir():
        program.chmod(0o755)
    environment = os.environ | {
        "PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}",
        "SIMSKETCH_PACKAGE_MANAGER": manager,
    }
    Path("scripts").symlink_to(ROOT / "scripts")
    script = f"set -euo pipefail; source scripts/common.sh; {packages}; echo finished"
    done = run("bash", stdin=script.encode(), env=environment)
    assert done.stdout == "finished\n"
    return Path("installed").read_text().splitlines(), done.stderr


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("dnf", "install -q -y --enablerepo=crb gcc-c++ google-benchmark-devel"),
        ("apk", "add -q g++ benchmark-dev"),
        ("brew", "install -q google-benchmark"),
    ],
)
def test_missing_packages_are_installed_by_their_local_names(manager, command):
    commands, messages = install(manager, "install_packages meson g++ libbenchmark-dev unheard-of")
    assert commands == [command] and "nothing like Debian's unheard-of" in messages


def test_a_failed_installation_does_not_end_the_run():
    commands, messages = install("dnf", 'install_optional_packages "${optional_packages[@]}"', 1)
    assert len(commands) == 2 and "Going on" in messages
