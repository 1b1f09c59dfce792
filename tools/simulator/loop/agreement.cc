#include "tools/simulator/loop/agreement.h"

#include <algorithm>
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

auto KeyOf(const v1::Dmrs& d) {
  return std::tuple(d.symbol_mask(), d.port_mask(), d.cdm_groups_without_data(), d.type2(),
                    d.enhanced(), d.double_symbol());
}

auto KeyOf(const v1::Ptrs& p) {
  return std::tuple(p.dmrs_port_mask(), p.time_density(), p.frequency_density(),
                    p.resource_element_offset(), p.nrof_groups(), p.samples_per_group());
}

bool SameSharedChannel(const auto& a, const auto& b) {
  const auto key = [](const auto& p) {
    return std::tuple(p.scrambling_rnti(), p.harq_id(), Ends(p.symbols()), KeyOf(p.dmrs()),
                      KeyOf(p.ptrs()), p.nrof_layers());
  };
  const auto modulation = &v1::Codeword::modulation_order;
  return key(a) == key(b) && SetOf(a.prbs()) == SetOf(b.prbs()) &&
         a.codewords_size() == (a.nrof_layers() > 4 ? 2 : 1) &&
         std::ranges::equal(a.codewords(), b.codewords(), {}, modulation, modulation);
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
                      p.comb_size(), p.comb_offset(), p.cyclic_shift(), p.ports8_tdm());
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
         a.redundancy_version() == b.redundancy_version() && a.omitted_cbgs() == b.omitted_cbgs() &&
         a.transport_block() == b.transport_block();
}

bool SameDataPlacement(const v1::UciOnPuschPdu& a, const v1::UciOnPuschPdu& b) {
  // Up to two bits of HARQ-ACK puncture the data and move nothing (TS 38.212 6.2.7).
  const auto moving = [](uint32_t bits) { return bits <= 2 ? 0 : bits; };
  return moving(a.harq_ack_bits()) == moving(b.harq_ack_bits()) &&
         a.csi_part1_bits() == b.csi_part1_bits();
}

}  // namespace nrsched::sim
