// The antenna ports field of DCI formats 0_1 and 1_1 (TS 38.212 7.3.1.1.2 and 7.3.1.2.2).
//
// Own choice: with DM-RS type 1, a UE of rank r up to 4 that is alone gets ports 0 to r - 1 on
// single symbols, and no data shares them, so that the REs for data do not depend on the rank.
// Those rows have one value under every maxLength, enhanced or not. port_choice.h has all other
// rows.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/tables/antenna_ports.h"

namespace nrsched::phy {

inline constexpr int kCdmGroupsWithoutData = 2;

// Bit p is DM-RS port p.
constexpr uint16_t DmrsPorts(int rank) { return (1 << rank) - 1; }

namespace internal {

// Does not compile if the table lacks the entry.
consteval uint8_t FindAntennaPorts(AntennaPortsTable table, int rank) {
  uint8_t value = 0;
  while (table[value].cdm_groups_without_data != kCdmGroupsWithoutData ||
         table[value].ports != DmrsPorts(rank)) {
    ++value;
  }
  return value;
}

inline constexpr std::array<uint8_t, 4> kPdschAntennaPortsByRank = {
    FindAntennaPorts(kPdschAntennaPorts, 1), FindAntennaPorts(kPdschAntennaPorts, 2),
    FindAntennaPorts(kPdschAntennaPorts, 3), FindAntennaPorts(kPdschAntennaPorts, 4)};

inline constexpr std::array<uint8_t, 4> kPuschAntennaPortsByRank = {
    FindAntennaPorts(kPuschAntennaPortsRank1, 1), FindAntennaPorts(kPuschAntennaPortsRank2, 2),
    FindAntennaPorts(kPuschAntennaPortsRank3, 3), FindAntennaPorts(kPuschAntennaPortsRank4, 4)};

}  // namespace internal

// The value of the field, for ranks 1 to 4; with transform precoding the rank is 1.
constexpr uint8_t PdschAntennaPortsField(int rank) {
  return internal::kPdschAntennaPortsByRank[rank - 1];
}
constexpr uint8_t PuschAntennaPortsField(int rank, bool transform_precoding) {
  return transform_precoding ? internal::FindAntennaPorts(kPuschAntennaPortsTransformPrecoding, 1)
                             : internal::kPuschAntennaPortsByRank[rank - 1];
}

// Formats 0_2 and 1_2 without the field mean its value 0: one layer, on port 0, with these CDM
// groups without data.
constexpr int CdmGroupsWithoutPortsField(bool transform_precoding) {
  return transform_precoding ? kPuschAntennaPortsTransformPrecoding[0].cdm_groups_without_data
                             : kPuschAntennaPortsRank1[0].cdm_groups_without_data;
}
static_assert(kPdschAntennaPorts[0].cdm_groups_without_data == CdmGroupsWithoutPortsField(false));

// The width of the field.
constexpr int PdschAntennaPortsBits(DmrsShape shape) {
  // The enhanced types take one bit more, and two with maxLength 2.
  return 2 + shape.type + shape.max_length + (shape.enhanced ? shape.max_length : 0);
}
constexpr int PuschAntennaPortsBits(DmrsShape shape, bool transform_precoding) {
  if (transform_precoding) return 2 * shape.max_length;
  return 1 + shape.type + shape.max_length + (shape.enhanced ? 1 : 0);
}

// Of a port of configuration type 1 or 2.
constexpr int CdmGroupOf(int dmrs_type, int port) { return port / 2 % (dmrs_type + 1); }

}  // namespace nrsched::phy
