cmake_minimum_required(VERSION 3.16)
project(pose_dmp_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(shape_msgs REQUIRED)
find_package(trajectory_msgs REQUIRED)
find_package(unique_identifier_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES geometry_msgs nav_msgs shape_msgs trajectory_msgs unique_identifier_msgs)

# ament_python_install_package would clash with the generated package of the same name.
install(DIRECTORY pose_dmp_ros/ DESTINATION "${PYTHON_INSTALL_DIR}/pose_dmp_ros"
  PATTERN "__pycache__" EXCLUDE)
install(PROGRAMS
  scripts/merger scripts/pose-dmp scripts/primitive_library scripts/sequencer scripts/simulated_arm
  DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS scripts/pose-dmp DESTINATION bin)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(tests test TIMEOUT 1500 WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
