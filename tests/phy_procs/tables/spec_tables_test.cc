// Compares tables with those in the Markdown text of the specifications.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "phy_procs/tables/antenna_ports.h"
#include "phy_procs/tables/buffer_size_levels.h"
#include "phy_procs/tables/csi_rs_locations.h"
#include "phy_procs/tables/dmrs_positions.h"
#include "phy_procs/tables/power_control.h"
#include "phy_procs/tables/precoding_information.h"
#include "phy_procs/tables/ptrs.h"
#include "phy_procs/tables/pucch_dmrs.h"
#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/tables/srs_bandwidths.h"
#include "phy_procs/tables/transmission_bandwidths.h"
#include "phy_procs/tables/two_trp_ports.h"
#include "phy_procs/tables/uci_rates.h"
#include "phy_procs/tables/ue_processing.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using Cells = std::vector<std::string>;
using Numbers = std::vector<int>;

Numbers NumbersIn(const std::string& text) {
  Numbers numbers;
  for (size_t i = 0; (i = text.find_first_of("0123456789", i)) != std::string::npos;) {
    size_t digits = 0;
    numbers.push_back(std::stoi(text.substr(i), &digits));
    i += digits;
  }
  return numbers;
}

int NumberIn(const std::string& text) { return NumbersIn(text).at(0); }

// The rows of a table, headings included, with "^^" replaced by the cell above.
std::vector<Cells> ReadSpecTable(const std::string& spec, const std::string& number) {
  std::ifstream file;
  for (const auto& entry : std::filesystem::directory_iterator(test::ReferencePath("../specs"))) {
    const std::string name = entry.path().filename();
    if (name.starts_with("ts" + spec + "-v18") && name.ends_with(".md")) file.open(entry.path());
  }
  // Two titles in TS 38.212 lack their colon.
  const std::string title = "Table " + number;
  std::string line;
  while (std::getline(file, line) && !line.starts_with(title + ":") &&
         !line.starts_with(title + " Antenna"))
    continue;
  std::vector<Cells> rows;
  while (std::getline(file, line) && (rows.empty() || line.starts_with('|'))) {
    if (!line.starts_with("| ")) continue;
    Cells cells = absl::StrSplit(line.substr(2, line.size() - 4), " | ");
    for (size_t i = 0; i < cells.size(); ++i) {
      if (cells[i] == "^^") cells[i] = rows.back().at(i);
    }
    rows.push_back(cells);
  }
  EXPECT_FALSE(rows.empty()) << title;
  return rows;
}

// The rows that start with a number and are not reserved.
std::vector<Cells> ReadSpecEntries(const std::string& spec, const std::string& number) {
  std::vector<Cells> rows = ReadSpecTable(spec, number);
  std::erase_if(rows, [](const Cells& row) {
    return row[0].find_first_of("0123456789") != 0 || row[1] == "Reserved";
  });
  EXPECT_FALSE(rows.empty()) << number;
  return rows;
}

// A table whose rows are an index and a value in `column`, of which ours holds `scale` times.
template <typename Table>
void ExpectColumn(const std::string& spec, const std::string& number, int column,
                  const Table& table, int scale = 1) {
  std::vector<int64_t> expected;
  for (const Cells& row : ReadSpecEntries(spec, number)) {
    expected.resize(NumberIn(row[0]));
    // Clause 5.3 of TS 38.214 gives N_1,0 in its text.
    const std::string cell = absl::StrContains(row[column], "N_{1,0}") ? "13" : row[column];
    expected.push_back(std::llround(std::stod(cell) * scale));
  }
  EXPECT_EQ(std::vector<int64_t>(table.begin(), table.end()), expected) << number;
}

class SpecTables : public testing::Test {
  void SetUp() override {
    if (!test::HaveReference() || !std::filesystem::exists(test::ReferencePath("../specs"))) {
      GTEST_SKIP() << test::kNoReference;
    }
  }
};

