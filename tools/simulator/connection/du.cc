#include "tools/simulator/connection/du.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace nrsched::sim {
namespace {

// Own choice: a TC-RNTI whose Msg3 has failed rests for the longest contention resolution timer, as
// UEs may still listen for it.
int64_t TcRntiRest(const CellPlan& plan) { return plan.SlotsIn(64) + plan.koffset; }

// The AccessReceiver has these, as they are of no UE yet.
bool IsOfMsg3(const v1::PuschPdu& pusch) { return pusch.rnti_type() == v1::RNTI_TYPE_TC; }
bool IsOfMsg3(const v1::PdcchPdu& pdcch) {
  return pdcch.rnti_type() == v1::RNTI_TYPE_TC && pdcch.dci().has_format_0_0();
}

template <typename Pdu>
bool IsForConnection(const Pdu& pdu) {
  if constexpr (requires { IsOfMsg3(pdu); }) {
    return !IsOfMsg3(pdu) && pdu.rnti_type() <= v1::RNTI_TYPE_TC;
  }
  return true;
}

}  // namespace

Du::Du(Site& site, const CellPlan& plan, const v1::SimulatedCell& cell,
       const ue_model::AccessPhone& phone)
    : site_(site),
      plan_(plan),
      scheduler_(site.scheduler),
      phone_(phone),
      receiver_(plan, cell, phone),
      past_counters_(site.plan.ues.size()) {
  sessions_.reserve(plan.sessions.size());
  for (const PlannedSession& session : plan.sessions) sessions_.emplace_back(plan, session);
}

SimulatedUe* Du::Find(std::optional<int> ue) {
  const auto member = ue ? members_.find(*ue) : members_.end();
  return member == members_.end() ? nullptr : &member->second.ue;
}

void Du::Join(int ue) {
  Member& member =
      members_.try_emplace(ue, site_.plan, ue, site_.statistics[ue], phone_).first->second;
  if (plan_.layout) member.ue.device().radio.Meet(site_.neighbours);
  const v1::UeGroup& group = *site_.plan.ues[ue].group;
  if (!group.connection().starts_idle() && !group.listens_only())
    Admit(member.ue, slot_, std::nullopt);
}

void Du::Leave(int ue) {
  // What is under way does not count as lost.
  UeStatistics& statistics = site_.statistics[ue];
  const std::pair lost(statistics.dl.lost_bytes, statistics.ul.lost_bytes);
  Remove(members_.at(ue).ue, true);
  std::tie(statistics.dl.lost_bytes, statistics.ul.lost_bytes) = lost;
  for (SessionSender& session : sessions_) session.Leave(slot_, ue);
  members_.erase(ue);
}

void Du::Lose(const CellPlan& cell) {
  for (auto& [rnti, context] : contexts_) context.connection().Lose(cell);
}

void Du::ListLinksIn(int cell, std::vector<RadioLink*>& links) {
  if (!plan_.config.has_carrier_group()) return;
  for (auto& [rnti, context] : contexts_) {
    if (RadioLink* link = context.connection().secondary(cell)) links.push_back(link);
  }
}

// A UE that asks for a connection has given up the one before.
void Du::Admit(SimulatedUe& ue, int64_t slot, std::optional<uint32_t> tc_rnti) {
  Remove(ue, false);
  const uint32_t rnti = tc_rnti.value_or(ue.device().planned.config.rnti());
  // Only the scheduler can say what is wrong with an RNTI that is in use.
  if (contexts_.contains(rnti)) {
    const PlannedUe& planned = ue.device().planned;
    return scheduler_.Check(BlameUe(planned, scheduler_.AddUe(planned.config)));
  }
  contexts_.try_emplace(rnti, scheduler_, sessions_, ue, slot, tc_rnti);
}

