# tests/fuzz/run links these with libFuzzer. Here they replay their seeds, so that they keep building.
fuzz_seeds = {
  'board': files(
    '../../conf/boards/imac-g3.conf',
    '../../conf/boards/multisync-monitor.conf',
    '../../conf/boards/pip-television.conf',
    '../../conf/boards/set-top-box.conf',
    '../../conf/boards/whole-chassis.conf',
    'seeds/board.conf',
  ),
  'profiles': files('../../conf/profiles/stock.conf', 'seeds/profiles.conf'),
  'state': files(
    '../unit/settings/state-v1/state.conf',
    '../unit/settings/state-v1/site.conf',
    '../unit/settings/state-v2/state.conf.v2',
    '../unit/settings/state-v3/state.conf.v3',
  ),
}

foreach name, seeds : fuzz_seeds
  test(
    'fuzz-' + name,
    executable('fuzz-' + name, 'fuzz-' + name + '.c', 'fuzz.c', 'replay.c', dependencies: [deploy_dep, sim_dep]),
    args: seeds,
    suite: 'unit',
  )
endforeach
