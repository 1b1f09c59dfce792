// The answer to Scheduler::Push: a status that needs no heap.
//
//   if (const Verdict verdict = scheduler->Push(srs); !verdict.ok()) Log(verdict.ToString());
#pragma once

#include <cstdint>
#include <string>

namespace nrsched {

struct [[nodiscard]] Verdict {
  enum class Code : uint8_t {
    kQueued,
    kQueueFull,  // Push it again after the next Schedule().
    kMalformed,
    kNotFinite,
  };

  Code code = Code::kQueued;
  // With kMalformed and kNotFinite: what is at fault. The strings are literals.
  const char* field = "";
  double value = 0;
  const char* allowed = "";

  constexpr bool ok() const { return code == Code::kQueued; }

  // Such as "SrsIndication.nrof_rx_ports is 65; allowed: 1 to 64". Allocates.
  std::string ToString() const;
};

}  // namespace nrsched
