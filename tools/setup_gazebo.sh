#!/usr/bin/env bash
# Makes Gazebo Harmonic available to `--sim gazebo`. Where no Python has its bindings, this installs
# it from conda-forge into a cache folder, without root. Safe to run again.
set -euo pipefail

cache="${XDG_CACHE_HOME:-$HOME/.cache}/pose_dmp_ros"
prefix="$cache/harmonic"
worker="$(dirname "$0")/../pose_dmp_ros/sim/gazebo/worker.py"
packages=(python=3.11 gz-sim8=8.10.0 gz-sim8-python=8.10.0 gz-math7-python=7.5.2
    sdformat14-python=14.8.0 libgz-physics7=7.5.0 dartsim-cpp=6.16.7)

say() { echo "$@" >&2; }
fail() { say "error: $*"; exit 1; }
finish() {
    [[ ! -d $cache/gazebo ]] || say "Gazebo Classic is no longer used. Delete $cache/gazebo."
    say "$@"
    exit 0
}

while read -r python; do
    if "$python" "$worker" --check 2>/dev/null; then finish "Gazebo is installed for $python"; fi
done < <(type -ap python3)

mkdir -p "$cache"
exec 9>"$cache/harmonic.lock"
flock 9
[[ $(cat "$prefix/.ready" 2>/dev/null) != "${packages[*]}" ]] || finish "Gazebo is set up in $prefix"

installer=$(type -p micromamba mamba conda | head -n 1) || true
[[ $installer ]] || fail "this needs micromamba, mamba or conda on the PATH. micromamba is one file \
and needs no root: https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"

say "Installing Gazebo Harmonic from conda-forge into $prefix."
say "This takes about 3 GB and a few minutes. Delete the folder to undo it."
rm -rf "$prefix"  # what an interrupted run left; its downloads are kept elsewhere
"$installer" create --yes --prefix "$prefix" --override-channels --channel conda-forge \
    "${packages[@]}" >&2 9>&- || fail "the installation failed; run this again to go on"
env -u PYTHONPATH -u LD_LIBRARY_PATH "$prefix/bin/python" -c "import gz.math7, gz.sim8" ||
    fail "Gazebo's bindings do not load"
echo "${packages[*]}" >"$prefix/.ready"
finish "Gazebo is set up in $prefix"
