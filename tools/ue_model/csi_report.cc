#include "tools/ue_model/csi_report.h"

#include <algorithm>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {
namespace {

// The fields whose widths depend on the rank (Tables 6.3.1.1.2-1 and -3).
struct CsiWidths {
  int li = 0;
  int i_1_1 = 0;
  int i_1_3 = 0;
  int i_2 = 0;

  int sum() const { return li + i_1_1 + i_1_3 + i_2; }
};

CsiWidths WidthsOf(const CsiFormat& format, int rank) {
  CsiWidths widths;
  if (format.layer_indicator) widths.li = CeilLog2(rank);
  if (format.ports == 2) widths.i_2 = rank == 1 ? 2 : 1;
  if (format.ports == 4) {
    // N1 O1 is 8 and N2 O2 is 1.
    const bool mode_2 = format.codebook_mode == 2 && rank <= 2;
    widths.i_1_1 = mode_2 ? 2 : 3;
    widths.i_1_3 = rank == 2 ? 1 : 0;
    widths.i_2 = (rank == 1 ? 2 : 1) + (mode_2 ? 2 : 0);
  }
  return widths;
}

}  // namespace

std::string PackCsi(const CsiFormat& format, const CsiValues& values) {
  int indicator = 0;
  int widest = 0;
  for (int i = 0; i < std::ssize(format.ranks); ++i) {
    if (format.ranks[i] <= values.rank) indicator = i;
    widest = std::max(widest, WidthsOf(format, format.ranks[i]).sum());
  }
  const CsiWidths widths = WidthsOf(format, format.ranks[indicator]);

  std::string bits;
  const auto append = [&](int value, int width) {
    for (int i = width - 1; i >= 0; --i) bits += ((value >> i) & 1) != 0 ? '1' : '0';
  };
  // Table 6.3.1.1.2-7.
  append(values.cri, CeilLog2(format.resources));
  append(indicator, CeilLog2(static_cast<int>(format.ranks.size())));
  append(values.li, widths.li);
  append(0, widest - widths.sum());
  append(values.i_1_1, widths.i_1_1);
  append(values.i_1_3, widths.i_1_3);
  append(values.i_2, widths.i_2);
  append(values.cqi, 4);
  return bits;
}

}  // namespace nrsched::ue_model
