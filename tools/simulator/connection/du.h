// The DU around the scheduler, for one cell and the UEs whose SpCell it is: it hands out RNTIs,
// adds and removes UEs, pages them, and puts each decision on air.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "tools/simulator/connection/access_receiver.h"
#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/connection/rnti_pool.h"
#include "tools/simulator/connection/session_listener.h"
#include "tools/simulator/connection/session_sender.h"
#include "tools/simulator/connection/simulated_ue.h"
#include "tools/simulator/connection/ue_context.h"
#include "tools/simulator/loop/results.h"
#include "tools/simulator/loop/sharing_meter.h"

namespace nrsched::sim {

// What the DUs of a scheduler's cells have in common.
struct Site {
  const Plan& plan;
  RecordedScheduler& scheduler;
  std::span<UeStatistics> statistics;  // As Plan::ues.
  RntiPool rntis;
  // Since the end of the warm-up.
  SharingMeter dl_sharing;
  SharingMeter ul_sharing;
  // Used only in a layout.
  NeighbourAir neighbours{std::max(plan.cells[0].dl_prbs, plan.cells[0].ul_prbs)};
};

// UEs are named by their place in Plan::ues, and slots are the cell's. A failure goes to the
// scheduler's status.
class Du {
 public:
  // All must outlive it.
  Du(Site& site, const CellPlan& plan, const v1::SimulatedCell& cell,
     const ue_model::AccessPhone& phone);

  const CellPlan& plan() const { return plan_; }
  // The one that is running, or else the next.
  int64_t slot() const { return slot_; }

  void Join(int ue);
  void Leave(int ue);
  // Another cell has been deactivated.
  void Lose(const CellPlan& cell);
  // Appends the links that its UEs have in another cell. They hold until its next call of Leave,
  // Lose, Indicate, Decide or FinishSlot.
  void ListLinksIn(int cell, std::vector<RadioLink*>& links);

  // The steps of a slot, in their order. The cells whose slots start together all take a step
  // before any takes the next. In a `dropped` slot the PHY sends and receives nothing.
  void Indicate();
  void Decide(bool dropped);
  // `guests` are the links of the UEs that have the cell as an SCell.
  void Listen(std::vector<RadioLink*> guests);
  void ListenAsSecondary();
  void Send();
  void FinishAsSecondary();
  void FinishSlot();

  // Adds the counters of the cell and of its UEs.
  void AddCounters(CounterReadings& readings);
  // Those of the sessions that have a flow.
  void AddSessions(std::vector<SessionStatistics>& sessions) const;

 private:
  struct Member {
    Member(const Plan& plan, int index, UeStatistics& statistics,
           const ue_model::AccessPhone& phone)
        : ue(plan, index, statistics, phone), listener(ue.device(), phone) {}

    SimulatedUe ue;
    SessionListener listener;
    int64_t next_page_slot = 0;
  };

  SimulatedUe* Find(std::optional<int> ue);
  void Admit(SimulatedUe& ue, int64_t slot, std::optional<uint32_t> tc_rnti);
  void Remove(SimulatedUe& ue, bool released);
  TrafficCounters CountersOf(const absl::StatusOr<TrafficCounters>& reading);

  void IndicatePreamble(int64_t slot, const PreambleReport& report);
  void IndicateMsg3(int64_t slot, const Msg3Report& report);
  void FreeRnti(uint32_t rnti, int64_t slot) { site_.rntis.Free(rnti, plan_.ScenarioSlot(slot)); }
  void Page(int64_t slot, Member& member);
  void Apply(int64_t slot, const v1::UeEvent& event);
  void CountSharing(const v1::SlotDecision& decision);
  RadioLink* FindLink(uint32_t rnti);
  template <typename Pdu>
  void Distribute(const google::protobuf::RepeatedPtrField<Pdu>& pdus,
                  std::vector<const Pdu*> UeSchedule::* list);

  Site& site_;
  const CellPlan& plan_;
  RecordedScheduler& scheduler_;
  const ue_model::AccessPhone& phone_;
  AccessReceiver receiver_;
  std::vector<SessionSender> sessions_;
  std::map<int, Member> members_;
  std::map<uint32_t, UeContext> contexts_;  // By RNTI.
  // For each RNTI, the removals that the scheduler has not announced yet.
  std::map<uint32_t, int> removals_;
  std::vector<int> failed_;  // UEs to remove after this slot, as their access has failed.
  std::vector<TrafficCounters> past_counters_;  // Of each UE's connections that have ended.

  int64_t slot_ = 0;
  // Of the slot that is running.
  std::optional<AirSlot> air_;
  SharedAir shared_;
  std::vector<RadioLink*> guests_;  // In order of their RNTIs.
};

}  // namespace nrsched::sim
