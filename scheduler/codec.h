// Converts between the structs of the slot path and the messages of nrsched.v1, for a DU that
// speaks Protobuf. Only DecisionEncoder belongs in the slot path, as the rest may allocate.
//
//   absl::Status status = PushIndication(indication_message, config, *scheduler);
//   ToProto(scheduler->Schedule(cell, slot), decision_message);
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "scheduler/decision.h"
#include "scheduler/indications.h"

namespace nrsched {
namespace v1 {
class Indication;       // nrsched/v1/indication.pb.h
class SchedulerConfig;  // nrsched/v1/cell_config.pb.h
class SlotDecision;     // nrsched/v1/decision.pb.h
}  // namespace v1

class Scheduler;

// Writes the bytes of a v1::SlotDecision, several times as fast as making and serialising that
// message. One thread at a time may use it.
class DecisionEncoder {
 public:
  DecisionEncoder();

  // Valid until the next call. It allocates only to outgrow its buffer of 1 MiB, as large precoders
  // by subband can make it.
  std::string_view Encode(const SlotDecision& decision);

 private:
  std::vector<char> buffer_;
};

// Each overwrites `message`.
void ToProto(const SlotDecision& decision, v1::SlotDecision& message);
void ToProto(const DlBufferIndication& indication, v1::Indication& message);
void ToProto(const BsrIndication& indication, v1::Indication& message);
void ToProto(const CrcIndication& indication, v1::Indication& message);
void ToProto(const UciIndication& indication, v1::Indication& message);
void ToProto(const SrsIndication& indication, v1::Indication& message);
void ToProto(const DroppedSlotIndication& indication, v1::Indication& message);
void ToProto(const PhrIndication& indication, v1::Indication& message);
void ToProto(const MacCeIndication& indication, v1::Indication& message);
void ToProto(const RachIndication& indication, v1::Indication& message);
void ToProto(const CrntiIndication& indication, v1::Indication& message);
void ToProto(const PagingIndication& indication, v1::Indication& message);
void ToProto(const SystemInformationIndication& indication, v1::Indication& message);

// Pushes the message's struct. `config` gives each cell's numerology, so it must also hold the
// cells of Scheduler::AddCell.
//
// InvalidArgument names a field that its struct cannot hold, in which case the scheduler sees and
// counts nothing, or one that Push refused. ResourceExhausted means that the queue is full.
absl::Status PushIndication(const v1::Indication& message, const v1::SchedulerConfig& config,
                            Scheduler& scheduler);

// A SlotDecision together with what its spans refer to.
class OwnedSlotDecision {
 public:
  // InvalidArgument names a field that its struct cannot hold. Whether the decision is legal on air
  // is not checked. `config` is as for PushIndication.
  static absl::StatusOr<OwnedSlotDecision> FromProto(const v1::SlotDecision& message,
                                                     const v1::SchedulerConfig& config);

  OwnedSlotDecision(OwnedSlotDecision&&) noexcept;
  OwnedSlotDecision& operator=(OwnedSlotDecision&&) noexcept;
  ~OwnedSlotDecision();

  // Stays valid when the owner is moved.
  const SlotDecision& decision() const;

 private:
  struct Storage;
  explicit OwnedSlotDecision(std::unique_ptr<Storage> storage);

  std::unique_ptr<Storage> storage_;
};

}  // namespace nrsched
