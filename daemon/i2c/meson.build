i2c_dep = declare_dependency(dependencies: [util_dep, libi2c])