void Du::Remove(SimulatedUe& ue, bool released) {
  if (ue.connection() == nullptr) return;
  const uint32_t rnti = ue.connection()->link.rnti();
  TrafficCounters& past = past_counters_[ue.device().index];
  past = Sum(past, CountersOf(scheduler_.scheduler().UeCounters(static_cast<Rnti>(rnti))));
  scheduler_.Check(BlameUe(ue.device().planned, scheduler_.RemoveUe(rnti)));
  contexts_.at(rnti).LeaveGroups(slot_);
  ue.Disconnect(released);
  contexts_.erase(rnti);
  ++removals_[rnti];
}

TrafficCounters Du::CountersOf(const absl::StatusOr<TrafficCounters>& reading) {
  scheduler_.Check(reading.status());
  return reading.value_or(TrafficCounters());
}

void Du::AddCounters(CounterReadings& readings) {
  const Scheduler& scheduler = scheduler_.scheduler();
  readings.cell = Sum(readings.cell, CountersOf(scheduler.CellCounters(IdOf(plan_))));
  for (int slice = 0; slice < std::ssize(readings.slices); ++slice) {
    readings.slices[slice] =
        Sum(readings.slices[slice], CountersOf(scheduler.SliceCounters(IdOf(plan_), slice)));
  }
  readings.ues.resize(past_counters_.size());
  std::ranges::transform(readings.ues, past_counters_, readings.ues.begin(), Sum);
  for (const auto& [rnti, context] : contexts_) {
    TrafficCounters& sum = readings.ues[context.ue().device().index];
    sum = Sum(sum, CountersOf(scheduler.UeCounters(static_cast<Rnti>(rnti))));
  }
}

void Du::AddSessions(std::vector<SessionStatistics>& sessions) const {
  for (const SessionSender& session : sessions_) {
    if (session.planned().flow) sessions.push_back(session.statistics());
  }
}

void Du::IndicatePreamble(int64_t slot, const PreambleReport& report) {
  const std::optional<uint32_t> rnti = site_.rntis.Take(plan_.ScenarioSlot(slot));
  if (!rnti) return;
  receiver_.Forget(*rnti);
  SimulatedUe* sender = Find(report.msg_a_sender);
  const ue_model::PrachOccasion& occasion = report.attempt.occasion;
  v1::Indication indication;
  v1::RachIndication& rach =
      plan_.Stamp(*indication.mutable_rach(), occasion.slot - plan_.first_slot);
  rach.set_prach_slot(occasion.prach_slot);
  rach.set_first_symbol(occasion.first_symbol);
  rach.set_frequency_index(occasion.frequency_index);
  rach.set_preamble(report.attempt.preamble);
  rach.set_timing_advance(report.timing_advance);
  rach.set_tc_rnti(*rnti);
  rach.set_msg_a_decoded(sender != nullptr);
  if (report.sinr_db) rach.set_sinr_db(*report.sinr_db);
  scheduler_.Push(indication);
  if (sender != nullptr) Admit(*sender, slot, rnti);
}

void Du::IndicateMsg3(int64_t slot, const Msg3Report& report) {
  v1::Indication indication;
  v1::CrcIndication& crc = plan_.Stamp(*indication.mutable_crc(), report.slot);
  crc.set_rnti(report.tc_rnti);
  crc.set_passed(report.sender.has_value());
  if (report.sinr_db) crc.set_sinr_db(*report.sinr_db);
  scheduler_.Push(indication);

  SimulatedUe* sender = Find(report.sender);
  if (sender == nullptr) return;
  if (report.c_rnti == 0) return Admit(*sender, slot, report.tc_rnti);
  if (sender->connection() == nullptr || sender->connection()->link.rnti() != report.c_rnti) return;
  v1::CrntiIndication& crnti = plan_.Stamp(*indication.mutable_crnti(), report.slot);
  crnti.set_tc_rnti(report.tc_rnti);
  crnti.set_rnti(report.c_rnti);
  scheduler_.Push(indication);
  sender->Identify(slot, report.tc_rnti);
  FreeRnti(report.tc_rnti, slot + TcRntiRest(plan_));
}

