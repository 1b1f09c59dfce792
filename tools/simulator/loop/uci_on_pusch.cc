#include "tools/simulator/loop/uci_on_pusch.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "phy_procs/tables/uci_rates.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::sim {
namespace {

// Decodes the parts of UCI, each with its own luck.
class UciDecoder {
 public:
  UciDecoder(const v1::PuschPdu& pusch, int codeword, std::span<const SinrSample> sinrs,
             UeRadio& radio)
      : pusch_(pusch),
        codeword_(pusch.codewords(codeword)),
        layers_(static_cast<int>(pusch.nrof_layers()), codeword),
        sinrs_(sinrs),
        radio_(radio) {}

  // `res_alone` is the part's Q' on a PUSCH without data.
  bool Decodes(size_t size, std::span<const uint32_t> betas_x1000, uint32_t index, int res_alone) {
    if (size == 0 || index >= betas_x1000.size()) return false;
    const int bits = static_cast<int>(size);
    const double per_re = 1.0 * codeword_.modulation_order() * layers_.count;
    const double res =
        codeword_.tbs_bits() == 0
            ? res_alone
            : std::ceil(CodedBesideData(bits, betas_x1000[index] / 1000.0, per_re) / per_re);
    return radio_.ReceivesUci(
        bits, per_re * res,
        MeanInformation(static_cast<int>(codeword_.modulation_order()), layers_.Filter(sinrs_)));
  }

 private:
  // After TS 38.212 6.3.2.4.1: UCI has the data's code rate over its beta offset.
  double CodedBesideData(int bits, double beta, double per_re) const {
    const double per_symbol = per_re * (kSubcarriersPerPrb * CountPrbs(pusch_.prbs()));
    const int dmrs_symbols = std::popcount(pusch_.dmrs().symbol_mask());
    const double all = per_symbol * (pusch_.symbols().length() - dmrs_symbols);
    const double of_block =
        per_symbol * std::max(pusch_.tboms_slots(), 1U) *
        (std::max(pusch_.symbols().length(), pusch_.nominal_symbols()) - dmrs_symbols);
    return std::min((bits + UciCrcBits(bits)) * beta * of_block / (codeword_.tbs_bits() + 24),
                    all * pusch_.uci().scaling_percent() / 100);
  }

  const v1::PuschPdu& pusch_;
  const v1::Codeword& codeword_;
  CodewordLayers layers_;
  std::span<const SinrSample> sinrs_;
  UeRadio& radio_;
};

}  // namespace

std::optional<size_t> CsiPart2Bits(const v1::UciOnPuschPdu& pdu, std::string_view part1) {
  std::vector<size_t> levels = {0};  // By priority. The first is the wideband CSI of all reports.
  for (const v1::CsiPart2Sizes& report : pdu.csi_part2()) {
    int64_t row = 0;
    for (const v1::CsiPart2Sizes::Field& field : report.fields()) {
      if (size_t{field.offset()} + field.bits() > part1.size()) return std::nullopt;
      for (const char bit : part1.substr(field.offset(), field.bits())) {
        row = 2 * row + (bit == '1' ? 1 : 0);
        if (row > report.sizes_size()) return std::nullopt;
      }
    }
    if (3 * (row + 1) > report.sizes_size()) return std::nullopt;
    const auto sizes = report.sizes().begin() + 3 * row;
    levels[0] += sizes[0];
    levels.insert(levels.end(), {sizes[1], sizes[2]});
  }
  size_t bits = std::accumulate(levels.begin(), levels.end(), size_t{0});
  for (; bits > pdu.csi_part2_capacity(); levels.pop_back()) bits -= levels.back();
  return bits;
}

ReceivedUci ReceiveUciOnPusch(const v1::PuschPdu& pusch, const ue_model::PuschTransmission& sent,
                              std::span<const SinrSample> sinrs, UeRadio& radio) {
  const v1::UciOnPuschPdu& layout = pusch.uci();
  const ue_model::UciPlace& place = sent.uci_place;
  UciDecoder decoder(pusch, place.codeword, sinrs, radio);
  ReceivedUci received;
  if (layout.harq_ack_bits() == sent.uci.harq_ack.size() &&
      decoder.Decodes(layout.harq_ack_bits(), phy::kHarqAckBetaOffsetsX1000,
                      layout.beta_offset_harq_ack(), place.harq_ack_res)) {
    received.uci.harq_ack = sent.uci.harq_ack;
  }
  if (decoder.Decodes(layout.csi_part1_bits(), phy::kCsiBetaOffsetsX1000,
                      layout.beta_offset_csi_part1(), place.csi_part1_res)) {
    received.uci.csi_part1 = sent.uci.csi_part1;
  }
  const size_t part2 = sent.uci.csi_part2.size();
  received.finds_data = CsiPart2Bits(layout, received.uci.csi_part1) == part2;
  if (received.finds_data && !received.uci.csi_part1.empty() &&
      layout.beta_offsets_csi_part2_size() == 2 &&
      decoder.Decodes(part2, phy::kCsiBetaOffsetsX1000,
                      layout.beta_offsets_csi_part2(part2 <= 11 ? 0 : 1), place.csi_part2_res)) {
    received.uci.csi_part2 = sent.uci.csi_part2;
  }
  return received;
}

}  // namespace nrsched::sim
