// A TDD cell with two beams and all common channels, worked out by hand from the specifications.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "nrsched/v1/trace.pb.h"

namespace nrsched::ue_model {

// The TC-RNTIs of four-step access, of a successRAR and of a fallbackRAR.
inline constexpr int kFourStep = 40001;
inline constexpr int kSuccess = 40002;
inline constexpr int kFallback = 40003;
// Of the occasions of slot 19: 1 + 14 * 19, and that plus 14 * 80 * (1 + 16).
inline constexpr int kRaRnti = 267;
inline constexpr int kMsgBRnti = 19307;

// Merges text into the message of the DCI's format, and packs it anew.
void SetCommonDci(v1::PdcchPdu* pdcch, const std::string& text);

// The grant of a RAR for up to 26 PRBs, with a TPC command of 0 dB.
constexpr uint32_t RarGrant(int first_prb, int prbs, int row, int mcs) {
  return (51 * (prbs - 1) + first_prb) << 12 | row << 8 | mcs << 4 | 3 << 1;
}

// 30 kHz, 51 PRBs, DDDSU with 6:4:4. These repeat, and the others occur once:
//
//   0       SSBs 0 and 1              20, 21  a page on SSB 0, then 1
//   1, 2    SI message on SSB 1, 0    22      RAR on SSB 0
//   4, 24   MsgA occasions            27      MsgB on SSB 1: a successRAR and a fallbackRAR
//   10, 11  SIB1 on SSB 0, 1          29      Msg3
//   19, 39  PRACH                     31, 34  its grant and retransmission
//                                     34      the fallback's Msg3, and the ACK of the successRAR
//                                     36, 39  Msg4 and its ACK
struct AccessTrace {
  AccessTrace();

  // Adds slots with the channels that repeat.
  void ExtendTo(int size);
  // Version 7 is indicated, announced in frames 32 to 63, and sent from frame 64 on.
  void ChangeSystemInformation();
  // Moves a slot's downlink PDCCHs and PDSCHs.
  void MoveDownlink(int from, int to);

  // A new record that comes before the decision of `slot`.
  v1::TraceRecord* Before(int slot, const std::string& text);
  v1::Indication* indication(int slot, int n = 0) { return inputs[slot][n].mutable_indication(); }
  std::vector<v1::TraceRecord> Records() const;

  v1::ServingCellConfigCommon* common() { return cell.mutable_serving_cell_config_common(); }
  v1::BwpUplinkCommon* uplink() {
    return common()->mutable_uplink_config_common()->mutable_initial_uplink_bwp();
  }
  v1::PdcchPdu* dl(int slot) { return slots[slot].mutable_dl_pdcchs(0); }
  v1::BroadcastPdu* broadcast(int slot) { return slots[slot].mutable_broadcasts(0); }
  v1::RandomAccessResponse* response(int slot, int n = 0) {
    return broadcast(slot)->mutable_responses(n);
  }

  v1::CellConfig cell;
  std::map<int, std::vector<v1::TraceRecord>> inputs;
  std::vector<v1::SlotDecision> slots;
};

}  // namespace nrsched::ue_model
