tests_folder = meson.current_source_dir()
support_dep = declare_dependency(
  link_with: static_library('support', 'support.c', dependencies: internal_dep),
  include_directories: '.',
  compile_args: '-DTESTS_FOLDER="@0@"'.format(tests_folder),
  dependencies: internal_dep,
)
# Tests start more threads than there are cores, where spinning would only waste time.
test_environment = {'CMOCKA_MESSAGE_OUTPUT': 'TAP', 'OMP_WAIT_POLICY': 'passive'}
test_settings = {'protocol': 'tap', 'env': test_environment, 'timeout': 1200}

# The checkers need no cmocka, so they also run cross-built and on emulated CPUs. `slow` has their
# arguments under an emulator or a sanitizer. `scripts/test quick` leaves the suite `long` out.
slow_build = meson.is_cross_build() or get_option('b_sanitize') != 'none'
checkers = {
  'check_dispatch': {'sources': 'kernels/check_dispatch.c'},
  'check_kernels': {
    'sources': kernel_checks,
    'args': ['--seed', '1'],
    'slow': ['--seed', '1', '--brief'],
    'on_older_cpus': ['--under-qemu'],
  },
  'check_same_bytes': {'sources': 'sketch/check_same_bytes.c', 'slow': ['short'], 'suite': 'long'},
  # OpenBLAS takes qemu64 for an Opteron, and then uses instructions that it lacks.
  'check_golden': {'sources': 'store/check_golden.c', 'args': [tests_folder / 'golden'], 'on_older_cpus': ['own']},
}
older_cpus = {'qemu64': 'autovec', 'Nehalem': 'autovec', 'Haswell': 'avx2'}
qemu = find_program('qemu-x86_64', required: get_option('older_cpus'))
foreach name, row : checkers
  checker = executable(
    name, row['sources'],
    c_args: emulated_list,
    link_with: name == 'check_kernels' ? emulated_variants : [],
    dependencies: support_dep,
  )
  slow = row.get('slow', row.get('args', []))
  test(name, checker, args: slow_build ? slow : row.get('args', []), suite: row.get('suite', []), kwargs: test_settings)
  foreach cpu, best_isa : qemu.found() and host_machine.cpu_family() == 'x86_64' ? older_cpus : {}
    test(
      name + ' on ' + cpu, qemu,
      args: ['-cpu', cpu, checker] + slow + (name == 'check_dispatch' ? [best_isa] : row.get('on_older_cpus', [])),
      suite: 'long',
      kwargs: test_settings,
    )
  endforeach
endforeach

cmocka = dependency('cmocka', required: wanted['tests'])
if cmocka.found()
  foreach source : [
    'analysis/test_kmeans.c', 'analysis/test_xcorr.c', 'core/test_core.c',
    'kernels/test_generator.c', 'search/test_batches.c',
    'search/test_filters.c', 'search/test_lsh.c', 'search/test_sets.c', 'search/test_topk.c',
    'sketch/test_contracts.c', 'sketch/test_definitions.c', 'sketch/test_estimators.c',
    'sketch/test_8bit.c', 'sketch/test_hadamard.c', 'sketch/test_rabitq.c',
    'sketch/test_rabitq_levels.c', 'sketch/test_rounding.c',
    'sketch/test_sameness.c', 'sketch/test_weighted.c',
    'sketch/test_arrays.c',
    'sketch/test_collections.c', 'sketch/test_progress.c', 'store/test_sketch_file.c',
    'text/test_shingles.c',
  ]
    name = import('fs').stem(source)
    test(name, executable(name, source, dependencies: [support_dep, cmocka]), kwargs: test_settings)
  endforeach
  # ThreadSanitizer cannot start threads in a forked child.
  hosting = executable(
    'test_hosting', 'core/test_hosting.c',
    c_args: get_option('b_sanitize') == 'thread' ? '-DCHILD_THREADS=1' : [],
    dependencies: [support_dep, cmocka],
  )
  test('test_hosting', hosting, kwargs: test_settings)
  short_teams = {'OMP_THREAD_LIMIT': '2', 'OMP_DYNAMIC': 'true', 'OMP_MAX_ACTIVE_LEVELS': '0'}
  foreach name, value : slow_build ? {} : short_teams
    environment = {'env': test_environment + {name: value}}
    test('test_hosting under ' + name, hosting, kwargs: test_settings + environment)
  endforeach
  if have_bench
    harness_test = executable('test_harness', 'bench/test_harness.c', dependencies: [harness_dep, cmocka])
    test('test_harness', harness_test, kwargs: test_settings)
    foreach name : ['test_samples', 'test_schedule']
      simulation = executable(
        name, 'bench' / name + '.c', statistics_sources,
        include_directories: bench_include,
        dependencies: [support_dep, cmocka],
      )
      test(name, simulation, kwargs: test_settings)
    endforeach
    shared_library(
      'faulty_build', 'bench/faulty_build.c',
      dependencies: [simsketch_dep, dependency('dl')],
    )
    executable('list_slots', slot_sources, dependencies: [harness_dep, internal_dep])
    overhear = '-Wl,--wrap=ssk_report_work'
    if not slow_build and cc.has_link_argument(overhear)
      shares = executable(
        'check_shares', 'bench/check_shares.c',
        link_args: overhear,
        dependencies: [harness_dep, internal_dep],
      )
      test('check_shares', shares, suite: 'long', is_parallel: false, kwargs: test_settings)
    endif
  endif
endif