TEST_F(SpecTables, IndexedValues) {
  ExpectColumn("38213", "9.3-1", 1, kHarqAckBetaOffsetsX1000, 1000);
  ExpectColumn("38213", "9.3-2", 1, kCsiBetaOffsetsX1000, 1000);
  ExpectColumn("38213", "9.2.5.2-1", 1, kPucchMaxCodeRatesX100, 100);
  ExpectColumn("38213", "10.1-2", 1, kMaxPdcchCandidatesPerSlot);
  ExpectColumn("38213", "10.1-3", 1, kMaxNonOverlappedCcesPerSlot);
  ExpectColumn("38214", "5.3-1", 1, kN1FrontLoadedDmrs);
  ExpectColumn("38214", "5.3-1", 2, kN1AdditionalDmrs);
  ExpectColumn("38214", "5.5-1", 1, kNPdsch);
  ExpectColumn("38214", "6.4-1", 1, kN2);
  ExpectColumn("38214", "5.3-2", 1, kN1Capability2Halves, 2);
  ExpectColumn("38214", "6.4-2", 1, kN2Capability2Halves, 2);
  ExpectColumn("38214", "6.1.2.1.1-4", 1, kPuschTdraJ);
  ExpectColumn("38214", "5.3.1-1", 1, kMinimumOffsetZ);
  ExpectColumn("38213", "7.1.1-1", 1, kAccumulatedTpcDb);
  ExpectColumn("38213", "7.2.1-1", 1, kAccumulatedTpcDb);
}

TEST_F(SpecTables, DmrsPowerAndTransitionTimes) {
  for (const Cells& row : ReadSpecEntries("38214", "4.1-1")) {
    EXPECT_EQ(kPdschDmrsBoostDb.at(NumberIn(row[0]) - 1), -std::stof(row[2]));
  }
  const Cells times = ReadSpecTable("38211", "4.3.2-3").back();
  EXPECT_EQ(kFr1TransitionTc, NumberIn(times[1]));
  EXPECT_EQ(kFr2TransitionTc, NumberIn(times[2]));
}

TEST_F(SpecTables, LimitsOfSlotGroups) {
  const std::vector<Cells> candidates = ReadSpecEntries("38213", "10.1-2B");
  const std::vector<Cells> cces = ReadSpecEntries("38213", "10.1-3B");
  for (const SlotGroupLimits& limits : kSlotGroupLimits) {
    for (const int column : {limits.slots / 2 - 1, limits.slots / 2}) {
      EXPECT_EQ(limits.candidates, NumberIn(candidates.at(limits.numerology - 5)[column]));
      EXPECT_EQ(limits.cces, NumberIn(cces.at(limits.numerology - 5)[column]));
    }
  }
}

TEST_F(SpecTables, DmrsOfHops) {
  const std::vector<Cells> rows = ReadSpecTable("38211", "6.4.1.1.3-6");
  for (int duration = 1; duration <= 7; ++duration) {
    const Cells& row = rows.at(rows.size() - std::array{4, 4, 4, 3, 2, 2, 1}[duration - 1]);
    for (int column = 0; column < 12; ++column) {
      int mask = 0;
      for (const int symbol : NumbersIn(row.at(1 + column))) mask |= 1 << symbol;
      EXPECT_EQ(kPuschHopDmrsPositions[duration][column / 4][column / 2 % 2][column % 2], mask)
          << duration << " " << column;
    }
  }
}

TEST_F(SpecTables, PucchDmrs) {
  for (const Cells& row : ReadSpecEntries("38211", "6.4.1.3.3.2-1")) {
    for (int column = 0; column < 4; ++column) {
      const std::string& cell = row[1 + column] == "<<" ? row[column] : row[1 + column];
      EXPECT_EQ(PucchDmrsSymbolCount(NumberIn(row[0]), column % 2 == 1, column >= 2),
                std::ssize(NumbersIn(cell)));
    }
  }
}

// `column` is that of the values.
void ExpectAntennaPorts(const std::vector<Cells>& rows, size_t column, DmrsShape shape,
                        AntennaPortsTable table) {
  size_t count = 0;
  for (const Cells& row : rows) {
    if (row.size() <= column + 2 || NumbersIn(row[column + 1]).empty()) continue;
    uint32_t ports = 0;
    for (const auto part : absl::StrSplit(row[column + 2], ',')) {
      const Numbers ends = NumbersIn(std::string(part));
      ports |= (2U << ends.back()) - (1U << ends.front());
    }
    ASSERT_EQ(NumberIn(row[column]), count);
    ASSERT_LT(count, table.size());
    const AntennaPortsEntry& entry = table[count++];
    EXPECT_EQ(entry.cdm_groups_without_data, NumberIn(row[column + 1]));
    EXPECT_EQ(entry.ports, ports);
    EXPECT_EQ(entry.front_load_symbols, shape.max_length == 2 ? NumberIn(row[column + 3]) : 1);
  }
  EXPECT_EQ(count, table.size());
}

