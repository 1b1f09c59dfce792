// A PUSCH of random access, which no dedicated configuration bears on: MsgA or Msg3.
#pragma once

#include <optional>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/cell.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

struct CommonPuschQuery {
  TimeRow row;
  Prbs prbs;
  bool transform_precoding = false;
  int mcs = 0;
  int rv = 0;
  int additional_position = 2;
  // In MsgA both CDM groups are without data, however short it is.
  bool msg_a = false;
  // Of the previous transmission, if this is a retransmission.
  const v1::Codeword* previous = nullptr;
};

// TS 38.214 6.1.2.1, 6.1.4 and 6.2.2. It is on DM-RS port 0, and has no RNTI or beam yet.
std::optional<v1::PuschPdu> DeriveCommonPusch(const Cell& cell, const CommonPuschQuery& query,
                                              Findings& findings);

// Without DM-RS.
int CommonPuschRes(const v1::PuschPdu& pdu);

}  // namespace nrsched::ue_model