// Own choice: a page is repeated after two of the UE's cycles and the round trips up to Msg3.
void Du::Page(int64_t slot, Member& member) {
  const Device& device = member.ue.device();
  if (member.ue.connection() != nullptr) member.next_page_slot = slot + 1;
  if (plan_.paging_cycle == 0 || slot < member.next_page_slot ||
      !device.traffic.has_downlink_data()) {
    return;
  }
  const int own_cycle = static_cast<int>(device.planned.group->connection().paging_cycle());
  v1::Indication indication;
  v1::PagingIndication& paging = *indication.mutable_paging();
  paging.set_cell_id(plan_.cell_id());
  paging.set_ue_id(member.ue.identity() % 1024);
  paging.set_identity(member.ue.identity());
  paging.set_paging_cycle(own_cycle);
  scheduler_.Push(indication);
  const int cycle = own_cycle == 0 ? plan_.paging_cycle : std::min(own_cycle, plan_.paging_cycle);
  member.next_page_slot =
      slot + int64_t{2} * (cycle * SlotsPerFrame(plan_.numerology) + plan_.koffset);
}

void Du::Indicate() {
  const int64_t slot = slot_;
  for (const Msg3Report& report : receiver_.TakeMsg3s(slot)) IndicateMsg3(slot, report);
  for (const PreambleReport& report : receiver_.TakePreambles(slot)) IndicatePreamble(slot, report);
  for (auto& [index, member] : members_) {
    member.ue.device().traffic.AdvanceDownlink(slot);
    Page(slot, member);
  }
  const auto push = [this](const v1::Indication& indication) { scheduler_.Push(indication); };
  for (auto next = contexts_.begin(); next != contexts_.end() && scheduler_.status().ok();) {
    auto& [rnti, context] = *next++;
    Device& device = context.ue().device();
    const UeContext::End end = context.Advance(slot);
    if (end == UeContext::End::kNone) {
      context.link().Indicate(slot, push);
      device.traffic.ReportBuffers(slot, rnti, push);
      continue;
    }
    const bool released = end == UeContext::End::kReleased;
    ++(released ? device.statistics.access.releases : device.statistics.access.timeouts);
    Remove(context.ue(), released);
  }
  for (SessionSender& session : sessions_) session.Advance(slot, push);
}

void Du::Apply(int64_t slot, const v1::UeEvent& event) {
  const uint32_t rnti = event.rnti();
  // Until a removal is announced, events are about the UE that had the RNTI before.
  if (const auto removal = removals_.find(rnti); removal != removals_.end()) {
    if (event.kind() != v1::UE_EVENT_KIND_REMOVED || --removal->second > 0) return;
    removals_.erase(removal);
    return FreeRnti(rnti, slot);
  }
  const auto context = contexts_.find(rnti);
  if (event.kind() != v1::UE_EVENT_KIND_ACCESS_FAILED) {
    if (context != contexts_.end()) context->second.Apply(slot, event);
  } else if (context != contexts_.end()) {
    failed_.push_back(context->second.ue().device().index);
  } else {
    FreeRnti(rnti, slot + TcRntiRest(plan_));
  }
}

RadioLink* Du::FindLink(uint32_t rnti) {
  if (const auto context = contexts_.find(rnti); context != contexts_.end())
    return &context->second.link();
  const auto guest = std::ranges::lower_bound(guests_, rnti, {}, &RadioLink::rnti);
  return guest != guests_.end() && (*guest)->rnti() == rnti ? *guest : nullptr;
}

template <typename Pdu>
void Du::Distribute(const google::protobuf::RepeatedPtrField<Pdu>& pdus,
                    std::vector<const Pdu*> UeSchedule::* list) {
  for (const Pdu& pdu : pdus) {
    RadioLink* link = FindLink(pdu.rnti());
    if (link != nullptr && IsForConnection(pdu)) (link->schedule().*list).push_back(&pdu);
  }
}

