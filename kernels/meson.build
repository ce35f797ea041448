# The one list of families. Each has a contract in families/, a file in scalar/, a file in the
# folder of each ISA that improves on that, and a check in tests/kernels/families.
# Beside each name stand the instructions for counting bits that the family gains from.
families = {
  'gaussian': [],
  'gaussian_8bit': [],
  'rademacher': [],
  'countsketch': [],
  'rotated': [],
  'hadamard': [],
  'signs': [],
  'hamming': ['popcnt', 'vpopcnt'],
  'hamming_sliced': [],
  'rabitq': [],
  'rabitq_levels': [],
  'minhash': [],
  'minhash_weighted': [],
  'minhash_scan': ['popcnt'],
  'text': ['popcnt'],
  'vectors': [],
}

no_vectors = ['-fno-tree-vectorize', '-fno-tree-slp-vectorize']

# dispatch.c says which CPU gets which. A variant that only adds a way to count bits is built for
# the families that gain from it.
variants = {
  'scalar': {'folder': 'scalar', 'flags': no_vectors},
  'autovec': {'folder': 'scalar', 'flags': []},
}
if host_machine.cpu_family() == 'x86_64'
  fma_flags = ['-mpopcnt', '-mfma']
  avx2_flags = fma_flags + ['-mavx2', '-mbmi', '-mbmi2']
  avx512_flags = avx2_flags + ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl']
  vpopcnt_flags = avx512_flags + ['-mavx512vpopcntdq']
  # GCC's generic tuning never emits a gather, which would hold autovec back.
  gathers = cc.get_supported_arguments('-mtune=skylake')
  wide_vectors = cc.get_supported_arguments('-mtune=skylake-avx512', '-mprefer-vector-width=512')
  variants += {
    'scalar_popcnt': {'folder': 'scalar', 'flags': no_vectors + ['-mpopcnt'], 'only': 'popcnt'},
    'scalar_fma': {'folder': 'scalar', 'flags': no_vectors + fma_flags},
    'autovec_popcnt': {'folder': 'scalar', 'flags': ['-mpopcnt'], 'only': 'popcnt'},
    'autovec_avx2': {'folder': 'scalar', 'flags': avx2_flags + gathers},
    'autovec_avx512': {'folder': 'scalar', 'flags': avx512_flags + wide_vectors},
    'autovec_vpopcnt': {'folder': 'scalar', 'flags': vpopcnt_flags + wide_vectors, 'only': 'vpopcnt'},
    'avx2': {'folder': 'avx2', 'flags': avx2_flags, 'pch': 'pch/intrinsics.h'},
    'avx512': {'folder': 'avx512', 'flags': avx512_flags, 'pch': 'pch/intrinsics.h'},
    'avx512_vpopcnt': {'folder': 'avx512', 'flags': vpopcnt_flags, 'only': 'vpopcnt'},
  }
elif host_machine.cpu_family() == 'aarch64'
  # These two GCC passes reorder the unrolled register tiles until they spill.
  neon_flags = cc.get_id() == 'gcc' ? ['-fno-schedule-insns', '-fno-tree-ter'] : []
  variants += {'neon': {'folder': 'neon', 'flags': neon_flags}}
endif

contracts = []
family_list = ''
foreach family, traits : families
  contracts += '#include "families/@0@.h"'.format(family)
  family_list += 'FAMILY(@0@)'.format(family)
endforeach
configure_file(
  input: 'families.h.in',
  output: 'families.h',
  configuration: {'includes': '\n'.join(contracts), 'families': family_list},
)

# A short loop that straddles a cache line can take half as long again, so its place must not depend
# on what is linked before it.
aligned = cc.get_supported_arguments('-falign-functions=64', '-falign-loops=64')

kernel_include = [include_directories('.'), program_include]
kernel_libraries = []
variant_parts = {}
foreach name, variant : variants
  sources = files('variant.c')
  listed = '-DVARIANT_FAMILIES='
  foreach family, traits : families
    source = variant['folder'] / family + '.c'
    is_wanted = 'only' not in variant or variant['only'] in traits
    if is_wanted and (variant['folder'] == 'scalar' or import('fs').exists(source))
      sources += files(source)
      listed += 'FAMILY(@0@)'.format(family)
    endif
  endforeach
  variant_parts += {name: {'sources': sources, 'listed': listed}}
  kernel_libraries += static_library(
    name, sources,
    c_args: variant['flags'] + aligned + ['-DVARIANT=' + name, listed],
    c_pch: variant.get('pch', []),
    include_directories: kernel_include,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

kernel_sources = files('common/normal.c', 'cpu.c', 'dispatch.c')
