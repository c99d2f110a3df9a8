subdir('rasterctl')
subdir('raster-osd')
subdir('raster-align')
subdir('recordings')
