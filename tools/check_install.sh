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

without_ros() {
    echo "== a wheel, without ROS"
    "${PYTHON:-python3}" -m venv venv
    pip() { venv/bin/pip --quiet --disable-pip-version-check "$@"; }
    git clone --quiet "$root" source
    pip wheel --no-deps --wheel-dir wheels ./source
    pip install "$(echo wheels/*.whl)[sim]"
    venv/bin/pose-dmp simulate

    echo "== git, without ROS"
    pip uninstall --yes pose_dmp_ros
    pip install "pose_dmp_ros[sim] @ git+file://localhost$work/source"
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
