bench_include = include_directories('.')

variant_flags = []
foreach name, variant : variants
  if variant['flags'].length() > 0
    variant_flags += name + ': ' + ' '.join(variant['flags'])
  endif
endforeach
build_flags = ['-O' + get_option('optimization')] + common_flags + get_option('c_args')
if get_option('b_sanitize') != 'none'
  build_flags += '-fsanitize=' + get_option('b_sanitize')
endif
family_sources = files(
  'families/common/inputs.c', 'families/common/pairs.c', 'families/common/rounding.c',
  'families/common/searching.c', 'families/common/sketching.c',
  'families/common/typed_rows.c', 'families/common/workload.c',
)
timed_families = ''
foreach family, traits : families
  if import('fs').exists('families' / family + '.c')
    family_sources += files('families' / family + '.c')
    timed_families += 'FAMILY(@0@)'.format(family)
  endif
endforeach

build_info = configuration_data()
build_info.set_quoted('BUILD_COMPILER', cc.get_id() + ' ' + cc.version())
build_info.set_quoted('BUILD_FLAGS', ' '.join(build_flags))
build_info.set_quoted('BUILD_VARIANT_FLAGS', '; '.join(variant_flags))
build_info.set('TIMED_FAMILIES', timed_families)
configure_file(output: 'build_info.h', configuration: build_info)
revision = vcs_tag(
  command: [
    find_program('git', required: false).found() ? 'git' : 'false',
    '--git-dir=' + meson.project_source_root() / '.git',
    '--work-tree=' + meson.project_source_root(),
    'describe', '--always', '--dirty',
  ],
  input: 'harness/revision.h.in',
  output: 'revision.h',
)

probe_widths = {'16': []}
if host_machine.cpu_family() == 'x86_64'
  probe_widths += {'32': variants['avx2']['flags'], '64': variants['avx512']['flags']}
endif
# A probe has the newer instructions only if the toolchain could build a kernel with them.
built_variants = []
foreach name, variant : variants
  built_variants += '-DHAS_' + name.to_upper()
endforeach
probe_loops = []
foreach bytes, flags : probe_widths
  probe_loops += static_library(
    'probe_loops_' + bytes, 'harness/probe_loops.c',
    c_args: flags + built_variants + [
      '-ffp-contract=fast', '-DVECTOR_BYTES=' + bytes, '-DPROBE_LOOPS=probe_loops_' + bytes,
    ],
    include_directories: program_include,
    # The machine's limits must not depend on how the kernels were built.
    override_options: ['optimization=3'],
    pic: true,
  )
endforeach

probe_loops += static_library(
  'canary', 'harness/canary.c',
  include_directories: program_include,
  override_options: ['optimization=3'],
  pic: true,
)

# Some studies time a baseline of their own, so they are built as the library is.
studies = static_library(
  'studies',
  'studies/accuracy.c', 'studies/angle.c', 'studies/distortion.c', 'studies/fly.c',
  'studies/inner_product.c', 'studies/jaccard.c', 'studies/kmeans.c', 'studies/lsh.c',
  'studies/lsh_speed.c', 'studies/neurons.c', 'studies/race.c', 'studies/rounding.c',
  'studies/structured.c', 'studies/study.c', 'studies/topk.c', 'studies/xcorr.c',
  dependencies: [program_dep, bench_needs],
)

statistics_sources = files('harness/samples.c', 'harness/schedule.c', 'harness/statistics.c')
# The peers suite measures with these too.
measuring_sources = statistics_sources + files('harness/probe.c', 'harness/team.c', 'harness/watch.c')
harness_library = static_library(
  'harness',
  measuring_sources,
  'harness/cpu_kinds.c', 'harness/layout.c', 'harness/machine.c', 'harness/placement.c',
  'harness/shim.cc', 'harness/tested.c', 'harness/topology.c',
  'results/best.c', 'results/cells.c', 'results/changes.c', 'results/compare.c', 'results/folder.c',
  'results/gains.c', 'results/gate.c', 'results/grid.c', 'results/notes.c', 'results/page.c', 'results/plan.c',
  'results/crossing.c', 'results/peer_tables.c', 'results/peers.c',
  'results/report.c', 'results/sample_file.c', 'results/sheet.c', 'results/speedups.c',
  'results/summary.c', 'results/table.c', 'results/timings.c',
  'suites/checks.c', 'suites/choices.c', 'suites/contestants.c', 'suites/limits.c',
  'suites/cell_turns.c', 'suites/contests.c', 'suites/entrants.c', 'suites/standings.c',
  'suites/process.c', 'suites/record.c', 'suites/resume.c', 'suites/rounds.c', 'suites/run.c',
  'suites/settings.c', 'suites/sweep.c', 'suites/turn.c',
  'worker/check.c', 'worker/clients.c', 'worker/json_keys.c', 'worker/protocol.c',
  'worker/visit.c', 'worker/worker.c',
  family_sources,
  revision,
  objects: studies.extract_all_objects(recursive: false),
  link_with: probe_loops,
  c_args: [is_static ? '-DSTATIC_PROGRAM' : [], get_option('b_sanitize') != 'none' ? '-DSANITIZED' : []],
  dependencies: [program_dep, bench_needs],
  # The rest is not timed, and so compiles in half the time.
  override_options: get_option('optimization') == '3' ? ['optimization=1'] : [],
)
harness_dep = declare_dependency(
  link_with: harness_library,
  include_directories: bench_include,
  dependencies: [program_dep, bench_needs],
)
programs += executable('simsketch-bench', 'main.c', dependencies: harness_dep, install: true)
slot_sources = files('main.c', 'rival/slots.c')

# The peers suite's instruments.
shared_module(
  'peer_support', measuring_sources, 'peers/short_calls.c',
  name_suffix: 'so', # on macOS too, so that Python finds it by one name
  link_with: [probe_loops, base_library, shared_simsketch],
  include_directories: program_include,
  dependencies: base_dependencies,
  build_by_default: not is_static,
)
