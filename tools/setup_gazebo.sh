#!/usr/bin/env bash
# Makes Gazebo Classic 11 available to `--sim gazebo`. Where none is installed, this unpacks
# Debian bullseye, the last Debian that has it, into a cache folder. Safe to run again.
set -euo pipefail

cache="${XDG_CACHE_HOME:-$HOME/.cache}/pose_dmp_ros"
root="$cache/gazebo"
packages="gazebo libgazebo-dev g++ pkg-config iproute2 xvfb libgl1-mesa-dri"

say() { echo "$@" >&2; }
fail() { say "error: $*"; exit 1; }
# Builds the plugin now, so that the first run does not wait for the compiler.
finish() {
    (cd "$(dirname "$0")/.." && "${PYTHON:-python3}" -m pose_dmp_ros.sim.gazebo.install)
    say "$@"
    exit 0
}

if command -v gzserver >/dev/null; then finish "Gazebo is installed: $(command -v gzserver)"; fi
if [ -e "$root/.ready" ]; then finish "Gazebo is set up in $root"; fi
[[ $root != *[[:space:]]* ]] || fail "debootstrap cannot use '$root'; set XDG_CACHE_HOME to a path without spaces"

say "Setting up Gazebo Classic 11 in $root."
say "This needs root, about 2.5 GB of disk and about 5 minutes. Delete the folder to undo it."
command -v debootstrap >/dev/null || say "It also installs debootstrap with apt."
if [ -t 0 ] && [ -t 2 ]; then
    read -r -p "Go on? [Y/n] " answer
    case "$answer" in [nN]*) exit 1 ;; esac
fi

as_root=()
if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || fail "this needs root, and sudo is not installed"
    as_root=(sudo --preserve-env=http_proxy,https_proxy)
    [ -t 0 ] || as_root+=(--non-interactive)
fi
# Mounts and daemons that the installers make end with these namespaces, also after Ctrl-C.
isolated() { "${as_root[@]}" unshare --mount --pid --fork --kill-child "$@"; }
inside() {
    isolated --mount-proc="$root/proc" chroot "$root" \
        env DEBIAN_FRONTEND=noninteractive LC_ALL=C TMPDIR=/tmp "$@" >&2
}
isolated true || fail "cannot make a mount namespace; a container needs --cap-add SYS_ADMIN"

mkdir -p "$cache"
exec 9>"$cache/gazebo.lock"
flock 9
[ -e "$root/.ready" ] && finish "Another run has set up Gazebo in $root"

if ! "${as_root[@]}" sh -c 'command -v debootstrap' >/dev/null; then
    command -v apt-get >/dev/null || fail "install debootstrap, then run this again"
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq debootstrap debian-archive-keyring >&2
fi

if [ ! -e "$root/.unpacked" ]; then
    # debootstrap cannot resume, so an interrupted one starts afresh.
    "${as_root[@]}" rm -rf --one-file-system "$root"
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 2>/dev/null | sed -n 1p) || true
    isolated --mount-proc debootstrap --variant=minbase bullseye "$root" ${mirror:+"$mirror"} >&2
    "${as_root[@]}" touch "$root/.unpacked"
fi

apt-config dump 2>/dev/null | { grep -i '^Acquire::https\?::Proxy ' || true; } |
    "${as_root[@]}" tee "$root/etc/apt/apt.conf.d/90proxy" >/dev/null
echo "127.0.0.1 localhost" | "${as_root[@]}" tee "$root/etc/hosts" >/dev/null
inside dpkg --force-unsafe-io --configure -a || true  # after an interruption; apt does the rest
inside apt-get update -qq
inside apt-get install -y -qq --fix-broken
# shellcheck disable=SC2086
inside apt-get install -y -qq --no-install-recommends -o Dpkg::Options::=--force-unsafe-io $packages
inside apt-get clean
"${as_root[@]}" touch "$root/.ready"
finish "Gazebo is set up in $root"
