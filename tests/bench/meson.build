benchmark(
  'virtual-clock',
  executable('bench-virtual', files('baseline.c', 'bench-virtual.c'), dependencies: rig_dep),
  timeout: 900,
  verbose: true,
)
executable('bench-modes', 'bench-modes.c', dependencies: rig_dep)
executable('bench-calls', 'bench-calls.c', dependencies: util_dep)
shared_module(
  'count-allocations',
  'count-allocations.c',
  c_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)
