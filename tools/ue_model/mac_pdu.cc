#include "tools/ue_model/mac_pdu.h"

#include <algorithm>

namespace nrsched::ue_model {
namespace {

// Without the subheader; 0 for a CE that the model does not know.
uint32_t MacCeBytes(uint32_t lcid) {
  switch (lcid) {
    case 47:  // Recommended bit rate.
    case kSpZpCsiRsLcid:
      return 2;
    case 56:  // Duplication.
    case kTimingAdvanceLcid:
      return 1;
    case 62:  // Contention resolution identity.
      return 6;
    default:
      return 0;
  }
}

const char* MacCeComplaint(const Terminal& terminal, const v1::MacCe& ce) {
  if (MacCeBytes(ce.lcid()) == 0) return "is unknown";
  if (MacCeBytes(ce.lcid()) != ce.bytes()) return "has the wrong size";
  if (ce.lcid() == kTimingAdvanceLcid && ce.value() > 63) return "names a TAG other than 0";
  if (ce.lcid() != kSpZpCsiRsLcid) return nullptr;
  if ((ce.value() & ~0xff0fu) != 0) return "has a reserved bit of 1";
  const SemiPersistentZp::Command command(ce.value());
  const UeSetup* bwp = terminal.profile().FindBwp(command.bwp_indicator);
  if (terminal.setup->fallback || command.cell != 0 || bwp == nullptr ||
      !bwp->rate_matching.semi_persistent.contains(command.set_id)) {
    return "names no set of the UE";
  }
  return nullptr;
}

}  // namespace

void CheckMacPdu(const Terminal& terminal, const std::vector<uint32_t>& lcids,
                 const v1::PdschPdu& pdu, Findings& findings) {
  if (pdu.codewords().empty()) return;
  int64_t bytes = 0;
  for (const v1::MacCe& ce : pdu.mac_ces()) {
    // The subheader of a CE of fixed size has no length.
    bytes += int64_t{ce.bytes()} + 1;
    if (const char* complaint = MacCeComplaint(terminal, ce)) {
      findings.push_back(
          {Rule::kMacCe, absl::StrCat("the MAC CE of LCID ", ce.lcid(), " ", complaint)});
    }
  }
  for (const v1::LogicalChannelGrant& channel : pdu.logical_channels()) {
    bytes += int64_t{channel.bytes()} + (channel.bytes() > 255 ? 3 : 2);
    if (channel.lcid() > 1 &&
        (terminal.setup->fallback ||
         std::find(lcids.begin(), lcids.end(), channel.lcid()) == lcids.end())) {
      findings.push_back(
          {Rule::kLogicalChannels, absl::StrCat("no bearer has LCID ", channel.lcid())});
    }
  }
  const int64_t room =
      pdu.codewords(0).new_data() && pdu.occasion() == 0 ? pdu.codewords(0).tbs_bits() / 8 : 0;
  if (bytes > room) {
    findings.push_back({Rule::kLogicalChannels,
                        absl::StrCat(bytes, " new bytes with subheaders, and room for ", room)});
  }
}

}  // namespace nrsched::ue_model
