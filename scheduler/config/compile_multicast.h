// Compiles a multicast group from the configuration of one of its members.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_setup.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// What all members must agree on: the name of each part of the configuration, and its contents.
using GroupTerms = std::vector<std::pair<const char*, std::string>>;

GroupTerms TermsOf(const config::UeView& member, const v1::MbsRntiSpecificConfig& group);

// 0 if the member has none.
uint8_t PtpChannelOf(const v1::UeConfig& member, uint32_t g_rnti);

// `acks` are the member's. Fails if no PDSCH could ever be granted.
absl::StatusOr<std::shared_ptr<const UeSetup>> CompileGroup(const CellTables& cell,
                                                            const config::UeView& member,
                                                            const AckTables& acks,
                                                            const v1::MbsRntiSpecificConfig& group);

// Keeps a member's unicast off the HARQ processes that its groups need.
void KeepProcessesForGroups(const config::UeView& member, LinkTables& link);

}  // namespace nrsched::mac