TEST_F(SpecTables, AntennaPorts) {
  struct Tables {
    DmrsShape shape;
    std::string downlink;
    Cells uplink;  // By rank.
  };
  const auto from = [](int first) {
    Cells numbers;
    for (int rank = 0; rank < 8; ++rank) numbers.push_back(std::to_string(first + rank));
    return numbers;
  };
  for (const auto& [shape, downlink, uplink] :
       std::vector<Tables>{{{1, 1}, "1", {"8", "9", "10", "11"}},
                           {{1, 2}, "2", {"12", "13", "14", "15", "15A", "15B", "15C", "15D"}},
                           {{2, 1}, "3", {"16", "17", "18", "19", "19A", "19B"}},
                           {{2, 2}, "4", {"20", "21", "22", "23", "23A", "23B", "23C", "23D"}},
                           {{1, 1, true}, "7", from(38)},
                           {{1, 2, true}, "8", from(46)},
                           {{2, 1, true}, "9", from(54)},
                           {{2, 2, true}, "10", from(62)}}) {
    SCOPED_TRACE(downlink);
    const std::vector<Cells> rows = ReadSpecEntries("38212", "7.3.1.2.2-" + downlink);
    ExpectAntennaPorts(rows, 0, shape, PdschAntennaPortsTable(shape, 1));
    ExpectAntennaPorts(rows, 2 + shape.max_length, shape, PdschAntennaPortsTable(shape, 2));
    const std::vector<Cells> two_states = ReadSpecEntries("38212", "7.3.1.2.2-" + downlink + "A");
    ExpectAntennaPorts(two_states, 0, shape, PdschTwoStatesAntennaPortsTable(shape, 1));
    ExpectAntennaPorts(two_states, 2 + shape.max_length, shape,
                       PdschTwoStatesAntennaPortsTable(shape, 2));
    ExpectAntennaPorts(ReadSpecEntries("38212", "7.3.1.1.2-" + uplink[2] + "A"), 0, shape,
                       PuschSdmAntennaPortsTable(shape, 3));
    for (size_t rank = 1; rank <= 8; ++rank) {
      ExpectAntennaPorts(rank > uplink.size()
                             ? std::vector<Cells>()
                             : ReadSpecEntries("38212", "7.3.1.1.2-" + uplink[rank - 1]),
                         0, shape, PuschAntennaPortsTable(shape, rank, false));
    }
  }
  for (const int length : {1, 2}) {
    ExpectAntennaPorts(ReadSpecEntries("38212", length == 1 ? "7.3.1.1.2-6" : "7.3.1.1.2-7"), 0,
                       {1, length}, PuschAntennaPortsTable({1, length}, 1, true));
  }
}

TEST_F(SpecTables, DmrsPorts) {
  for (const int type : {1, 2}) {
    const DmrsTypePorts& ports = kDmrsTypePorts[type - 1];
    for (const Cells& row : ReadSpecEntries("38211", "7.4.1.1.2-" + std::to_string(type))) {
      const int port = NumberIn(row[0]) - 1000;
      for (int group = 0; group < 3; ++group)
        EXPECT_EQ(ports.cdm_groups[group] >> port & 1, group == NumberIn(row[1]));
      EXPECT_EQ(ports.time_covered >> port & 1, absl::StrContains(row[4], "-"));
      const bool repeats = absl::StrContains(row[3], "+ 1 & + 1 & + 1") ||
                           absl::StrContains(row[3], "+ 1 & - 1 & + 1");
      EXPECT_EQ(ports.enhanced >> port & 1, !repeats);
    }
  }
}

TEST_F(SpecTables, DoubleDmrsPositions) {
  const auto expect = [](const std::string& number, int column, DoubleDmrsPositionsTable table) {
    DoubleDmrsPositionsTable expected;
    expected.fill(-1);
    for (const Cells& row : ReadSpecEntries("38211", number)) {
      if (row[column] != "-") expected[NumberIn(row[0])] = NumbersIn(row[column]).back();
    }
    EXPECT_EQ(table, expected) << number;
  };
  expect("7.4.1.1.2-4", 2, kPdschDoubleDmrsPositionsA);
  expect("7.4.1.1.2-4", 5, kPdschDoubleDmrsPositionsB);
  expect("6.4.1.1.3-4", 2, kPuschDoubleDmrsPositionsA);
  expect("6.4.1.1.3-4", 6, kPuschDoubleDmrsPositionsB);
}

