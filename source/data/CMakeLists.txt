target_sources(adelm PRIVATE
  ascii_data.cc
  axis_locator.cc
  calendar.cc
  data_axis.cc
  data_field.cc
  data_series.cc
  nearest_valid.cc
  netcdf_data.cc
  netcdf_file.cc
  netcdf_header.cc
  netcdf_layout.cc
  range_pyramid.cc
  unit_product.cc
  units.cc
)

# NetCDF's own CMake package is absent from many sites, and would link a second HDF5 beside deal.II's.
find_path(NETCDF_INCLUDE_DIR netcdf.h HINTS ENV NETCDF_DIR PATH_SUFFIXES include REQUIRED)
find_library(NETCDF_LIBRARY netcdf HINTS ENV NETCDF_DIR PATH_SUFFIXES lib lib64 REQUIRED)
target_include_directories(adelm SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
target_link_libraries(adelm PRIVATE ${NETCDF_LIBRARY})

find_path(UDUNITS2_INCLUDE_DIR udunits2.h HINTS ENV UDUNITS2_DIR
          PATH_SUFFIXES include include/udunits2 udunits2 REQUIRED)
find_library(UDUNITS2_LIBRARY udunits2 HINTS ENV UDUNITS2_DIR PATH_SUFFIXES lib lib64 REQUIRED)
target_include_directories(adelm SYSTEM PRIVATE ${UDUNITS2_INCLUDE_DIR})
target_link_libraries(adelm PRIVATE ${UDUNITS2_LIBRARY})
