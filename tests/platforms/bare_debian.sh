#!/usr/bin/env bash
# Runs the README's two commands from the last commit, on a minimal Debian that debootstrap makes
# from this system's mirror. It needs root.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
install_packages debootstrap

bare=$(mktemp -d)
trap 'rm -rf --one-file-system "$bare"' EXIT
chmod 755 "$bare"
# shellcheck disable=SC2016
read -r mirror suite < <(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Origin: Debian' 'Label: Debian' | grep -v -- '-[a-z]*$')
quietly debootstrap --variant=minbase --include=ca-certificates "$suite" "$bare" "$mirror"

# The network's settings, so that the new system reaches the same mirrors.
for file in /etc/{resolv.conf,hosts,pip.conf} /etc/apt/apt.conf.d/*prox* /etc/ssl/certs/ca-certificates.crt; do
    [[ -f $file ]] && cp --parents -L --remove-destination "$file" "$bare"
done
settings=()
while read -r setting; do
    settings+=("$setting")
done < <(env | grep -iE '^(pip_[a-z_]*|[a-z]*_proxy)=' || true)

mkdir "$bare/simsketch"
git -C "$root" archive HEAD | tar -x -C "$bare/simsketch"
# shellcheck disable=SC2016
unshare --mount bash -ec '
    for folder in proc sys dev; do mount --rbind /$folder "$1/$folder"; done
    exec chroot "$1" env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root "${@:2}" \
        bash -ec "cd /simsketch; scripts/bench; scripts/test"' bare "$bare" "${settings[@]}"
