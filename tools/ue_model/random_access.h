// A UE's steps from its preamble to Msg3 or the ACK of MsgB (TS 38.213 8, TS 38.321 5.1).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/access_types.h"
#include "tools/ue_model/common_pdsch.h"

namespace nrsched::ue_model {

enum class PreambleKind : uint8_t { kFourStep, kTwoStep, kMsg3Repetition };

// See AccessPhone for these two.
std::vector<Preambles> OfferedPreambles(const CommonSetup& setup, int64_t slot, int ssb,
                                        PreambleKind kind);
std::optional<Attempt> MakeAttempt(const CommonSetup& setup, const PrachOccasion& occasion,
                                   int preamble);

// Whether the UE takes the PDSCH: it has the attempt's RNTI and SFN bits, and is in its window.
bool Answers(const CommonSetup& setup, const CommonAssignment& response, const Attempt& attempt);

// Each gives nothing if the UE cannot follow, and `findings` then says why.
std::optional<Msg3> FollowRar(const CommonSetup& setup, const Attempt& attempt,
                              const CommonReception& reception,
                              const v1::RandomAccessResponse& response, Findings& findings);
std::optional<Msg3> FollowRetransmission(const CommonSetup& setup, const Msg3& previous,
                                         const CommonDci& dci, Findings& findings);
std::optional<SuccessAck> FollowSuccessRar(const CommonSetup& setup, const Attempt& attempt,
                                           const CommonReception& reception,
                                           const v1::RandomAccessResponse& response,
                                           Findings& findings);

// Whether the symbols `start` to `end - 1` lie after the Msg3 and within its contention timer.
bool InContentionTimer(const Msg3& msg3, int64_t start, int64_t end);

}  // namespace nrsched::ue_model
