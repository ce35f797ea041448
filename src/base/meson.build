# Helpers that the library and the programs both use. They are part of the library's archive, and
# none is exported from the shared one.
base_flags = []

# OpenBLAS is loaded at run time, by the first of these names that has LAPACK in it. Fedora has no
# openblas.pc, and its OpenMP build is libopenblaso. Alpine's has the version 3.
blas_names = ['libopenblaso.so.0', 'libopenblas.so.3', 'libopenblas.so.0']
if host_machine.system() == 'darwin'
  blas_names = ['libopenblas.dylib']
endif
openblas = dependency('openblas', required: get_option('lapack').disabled() ? get_option('lapack') : false)
if openblas.found() and openblas.type_name() == 'pkgconfig'
  blas_names = [openblas.get_variable(pkgconfig: 'libdir') / blas_names[-1]] + blas_names
elif not openblas.found()
  openblas = cc.find_library('openblas', required: get_option('lapack'))
endif
if openblas.found()
  base_flags += '-DBLAS_LIBRARIES="' + '","'.join(blas_names) + '"'
endif

# An older Meson refuses a version of OpenMP that it has not heard of, as clang 18 and GCC 16 have.
openmp = dependency('openmp', required: false)
if not openmp.found()
  cc.has_header('omp.h', args: '-fopenmp', required: true)
  openmp = declare_dependency(compile_args: '-fopenmp', link_args: '-fopenmp')
endif

base_dependencies = [
  cc.find_library('m'),
  dependency('threads'),
  openmp,
  dependency('dl'),
]
base_library = static_library(
  'base',
  'atomic_file.c', 'blas.c', 'centre.c', 'failure.c', 'memory.c', 'rows.c', 'sort.c',
  'platform/cgroup.c',
  host_machine.system() == 'darwin' ? 'platform/macos.c' : 'platform/linux.c',
  c_args: base_flags,
  include_directories: program_include,
  dependencies: base_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
