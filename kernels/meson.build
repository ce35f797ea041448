# The one list of families. Each has a contract in families/, a file in scalar/, a file in the
# folder of each ISA that improves on that, and a check in tests/kernels/families.
# Beside each name stand the optional features that the family gains from.
families = {
  'gaussian': [],
  'gaussian_8bit': [],
  'gaussian_int8': ['avxvnni', 'vnni', 'dotprod'],
  'rademacher': [],
  'rademacher_int8': ['vbmi'],
  'countsketch': [],
  'rotated': [],
  'hadamard': [],
  'signs': [],
  'widening': [],
  'hamming': ['popcnt', 'vpopcntdq'],
  'hamming_sliced': [],
  'bit_planes': [],
  'rabitq': [],
  'rabitq_levels': [],
  'minhash': [],
  'minhash_weighted': [],
  'minhash_scan': ['popcnt'],
  'text': ['popcnt'],
  'vectors': [],
}

no_vectors = ['-fno-tree-vectorize', '-fno-tree-slp-vectorize']

# The compiler's flags for each feature of cpu.h.
feature_flags = {
  'popcnt': ['-mpopcnt'],
  'fma': ['-mfma', '-mf16c'],
  'avx2': ['-mavx2', '-mbmi', '-mbmi2'],
  'avxvnni': ['-mavxvnni'],
  'avx512': ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl'],
  'vpopcntdq': ['-mavx512vpopcntdq'],
  'vnni': ['-mavx512vnni'],
  'vbmi': ['-mavx512vbmi'],
  'amx': ['-mamx-tile', '-mamx-int8'],
  'dotprod': ['-march=armv8.2-a+dotprod'],
}

