# The daemon's own table of drivers, with one more row.
table = custom_target(
  input: '../../../daemon/drivers/table.c',
  output: 'table.c',
  command: ['sed', 's/ROW(ta1270_type)/& ROW(xy100_type)/', '@INPUT@'],
  capture: true,
)
test(
  'made-up-chip',
  executable('test-made-up', 'test-made-up.c', 'xy100.c', table, dependencies: rig_dep),
  suite: 'unit',
)
