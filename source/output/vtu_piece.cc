#include <adelm/output/vtu_piece.h>

#include <adelm/output/output_file.h>

#include <fmt/format.h>
#include <zlib.h>

#include <bit>
#include <cmath>

namespace adelm {

namespace {

constexpr std::size_t block_size = 1 << 16;
/// The VTK types of the Lagrange curve, quadrilateral and hexahedron.
constexpr std::array<std::uint8_t, 3> cell_types = {68, 70, 72};

std::string base64(const std::string_view bytes) {
  constexpr const char *alphabet =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t n = std::min<std::size_t>(3, bytes.size() - i);
    std::uint32_t group = 0;
    for (std::size_t k = 0; k < n; ++k)
      group |= static_cast<unsigned char>(bytes[i + k]) << (16 - 8 * k);
    for (std::size_t k = 0; k <= n; ++k)
      text[i / 3 * 4 + k] = alphabet[(group >> (18 - 6 * k)) & 63];
  }
  return text;
}

std::string file_head(const char *type) {
  return fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"{0}\" version=\"1.0\" "
                     "byte_order=\"{1}Endian\" header_type=\"UInt64\" "
                     "compressor=\"vtkZLibDataCompressor\">\n<{0}>\n",
                     type, std::endian::native == std::endian::little ? "Little" : "Big");
}

/// Vertices, edges, faces, interior, as files of version 1.0 have them. In each direction a part
/// lies at the low end (0), at the high end (1), or in between (-).
std::vector<std::int64_t> lagrange_order(const int dimension, const int degree) {
  static const std::vector<std::string_view> parts[] = {
      {"000", "100", "-00"},
      {"000", "100", "110", "010", "-00", "1-0", "-10", "0-0", "--0"},
      {"000", "100", "110", "010", "001", "101", "111", "011", "-00",
       "1-0", "-10", "0-0", "-01", "1-1", "-11", "0-1", "00-", "10-",
       "01-", "11-", "0--", "1--", "-0-", "-1-", "--0", "--1", "---"}};
  std::vector<std::int64_t> order;
  for (const std::string_view part : parts[dimension - 1]) {
    const auto first = [&](int d) { return part[d] == '0' ? 0 : part[d] == '1' ? degree : 1; };
    const auto last = [&](int d) { return part[d] == '-' ? degree - 1 : first(d); };
    for (int k = first(2); k <= last(2); ++k)
      for (int j = first(1); j <= last(1); ++j)
        for (int i = first(0); i <= last(0); ++i)
          order.push_back(i + (degree + 1) * (j + (degree + 1) * k));
  }
  return order;
}

std::string opening_of(const std::string &group) {
  return group == "PointData" ? group + " Scalars=\"u\"" : group;
}

} // namespace

VtuPiece::Array::Array(const char *group, const char *name, const char *type,
                       const int n_components)
    : group(group), attributes(fmt::format(R"(type="{}" Name="{}" NumberOfComponents="{}")", type,
                                           name, n_components)) {}

void VtuPiece::Array::append(const void *data, const std::size_t n_bytes) {
  for (std::string_view bytes(static_cast<const char *>(data), n_bytes); !bytes.empty();) {
    if (block.size() == block_size)
      compress_block();
    const std::string_view part = bytes.substr(0, block_size - block.size());
    block += part;
    bytes.remove_prefix(part.size());
  }
}

void VtuPiece::Array::compress_block() {
  const std::size_t start = compressed.size();
  uLongf size = compressBound(block.size());
  compressed.resize(start + size);
  if (compress2(reinterpret_cast<Bytef *>(&compressed[start]), &size,
                reinterpret_cast<const Bytef *>(block.data()), block.size(), Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  compressed.resize(start + size);
  compressed_sizes.push_back(size);
  block.clear();
}

std::string VtuPiece::Array::element() {
  std::vector<std::uint64_t> head = {compressed_sizes.size() + 1, block_size, block.size()};
  compress_block();
  head.insert(head.end(), compressed_sizes.begin(), compressed_sizes.end());
  return fmt::format(
      "<DataArray {} format=\"binary\">\n{}{}\n</DataArray>\n", attributes,
      base64({reinterpret_cast<const char *>(head.data()), head.size() * sizeof(head[0])}),
      base64(std::string(std::move(compressed))));
}

VtuPiece::VtuPiece(const int dimension, const int rank)
    : dimension(dimension),
      rank(rank), arrays{{"PointData", "u", "Float64"},      {"CellData", "xi", "Float64"},
                         {"CellData", "eta", "Float64"},     {"CellData", "zeta", "Float64"},
                         {"CellData", "level", "Int32"},     {"CellData", "rank", "Int32"},
                         {"Points", "Points", "Float64", 3}, {"Cells", "connectivity", "Int64"},
                         {"Cells", "offsets", "Int64"},      {"Cells", "types", "UInt8"}} {}

void VtuPiece::add(const CellView &cell) {
  const std::size_t n = cell.points.size();
  if (point_order.size() != n)
    point_order = lagrange_order(dimension, std::lround(std::pow(n, 1.0 / dimension)) - 1);
  arrays[u].append(cell.values.data(), n * sizeof(double));
  arrays[xi].append(cell.xi);
  arrays[eta].append(cell.eta);
  arrays[zeta].append(cell.zeta);
  arrays[level].append(std::int32_t{cell.level});
  arrays[owner].append(rank);
  arrays[points].append(cell.points.data(), n * sizeof(Point));
  for (const std::int64_t index : point_order)
    arrays[connectivity].append(n_points + index);
  n_points += n;
  arrays[offsets].append(n_points);
  arrays[types].append(cell_types[dimension - 1]);
  ++n_cells;
}

void VtuPiece::write(const std::filesystem::path &path, const double time) {
  OutputFile file(path);
  file.truncate(0);
  file.append(fmt::format(
      "{}<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
      "format=\"ascii\">{}</DataArray>\n</FieldData>\n"
      "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
      file_head("UnstructuredGrid"), time, n_points, n_cells));
  for (const std::string group : {"PointData", "CellData", "Points", "Cells"}) {
    file.append(fmt::format("<{}>\n", opening_of(group)));
    for (Array &array : arrays)
      if (array.group == group)
        file.append(array.element());
    file.append(fmt::format("</{}>\n", group));
  }
  file.append("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  file.close();
}

std::string VtuPiece::index(const std::vector<std::string> &pieces) const {
  std::string text = file_head("PUnstructuredGrid");
  for (const std::string group : {"PointData", "CellData", "Points"}) {
    text += fmt::format("<P{}>\n", opening_of(group));
    for (const Array &array : arrays)
      if (array.group == group)
        text += fmt::format("<PDataArray {}/>\n", array.attributes);
    text += fmt::format("</P{}>\n", group);
  }
  for (const std::string &piece : pieces)
    text += fmt::format("<Piece Source=\"{}\"/>\n", piece);
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

} // namespace adelm
