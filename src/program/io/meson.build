reader_sources = files(
  'array.c', 'batch.c', 'decoder.c', 'delimited.c', 'document_table.c', 'documents.c', 'idx.c',
  'json_lines.c', 'libsvm.c', 'matrix_market.c', 'npy.c', 'number.c', 'reader.c', 'record.c',
  'source.c', 'spool.c', 'ssk.c', 'table_columns.c', 'table_layout.c', 'text.c', 'vecs.c',
)
# A static glibc would load the host's iconv modules, which are made for another glibc.
is_static = get_option('prefer_static')
reader_needs += is_static ? [] : dependency('iconv')
reader_dep = declare_dependency(
  link_with: static_library(
    'readers', reader_sources,
    c_args: is_static ? '-DWITHOUT_ICONV' : [],
    dependencies: [public_dep, reader_needs],
  ),
  dependencies: [public_dep, reader_needs],
)
