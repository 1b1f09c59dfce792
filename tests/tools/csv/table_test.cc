// The calculators' tests have the forms of a file.
#include "tools/csv/table.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "tools/csv/spelling.h"

namespace nrsched::csv {
namespace {

std::string TablePath() { return testing::TempDir() + "/table.csv"; }

absl::StatusOr<Table> TableOf(const std::string& text, const std::vector<Input>& inputs) {
  std::ofstream(TablePath(), std::ios::binary) << text;
  return Table::Read(TablePath(), inputs);
}

std::string RefusalOf(const absl::StatusOr<Table>& table) {
  return absl::StrReplaceAll(table.status().message(), {{TablePath() + ": ", ""}});
}

TEST(Table, FindsAColumnByItsLettersAndPrefersItsWords) {
  for (const char* text : {"nPrb,x\n7,1", "x,NPRB\n1,7", "N (PRB)\n7", "nprb,N PRB\n1,7"}) {
    absl::StatusOr<Table> table = TableOf(text, {"n_prb"});
    ASSERT_TRUE(table.ok()) << table.status();
    EXPECT_EQ(RowReader(*table, 0).Int("n_prb", 0, 9), 7) << text;
  }
  EXPECT_EQ(RefusalOf(TableOf("nPrb,NPRB\n1,7", {"n_prb"})),
            "line 1: the header has the column n_prb more than once");
}

TEST(Table, TakesTheFirstOfSeveralNamesThatItHas) {
  absl::StatusOr<Table> table =
      TableOf("C,B\n1,2", {Input({"a", "b", "c"}), Input({"d"}, false), "B"});
  ASSERT_TRUE(table.ok()) << table.status();
  EXPECT_EQ(table->NameOf(0), "b");
  EXPECT_EQ(table->NameOf(1), "");
  EXPECT_EQ(RowReader(*table, 0).Text(table->NameOf(2)), "2");
}

TEST(Table, SpacesGroupThousandsOnlyInThrees) {
  absl::StatusOr<Table> table =
      TableOf("a;b;c;d\n30\u00a0000;-1 024 000,5;1 24;1,5 000", {"a", "b", "c", "d"});
  ASSERT_TRUE(table.ok()) << table.status();
  EXPECT_EQ(RowReader(*table, 0).Int("a", 0, 99999), 30000);
  EXPECT_EQ(RowReader(*table, 0).Number("b", -1e9, 1e9), -1024000.5);
  for (const char* column : {"c", "d"}) {
    RowReader row(*table, 0);
    row.Number(column, -1e9, 1e9);
    EXPECT_FALSE(row.status().ok()) << column;
  }
}

TEST(Table, RefusesWhatIsPastALimitBeforeItReadsARow) {
  const std::string bad_row = "\n\"";
  EXPECT_EQ(RefusalOf(TableOf("a" + std::string(4'999'999, '\n') + bad_row, {"a"})),
            "the file has 5000001 lines; allowed: up to 5000000");
  std::string wide = "a";
  for (int i = 1; i < 1000; ++i) wide += ",b";
  EXPECT_EQ(RefusalOf(TableOf(wide + std::string(49'999, '\n') + bad_row, {"a"})),
            "the file has 50001 lines of 1000 columns; allowed: up to 50000000 cells");
  EXPECT_TRUE(TableOf(wide + std::string(50'000, '\n'), {"a"}).ok());
  EXPECT_EQ(RefusalOf(TableOf("a," + std::string(70'000, 'b') + "\n1", {"a"})),
            "line 1: the header is longer than 64 KiB");

  std::filesystem::resize_file(TablePath(), (uintmax_t{1} << 28) + 1);
  EXPECT_EQ(RefusalOf(Table::Read(TablePath(), {"a"})), "the file is larger than 256 MiB");
  std::filesystem::remove(TablePath());
}

TEST(Spelling, TheNearestNameIsAFewSlipsAwayOrHoldsTheWord) {
  const std::vector<std::string> names = {"slots", "seed", "warm_up_slots", "bandwidth_mhz", "snr"};
  EXPECT_EQ(NearestName("solts", names), 0);
  EXPECT_EQ(NearestName("SEEDS", names), 1);
  EXPECT_EQ(NearestName("warmupSlot", names), 2);
  EXPECT_EQ(NearestName("warmup", names), 2);
  EXPECT_EQ(NearestName("bandwidth", names), 3);
  EXPECT_EQ(NearestName("sinr", names), 4);
}

}  // namespace
}  // namespace nrsched::csv
