// The part of convert.h about a cell's carrier, slots and SSBs.

#include <algorithm>
#include <bit>
#include <numeric>

#include "phy_procs/tables/ue_processing.h"
#include "phy_procs/timing/scheduling_offset.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/validation/convert.h"

namespace nrsched::config {
namespace {

const v1::FrequencyInfoDl& FrequencyInfoOf(const v1::CellConfig& cell) {
  return cell.serving_cell_config_common().downlink_config_common().frequency_info_dl();
}

phy::SsbCase ToSsbCase(v1::SsbPattern pattern) {
  switch (pattern) {
    case v1::SSB_PATTERN_CASE_B:
      return phy::SsbCase::kB;
    case v1::SSB_PATTERN_CASE_C:
      return phy::SsbCase::kC;
    case v1::SSB_PATTERN_CASE_D:
      return phy::SsbCase::kD;
    case v1::SSB_PATTERN_CASE_F:
      return phy::SsbCase::kF;
    case v1::SSB_PATTERN_CASE_G:
      return phy::SsbCase::kG;
    default:
      return phy::SsbCase::kA;
  }
}

}  // namespace

int Numerology(int scs_khz) { return std::countr_zero(static_cast<unsigned>(scs_khz / 15)); }

int Numerology(const v1::CellConfig& cell) {
  return Numerology(FrequencyInfoOf(cell).scs_specific_carrier().subcarrier_spacing());
}

PrbInterval DownlinkCarrier(const v1::CellConfig& cell) {
  return PrbInterval::Of(0, FrequencyInfoOf(cell).scs_specific_carrier().carrier_bandwidth());
}

CyclicPrefix CyclicPrefixOf(const v1::CellConfig& cell) {
  return InitialDownlinkBwp(cell).generic_parameters().extended_cyclic_prefix()
             ? CyclicPrefix::kExtended
             : CyclicPrefix::kNormal;
}

bool IsFr2(const v1::CellConfig& cell) { return Numerology(cell) >= 3; }

bool IsFr2Part2(const v1::CellConfig& cell) { return Numerology(cell) > 3; }

bool IsNtn(const v1::CellConfig& cell) {
  return cell.serving_cell_config_common().has_ntn_config();
}

int Koffset(const v1::CellConfig& cell) {
  const uint32_t koffset = cell.serving_cell_config_common().ntn_config().cell_specific_koffset();
  return phy::KoffsetSlots(Numerology(cell), static_cast<int>(koffset));
}

bool IsUnpaired(const v1::CellConfig& cell) {
  return cell.serving_cell_config_common().has_tdd_ul_dl_configuration_common();
}

const v1::BwpDownlinkCommon& InitialDownlinkBwp(const v1::CellConfig& cell) {
  return cell.serving_cell_config_common().downlink_config_common().initial_downlink_bwp();
}

const v1::BwpUplinkCommon& InitialUplinkBwp(const v1::CellConfig& cell) {
  return cell.serving_cell_config_common().uplink_config_common().initial_uplink_bwp();
}

phy::TddPattern ToTddPattern(const v1::TddUlDlPattern& pattern, int numerology) {
  return {.slots = phy::TddPeriodSlots(numerology, pattern.dl_ul_transmission_periodicity()),
          .downlink_slots = static_cast<int>(pattern.nrof_downlink_slots()),
          .downlink_symbols = static_cast<int>(pattern.nrof_downlink_symbols()),
          .uplink_slots = static_cast<int>(pattern.nrof_uplink_slots()),
          .uplink_symbols = static_cast<int>(pattern.nrof_uplink_symbols())};
}

std::vector<phy::SlotFormat> SlotFormats(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  if (!IsUnpaired(cell)) {
    const SymbolMask all = SymbolsFrom(0, SymbolsPerSlot(CyclicPrefixOf(cell))).mask();
    return {{all, all}};
  }
  const v1::TddUlDlConfigCommon& tdd = common.tdd_ul_dl_configuration_common();
  const phy::TddPattern first = ToTddPattern(tdd.pattern1(), Numerology(cell));
  const phy::TddPattern second = ToTddPattern(tdd.pattern2(), Numerology(cell));
  std::vector<phy::SlotFormat> formats(first.slots + second.slots);
  for (size_t slot = 0; slot < formats.size(); ++slot) {
    formats[slot] = phy::TddSlotFormat(first, second, static_cast<int>(slot));
  }
  return formats;
}

std::vector<int> ReceivableSymbols(const v1::CellConfig& cell) {
  if (!IsUnpaired(cell)) return {SymbolsPerSlot(CyclicPrefixOf(cell))};
  const std::vector<phy::SlotFormat> formats = SlotFormats(cell);
  const int period = static_cast<int>(formats.size());
  const int numerology = Numerology(cell);
  const int64_t gap = phy::TcFromMicroseconds(cell.max_timing_advance_us()) +
                      (IsFr2(cell) ? phy::kFr2TransitionTc : phy::kFr1TransitionTc);
  std::vector<int> receivable(period, kSymbolsPerSlot);
  // The first slot of each half millisecond is longer than the others, and a period may be odd.
  for (int slot = 0; slot < std::lcm(period, 1 << numerology); ++slot) {
    int& symbols = receivable[slot % period];
    symbols = std::min(symbols, std::countr_one(formats[slot % period].downlink));
    int next = slot;
    while (next <= slot + period && formats[next % period].uplink == 0) ++next;
    if (next > slot + period) continue;
    const int64_t uplink = phy::SymbolStartTc(
        numerology, next * kSymbolsPerSlot + std::countr_zero(formats[next % period].uplink));
    while (symbols > 0 &&
           phy::SymbolStartTc(numerology, slot * kSymbolsPerSlot + symbols) + gap > uplink)
      --symbols;
  }
  return receivable;
}

phy::SsbBurst ToSsbBurst(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const int period = common.ssb_periodicity_serving_cell();
  return {.pattern = ToSsbCase(FrequencyInfoOf(cell).ssb_pattern()),
          .transmitted = LeftmostFirst(common.ssb_positions_in_burst()),
          .period_ms = period == 0 ? 5 : period};
}

PrbInterval SsbPrbs(const v1::CellConfig& cell) {
  return phy::SsbPrbs(FrequencyInfoOf(cell).ssb_first_subcarrier());
}

std::vector<int> SsbIndices(const v1::CellConfig& cell) {
  std::vector<int> indices;
  for (uint64_t rest = ToSsbBurst(cell).transmitted; rest != 0; rest &= rest - 1) {
    indices.push_back(std::countr_zero(rest));
  }
  return indices;
}

int FirstSsb(const v1::CellConfig& cell) {
  const uint64_t transmitted = ToSsbBurst(cell).transmitted;
  return transmitted == 0 ? 0 : std::countr_zero(transmitted);
}

int BeamOf(const v1::NzpCsiRsResource& resource, const v1::CellConfig& cell) {
  return resource.has_ssb_index() ? static_cast<int>(resource.ssb_index()) : FirstSsb(cell);
}

}  // namespace nrsched::config
