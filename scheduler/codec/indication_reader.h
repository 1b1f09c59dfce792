// A message to the struct of its indication.
#pragma once

#include <functional>
#include <variant>

#include "absl/status/status.h"
#include "scheduler/codec.h"
#include "scheduler/indications.h"

namespace nrsched::codec {

using AnyIndication =
    std::variant<DlBufferIndication, BsrIndication, CrcIndication, UciIndication, SrsIndication,
                 DroppedSlotIndication, PhrIndication, MacCeIndication, RachIndication,
                 CrntiIndication, PagingIndication, SystemInformationIndication>;
using IndicationUse = std::function<absl::Status(const AnyIndication&)>;

// The result of `use`, for whose call the struct's spans are valid. It is not called if a field
// does not fit.
absl::Status ReadIndication(const v1::Indication& message, const v1::SchedulerConfig& config,
                            const IndicationUse& use);

}  // namespace nrsched::codec
