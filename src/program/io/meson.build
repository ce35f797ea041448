reader_sources = files(
  'batch.c', 'entries.c', 'format.c', 'open.c', 'parallel.c', 'reader.c',
  'arrays/array.c', 'arrays/array_elements.c', 'arrays/bin.c', 'arrays/idx.c', 'arrays/npy.c',
  'arrays/npz.c', 'arrays/npz_sparse.c', 'arrays/safetensors.c', 'arrays/ssk.c', 'arrays/vecs.c',
  'json/json_lines.c', 'json/json_path.c', 'json/json_record.c', 'json/json_stream.c',
  'json/json_syntax.c',
  'lines/documents.c', 'lines/fps.c', 'lines/lists.c',
  'sparse/libsvm.c', 'sparse/matrix_market.c', 'sparse/triplets.c',
  'streams/codec.c', 'streams/sink.c', 'streams/source.c', 'streams/spool.c', 'streams/zip.c',
  'tables/cell_table.c', 'tables/delimited.c', 'tables/table_columns.c', 'tables/table_layout.c',
  'tables/table_numbers.c',
  'text/cells.c', 'text/decoder.c', 'text/items.c', 'text/number.c', 'text/packed_bits.c',
  'text/record.c', 'text/text.c', 'text/whole_file.c',
)
# A static glibc would load the host's iconv modules, which are made for another glibc.
is_static = get_option('prefer_static')
reader_needs += is_static ? [] : dependency('iconv')
reader_dep = declare_dependency(
  link_with: static_library(
    'readers', reader_sources,
    c_args: [is_static ? '-DWITHOUT_ICONV' : [], get_option('fuzz') ? '-DLONGEST_ZSTD_WINDOW=22' : []],
    dependencies: [public_dep, reader_needs],
  ),
  dependencies: [public_dep, reader_needs],
)
