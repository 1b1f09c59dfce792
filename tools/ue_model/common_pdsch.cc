#include "tools/ue_model/common_pdsch.h"

#include <bit>

#include "phy_procs/tables/mcs.h"
#include "phy_procs/tables/power_control.h"
#include "tools/ue_model/shared_channel.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// The fields that the formats have alike, and those that some have.
struct CommonFields {
  template <typename Format>
  explicit CommonFields(const Format& format)
      : frequency(format.frequency_domain_resource_assignment()),
        time(format.time_domain_resource_assignment()),
        interleaved(format.vrb_to_prb_mapping() != 0),
        mcs(format.modulation_and_coding_scheme()) {
    if constexpr (requires { format.tb_scaling(); }) {
      tb_scaling = format.tb_scaling();
    } else {
      rv = format.redundancy_version();
    }
    if constexpr (requires { format.system_information_indicator(); })
      sib1 = format.system_information_indicator() == 0;
  }

  int frequency;
  int time;
  bool interleaved;
  int mcs;
  int tb_scaling = 0;
  int rv = 0;
  bool sib1 = false;
  // With format 4_0.
  const MbsChannel* mbs = nullptr;
};

// TS 38.214 5.1.2.1.
std::optional<TimeRow> CommonTimeRow(const CommonSetup& setup, const CommonDci& dci,
                                     const CommonFields& fields, Findings& findings) {
  const std::vector<TimeRow>& rows = fields.mbs != nullptr ? fields.mbs->rows
                                     : fields.sib1         ? setup.sib1_rows
                                                           : setup.dl_rows;
  if (fields.time >= std::ssize(rows)) {
    return Discard(findings, Rule::kTimeAllocation,
                   absl::StrCat("row ", fields.time, " of a table of ", rows.size()));
  }
  const TimeRow& row = rows[fields.time];
  if (!ValidSymbols(*setup.cell, row, true)) {
    return Discard(findings, Rule::kTimeAllocation,
                   absl::StrCat("S = ", row.start, ", L = ", row.length, " is not valid"));
  }
  if (row.slot_offset == 0 &&
      (row.type_b ? FirstSymbol(dci.symbols) > row.start : EndSymbol(dci.symbols) > 3)) {
    return Discard(findings, Rule::kTimeAllocation, "the PDCCH is too late for the mapping type");
  }
  if ((SymbolRange(row.start, row.length) & setup.cell->NoReception(dci.slot + row.slot_offset)) !=
      0) {
    return Discard(findings, Rule::kSlotDirection, "the PDSCH meets uplink symbols");
  }
  return row;
}

// TS 38.214 5.1.2.2.2 and TS 38.211 7.3.1.6.
std::optional<Prbs> CommonPrbs(const CommonSetup& setup, const CommonDci& dci,
                               const CommonFields& fields, Findings& findings) {
  const Band band =
      fields.mbs != nullptr ? setup.mbs->cfr : Band{dci.space->coreset.rbs.front(), setup.riv_rbs};
  if (const auto vrbs = fields.mbs != nullptr
                            ? DecodeMbsRiv(fields.frequency, setup.riv_rbs, band)
                            : DecodeRiv(fields.frequency, band.size, band.start, false, band)) {
    const Prbs prbs =
        fields.interleaved ? InterleaveVrbs(vrbs->prbs, band, 2, !fields.sib1) : vrbs->prbs;
    if (prbs.any() && (prbs & ~setup.dl_bwp.prbs()).none()) return prbs;
  }
  return Discard(findings, Rule::kFrequencyAllocation,
                 absl::StrCat("the value ", fields.frequency,
                              " names no resource blocks within the initial BWP"));
}

