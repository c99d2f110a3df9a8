config_dep = declare_dependency(dependencies: [util_dep, libconfig])
