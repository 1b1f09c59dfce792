#include "tools/ue_model/mac_pdu.h"
#include "tools/ue_model/tci_command.h"

#include <algorithm>

namespace nrsched::ue_model {
namespace {

// Without the subheader; 0 for a CE that has no fixed size, or that the model does not know.
uint32_t MacCeBytes(uint32_t lcid) {
  switch (lcid) {
    case 47:  // Recommended bit rate.
    case kSpZpCsiRsLcid:
    case kSpCsiLcid:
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

// For the two CEs that name an uplink BWP. That of SRS has no octets for other cells.
const char* ActivationComplaint(const Terminal& terminal, const v1::MacCe& ce) {
  const ActivationCommand command(ce.lcid() == kSpSrsLcid, LeadingOctets(ce));
  if ((LeadingOctets(ce) & ~(command.srs ? 0xff0fu : 0x7f0fu)) != 0)
    return "has a reserved bit of 1";
  for (const std::unique_ptr<const UeSetup>& bwp : terminal.profile().bwps) {
    if (terminal.setup->fallback || command.cell != 0 ||
        bwp->ul.bwp_indicator != command.bwp_indicator)
      continue;
    for (const CsiReport& report : bwp->csi.reports) {
      if (!command.srs && report.type == CsiReport::Type::kActivatedOnPucch) return nullptr;
    }
    for (const SrsSet& set : bwp->srs.sets) {
      if (!command.srs || set.type != SrsSet::Type::kSemiPersistent ||
          std::cmp_not_equal(set.config.srs_resource_set_id(), command.last_bits))
        continue;
      return ce.bytes() == 2 + (command.activate ? set.resources.size() : 0) ? nullptr
                                                                             : "has the wrong size";
    }
  }
  return command.srs ? "names no set of the UE" : "names no report of the UE";
}

// That of a CE of fixed size has no length.
int SubheaderBytes(const v1::MacCe& ce) {
  if (ce.lcid() == kExtendedLcid) return ce.elcid() == kCoresetTciStatesElcid ? 2 : 3;
  return ce.lcid() == kSpSrsLcid || ce.lcid() == kTciStatesLcid ? 2 : 1;
}

const char* MacCeComplaint(const Terminal& terminal, const v1::MacCe& ce) {
  if (IsTciCommand(ce)) {
    const char* complaint = nullptr;
    ReadTciCommand(*terminal.setup, ce, complaint);
    return complaint;
  }
  if (ce.lcid() == kSpSrsLcid) return ActivationComplaint(terminal, ce);
  if (MacCeBytes(ce.lcid()) == 0) return "is unknown";
  if (MacCeBytes(ce.lcid()) != ce.bytes()) return "has the wrong size";
  if (ce.lcid() == kTimingAdvanceLcid && LeadingOctets(ce) > 63) return "names a TAG other than 0";
  if (ce.lcid() == kSpCsiLcid) return ActivationComplaint(terminal, ce);
  if (ce.lcid() != kSpZpCsiRsLcid) return nullptr;
  if ((LeadingOctets(ce) & ~0xff0fu) != 0) return "has a reserved bit of 1";
  const SemiPersistentZp::Command command(LeadingOctets(ce));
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
  // By codeword. The last is for one that there is not.
  std::array<int64_t, 3> bytes{};
  for (const v1::MacCe& ce : pdu.mac_ces()) {
    bytes[CodewordOfMacCes(pdu)] += int64_t{ce.bytes()} + SubheaderBytes(ce);
    if (const char* complaint = MacCeComplaint(terminal, ce)) {
      findings.push_back(
          {Rule::kMacCe, absl::StrCat("the MAC CE of LCID ", ce.lcid(), " ", complaint)});
    }
  }
  for (const v1::LogicalChannelGrant& channel : pdu.logical_channels()) {
    bytes[std::min(channel.codeword(), 2u)] +=
        int64_t{channel.bytes()} + (channel.bytes() > 255 ? 3 : 2);
    if (channel.lcid() > 1 &&
        (terminal.setup->fallback ||
         std::find(lcids.begin(), lcids.end(), channel.lcid()) == lcids.end())) {
      findings.push_back(
          {Rule::kLogicalChannels, absl::StrCat("no bearer has LCID ", channel.lcid())});
    }
  }
  for (int n = 0; n < std::ssize(bytes); ++n) {
    const bool is_new =
        n < pdu.codewords_size() && pdu.codewords(n).new_data() && pdu.occasion() == 0;
    const int64_t room = is_new ? pdu.codewords(n).tbs_bits() / 8 : 0;
    if (bytes[n] <= room) continue;
    findings.push_back({Rule::kLogicalChannels,
                        absl::StrCat(bytes[n], " new bytes with subheaders, and room for ", room)});
  }
}

}  // namespace nrsched::ue_model
