// Compares the tables of random access with the reference vectors and the specifications' text.

#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "phy_procs/prach/common_pucch.h"
#include "phy_procs/prach/occasions.h"
#include "phy_procs/prach/rar_grant.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using Ints = std::vector<int>;
using test::SpecTable;

// In the order of PreambleFormat.
constexpr const char* kFormatNames[] = {"0",  "1",  "2",  "3",  "A1", "A2",    "A3",    "B1",
                                        "B2", "B3", "B4", "C0", "C2", "A1/B1", "A2/B2", "A3/B3"};

Ints Members(uint64_t bits) {
  Ints members;
  for (int bit = 0; bit < 64; ++bit) {
    if ((bits >> bit & 1) != 0) members.push_back(bit);
  }
  return members;
}

// A list such as "1,3,5,7,…,37,39".
Ints ParseList(const std::string& text) {
  Ints list;
  int step = 0;
  for (const std::string& item : std::vector<std::string>(absl::StrSplit(text, ','))) {
    if (item.find("…") != std::string::npos) {
      step = list.back() - list[list.size() - 2];
      continue;
    }
    while (step != 0 && list.back() + step < std::stoi(item)) list.push_back(list.back() + step);
    step = 0;
    list.push_back(std::stoi(item));
  }
  return list;
}

void ExpectEntry(PrachTable table, int index, const std::string& format, const Ints& y,
                 const Ints& subframes, const Ints& numbers) {
  SCOPED_TRACE(testing::Message() << "table " << static_cast<int>(table) << " index " << index);
  const PrachTableEntry* entry = FindPrachEntry(table, index);
  ASSERT_NE(entry, nullptr);
  EXPECT_EQ(kFormatNames[static_cast<int>(entry->format)], format);
  EXPECT_EQ(Members(entry->y), y);
  EXPECT_EQ(Members(entry->subframes), subframes);
  EXPECT_EQ((Ints{entry->x, entry->starting_symbol, entry->prach_slots, entry->occasions_per_slot,
                  entry->duration}),
            numbers);
}

// The first line that starts with `row` after a table's caption, without spaces.
std::string SpecRow(const std::string& file_name, const std::string& table,
                    const std::string& row) {
  std::ifstream file(test::ReferencePath("../specs/" + file_name));
  std::string line;
  for (const std::string& start : {"Table " + table + ":", "| " + row + " |"}) {
    while (std::getline(file, line) && !line.starts_with(start)) continue;
  }
  std::erase(line, ' ');
  return line;
}

// A length such as "$2\cdot2048\kappa\cdot2^{-\mu}$", in units of kappa.
int ParseLength(const std::string& cell) {
  const size_t dot = cell.find("\\cdot");
  return std::stoi(cell.substr(1)) *
         (dot < cell.find("\\kappa") ? std::stoi(cell.substr(dot + 5)) : 1);
}

TEST(PrachReference, EveryConfiguration) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  const std::map<std::string, PrachTable> tables = {{"FR1FDD", PrachTable::kFr1Paired},
                                                    {"FR1TDD", PrachTable::kFr1Unpaired},
                                                    {"FR2TDD", PrachTable::kFr2}};
  const auto rows = test::ReadReference("prach_configuration.csv");
  EXPECT_EQ(rows.size(), 775);
  for (const test::ReferenceRow& row : rows) {
    ExpectEntry(tables.at(row.Text("frequency_range") + row.Text("duplex")),
                row.Int("prach_configuration_index"), row.Text("preamble_format"), row.Ints("y"),
                row.Ints("subframes_or_slots"),
                {row.Int("x"), row.Int("starting_symbol"), row.Int("n_prach_slots"),
                 row.Int("n_occasions_per_slot"), row.Int("duration")});
  }
}

class PrachSpec : public testing::Test {
  void SetUp() override {
    if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  }
};

