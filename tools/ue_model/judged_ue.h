// One added UE in the judge: its terminal, and every rule that concerns it alone.
//
// In each slot: the UE's events, BeginSlot, its PDCCHs, ObserveSlot. Indications come between
// slots.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "nrsched/v1/indication.pb.h"
#include "tools/ue_model/csi_rules.h"
#include "tools/ue_model/feature_counts.h"
#include "tools/ue_model/limited_buffer.h"
#include "tools/ue_model/pdu_rules.h"
#include "tools/ue_model/switching_time.h"
#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {

class JudgedUe {
 public:
  JudgedUe(std::shared_ptr<const UeProfile> profile, const Arrival& arrival,
           FeatureCounts& features);

  // The events CONFIGURED, OUT_OF_SYNC and IN_SYNC.
  void Configure(std::shared_ptr<const UeProfile> profile, int64_t slot, Findings& findings);
  void LoseSync(int64_t slot);
  void RegainSync(int64_t slot);
  // The event ACCESS_FAILED: no more Msg4 comes, and the UE may have decoded one.
  void EndContention() { terminal_.ResolveContention(true); }

  // A configuration that waits to be applied, whose bearers count at once.
  void Announce(const UeProfile& profile);

  // `slot` is the indication's own, unwrapped.
  void ObserveUci(int64_t slot, const v1::UciIndication& uci);
  void ObserveCrc(int64_t slot, const v1::CrcIndication& crc);
  // A Msg3 that ended in `slot` held the UE's C-RNTI.
  void ObserveCrnti(int64_t slot, const AccessResult& access);

  void BeginSlot(int64_t slot);
  // One that is scrambled with the UE's RNTI, MCS-C-RNTI, CS-RNTI or SP-CSI-RNTI.
  void ObservePdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink, Findings& findings);
  // Quick if the UE has nothing to do and `told` is empty.
  void ObserveSlot(const v1::SlotDecision& decision, const UePdus& told, Findings& findings);

  const Terminal& terminal() const { return terminal_; }

 private:
  // A block in a downlink process.
  struct Block {
    // Its HARQ-ACK bits, until they are reported or the process is used again.
    struct Feedback {
      int64_t dci_slot = 0;
      int64_t slot = 0;
      int end_symbol = 0;
      int place = 0;
      int bits = 1;
      int codebook_size = 0;
    };

    std::optional<Feedback> feedback;
    bool timing_advance = false;
    std::vector<SemiPersistentZp::Command> zp_commands;
    std::vector<ActivationCommand> activations;
  };

  // The latest block of a configured grant in an uplink process, until its CRC is reported.
  struct ConfiguredBlock {
    int64_t last_slot = 0;
    // Of its first occasion, in symbols from slot 0.
    int64_t first_end = 0;
    bool type_1 = false;
  };

  void CountDci(const DetectedDci& dci, Findings& findings);
  // For so many that are the last of the terminal's.
  void ObserveAssignments(size_t count, Findings& findings);
  void ObserveGrants(size_t count, Findings& findings);
  void TakeFeedback(int64_t slot, int harq_id, Block& block, const v1::UciIndication& uci);
  void StartConfigured(const UePdus& told, Findings& findings);
  void ObserveDownlink(const v1::SlotDecision& decision, const UePdus& told, Findings& findings);
  void TakeMacCes(const Reception& reception, const UePdus& told);
  void ObserveUplink(const UePdus& told, Findings& findings);
  void AwaitFeedback(const UplinkSlot& uplink);

  Terminal terminal_;
  FeatureCounts* features_;
  SwitchingTime switching_;
  LimitedBuffer buffer_;
  Part2Sizes part2_sizes_;
  // Those of the configuration in force, and of any announced since.
  std::vector<uint32_t> lcids_;
  // By process, then transport block.
  std::array<std::array<Block, 2>, kMaxHarqProcesses> blocks_;
  // By downlink process without feedback: when it can be used again, in units of T_c.
  std::map<int, int64_t> decoding_ends_;
  std::map<uint32_t, ConfiguredBlock> configured_blocks_;
  // The latest slot with a DCI, and how many it has had: uplink, then downlink.
  int64_t dci_slot_ = -1;
  std::array<int, 2> dcis_{};
  // The latest PUSCH with new data, which ends any SR before it.
  int64_t new_pusch_slot_ = -1;
  // What BeginSlot has found, for ObserveSlot to report.
  Findings found_early_;
};

}  // namespace nrsched::ue_model
