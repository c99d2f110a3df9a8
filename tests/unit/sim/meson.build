sim_bench = static_library(
  'sim-bench',
  'bench.c',
  include_directories: tests_include,
  dependencies: [sim_dep, cmocka],
)

foreach name : ['breaches', 'bus', 'counter', 'decoder', 'deflection']
  test(
    'sim-' + name,
    executable(
      'test-' + name,
      'test-' + name + '.c',
      include_directories: tests_include,
      link_with: sim_bench,
      dependencies: [sim_dep, cmocka],
    ),
    suite: 'unit',
  )
endforeach