TEST_F(SpecTables, PtrsAndSrs) {
  const Cells boosts = ReadSpecEntries("38214", "4.1-2A").at(0);
  for (int layers = 1; layers <= 8; ++layers) {
    EXPECT_EQ(kPtrsBoostCentiDb[layers - 1], std::lround(100 * std::stod(boosts[layers])));
    EXPECT_EQ(kEightPortPtrsBoostCentiDb[layers - 1], std::lround(1000 * std::log10(layers)));
  }
  const std::vector<Cells> patterns = ReadSpecTable("38214", "6.2.3.2-1");
  for (size_t i = 0; i < kPtrsGroupPatterns.size(); ++i) {
    EXPECT_EQ(kPtrsGroupPatterns[i].groups, NumberIn(patterns.at(1 + i)[1]));
    EXPECT_EQ(kPtrsGroupPatterns[i].samples_per_group, NumberIn(patterns.at(1 + i)[2]));
  }
  ExpectColumn("38214", "6.2.1.2-1", 2, kSrsGuardSymbols);
  ExpectColumn("38211", "6.4.1.4.3-3", 3, kSrsStartRbHopsOf4);
}

void ExpectPrecoding(const std::string& number, std::span<const PrecodingInformationEntry> table,
                     const std::vector<PrecodingInformationColumn>& columns) {
  const std::vector<Cells> rows = ReadSpecEntries("38212", number);
  for (size_t column = 0; column < columns.size(); ++column) {
    std::vector<Numbers> expected;
    int last_value = 0;
    for (const Cells& row : rows) {
      if (NumbersIn(row[2 * column]).empty()) continue;
      last_value = NumbersIn(row[2 * column]).back();
      const Numbers entry = NumbersIn(row[2 * column + 1]);
      // An ellipsis stands for the TPMIs that lead up to the next row.
      while (!entry.empty() && std::ssize(expected) <= last_value) {
        expected.push_back({entry[0], entry[1] - last_value + static_cast<int>(expected.size())});
      }
    }
    std::vector<Numbers> actual;
    for (const auto entry : table.first(columns[column].entries)) {
      actual.push_back({entry.layers, entry.tpmi});
    }
    EXPECT_EQ(actual, expected) << number << " column " << column;
    EXPECT_EQ(1 << columns[column].bits, last_value + 1) << number << " column " << column;
  }
}

TEST_F(SpecTables, PrecodingInformation) {
  const auto three = [](const PrecodingInformationColumns& c) {
    return std::vector{c.fully_coherent, c.partial_coherent, c.non_coherent};
  };
  const auto two = [](const PrecodingInformationColumns& c) {
    return std::vector{c.fully_coherent, c.non_coherent};
  };
  ExpectPrecoding("7.3.1.1.2-2", kPrecoding4Ports, three(kPrecoding4PortsColumns));
  ExpectPrecoding("7.3.1.1.2-3", kPrecoding4PortsRank1, three(kPrecoding4PortsRank1Columns));
  ExpectPrecoding("7.3.1.1.2-4", kPrecoding2Ports, two(kPrecoding2PortsColumns));
  ExpectPrecoding("7.3.1.1.2-5", kPrecoding2PortsRank1, two(kPrecoding2PortsRank1Columns));
}

void ExpectSecondPrecoding(const std::string& number, int column, SecondPrecodingColumn actual) {
  SecondPrecodingColumn expected{};
  int values = 0;
  for (const Cells& row : ReadSpecTable("38212", number)) {
    if (std::ssize(row) <= 2 * column + 1 || NumbersIn(row[2 * column]).empty()) continue;
    const int value = NumbersIn(row[2 * column]).back();
    values = std::max(values, value + 1);
    const Numbers layers_and_tpmi = NumbersIn(row[2 * column + 1]);
    if (layers_and_tpmi.size() < 2) continue;
    EXPECT_EQ(layers_and_tpmi[1], value);
    expected.tpmis.at(layers_and_tpmi[0] - 1) = value + 1;
  }
  EXPECT_EQ(actual.tpmis, expected.tpmis) << number << " column " << column;
  EXPECT_EQ(1 << actual.bits, values) << number << " column " << column;
}

