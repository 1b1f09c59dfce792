#include "tools/ue_model/precoder_rules.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace nrsched::ue_model {
namespace {

constexpr double kMostPower = 1.001;

// The place of a resource block's matrix among the weights, for a PDU that has resource blocks.
int64_t MatrixOf(const v1::PdschPdu& pdu, int64_t prb) {
  const int64_t size = pdu.precoder_subband_size();
  return size == 0 ? 0 : prb / size - pdu.prbs(0).start() / size;
}

int64_t Matrices(const v1::PdschPdu& pdu) {
  if (pdu.prbs().empty()) return 1;
  const v1::PrbInterval& last = *pdu.prbs().rbegin();
  return std::max<int64_t>(1, MatrixOf(pdu, int64_t{last.start()} + last.length() - 1) + 1);
}

// Calls `visit` with the first resource block and the end of each part that has one matrix, and
// with the power of that, which is 0 if the weights lack it.
template <typename Visit>
void VisitMatrices(const v1::PdschPdu& pdu, Visit visit) {
  const int64_t matrices = Matrices(pdu);
  const int64_t floats = pdu.precoder_size() / matrices;
  const int64_t size = pdu.precoder_subband_size() > 0 ? pdu.precoder_subband_size() : kMaxRbs;
  for (const v1::PrbInterval& interval : pdu.prbs()) {
    const int64_t end = std::min<int64_t>(kMaxRbs, int64_t{interval.start()} + interval.length());
    for (int64_t prb = interval.start(); prb < end; prb += size - prb % size) {
      const int64_t matrix = MatrixOf(pdu, prb);
      double power = 0;
      for (int64_t n = 0; n < floats && matrix >= 0 && matrix < matrices; ++n) {
        const double part = pdu.precoder(static_cast<int>(matrix * floats + n));
        power += part * part;
      }
      visit(prb, std::min(end, prb + size - prb % size), power);
    }
  }
}

// The weights of each of the two TRPs, as PDUs without a second beam. None if they cannot be
// parted.
std::vector<v1::PdschPdu> PartByTrp(const v1::PdschPdu& pdu) {
  const int layers = static_cast<int>(std::min(pdu.nrof_layers(), 8u));
  const int second = pdu.second_beam().use() == v1::SecondBeam::USE_LAYERS
                         ? static_cast<int>(std::min(pdu.second_beam().nrof_layers(), 8u))
                         : 0;
  if (second >= layers) return {};
  std::vector<v1::PdschPdu> parts(2, pdu);
  for (v1::PdschPdu& part : parts) {
    part.clear_second_beam();
    part.clear_precoder();
  }
  parts[1].set_ssb_index(pdu.second_beam().ssb_index());
  if (second > 0) {
    parts[0].set_nrof_layers(layers - second);
    parts[1].set_nrof_layers(second);
  }
  for (int n = 0; n < pdu.precoder_size(); ++n) {
    const bool of_second =
        second > 0 ? n / 2 % layers >= layers - second : 2 * n >= pdu.precoder_size();
    parts[of_second ? 1 : 0].add_precoder(pdu.precoder(n));
  }
  return parts;
}

}  // namespace

int64_t PrecoderPorts(const v1::PdschPdu& pdu) {
  if (pdu.nrof_ports() > 0) return pdu.nrof_ports();
  return pdu.precoder_size() / 2 / Matrices(pdu) / std::max(1u, pdu.nrof_layers());
}

void CheckPrecoder(const UeSetup& ue, const v1::PdschPdu& pdu, Findings& findings) {
  if (pdu.second_beam().use() != v1::SecondBeam::USE_UNSPECIFIED) {
    for (const v1::PdschPdu& part : PartByTrp(pdu)) CheckPrecoder(ue, part, findings);
    return;
  }
  const auto report = [&](std::string detail) {
    findings.push_back({Rule::kPdschPrecoder, std::move(detail)});
  };
  const int64_t layers = pdu.nrof_layers();
  const int64_t ports = PrecoderPorts(pdu);
  const int64_t matrices = Matrices(pdu);
  if ((ports != ue.cell->config.nrof_dl_ports() && ports != ue.csi.ports) || layers > ports ||
      ports > 64 || pdu.precoder_size() != 2 * matrices * ports * layers) {
    report(absl::StrCat(pdu.precoder_size() / 2, " weights for ", layers, " layers, ", ports,
                        " ports and ", matrices, " subbands"));
    return;
  }
  const uint32_t prg = pdu.prb_bundle_size();
  if (matrices > 1 && (prg == 0 || pdu.precoder_subband_size() % prg != 0)) {
    report(absl::StrCat("subbands of ", pdu.precoder_subband_size(), " PRBs change the precoder ",
                        prg == 0 ? "of a wideband PRG" : "within a PRG"));
  }
  bool reported = false;
  VisitMatrices(pdu, [&](int64_t prb, int64_t, double power) {
    if ((power > 0 && power <= kMostPower) || std::exchange(reported, true)) return;
    report(absl::StrCat("the weights of PRB ", prb, " have a power of ", power));
  });
}

std::optional<Finding> ExcessPower(const Cell& cell, const v1::SlotDecision& decision) {
  // By resource block, then TRP and symbol.
  std::vector<std::array<double, size_t{2} * kSymbols>> total(kMaxRbs);
  const auto add = [&](const v1::PdschPdu& pdu) {
    const Symbols symbols = ToSymbols(pdu.symbols());
    const int origin = cell.TrpOf(pdu.ssb_index()) * kSymbols;
    VisitMatrices(pdu, [&](int64_t first, int64_t end, double power) {
      for (int64_t prb = first; prb < end; ++prb) {
        for (int l = FirstSymbol(symbols); l < EndSymbol(symbols); ++l)
          total[prb][origin + l] += power;
      }
    });
  };
  // One with a second beam shares no resource element.
  for (const v1::PdschPdu& pdu : decision.pdschs()) {
    if (pdu.second_beam().use() == v1::SecondBeam::USE_UNSPECIFIED) add(pdu);
  }
  for (int prb = 0; prb < kMaxRbs; ++prb) {
    const double most = std::ranges::max(total[prb]);
    if (!(most > kMostPower)) continue;
    return Finding{Rule::kPdschPrecoder,
                   absl::StrCat("the PDSCHs of PRB ", prb, " have a power of ", most)};
  }
  return std::nullopt;
}

}  // namespace nrsched::ue_model
