// The antenna ports field of DCI formats 0_1 and 1_1 (TS 38.212), for one TCI state and one panel;
// two_trp_ports.h has the others. Each table is indexed by the value of the field; values past its
// end are reserved. Finding a table takes a search, so do it outside the slot path.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>

#include "phy_procs/tables/dmrs_ports.h"
#include "phy_procs/tables/pdsch_antenna_ports.h"
#include "phy_procs/tables/pusch_antenna_ports.h"

namespace nrsched::phy {

using AntennaPortsTable = std::span<const AntennaPortsEntry>;

namespace port_rows {

inline constexpr AntennaPortsTable kPdsch[] = {
    kPdschType1Length1, kPdschType1Length2, kPdschEnhanced1Length1, kPdschEnhanced1Length2,
    kPdschType2Length1, kPdschType2Length2, kPdschEnhanced2Length1, kPdschEnhanced2Length2};
inline constexpr AntennaPortsTable kPusch[] = {
    kPuschType1Length1, kPuschType1Length2, kPuschEnhanced1Length1, kPuschEnhanced1Length2,
    kPuschType2Length1, kPuschType2Length2, kPuschEnhanced2Length1, kPuschEnhanced2Length2};

// Into those two.
constexpr int IndexOf(DmrsShape shape) {
  return (shape.type == 2 ? 4 : 0) + (shape.enhanced ? 2 : 0) + (shape.max_length == 2 ? 1 : 0);
}

constexpr AntennaPortsTable WithRanks(AntennaPortsTable rows, int least, int most) {
  size_t begin = 0;
  while (begin < rows.size() && std::popcount(rows[begin].ports) < least) ++begin;
  size_t end = begin;
  while (end < rows.size() && std::popcount(rows[end].ports) <= most) ++end;
  return rows.subspan(begin, end - begin);
}

}  // namespace port_rows

// Tables 7.3.1.2.2-1 to -4 and -7 to -10, for 1 or 2 enabled codewords. Empty if there is none.
constexpr AntennaPortsTable PdschAntennaPortsTable(DmrsShape shape, int codewords) {
  return port_rows::WithRanks(port_rows::kPdsch[port_rows::IndexOf(shape)], 4 * codewords - 3,
                              4 * codewords);
}

// Tables 7.3.1.1.2-6 to -23D and -38 to -69, but for those of the low-PAPR sequence and of two
// panels. Empty if there is none, as for transform precoding with type 2.
constexpr AntennaPortsTable PuschAntennaPortsTable(DmrsShape shape, int rank,
                                                   bool transform_precoding) {
  if (!transform_precoding) {
    return port_rows::WithRanks(port_rows::kPusch[port_rows::IndexOf(shape)], rank, rank);
  }
  if (rank != 1 || shape.type == 2) return {};
  if (shape.max_length == 2) return port_rows::kTransformPrecodingLength2;
  return port_rows::kTransformPrecodingLength1;
}

// Those of type 1 with maxLength 1.
inline constexpr AntennaPortsTable kPdschAntennaPorts = PdschAntennaPortsTable({}, 1);
inline constexpr AntennaPortsTable kPuschAntennaPortsTransformPrecoding =
    PuschAntennaPortsTable({}, 1, true);
inline constexpr AntennaPortsTable kPuschAntennaPortsRank1 = PuschAntennaPortsTable({}, 1, false);
inline constexpr AntennaPortsTable kPuschAntennaPortsRank2 = PuschAntennaPortsTable({}, 2, false);
inline constexpr AntennaPortsTable kPuschAntennaPortsRank3 = PuschAntennaPortsTable({}, 3, false);
inline constexpr AntennaPortsTable kPuschAntennaPortsRank4 = PuschAntennaPortsTable({}, 4, false);

// Where a row of the downlink lets other UEs have ports (TS 38.214 5.1.6.2).
enum class CoScheduling : uint8_t { kAnywhere, kInOtherCdmGroups, kNowhere };

constexpr CoScheduling PdschCoScheduling(DmrsShape shape, int codewords, int value) {
  const auto among = [value](std::initializer_list<int> values) {
    return std::find(values.begin(), values.end(), value) != values.end();
  };
  if (codewords == 2) return CoScheduling::kNowhere;
  if (!shape.enhanced) {
    const bool alone = shape.type == 1 ? among({2, 9, 10, 11, 30}) : among({2, 10, 23});
    return alone ? CoScheduling::kNowhere : CoScheduling::kAnywhere;
  }
  const bool apart = shape.type == 1 ? among({9, 10, 11, 39, 40, 41, 42, 43, 44, 45})
                                     : among({9, 10, 20, 21, 22, 23, 72, 73, 74, 75, 76, 77});
  return apart ? CoScheduling::kInOtherCdmGroups : CoScheduling::kAnywhere;
}

}  // namespace nrsched::phy
