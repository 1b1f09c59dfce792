// Any bits as a CSI report of any layout. What is unpacked must name precoders.
#include <fuzzer/FuzzedDataProvider.h>

#include <array>
#include <complex>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <vector>

#include "phy_procs/codebook/dl_precoder.h"
#include "phy_procs/csi/unpack.h"

namespace nrsched::fuzz {
namespace {

std::optional<phy::CsiLayout> TakeLayout(FuzzedDataProvider& input) {
  const auto up_to = [&](uint8_t most) { return input.ConsumeIntegralInRange<uint8_t>(0, most); };
  phy::CsiConfig config = {.quantity = static_cast<phy::CsiQuantity>(up_to(3)),
                           .for_pusch = input.ConsumeBool(),
                           .resources = up_to(65),
                           .reported_rsrps = up_to(5),
                           .subband_cqi = input.ConsumeBool(),
                           .subband_pmi = input.ConsumeBool(),
                           .reporting_band = input.ConsumeIntegralInRange<uint32_t>(0, 1 << 19),
                           .codebook = {.type = static_cast<phy::DlCodebookType>(up_to(3)),
                                        .ports = up_to(33),
                                        .n1 = up_to(17),
                                        .n2 = up_to(5),
                                        .mode = up_to(3),
                                        .allowed_ranks = static_cast<uint8_t>(~up_to(255)),
                                        .beams = up_to(5),
                                        .psk = static_cast<uint8_t>(4 + up_to(4)),
                                        .subband_amplitude = input.ConsumeBool(),
                                        .sampling_size = up_to(5)}};
  for (int barred = up_to(3); barred > 0; --barred) config.codebook.barred.set(up_to(255));
  return phy::CsiLayout::Compile(config);
}

// Its bytes are a block of their own, so that a read past them is noticed.
phy::BitSpan TakeBits(FuzzedDataProvider& input, int size, std::vector<uint8_t>& bytes) {
  std::vector<uint8_t> given = input.ConsumeBytes<uint8_t>((size + 7) / 8);
  given.resize((size + 7) / 8);
  bytes = std::vector<uint8_t>(given.begin(), given.end());
  return {bytes, size};
}

void CheckValues(const phy::CsiLayout& layout, const phy::CsiValues& values) {
  const phy::DlCodebook& codebook = layout.config().codebook;
  static std::array<std::complex<float>, size_t{phy::kMaxCsiSubbands} * phy::kMaxDlPrecoderSize> w;
  if (values.cqi[0] > 15 ||
      (values.pmi_count > 0 && codebook.ports > 1 &&
       !phy::BuildDlPrecoders(codebook, values.pmi, values.subband_pmis(), w))) {
    std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  FuzzedDataProvider input(data, size);
  std::vector<phy::CsiLayout> layouts;
  for (int count = input.ConsumeIntegralInRange(1, 3); count > 0; --count) {
    if (const std::optional<phy::CsiLayout> layout = TakeLayout(input)) layouts.push_back(*layout);
  }
  std::vector<const phy::CsiLayout*> pointers;
  int part1_bits = input.ConsumeIntegralInRange(0, 15) == 15 ? 1 : 0;
  int longest_part2 = 0;
  for (const phy::CsiLayout& layout : layouts) {
    pointers.push_back(&layout);
    part1_bits += layout.part1_bits();
    longest_part2 += layout.max_part2().total();
  }
  const int part2_bits = input.ConsumeIntegralInRange(0, longest_part2 + 3);
  std::array<std::vector<uint8_t>, 2> bytes;
  const phy::CsiPayload payload = {.part1 = TakeBits(input, part1_bits, bytes[0]),
                                   .part2 = TakeBits(input, part2_bits, bytes[1]),
                                   .on_pucch = input.ConsumeBool()};
  std::vector<phy::CsiValues> values(layouts.size());
  const uint32_t written = phy::UnpackCsi(pointers, payload, values);
  for (size_t i = 0; i < layouts.size(); ++i) {
    if ((written >> i & 1) != 0) CheckValues(layouts[i], values[i]);
  }
  if (layouts.size() == 1) {
    phy::CsiValues alone;
    if (phy::UnpackCsi(layouts[0], payload, alone) != (written != 0) || alone != values[0])
      std::abort();
  }
  return 0;
}

}  // namespace nrsched::fuzz
