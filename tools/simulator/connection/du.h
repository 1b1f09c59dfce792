// The DU around the scheduler, with the UEs of its cell: it hands out RNTIs, adds and removes UEs,
// pages them, and puts each decision on air.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "tools/simulator/connection/access_receiver.h"
#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/connection/rnti_pool.h"
#include "tools/simulator/connection/simulated_ue.h"
#include "tools/simulator/connection/ue_context.h"
#include "tools/simulator/loop/results.h"
#include "tools/simulator/loop/sharing_meter.h"

namespace nrsched::sim {

// UEs are named by their place in Plan::ues, and slots are those of the run. A failure goes to the
// scheduler's status.
class Du {
 public:
  // All must outlive it.
  Du(const Plan& plan, const v1::SimulatedCell& cell, RecordedScheduler& scheduler,
     const ue_model::AccessPhone& phone, std::span<UeStatistics> statistics);

  void Join(int ue, int64_t slot);
  void Leave(int ue);

  // In a `dropped` slot the PHY sends and receives nothing.
  void RunSlot(int64_t slot, bool dropped);

  CounterReadings ReadCounters();
  // Since the end of the warm-up.
  const SharingMeter& dl_sharing() const { return dl_sharing_; }
  const SharingMeter& ul_sharing() const { return ul_sharing_; }

 private:
  struct Member {
    Member(const Plan& plan, int index, UeStatistics& statistics,
           const ue_model::AccessPhone& phone)
        : ue(plan, index, statistics, phone) {}

    SimulatedUe ue;
    int64_t next_page_slot = 0;
  };

  SimulatedUe* Find(std::optional<int> ue);
  void Admit(SimulatedUe& ue, int64_t slot, std::optional<uint32_t> tc_rnti);
  void Remove(SimulatedUe& ue, bool released);
  TrafficCounters CountersOf(const absl::StatusOr<TrafficCounters>& reading);

  void Indicate(int64_t slot);
  void IndicatePreamble(int64_t slot, const PreambleReport& report);
  void IndicateMsg3(int64_t slot, const Msg3Report& report);
  void Page(int64_t slot, Member& member);
  void Apply(int64_t slot, const v1::UeEvent& event);
  void CountSharing(const v1::SlotDecision& decision);
  template <typename Pdu>
  void Distribute(const google::protobuf::RepeatedPtrField<Pdu>& pdus,
                  std::vector<const Pdu*> UeSchedule::* list);

  const Plan& plan_;
  RecordedScheduler& scheduler_;
  const ue_model::AccessPhone& phone_;
  std::span<UeStatistics> statistics_;
  AccessReceiver receiver_;
  RntiPool rntis_;
  std::map<int, Member> members_;
  std::map<uint32_t, UeContext> contexts_;  // By RNTI.
  // For each RNTI, the removals that the scheduler has not announced yet.
  std::map<uint32_t, int> removals_;
  std::vector<int> failed_;  // UEs to remove after this slot, as their access has failed.
  std::vector<TrafficCounters> past_counters_;  // Of each UE's connections that have ended.
  SharingMeter dl_sharing_;
  SharingMeter ul_sharing_;
};

}  // namespace nrsched::sim
