// The REs that are not available for a PDSCH (TS 38.214 5.1.4; TS 38.211 7.3.1.5).
#pragma once

#include <cstdint>
#include <map>
#include <utility>

#include "tools/ue_model/pdcch.h"

namespace nrsched::ue_model {

// Which sets of semi-persistent ZP CSI-RS the MAC CEs have activated (TS 38.321 6.1.3.19).
class SemiPersistentZp {
 public:
  // The fields of the CE's two octets.
  struct Command {
    explicit Command(uint32_t octets)
        : activate((octets >> 15 & 1) != 0),
          cell(octets >> 10 & 31),
          bwp_indicator(octets >> 8 & 3),
          set_id(octets & 15) {}

    bool activate;
    int cell;
    int bwp_indicator;
    int set_id;
  };

  // For a CE whose HARQ-ACK is in `ack_slot`.
  void Apply(const Cell& cell, Command command, int64_t ack_slot);
  bool Active(int bwp_indicator, int set_id, int64_t slot) const;

 private:
  struct Change {
    int64_t slot = 0;
    bool before = false;
    bool after = false;
  };

  // The latest of each set.
  std::map<std::pair<int, int>, Change> changes_;
};

// What shares an RE with a PDSCH's symbols and resource blocks, and is left out of it.
struct LeftOut {
  std::vector<Res> res;
  // The pointers are into the UeSetup.
  std::vector<const CsiRs*> csi_rs;
  std::vector<const CsiRs*> aperiodic_csi_rs;
  // As in PdschPdu.
  uint32_t patterns = 0;
  uint32_t coresets = 0;
  bool lte_crs = false;
};

LeftOut RateMatch(const UeSetup& ue, const SemiPersistentZp& activated, const DetectedDci& dci,
                  int64_t slot, const Res& pdsch);

}  // namespace nrsched::ue_model