TEST_F(PrachSpec, Configurations) {
  const auto number = [](const std::string& cell) {
    return cell.empty() || cell == "-" ? 0 : std::stoi(cell);
  };
  for (int n = 0; n < 3; ++n) {
    const auto table = static_cast<PrachTable>(n);
    const auto rows = SpecTable("38211", "6.3.3.2-" + std::to_string(n + 2));
    for (const auto& row : rows) {
      ExpectEntry(table, number(row[0]), row[1], ParseList(row[3]), ParseList(row[4]),
                  {number(row[2]), number(row[5]), number(row[6]), number(row[7]), number(row[8])});
    }
    EXPECT_EQ(FindPrachEntry(table, std::ssize(rows)), nullptr);
    EXPECT_EQ(FindPrachEntry(table, -1), nullptr);
  }
}

TEST_F(PrachSpec, FormatsAndBandwidths) {
  for (size_t i = 0; i < kPreambleFormats.size(); ++i) {
    const bool is_long = IsLongPreamble(static_cast<PreambleFormat>(i));
    const std::vector<std::string> cells = absl::StrSplit(
        SpecRow("ts38211-v18.7.0.md", is_long ? "6.3.3.1-1" : "6.3.3.1-2", kFormatNames[i]), '|');
    const int n_u = is_long ? 4 : 6;
    const PreambleFormatEntry& entry = kPreambleFormats[i];
    EXPECT_EQ((Ints{entry.scs_hz, entry.n_u, entry.n_cp}),
              (Ints{is_long ? static_cast<int>(std::stod(cells.at(3)) * 1000) : 0,
                    ParseLength(cells.at(n_u)), ParseLength(cells.at(n_u + 1))}));
  }
  const auto rows = SpecTable("38211", "6.3.3.2-1");
  ASSERT_EQ(rows.size(), kPrachBandwidths.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    const PrachBandwidthEntry& entry = kPrachBandwidths[i];
    const auto& row = rows[i];
    EXPECT_EQ((Ints{entry.l_ra, entry.prach_scs_hz, entry.pusch_scs_khz, entry.rbs, entry.k_bar}),
              (Ints{std::stoi(row[0]), static_cast<int>(std::stod(row[1]) * 1000),
                    std::stoi(row[2]), std::stoi(row[3]), std::stoi(row[4])}));
  }
}

TEST_F(PrachSpec, BackoffDeltaAndTpc) {
  for (size_t i = 0; i < 16; ++i) {
    const std::string value = i < kBackoffMs.size() ? std::to_string(kBackoffMs[i]) : "Reserved";
    EXPECT_EQ(SpecRow("ts38321-v18.6.0.md", "7.2-1", std::to_string(i)),
              "|" + std::to_string(i) + "|" + value + "|");
  }
  for (const auto& row : SpecTable("38214", "6.1.2.1.1-5")) {
    EXPECT_EQ(Msg3SlotOffset(std::stoi(row[0]), 0), std::stoi(row[1]));
  }
  for (const auto& row : SpecTable("38213", "8.2-2")) {
    EXPECT_EQ(kMsg3TpcDb.at(std::stoi(row[0])), std::stoi(row[1]));
  }
}

TEST_F(PrachSpec, CommonPucchSets) {
  const auto rows = SpecTable("38213", "9.2.1-1");
  ASSERT_EQ(rows.size(), 16);
  for (const auto& row : rows) {
    const Ints shifts = ParseList(row[5].substr(1));
    const int n_cs = std::ssize(shifts);
    const int offset = row[4].starts_with('$') ? 51 / 4 : std::stoi(row[4]);
    for (int r = 0; r < 16; ++r) {
      const PucchResource got = CommonPucchResource(std::stoi(row[0]), 51, r).value();
      const Ints expected =
          r < 8 ? Ints{offset + r / n_cs, 51 - offset - (1 + r / n_cs), shifts[r % n_cs]}
                : Ints{51 - offset - (1 + (r - 8) / n_cs), offset + (r - 8) / n_cs,
                       shifts[(r - 8) % n_cs]};
      EXPECT_EQ((Ints{got.prbs.start, got.second_hop_prb, got.initial_cyclic_shift}), expected);
      EXPECT_EQ((Ints{static_cast<int>(got.format), got.symbols.start, got.symbols.length,
                      got.prbs.length, got.hopping, got.time_domain_occ}),
                (Ints{std::stoi(row[1]), std::stoi(row[2]), std::stoi(row[3]), 1, 1, 0}));
    }
  }
}

}  // namespace
}  // namespace nrsched::phy
