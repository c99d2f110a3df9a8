i2c_needs = [util_dep, libi2c]
i2c_lib = static_library(
  'transport',
  files('adapter.c', 'i2c-dev.c', 'trace.c', 'transfer.c'),
  dependencies: i2c_needs,
)
i2c_dep = declare_dependency(link_with: i2c_lib, dependencies: i2c_needs)
