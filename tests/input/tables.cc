#include <support/input_files.h>

#include <adelm/data/sample_points.h>
#include <adelm/input/text_file.h>

#include <zlib.h>

using namespace adelm;
using namespace std::string_literals;

namespace {

/// Latin-1 text in UTF-16 or UTF-32.
std::string widened(const std::string &text, const std::size_t width, const bool big_endian) {
  std::string bytes(width * text.size(), '\0');
  for (std::size_t i = 0; i < text.size(); ++i)
    bytes[width * i + (big_endian ? width - 1 : 0)] = text[i];
  return bytes;
}

class TextFile : public WithFiles {
protected:
  std::string read(const std::string &bytes, const std::size_t limit = 1 << 24) const {
    return read_text_file(write("file", bytes), limit);
  }

  std::string gzipped(const std::string &text) const {
    gzFile file = gzopen(path("packed").c_str(), "wb");
    gzwrite(file, text.data(), text.size());
    gzclose(file);
    return bytes_of("packed");
  }
};

TEST_F(TextFile, EveryEncodingGivesUtf8) {
  const std::string latin = "5 \xB5m\r\nend", expected = "5 µm\nend\n";
  for (const std::string &bytes :
       {expected, latin, "\xEF\xBB\xBF" + expected, "5 µm\rend\r"s, gzipped(latin),
        "\xFF\xFE" + widened(latin, 2, false), "\xFE\xFF" + widened(latin, 2, true),
        widened(latin, 2, false), widened(latin, 2, true),
        "\xFF\xFE\0\0"s + widened(latin, 4, false), gzipped(widened(latin, 2, false))})
    EXPECT_EQ(read(bytes), expected);
}

TEST_F(TextFile, LineEndsAndCharactersMayStraddleBlocks) {
  for (std::size_t length = 65530; length < 65540; ++length) {
    const std::string line(length, 'a');
    EXPECT_TRUE(read(line + "\r\nµ\r\n\r\nb") == line + "\nµ\n\nb\n") << length;
  }
}

TEST_F(TextFile, RefusesWhatIsNoWholeText) {
  const std::string packed = gzipped(std::string(100000, 'a'));
  EXPECT_TRUE(is_refused([&] { read(packed.substr(0, packed.size() - 5)); }, "truncated"));
  EXPECT_TRUE(is_refused([&] { read(packed, 1000); }, "too large"));
  EXPECT_TRUE(is_refused([&] { read("text\n\x01\x02"); }, "line 2 holds binary data"));
  EXPECT_TRUE(is_refused([&] { read("\xFF\xFEx\0y"s); }, "damaged UTF-16"));
  EXPECT_TRUE(is_refused([&] { read_text_file(path("absent"), 10); }, "does not exist"));
  EXPECT_TRUE(is_refused([&] { read_text_file(path(""), 10); }, "is a directory"));
}

TEST_F(TextFile, RefusesAGzipBombEarly) {
  const std::string megabyte = gzipped(std::string(1 << 20, '\n'));
  std::string bomb;
  for (int i = 0; i < 4096; ++i)
    bomb += megabyte;
  LineReader lines(write("bomb", bomb), std::size_t(1) << 40);
  EXPECT_TRUE(is_refused(
      [&] {
        for (std::string_view line; lines.next(line);)
          ;
      },
      "limit of 200 times its size"));
  EXPECT_LT(lines.line_number(), 64 << 20);
}

class SamplePoints : public WithFiles {
protected:
  std::vector<Point> read(const std::string &text, const int dimension = 2) {
    warnings.clear();
    return read_sample_points(write("points.csv", text), dimension, warnings);
  }

