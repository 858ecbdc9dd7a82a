#include <support/input_files.h>

#include <adelm/mesh/gmsh.h>
#include <adelm/mesh/gmsh_file.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>
#include <sstream>

using namespace adelm;

namespace {

const std::string folder = GMSH_FILES "/";
const std::array plates = {"plate_22.msh", "plate_41.msh", "plate_22_binary.msh",
                           "plate_41_binary.msh"};

std::string sample(const std::string &name) {
  std::ostringstream bytes;
  bytes << std::ifstream(folder + name, std::ios::binary).rdbuf();
  return bytes.str();
}

std::string file_of(const std::vector<std::string> &nodes,
                    const std::vector<std::string> &elements) {
  const auto section = [](const std::string &name, const std::vector<std::string> &rows) {
    std::string text = "$" + name + "\n" + std::to_string(rows.size()) + "\n";
    for (std::size_t i = 0; i < rows.size(); ++i)
      text += std::to_string(i + 1) + " " + rows[i] + "\n";
    return text + "$End" + name + "\n";
  };
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + section("Nodes", nodes) +
         section("Elements", elements);
}

CoarseMesh mesh_of(const std::string &content, const int dimension) {
  return make_coarse_mesh(parse_gmsh(content), dimension);
}

testing::AssertionResult refused(const std::string &content, const int dimension,
                                 const std::string &cause) {
  return is_refused([&] { mesh_of(content, dimension); }, cause);
}

/// The integral of the Jacobian, which the two-point Gauss rule gives exactly.
double volume(const CoarseMesh &mesh) {
  const int n = 1 << mesh.dimension;
  double sum = 0;
  for (const auto &cell : mesh.cells)
    for (int q = 0; q < n; ++q) {
      std::array<Point, 3> j = {};
      for (int e = mesh.dimension; e < 3; ++e)
        j[e][e] = 1;
      for (int k = 0; k < n; ++k)
        for (int e = 0; e < mesh.dimension; ++e) {
          double weight = (k >> e & 1) != 0 ? 1 : -1;
          for (int f = 0; f < mesh.dimension; ++f)
            weight *= f == e ? 1 : 0.5 + (((k ^ q) >> f & 1) != 0 ? -0.5 : 0.5) / std::sqrt(3);
          for (int d = 0; d < 3; ++d)
            j[e][d] += weight * mesh.vertices[cell[k]][d];
        }
      for (int d = 0; d < 3; ++d)
        sum += j[0][d] *
               (j[1][(d + 1) % 3] * j[2][(d + 2) % 3] - j[1][(d + 2) % 3] * j[2][(d + 1) % 3]) / n;
    }
  return sum;
}

/// The centres of the faces that have one of these ids.
std::set<Point> centers(const CoarseMesh &mesh, const std::vector<int> &ids) {
  const int n = 1 << (mesh.dimension - 1);
  std::set<Point> result;
  for (const auto &face : mesh.boundary_faces) {
    Point center = {};
    for (int k = 0; k < n; ++k)
      for (int d = 0; d < 3; ++d)
        center[d] += mesh.vertices[face.vertices[k]][d] / n;
    if (std::ranges::count(ids, face.id) > 0)
      result.insert(center);
  }
  return result;
}

const std::vector<std::string> square = {"0 0 0", "1 0 0", "1 1 0", "0 1 0"};

using Gmsh = WithFiles;

} // namespace

TEST_F(Gmsh, GivesOneMeshFromAllFourFormats) {
  const CoarseMesh first = read_gmsh(folder + plates[0], 2);
  for (const char *name : plates) {
    SCOPED_TRACE(name);
    const CoarseMesh mesh = read_gmsh(folder + name, 2);
    EXPECT_EQ(mesh.vertices, first.vertices);
    EXPECT_EQ(mesh.cells, first.cells);
    EXPECT_EQ(mesh.ids_of_number, first.ids_of_number);
    EXPECT_EQ(mesh.cells.size(), 4U + 2 * 3);
    EXPECT_EQ(mesh.vertices.size(), 6U + 8 + 3);
    EXPECT_NEAR(volume(mesh), 2, 1e-14);

    EXPECT_EQ(mesh.ids_of_name.size(), 3U);
    EXPECT_EQ(mesh.boundary_faces.size(), 8U);
    EXPECT_EQ(centers(mesh, mesh.ids_of_name.at("inlet")), (std::set<Point>{{0, .25}, {0, .75}}));
    EXPECT_EQ(centers(mesh, mesh.ids_of_name.at("lower wall")),
              (std::set<Point>{{.25, 0}, {.75, 0}, {1.25, 0}, {1.75, 0}}));
    EXPECT_EQ(centers(mesh, mesh.ids_of_number.at(7)),
              (std::set<Point>{{1.25, 0}, {1.75, 0}, {2, .25}, {2, .75}}));
  }
}

