#include "tools/ue_model/phone_uplink.h"

#include "tools/ue_model/transport_block.h"
#include "tools/ue_model/two_srs_sets.h"
#include "tools/ue_model/uci_on_pusch.h"

namespace nrsched::ue_model {

namespace {

// As in PuschTransmission.
std::vector<std::complex<float>> PrecoderOfPanels(const UeSetup& ue, const v1::PuschPdu& pdu) {
  if (!pdu.has_second_beam()) return PuschPrecoder(ue, pdu);
  const size_t layers = pdu.nrof_layers();
  std::vector<std::complex<float>> both(2 * layers * pdu.nrof_ports());
  for (const int panel : {0, 1}) {
    const v1::PuschPdu own = PanelOf(pdu, panel);
    const std::vector<std::complex<float>> w = PuschPrecoder(ue, own);
    const size_t corner = panel * (pdu.nrof_ports() * layers + layers - own.nrof_layers());
    for (size_t n = 0; n < w.size(); ++n)
      both[corner + n / own.nrof_layers() * layers + n % own.nrof_layers()] = w[n];
  }
  return both;
}

}  // namespace

std::array<BlockParts, 2> PartsOf(const Codewords& codewords, int groups) {
  std::array<BlockParts, 2> parts;
  for (int n = 0; n < codewords.size() && codewords[n].tbs_bits() > 0; ++n)
    parts[n] = {Segment(codewords[n].tbs_bits(), codewords[n].ldpc_base_graph()).count, groups};
  return parts;
}

CsiBits MeasureAndPack(const Terminal& terminal, const CsiReport& report, int symbol, int z_prime,
                       Measure measure) {
  const Cell& own = *terminal.setup->cell;
  const CsiValues values =
      measure({report.format,
               MeasuredSlot(*report.cell, report, own.FirstSlotOn(*report.cell, terminal.slot()),
                            symbol, z_prime)});
  return report.on_pucch() ? PackForPucch(report.format, values)
                           : PackForPusch(report.format, values);
}

PuschTransmission SendPusch(const Terminal& terminal, const PuschOccasion& pusch, Measure measure) {
  const UeSetup& ue = *terminal.setup;
  const Grant& grant = *pusch.grant;
  PuschTransmission sent = {
      .pdu = pusch.pdu,
      .precoder = PrecoderOfPanels(ue, pusch.pdu),
      .power_scaling = pusch.pdu.has_second_beam() ? PowerScaling(ue, PanelOf(pusch.pdu, 0))
                                                   : PowerScaling(ue, pusch.pdu),
      .parts = PartsOf(pusch.pdu.codewords(), grant.groups),
      .confirms_configured_grant = grant.confirms && pusch.pdu.occasion() == 0};
  std::vector<CsiBits> reports;
  for (const CsiReport* report : pusch.reports) {
    reports.push_back(
        MeasureAndPack(terminal, *report, FirstSymbol(pusch.symbols), grant.cost.z_prime, measure));
    sent.uci.csi_part1 += reports.back().part1;
  }
  const UciOnPuschQuery query = UciQueryOf(ue, pusch);
  if (query.has_part2)
    sent.uci.csi_part2 = JoinPart2(reports, [&](int bits) { return Part2Fits(query, bits); });
  const UciRes taken = UciResOnPusch(query, static_cast<int>(sent.uci.csi_part2.size()));
  sent.uci_place = {grant.uci_codeword, taken.harq_ack, taken.csi, taken.csi_part2};
  sent.data_res = UlSchRes(pusch, taken);
  return sent;
}

}  // namespace nrsched::ue_model