# The one list of variants. A variant is a folder of kernels, built for the features that it `needs`.
# An ISA's table is made from those that name it in `isas` and that the CPU runs. Each overwrites the
# slots that it has, in this order. With `only`, it is built for the families that gain from that.
#
# A description that begins with a semicolon adds to the one before it. `tuning` is a search_tuning
# of kernels.h. Those that a Zen 5 gets were measured there, and the others follow from counts of
# operations.
listed_variants = {
  'scalar': {
    'folder': 'scalar', 'flags': no_vectors,
    'isas': ['scalar'], 'description': 'plain C', 'tuning': '0, 8, 1',
  },
  'autovec': {
    'folder': 'scalar',
    'isas': ['autovec', 'neon'], 'description': 'compiler, baseline vectors', 'tuning': '16, 8, 1',
  },
}
if host_machine.cpu_family() == 'x86_64'
  avx2 = ['popcnt', 'fma', 'avx2']
  avx512 = avx2 + ['avx512']
  # GCC's generic tuning never emits a gather, which would hold autovec back.
  gathers = cc.get_supported_arguments('-mtune=skylake')
  wide_vectors = cc.get_supported_arguments('-mtune=skylake-avx512', '-mprefer-vector-width=512')
  listed_variants += {
    'scalar_popcnt': {
      'folder': 'scalar', 'needs': ['popcnt'], 'only': 'popcnt', 'flags': no_vectors,
      'isas': ['scalar'], 'description': 'plain C with POPCNT', 'tuning': '0, 64, 129',
    },
    'autovec_popcnt': {
      'folder': 'scalar', 'needs': ['popcnt'], 'only': 'popcnt',
      'isas': ['autovec'], 'description': 'compiler, SSE2 with POPCNT', 'tuning': '16, 32, 1',
    },
    'scalar_fma': {
      'folder': 'scalar', 'needs': ['popcnt', 'fma'], 'flags': no_vectors,
      'isas': ['scalar', 'autovec'], 'description': 'plain C with POPCNT and FMA', 'tuning': '0, 64, 129',
    },
    'autovec_avx2': {
      'folder': 'scalar', 'needs': avx2, 'flags': gathers,
      'isas': ['autovec', 'autovec_avx2', 'avx2'], 'description': 'compiler, AVX2', 'tuning': '32, 16, 1',
    },
    'autovec_avx512': {
      'folder': 'scalar', 'needs': avx512, 'flags': wide_vectors,
      'isas': ['autovec', 'avx512', 'amx'], 'description': 'compiler, AVX-512', 'tuning': '64, 16, 1',
    },
    'autovec_vpopcnt': {
      'folder': 'scalar', 'needs': avx512 + ['vpopcntdq'], 'only': 'vpopcntdq', 'flags': wide_vectors,
      'isas': ['autovec'], 'description': 'compiler, AVX-512 with VPOPCNTDQ', 'tuning': '64, 64, 64',
    },
    'avx2': {
      'folder': 'avx2', 'needs': avx2, 'pch': 'pch/intrinsics.h',
      'isas': ['avx2'], 'description': 'AVX2 with FMA', 'tuning': '32, 5, 1',
    },
    'avx2_vnni': {
      'folder': 'avx2', 'needs': avx2 + ['avxvnni'], 'only': 'avxvnni',
      'isas': ['avx2'], 'description': '; AVX-VNNI',
    },
    'avx512': {
      'folder': 'avx512', 'needs': avx512, 'pch': 'pch/intrinsics.h',
      'isas': ['avx512', 'amx'], 'tuning': '64, 8, 1',
      'description': 'AVX-512 without VPOPCNTDQ: bits are counted by table lookup',
    },
    'avx512_vpopcnt': {
      'folder': 'avx512', 'needs': avx512 + ['vpopcntdq'], 'only': 'vpopcntdq',
      'isas': ['avx512', 'amx'], 'description': 'AVX-512 with VPOPCNTDQ',
    },
    'avx512_vnni': {
      'folder': 'avx512', 'needs': avx512 + ['vnni'], 'only': 'vnni',
      'isas': ['avx512', 'amx'], 'description': '; VNNI',
    },
    'avx512_vbmi': {
      'folder': 'avx512', 'needs': avx512 + ['vnni', 'vbmi'], 'only': 'vbmi',
      'isas': ['avx512', 'amx'], 'description': '; VBMI',
    },
    'amx': {
      'folder': 'amx', 'needs': avx512 + ['vnni', 'vbmi', 'amx'],
      'isas': ['amx'], 'description': '; AMX',
    },
  }
elif host_machine.cpu_family() == 'aarch64'
  # These two GCC passes reorder the unrolled register tiles until they spill.
  neon_flags = cc.get_id() == 'gcc' ? ['-fno-schedule-insns', '-fno-tree-ter'] : []
  listed_variants += {
    'neon': {
      'folder': 'neon', 'flags': neon_flags,
      'isas': ['neon'], 'description': 'NEON', 'tuning': '16, 12, 1',
    },
    'neon_dotprod': {
      'folder': 'neon', 'needs': ['dotprod'], 'only': 'dotprod', 'flags': neon_flags,
      'isas': ['neon'], 'description': '; dotprod',
    },
  }
endif

# A compiler that is too old for a variant's instructions leaves it out.
variants = {}
variant_rows = ''
foreach name, variant : listed_variants
  flags = []
  needs = '0'
  isas = '0'
  foreach feature : variant.get('needs', [])
    flags += feature_flags[feature]
    needs += ' | FEATURE(CPU_@0@)'.format(feature.to_upper())
  endforeach
  foreach isa : variant['isas']
    isas += ' | 1 << ISA_' + isa.to_upper()
  endforeach
  if cc.has_multi_arguments(flags)
    variants += {name: variant + {'flags': flags + variant.get('flags', [])}}
    variant_rows += 'VARIANT_ROW(@0@, "@1@", @2@, @3@, "@4@", {@5@})'.format(
      name, name.replace('_', '-'), needs, isas, variant['description'], variant.get('tuning', '0'),
    )
  endif
endforeach
configure_file(input: 'variants.h.in', output: 'variants.h', configuration: {'variants': variant_rows})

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
