#include "scheduler/ue/signalling.h"

#include <algorithm>
#include "scheduler/tables/trp_tables.h"

namespace nrsched::mac {
namespace {

uint64_t WithSubheader(uint32_t sdu_bytes) {
  return sdu_bytes == 0 ? 0 : uint64_t{sdu_bytes} + SubheaderBytes(sdu_bytes);
}

// The subheader has one byte, and a second for a length that varies (TS 38.321 6.1.2).
uint32_t CeBytes(const MacCe& ce) { return ce.bytes + (ce.lcid == MacCe::kSpSrs ? 2 : 1); }

}  // namespace

MacCe Signalling::CeAt(size_t ce) const {
  MacCe whole = kMacCes[ce];
  if (whole.lcid == MacCe::kSpSrs) whole.bytes = sp_srs_bytes_;
  const uint16_t first_two = whole.bytes == 1 ? values_[ce] << 8 : values_[ce];
  whole.octets = {static_cast<uint8_t>(first_two >> 8), static_cast<uint8_t>(first_two)};
  return whole;
}

uint32_t Signalling::TciStatesBytes() const {
  uint32_t bytes = 0;
  for (const MacCe& ce : *tci_states_) {
    const bool has_elcid_and_length =
        ce.lcid == MacCe::kExtended && ce.elcid != kTwoStatesForPdcchElcid;
    bytes += ce.bytes + (has_elcid_and_length ? 3 : 2);
  }
  return bytes;
}

uint32_t Signalling::WholeBytes() const {
  auto bytes = static_cast<uint32_t>(WithSubheader(srb_bytes_[0]));
  if (Has(Ce::kTciStates)) bytes += TciStatesBytes();
  for (size_t ce = 0; ce < kMacCes.size(); ++ce) {
    bytes += (ces_ >> ce & 1) != 0 ? CeBytes(CeAt(ce)) : 0;
  }
  return bytes;
}

uint64_t Signalling::Bytes() const { return WholeBytes() + WithSubheader(srb_bytes_[1]); }

CeMask Signalling::Serve(uint32_t& room, std::vector<MacCe>& ces,
                         std::vector<LogicalChannelGrant>& grants) {
  CeMask served = 0;
  for (size_t ce = 0; ce < kMacCes.size(); ++ce) {
    if ((ces_ >> ce & 1) == 0 || CeBytes(CeAt(ce)) > room) continue;
    room -= CeBytes(ces.emplace_back(CeAt(ce)));
    served |= 1 << ce;
  }
  if (Has(Ce::kTciStates) && TciStatesBytes() <= room) {
    room -= TciStatesBytes();
    ces.insert(ces.end(), tci_states_->begin(), tci_states_->end());
    served |= MaskOf(Ce::kTciStates);
  }
  ces_ &= ~served;
  for (uint8_t lcid = 0; lcid < kNumSrbs; ++lcid) {
    const uint32_t bytes = SduBytesWithin(srb_bytes_[lcid], room);
    // SRB0 is in transparent mode, which cannot segment.
    if (bytes == 0 || (lcid == 0 && bytes < srb_bytes_[lcid])) continue;
    room -= bytes + SubheaderBytes(bytes);
    srb_bytes_[lcid] -= bytes;
    grants.push_back({lcid, bytes});
  }
  return served;
}

}  // namespace nrsched::mac
