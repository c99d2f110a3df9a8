sim_dep = declare_dependency(dependencies: [i2c_dep, libm])
