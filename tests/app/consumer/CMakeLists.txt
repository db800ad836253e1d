# Another project, which uses Alisio: an installed one, or with -DALISIO_GIT=URL one that it fetches.
cmake_minimum_required(VERSION 3.25)
project(Consumer C CXX)

find_package(deal.II 9.4 REQUIRED)
include(${DEAL_II_TARGET_CONFIG})

if(ALISIO_GIT)
  include(FetchContent)
  # With its build folder where a checkout has it, the fetched copy finds its objects in ccache.
  FetchContent_Declare(Alisio GIT_REPOSITORY ${ALISIO_GIT} GIT_TAG main
                       SOURCE_DIR ${PROJECT_BINARY_DIR}-alisio BINARY_DIR ${PROJECT_BINARY_DIR}-alisio/build
                       PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build)
  FetchContent_MakeAvailable(Alisio)
else()
  find_package(Alisio 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cc)
deal_ii_setup_target(consumer RELEASE)
target_link_libraries(consumer Alisio::alisio)
target_compile_options(consumer PRIVATE -O0) # quicker to compile
