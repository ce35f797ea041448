subdir('io')

program_sources = files(
  'csv.c', 'files.c', 'flags.c', 'help.c', 'input.c', 'input_flags.c', 'mappings.c', 'messages.c',
  'natural_order.c', 'notes.c', 'picked_rows.c', 'sketching.c', 'totals.c', 'spikes.c',
)
program_dep = declare_dependency(
  link_with: static_library('program', program_sources, dependencies: reader_dep),
  link_args: is_static ? '-static' : [],
  dependencies: reader_dep,
)
