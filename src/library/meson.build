library_dependencies = base_dependencies
library_flags = ['-DSIMSKETCH_INTERNAL']
fftw = [
  dependency('fftw3f', required: get_option('fftw')),
  dependency('fftw3', required: get_option('fftw')),
]
if fftw[0].found() and fftw[1].found()
  library_dependencies += fftw
  library_flags += '-DHAVE_FFTW'
endif
utf8proc = dependency('libutf8proc', required: get_option('utf8proc'))
if utf8proc.found()
  library_dependencies += utf8proc
  library_flags += '-DHAVE_UTF8PROC'
endif

private_include = [program_include, kernel_include, include_directories('.')]
library_sources = files(
  'core/context.c', 'core/dense_rows.c', 'core/isa_choice.c', 'core/locks.c', 'core/meter.c',
  'core/row_reader.c', 'core/rows.c',
  'review/chance.c', 'review/codes.c', 'review/concern.c', 'review/documents.c',
  'review/groups.c', 'review/meaning.c', 'review/precision.c', 'review/recall.c',
  'sketch/append.c', 'sketch/bits.c', 'sketch/blocking.c', 'sketch/buckets.c',
  'sketch/circulant.c', 'sketch/columns.c',
  'sketch/countsketch.c', 'sketch/estimate.c', 'sketch/exact.c',
  'sketch/hadamard.c', 'sketch/kinds.c', 'sketch/matrix.c', 'sketch/methods.c',
  'sketch/minhash.c', 'sketch/minhash_fast.c', 'sketch/minhash_weighted.c', 'sketch/mle.c',
  'sketch/orthogonal.c', 'sketch/output.c', 'sketch/pieces.c', 'sketch/priority.c',
  'sketch/projection.c',
  'sketch/rabitq.c', 'sketch/rabitq_levels.c', 'sketch/references.c', 'sketch/rings.c', 'sketch/rotation.c',
  'sketch/rounded.c', 'sketch/signatures.c', 'sketch/sketcher.c', 'sketch/sketches.c',
  'search/bits_scan.c', 'search/check_sketched.c', 'search/collector.c', 'search/containment.c',
  'search/distance_scan.c', 'search/distances.c', 'search/filter.c', 'search/float_scan.c',
  'search/join_scan.c', 'search/lsh_copies.c', 'search/lsh_families.c',
  'search/lsh_groups.c', 'search/lsh_index.c',
  'search/lsh_query.c', 'search/lsh_rows.c', 'search/lsh_tune.c', 'search/narrow_distances.c',
  'search/norms_scan.c', 'search/plane_lists.c', 'search/plane_scan.c', 'search/postings.c',
  'search/prepared.c',
  'search/rabitq_refine.c', 'search/rabitq_scan.c', 'search/rerank.c',
  'search/rescore.c', 'search/scan.c', 'search/search.c', 'search/sliced_distances.c', 'search/tiles.c',
  'search/transposed_distances.c',
  'analysis/kmeans.c', 'analysis/kmeans_cost.c', 'analysis/xcorr.c', 'analysis/xcorr_direct.c',
  'analysis/xcorr_fft.c', 'analysis/xcorr_merge.c', 'analysis/xcorr_popcount.c',
  'analysis/xcorr_prune.c',
  'text/counts.c', 'text/normalize.c', 'text/repeats.c', 'text/shingle.c', 'text/text_sets.c',
  'store/in_memory.c', 'store/sketch_reader.c', 'store/sketch_writer.c',
)
exports = meson.current_source_dir() / 'exports.map'