TEST_F(SpecTables, SecondPrecodingInformation) {
  ExpectSecondPrecoding("7.3.1.1.2-2C", 0, kSecondPrecoding4Ports.fully_coherent);
  ExpectSecondPrecoding("7.3.1.1.2-2C", 1, kSecondPrecoding4Ports.partial_coherent);
  ExpectSecondPrecoding("7.3.1.1.2-2C", 2, kSecondPrecoding4Ports.non_coherent);
  ExpectSecondPrecoding("7.3.1.1.2-4B", 0, kSecondPrecoding2Ports.fully_coherent);
  ExpectSecondPrecoding("7.3.1.1.2-4B", 1, kSecondPrecoding2Ports.non_coherent);
}

TEST_F(SpecTables, BufferSizeLevels) {
  const std::map<std::string, std::span<const uint32_t>> tables = {
      {"6.1.3.1-1", kBufferSizeLevels5Bit}, {"6.1.3.1-2", kBufferSizeLevels8Bit}};
  for (const auto& [number, table] : tables) {
    std::map<int, uint32_t> levels;
    for (const Cells& row : ReadSpecEntries("38321", number)) {
      for (size_t i = 0; i < row.size(); i += 2) {
        if (row[i + 1] == "Reserved" || row[i + 1].starts_with('>')) continue;
        levels[NumberIn(row[i])] = NumberIn(row[i + 1]);
      }
    }
    ASSERT_EQ(levels.size(), table.size()) << number;
    for (const auto& [index, bytes] : levels) EXPECT_EQ(table[index], bytes) << number;
  }
}

void ExpectDmrs(const std::string& number, int first_column, const DmrsPositionsTable& table) {
  std::map<int, Cells> by_duration;
  for (const Cells& row : ReadSpecTable("38211", number)) {
    if (row[0] == "<4") by_duration[1] = by_duration[2] = by_duration[3] = row;
    if (row[0].find_first_of("0123456789") == 0) by_duration[NumberIn(row[0])] = row;
  }
  for (int duration = 0; duration <= 14; ++duration) {
    SCOPED_TRACE(number + ", l_d = " + std::to_string(duration));
    const Cells& row = by_duration[duration];
    ASSERT_EQ(table[duration].defined, !row.empty() && row[first_column] != "-");
    for (int position = 0; position < 4 && table[duration].defined; ++position) {
      Numbers expected = NumbersIn(
          absl::StrReplaceAll(row[first_column + position], {{"l_{0}", ""}, {"l_{1}", "11"}}));
      expected.resize(3);
      const auto& actual = table[duration].additional[position];
      EXPECT_EQ(Numbers(actual.begin(), actual.end()), expected);
    }
  }
}

TEST_F(SpecTables, DmrsPositions) {
  ExpectDmrs("7.4.1.1.2-3", 1, kPdschDmrsPositionsA);
  ExpectDmrs("7.4.1.1.2-3", 5, kPdschDmrsPositionsB);
  ExpectDmrs("6.4.1.1.3-3", 1, kPuschDmrsPositionsA);
  ExpectDmrs("6.4.1.1.3-3", 5, kPuschDmrsPositionsB);
}

TEST_F(SpecTables, CsiRsLocations) {
  const std::vector<Cells> rows = ReadSpecEntries("38211", "7.4.1.5.3-1");
  for (size_t i = 0; i < kCsiRsRows.size(); ++i) {
    const CsiRsRowEntry& entry = kCsiRsRows[i];
    const Cells& row = rows.at(i);
    EXPECT_EQ(entry.ports, NumberIn(row[1]));
    EXPECT_EQ(entry.density, NumberIn(row[2]));
    EXPECT_EQ(entry.allows_half_density, absl::StrContains(row[2], "0.5"));
    EXPECT_EQ(entry.cdm_subcarriers, NumbersIn(row[6]).size());
    EXPECT_EQ(entry.cdm_symbols, NumbersIn(row[7]).size());
    Numbers actual;
    for (const CsiRsLocation location : std::span(entry.locations).first(entry.location_count)) {
      actual.push_back(location.k_index);
      if (location.k > 0) actual.push_back(location.k);
      actual.push_back(location.l_index);
      if (location.l > 0) actual.push_back(location.l);
    }
    EXPECT_EQ(actual, NumbersIn(row[4]));
    EXPECT_EQ(entry.bitmap_ones, entry.locations[entry.location_count - 1].k_index + 1);
  }
}

