# Suite 'unit' needs no bus and no other program, so it also runs under qemu-user.
tests_include = include_directories('.')

subdir('i2c')
subdir('sim')
subdir('chips')
subdir('config')
subdir('settings')
subdir('display')
subdir('machine')
subdir('gate')
subdir('detection')
subdir('made-up')
subdir('seam')
