#!/usr/bin/env bash
# usage: build.sh FOLDER
# The ROS wheels lack tf2_msgs and control_msgs. An interface is only a name and a list of fields,
# so these stand-ins are the same on the wire. They become packages only here, inside FOLDER:
# in a colcon workspace they would shadow the real ones.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
folder=$1

make_package() {
    local name=$1 needs=$2
    cp -r "$here/$name" "$folder/source"
    cat >"$folder/source/$name/package.xml" <<END
<package format="3">
  <name>$name</name>
  <version>0.0.0</version>
  <description>A stand-in for the few interfaces that pose_dmp_ros uses</description>
  <maintainer email="maintainers@example.org">The pose_dmp_ros developers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
END
    cat >"$folder/source/$name/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.16)
project($name)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package($needs REQUIRED)
file(GLOB interfaces RELATIVE "\${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg action/*.action)
rosidl_generate_interfaces($name \${interfaces} DEPENDENCIES $needs)
ament_package()
END
}

rm -rf "${folder:?}"/{source,build,install}
mkdir -p "$folder/source"
touch "$folder/COLCON_IGNORE"
make_package tf2_msgs geometry_msgs
make_package control_msgs sensor_msgs
colcon --log-base "$folder/log" build --paths "$folder"/source/* --merge-install \
    --build-base "$folder/build" --install-base "$folder/install" --cmake-args -DBUILD_TESTING=OFF
