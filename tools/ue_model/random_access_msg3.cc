// The Msg3 that a RAR or a DCI with the TC-RNTI schedules (TS 38.213 8.3).

#include "phy_procs/tables/common_channels/random_access.h"
#include "phy_procs/tables/power_control.h"
#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/tables/ue_processing.h"
#include "tools/ue_model/common_pusch.h"
#include "tools/ue_model/random_access.h"
#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {
namespace {

// In units of T_c.
constexpr int64_t kHalfMillisecond = 983040;

// N1 as TS 38.213 8.3 takes it.
int AccessN1(const Cell& cell) { return cell.mu == 0 ? 14 : phy::kN1AdditionalDmrs[cell.mu]; }

// The time from the start of one symbol to that of another; both count from slot 0.
int64_t TimeBetween(const Cell& cell, int64_t from, int64_t to) {
  return cell.Time(to / kSymbols, to % kSymbols) - cell.Time(from / kSymbols, from % kSymbols);
}

int64_t StartOf(const Msg3& msg3) { return msg3.slot * kSymbols + msg3.pdu.symbols().start(); }

int64_t EndOfMsg3(const Msg3& msg3) {
  return msg3.last_slot() * kSymbols + EndSymbol(ToSymbols(msg3.pdu.symbols()));
}

struct Msg3Grant {
  // The slot that K2 counts from.
  int64_t origin = 0;
  uint32_t rnti = 0;
  uint32_t ssb = 0;
  bool hopping = false;
  uint32_t riv = 0;
  uint32_t row = 0;
  uint32_t mcs = 0;
  uint32_t rv = 0;
  const v1::Codeword* previous = nullptr;
  bool repetition_requested = false;
  // K.
  int repetitions = 1;
};

// Takes K from the top two bits of the MCS field, and the index from the `mcs_bits` below them
// (TS 38.214 Tables 6.1.2.1-1A, 6.1.4.1-3 and 6.1.4.1-4).
Msg3Grant WithRepetition(const CommonSetup& setup, bool requested, int mcs_bits, Msg3Grant grant) {
  if (!requested) return grant;
  const auto& counts = setup.uplink().number_of_msg3_repetitions_list();
  const auto& indices = setup.uplink().mcs_msg3_repetitions();
  const int count = static_cast<int>(grant.mcs >> mcs_bits);
  const int index = static_cast<int>(grant.mcs % (1 << mcs_bits));
  grant.repetition_requested = true;
  grant.repetitions = count < counts.size() ? static_cast<int>(counts[count]) : count + 1;
  grant.mcs = index < indices.size() ? indices[index] : index;
  return grant;
}

// With repetition, only the slots that the slot format leaves open count (TS 38.213 8.3).
std::vector<int64_t> Msg3Slots(const Cell& cell, const Msg3Grant& grant, const TimeRow& row) {
  const int64_t first = grant.origin + row.slot_offset + cell.koffset;
  const int64_t horizon = first + (grant.repetition_requested ? 320 << cell.mu : 1);
  std::vector<int64_t> slots;
  for (int64_t slot = first; std::ssize(slots) < grant.repetitions; ++slot) {
    if (slots.empty() && slot == horizon) break;
    if ((row.symbols() & cell.NoTransmission(slot)) == 0) slots.push_back(slot);
  }
  return slots;
}

std::optional<Msg3> DeriveMsg3(const CommonSetup& setup, const Msg3Grant& grant,
                               Findings& findings) {
  const Cell& cell = *setup.cell;
  const Band bwp = setup.ul_bwp;
  if (grant.hopping) return Discard(findings, Rule::kDciContent, "Msg3 does not hop in this model");
  if (grant.row >= setup.ul_rows.size()) {
    return Discard(
        findings, Rule::kTimeAllocation,
        absl::StrCat("Msg3 has row ", grant.row, " of a table of ", setup.ul_rows.size()));
  }
  const auto frequency = DecodeRiv(grant.riv, bwp.size, bwp.start, false, bwp);
  if (!frequency) {
    return Discard(findings, Rule::kFrequencyAllocation,
                   absl::StrCat("Msg3 has the value ", grant.riv, ", which is no RIV"));
  }
  const TimeRow& row = setup.ul_rows[grant.row];
  const std::vector<int64_t> slots = Msg3Slots(cell, grant, row);
  if (slots.empty()) {
    return Discard(findings, Rule::kSlotDirection,
                   absl::StrCat("the Msg3 of slot ", grant.origin + row.slot_offset,
                                " meets downlink or SSB symbols"));
  }
  const v1::RachConfigCommon& rach = setup.uplink().rach_config_common();
  std::optional<v1::PuschPdu> pdu =
      DeriveCommonPusch(cell,
                        {.row = row,
                         .prbs = frequency->prbs,
                         .transform_precoding = rach.msg3_transform_precoder(),
                         .mcs = static_cast<int>(grant.mcs),
                         .rv = static_cast<int>(grant.rv),
                         .previous = grant.previous},
                        findings);
  if (!pdu) return std::nullopt;
  pdu->set_rnti(grant.rnti);
  pdu->set_scrambling_rnti(grant.rnti);
  pdu->set_rnti_type(v1::RNTI_TYPE_TC);
  pdu->set_ssb_index(grant.ssb);
  pdu->set_nrof_occasions(slots.size());
  Msg3 msg3 = {.slot = slots.front(),
               .pdu = *pdu,
               .repetition_requested = grant.repetition_requested,
               .data_res = CommonPuschRes(*pdu)};
  for (size_t n = 1; n < slots.size(); ++n) {
    pdu->set_occasion(n);
    pdu->mutable_codewords(0)->set_redundancy_version(phy::kRepetitionRvCycle[grant.rv][n % 4]);
    msg3.repetitions.push_back({slots[n], *pdu});
  }
  // TS 38.321 5.1.5.
  const int64_t timer = int64_t{rach.ra_contention_resolution_timer()} << cell.mu;
  msg3.contention_end = EndOfMsg3(msg3) + timer * kSymbols;
  msg3.last_contention_slot = msg3.last_slot() + timer;
  return msg3;
}

}  // namespace

