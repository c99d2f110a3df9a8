subdir('rasterctl')
subdir('raster-osd')
