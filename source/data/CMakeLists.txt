target_sources(adelm PRIVATE
  ascii_data.cc
  axis_locator.cc
  calendar.cc
  cell_finder.cc
  cell_values.cc
  curved_cells.cc
  curved_grid.cc
  data_axis.cc
  data_cells.cc
  data_domain.cc
  data_field.cc
  data_series.cc
  data_set.cc
  data_source.cc
  face_cells.cc
  face_mesh.cc
  file_format.cc
  grid_interpolant.cc
  joined_field.cc
  mesh_interpolant.cc
  nearest_on_mesh.cc
  nearest_valid.cc
  netcdf_axis.cc
  netcdf_coordinates.cc
  netcdf_curved_grid.cc
  netcdf_data.cc
  netcdf_file.cc
  netcdf_header.cc
  netcdf_layout.cc
  netcdf_mask.cc
  netcdf_placement.cc
  netcdf_positions.cc
  netcdf_time.cc
  netcdf_topology.cc
  netcdf_variables.cc
  open_edges.cc
  range_pyramid.cc
  record_field.cc
  sample_points.cc
  table_column.cc
  table_components.cc
  table_contents.cc
  table_coordinates.cc
  table_grid.cc
  table_times.cc
  unit_product.cc
  units.cc
  water.cc
  water_on_axes.cc
  water_on_cells.cc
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