void Du::CountSharing(const v1::SlotDecision& decision) {
  for (const v1::PdschPdu& pdsch : decision.pdschs())
    site_.dl_sharing.Add(FootprintOf(pdsch), pdsch.nrof_layers());
  for (const v1::PuschPdu& pusch : decision.puschs()) {
    if (IsOfMsg3(pusch)) continue;
    for (Footprint& hop : FootprintsOf(pusch))
      site_.ul_sharing.Add(std::move(hop), pusch.nrof_layers());
  }
  site_.dl_sharing.EndSlot();
  site_.ul_sharing.EndSlot();
}

void Du::Decide(bool dropped) {
  const v1::SlotDecision& decision = scheduler_.Schedule(plan_, slot_);
  for (const v1::UeEvent& event : decision.ue_events()) Apply(slot_, event);

  air_.emplace(AirSlot{slot_, plan_.first_slot + slot_, dropped, decision});
  shared_ = {.pdschs{decision.pdschs().begin(), decision.pdschs().end()}};
  if (plan_.layout) {
    site_.neighbours.StartSlot(slot_);
    if (!dropped) RadiateDownlink(plan_.index, decision, shared_.pdschs, site_.neighbours);
  }
  for (const auto* pdcchs : {&decision.dl_pdcchs(), &decision.ul_pdcchs()}) {
    for (const v1::PdcchPdu& pdcch : *pdcchs) {
      const v1::RntiType type = pdcch.rnti_type();
      if (type == v1::RNTI_TYPE_UNSPECIFIED || dropped) continue;
      const bool of_group = type == v1::RNTI_TYPE_MULTICAST || type == v1::RNTI_TYPE_TPC_SRS;
      (of_group ? shared_.group_pdcchs : air_->common_pdcchs).push_back(&pdcch);
    }
  }
}

void Du::Listen(std::vector<RadioLink*> guests) {
  guests_ = std::move(guests);
  std::ranges::sort(guests_, {}, &RadioLink::rnti);
  const v1::SlotDecision& decision = air_->decision;
  Distribute(decision.dl_pdcchs(), &UeSchedule::dl_pdcchs);
  Distribute(decision.ul_pdcchs(), &UeSchedule::ul_pdcchs);
  Distribute(decision.pdschs(), &UeSchedule::pdschs);
  Distribute(decision.puschs(), &UeSchedule::puschs);
  Distribute(decision.pucchs(), &UeSchedule::pucchs);
  Distribute(decision.srs(), &UeSchedule::srs);
  if (slot_ >= plan_.warm_up_slots) CountSharing(decision);
  for (SessionSender& session : sessions_) session.Serve(*air_);
  for (auto& [index, member] : members_) scheduler_.Check(member.ue.StartSlot(*air_, shared_));
}

void Du::ListenAsSecondary() {
  for (RadioLink* link : guests_) link->Listen(slot_, air_->dropped, shared_);
}

void Du::Send() {
  for (auto& [index, member] : members_) member.ue.Send(shared_);
  for (RadioLink* link : guests_) link->Send(shared_);
}

void Du::FinishAsSecondary() {
  for (RadioLink* link : std::exchange(guests_, {})) link->FinishSlot(shared_);
}

void Du::FinishSlot() {
  for (auto& [index, member] : members_) {
    member.ue.FinishSlot(*air_, shared_, receiver_);
    if (!site_.plan.ues[index].group->broadcast_g_rntis().empty())
      member.listener.RunSlot(*air_, sessions_);
  }
  receiver_.Receive(*air_);
  for (const int ue : std::exchange(failed_, {})) Remove(members_.at(ue).ue, false);
  ++slot_;
}

}  // namespace nrsched::sim
