// The state of one UE on one of its serving cells, and how DCIs and timers change it. The judge and
// the phone both drive one.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "tools/ue_model/activations.h"
#include "tools/ue_model/active_bwp.h"
#include "tools/ue_model/arrival.h"
#include "tools/ue_model/configured.h"
#include "tools/ue_model/drx.h"

namespace nrsched::ue_model {

// An aperiodic SRS set that a DCI has triggered.
struct Sounding {
  const SrsSet* set = nullptr;
  int64_t slot = 0;
  // In symbols from slot 0.
  int64_t pdcch_end = 0;
};

class Terminal {
 public:
  struct Accepted {
    enum class Kind : uint8_t { kNothing, kAssignments, kGrants, kRelease, kOrder };

    Kind kind = Kind::kNothing;
    // How many have been added at the end of `assignments` or `grants`.
    size_t blocks = 0;
  };

  // That of an SCell has the SpCell's, whose owner lists it in `secondaries`.
  Terminal(std::shared_ptr<const UeProfile> profile, const Arrival& arrival,
           Terminal* primary = nullptr);

  // Applies another configuration from the slot on, and drops what is outstanding.
  void Configure(std::shared_ptr<const UeProfile> profile, int64_t slot, Findings& findings);
  // The time alignment timer has expired (TS 38.321 5.2).
  void LoseSync(int64_t slot);
  // A timing advance command came in the slot.
  void Align(int64_t slot);
  // After a Msg3 with the UE's C-RNTI that ended in the slot.
  void CompleteAccess(int64_t slot, const AccessResult& access);
  // The TC-RNTI becomes the C-RNTI. Unless the network is known to have heard of that, a DCI that
  // repeats Msg4 is still taken for what it is.
  void ResolveContention(bool network_knows);

  // Its SCell has been deactivated. The HARQ-ACKs that are due stay so.
  void Lose();
  // It no longer listens for its groups, until it is configured again.
  void LeaveGroups();

  // Forgets what ended before the slot.
  void Forget(int64_t slot);
  // Does that, and runs the BWP inactivity timer. True if the timer has started a switch.
  bool AdvanceTo(int64_t slot, Findings& findings);

  // The DCI of a PDCCH of the slot with one of the setup's RNTIs, if the UE is listening and finds
  // it.
  std::optional<DetectedDci> Hear(const v1::PdcchPdu& pdcch, Findings& findings,
                                  const v1::PdcchPdu* twin = nullptr) const;
  // Whether that is the second of two linked PDCCHs to be passed here.
  bool Repeats(const DetectedDci& dci, const v1::PdcchPdu& pdcch);
  // Acts on a DCI, or on its part, for this cell.
  Accepted Accept(const DetectedDci& dci, Findings& findings);
  // Acts on the block of DCI format 2_3 for this SCell, and returns its values; nothing if it has
  // none.
  std::optional<DciValues> AcceptSwitching(const DetectedDci& dci, Findings& findings);

  // After the slot's DCIs: adds the periods of SPS, configured grants and CSI on the PUSCH that
  // start in the slot. Returns how many assignments that makes, at the end of their list. A second
  // call does nothing.
  size_t Recur(Findings& findings);
  // What the UE does with a recurring grant at its first occasion.
  enum class Use : uint8_t { kSend, kSkip, kIgnore };
  // After Recur: fills the grants whose first occasion is in the slot, or drops them.
  void StartGrants(absl::FunctionRef<Use(const Grant&)> use, Findings& findings);
  // Whether a new block of the grant would hold the confirmation MAC CE (TS 38.321 5.8.2).
  bool WouldConfirm(const Grant& grant) const;
  // The released grants that were confirmed up to `confirmed` have no period from `until` on.
  void EndCleared(int64_t confirmed, int64_t until);

