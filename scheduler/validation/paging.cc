// Paging occasions and the modification period.

#include <map>
#include <numeric>

#include "scheduler/validation/downlink_room.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kFirstPagingOccasions = "first_pdcch_monitoring_occasion_of_po";

// Both take the check of PcchConfig.
void CheckPcchFields(const Check& check, const v1::PcchConfig& pcch, int numerology) {
  check.OneOf("default_paging_cycle", pcch.default_paging_cycle(), {32, 64, 128, 256});
  const int64_t spacing = pcch.frames_per_paging_frame();
  check.OneOf("frames_per_paging_frame", spacing, {1, 2, 4, 8, 16});
  check.Range("paging_frame_offset", pcch.paging_frame_offset(), 0, spacing - 1);
  check.OneOf("ns", pcch.ns(), {1, 2, 4});
  const auto& firsts = pcch.first_pdcch_monitoring_occasion_of_po();
  if (!check.ok() || firsts.empty()) return;
  check.Size(kFirstPagingOccasions, firsts.size(), pcch.ns(), pcch.ns(),
             "one for each of ns; TS 38.304 7.1");
  for (int i = 0; i < firsts.size() && check.ok(); ++i) {
    check.At(kFirstPagingOccasions, i)
        .Range("", firsts[i], 0, kSymbolsPerSlot * SlotsPerFrame(numerology) * spacing - 1);
  }
}

void CheckPagingOccasions(const Check& check, const v1::CellConfig& cell) {
  const phy::PagingConfig paging = PagingOf(cell);
  const phy::PagingSearchSpace space = PagingSpaceOf(cell);
  const DownlinkRoom room(cell);
  const std::vector<TimeRow> rows = CommonPdschRows(cell, SearchSpace{});
  const std::vector<int> ssbs = SsbIndices(cell);
  const int beams = static_cast<int>(ssbs.size());
  const int period = std::lcm(space.period, room.period());
  const int spacing = paging.frame_spacing;
  std::map<int, int> beam_of_slot;
  for (int sfn = (spacing - paging.frame_offset) % spacing;
       sfn * SlotsPerFrame(space.numerology) < period; sfn += spacing) {
    for (int n = 0; n < paging.ns * beams; ++n) {
      const int ssb = ssbs[n % beams];
      const std::optional<phy::PagingPdcch> pdcch =
          phy::PagingPdcchOf(paging, space, sfn, n / beams, beams, n % beams);
      const auto text = [&](const absl::AlphaNum& place) {
        return absl::StrCat("such that occasion ", n / beams, " of frame ", sfn, " has SSB ", ssb,
                            place);
      };
      if (!pdcch) {
        check.Unimplemented("", text(" a default_paging_cycle or more later"),
                            "a paging_search_space with occasions enough (TS 38.304 7.1)");
        return;
      }
      const int slot = pdcch->slot.count() % period;
      if (!room.CanGrantAny(slot, pdcch->symbols, rows, ssb) ||
          (IsFr2(cell) && beam_of_slot.emplace(slot, ssb).first->second != ssb)) {
        check.Unimplemented("", text(absl::StrCat(" in slot ", slot)),
                            "a paging_search_space whose paging occasions have downlink symbols "
                            "for a PDSCH, in FR2 free of other beams,");
        return;
      }
    }
  }
}

}  // namespace

void CheckPaging(const Check& check, const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::DownlinkConfigCommon& downlink = common.downlink_config_common();
  const Check in_downlink = check.In("downlink_config_common", "TS 38.331 DownlinkConfigCommonSIB");
  const char* field = "bcch_config.modification_period_coeff";
  const uint32_t coefficient = downlink.bcch_config().modification_period_coeff();
  if (coefficient != 0) in_downlink.OneOf(field, coefficient, {2, 4, 8, 16});

  const Check in_pdcch = check.In(kInitialPdcchPath, "TS 38.213 10.1");
  const bool has_space = InitialDownlinkBwp(cell).pdcch_config_common().paging_search_space() != 0;
  if (!downlink.has_pcch_config()) {
    in_pdcch.Absent("paging_search_space", has_space, "without pcch_config");
    return;
  }
  in_pdcch.Present("paging_search_space", has_space, "with pcch_config; TS 38.213 10.1");
  check.Present("ssb_positions_in_burst", !common.ssb_positions_in_burst().empty(),
                "with pcch_config; TS 38.304 7.1");
  const Check in_pcch = in_downlink.In("pcch_config", "TS 38.331 PCCH-Config");
  CheckPcchFields(in_pcch, downlink.pcch_config(), Numerology(cell));
  if (!check.ok()) return;
  const uint32_t cycle = downlink.pcch_config().default_paging_cycle();
  if (coefficient * cycle > kFramesPerHyperframe) {
    in_downlink.Unimplemented(field,
                              absl::StrCat(coefficient, " with a default_paging_cycle of ", cycle),
                              "a modification period of up to 1024 frames (TS 38.331 5.2.2.2.2)");
  }
  CheckPagingOccasions(in_pcch, cell);
}

}  // namespace nrsched::config
