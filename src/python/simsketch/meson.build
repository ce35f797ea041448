python = import('python').find_installation(pure: false, required: get_option('python'))
if not python.found()
  subdir_done()
endif
python_headers = python.dependency(version: '>=3.11', include_type: 'system', required: get_option('python'))
if not python_headers.found()
  subdir_done()
endif
package_folder = python.get_install_dir(subdir: 'simsketch')

native_sources = []
foreach name : [
  'analysis', 'arrow', 'call', 'columns', 'dlpack', 'lsh', 'memory', 'module', 'pieces', 'review',
  'rows', 'search', 'sets', 'shortcut', 'sketcher', 'sketches', 'store', 'texts',
]
  native_sources += files('../native' / name + '.c')
endforeach

python.extension_module(
  '_native', native_sources,
  # Python's inline functions would check each token's type again.
  c_args: ['-DNDEBUG', cc.get_supported_arguments('-fno-plt')],
  # The package brings its own copy of the library, which must not meet another.
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  link_with: static_simsketch,
  include_directories: public_include,
  dependencies: [python_headers, library_dependencies],
  gnu_symbol_visibility: 'hidden',
  install: true,
  subdir: 'simsketch',
  install_tag: 'python-runtime',
)

# Copied, so that the build folder has a package to test.
foreach name : [
  '__init__.py', '_analysis.py', '_arrays.py', '_codes.py', '_concerns.py', '_input.py', '_lists.py',
  '_lsh.py', '_machine.py', '_native.pyi', '_options.py', '_pieces.py', '_recall.py', '_rows.py',
  '_search.py', '_sketcher.py', '_sketches.py', '_totals.py', 'py.typed', 'sklearn.py',
]
  import('fs').copyfile(name, install: true, install_dir: package_folder, install_tag: 'python-runtime')
endforeach
subdir('dask')