// Sets the DM-RS, and what the PDSCH is rate-matched around (TS 38.214 5.1.4 and 5.1.6.2).
bool PlaceCommonDmrs(const CommonSetup& setup, const TimeRow& row, const CommonFields& fields,
                     CommonAssignment& assignment) {
  const CommonDci& dci = assignment.dci;
  CommonReception& reception = assignment.reception;
  const Res res = assignment.res();
  std::vector<Res> around;
  Symbols coresets = 0;
  if (dci.slot == reception.slot) {
    around.emplace_back(dci.prbs, dci.symbols);
    if ((dci.space->coreset.prbs() & res.prbs).any()) coresets = dci.symbols;
  }
  // A UE that looks for SIB1 knows neither the SSBs nor the other search spaces.
  if (!fields.sib1) {
    for (const Ssb& ssb : setup.cell->Ssbs(reception.slot)) around.push_back(ssb.res());
    for (const SearchSpace& space : setup.search_spaces) {
      if (!space.MonitoredIn(reception.slot) || (space.coreset.prbs() & res.prbs).none()) continue;
      for (int l = 0; l < space.coreset.duration; ++l) coresets |= space.first_symbols << l;
    }
  }
  if (fields.mbs != nullptr) {
    for (const ReservedPattern* pattern : fields.mbs->patterns) {
      if (around.emplace_back(pattern->In(reception.slot)).Meets(res))
        reception.pdu.set_rate_matched_patterns(reception.pdu.rate_matched_patterns() |
                                                1u << pattern->id);
    }
  }
  v1::Dmrs& dmrs = *reception.pdu.mutable_dmrs();
  const int position = setup.cell->common().dmrs_type_a_position();
  dmrs.set_symbol_mask(PdschDmrsSymbols({row.type_b, row.start, row.length, position}, coresets));
  dmrs.set_port_mask(1);
  dmrs.set_cdm_groups_without_data(row.length == 2 ? 1 : 2);
  reception.pdu.set_dmrs_boost_db(
      static_cast<uint32_t>(phy::kPdschDmrsBoostDb[dmrs.cdm_groups_without_data() - 1]));
  assignment.unavailable = {DmrsRes(res.prbs, dmrs)};
  for (const Res& other : around) {
    if (other.Meets(assignment.unavailable.front())) return false;
    if (other.Meets(res)) assignment.unavailable.push_back(other);
  }
  reception.data_res = res.CountWithout(assignment.unavailable);
  return dmrs.symbol_mask() != 0;
}

// TS 38.214 5.1.3.
std::optional<v1::Codeword> BroadcastCodeword(const CommonFields& fields,
                                              const CommonAssignment& assignment,
                                              Findings& findings) {
  const v1::PdschPdu& pdu = assignment.reception.pdu;
  std::pair table = {phy::McsTable::kQam64, v1::MCS_INDEX_TABLE_QAM64};
  if (fields.mbs != nullptr && fields.mbs->mcs_table == v1::MCS_TABLE_QAM256)
    table = {phy::McsTable::kQam256, v1::MCS_INDEX_TABLE_QAM256};
  if (fields.mbs != nullptr && fields.mbs->mcs_table == v1::MCS_TABLE_QAM64_LOW_SE)
    table = {phy::McsTable::kQam64LowSe, v1::MCS_INDEX_TABLE_QAM64_LOW_SE};
  const phy::Mcs mcs = phy::LookUpMcs(table.first, fields.mcs);
  if (fields.tb_scaling == 3)
    return Discard(findings, Rule::kDciContent, "TB scaling 3 is reserved");
  if (mcs.reserved()) {
    return Discard(findings, Rule::kReservedMcs,
                   absl::StrCat("MCS ", fields.mcs, " gives no size"));
  }
  if (mcs.qm > 2 && pdu.rnti_type() != v1::RNTI_TYPE_MSG_B && fields.mbs == nullptr) {
    return Discard(findings, Rule::kBroadcastLimits,
                   absl::StrCat("MCS ", fields.mcs, " is not QPSK"));
  }
  const int dmrs_res =
      6 * pdu.dmrs().cdm_groups_without_data() * std::popcount(pdu.dmrs().symbol_mask());
  const int tbs =
      TransportBlockSize({.prbs = static_cast<int>(ToPrbs(pdu.prbs()).count()),
                          .symbols = static_cast<int>(pdu.symbols().length()),
                          .overhead_res_per_prb = dmrs_res + static_cast<int>(pdu.x_overhead()),
                          .qm = mcs.qm,
                          .rate_x2048 = mcs.rate_x2048,
                          .tb_scaling = fields.tb_scaling});
  if (tbs == 0) return Discard(findings, Rule::kTimeAllocation, "the overhead leaves no RE");
  if (tbs > 2976 && pdu.rnti_type() == v1::RNTI_TYPE_SI) {
    return Discard(findings, Rule::kBroadcastLimits,
                   absl::StrCat("system information of ", tbs, " bits; allowed: up to 2976"));
  }
  v1::Codeword codeword;
  codeword.set_mcs_table(table.second);
  codeword.set_mcs_index(fields.mcs);
  codeword.set_modulation_order(mcs.qm);
  codeword.set_target_code_rate_x2048(mcs.rate_x2048);
  codeword.set_redundancy_version(fields.rv);
  codeword.set_new_data(true);
  codeword.set_tbs_bits(tbs);
  codeword.set_ldpc_base_graph(BaseGraph(tbs, mcs.rate_x2048));
  const int bits = Segment(tbs, codeword.ldpc_base_graph()).bits_with_crc;
  const int channel_bits = assignment.reception.data_res * mcs.qm;
  if (100 * bits > 95 * channel_bits) {
    return Discard(findings, Rule::kCodeRate,
                   absl::StrCat(bits, " bits with CRC in ", channel_bits,
                                " channel bits exceed a rate of 0.95"));
  }
  return codeword;
}

