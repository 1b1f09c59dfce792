#include "tools/ue_model/co_scheduling.h"

#include <algorithm>

#include "phy_procs/tables/dmrs_ports.h"
#include "tools/ue_model/precoder_rules.h"

namespace nrsched::ue_model {
namespace {

const phy::DmrsTypePorts& PortsOfType(const v1::Dmrs& dmrs) {
  return phy::kDmrsTypePorts[dmrs.type2() ? 1 : 0];
}

// All ports of the CDM groups that it has a port in.
uint32_t GroupPorts(const v1::Dmrs& dmrs) {
  uint32_t ports = 0;
  for (const uint32_t group : PortsOfType(dmrs).cdm_groups)
    ports |= (group & dmrs.port_mask()) != 0 ? group : 0;
  return ports;
}

// What both directions need for orthogonal DM-RS.
const char* DmrsComplaint(const v1::Dmrs& own, const v1::Dmrs& other) {
  if (own.type2() != other.type2()) return "has another DM-RS type";
  if (own.symbol_mask() != other.symbol_mask() || own.double_symbol() != other.double_symbol())
    return "has other DM-RS symbols";
  for (size_t group = own.cdm_groups_without_data(); group < 3; ++group) {
    if ((other.port_mask() & PortsOfType(own).cdm_groups[group]) != 0)
      return "has its DM-RS in a CDM group that carries data";
  }
  if (!own.enhanced() && (other.port_mask() & GroupPorts(own) & PortsOfType(own).enhanced) != 0)
    return "has an enhanced port in the CDM group of a UE without dmrs-TypeEnh";
  return nullptr;
}

// The ports that the UE may assume no other UE to have.
uint32_t ExclusivePorts(const ScheduledPdsch& pdsch) {
  const DetectedDci& dci = pdsch.assignment->dci;
  const v1::Dmrs& dmrs = pdsch.pdu->dmrs();
  if (dci.layout->fallback || pdsch.pdu->codewords_size() == 2) return ~0u;
  const int value = dci.values.antenna_ports;
  const auto within = [&](int first, int last) { return value >= first && value <= last; };
  if (!dmrs.enhanced()) {
    const bool alone = dmrs.type2() ? value == 2 || value == 10 || value == 23
                                    : value == 2 || within(9, 11) || value == 30;
    return alone ? ~0u : 0;
  }
  // Tables 7.3.1.2.2-7 and -9 end before the last range.
  const bool apart = dmrs.type2() ? within(9, 10) || within(20, 23) || within(72, 77)
                                  : within(9, 11) || within(39, 45);
  return apart ? GroupPorts(dmrs) : 0;
}

// For another UE in the same CDM group.
const char* PrgComplaint(const ScheduledPdsch& own, const ScheduledPdsch& other) {
  const int size = static_cast<int>(own.pdu->prb_bundle_size());
  if (size == 0) return nullptr;
  const Prbs& theirs = other.assignment->allocation.frequency.prbs;
  const Prbs& mine = own.assignment->allocation.frequency.prbs;
  const int64_t subband = other.told != nullptr ? other.told->precoder_subband_size() : 0;
  for (int prb = 0; prb + 1 < kMaxRbs; ++prb) {
    if ((prb + 1) % size == 0 || !mine[prb] || !mine[prb + 1]) continue;
    if (theirs[prb] != theirs[prb + 1]) return "starts or ends within a PRG of its CDM group";
    if (theirs[prb] && subband > 0 && (prb + 1) % subband == 0)
      return "changes its precoder within a PRG of its CDM group";
  }
  return nullptr;
}

}  // namespace

const char* CoSchedulingComplaint(const ScheduledPdsch& own, const ScheduledPdsch& other) {
  const v1::Dmrs& dmrs = own.pdu->dmrs();
  const uint32_t ports = other.pdu->dmrs().port_mask();
  if ((ExclusivePorts(own) & ports) != 0) return "has a port that the UE takes for unused";
  if (const char* complaint = DmrsComplaint(dmrs, other.pdu->dmrs())) return complaint;
  if (PtrsMeetsTimeCover(own.pdu->ptrs(), dmrs, ports))
    return "has a port with a cover code in time, in the CDM group of a UE with PT-RS";
  if (own.told != nullptr && other.told != nullptr &&
      PrecoderPorts(*own.told) != PrecoderPorts(*other.told))
    return "is precoded onto another number of ports";
  return (GroupPorts(dmrs) & ports) != 0 ? PrgComplaint(own, other) : nullptr;
}

const char* CoSchedulingComplaint(const v1::PuschPdu& own, const v1::PuschPdu& other) {
  if (const char* complaint = DmrsComplaint(own.dmrs(), other.dmrs())) return complaint;
  // The sequence of TS 38.211 6.4.1.1.1.2 starts with the allocation, and depends on its size.
  if (own.transform_precoding() && (GroupPorts(own.dmrs()) & other.dmrs().port_mask()) != 0 &&
      (!other.transform_precoding() || ToPrbs(own.prbs()) != ToPrbs(other.prbs()) ||
       own.second_hop_prb() != other.second_hop_prb()))
    return "has another DM-RS sequence in the same CDM group";
  return nullptr;
}

bool PtrsMeetsTimeCover(const v1::Ptrs& ptrs, const v1::Dmrs& dmrs, uint32_t ports) {
  return ptrs.dmrs_port_mask() != 0 &&
         (ports & GroupPorts(dmrs) & PortsOfType(dmrs).time_covered) != 0;
}

}  // namespace nrsched::ue_model
