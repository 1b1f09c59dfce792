// The rows of all antenna-port tables, sorted at compile time by what port_choice.cc asks for.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "phy_procs/dmrs/port_choice.h"
#include "phy_procs/tables/antenna_ports.h"

namespace nrsched::phy::port_options {

inline constexpr int kLinks = 3;
inline constexpr int kShapes = 8;
inline constexpr int kMaxRank = 8;

// The inverse of port_rows::IndexOf.
constexpr DmrsShape ShapeAt(int index) { return {1 + index / 4, 1 + index % 2, index % 4 >= 2}; }

struct Option {
  uint32_t ports = 0;
  uint32_t cdm_groups = 0;  // All ports of the CDM groups that it uses.
  uint32_t closed = 0;      // The ports that other UEs must leave, its own included.
  uint8_t value = 0;
};

// Of options.
struct Range {
  uint16_t begin = 0;
  uint16_t end = 0;
  uint32_t ports = 0;  // Of them all.
};

constexpr Option OptionOf(DmrsLink link, DmrsShape shape, uint32_t ports, int value) {
  const DmrsTypePorts& type = kDmrsTypePorts[shape.type - 1];
  Option option = {.ports = ports, .closed = ports, .value = static_cast<uint8_t>(value)};
  for (const uint32_t group : type.cdm_groups)
    option.cdm_groups |= (ports & group) != 0 ? group : 0;
  if (!shape.enhanced) option.closed |= option.cdm_groups & type.enhanced;
  if (link != DmrsLink::kDownlink) return option;
  const CoScheduling others = PdschCoScheduling(shape, std::popcount(ports) > 4 ? 2 : 1, value);
  if (others == CoScheduling::kInOtherCdmGroups) option.closed = option.cdm_groups;
  if (others == CoScheduling::kNowhere) option.closed = ~0U;
  return option;
}

// Rows that leave most to others come first.
constexpr int CostOf(const Option& option) {
  return std::popcount(option.closed) + std::popcount(option.cdm_groups);
}

struct Options {
  std::array<Option, 1024> options;
  // By link, shape, CDM groups, front-load symbols and rank; the last three less 1.
  Range ranges[kLinks][kShapes][3][2][kMaxRank];
  uint16_t size = 0;

  constexpr void Add(DmrsLink link, int shape, AntennaPortsTable table) {
    for (int value = 0; value < std::ssize(table); ++value) {
      const AntennaPortsEntry& first = table[value];
      const int rank = std::popcount(first.ports);
      Range& range = ranges[static_cast<int>(link)][shape][first.cdm_groups_without_data - 1]
                           [first.front_load_symbols - 1][rank - 1];
      if (range.ports != 0) continue;
      range.begin = size;
      for (int other = value; other < std::ssize(table); ++other) {
        const AntennaPortsEntry& entry = table[other];
        if (entry.cdm_groups_without_data == first.cdm_groups_without_data &&
            entry.front_load_symbols == first.front_load_symbols &&
            std::popcount(entry.ports) == rank) {
          Insert(OptionOf(link, ShapeAt(shape), entry.ports, other), range);
        }
      }
    }
  }

  constexpr void Insert(const Option& option, Range& last) {
    int i = size++;
    for (; i > last.begin && CostOf(options[i - 1]) > CostOf(option); --i)
      options[i] = options[i - 1];
    options[i] = option;
    last.end = size;
    last.ports |= option.ports;
  }
};

inline constexpr Options kOptions = [] {
  Options all{};
  for (int index = 0; index < kShapes; ++index) {
    const DmrsShape shape = ShapeAt(index);
    all.Add(DmrsLink::kDownlink, index, PdschAntennaPortsTable(shape, 1));
    all.Add(DmrsLink::kDownlink, index, PdschAntennaPortsTable(shape, 2));
    for (int rank = 1; rank <= kMaxRank; ++rank) {
      all.Add(DmrsLink::kUplink, index, PuschAntennaPortsTable(shape, rank, false));
    }
    all.Add(DmrsLink::kUplinkTransformPrecoding, index, PuschAntennaPortsTable(shape, 1, true));
  }
  return all;
}();

// Empty for a rank or an overhead that does not exist.
constexpr Range RangeOf(DmrsLink link, int shape, DmrsOverhead overhead, int rank) {
  const unsigned groups = overhead.cdm_groups - 1;
  const unsigned symbols = overhead.front_load_symbols - 1;
  if (groups >= 3 || symbols >= 2 || rank < 1 || rank > kMaxRank) return {};
  return kOptions.ranges[static_cast<int>(link)][shape][groups][symbols][rank - 1];
}

}  // namespace nrsched::phy::port_options