std::optional<Msg3> FollowRar(const CommonSetup& setup, const Attempt& attempt,
                              const CommonReception& reception,
                              const v1::RandomAccessResponse& response, Findings& findings) {
  const Cell& cell = *setup.cell;
  // TS 38.213 Table 8.2-1.
  const uint32_t bits = response.ul_grant();
  if (bits >> 27 != 0 || bits % 2 != 0) {
    return Discard(findings, Rule::kDciContent, "the RAR's grant sets a reserved bit");
  }
  std::optional<Msg3> msg3 = DeriveMsg3(
      setup,
      WithRepetition(setup, attempt.msg3_repetition, 2,
                     {.origin = reception.slot + phy::kMsg3Delta[cell.mu],
                      .rnti = response.rnti(),
                      .ssb = static_cast<uint32_t>(attempt.ssb),
                      .hopping = bits >> 26 != 0,
                      .riv = (bits >> 12) % (1 << std::min(14, RivBits(setup.ul_bwp.size))),
                      .row = (bits >> 8) % 16,
                      .mcs = (bits >> 4) % 16}),
      findings);
  if (!msg3) return std::nullopt;
  msg3->tpc_db += phy::kMsg3TpcDb[(bits >> 1) % 8];
  // Only in a satellite cell is the timing advance more than the 0.5 ms cover.
  if (TimeBetween(cell, EndOf(reception), StartOf(*msg3)) -
          (cell.koffset > 0 ? cell.timing_advance : 0) <
      cell.Duration(AccessN1(cell) + phy::kN2[cell.mu]) + kHalfMillisecond) {
    return Discard(findings, Rule::kMsg3Time,
                   absl::StrCat("Msg3 is ", StartOf(*msg3) - EndOf(reception),
                                " symbols after its RAR; needed: N1, N2 and 0.5 ms"));
  }
  // TS 38.214 6.1.4.2: the UE sends the block of its MsgA again.
  const uint32_t tbs = msg3->pdu.codewords(0).tbs_bits();
  if (attempt.msg_a && tbs != attempt.msg_a->pdu.codewords(0).tbs_bits()) {
    return Discard(findings, Rule::kMsg3Size,
                   absl::StrCat("the fallbackRAR grants ", tbs, " bits for a MsgA of ",
                                attempt.msg_a->pdu.codewords(0).tbs_bits()));
  }
  return msg3;
}

std::optional<Msg3> FollowRetransmission(const CommonSetup& setup, const Msg3& previous,
                                         const CommonDci& dci, Findings& findings) {
  const Cell& cell = *setup.cell;
  const v1::DciFormat00& format = dci.fields.format_0_0();
  if (format.identifier_for_dci_formats() != 0) {
    return Discard(findings, Rule::kDciContent, "the DCI is not of format 0_0");
  }
  if (!InContentionTimer(previous, dci.start(), dci.end())) {
    return Discard(
        findings, Rule::kContentionResolution,
        absl::StrCat("the grant is outside the timer of the Msg3 of slot ", previous.slot));
  }
  std::optional<Msg3> msg3 =
      DeriveMsg3(setup,
                 WithRepetition(setup, previous.repetition_requested, 3,
                                {.origin = dci.slot,
                                 .rnti = previous.pdu.rnti(),
                                 .ssb = previous.pdu.ssb_index(),
                                 .hopping = format.frequency_hopping_flag() != 0,
                                 .riv = format.frequency_domain_resource_assignment(),
                                 .row = format.time_domain_resource_assignment(),
                                 .mcs = format.modulation_and_coding_scheme(),
                                 .rv = format.redundancy_version(),
                                 .previous = &previous.pdu.codewords(0)}),
                 findings);
  if (!msg3) return std::nullopt;
  msg3->tpc_db = previous.tpc_db + phy::kAccumulatedTpcDb[format.tpc_command_for_scheduled_pusch()];
  // TS 38.214 6.4.
  const v1::Dmrs& dmrs = msg3->pdu.dmrs();
  const bool dmrs_first =
      Has(dmrs.symbol_mask(), msg3->pdu.symbols().start()) && dmrs.cdm_groups_without_data() == 2;
  const int symbols = phy::kN2[cell.mu] + (dmrs_first ? 0 : 1);
  if (TimeBetween(cell, dci.end(), StartOf(*msg3)) < cell.Duration(symbols) + cell.timing_advance) {
    return Discard(
        findings, Rule::kPuschPreparationTime,
        absl::StrCat("Msg3 is ", StartOf(*msg3) - dci.end(),
                     " symbols after its grant; needed: ", symbols, " and the timing advance"));
  }
  return msg3;
}

bool InContentionTimer(const Msg3& msg3, int64_t start, int64_t end) {
  return start >= EndOfMsg3(msg3) && end <= msg3.contention_end;
}

}  // namespace nrsched::ue_model
