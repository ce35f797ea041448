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
emulated_avx512 = []
if get_option('emulated_avx512').require(has_simde, error_message: 'it needs SIMDe 0.7.4 or later').allowed()
  foreach variant, flags : {'avx512': [], 'avx512_vpopcnt': ['-DWITH_VPOPCNTDQ']}
    emulated_avx512 += static_library(
      'emulated_' + variant, variant_parts[variant]['sources'],
      c_args: avx2_flags + flags + [
        '-DVARIANT=emulated_' + variant, variant_parts[variant]['listed'], '-Wno-psabi',
        '-include', meson.current_source_dir() / 'emulated_avx512.h',
      ],
      include_directories: kernel_include,
      override_options: ['optimization=1'],
    )
  endforeach
endif
