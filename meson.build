project(
  'simsketch', 'c',
  version: '1.3.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')
# Contraction would fuse operations on some targets only, and so change a sketch's bits.
common_flags = ['-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno']
add_project_arguments(
  common_flags,
  cc.get_supported_arguments('-Wconversion', '-Wmissing-prototypes', '-Wvla', '-Wno-pass-failed'),
  '-DSIMSKETCH_VERSION="@0@"'.format(meson.project_version()),
  language: 'c',
)

# A subproject is wanted for its library.
wanted = {}
foreach name : ['programs', 'tests']
  wanted += {name: get_option(name).disable_auto_if(meson.is_subproject())}
endforeach

xxhash = dependency('libxxhash', required: false).partial_dependency(compile_args: true, includes: true)
if not cc.has_header('xxhash.h', dependencies: xxhash)
  error('xxhash.h is missing: install libxxhash-dev (apt), xxhash-devel (dnf) or xxhash (brew)')
endif
add_project_dependencies(xxhash, language: 'c')

public_include = include_directories('src/include')
program_include = [public_include, include_directories('src')]
subdir('kernels')
subdir('src')
if get_option('python').allowed()
  subdir('src/python/simsketch')
endif

programs = []
reader_needs = [
  dependency('zlib', required: wanted['programs']),
  dependency('libzstd', required: wanted['programs']),
]
have_programs = reader_needs[0].found() and reader_needs[1].found()
if have_programs
  subdir('src/program')
  subdir('src/cli')
endif

bench_wanted = get_option('bench').require(have_programs, error_message: 'it needs the programs')
have_bench = false
if bench_wanted.allowed() and add_languages('cpp', native: false, required: bench_wanted)
  bench_needs = [
    dependency('benchmark', required: bench_wanted),
    dependency('hwloc', version: '>=2.4', required: bench_wanted),
    dependency('jansson', required: bench_wanted),
  ]
  have_bench = bench_needs[0].found() and bench_needs[1].found() and bench_needs[2].found()
endif
if have_bench
  subdir('bench')
endif

if meson.can_run_host_binaries()
  foreach program : programs
    custom_target(
      output: program.name() + '.1',
      command: [program, '--manual'],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endforeach
endif

subdir('tests/kernels')
if get_option('rival') != ''
  subdir('bench/rival')
endif
if wanted['tests'].allowed()
  subdir('tests')
endif
if get_option('fuzz')
  subdir('tests/fuzz')
endif
