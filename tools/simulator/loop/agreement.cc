#include "tools/simulator/loop/agreement.h"

#include <tuple>

#include "phy_procs/types/prbs.h"

namespace nrsched::sim {
namespace {

auto Ends(const auto& interval) { return std::tuple(interval.start(), interval.length()); }

// One end may list adjacent runs that the other joins.
PrbSet SetOf(const google::protobuf::RepeatedPtrField<v1::PrbInterval>& runs) {
  PrbSet set;
  for (const v1::PrbInterval& run : runs) {
    set |= PrbSet(PrbInterval::Of(static_cast<int>(run.start()), static_cast<int>(run.length())));
  }
  return set;
}

bool SameSharedChannel(const auto& a, const auto& b) {
  const auto key = [](const auto& p) {
    return std::tuple(p.scrambling_rnti(), p.harq_id(), Ends(p.symbols()), p.dmrs().symbol_mask(),
                      p.dmrs().port_mask(), p.dmrs().cdm_groups_without_data(), p.nrof_layers());
  };
  return key(a) == key(b) && SetOf(a.prbs()) == SetOf(b.prbs()) && a.codewords_size() == 1 &&
         b.codewords_size() == 1 &&
         a.codewords(0).modulation_order() == b.codewords(0).modulation_order();
}

}  // namespace

bool SameSignal(const v1::PdschPdu& a, const v1::PdschPdu& b) {
  return SameSharedChannel(a, b) && a.vrb_bundle_size() == b.vrb_bundle_size() &&
         a.rate_matched_lte_crs() == b.rate_matched_lte_crs();
}

bool SameSignal(const v1::PuschPdu& a, const v1::PuschPdu& b) {
  const auto key = [](const v1::PuschPdu& p) {
    return std::tuple(p.transform_precoding(), p.has_second_hop_prb(), p.second_hop_prb(),
                      p.tboms_slot());
  };
  return SameSharedChannel(a, b) && key(a) == key(b);
}

bool SameSignal(const v1::SrsPdu& a, const v1::SrsPdu& b) {
  const auto key = [](const v1::SrsPdu& p) {
    return std::tuple(p.srs_resource_id(), p.nrof_ports(), Ends(p.symbols()), Ends(p.prbs()),
                      p.comb_size(), p.comb_offset(), p.cyclic_shift());
  };
  return key(a) == key(b);
}

bool SameSignal(const v1::PucchPdu& a, const v1::PucchPdu& b) {
  const auto key = [](const v1::PucchPdu& p) {
    return std::tuple(p.format(), Ends(p.symbols()), Ends(p.prbs()), p.has_second_hop_prb(),
                      p.second_hop_prb(), p.initial_cyclic_shift(), p.time_domain_occ(),
                      p.occ_length(), p.occ_index(), p.additional_dmrs(), p.pi2_bpsk(),
                      p.harq_ack_bits(), p.sr_bits(), p.csi_part1_bits());
  };
  return key(a) == key(b);
}

bool SameCoding(const v1::Codeword& a, const v1::Codeword& b) {
  return a.tbs_bits() == b.tbs_bits() && a.ldpc_base_graph() == b.ldpc_base_graph() &&
         a.redundancy_version() == b.redundancy_version() && a.omitted_cbgs() == b.omitted_cbgs();
}

bool SameDataPlacement(const v1::UciOnPuschPdu& a, const v1::UciOnPuschPdu& b) {
  // Up to two bits of HARQ-ACK puncture the data and move nothing (TS 38.212 6.2.7).
  const auto moving = [](uint32_t bits) { return bits <= 2 ? 0 : bits; };
  return moving(a.harq_ack_bits()) == moving(b.harq_ack_bits()) &&
         a.csi_part1_bits() == b.csi_part1_bits();
}

}  // namespace nrsched::sim
