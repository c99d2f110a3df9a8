foreach name : ['gate', 'safe-steps']
  test(name, executable('test-' + name, 'test-' + name + '.c', dependencies: rig_dep), suite: 'unit')
endforeach
