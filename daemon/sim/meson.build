sim_needs = [i2c_dep, libm]
sim_lib = static_library(
  'sim',
  files(
    'bus.c',
    'chassis.c',
    'chassis-rules.c',
    'ivad.c',
    'ivad-raster.c',
    'probe.c',
    's1d2512.c',
    'sim.c',
    'state.c',
    'ta1270.c',
    'ta1318-counter.c',
    'ta1318.c',
    'wiring.c',
  ),
  dependencies: sim_needs,
)
sim_dep = declare_dependency(link_with: sim_lib, dependencies: sim_needs)