// `row` ends with the mapping type, the slot offset, S and L.
void ExpectTdra(const DefaultTdraEntry& entry, const Cells& row) {
  const auto cell = row.end() - 4;
  EXPECT_EQ((Numbers{entry.mapping_type, entry.slot_offset, entry.s, entry.l}),
            (Numbers{cell[0].back(), cell[1] == "j" ? 0 : NumberIn(cell[1]), NumberIn(cell[2]),
                     NumberIn(cell[3])}))
      << "row " << row[0];
}

TEST_F(SpecTables, ResourceAllocation) {
  using Table = std::array<DefaultTdraEntry, 16>;
  const auto expect = [](const std::string& n, const Table& pos2, const Table& pos3,
                         const Table& pusch) {
    int compared = 0;
    for (const Cells& row : ReadSpecEntries("38214", "5.1.2.1.1-" + n)) {
      for (const int position : NumbersIn(row[1])) {
        ExpectTdra((position == 2 ? pos2 : pos3).at(NumberIn(row[0]) - 1), row);
        ++compared;
      }
    }
    for (const Cells& row : ReadSpecEntries("38214", "6.1.2.1.1-" + n)) {
      ExpectTdra(pusch.at(NumberIn(row[0]) - 1), row);
      ++compared;
    }
    EXPECT_EQ(compared, 3 * 16);
  };
  expect("2", kDefaultPdschTdraAPos2, kDefaultPdschTdraAPos3, kDefaultPuschTdraA);
  expect("3", kExtendedCpPdschTdraAPos2, kExtendedCpPdschTdraAPos3, kExtendedCpPuschTdraA);

  for (const char* number : {"5.1.2.2.1-1", "6.1.2.2.1-1"}) {
    const std::vector<Cells> rows = ReadSpecEntries("38214", number);
    for (size_t i = 0; i < kNominalRbgSizes.size(); ++i) {
      EXPECT_EQ(kNominalRbgSizes[i].max_bwp_size, NumbersIn(rows.at(i)[0]).back());
      for (int c = 0; c < 3; ++c) EXPECT_EQ(kNominalRbgSizes[i].p[c], NumberIn(rows[i][1 + c]));
    }
  }
  for (const Cells& row : ReadSpecEntries("38214", "6.1.2.1-2")) {
    for (int n = 0; n < 4; ++n) {
      EXPECT_EQ(kRepetitionRvCycle[NumberIn(row[0])][n], NumberIn(row[1 + n]));
    }
  }
}

TEST_F(SpecTables, Srs) {
  const std::vector<Cells> rows = ReadSpecEntries("38211", "6.4.1.4.3-1");
  for (size_t c = 0; c < kSrsBandwidths.size(); ++c) {
    for (int b = 0; b < 4; ++b) {
      EXPECT_EQ(kSrsBandwidths[c].m_srs[b], NumberIn(rows.at(c)[1 + 2 * b]));
      EXPECT_EQ(kSrsBandwidths[c].n[b], NumberIn(rows.at(c)[2 + 2 * b]));
    }
  }
  const std::vector<Cells> combs = ReadSpecEntries("38211", "6.4.1.4.2-1");
  for (size_t i = 0; i < kSrsCombs.size(); ++i) {
    EXPECT_EQ(kSrsCombs[i].k_tc, NumberIn(combs.at(i)[0]));
    EXPECT_EQ(kSrsCombs[i].max_cyclic_shifts, NumberIn(combs.at(i)[1]));
  }
}

TEST_F(SpecTables, TransmissionBandwidths) {
  const std::map<std::string, std::span<const TransmissionBandwidthEntry>> tables = {
      {"5.3.2-1", kFr1TransmissionBandwidths},
      {"5.3.2-2", kFr2TransmissionBandwidths},
      {"5.3.2-3", kFr2Part2TransmissionBandwidths}};
  for (const auto& [number, table] : tables) {
    const Cells bandwidths = ReadSpecTable("38104", number).at(0);
    std::vector<Numbers> expected;
    for (const Cells& row : ReadSpecEntries("38104", number)) {
      for (size_t i = 1; i < row.size(); ++i) {
        if (row[i] == "N/A") continue;
        expected.push_back({NumberIn(row[0]), NumberIn(bandwidths[i]), NumberIn(row[i])});
      }
    }
    std::vector<Numbers> actual;
    for (const auto entry : table) {
      actual.push_back({entry.scs_khz, entry.bandwidth_mhz, entry.n_rb});
    }
    EXPECT_EQ(actual, expected) << number;
  }
}

}  // namespace
}  // namespace nrsched::phy
