# The daemon's own table of drivers, with more rows.
table = custom_target(
  input: '../../../daemon/drivers/table.c',
  output: 'table.c',
  command: ['sed', 's/ROW(ta1270_type)/& ROW(xy100_type) ROW(zq7_type) ROW(zq6_type)/', '@INPUT@'],
  capture: true,
)
foreach name : ['made-up', 'zq7']
  test(
    name + '-chip',
    executable('test-' + name, 'test-' + name + '.c', 'xy100.c', 'zq7.c', table, dependencies: rig_dep),
    suite: 'unit',
  )
endforeach
