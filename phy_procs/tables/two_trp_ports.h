// The antenna-port tables of TS 38.212 for two TCI states and for two panels. Each is a table of
// antenna_ports.h with more rows at its end.
#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>

#include "phy_procs/tables/antenna_ports.h"

namespace nrsched::phy {
namespace port_rows {

template <size_t kCapacity>
struct LongerTable {
  std::array<AntennaPortsEntry, kCapacity> rows{};
  size_t size = 0;

  constexpr LongerTable(AntennaPortsTable table, std::initializer_list<AntennaPortsEntry> more) {
    for (const AntennaPortsEntry& row : table) rows[size++] = row;
    for (const AntennaPortsEntry& row : more) rows[size++] = row;
  }
  constexpr AntennaPortsTable table() const { return {rows.data(), size}; }
};

// These two are in the order of IndexOf.
inline constexpr LongerTable<137> kPdschTwoStates[] = {
    {WithRanks(kPdsch[0], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-1A
    {WithRanks(kPdsch[1], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-2A
    {WithRanks(kPdsch[2], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-7A
    {WithRanks(kPdsch[3], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-8A
    {WithRanks(kPdsch[4], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-3A
    {WithRanks(kPdsch[5], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-4A
    {WithRanks(kPdsch[6], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-9A
    {WithRanks(kPdsch[7], 1, 4), {{2, 0xd}}},  // Table 7.3.1.2.2-10A
};
inline constexpr LongerTable<20> kPuschSdmRank3[] = {
    {WithRanks(kPusch[0], 3, 3), {{2, 0xd}}},            // Table 7.3.1.1.2-10A
    {WithRanks(kPusch[1], 3, 3), {{2, 0xd}}},            // Table 7.3.1.1.2-14A
    {WithRanks(kPusch[2], 3, 3), {{2, 0xd}}},            // Table 7.3.1.1.2-40A
    {WithRanks(kPusch[3], 3, 3), {{2, 0xd}}},            // Table 7.3.1.1.2-48A
    {WithRanks(kPusch[4], 3, 3), {{2, 0xd}, {3, 0xd}}},  // Table 7.3.1.1.2-18A
    {WithRanks(kPusch[5], 3, 3), {{2, 0xd}, {3, 0xd}}},  // Table 7.3.1.1.2-22A
    {WithRanks(kPusch[6], 3, 3), {{2, 0xd}}},            // Table 7.3.1.1.2-56A
    {WithRanks(kPusch[7], 3, 3), {{2, 0xd}}},            // Table 7.3.1.1.2-64A
};

}  // namespace port_rows

// Tables 7.3.1.2.2-1A to -4A and -7A to -10A, for 1 or 2 enabled codewords. They hold once a
// codepoint has two TCI states, or two states are indicated.
constexpr AntennaPortsTable PdschTwoStatesAntennaPortsTable(DmrsShape shape, int codewords) {
  if (codewords != 1) return PdschAntennaPortsTable(shape, codewords);
  return port_rows::kPdschTwoStates[port_rows::IndexOf(shape)].table();
}

// With multipanelSchemeSDM and without transform precoding. `rank` is that of both panels together.
constexpr AntennaPortsTable PuschSdmAntennaPortsTable(DmrsShape shape, int rank) {
  if (rank != 3) return PuschAntennaPortsTable(shape, rank, false);
  return port_rows::kPuschSdmRank3[port_rows::IndexOf(shape)].table();
}

}  // namespace nrsched::phy
