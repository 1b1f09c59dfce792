// Counts the features that the UEs derive from their configurations and the DCI bits.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>

#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

class FeatureCounts {
 public:
  // On the assignment or grant that the terminal has just accepted.
  void CountLastAssignment(const Terminal& terminal) {
    const Assignment& assignment = terminal.assignments.back();
    const LeftOut& left_out = assignment.left_out;
    CountScheduled(terminal, assignment);
    Count("vrb_interleaving", assignment.pdu.vrb_bundle_size() > 0);
    Count("rate_match_pattern", (left_out.patterns | left_out.coresets) != 0);
    Count("zp_csi_rs", !left_out.aperiodic_csi_rs.empty() ||
                           std::any_of(left_out.csi_rs.begin(), left_out.csi_rs.end(),
                                       [](const CsiRs* one) { return one->zero_power; }));
    Count("lte_crs", left_out.lte_crs);
  }

  void CountLastGrant(const Terminal& terminal) {
    const Grant& grant = terminal.grants.back();
    CountScheduled(terminal, grant);
    Count("ul_codebook", grant.pdu.nrof_ports() > 1);
    Count("transform_precoding", grant.pdu.transform_precoding());
    Count("pusch_repetition_a", grant.occasions.size() > 1);
  }

  void CountUplink(const UplinkSlot& uplink) {
    const UeSetup& ue = *uplink.due.ue;
    Count(ue.type_1_codebook ? "harq_ack_type_1" : "harq_ack_type_2",
          !ue.fallback && uplink.HarqAckEnd() > 0);
    for (const Pucch& pucch : uplink.pucchs) {
      Count("pucch_format_3_4", pucch.resource->format > 2);
      Count("csi_periodic", pucch.csi_bits > 0);
    }
    for (const PuschOccasion& pusch : uplink.puschs) {
      const bool csi = pusch.pdu.uci().csi_part1_bits() > 0;
      Count("csi_periodic", csi);
      Count("uci_on_pusch", pusch.took_harq_ack || csi);
    }
    Count("srs_periodic", !uplink.srs.empty());
  }

  void Count(const char* name, bool occurred = true) {
    if (occurred) ++counts_[name];
  }

  const std::map<std::string, int64_t>& counts() const { return counts_; }

 private:
  template <typename Scheduled>
  void CountScheduled(const Terminal& terminal, const Scheduled& scheduled) {
    const Cell& cell = *terminal.setup->cell;
    const v1::Codeword& codeword = scheduled.pdu.codewords(0);
    Count(scheduled.dci.layout->fallback ? "dci_fallback" : "dci_x_1");
    Count(cell.tdd() ? "tdd" : "fdd");
    Count(scheduled.allocation.frequency.type_0 ? "ra_type_0" : "ra_type_1");
    Count("mapping_type_b", scheduled.allocation.row.type_b);
    Count("qam256", codeword.modulation_order() == 8);
    Count("qam1024", codeword.modulation_order() == 10);
    Count("qam64_low_se",
          codeword.mcs_table() == v1::MCS_INDEX_TABLE_QAM64_LOW_SE ||
              codeword.mcs_table() == v1::MCS_INDEX_TABLE_TRANSFORM_PRECODING_LOW_SE);
    Count("harq_retransmission", !codeword.new_data());
    // A command of 1 is 0 dB.
    Count("power_control", scheduled.dci.values.tpc != 1);
    Count("drx", terminal.drx().configured());
    Count("minimum_scheduling_offset",
          terminal.bwp().MinimumOffset(scheduled.dci.layout->downlink, scheduled.dci.slot) > 0);
    Count("extended_cp", cell.extended_cp());
    Count("fr2", cell.fr2());
    Count("redcap", terminal.setup->capability.red_cap() != v1::RED_CAP_UNSPECIFIED);
  }

  std::map<std::string, int64_t> counts_ = {{"dci_fallback", 0},
                                            {"dci_x_1", 0},
                                            {"tdd", 0},
                                            {"fdd", 0},
                                            {"mapping_type_b", 0},
                                            {"ra_type_0", 0},
                                            {"ra_type_1", 0},
                                            {"qam256", 0},
                                            {"qam1024", 0},
                                            {"qam64_low_se", 0},
                                            {"harq_retransmission", 0},
                                            {"harq_ack_type_2", 0},
                                            {"uci_on_pusch", 0},
                                            {"csi_periodic", 0},
                                            {"srs_periodic", 0},
                                            {"ul_codebook", 0},
                                            {"transform_precoding", 0},
                                            {"pusch_repetition_a", 0},
                                            {"pucch_format_3_4", 0},
                                            {"harq_ack_type_1", 0},
                                            {"power_control", 0},
                                            {"timing_advance", 0},
                                            {"drx", 0},
                                            {"bwp_switch", 0},
                                            {"minimum_scheduling_offset", 0},
                                            {"vrb_interleaving", 0},
                                            {"rate_match_pattern", 0},
                                            {"zp_csi_rs", 0},
                                            {"lte_crs", 0},
                                            {"extended_cp", 0},
                                            {"fr2", 0},
                                            {"redcap", 0},
                                            {"system_information", 0},
                                            {"paging", 0},
                                            {"rach_4_step", 0},
                                            {"rach_2_step", 0}};
};

}  // namespace nrsched::ue_model