std::optional<CommonAssignment> DeriveCommonPdsch(const CommonSetup& setup, const CommonDci& dci,
                                                  const CommonFields& fields, int64_t ssb,
                                                  Findings& findings) {
  const std::optional<TimeRow> row = CommonTimeRow(setup, dci, fields, findings);
  const std::optional<Prbs> prbs = CommonPrbs(setup, dci, fields, findings);
  if (!row || !prbs) return std::nullopt;
  CommonAssignment assignment = {.dci = dci};
  CommonReception& reception = assignment.reception;
  reception.has_pdsch = true;
  reception.slot = dci.slot + row->slot_offset;
  reception.tb_scaling = fields.tb_scaling;
  v1::PdschPdu& pdu = reception.pdu;
  pdu.set_rnti(dci.rnti);
  pdu.set_scrambling_rnti(dci.rnti);
  pdu.set_rnti_type(dci.type);
  pdu.set_ssb_index(ssb);
  pdu.set_mapping_type(row->type_b ? v1::MAPPING_TYPE_B : v1::MAPPING_TYPE_A);
  SetInterval(pdu.mutable_symbols(), row->start, row->length);
  SetIntervals(pdu.mutable_prbs(), *prbs);
  pdu.set_nrof_layers(1);
  pdu.set_nrof_occasions(1);
  pdu.set_vrb_bundle_size(fields.interleaved ? 2 : 0);
  pdu.set_prb_bundle_size(2);
  if (fields.mbs != nullptr) pdu.set_x_overhead(fields.mbs->x_overhead);
  if (!PlaceCommonDmrs(setup, *row, fields, assignment)) {
    return Discard(findings, Rule::kDmrsPosition,
                   "the PDSCH has no DM-RS, or one that meets an SSB or its PDCCH");
  }
  std::optional<v1::Codeword> codeword = BroadcastCodeword(fields, assignment, findings);
  if (!codeword) return std::nullopt;
  *pdu.add_codewords() = *std::move(codeword);
  return assignment;
}

}  // namespace

std::optional<CommonAssignment> ReceiveSystemInformation(const CommonSetup& setup, int64_t ssb,
                                                         int64_t slot, const v1::PdcchPdu& pdcch,
                                                         Findings& findings) {
  const std::optional<int> rank = setup.Rank(ssb);
  const int64_t start = PdcchStart(slot, pdcch);
  // The two kinds of occasion may coincide, so the system information indicator tells which it is.
  const size_t bit = RivBits(setup.riv_rbs) + 12;
  const std::string& payload = pdcch.dci().payload();
  const bool sib1 = bit / 8 >= payload.size() || ((payload[bit / 8] >> (7 - bit % 8)) & 1) == 0;
  std::optional<int> message;
  if (rank && sib1 && setup.type0 && setup.type0->Monitors(ssb, slot, pdcch.symbols().start())) {
    message = 0;
  } else if (rank && !sib1 && setup.si_space && setup.si_space->StartsOn(start)) {
    message = SiMessageOn(setup, *rank, start);
  }
  if (!message) {
    return Discard(findings, sib1 ? Rule::kSib1Occasion : Rule::kSiWindow,
                   absl::StrCat("SSB ", ssb, " has no such monitoring occasion on symbol ",
                                pdcch.symbols().start()));
  }
  const std::optional<CommonDci> dci =
      ReadCommonDci(setup, sib1 ? setup.type0->space : setup.si_space->space(), v1::RNTI_TYPE_SI,
                    slot, pdcch, findings);
  if (!dci) return std::nullopt;
  std::optional<CommonAssignment> assignment =
      DeriveCommonPdsch(setup, *dci, CommonFields(dci->fields.format_1_0_si()), ssb, findings);
  if (assignment) assignment->reception.si_message = *message;
  return assignment;
}

