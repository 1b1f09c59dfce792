// What a recorder sees of a scheduler. The queue alone knows in which order the calls of several
// threads take effect, so a call is shown as it enters the queue, and again as it is applied.
#pragma once

#include <cstddef>
#include <variant>

#include "scheduler/decision.h"
#include "scheduler/indications.h"

namespace nrsched::v1 {
class TraceRecord;
}  // namespace nrsched::v1

namespace nrsched::mac {

// The first stands for a call of admission.
using TappedCall =
    std::variant<const v1::TraceRecord*, const DlBufferIndication*, const BsrIndication*,
                 const CrcIndication*, const UciIndication*, const SrsIndication*,
                 const DroppedSlotIndication*, const PhrIndication*, const MacCeIndication*,
                 const RachIndication*, const CrntiIndication*, const PagingIndication*,
                 const SystemInformationIndication*>;

// But for a call of admission, none of these may allocate, lock or call the system.
class Tap {
 public:
  virtual ~Tap() = default;

  // On the caller's thread, before the record can be applied. No other has its place until then.
  virtual void Queued(const std::byte* place, TappedCall call) = 0;

  // On the thread of Schedule, which ends with Decided. `decision` is null if the call was refused.
  virtual void Applied(const std::byte* place) = 0;
  virtual void Decided(const SlotDecision* decision) = 0;
};

}  // namespace nrsched::mac