  int64_t slot() const { return slot_; }
  const UeProfile& profile() const { return *profile_; }
  // That of the SpCell, which may be this.
  const Terminal& primary() const { return primary_ != nullptr ? *primary_ : *this; }
  Terminal& primary() { return primary_ != nullptr ? *primary_ : *this; }
  bool lost() const { return lost_; }
  bool in_groups() const { return !left_groups_ && time_aligned_ && !setup->groups.empty(); }
  // Whether a PDSCH of an SCell is still to be acknowledged.
  bool AwaitsSecondaries() const;
  const ActiveBwp& bwp() const { return bwp_; }
  const Drx& drx() const { return drx_; }
  Drx& drx() { return drx_; }
  // Until it has its configuration, a UE stays on the beam of its access (TS 38.213 8.4).
  int ssb_index() const {
    return setup->fallback ? access_beam_ : profile_->ssb_index.value_or(access_beam_);
  }
  bool contending() const { return contending_; }
  bool time_aligned() const { return time_aligned_; }
  // Whether the timer has run out by this slot. LoseSync is up to the caller.
  bool alignment_expired() const { return alignment_end_ && slot_ >= *alignment_end_; }
  // Whether it has lost its SR, CSI and SRS.
  bool released() const { return released_; }
  // In a measurement gap or a BWP switch, where it neither receives nor transmits.
  bool away() const { return bwp_.Switching(slot_) || InGap(slot_); }
  bool idle() const { return assignments.empty() && grants.empty() && soundings.empty(); }
  bool has_configured_grant() const { return !stored_grants_.empty(); }
  bool recurs() const {
    return !stored_sps_.empty() || has_configured_grant() || !activated_csi_.empty();
  }
  bool confirmation_pending() const { return confirmation_.has_value(); }
  const std::vector<StoredGrant>& activated_csi() const { return activated_csi_; }
  // Whether a report on the PUCCH is due in that slot, and a resource in this one. Both leave DRX
  // and the slot format aside.
  bool Reports(const CsiReport& report, int64_t slot) const;
  bool Sounds(const SrsSet& set, const SrsResource& resource) const;
  bool HasPeriodicUplink() const;

  // That of the active BWP.
  const UeSetup* setup;
  // In the order of their arrival, until their HARQ-ACK or last occasion is past.
  std::vector<Assignment> assignments;
  std::vector<Grant> grants;
  std::vector<Sounding> soundings;
  HarqProcesses dl_harq;
  HarqProcesses ul_harq;
  SemiPersistentZp activated_zp;
  Activations activations;
  TciStates tci;
  // In the SpCell's: those of the SCells, from place 1 on.
  std::vector<Terminal*> secondaries;

 private:
  bool InGap(int64_t slot) const { return !setup->fallback && profile_->gaps.Cover(slot); }
  Accepted AcceptOrder(const DetectedDci& dci, Findings& findings) const;
  Accepted AcceptForGroup(const DetectedDci& dci, Findings& findings);
  // The beams of this slot's PDSCHs follow the unified states as they are now.
  void FollowIndicated();
  Accepted AcceptAssignments(DetectedDci dci, const SpsSetup* sps, Findings& findings);
  Accepted AcceptGrants(const DetectedDci& dci, const v1::ConfiguredGrantConfig* config,
                        Findings& findings);
  Accepted ReleaseSps(const DetectedDci& dci, const SpsSetup& sps, Findings& findings);
  Accepted ReleaseGrant(const DetectedDci& dci, const v1::ConfiguredGrantConfig& config);
  Accepted AcceptCsiCommand(const DetectedDci& dci, Findings& findings);
  void TriggerSrs(const DetectedDci& dci, Findings& findings);
  // Each takes the place of any recurring occasions, stores an activation, and adds to its list.
  void Add(Assignment assignment, Findings& findings);
  void Add(Grant grant, Findings& findings);
  void RecurGrants(Findings& findings);
  void RecurCsi(Findings& findings);
  // Clears SPS, Type 2 and CSI on the PUSCH, and starts the Type 1 grants of the active BWP.
  void RestartConfigured(bool uplink_too);
  // Those that a change of configuration or BWP must not cut off.
  size_t AwaitedAssignments() const;
  // These three say why not.
  bool KeepsMinimumOffset(const DetectedDci& dci, const TimeRow& row, Findings& findings) const;
  bool ClearOfGaps(int64_t slot, const char* channel, bool uplink, Findings& findings) const;
  bool CanSwitch(const Assignment& assignment, Findings& findings) const;
  // After bwp_ has switched.
  void LeaveBwp(Findings& findings);

  std::shared_ptr<const UeProfile> profile_;
  Terminal* primary_;
  ActiveBwp bwp_;
  Drx drx_;
  int64_t slot_;
  int access_beam_ = 0;
  bool contending_ = false;
  // The process of Msg4, while a DCI may still repeat it.
  std::optional<int> msg4_process_;
  bool time_aligned_ = true;
  bool released_ = false;
  bool lost_ = false;
  bool left_groups_ = false;
  // The payloads of the linked PDCCHs of one slot that have come once.
  int64_t linked_slot_ = -1;
  std::vector<std::string> linked_payloads_;
  // The first slot after the time alignment timer, unless it is infinite.
  std::optional<int64_t> alignment_end_;

  // The first assignment of each active SPS.
  std::vector<Assignment> stored_sps_;
  std::vector<StoredGrant> stored_grants_;
  std::vector<StoredGrant> activated_csi_;
  // The end of the latest DCI that is not confirmed yet, in symbols from slot 0.
  std::optional<int64_t> confirmation_;
  int64_t recurred_slot_ = -1;
};

}  // namespace nrsched::ue_model
