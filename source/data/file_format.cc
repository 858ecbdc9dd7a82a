#include <adelm/data/file_format.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>
#include <adelm/input/text_file.h>

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

namespace adelm {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view name;
  /// Text that is found within so many bytes of the start.
  std::string_view mark;
  std::size_t latest_start;
  std::string_view remedy;
};

constexpr std::size_t n_first_bytes = 256;
constexpr std::string_view by_paraview =
    "resample it to an image in ParaView, and save that as CSV";
constexpr std::string_view by_gdal = "convert it with 'gdal_translate -of netCDF'";
constexpr std::string_view by_grib_tools = "convert it with 'cdo -f nc copy' or 'wgrib2 -netcdf'";
constexpr std::string_view by_xarray = "load it in Python, and write it with xarray's to_netcdf";

constexpr ForeignFormat foreign_formats[] = {
    {"a VTK file", "# vtk DataFile", 3, by_paraview},
    {"a VTK file", "<VTKFile", 200, by_paraview},
    {"an XDMF file", "<Xdmf", 200, by_paraview},
    {"an OpenFOAM file", "/*----------", 0, by_paraview},
    {"an OpenFOAM file", "FoamFile", 0, by_paraview},
    {"a Tecplot file", "#!TDV", 0, by_paraview},
    {"a Gmsh file", "$MeshFormat", 0, "give it as Domain/Mesh file, if it is the domain"},
    {"a TIFF or GeoTIFF file", "II*\0"sv, 0, by_gdal},
    {"a TIFF or GeoTIFF file", "MM\0*"sv, 0, by_gdal},
    {"a TIFF or GeoTIFF file", "II+\0"sv, 0, by_gdal},
    {"an ESRI grid", "ncols ", 0, by_gdal},
    {"an ESRI grid", "NCOLS ", 0, by_gdal},
    {"a shapefile", "\0\0\x27\x0a"sv, 0, "turn it into a grid with 'gdal_rasterize -of netCDF'"},
    {"an HDF4 file", "\x0e\x03\x13\x01", 0, "convert it with 'h4tonccf' or 'gdal_translate'"},
    {"a MATLAB file", "MATLAB 5.0 MAT", 0, "write it with nccreate and ncwrite"},
    {"a MATLAB file", "MATLAB 7.3 MAT", 0, "write it with nccreate and ncwrite"},
    {"a NumPy file", "\x93NUMPY", 0, by_xarray},
    {"a TELEMAC Selafin file", "\0\0\0\x50"sv, 0, "convert it to UGRID with MDAL or QGIS"},
    {"NetCDF as text (CDL)", "netcdf ", 0, "convert it with 'ncgen -o'"},
    {"a spreadsheet or a ZIP archive", "PK\x03\x04", 0, "save it as CSV, or unpack it"},
    {"an Excel file", "\xd0\xcf\x11\xe0", 0, "save it as CSV"},
    {"a Parquet file", "PAR1\x15", 0, "save it as CSV"}};

[[noreturn]] void refuse_format(const std::string &path, const std::string_view name,
                                const std::string_view remedy) {
  throw InputError(fmt::format("'{}' is {}. Data is read from NetCDF files and from text tables "
                               "such as CSV; {}.",
                               path, name, remedy));
}

/// A message may follow the heading of a bulletin. Its eighth byte is the edition.
bool is_grib(const std::string_view bytes) {
  const std::size_t at = bytes.find("GRIB");
  return at != bytes.npos && at + 7 < bytes.size() && (bytes[at + 7] == 1 || bytes[at + 7] == 2);
}

} // namespace

void refuse_url(const std::string &path) {
  if (std::error_code ignored;
      path.find("://") != path.npos && !std::filesystem::exists(path, ignored))
    throw InputError(fmt::format("'{}' is a URL; download the file first.", path));
}

bool is_netcdf(const std::string &path) {
  refuse_url(path);
  std::error_code ignored;
  for (const char *index : {"/.zgroup", "/.zarray", "/zarr.json"})
    if (std::filesystem::exists(path + index, ignored))
      refuse_format(path, "a Zarr store", by_xarray);
  require_readable_file(path);
  if (!std::filesystem::is_regular_file(path, ignored))
    return false;
  if (lower_case(path).ends_with(".nc.gz"))
    throw InputError(fmt::format("'{}' is a gzipped NetCDF file; unpack it first.", path));

  std::ifstream stream(path, std::ios::binary);
  std::string bytes(n_first_bytes, '\0');
  bytes.resize(stream.read(bytes.data(), n_first_bytes).gcount());
  for (const char *mark : {"CDF\x01", "CDF\x02", "CDF\x05", "\x89HDF"})
    if (bytes.starts_with(mark))
      return true;
  if (is_grib(bytes))
    refuse_format(path, "a GRIB file", by_grib_tools);
  for (const ForeignFormat &format : foreign_formats)
    if (bytes.find(format.mark) <= format.latest_start)
      refuse_format(path, format.name, format.remedy);
  return lower_case(path).ends_with(".nc");
}

} // namespace adelm
