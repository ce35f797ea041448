# The checker of a user's own kernels is built from these too.
kernel_checks = files('check_kernels.c', 'trial.c', 'matrix_trials.c', 'scan_trials.c')
foreach family, traits : families
  kernel_checks += files('families' / family + '.c')
endforeach

# An older SIMDe, such as Ubuntu 24.04's, lacks instructions that the kernels use.
has_simde = wanted['tests'].allowed() and host_machine.cpu_family() == 'x86_64' and cc.compiles(
  '''#include <simde/simde-common.h>
  _Static_assert(SIMDE_VERSION >= HEDLEY_VERSION_ENCODE(0, 7, 4), "");''',
  name: 'SIMDe 0.7.4 or later',
)
emulated_variants = []
emulated_list = '-DEMULATED_VARIANTS='
if get_option('emulated_avx512').require(has_simde, error_message: 'it needs SIMDe 0.7.4 or later').allowed()
  # Every variant that needs more than AVX2 is built for AVX2.
  foreach name, variant : variants
    if variant['folder'] == 'scalar' or variant['needs'] == variants['avx2']['needs']
      continue
    endif
    flags = []
    foreach feature : variant['needs']
      flags += '-DWITH_' + feature.to_upper()
    endforeach
    emulated_list += 'EMULATED(@0@)'.format(name)
    emulated_variants += static_library(
      'emulated_' + name, variant_parts[name]['sources'],
      c_args: variants['avx2']['flags'] + flags + [
        '-DVARIANT=emulated_' + name, variant_parts[name]['listed'], '-Wno-psabi',
        '-include', meson.current_source_dir() / 'emulated_x86.h',
      ],
      include_directories: kernel_include,
      override_options: ['optimization=1'],
    )
  endforeach
endif
