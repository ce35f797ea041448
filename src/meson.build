subdir('base')
subdir('library')

archived_objects = []
foreach part : kernel_libraries + base_library
  archived_objects += part.extract_all_objects(recursive: true)
endforeach

# The same objects make both, so the harness times what users link.
static_simsketch = static_library(
  'simsketch', library_sources + kernel_sources,
  objects: archived_objects,
  c_args: library_flags,
  include_directories: private_include,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
  install: true,
)
shared_simsketch = shared_library(
  'simsketch',
  link_whole: static_simsketch,
  # Apple's linker has no version scripts, and exports only what is visible.
  link_args: host_machine.system() == 'darwin' ? [] : '-Wl,--version-script=' + exports,
  link_depends: exports,
  dependencies: library_dependencies,
  version: meson.project_version(),
  build_by_default: not get_option('prefer_static'),
  install: not get_option('prefer_static'),
)
install_headers('include/simsketch.h', 'include/simsketch_programs.h')
import('pkgconfig').generate(
  shared_simsketch,
  description: 'Similarity sketches on hand-vectorised kernels',
  libraries_private: [library_dependencies, '-fopenmp'],
)

simsketch_dep = declare_dependency(link_with: shared_simsketch, include_directories: public_include)
meson.override_dependency('simsketch', simsketch_dep)

# The programs see simsketch.h and base/ only.
public_dep = declare_dependency(
  link_with: static_simsketch,
  include_directories: program_include,
  dependencies: library_dependencies,
)
# For the library's own tests.
internal_dep = declare_dependency(
  link_with: static_simsketch,
  include_directories: private_include,
  compile_args: library_flags,
  dependencies: library_dependencies,
)
