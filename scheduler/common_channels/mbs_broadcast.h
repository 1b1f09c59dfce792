// Sends the MCCH and the MTCHs of broadcast sessions (TS 38.331 5.9, TS 38.213 18), on every beam
// and for the SINR of the cell's edge.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "scheduler/allocation/grant.h"
#include "scheduler/indications.h"

namespace nrsched::mac {

class MbsBroadcast {
 public:
  // For a cell that has MbsBroadcastTables.
  explicit MbsBroadcast(CellState& cell);

  // Whether the RNTI is that of a session. `taken` is false if it has another logical channel.
  bool Apply(const DlBufferIndication& buffer, bool& taken);

  // In each slot. Random access may come between them.
  // With `unless_later`, only in the last occasion that its beam has in the window.
  void SendMcch(bool unless_later);
  void SendMtch();
  // After the slot's passes.
  void NoteStarvation(ByDirection<uint64_t> leads_with_work);
  // Whether a later slot may be needed.
  bool Wants(Time slot) const;
  void Restart();

 private:
  // One that is still owed on some beams.
  struct Block {
    size_t session = 0;
    size_t next_beam = 0;  // 0 if there is none.
    uint32_t tbs_bits = 0;
    Time give_up = kLongAgo;
  };

  // The beam, in CellTables::ssbs, that this slot's occasion stands for; -1 if there is none.
  int BeamNow(const MbsBroadcastTables::Channel& channel, Time window_start) const;
  // With at least `least` bytes and up to `most`, or with exactly `tbs_bits` if that is not 0.
  struct Size {
    uint32_t least = 0;
    uint32_t most = 0;
    uint32_t tbs_bits = 0;
    int max_prbs = kMaxPrbs;
  };
  bool Shape(const MbsBroadcastTables::Channel& channel, int beam, const Size& size, Grant& grant);
  void Send(const MbsBroadcastTables::Channel& channel, Rnti rnti, Grant& grant, PdschPdu& pdu);
  Target TargetOf(const MbsBroadcastTables::Channel& channel) const;
  void EndBlock(bool sent);
  bool YieldsToUnicast();

  CellState& cell_;
  const MbsBroadcastTables& tables_;
  Ue stand_in_;
  Time mcch_window_ = kLongAgo;
  BeamMask mcch_owed_ = 0;
  std::vector<uint32_t> bytes_;  // By session.
  Block block_;
  Time last_mtch_ = kLongAgo;
  ByDirection<std::optional<Time>> starved_in_;
};

}  // namespace nrsched::mac
