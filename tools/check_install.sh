#!/usr/bin/env bash
# Install the last commit in each supported way, outside the checkout, and run the sugar task.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
ros=${POSE_DMP_DEV_DIR:-$root/.dev}/venv
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$root" workspace/src/pose_dmp_ros
unset PYTHONPATH

pip() { venv/bin/pip --quiet --disable-pip-version-check "$@"; }

without_extras() {
    cp source/pose_dmp_ros/sim/sugar.csv .
    venv/bin/pose-dmp learn sugar.csv --library lib --plot fit.png --force
    venv/bin/pose-dmp merge sugar_1 sugar_2 sugar_3 --library lib -o sugar_setpoints.csv
    if venv/bin/pose-dmp simulate 2>refusal; then return 1; fi
    grep "'sim' extra: pip install" refusal
}

without_ros() {
    "${PYTHON:-python3}" -m venv venv
    git clone --quiet "$root" source
    pip wheel --no-deps --wheel-dir wheels ./source
    local wheel=(wheels/*.whl) url=git+file://localhost$work/source

    echo "== git and a wheel, without ROS or extras"
    pip install "pose_dmp_ros @ $url"
    without_extras
    pip uninstall --yes pose_dmp_ros
    pip install "${wheel[0]}"
    without_extras

    echo "== the wheel, after the command that its refusal gave"
    read -ra packages < <(sed 's/.*pip install //' refusal)
    pip install "${packages[@]}"
    venv/bin/pose-dmp simulate

    echo "== git, with the extra"
    pip uninstall --yes pose_dmp_ros "${packages[@]}"
    pip install "pose_dmp_ros[sim] @ $url"
    venv/bin/pose-dmp simulate --strategy bridge
}
without_ros &
pip_routes=$!

echo "== a new colcon workspace, with the ROS 2 that ./dev installs"
"$root/dev" run true
export PATH=$ros/bin:$PATH AMENT_PREFIX_PATH=$ros CMAKE_PREFIX_PATH=$ros LD_LIBRARY_PATH=$ros/lib
export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST ROS_LOG_DIR=$work/log
export CCACHE_BASEDIR=$work/workspace/build
(cd workspace && colcon build --event-handlers console_stderr- && rm -rf src build)
wait "$pip_routes"
set +u
source workspace/install/setup.bash
pose-dmp demo --strategy switch
