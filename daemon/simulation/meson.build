# The unit tests fit simulators too.
fitting_needs = [sim_dep, board_dep]
fitting_dep = declare_dependency(
  link_with: static_library('fitting', 'fitting.c', dependencies: fitting_needs),
  dependencies: fitting_needs,
)

simulation_dep = declare_dependency(
  sources: [dbus_api[2], files('inject.c', 'interface.c', 'simulation.c')],
  dependencies: [fitting_dep, dbus_dep],
)
