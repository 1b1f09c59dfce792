// The state of one UE, and how DCIs and timers change it. The judge and the phone both drive one.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "tools/ue_model/active_bwp.h"
#include "tools/ue_model/arrival.h"
#include "tools/ue_model/drx.h"

namespace nrsched::ue_model {

class Terminal {
 public:
  enum class Accepted : uint8_t { kNothing, kAssignment, kGrant, kOrder };

  Terminal(std::shared_ptr<const UeProfile> profile, const Arrival& arrival);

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

  // Forgets what ended before the slot.
  void Forget(int64_t slot);
  // Does that, and runs the BWP inactivity timer. True if the timer has started a switch.
  bool AdvanceTo(int64_t slot, Findings& findings);

  // The DCI of a PDCCH of the slot with one of the setup's RNTIs, if the UE is listening and finds
  // it.
  std::optional<DetectedDci> Hear(const v1::PdcchPdu& pdcch, Findings& findings) const;
  // Acts on it. An assignment or grant becomes the last of its list.
  Accepted Accept(const DetectedDci& dci, Findings& findings);

  int64_t slot() const { return slot_; }
  const UeProfile& profile() const { return *profile_; }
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
  bool idle() const { return assignments.empty() && grants.empty(); }
  bool HasPeriodicUplink() const;

  // That of the active BWP.
  const UeSetup* setup;
  // In the order of their arrival, until their HARQ-ACK or last occasion is past.
  std::vector<Assignment> assignments;
  std::vector<Grant> grants;
  std::array<HarqProcess, 16> dl_harq;
  std::array<HarqProcess, 16> ul_harq;
  SemiPersistentZp activated_zp;

 private:
  bool InGap(int64_t slot) const { return !setup->fallback && profile_->gaps.Cover(slot); }
  Accepted AcceptOrder(const DetectedDci& dci, Findings& findings) const;
  Accepted AcceptAssignment(DetectedDci dci, Findings& findings);
  Accepted AcceptGrant(const DetectedDci& dci, Findings& findings);
  // These three say why not.
  bool KeepsMinimumOffset(const DetectedDci& dci, const TimeRow& row, Findings& findings) const;
  bool ClearOfGaps(int64_t slot, const char* channel, bool uplink, Findings& findings) const;
  bool CanSwitch(const Assignment& assignment, Findings& findings) const;
  // After bwp_ has switched.
  void LeaveBwp(Findings& findings);

  std::shared_ptr<const UeProfile> profile_;
  ActiveBwp bwp_;
  Drx drx_;
  int64_t slot_;
  int access_beam_ = 0;
  bool contending_ = false;
  // The process of Msg4, while a DCI may still repeat it.
  std::optional<int> msg4_process_;
  bool time_aligned_ = true;
  bool released_ = false;
  // The first slot after the time alignment timer, unless it is infinite.
  std::optional<int64_t> alignment_end_;
};

}  // namespace nrsched::ue_model
