programs += executable(
  'simsketch',
  'cluster.c', 'codes.c', 'common.c', 'concerns.c', 'copying.c', 'corpus.c', 'dedup.c', 'estimate.c',
  'id_filter.c', 'info.c', 'lsh_flags.c', 'main.c', 'meaning.c', 'merge.c', 'npy_writer.c', 'pairing.c', 'pairs.c',
  'recall_sample.c', 'removed.c', 'same_rows.c', 'search.c', 'sketch.c', 'tune.c', 'writing.c', 'xcorr.c',
  dependencies: program_dep,
  install: true,
)
