// Answers preambles: a RAR with the grants of its Msg3s, or a MsgB with those and the PUCCHs of its
// successRARs (TS 38.213 8.2, 8.2A and 8.3).
#pragma once

#include <optional>
#include <span>

#include "scheduler/common_channels/access.h"
#include "scheduler/common_channels/broadcaster.h"

namespace nrsched::mac {

// Sends one PDSCH for the first of `accesses`, which must be waiting, and for as many of the others
// as share it and find room. Returns false, with nothing reserved, if none does.
bool Respond(CellState& cell, Broadcaster& broadcaster, std::span<Access> accesses,
             std::optional<uint8_t> backoff_indicator);

}  // namespace nrsched::mac
