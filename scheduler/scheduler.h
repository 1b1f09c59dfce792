// The MAC scheduler of the cells that share UEs.
//
//   auto scheduler = Scheduler::Create(config, *MakePolicy("proportional_fair"));
//   absl::Status status = (*scheduler)->AddUe(ue_config);
//   for (Slot slot = first;; slot = slot + 1) {
//     Send((*scheduler)->Schedule(cell, slot));
//   }
//
// One thread at a time calls Schedule; any thread may call the rest. Schedule and Push never
// allocate, lock or call the system.
#pragma once

#include <memory>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "scheduler/counters.h"
#include "scheduler/decision.h"
#include "scheduler/indications.h"
#include "scheduler/policy.h"
#include "scheduler/verdict.h"

namespace nrsched {
namespace v1 {
class CellConfig;       // nrsched/v1/cell_config.pb.h
class SchedulerConfig;  // likewise
class SliceConfig;      // likewise
class UeConfig;         // nrsched/v1/ue_config.pb.h
}  // namespace v1

namespace mac {
class Tap;
}  // namespace mac

class Scheduler {
 public:
  static absl::StatusOr<std::unique_ptr<Scheduler>> Create(const v1::SchedulerConfig& config,
                                                           std::unique_ptr<Policy> policy);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler();

  // The cells of Create and AddCell are active. Deactivating one removes the UEs whose SpCell it
  // is, is the end of it as an SCell of any other, and drops its pages and random access; its
  // decisions are then empty but for those removals, and Schedule need not be called for it. Once
  // it is activated again, its next slot may be any.
  absl::Status AddCell(const v1::CellConfig& config);
  absl::Status DeactivateCell(CellId cell_id);
  absl::Status ActivateCell(CellId cell_id);
  // For a cell that is not active. Its last decision is valid until the next Schedule of any cell.
  absl::Status RemoveCell(CellId cell_id);

  // Validates and compiles the UE on the calling thread. Indications pushed after this returns
  // reach it. It is scheduled once the uplink slots that are already granted have passed, as its
  // periodic resources may lie in them; a UeEvent marks that slot. Of many UEs that are added at
  // once, 8 start in each slot.
  //
  // With starts_in_fallback and the TC-RNTI of a Msg3 or MsgA, the scheduler resolves the
  // contention. Until ConfirmUeConfig, the UE gets only SRB0, SRB1, MAC CEs and uplink grants, by
  // the cell's common configuration.
  //
  // ResourceExhausted beyond SchedulerConfig.max_ues.
  absl::Status AddUe(const v1::UeConfig& config);

  // Gives a UE another configuration in the same cell. Bearers, QoS and slice change at once. The
  // rest waits for ConfirmUeConfig, and until then new data uses the common search spaces. Another
  // call replaces a configuration that is not confirmed; Unavailable if one that is has not taken
  // effect yet.
  absl::Status ReconfigureUe(const v1::UeConfig& config);

  // The UE has applied its latest configuration. It takes effect once the UE's grants so far have
  // passed, with its HARQ processes and buffers as they are; a UeEvent marks that slot.
  absl::Status ConfirmUeConfig(Rnti rnti);

  // Takes effect in the next slot of the UE's cell, and cancels its grants for that slot and later.
  // Its RNTI and its periodic resources may be given to AddUe at once.
  absl::Status RemoveUe(Rnti rnti);

  // Replaces the slices of a cell, from its next slot on.
  absl::Status SetSlices(CellId cell_id, const v1::SliceConfig& config);

  // Queues an indication for the next Schedule(), of any cell.
  Verdict Push(const DlBufferIndication& indication);
  Verdict Push(const BsrIndication& indication);
  Verdict Push(const CrcIndication& indication);
  Verdict Push(const UciIndication& indication);
  Verdict Push(const SrsIndication& indication);
  Verdict Push(const DroppedSlotIndication& indication);
  Verdict Push(const PhrIndication& indication);
  Verdict Push(const MacCeIndication& indication);
  Verdict Push(const RachIndication& indication);
  Verdict Push(const CrntiIndication& indication);
  Verdict Push(const PagingIndication& indication);
  Verdict Push(const SystemInformationIndication& indication);

  // Applies the queued indications and decides one slot. Call it for every slot of each cell, in
  // order and with uplink slots; the first may be any. What was due in skipped slots counts as
  // lost. A call that InputFaults.refused_slots counts gets an empty decision.
  //
  // The cells of a carrier group are called in the order in which their slots start on the group's
  // clock. Of those that start together, the first call decides all, in whichever order they come.
  // So push what belongs before them before the first, and buffer states that count their grants
  // after the last.
  const SlotDecision& Schedule(CellId cell_id, Slot slot);

  // Reading counters never holds up Schedule. Each number is exact, but a slot may be under way, so
  // two numbers can be a slot apart. NotFound for an unknown cell or UE.
  InputFaults input_faults() const;
  absl::StatusOr<TrafficCounters> CellCounters(CellId cell_id) const;
  absl::StatusOr<CommonChannelCounters> CommonCounters(CellId cell_id) const;
  // For a slice_id of 0 to 15, where 0 stands for the UEs without a slice.
  absl::StatusOr<TrafficCounters> SliceCounters(CellId cell_id, int slice_id) const;
  absl::StatusOr<TrafficCounters> UeCounters(Rnti rnti) const;

 private:
  friend class Recorder;
  class Impl;
  explicit Scheduler(std::unique_ptr<Impl> impl);
  void Attach(std::shared_ptr<mac::Tap> tap);

  std::unique_ptr<Impl> impl_;
};

}  // namespace nrsched