  std::vector<std::string> warnings;
};

TEST_F(SamplePoints, AreTheSameHoweverTheyWereSaved) {
  const std::vector<Point> expected = {{0.25, -1.5, 0}, {1200, 0.5, 0}};
  for (const char *text : {
           "x,y\n0.25,-1.5\n1200,0.5\n",
           "0.25,-1.5\n1.2e3,.5",
           "\xEF\xBB\xBFX , Y\r\n 0.25 , -1.5\r\n\r\n,\r\n+1200,0.5\r\n",
           "x;y\n0,25;-1,5\n1200;0,5\n",
           "x\ty\n0,25\t-1,5\n1200\t0,5\n",
           "Stations, 2024\n\ny,x\n-1.5,0.25\n0.5,1200\n",
           "name,\"x (m)\",\"y (m)\"\n\"Pier, north\",\"0.25\",−1.5\nBuoy,1200,0.5\n",
           "# y x\n  -1.5   0.25 # first\n5D-1 1200\n",
           "lat,lon,,\n-1.5,0.25,,\n0.5,1200,,\n",
           ",x,y\n0,0.25,-1.5\n1,1200,0.5\n",
           "station,x,y\n,m,m\nPier,0.25,-1.5\nBuoy,1200,0.5\n",
           "lat_dd,long_dd\n-1.5,0.25\n0.5,1200\n",
           "decimalLatitude,decimalLongitude,date\n-1.5,0.25,2024-01-31\n0.5,1200,\n",
           "Northing (m) Easting (m)\n-1.5 0.25\n0.5 1200\n",
           "Latitude,54.3\nLongitude,3.2\n\nPOINT_Y,POINT_X\n-1.5,0.25\n0.5,1200\n",
           "z,x\n-1.5,0.25\n0.5,1200\n",
       }) {
    EXPECT_EQ(read(text), expected) << text;
    EXPECT_TRUE(warnings.empty()) << text;
  }
}

TEST_F(SamplePoints, GuessesAndUnitsAreWarnedOf) {
  for (const auto &[text, words] : std::vector<std::array<std::string, 2>>{
           {"a,b\n3,7\n", "'a' as x and 'b' as y"},
           {"name,north,east\nPier,7,3\n", "'east' as x and 'north' as y"},
           {"start_lat,start_lon\n7,3\n", "'start_lon' as x"},
           {"x_km,y\n3,7\n", "'km', but its numbers are taken as they stand"},
           {"x,y\ncm,m\n300,7\n", "converted to metres"},
           {"x,depth\n3,7\n", "with the sign that they have"}}) {
    EXPECT_EQ(read(text), (std::vector<Point>{{3, 7, 0}})) << text;
    ASSERT_EQ(warnings.size(), 1) << text;
    EXPECT_NE(warnings[0].find(words), std::string::npos) << warnings[0];
  }
}

TEST_F(SamplePoints, HaveAsManyCoordinatesAsTheProblem) {
  EXPECT_EQ(read("x\n1\n2\n", 1), (std::vector<Point>{{1, 0, 0}, {2, 0, 0}}));
  EXPECT_EQ(read("z,x,y\n3,1,2\n", 3), (std::vector<Point>{{1, 2, 3}}));
}

TEST_F(SamplePoints, DoubtfulTablesAreRefusedWithTheCause) {
  for (const auto &table : std::vector<std::array<std::string, 2>>{
           {"x,y\n0,25,1,5\n", "decimal commas"},
           {"0,25,1,5\n", "decimal commas"},
           {"x\ty\n1,200\t3\n", "decimals or thousands"},
           {"x;y\n1.200;0,5\n", "one decimal mark"},
           {"x,y\n1,2\n3,\n", "line 3: column 2 has no value"},
           {"x,y\n1,2\n#N/A,4\n", "'#N/A' in column 1 is not a number"},
           {"x,y\nnan,2\n", "x is not finite"},
           {"x,value\n1,2\n", "lacks one of the columns x,y"},
           {"x,y,x\n1,2,3\n", "more than one column"},
           {"1,two\n3,4\n", "neither a header nor a row"},
           {"x,y,c\nhere,there,2\n3,4,5\n", "neither a header nor a row"},
           {"r,theta\n1,2\n", "polar"},
           {"time,value\n1,2\n", "lacks one of the columns x,y"},
           {"lat,lon (°W)\n1,2\n", "degrees east"},
           {"x,y\n", "has no points"}})
    EXPECT_TRUE(is_refused([&] { read(table[0]); }, table[1])) << table[0];
}

} // namespace
