// The configuration's messages as the plain structs of phy_procs, with the defaults of TS 38.331
// filled in. Each function expects a message whose fields are within their ranges.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "phy_procs/allocation/prb_bundling.h"
#include "phy_procs/allocation/rbg.h"
#include "phy_procs/allocation/time_domain.h"
#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/pdcch/coreset.h"
#include "phy_procs/ptrs/ptrs.h"
#include "phy_procs/srs/srs.h"
#include "phy_procs/ssb/ssb.h"
#include "phy_procs/tables/dmrs_ports.h"
#include "phy_procs/tables/ul_codebook.h"
#include "phy_procs/timing/tdd.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/uci/on_pusch.h"
#include "phy_procs/uci/pucch_resource.h"

namespace nrsched::config {

// For 15, 30, 60, 120, 480 or 960 kHz.
int Numerology(int scs_khz);
int Numerology(const v1::CellConfig& cell);
CyclicPrefix CyclicPrefixOf(const v1::CellConfig& cell);
bool IsFr2(const v1::CellConfig& cell);
// 480 and 960 kHz.
bool IsFr2Part2(const v1::CellConfig& cell);
bool IsNtn(const v1::CellConfig& cell);
// In slots of the cell; 0 in a terrestrial one.
int Koffset(const v1::CellConfig& cell);
bool IsUnpaired(const v1::CellConfig& cell);
const v1::BwpDownlinkCommon& InitialDownlinkBwp(const v1::CellConfig& cell);
const v1::BwpUplinkCommon& InitialUplinkBwp(const v1::CellConfig& cell);
PrbInterval DownlinkCarrier(const v1::CellConfig& cell);
PrbInterval ToPrbs(const v1::Bwp& bwp);

constexpr SymbolInterval SymbolsFrom(uint32_t start, uint32_t length) {
  return {static_cast<uint8_t>(start), static_cast<uint8_t>(length)};
}

// A BIT STRING as a number whose bit 0 is the leftmost, or the rightmost, character.
uint64_t LeftmostFirst(std::string_view bits);
uint64_t RightmostFirst(std::string_view bits);

phy::TddPattern ToTddPattern(const v1::TddUlDlPattern& pattern, int numerology);

// Each slot of the TDD period. Paired spectrum has one slot, whose 14 or 12 symbols are in both
// masks.
std::vector<phy::SlotFormat> SlotFormats(const v1::CellConfig& cell);

// For each of those slots, how many of its first symbols a UE can receive and still have switched
// in time for the next uplink symbol, at the largest timing advance (TS 38.211 4.3.2).
std::vector<int> ReceivableSymbols(const v1::CellConfig& cell);

// No block is transmitted if the cell has none.
phy::SsbBurst ToSsbBurst(const v1::CellConfig& cell);
PrbInterval SsbPrbs(const v1::CellConfig& cell);
// Those that are transmitted, in ascending order.
std::vector<int> SsbIndices(const v1::CellConfig& cell);
// 0 if none is transmitted.
int FirstSsb(const v1::CellConfig& cell);
// The block on whose beam a CSI-RS is sent.
int BeamOf(const v1::NzpCsiRsResource& resource, const v1::CellConfig& cell);

phy::Coreset ToCoreset(const v1::ControlResourceSet& coreset, int bwp_start, int phys_cell_id);
// Empty if the cell has none.
std::optional<phy::Coreset> CoresetZero(const v1::CellConfig& cell);

// By aggregation level: 1, 2, 4, 8, 16.
std::array<int, 5> ToCandidates(const v1::SearchSpace::NrofCandidates& candidates);

// A row of a time-domain allocation table.
struct TimeRow {
  phy::TimeAllocation allocation;
  // K of TS 38.214 6.1.2.1, or the slots of a repeated PDSCH.
  int repetitions = 1;
  // N.
  int tboms_slots = 1;
  // Repetition Type B, with which the symbols may pass the end of the slot.
  bool type_b = false;
  // The second and later PDSCHs or PUSCHs of a row that has several. Each K0 or K2 counts from the
  // DCI.
  std::vector<phy::TimeAllocation> further{};

  const phy::TimeAllocation& last() const { return further.empty() ? allocation : further.back(); }

  friend bool operator==(const TimeRow&, const TimeRow&) = default;
};

// UeView::Rows() adds what depends on the DCI format: a PDSCH's repetitions, and Type B.
TimeRow ToTimeRow(const v1::PdschTimeDomainResourceAllocation& row);
TimeRow ToTimeRow(const v1::PuschTimeDomainResourceAllocation& row, int numerology);
TimeRow ToTimeRow(const v1::MultiPdschTdra& row);
TimeRow ToTimeRow(const v1::MultiPuschTdra& row, int numerology);

int AdditionalPosition(const v1::DmrsConfig& dmrs);
phy::DmrsShape ToDmrsShape(const v1::DmrsConfig& dmrs);
// UeView::Ptrs() adds the ports of the SRS resources.
phy::PtrsConfig ToPtrsConfig(const v1::DmrsConfig& dmrs);
phy::ResourceAllocation ToResourceAllocation(v1::ResourceAllocation type);
// 1 or 2.
int RbgConfiguration(v1::RbgSize size);
phy::PrbBundle ToPrbBundle(v1::PrbBundleSize size);
phy::CodebookSubset ToCodebookSubset(v1::CodebookSubset subset);

// The part of a freqBand within `within`, which is a BWP or the carrier (TS 38.214 5.2.2.3.1).
PrbInterval ToPrbs(const v1::CsiFrequencyOccupation& band, PrbInterval within);
phy::CsiRsMapping ToCsiRsMapping(const v1::CsiRsResourceMapping& mapping, PrbInterval within);
// These two expect a validated resource.
phy::RePattern ToRePattern(const v1::CsiRsResourceMapping& mapping, PrbInterval within);
phy::RePattern ToRePattern(const v1::CsiImResource& resource, PrbInterval within);

// In common resource blocks. UeView::PucchResource() adds what the formats' configurations say.
phy::PucchResource ToPucchResource(const v1::PucchResource& resource, int bwp_start);
// Empty for formats 0 and 1.
const v1::PucchFormatConfig& FormatConfigOf(const v1::PucchConfig& pucch, phy::PucchFormat format);
// The maxCodeRate of a format, times 100; 0 if it has none.
int PucchRateX100(const v1::PucchConfig& pucch, phy::PucchFormat format);
int Format2RateX100(const v1::PucchConfig& pucch);
bool SimultaneousHarqAckCsi(const v1::PucchConfig& pucch);

phy::SrsResource ToSrsResource(const v1::SrsResource& resource, int bwp_start,
                               CyclicPrefix cp = CyclicPrefix::kNormal);
phy::UciOnPuschConfig ToUciOnPusch(const v1::UciOnPusch& uci);

}  // namespace nrsched::config
