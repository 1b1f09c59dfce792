# Defines nrsched::nrsched, the shared library, and nrsched::static.
include(CMakeFindDependencyMacro)
find_dependency(PkgConfig)

if(NOT TARGET nrsched::nrsched)
  get_filename_component(_nrsched_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  pkg_check_modules(_nrsched_public REQUIRED QUIET IMPORTED_TARGET protobuf absl_status absl_statusor)
  pkg_check_modules(_nrsched_private REQUIRED QUIET IMPORTED_TARGET
                    libhwy absl_flat_hash_map absl_str_format absl_synchronization)

  add_library(nrsched::nrsched SHARED IMPORTED)
  add_library(nrsched::static STATIC IMPORTED)
  set_target_properties(nrsched::nrsched nrsched::static PROPERTIES
                        INTERFACE_INCLUDE_DIRECTORIES "${_nrsched_prefix}/include/nrsched"
                        INTERFACE_LINK_LIBRARIES PkgConfig::_nrsched_public)
  set_property(TARGET nrsched::nrsched PROPERTY IMPORTED_LOCATION "${_nrsched_prefix}/lib/libnrsched.so")
  set_property(TARGET nrsched::static PROPERTY IMPORTED_LOCATION "${_nrsched_prefix}/lib/libnrsched.a")
  target_link_libraries(nrsched::static INTERFACE PkgConfig::_nrsched_private stdc++ m -pthread)
  if(CMAKE_CXX_COMPILER_LOADED)
    set_property(TARGET nrsched::nrsched nrsched::static PROPERTY INTERFACE_COMPILE_FEATURES cxx_std_20)
  endif()
endif()
