// One added UE in the judge, on one of its cells: its terminal, and every rule that concerns it
// alone.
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
#include "tools/ue_model/cross_carrier.h"
#include "tools/ue_model/csi_rules.h"
#include "tools/ue_model/data_rate.h"
#include "tools/ue_model/feature_counts.h"
#include "tools/ue_model/limited_buffer.h"
#include "tools/ue_model/pdu_rules.h"
#include "tools/ue_model/switching_time.h"
#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {

class JudgedUe {
 public:
  JudgedUe(std::shared_ptr<const UeProfile> profile, const Arrival& arrival,
           FeatureCounts& features, JudgedUe* primary = nullptr);

  // The events CONFIGURED, OUT_OF_SYNC and IN_SYNC.
  void Configure(std::shared_ptr<const UeProfile> profile, int64_t slot, Findings& findings);
  void LoseSync(int64_t slot);
  void RegainSync(int64_t slot);
  // The event ACCESS_FAILED: no more Msg4 comes, and the UE may have decoded one.
  void EndContention() { terminal_.ResolveContention(true); }

  // A configuration that waits to be applied, whose bearers count at once. The UE leaves its groups
  // until then.
  void Announce(const UeProfile& profile);
  // Its SCell is not active.
  void Lose() { terminal_.Lose(); }

  // `slot` is the indication's own, unwrapped.
  void ObserveUci(int64_t slot, const v1::UciIndication& uci);
  void ObserveCrc(int64_t slot, const v1::CrcIndication& crc);
  // A Msg3 that ended in `slot` held the UE's C-RNTI.
  void ObserveCrnti(int64_t slot, const AccessResult& access);

  void BeginSlot(int64_t slot);
  // One that is scrambled with an RNTI of the UE or of its groups. `twin` is as for CheckLinking.
  // False if the UE does not find it.
  bool ObservePdcch(const v1::PdcchPdu& pdcch, const v1::PdcchPdu* twin, bool listed_as_downlink,
                    Findings& findings);
  // Adds the periods of SPS that start in the slot. ObserveSlot does if this has not.
  void Recur(Findings& findings) { ObserveAssignments(terminal_.Recur(findings), findings); }
  // Quick if the UE has nothing to do and `told` is empty.
  void ObserveSlot(const v1::SlotDecision& decision, const UePdus& told, Findings& findings);

  const Terminal& terminal() const { return terminal_; }
  // In the SpCell's: those of the SCells, from place 1 on.
  const std::vector<std::shared_ptr<JudgedUe>>& secondaries() const { return secondaries_; }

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
      // The TCI field of its DCI, if that has one.
      std::optional<int> tci;
    };

    std::optional<Feedback> feedback;
    bool timing_advance = false;
    std::vector<SemiPersistentZp::Command> zp_commands;
    std::vector<ActivationCommand> activations;
    std::vector<TciCommand> tci_commands;
  };

  // The latest block of a configured grant in an uplink process, until its CRC is reported.
  struct ConfiguredBlock {
    int64_t last_slot = 0;
    // Of its first occasion, in symbols from slot 0.
    int64_t first_end = 0;
    bool type_1 = false;
  };

  // While an SRS on an SCell keeps another cell from transmitting, on the clock of the carrier
  // group.
  struct Interruption {
    int place = 0;
    int64_t start = 0;
    int64_t end = 0;
  };

  JudgedUe& OnCell(int place) {
    return place == 0 ? *primary_ : *primary_->secondaries_[place - 1];
  }
  // Those of the configuration in force.
  void SetUpSecondaries(int64_t slot, Findings& findings);
  // A DCI, or its part, for this cell.
  void ObserveDci(const DetectedDci& dci, Findings& findings);
  // True if it asks one of the SCells for an SRS.
  bool ObserveSwitching(const DetectedDci& dci, Findings& findings);
  // For the soundings from this place in the terminal's list on.
  void Interrupt(size_t first, Findings& findings);
  void CheckInterruptions(const UePdus& told, Findings& findings);
  void CheckLoad(bool downlink, int64_t bits, Findings& findings);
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

  // That of the SpCell, which may be this.
  JudgedUe* primary_;
  Terminal terminal_;
  std::vector<std::shared_ptr<JudgedUe>> secondaries_;
  // These two are the SpCell's for all cells. The loads are by direction, then place.
  std::vector<Interruption> interruptions_;
  std::array<std::array<SlotLoad, 4>, 2> loads_;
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
  // The latest slot with a DCI, and how many it has had by CORESET pool: uplink, then downlink.
  int64_t dci_slot_ = -1;
  std::array<std::array<int, 2>, 2> dcis_{};
  // The latest PUSCH with new data, which ends any SR before it.
  int64_t new_pusch_slot_ = -1;
  // What BeginSlot has found, for ObserveSlot to report.
  Findings found_early_;
};

}  // namespace nrsched::ue_model
