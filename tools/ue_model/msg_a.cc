#include "tools/ue_model/msg_a.h"

#include "tools/ue_model/common_pusch.h"

namespace nrsched::ue_model {
namespace {

constexpr int kMsgAPorts = 4;

// Those of one slot, in order of frequency.
std::vector<v1::PuschPdu> MsgAPdus(const Cell& cell, Requirements& require) {
  const v1::BwpUplinkCommon& initial = cell.common().uplink_config_common().initial_uplink_bwp();
  const v1::MsgAPuschResource& config =
      initial.msg_a_config_common().msg_a_pusch_resource_group_a();
  const Band bwp = require.Bwp(initial.generic_parameters(), cell.ul_rbs);
  require.InRange("msg_a_mcs", config.msg_a_mcs(), 0, 15);
  require.InRange("msg_a_pusch_time_domain_offset", config.msg_a_pusch_time_domain_offset(), 1, 32);
  require.InRange("start_symbol", config.start_symbol(), 0, kSymbols - 1);
  require.InRange("length", config.length(), 1, kSymbols - int64_t{config.start_symbol()});
  require.InRange("guard_band_msg_a_pusch", config.guard_band_msg_a_pusch(), 0, 1);
  require.InRange("nrof_prbs_per_msg_a_po", config.nrof_prbs_per_msg_a_po(), 1, 32);
  require.InRange("msg_a_dmrs_additional_position", config.msg_a_dmrs_additional_position(), 0, 3);
  if (!require.InRange("nrof_msg_a_po_fdm", config.nrof_msg_a_po_fdm(), 1, 8)) return {};
  const int prbs = config.nrof_prbs_per_msg_a_po();
  const int step = prbs + config.guard_band_msg_a_pusch();
  const int fdm = config.nrof_msg_a_po_fdm();
  require.InRange("frequency_start_msg_a_pusch", config.frequency_start_msg_a_pusch(), 0,
                  bwp.size - (fdm - 1) * step - prbs);

  CommonPuschQuery query;
  query.row.type_b = config.mapping_type_msg_a_pusch() == v1::MAPPING_TYPE_B;
  query.row.start = config.start_symbol();
  query.row.length = config.length();
  query.transform_precoding = initial.msg_a_config_common().msg_a_transform_precoder();
  query.mcs = config.msg_a_mcs();
  if (config.has_msg_a_dmrs_additional_position()) {
    query.additional_position = config.msg_a_dmrs_additional_position();
  }
  query.msg_a = true;
  std::vector<v1::PuschPdu> pdus;
  for (int f = 0; f < fdm && require.ok(); ++f) {
    query.prbs = PrbRange(bwp.start + config.frequency_start_msg_a_pusch() + f * step, prbs);
    Findings findings;
    if (std::optional<v1::PuschPdu> pdu = DeriveCommonPusch(cell, query, findings)) {
      pdu->mutable_dmrs()->set_port_mask((1 << kMsgAPorts) - 1);
      pdus.push_back(*std::move(pdu));
    } else {
      require.That(false, "the MsgA PUSCH: " + findings.front().detail);
    }
  }
  return pdus;
}

// By slot of the 160 ms, the symbols of the valid PRACH occasions.
std::vector<Symbols> ValidPrachSymbols(const Prach& prach) {
  std::vector<Symbols> symbols(prach.period);
  for (const PrachTime& time : prach.times) {
    for (int slot = time.start / kSymbols; slot * kSymbols < time.end; ++slot) {
      symbols[slot % prach.period] |= SymbolsIn(slot, time.start, time.end);
    }
  }
  return symbols;
}

void NoteBeams(const Prach& prach, MsgA& msg_a) {
  for (int t = 0; t < std::ssize(prach.times); ++t) {
    const PrachTime& time = prach.times[t];
    const int slot = time.start / kSymbols;
    std::vector<MsgA::Occasion>& occasions = msg_a.by_slot[(slot + msg_a.delays[t]) % prach.period];
    if (occasions.empty() || !time.mapped()) continue;
    for (int f = 0; f < prach.fdm; ++f) {
      for (int n = 0; n < msg_a.preambles_per_occasion; ++n) {
        const int ssb = time.ssbs[f][n / prach.two_step];
        const size_t resource = (msg_a.preambles_before[t] + f * msg_a.preambles_per_occasion + n) /
                                msg_a.preambles_per_resource;
        if (ssb < 0 || resource >= kMsgAPorts * occasions.size()) continue;
        MsgA::Occasion& occasion = occasions[resource % occasions.size()];
        if (!std::exchange(occasion.used, true)) occasion.pdu.set_ssb_index(ssb);
        occasion.several_beams |= std::cmp_not_equal(occasion.pdu.ssb_index(), ssb);
      }
    }
  }
}

}  // namespace

std::optional<MsgA> MsgA::Create(const Cell& cell, const Prach& prach, Requirements& require) {
  const std::vector<v1::PuschPdu> pdus = MsgAPdus(cell, require);
  if (!require.That(prach.two_step > 0,
                    "msg_a_cb_preambles_per_ssb_per_shared_ro is 0; allowed: 1 to 60") ||
      !require.That(!prach.times.empty(), "no PRACH occasion is valid")) {
    return std::nullopt;
  }
  const int offset = cell.common()
                         .uplink_config_common()
                         .initial_uplink_bwp()
                         .msg_a_config_common()
                         .msg_a_pusch_resource_group_a()
                         .msg_a_pusch_time_domain_offset();
  const std::vector<Symbols> prach_symbols = ValidPrachSymbols(prach);
  const v1::SymbolInterval& symbols = pdus.front().symbols();

  MsgA msg_a;
  msg_a.by_slot.resize(prach.period);
  msg_a.preambles_per_occasion = prach.two_step * static_cast<int>(prach.times[0].ssbs[0].size());
  const int per_time = prach.fdm * msg_a.preambles_per_occasion;
  int resources = 0;
  for (size_t t = 0; t < prach.times.size(); ++t) {
    const PrachTime& time = prach.times[t];
    const int slot = time.slot_start / kSymbols + offset;
    const int start = slot * kSymbols + symbols.start();
    const bool first = t == 0 || prach.times[t - 1].slot_start != time.slot_start;
    msg_a.delays.push_back(slot - time.start / kSymbols);
    msg_a.preambles_before.push_back(first ? 0 : msg_a.preambles_before.back() + per_time);
    require.That(start - time.end >= (cell.mu < 2 ? 2 : 4) && slot * kSymbols >= time.end,
                 "the MsgA PUSCH comes too soon after its preamble");
    if (!first) continue;
    std::vector<Occasion>& occasions = msg_a.by_slot[slot % prach.period];
    require.That(occasions.empty(), "the MsgA PUSCH occasions of two PRACH slots overlap");
    if (!IsValidOccasion(cell, start - prach.n_gap, start, start + symbols.length(),
                         (slot + 1) * kSymbols)) {
      continue;
    }
    const Res preambles = {prach.band.prbs(), prach_symbols[slot % prach.period]};
    for (const v1::PuschPdu& pdu : pdus) {
      if (preambles.Meets({ToPrbs(pdu.prbs()), ToSymbols(symbols)})) continue;
      occasions.push_back({pdu});
      resources += kMsgAPorts;
    }
  }
  if (!require.That(resources > 0, "no MsgA PUSCH occasion is valid")) return std::nullopt;
  msg_a.preambles_per_resource = CeilDiv(std::ssize(prach.times) * per_time, resources);
  NoteBeams(prach, msg_a);
  return msg_a;
}

std::optional<MsgAPusch> MsgA::Of(int64_t slot, int time, int frequency_index, int n) const {
  const std::vector<Occasion>& occasions = In(slot + delays[time]);
  const int fdm = static_cast<int>(occasions.size());
  const int resource = (preambles_before[time] + frequency_index * preambles_per_occasion + n) /
                       preambles_per_resource;
  if (resource >= kMsgAPorts * fdm) return std::nullopt;
  MsgAPusch pusch = {slot + delays[time], resource % fdm, occasions[resource % fdm].pdu};
  pusch.pdu.mutable_dmrs()->set_port_mask(1 << resource / fdm);
  pusch.data_res = CommonPuschRes(pusch.pdu);
  return pusch;
}

}  // namespace nrsched::ue_model
