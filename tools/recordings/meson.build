play_ivad = executable(
  'play-ivad',
  'play-ivad.c',
  dependencies: [board_dep, sim_dep],
  build_by_default: get_option('tests').enabled(),
)
