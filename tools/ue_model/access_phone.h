// What a phone derives from a cell's common configuration alone: system information, paging and
// random access up to Msg3. It has no state, so one serves all phones of a cell, connected or not.
//
//   for (const Preambles& offer : phone.PreamblesIn(slot, ssb, /*two_step=*/false)) ...
//   const std::optional<Attempt> attempt = phone.Send(offer.occasion, preamble);
//   const std::optional<CommonReception> rar = phone.FindResponse(*attempt, slot, pdcch);
//   const std::optional<Msg3> msg3 = phone.DeriveMsg3(*attempt, *rar, response);
//
// Slots are counted from slot 0 of an SFN 0 and do not wrap. A PDCCH that is on none of the
// candidates, has another RNTI or size, or makes no sense, gives nothing; so does, in FR2, one on
// another beam. Each `pdu` is the phone's own derivation, with the phone's beam as `ssb_index`.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/access_types.h"

namespace nrsched::ue_model {

class AccessPhone {
 public:
  // Fails if the configuration is one that the model cannot make sense of. It keeps no reference.
  static absl::StatusOr<std::unique_ptr<AccessPhone>> Create(const v1::CellConfig& cell);
  ~AccessPhone();

  // The indices of the SS/PBCH blocks that the cell transmits.
  const std::vector<int>& beams() const;

  // SIB1 or an SI message, in a monitoring occasion of the beam.
  std::optional<CommonReception> FindSystemInformation(int ssb, int64_t slot,
                                                       const v1::PdcchPdu& pdcch) const;

  // DCI format 4_0 in a monitoring occasion of the beam: the MCCH, or the MTCH of a session.
  std::optional<CommonReception> FindMcch(int ssb, int64_t slot, const v1::PdcchPdu& pdcch) const;
  std::optional<CommonReception> FindMtch(uint32_t g_rnti, int ssb, int64_t slot,
                                          const v1::PdcchPdu& pdcch) const;

  // The first slot from `slot` on in which the phone monitors for paging; none without paging.
  std::optional<int64_t> NextPagingSlot(const PagingIdentity& identity, int ssb,
                                        int64_t slot) const;
  std::optional<CommonReception> FindPaging(const PagingIdentity& identity, int ssb, int64_t slot,
                                            const v1::PdcchPdu& pdcch) const;

  // The beam's occasions that start in the slot. A two-step preamble has a PUSCH occasion.
  std::vector<Preambles> PreamblesIn(int64_t slot, int ssb, bool two_step) const;
  // Likewise, those that ask for Msg3 to be repeated; none if the cell has no such partition.
  std::vector<Preambles> RepetitionPreamblesIn(int64_t slot, int ssb) const;
  // What follows from a preamble; nothing if it is no contention-based one of an SSB.
  std::optional<Attempt> Send(const PrachOccasion& occasion, int preamble) const;

  // A RAR or MsgB for the attempt's occasion, within its window. It may be for other preambles.
  std::optional<CommonReception> FindResponse(const Attempt& attempt, int64_t slot,
                                              const v1::PdcchPdu& pdcch) const;
  // For a RAR or fallbackRAR of `reception`; nothing if the phone cannot follow its grant.
  std::optional<Msg3> DeriveMsg3(const Attempt& attempt, const CommonReception& reception,
                                 const v1::RandomAccessResponse& response) const;
  // DCI format 0_0 with the TC-RNTI, while the contention timer of `previous` runs.
  std::optional<Msg3> FindRetransmission(const Msg3& previous, int64_t slot,
                                         const v1::PdcchPdu& pdcch) const;
  // The ACK of a successRAR of `reception`.
  std::optional<SuccessAck> DeriveAck(const Attempt& attempt, const CommonReception& reception,
                                      const v1::RandomAccessResponse& response) const;

  // The longest back-off in slots (TS 38.321 7.2); 0 for a reserved indicator.
  int BackoffSlots(uint32_t backoff_indicator) const;

 private:
  struct State;
  explicit AccessPhone(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace nrsched::ue_model
