pins_needs = [util_dep, dependency('threads')]
pins_lib = static_library('pins', files('fuse.c', 'gpio.c', 'linux.c', 'pwm.c'), dependencies: pins_needs)
pins_dep = declare_dependency(link_with: pins_lib, dependencies: pins_needs)
