#include "tools/ue_model/terminal.h"

#include <algorithm>

namespace nrsched::ue_model {

Terminal::Terminal(std::shared_ptr<const UeProfile> profile, const Arrival& arrival,
                   Terminal* primary)
    : setup(profile->fallback ? profile->fallback.get() : profile->bwps.front().get()),
      profile_(std::move(profile)),
      primary_(primary),
      bwp_(*profile_, *setup, arrival.slot),
      drx_(*setup->cell, setup->fallback ? std::nullopt : profile_->drx),
      slot_(arrival.slot) {
  if (!setup->cell->beams.empty()) access_beam_ = setup->cell->beams.front();
  access_beam_ =
      arrival.access ? arrival.access->ssb_index : profile_->ssb_index.value_or(access_beam_);
  tci = TciStates(ssb_index());
  contending_ = setup->fallback && arrival.access && arrival.access->awaits_msg4;
  Align(arrival.access ? arrival.access->response_slot : arrival.slot);
  RestartConfigured(true);
}

void Terminal::Configure(std::shared_ptr<const UeProfile> profile, int64_t slot,
                         Findings& findings) {
  slot_ = slot;
  Forget(slot);
  std::erase_if(grants, [](const Grant& grant) { return grant.recurring; });
  if (AwaitedAssignments() + grants.size() > 0) {
    findings.push_back({Rule::kReconfiguration,
                        absl::StrCat(AwaitedAssignments(), " assignments and ", grants.size(),
                                     " grants of the old configuration are outstanding")});
  }
  if (!soundings.empty())
    findings.push_back(
        {Rule::kReconfiguration, "an aperiodic SRS of the old configuration is outstanding"});
  assignments.clear();
  grants.clear();
  soundings.clear();
  activations = {};
  if (contending_) {
    findings.push_back({Rule::kReconfiguration, "the UE has not acknowledged Msg4"});
    ResolveContention(true);
  }
  msg4_process_.reset();
  profile_ = std::move(profile);
  setup = profile_->bwps.front().get();
  bwp_ = ActiveBwp(*profile_, *setup, slot);
  drx_ = Drx(*setup->cell, profile_->drx);
  released_ = !time_aligned_;
  tci = TciStates(ssb_index());
  LeaveGroups();
  left_groups_ = false;
  RestartConfigured(true);
}

void Terminal::LoseSync(int64_t slot) {
  time_aligned_ = false;
  released_ = true;
  alignment_end_.reset();
  assignments.clear();
  grants.clear();
  soundings.clear();
  ul_harq = {};
  for (HarqProcess& process : dl_harq) process[0].group_rnti = 0;
  RestartConfigured(true);
  drx_.EndRequest(slot);
}

void Terminal::Align(int64_t slot) {
  time_aligned_ = true;
  const int timer =
      setup->fallback ? profile_->time_alignment_timer_common : profile_->time_alignment_timer;
  alignment_end_.reset();
  if (timer > 0) alignment_end_ = slot + 1 + timer;
}

void Terminal::CompleteAccess(int64_t slot, const AccessResult& access) {
  Align(access.response_slot);
  // Msg3 had process 0, whose buffer is then flushed (TS 38.321 5.4.2.1 and 5.1.6).
  ul_harq[0] = {};
  drx_.AwaitGrant(slot);
}

void Terminal::ResolveContention(bool network_knows) {
  contending_ = false;
  if (!network_knows || !msg4_process_) return;
  // The NDI of a TC-RNTI does not count for the C-RNTI (TS 38.321 5.3.2.2).
  dl_harq[*msg4_process_] = {};
  msg4_process_.reset();
}

void Terminal::Lose() {
  lost_ = true;
  grants.clear();
  soundings.clear();
}

// Own choice: having missed some of their DCIs, it takes the next of each process for new data.
void Terminal::LeaveGroups() {
  left_groups_ = true;
  for (HarqProcess& process : dl_harq) process[0].group_rnti = 0;
  std::erase_if(stored_sps_, [](const Assignment& first) { return first.ue->multicast; });
}

bool Terminal::AwaitsSecondaries() const {
  return std::ranges::any_of(secondaries,
                             [](const Terminal* other) { return !other->assignments.empty(); });
}

void Terminal::FollowIndicated() {
  tci.AdvanceTo(slot_);
  const Beams beams = tci.Indicated(slot_).beams;
  for (Assignment& assignment : assignments) {
    for (Reception& reception : assignment.occasions) {
      if (reception.slot == slot_)
        SetBeams(assignment.scheme,
                 assignment.states.second_indicated ? Beams{beams.second} : beams, reception.state,
                 reception.pdu);
    }
  }
}

void Terminal::Forget(int64_t slot) {
  // The SpCell's slots tell when the assignments of all cells are acknowledged.
  for (Terminal* other : secondaries)
    std::erase_if(other->assignments, [&](const Assignment& past) { return past.ack_slot < slot; });
  if (idle()) return;
  if (primary_ == nullptr)
    std::erase_if(assignments, [&](const Assignment& past) { return past.ack_slot < slot; });
  std::erase_if(grants, [&](const Grant& past) { return past.occasions.back().slot < slot; });
  std::erase_if(soundings, [&](const Sounding& past) { return past.slot < slot; });
}

bool Terminal::AdvanceTo(int64_t slot, Findings& findings) {
  slot_ = slot;
  Forget(slot);
  if (setup->tci.unified) FollowIndicated();
  if (!bwp_.Expire(slot)) return false;
  LeaveBwp(findings);
  return true;
}

// No HARQ-ACK is sent for a PDSCH before the change (TS 38.213 9.1.2.1 and 9.1.3.1). In paired
// spectrum the uplink BWP stays, and with it the grants for later.
void Terminal::LeaveBwp(Findings& findings) {
  setup = &bwp_.setup();
  size_t lost = 0;
  std::erase_if(grants, [&](const Grant& grant) {
    const bool cut = setup->cell->tdd() || bwp_.Switching(grant.occasions.front().slot);
    if (cut && !grant.recurring) ++lost;
    return cut;
  });
  if (lost + AwaitedAssignments() > 0) {
    findings.push_back({Rule::kBwpSwitch,
                        absl::StrCat("the switch to BWP ", setup->dl_bwp_id, " cuts off ",
                                     AwaitedAssignments(), " assignments and ", lost, " grants")});
  }
  // The SRS of paired spectrum stays too, as a set of the new setup.
  for (Sounding& sounding : soundings) {
    const auto same =
        std::ranges::find(setup->srs.sets, sounding.set->config.srs_resource_set_id(),
                          [](const SrsSet& set) { return set.config.srs_resource_set_id(); });
    const bool cut =
        setup->cell->tdd() || bwp_.Switching(sounding.slot) || same == setup->srs.sets.end();
    sounding.set = cut ? nullptr : &*same;
  }
  if (std::erase_if(soundings, [](const Sounding& one) { return one.set == nullptr; }) > 0)
    findings.push_back({Rule::kBwpSwitch, "the switch cuts off an aperiodic SRS"});
  assignments.clear();
  RestartConfigured(setup->cell->tdd());
}

size_t Terminal::AwaitedAssignments() const {
  return std::ranges::count_if(assignments, [&](const Assignment& assignment) {
    return !assignment.recurring &&
           (assignment.feedback || assignment.occasions.back().slot >= slot_);
  });
}

bool Terminal::HasPeriodicUplink() const {
  if (setup->pucch.sr_slots.Occurs(slot_)) return true;
  for (const CsiReport& report : setup->csi.reports) {
    if (Reports(report, slot_)) return true;
  }
  for (const SrsSet& set : setup->srs.sets) {
    for (const SrsResource& resource : set.resources) {
      if (resource.slots.Occurs(slot_)) return true;
    }
  }
  return false;
}

}  // namespace nrsched::ue_model
