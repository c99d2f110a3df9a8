test('gate', executable('test-gate', 'test-gate.c', dependencies: rig_dep), suite: 'unit')
