#include "tools/ue_model/data_rate.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "phy_procs/tables/transmission_bandwidths.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// The terms of TS 38.306 4.1.2 for one carrier.
struct DataRateCc {
  // Of the product of layers, Q_m and scaling factor.
  int64_t hundredths = 0;
  int prbs = 0;
  int overhead_percent = 0;

  // Rounded down. T_s is on both sides of the condition, and cancels.
  int64_t BitsIn(int symbols) const {
    return symbols * hundredths * 948 * prbs * 12 * (100 - overhead_percent) / 1024 / 10000;
  }
};

// The PRBs of 20 MHz in FR1 and of 100 MHz in FR2 (TS 38.306 4.2.21.1).
int RedCapBandwidth(const Cell& cell) {
  const auto find = [&](const auto& table, int mhz) {
    for (const phy::TransmissionBandwidthEntry& entry : table) {
      if (entry.scs_khz == 15 << cell.mu && entry.bandwidth_mhz == mhz) return int{entry.n_rb};
    }
    return 0;
  };
  return cell.fr2() ? find(phy::kFr2TransmissionBandwidths, 100)
                    : find(phy::kFr1TransmissionBandwidths, 20);
}

// Own choice, for want of feature sets: the bandwidth is the carrier's, and the configuration
// implies Q_m.
DataRateCc RateOf(const UeSetup& ue, bool downlink) {
  const Cell& cell = *ue.cell;
  const v1::UeCapability& capability = ue.capability;
  const int64_t layers =
      downlink ? capability.max_number_mimo_layers_pdsch()
               : std::clamp(std::max(capability.max_number_mimo_layers_cb_pusch(),
                                     capability.max_number_mimo_layers_non_cb_pusch()),
                            1u, 8u);
  const float factor = capability.scaling_factor();
  const int64_t percent = factor > 0 && factor < 1 ? std::lround(100 * factor) : 100;
  DataRateCc rate = {percent * layers * (downlink ? ue.dl : ue.ul).max_qm,
                     downlink ? cell.dl_rbs : cell.ul_rbs, downlink ? 14 : 8};
  // A single carrier has a product of at least 4.
  if (ue.cells.size() == 1) rate.hundredths = std::max<int64_t>(rate.hundredths, 400);
  if (cell.fr2()) rate.overhead_percent = downlink ? 18 : 10;
  if (capability.red_cap() != v1::RED_CAP_UNSPECIFIED)
    rate.prbs = std::min(rate.prbs, RedCapBandwidth(cell));
  if (capability.red_cap() == v1::RED_CAP_R18)
    rate = {320, cell.mu == 0 ? 25 : 12, rate.overhead_percent};
  return rate;
}

// `actual` is the length of the shortest actual repetition of Type B, or else 0.
void CheckBlock(const UeSetup& ue, bool downlink, const Codewords& codewords, int groups,
                const Allocation& allocation, int actual, Findings& findings) {
  const Cell& cell = *ue.cell;
  const char* channel = downlink ? "PDSCH" : "PUSCH";
  const LinkSetup& link = downlink ? ue.dl : ue.ul;
  const DataRateCc rate = RateOf(ue, downlink);
  const auto limit_prbs = [&](const char* what, int64_t prbs, int limit) {
    if (prbs <= limit) return;
    findings.push_back({Rule::kReducedCapability,
                        absl::StrCat("a ", what, " of ", prbs, " PRBs; the UE handles ", limit)});
  };
  const bool enhanced = ue.capability.red_cap() == v1::RED_CAP_R18;
  if (ue.capability.red_cap() != v1::RED_CAP_UNSPECIFIED) {
    limit_prbs("BWP", link.bwp.size, RedCapBandwidth(cell));
  }
  if (enhanced) {
    limit_prbs(channel, static_cast<int64_t>(allocation.frequency.prbs.count()), rate.prbs);
  }

  const bool reserved = std::ranges::any_of(codewords, HasReservedMcs);
  const char* why = reserved            ? " with a reserved MCS"
                    : actual > 0        ? " of repetition Type B"
                    : link.capability_2 ? " with capability 2"
                                        : nullptr;
  if (why == nullptr && !enhanced) return;
  const int symbols = actual > 0 ? actual : why != nullptr ? allocation.row.length : kSymbols;
  const int64_t bits = ScheduledBits(codewords, groups);
  if (bits <= rate.BitsIn(symbols)) return;
  findings.push_back(
      {Rule::kDataRate,
       absl::StrCat("a ", channel, why != nullptr ? why : "", " has ", bits, " bits in ", symbols,
                    " symbols; the UE handles ", rate.BitsIn(symbols))});
}

}  // namespace

void CheckDataRate(const UeSetup& ue, const Assignment& assignment, Findings& findings) {
  CheckBlock(ue, true, assignment.pdu().codewords(), assignment.groups, assignment.allocation, 0,
             findings);
}

void CheckDataRate(const UeSetup& ue, const Grant& grant, Findings& findings) {
  const int actual =
      grant.repetition.type_b ? std::ranges::min(grant.occasions, {}, &Occasion::length).length : 0;
  CheckBlock(ue, false, grant.pdu.codewords(), grant.groups, grant.allocation, actual, findings);
}

int64_t ScheduledBits(const Codewords& codewords, int groups) {
  int64_t bits = 0;
  for (const v1::Codeword& codeword : codewords) {
    const int blocks = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph()).count;
    bits += ScheduledBlocks(blocks, groups, codeword.omitted_cbgs()) *
            int64_t{codeword.tbs_bits() / blocks};
  }
  return bits;
}

void CheckTotalDataRate(const UeSetup& primary, bool downlink, int place,
                        std::span<const SlotLoad> loads, Findings& findings) {
  // CheckDataRate has the condition of eRedCap.
  if (primary.capability.red_cap() == v1::RED_CAP_R18) return;
  const Cell& own = *primary.cells[place];
  // Both in a millisecond.
  int64_t bits = 0;
  int64_t limit = 0;
  for (int n = 0; n < std::ssize(loads); ++n) {
    const UeSetup& ue = n == 0 ? primary : *primary.secondaries[n - 1];
    if (downlink || ue.has_pusch) limit += RateOf(ue, downlink).BitsIn(kSymbols << ue.cell->mu);
    if (loads[n].slot == own.FirstSlotOn(*ue.cell, loads[place].slot))
      bits += loads[n].bits << ue.cell->mu;
  }
  if (bits <= limit) return;
  findings.push_back(
      {Rule::kDataRate, absl::StrCat("the ", downlink ? "PDSCHs" : "PUSCHs", " of all cells have ",
                                     bits, " bits a millisecond; the UE handles ", limit)});
}

void CheckFdmDataRate(const UeSetup& ue, int64_t bits, Symbols symbols, Findings& findings) {
  const int64_t limit = RateOf(ue, true).BitsIn(std::popcount(symbols));
  if (bits <= limit) return;
  findings.push_back(
      {Rule::kDataRate,
       absl::StrCat("the PDSCHs of a UE with FDM of unicast and multicast have ", bits, " bits in ",
                    std::popcount(symbols), " symbols; the UE handles ", limit)});
}

}  // namespace nrsched::ue_model
