#include "tools/ue_model/random_access.h"

#include "phy_procs/tables/common_channels/random_access.h"
#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {

std::vector<Preambles> OfferedPreambles(const CommonSetup& setup, int64_t slot, int ssb,
                                        PreambleKind kind) {
  const bool two_step = kind == PreambleKind::kTwoStep;
  std::vector<Preambles> offers;
  if (!setup.prach || slot < 0 || ssb < 0 || (two_step && !setup.msg_a)) return offers;
  const Prach& prach = *setup.prach;
  for (const int t : prach.StartingIn(slot)) {
    const PrachTime& time = prach.times[t];
    for (int f = 0; f < prach.fdm; ++f) {
      for (int n = 0; n < std::ssize(time.ssbs[f]); ++n) {
        if (time.ssbs[f][n] != ssb) continue;
        Preambles offer = {
            {slot, time.prach_slot, time.first_symbol, f}, n * prach.share, prach.four_step};
        if (kind == PreambleKind::kMsg3Repetition) {
          offer.first += prach.repetition_first;
          offer.count = prach.repetition_count;
        } else if (two_step) {
          offer.first += prach.four_step;
          offer.count = prach.two_step;
          while (offer.count > 0 &&
                 !setup.msg_a->Of(slot, t, f, n * prach.two_step + offer.count - 1)) {
            --offer.count;
          }
        }
        if (offer.count > 0) offers.push_back(offer);
      }
    }
  }
  return offers;
}

std::optional<Attempt> MakeAttempt(const CommonSetup& setup, const PrachOccasion& occasion,
                                   int preamble) {
  const int f = occasion.frequency_index;
  if (!setup.prach || occasion.slot < 0 || f < 0 || f >= setup.prach->fdm || preamble < 0) {
    return std::nullopt;
  }
  const Prach& prach = *setup.prach;
  const int share = preamble / prach.share;
  const int place = preamble % prach.share;
  const bool repetition =
      place >= prach.repetition_first && place < prach.repetition_first + prach.repetition_count;
  for (const int t : prach.StartingIn(occasion.slot)) {
    const PrachTime& time = prach.times[t];
    if (time.prach_slot != occasion.prach_slot || time.first_symbol != occasion.first_symbol ||
        share >= std::ssize(time.ssbs[f]) || time.ssbs[f][share] < 0 ||
        (place >= prach.four_step + prach.two_step && !repetition)) {
      continue;
    }
    int64_t end = prach.Origin(occasion.slot) + time.end;
    Attempt attempt = {.occasion = occasion,
                       .preamble = preamble,
                       .ssb = time.ssbs[f][share],
                       .end_slot = (end - 1) / kSymbols,
                       .two_step = place >= prach.four_step && !repetition,
                       .msg3_repetition = repetition};
    // TS 38.321 5.1.3 and 5.1.3a.
    attempt.rnti = 1 + time.first_symbol + 14 * time.prach_slot + 14 * 80 * f;
    int64_t window = setup.uplink().rach_config_common().rach_config_generic().ra_response_window();
    if (attempt.two_step) {
      attempt.rnti += 14 * 80 * 8 * 2;
      window = setup.uplink().msg_a_config_common().msg_b_response_window();
      attempt.msg_a =
          setup.msg_a->Of(occasion.slot, t, f, share * prach.two_step + place - prach.four_step);
    }
    if (attempt.msg_a) {
      attempt.msg_a->pdu.set_ssb_index(attempt.ssb);
      end = attempt.msg_a->slot * kSymbols + EndSymbol(ToSymbols(attempt.msg_a->pdu.symbols()));
    }
    attempt.window_start = setup.ra_space->Start(setup.ra_space->Next(end + 1));
    attempt.window_end = attempt.window_start + window * kSymbols;
    attempt.last_window_slot = (attempt.window_end - 1) / kSymbols;
    return attempt;
  }
  return std::nullopt;
}

bool Answers(const CommonSetup& setup, const CommonAssignment& response, const Attempt& attempt) {
  const CommonDci& dci = response.dci;
  const int64_t frame = attempt.occasion.slot / setup.cell->slots_per_frame();
  const int64_t sfn_bits = attempt.two_step && HasSfnBits(setup) ? frame % 4 : 0;
  return std::cmp_equal(dci.rnti, attempt.rnti) &&
         attempt.two_step == (dci.type == v1::RNTI_TYPE_MSG_B) &&
         dci.fields.format_1_0_response().lsbs_of_sfn() == sfn_bits &&
         dci.start() >= attempt.window_start && EndOf(response.reception) <= attempt.window_end;
}

std::optional<SuccessAck> FollowSuccessRar(const CommonSetup& setup, const Attempt& attempt,
                                           const CommonReception& reception,
                                           const v1::RandomAccessResponse& response,
                                           Findings& findings) {
  const Cell& cell = *setup.cell;
  const uint32_t r_pucch = response.pucch_resource_indicator();
  if (r_pucch >= setup.pucchs.size() || response.harq_feedback_timing_indicator() > 7 ||
      response.tpc_command() > 3) {
    return Discard(findings, Rule::kDciContent, "a field of the successRAR does not fit its bits");
  }
  const PucchResource& resource = setup.pucchs[r_pucch];
  // At each numerology, Delta alone is longer than the N1 and 0.5 ms that must pass.
  SuccessAck ack;
  ack.slot = reception.slot + response.harq_feedback_timing_indicator() + 1 +
             phy::kMsg3Delta[cell.mu] + cell.koffset;
  if ((resource.symbols() & cell.NoTransmission(ack.slot)) != 0) {
    return Discard(findings, Rule::kSlotDirection,
                   absl::StrCat("the PUCCH of slot ", ack.slot, " meets downlink or SSB symbols"));
  }
  ack.pdu.set_rnti(response.rnti());
  ack.pdu.set_ssb_index(attempt.ssb);
  ack.pdu.set_format(resource.format);
  SetInterval(ack.pdu.mutable_symbols(), resource.start, resource.length);
  SetInterval(ack.pdu.mutable_prbs(), resource.first_prb, 1);
  if (resource.second_hop_prb) ack.pdu.set_second_hop_prb(*resource.second_hop_prb);
  ack.pdu.set_initial_cyclic_shift(resource.cyclic_shift);
  ack.pdu.set_harq_ack_bits(1);
  return ack;
}

}  // namespace nrsched::ue_model