std::optional<CommonAssignment> ReceivePaging(const CommonSetup& setup, int64_t ssb, int64_t slot,
                                              const v1::PdcchPdu& pdcch, Findings& findings) {
  const std::optional<CommonDci> dci =
      DetectCommonDci(setup, setup.paging_space, v1::RNTI_TYPE_P, slot, pdcch, findings);
  if (!dci) return std::nullopt;
  std::vector<PagingOccasion> occasions;
  if (const auto rank = setup.Rank(ssb)) occasions = PagingOccasionsOn(setup, *rank, dci->start());
  if (occasions.empty()) {
    return Discard(findings, Rule::kPagingOccasion,
                   absl::StrCat("the PDCCH is in no paging occasion of SSB ", ssb));
  }
  // TS 38.212 Table 7.3.1.2.1-1.
  const v1::DciFormat10Paging& format = dci->fields.format_1_0_paging();
  const uint32_t indicator = format.short_messages_indicator();
  if (indicator == 0) {
    return Discard(findings, Rule::kDciContent, "short messages indicator 0 is reserved");
  }
  std::optional<CommonAssignment> assignment = CommonAssignment{.dci = *dci};
  if (indicator != 2)
    assignment = DeriveCommonPdsch(setup, *dci, CommonFields(format), ssb, findings);
  if (!assignment) return std::nullopt;
  assignment->paging_occasions = std::move(occasions);
  assignment->reception.si_modification = indicator >= 2 && (format.short_messages() & 0x80) != 0;
  assignment->reception.warning = indicator >= 2 && (format.short_messages() & 0x40) != 0;
  return assignment;
}

std::optional<CommonAssignment> ReceiveResponse(const CommonSetup& setup, v1::RntiType type,
                                                int64_t ssb, int64_t slot,
                                                const v1::PdcchPdu& pdcch, Findings& findings) {
  const std::optional<CommonDci> dci =
      DetectCommonDci(setup, setup.ra_space, type, slot, pdcch, findings);
  if (!dci) return std::nullopt;
  return DeriveCommonPdsch(setup, *dci, CommonFields(dci->fields.format_1_0_response()), ssb,
                           findings);
}

std::optional<CommonAssignment> ReceiveMbs(const CommonSetup& setup, int64_t ssb, int64_t slot,
                                           const v1::PdcchPdu& pdcch, Findings& findings) {
  const bool mcch = pdcch.scrambling_rnti() == kMcchRnti;
  if (!setup.mbs || (!mcch && setup.SessionOf(pdcch.scrambling_rnti()) == nullptr))
    return Discard(findings, Rule::kUnknownUe, "the cell broadcasts nothing with this RNTI");
  const std::optional<int> rank = setup.Rank(ssb);
  if (!rank || !IsMbsOccasion(setup, mcch, *rank, PdcchStart(slot, pdcch))) {
    return Discard(findings, mcch ? Rule::kMcchOccasion : Rule::kMtchBeams,
                   absl::StrCat("SSB ", ssb, " has no such monitoring occasion on symbol ",
                                pdcch.symbols().start()));
  }
  const MbsChannel& channel = mcch ? setup.mbs->mcch : setup.mbs->mtch;
  const std::optional<CommonDci> dci =
      ReadCommonDci(setup, channel.space.space(),
                    mcch ? v1::RNTI_TYPE_MCCH : v1::RNTI_TYPE_BROADCAST, slot, pdcch, findings);
  if (!dci) return std::nullopt;
  CommonFields fields(dci->fields.format_4_0());
  fields.mbs = &channel;
  return DeriveCommonPdsch(setup, *dci, fields, ssb, findings);
}

}  // namespace nrsched::ue_model
