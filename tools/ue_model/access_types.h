// What a phone derives on the common channels. Slots are counted from slot 0 of an SFN 0.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "nrsched/v1/decision.pb.h"

namespace nrsched::ue_model {

// What DCI format 1_0 with an SI-, P-, RA- or MsgB-RNTI tells, or format 4_0.
struct CommonReception {
  // False for a short message alone.
  bool has_pdsch = false;
  // Of the PDSCH; after the DCI's if K0 > 0.
  int64_t slot = 0;
  // It has one codeword, and no precoder.
  v1::PdschPdu pdu;
  // Without DM-RS.
  int data_res = 0;
  int tb_scaling = 0;
  // 0 for SIB1, and else the place in schedulingInfoList from 1.
  int si_message = 0;
  // The short message (TS 38.331 6.5).
  bool si_modification = false;
  bool warning = false;
};

// As in PagingIndication.
struct PagingIdentity {
  int ue_id = 0;
  int paging_cycle = 0;
};

// As in RachIndication.
struct PrachOccasion {
  int64_t slot = 0;
  int prach_slot = 0;
  int first_symbol = 0;
  int frequency_index = 0;

  bool operator==(const PrachOccasion&) const = default;
};

// The preambles `first` to `first + count - 1` of an occasion.
struct Preambles {
  PrachOccasion occasion;
  int first = 0;
  int count = 0;
};

struct MsgAPusch {
  int64_t slot = 0;
  // Its place in SlotDecision.msg_a_puschs.
  int frequency_index = 0;
  // With the preamble's DM-RS port alone, and RNTIs of 0.
  v1::PuschPdu pdu;
  int data_res = 0;
};

// A preamble on air.
struct Attempt {
  PrachOccasion occasion;
  int preamble = 0;
  int ssb = 0;
  // The slot in which the preamble ends.
  int64_t end_slot = 0;
  bool two_step = false;
  // The preamble asks for Msg3 to be repeated.
  bool msg3_repetition = false;
  // Absent if a two-step preamble maps to no PUSCH occasion.
  std::optional<MsgAPusch> msg_a;
  // The RA-RNTI or MsgB-RNTI.
  int rnti = 0;
  // The response window, in symbols from slot 0; the end is one past its last.
  int64_t window_start = 0;
  int64_t window_end = 0;
  // The last slot that has a part in it.
  int64_t last_window_slot = 0;
};

struct Msg3 {
  struct Repetition {
    int64_t slot = 0;
    v1::PuschPdu pdu;
  };

  // That of the last occasion, which is the CrcIndication's.
  int64_t last_slot() const { return repetitions.empty() ? slot : repetitions.back().slot; }

  // These two are of the first occasion.
  int64_t slot = 0;
  // It has one codeword, and the TC-RNTI.
  v1::PuschPdu pdu;
  // The occasions after the first.
  std::vector<Repetition> repetitions;
  // As in the attempt.
  bool repetition_requested = false;
  // Of each occasion.
  int data_res = 0;
  int tpc_db = 0;
  // The contention timer that it starts ends before this symbol, counted from slot 0.
  int64_t contention_end = 0;
  // The last slot that has a part in that timer.
  int64_t last_contention_slot = 0;
};

struct SuccessAck {
  int64_t slot = 0;
  v1::PucchPdu pdu;
};

}  // namespace nrsched::ue_model
