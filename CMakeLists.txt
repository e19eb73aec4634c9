cmake_minimum_required(VERSION 3.18...4.0)
project(zconvex LANGUAGES CXX)

option(ZCONVEX_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # There are none, and Clang often comes without the scanner.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

if(ZCONVEX_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/(bindings|cli)/[^/]*$")
add_library(zconvex_core STATIC ${core_sources})
target_include_directories(zconvex_core PUBLIC cpp)
# Rounding-error bounds assume that each operation rounds once, so multiply-adds are never fused.
target_compile_options(zconvex_core PUBLIC -Wall -Wextra -ffp-contract=off)
target_link_libraries(zconvex_core PUBLIC Threads::Threads)

# Two exceptions are twice as fast for it. One only guides, and the other's bound holds with fewer roundings too.
set_source_files_properties(cpp/methods/semidefinite/kernels.cpp cpp/methods/semidefinite/cholesky.cpp PROPERTIES
  COMPILE_OPTIONS -ffp-contract=fast SKIP_PRECOMPILE_HEADERS ON)

# With CMAKE_UNITY_BUILD, as in the checks of .ci/run, each folder of the core is compiled as one file.
set_target_properties(zconvex_core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS core_sources)
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()

file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
# Without NOMINSIZE the linker would take the bindings' small and slow copies of inline functions for the core too.
nanobind_add_module(_core NB_SUPPRESS_WARNINGS NOSTRIP NOMINSIZE ${binding_sources})
target_link_libraries(_core PRIVATE zconvex_core)
set_target_properties(_core PROPERTIES UNITY_BUILD OFF)

add_executable(_launcher cpp/cli/launcher.cpp)
target_link_libraries(_launcher PRIVATE zconvex_core)
set_target_properties(_launcher PROPERTIES UNITY_BUILD OFF)

# Parsing these again for each file would take a third of the build.
set(common_headers <algorithm> <array> <atomic> <chrono> <cmath> <functional> <map> <memory> <mutex> <numeric>
                   <optional> <span> <string> <thread> <variant> <vector>)
target_precompile_headers(zconvex_core PRIVATE ${common_headers})
target_precompile_headers(_core PRIVATE <nanobind/nanobind.h> <nanobind/ndarray.h> ${common_headers})

install(TARGETS _core _launcher LIBRARY DESTINATION zconvex RUNTIME DESTINATION zconvex)
