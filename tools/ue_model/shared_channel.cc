#include "tools/ue_model/shared_channel.h"

#include <algorithm>
#include <bit>

namespace nrsched::ue_model {
namespace {

// What the DCI asks for that the UE is not configured with, or null.
const char* UnconfiguredRequest(const UeSetup& ue, const DetectedDci& dci, const LinkSetup& link) {
  const DciValues& values = dci.values;
  if (values.padding_set) return "a padding bit is 1";
  if (values.hopping != 0 && link.Of(*dci.layout).hopping_offsets.empty()) {
    return "frequency hopping is not configured";
  }
  if (dci.layout->fallback) return nullptr;
  if (values.bwp != link.bwp_indicator) return "the BWP indicator is not that of the active BWP";
  if (values.srs_request != 0 && std::ranges::none_of(ue.srs.sets, [&](const SrsSet& set) {
        return set.TriggeredBy(values.srs_request);
      })) {
    return "the SRS request names no aperiodic SRS set";
  }
  if (values.srs_offset >= std::max(1, ue.srs.slot_offsets))
    return "the SRS offset indicator is reserved";
  if (dci.scrambling_rnti == ue.sp_csi_rnti) return nullptr;
  if (values.csi_request >= std::ssize(ue.csi.aperiodic_states))
    return "the CSI request names no trigger state";
  if (values.ul_sch == 0 && values.csi_request == 0 && dci.layout->Bits(&DciValues::ul_sch) > 0) {
    return "the PUSCH has neither UL-SCH nor CSI";
  }
  return nullptr;
}

// Sets the frequency allocation and the hopping offset. False if the UE discards the DCI.
bool DecodePrbs(const UeSetup& ue, const DetectedDci& dci, Allocation& allocation,
                Findings& findings) {
  const DciLayout& layout = *dci.layout;
  const FormatSetup& format = (layout.downlink ? ue.dl : ue.ul).Of(layout);
  const auto refuse = [&](Rule rule, std::string detail) {
    findings.push_back({rule, std::move(detail)});
    return false;
  };
  int field = dci.values.frequency;
  // The top bits of the RIV name the offset (TS 38.212 7.3.1.1).
  if (dci.values.hopping != 0 && format.frequency.NamesType1(field)) {
    const int hop_bits = format.hopping_offsets.size() <= 2 ? 1 : 2;
    const int bits =
        layout.fallback ? layout.Bits(&DciValues::frequency) : format.frequency.Type1Bits();
    const int shift = std::max(0, bits - hop_bits);
    const int index = (field >> shift) % (1 << hop_bits);
    if (index >= std::ssize(format.hopping_offsets)) {
      return refuse(Rule::kFrequencyHopping, absl::StrCat("there is no offset ", index));
    }
    allocation.hop_offset = format.hopping_offsets[index];
    field -= index << shift;
  }

  const bool common = dci.space->common();
  const Band bwp = format.frequency.bwp;
  const int origin = layout.downlink && common ? dci.space->coreset.rbs.front() : bwp.start;
  const std::optional<FrequencyAllocation> decoded =
      layout.fallback && layout.multicast ? DecodeMbsRiv(field, layout.riv_rbs, bwp)
      : layout.fallback                   ? DecodeRiv(field, layout.riv_rbs, origin, !common, bwp)
                                          : DecodeFrequency(format.frequency, field);
  if (!decoded) {
    return refuse(Rule::kFrequencyAllocation,
                  absl::StrCat("the value ", dci.values.frequency,
                               " names no resource blocks within the active BWP"));
  }
  FrequencyAllocation& frequency = allocation.frequency = *decoded;
  // TS 38.211 7.3.1.6; the field is for resource allocation type 1 only.
  if (dci.values.interleaving == 0 || frequency.type_0) return true;
  frequency.vrb_bundle_size = common ? 2 : ue.vrb_bundle_size;
  if (frequency.vrb_bundle_size == 0)
    return refuse(Rule::kDciContent, "VRB interleaving is not configured");
  frequency.prbs = InterleaveVrbs(frequency.prbs, common ? Band{origin, layout.riv_rbs} : bwp,
                                  frequency.vrb_bundle_size);
  return (frequency.prbs & ~bwp.prbs()).none() ||
         refuse(Rule::kFrequencyAllocation, "interleaving leaves the active BWP");
}

// TS 38.214 5.1.3 and 6.1.4; TS 38.212 Tables 7.3.1.1.2-34 and 7.3.1.2.3-1.
void SetNdiAndRv(const DetectedDci& dci, Allocation& allocation) {
  const int bit = allocation.channels - 1 - allocation.position;
  allocation.mcs = dci.values.mcs;
  allocation.ndi = dci.values.ndi >> bit & 1;
  allocation.rv = dci.values.rv;
  if (allocation.channels > 1) allocation.rv = 2 * (dci.values.rv >> bit & 1);
  if (dci.layout->compact && dci.layout->Bits(&DciValues::rv) == 1) allocation.rv *= 3;
}

// TS 38.214 5.1.3.2 and 6.1.4.2. False if both blocks are disabled.
bool EnableBlocks(const DciValues& values, Allocation& allocation) {
  const bool first = values.mcs != 26 || values.rv != 1;
  const bool second = values.mcs_2 != 26 || values.rv_2 != 1;
  allocation.codewords = first && second ? 2 : 1;
  if (first) return true;
  allocation.transport_block = 1;
  allocation.mcs = values.mcs_2;
  allocation.ndi = values.ndi_2;
  allocation.rv = values.rv_2;
  return second;
}

}  // namespace

bool HasUlSch(const UeSetup& ue, const DetectedDci& dci) {
  return dci.scrambling_rnti != ue.sp_csi_rnti &&
         (dci.values.ul_sch == 1 || dci.layout->Bits(&DciValues::ul_sch) == 0);
}

const TimeRows& RowsOf(const UeSetup& ue, const DetectedDci& dci) {
  const LinkSetup& link = dci.layout->downlink ? ue.dl : ue.ul;
  return dci.space->common() && dci.space->coreset.id == 0 ? link.coreset_0_rows
                                                           : link.Of(*dci.layout).rows;
}

std::vector<Allocation> DecodeAllocations(const UeSetup& ue, const DetectedDci& dci,
                                          Findings& findings) {
  const Cell& cell = *ue.cell;
  const bool downlink = dci.layout->downlink;
  const LinkSetup& link = downlink ? ue.dl : ue.ul;
  const auto refuse = [&](Rule rule, std::string detail) {
    findings.push_back({rule, std::move(detail)});
    return std::vector<Allocation>();
  };
  if (const char* request = UnconfiguredRequest(ue, dci, link))
    return refuse(Rule::kDciContent, request);
  const TimeRows& rows = RowsOf(ue, dci);
  if (dci.values.time >= std::ssize(rows)) {
    return refuse(Rule::kTimeAllocation,
                  absl::StrCat("row ", dci.values.time, " of a table of ", rows.size()));
  }
  const TimeRow& first = rows[dci.values.time];
  const int64_t origin = dci.slot + (downlink ? 0 : cell.koffset);
  Allocation allocation = {
      .harq_id = dci.values.harq_id,
      .channels = static_cast<int>(first.further.size()) + 1,
      .last_slot = origin + (first.further.empty() ? first : first.further.back()).slot_offset};
  if (!DecodePrbs(ue, dci, allocation, findings)) return {};

  std::vector<Allocation> allocations;
  for (; allocation.position < allocation.channels; ++allocation.position) {
    const TimeRow& row = allocation.position == 0 ? first : first.further[allocation.position - 1];
    if (!ValidSymbols(cell, row, downlink)) {
      return refuse(Rule::kTimeAllocation,
                    absl::StrCat("S = ", row.start, ", L = ", row.length, " is not valid"));
    }
    allocation.row = {row.slot_offset, row.type_b,      row.start,
                      row.length,      row.repetitions, row.tboms_slots};
    allocation.slot = origin + row.slot_offset;
    allocation.dmrs = {row.type_b, row.start, row.length,
                       static_cast<int>(cell.common().dmrs_type_a_position()),
                       link.Of(*dci.layout).additional_position[row.type_b ? 1 : 0]};
    SetNdiAndRv(dci, allocation);
    // After a BWP switch, the DCI may lack the fields (TS 38.212 7.3.1.2.2).
    if (link.two_blocks && dci.layout->Bits(&DciValues::mcs_2) > 0 && HasUlSch(ue, dci) &&
        !EnableBlocks(dci.values, allocation)) {
      return refuse(Rule::kTransportBlocks, "both transport blocks are disabled");
    }
    // A channel that is left out takes no process (TS 38.214 5.1 and 6.1).
    const Symbols closed =
        downlink ? cell.NoReception(allocation.slot) : cell.NoTransmission(allocation.slot);
    if (allocation.channels > 1 && (row.symbols() & closed) != 0) continue;
    allocations.push_back(allocation);
    allocation.harq_id = (allocation.harq_id + 1) % link.harq_processes;
  }
  if (allocations.empty())
    return refuse(Rule::kSlotDirection, "the slot format closes every channel of the row");
  return allocations;
}

}  // namespace nrsched::ue_model
