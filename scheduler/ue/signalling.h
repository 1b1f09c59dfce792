// What goes to a UE before its other data: MAC CEs, SRB0 and SRB1.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/ue/queues.h"

namespace nrsched::mac {

// In the order in which they go into a transport block.
enum class Ce : uint8_t {
  kContentionResolution,
  kTimingAdvance,
  kSpZpCsiRs,
  kSpCsiOnPucch,
  kSpSrs,
  kRecommendedBitRate,
  kDuplication,
  kTciStates,  // One or several, of TrpTables::activation.
};

using CeMask = uint8_t;

constexpr CeMask MaskOf(Ce ce) { return 1 << static_cast<int>(ce); }

// By Ce: TS 38.321 Table 6.2.1-1 and 6.1.3.
inline constexpr std::array<MacCe, 7> kMacCes = {
    {{.lcid = MacCe::kContentionResolution, .bytes = 6},
     {.lcid = MacCe::kTimingAdvance, .bytes = 1},
     {.lcid = MacCe::kSpZpCsiRs, .bytes = 2},
     {.lcid = MacCe::kSpCsiOnPucch, .bytes = 2},
     {.lcid = MacCe::kSpSrs, .bytes = 2},
     {.lcid = 47, .bytes = 2},
     {.lcid = 56, .bytes = 1}}};

class Signalling {
 public:
  static constexpr uint8_t kNumSrbs = 2;

  bool empty() const { return ces_ == 0 && srb_bytes_[0] == 0 && srb_bytes_[1] == 0; }
  bool Has(Ce ce) const { return (ces_ & MaskOf(ce)) != 0; }
  uint32_t srb_bytes(uint8_t lcid) const { return srb_bytes_[lcid]; }

  void SetSrb(uint8_t lcid, uint32_t bytes) { srb_bytes_[lcid] = bytes; }
  void Add(Ce ce, uint16_t value = 0) {
    ces_ |= MaskOf(ce);
    values_[static_cast<size_t>(ce)] = value;
  }
  // The one of variable size.
  void AddSpSrs(uint16_t value, uint8_t bytes) {
    Add(Ce::kSpSrs, value);
    sp_srs_bytes_ = bytes;
  }
  // They must stay in place until they are served or dropped.
  void AddTciStates(const std::vector<MacCe>& ces) {
    ces_ |= MaskOf(Ce::kTciStates);
    tci_states_ = &ces;
  }
  void Drop(Ce ce) { ces_ &= ~MaskOf(ce); }

  // With subheaders: what cannot be cut, and all of it.
  uint32_t WholeBytes() const;
  uint64_t Bytes() const;

  // Takes what fits off the queues and off `room`, and returns the MAC CEs among it.
  CeMask Serve(uint32_t& room, std::vector<MacCe>& ces, std::vector<LogicalChannelGrant>& grants);

 private:
  MacCe CeAt(size_t ce) const;
  uint32_t TciStatesBytes() const;

  std::array<uint32_t, kNumSrbs> srb_bytes_{};
  CeMask ces_ = 0;
  uint8_t sp_srs_bytes_ = 0;
  std::array<uint16_t, kMacCes.size()> values_{};
  const std::vector<MacCe>* tci_states_ = nullptr;
};

}  // namespace nrsched::mac
