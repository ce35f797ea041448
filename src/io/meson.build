reader_sources = files(
  'array.c', 'batch.c', 'delimited.c', 'document_table.c', 'documents.c', 'idx.c', 'json_lines.c', 'libsvm.c',
  'matrix_market.c', 'npy.c', 'number.c', 'reader.c', 'record.c', 'source.c', 'spool.c', 'ssk.c',
  'table_columns.c', 'table_layout.c', 'text.c', 'vecs.c',
)
reader_dep = declare_dependency(
  link_with: static_library('readers', reader_sources, dependencies: [internal_dep, reader_needs]),
  dependencies: [internal_dep, reader_needs],
)
