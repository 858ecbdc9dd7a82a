#include <adelm/output/statistics_table.h>

#include <gtest/gtest.h>
#include <unistd.h>

namespace adelm {
namespace {

std::string text_after(const std::vector<std::pair<int, int>> &steps_and_unknowns,
                       const std::string &earlier_text, const int max_unknowns) {
  const std::string path = testing::TempDir() + "statistics-" + std::to_string(getpid());
  StatisticsTable table;
  table.open(path, earlier_text);
  for (const auto &[step, unknowns] : steps_and_unknowns) {
    Statistics statistics;
    statistics.step = step;
    statistics.unknowns = unknowns;
    table.add(statistics);
  }
  EXPECT_EQ(table.max_unknowns(), max_unknowns);
  EXPECT_EQ(file_content(path), table.text());
  std::filesystem::remove(path);
  return table.text();
}

TEST(StatisticsTable, ForgetsStepsThatWereTakenBackEvenAcrossACheckpoint) {
  const std::string direct = text_after({{0, 10}, {1, 30}, {2, 20}}, "", 30);
  EXPECT_EQ(text_after({{0, 10}, {1, 30}, {2, 5000}, {3, 40}, {2, 20}}, "", 30), direct);
  const std::string saved = text_after({{0, 10}, {1, 30}, {2, 5000}, {3, 40}}, "", 5000);
  EXPECT_EQ(text_after({{2, 20}}, saved, 30), direct);
}

} // namespace
} // namespace adelm
