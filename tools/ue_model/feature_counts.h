// Counts the features that the UEs derive from their configurations and the DCI bits.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {

class FeatureCounts {
 public:
  // On the assignment or grant that the terminal has just accepted.
  void CountLastAssignment(const Terminal& terminal) {
    CountScheduled(*terminal.setup->cell, terminal.assignments.back());
  }

  void CountLastGrant(const Terminal& terminal) {
    const Grant& grant = terminal.grants.back();
    CountScheduled(*terminal.setup->cell, grant);
    Count("ul_codebook", grant.pdu.nrof_ports() > 1);
    Count("transform_precoding", grant.pdu.transform_precoding());
    Count("pusch_repetition_a", grant.occasions.size() > 1);
  }

  void CountUplink(const UplinkSlot& uplink) {
    for (const Pucch& pucch : uplink.pucchs) {
      Count("harq_ack_type_2", pucch.harq_ack_bits > 0);
      Count("csi_periodic", pucch.csi_bits > 0);
    }
    for (const PuschOccasion& pusch : uplink.puschs) {
      const bool csi = pusch.pdu.uci().csi_part1_bits() > 0;
      Count("harq_ack_type_2", pusch.took_harq_ack);
      Count("csi_periodic", csi);
      Count("uci_on_pusch", pusch.took_harq_ack || csi);
    }
    Count("srs_periodic", !uplink.srs.empty());
  }

  const std::map<std::string, int64_t>& counts() const { return counts_; }

 private:
  template <typename Scheduled>
  void CountScheduled(const Cell& cell, const Scheduled& scheduled) {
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
  }

  void Count(const char* name, bool occurred = true) {
    if (occurred) ++counts_[name];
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
                                            {"pusch_repetition_a", 0}};
};

}  // namespace nrsched::ue_model
