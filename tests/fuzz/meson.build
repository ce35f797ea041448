fuzzer = ['-fsanitize=fuzzer']
executable('fuzz_detect', 'fuzz_reader.c', link_args: fuzzer, dependencies: [reader_dep, internal_dep])
foreach format : [
  'npy', 'npz', 'safetensors', 'idx', 'fvecs', 'fbin', 'i8bin', 'mtx', 'libsvm', 'delimited',
  'lines', 'lists', 'text-column', 'json', 'jsonl', 'fps', 'whole', 'ssk',
]
  executable(
    'fuzz_' + format, 'fuzz_reader.c',
    c_args: '-DFUZZ_FORMAT="@0@"'.format(format),
    link_args: fuzzer,
    dependencies: [reader_dep, internal_dep],
  )
endforeach
executable('fuzz_isa', 'fuzz_isa.c', link_args: fuzzer, dependencies: public_dep)
if have_bench
  refusing = static_library('refusing', program_sources, c_args: '-Dexit=fuzz_exit', dependencies: reader_dep)
  foreach name, file : {
    'timings': 'timings.csv', 'plan': 'plan.csv', 'samples': 'samples.csv.gz',
    'peers': 'speedup-peers.csv', 'entrants': 'entrants.csv', 'answer': '-',
  }
    executable(
      'fuzz_' + name, 'fuzz_results.c',
      c_args: '-DFUZZ_FILE="@0@"'.format(file),
      link_whole: refusing,
      link_args: fuzzer + ['-Wl,--wrap=open_sheet,--wrap=close_sheet'],
      dependencies: harness_dep,
    )
  endforeach
endif