TEST_F(Gmsh, SplitsPrismsAndTetrahedraIntoMatchingHexahedra) {
  const CoarseMesh mesh = read_gmsh(folder + "column.msh", 3);
  EXPECT_EQ(mesh.cells.size(), 2U * 6 + 6 * 4);
  EXPECT_NEAR(volume(mesh), 2, 1e-14);
  EXPECT_EQ(centers(mesh, mesh.ids_of_name.at("ground")).size(), 2U * 3);
  EXPECT_EQ(centers(mesh, mesh.ids_of_name.at("sides")).size(), 4U * 4 + 8 * 3);

  std::map<std::set<int>, int> n_cells_of_face;
  for (const auto &cell : mesh.cells)
    for (int f = 0; f < 6; ++f) {
      std::set<int> face;
      for (int k = 0; k < 8; ++k)
        if ((k >> f / 2 & 1) == f % 2)
          face.insert(cell[k]);
      ++n_cells_of_face[face];
    }
  for (const auto &face : mesh.boundary_faces)
    EXPECT_EQ((n_cells_of_face[{face.vertices.begin(), face.vertices.end()}]), 1);
  EXPECT_EQ(std::ranges::count_if(n_cells_of_face, [](const auto &f) { return f.second == 1; }),
            mesh.boundary_faces.size() + 2 * 3);
}

TEST_F(Gmsh, TurnsCellsThatRunBackwards) {
  const CoarseMesh line = mesh_of(
      file_of({"0 0 0", "1 0 0", "3 0 0"}, {"15 2 4 1 3", "1 2 0 1 1 2", "1 2 0 1 3 2"}), 1);
  EXPECT_DOUBLE_EQ(volume(line), 3);
  EXPECT_EQ(centers(line, {4}), (std::set<Point>{{3}}));

  EXPECT_DOUBLE_EQ(volume(mesh_of(file_of(square, {"3 0 4 3 2 1"}), 2)), 1);

  std::vector<std::string> cube = square;
  cube.insert(cube.end(), {"0 0 -2", "1 0 -2", "1 1 -2", "0 1 -2"});
  const CoarseMesh brick = mesh_of(file_of(cube, {"5 0 1 2 3 4 5 6 7 8", "3 1 9 2 3 7 6"}), 3);
  EXPECT_EQ(brick.cells.size(), 1U);
  EXPECT_NEAR(volume(brick), 2, 1e-14);
  EXPECT_EQ(centers(brick, {9}), (std::set<Point>{{1, 0.5, -1}}));
}

TEST_F(Gmsh, ReadsTextFromWindows) {
  std::string text = "\xEF\xBB\xBF";
  for (const char c : sample("plate_41.msh"))
    text += c == '\n' ? "\r\n" : std::string(1, c);
  const CoarseMesh mesh = read_gmsh(write("plate.msh", text), 2);
  EXPECT_EQ(mesh.ids_of_name, read_gmsh(folder + "plate_41.msh", 2).ids_of_name);
}

TEST_F(Gmsh, RefusesAFileCutAtAnyByte) {
  for (const char *name : plates) {
    const std::string whole = sample(name);
    ASSERT_TRUE(whole.ends_with("$EndElements\n"));
    for (std::size_t n = 0; n + 1 < whole.size(); ++n)
      ASSERT_TRUE(refused(whole.substr(0, n), 2, n < 20 ? "" : "cut short")) << name << " " << n;
  }
}

TEST_F(Gmsh, NamesWhatIsWrong) {
  EXPECT_TRUE(refused(sample("plate.geo"), 2, "$MeshFormat"));
  EXPECT_TRUE(refused("$MeshFormat\n4 0 8\n", 2, "format 4 is not read"));
  EXPECT_TRUE(refused("$MeshFormat\r\n4.1 1 8\r\n", 2, "line ends"));
  EXPECT_TRUE(refused(sample("column.msh"), 2, "are 3D, but Dimension is 2"));
  EXPECT_TRUE(refused(file_of(square, {"1 0 1 2"}), 2, "physical groups"));
  EXPECT_TRUE(
      refused(file_of(square, {"2 0 1 2 7"}), 2, "line 13 in $Elements, element 1 has node 7"));
  EXPECT_TRUE(refused(file_of(square, {"999 0 1"}), 2, "type 999"));
  EXPECT_TRUE(refused(file_of(square, {"3 0 1 2 4 3"}), 2, "element 1 near (0.5, 0.5) is flat"));
  EXPECT_TRUE(refused(file_of(square, {"2 0 1 2 3", "2 0 1 2 4"}), 2, "overlaps"));
  EXPECT_TRUE(refused(file_of({"0 0 0", "1 0 0", "0 1 1"}, {"2 0 1 2 3"}), 2, "z varies by 1"));
  EXPECT_TRUE(refused(file_of({"0 0,5 0"}, {"15 0 1"}), 1, "decimal comma"));
  EXPECT_TRUE(refused(file_of({"0 nan 0"}, {"15 0 1"}), 1, "not finite"));
  std::vector<std::string> pyramid = square;
  pyramid.emplace_back("0 0 1");
  EXPECT_TRUE(refused(file_of(pyramid, {"7 0 1 2 3 4 5"}), 3, "pyramid"));
  EXPECT_TRUE(refused("$MeshFormat 2.2 0 8 $EndMeshFormat $Nodes 99999999999 1", 2, "count"));
}
