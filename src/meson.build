public_include = include_directories('include')
private_include = [kernel_include, public_include, include_directories('.')]

cc.has_header('xxhash.h', required: true)
library_dependencies = [cc.find_library('m'), dependency('threads'), dependency('openmp')]
library_flags = []
fftw = [
  dependency('fftw3f', required: get_option('fftw')),
  dependency('fftw3', required: get_option('fftw')),
]
if fftw[0].found() and fftw[1].found()
  library_dependencies += fftw
  library_flags += '-DHAVE_FFTW'
endif
lapack = [
  dependency('openblas', required: get_option('lapack'), include_type: 'system'),
  dependency('lapacke', required: get_option('lapack'), include_type: 'system'),
]
if lapack[0].found() and lapack[1].found()
  library_dependencies += lapack
  library_flags += '-DHAVE_LAPACK'
endif

library_sources = files(
  'core/cgroup.c', 'core/context.c', 'core/memory.c', 'core/meter.c', 'core/rows.c', 'core/sort.c',
  'sketch/bits.c', 'sketch/circulant.c', 'sketch/countsketch.c', 'sketch/estimate.c',
  'sketch/exact.c', 'sketch/matrix.c', 'sketch/methods.c', 'sketch/minhash.c',
  'sketch/minhash_fast.c', 'sketch/mle.c',
  'sketch/orthogonal.c', 'sketch/output.c', 'sketch/principal.c', 'sketch/priority.c',
  'sketch/projection.c', 'sketch/shingle.c', 'sketch/sketcher.c', 'sketch/sketches.c',
  'search/lsh_groups.c', 'search/lsh_index.c', 'search/lsh_query.c', 'search/lsh_tune.c',
  'search/rescore.c', 'search/topk.c',
  'analysis/kmeans.c', 'analysis/kmeans_cost.c', 'analysis/xcorr.c', 'analysis/xcorr_direct.c',
  'analysis/xcorr_fft.c', 'analysis/xcorr_merge.c', 'analysis/xcorr_popcount.c',
  'analysis/xcorr_prune.c',
  'store/atomic_file.c', 'store/sketch_reader.c', 'store/sketch_writer.c',
)

kernel_objects = []
foreach variant : kernel_libraries
  kernel_objects += variant.extract_all_objects(recursive: true)
endforeach

# The same objects make both, so the harness times what users link.
static_simsketch = static_library(
  'simsketch', library_sources + kernel_sources,
  objects: kernel_objects,
  c_args: library_flags,
  include_directories: private_include,
  dependencies: library_dependencies,
  gnu_symbol_visibility: 'hidden',
  pic: true,
  install: true,
)
exports = meson.current_source_dir() / 'exports.map'
shared_simsketch = shared_library(
  'simsketch',
  link_whole: static_simsketch,
  link_args: '-Wl,--version-script=' + exports,
  link_depends: exports,
  dependencies: library_dependencies,
  version: meson.project_version(),
  install: true,
)
install_headers('include/simsketch.h')
import('pkgconfig').generate(
  shared_simsketch,
  description: 'Similarity sketches on hand-vectorised kernels',
  libraries_private: [library_dependencies, '-fopenmp'],
)

simsketch_dep = declare_dependency(link_with: shared_simsketch, include_directories: public_include)
meson.override_dependency('simsketch', simsketch_dep)

internal_dep = declare_dependency(
  link_with: static_simsketch,
  include_directories: private_include,
  compile_args: library_flags,
  dependencies: library_dependencies,
)
