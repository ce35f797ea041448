# A user's own kernels, from the file in -Drival: a library that runs them, and their checker.
rival_families = []
rival_list = '-DVARIANT_FAMILIES='
foreach family, traits : families
  if import('fs').read(get_option('rival')).contains('INSTALL(@0@)'.format(family))
    rival_families += family
    rival_list += 'FAMILY(@0@)'.format(family)
  endif
endforeach
configure_file(
  input: 'families.txt.in',
  output: 'families.txt',
  configuration: {'families': ' '.join(rival_families)},
)

rival_needs = []
foreach name : get_option('rival_libraries')
  found = dependency(name, required: false, include_type: 'system')
  rival_needs += found.found() ? found : cc.find_library(name)
endforeach

# It is built for this CPU alone, and may use any of its instructions.
rival_kernels = static_library(
  'rival_kernels', get_option('rival'), files('../../kernels/variant.c'),
  c_args: [
    cc.first_supported_argument(host_machine.cpu_family() == 'x86_64' ? '-march=native' : '-mcpu=native'),
    aligned, '-DVARIANT=rival', rival_list,
  ],
  include_directories: kernel_include,
  dependencies: rival_needs,
  pic: true,
  build_by_default: false,
)
shared_library(
  'rival', 'overlay.c',
  link_whole: [static_simsketch, rival_kernels],
  include_directories: kernel_include,
  dependencies: [library_dependencies, rival_needs],
  build_by_default: false,
)
executable(
  'check_rival', kernel_checks, files('../../tests/support.c'),
  c_args: '-DCHECKS_RIVAL',
  include_directories: '../../tests',
  link_with: rival_kernels,
  dependencies: internal_dep,
  build_by_default: false,
)
executable(
  'rival_slots', slot_sources,
  c_args: '-DHAS_RIVAL',
  link_with: rival_kernels,
  dependencies: [harness_dep, internal_dep],
  build_by_default: false,
)
