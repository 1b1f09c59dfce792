#include "phy_procs/prach/occasions.h"

#include "phy_procs/tables/common_channels/prach_fr1_paired.h"
#include "phy_procs/tables/common_channels/prach_fr1_unpaired.h"
#include "phy_procs/tables/common_channels/prach_fr2.h"
#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/types/slot.h"

namespace nrsched::phy {
namespace {

constexpr int kKappa = 64;

// The numerology of the table's column of subframes or slots.
int TableNumerology(PrachTable table) { return table == PrachTable::kFr2 ? 2 : 0; }

PreambleFormat FormatOfOccasion(PreambleFormat format, bool last_in_slot) {
  using enum PreambleFormat;
  if (format == kA1B1) return last_in_slot ? kB1 : kA1;
  if (format == kA2B2) return last_in_slot ? kB2 : kA2;
  if (format == kA3B3) return last_in_slot ? kB3 : kA3;
  return format;
}

// The symbol of the BWP in which a symbol of the preamble's numerology starts. The boundaries of
// a lower numerology are also boundaries of a higher one.
int BwpSymbolAt(const PrachConfig& config, int preamble_symbol) {
  return (preamble_symbol << config.numerology) >> config.preamble_numerology;
}

// The end of the last symbol of the BWP that an occasion touches.
int EndSymbol(const PrachConfig& config, const PrachTableEntry& entry, int preamble_symbol) {
  int64_t end_tc = SymbolStartTc(config.preamble_numerology, preamble_symbol + entry.duration);
  if (IsLongPreamble(entry.format)) {
    const PreambleFormatEntry& format = kPreambleFormats[static_cast<int>(entry.format)];
    end_tc += (format.n_cp + format.n_u) * kKappa;
  }
  int end = BwpSymbolAt(config, preamble_symbol);
  while (SymbolStartTc(config.numerology, end) < end_tc) ++end;
  return end;
}

}  // namespace

const PrachTableEntry* FindPrachEntry(PrachTable table, int index) {
  std::span<const PrachTableEntry> entries = kPrachFr1Paired;
  if (table == PrachTable::kFr1Unpaired) entries = kPrachFr1Unpaired;
  if (table == PrachTable::kFr2) entries = kPrachFr2;
  return index >= 0 && index < std::ssize(entries) ? &entries[index] : nullptr;
}

int PrachRbs(const PrachConfig& config) {
  const PrachTableEntry* entry = FindPrachEntry(config.table, config.index);
  if (entry == nullptr || config.numerology < 0 || config.numerology > 3) return 0;
  // TS 38.331: msg1-SubcarrierSpacing is 15 or 30 kHz in FR1, and 60 or 120 kHz in FR2-1.
  const bool is_long = IsLongPreamble(entry->format);
  const int lowest = TableNumerology(config.table);
  const int highest = is_long ? 0 : lowest + 1;
  if (config.preamble_numerology < lowest || config.preamble_numerology > highest) return 0;
  const int scs_hz = is_long ? kPreambleFormats[static_cast<int>(entry->format)].scs_hz
                             : 15000 << config.preamble_numerology;
  for (const PrachBandwidthEntry& row : kPrachBandwidths) {
    if (row.l_ra == (is_long ? 839 : 139) && row.prach_scs_hz == scs_hz &&
        row.pusch_scs_khz == 15 << config.numerology) {
      return row.rbs;
    }
  }
  return 0;
}

bool IsValidPrachConfig(const PrachConfig& config, int bwp_size) {
  const int rbs = PrachRbs(config);
  if (rbs == 0 || config.frequency_start < 0) return false;
  if (config.fdm != 1 && config.fdm != 2 && config.fdm != 4 && config.fdm != 8) return false;
  return int64_t{config.frequency_start} + config.fdm * rbs <= bwp_size;
}

PrbInterval PrachPrbs(const PrachConfig& config, int f_id, int count) {
  const int rbs = PrachRbs(config);
  return PrbInterval::Of(config.frequency_start + f_id * rbs, count * rbs);
}

std::vector<PrachOccasion> PrachOccasionsOfFrame(const PrachConfig& config, int sfn) {
  const PrachTableEntry& entry = *FindPrachEntry(config.table, config.index);
  std::vector<PrachOccasion> occasions;
  if ((entry.y >> (sfn % entry.x) & 1) == 0) return occasions;
  const int halved = config.preamble_numerology - TableNumerology(config.table);
  const int per_slot = IsLongPreamble(entry.format) ? 1 : entry.occasions_per_slot;
  const int slots = SlotsPerFrame(config.preamble_numerology);
  for (int t_id = 0; t_id < slots; ++t_id) {
    if ((entry.subframes >> (t_id >> halved) & 1) == 0) continue;
    // TS 38.211 5.3.2: a single PRACH slot is the second of the two.
    if (halved == 1 && entry.prach_slots == 1 && t_id % 2 == 0) continue;
    for (int n = 0; n < per_slot; ++n) {
      const int s_id = entry.starting_symbol + n * entry.duration;
      const int symbol = (sfn * slots + t_id) * kSymbolsPerSlot + s_id;
      occasions.push_back({FormatOfOccasion(entry.format, n == per_slot - 1),
                           static_cast<uint8_t>(t_id), static_cast<uint8_t>(s_id),
                           BwpSymbolAt(config, symbol), EndSymbol(config, entry, symbol)});
    }
  }
  return occasions;
}

bool IsValidPrachOccasion(const PrachConfig& config, const PrachOccasion& occasion,
                          std::span<const UnpairedSlot> slots) {
  if (slots.empty()) return true;
  const auto any = [slots](int first, int end, auto mask_of) {
    const int period = std::ssize(slots) * kSymbolsPerSlot;
    for (int symbol = first; symbol < end; ++symbol) {
      const int n = (symbol % period + period) % period;
      if ((mask_of(slots[n / kSymbolsPerSlot]) >> (n % kSymbolsPerSlot) & 1) != 0) return true;
    }
    return false;
  };
  const auto not_uplink = [](const UnpairedSlot& slot) { return ~slot.format.uplink; };
  const auto ssb = [](const UnpairedSlot& slot) { return slot.ssb; };
  const auto busy = [](const UnpairedSlot& slot) { return slot.format.downlink | slot.ssb; };
  if (!any(occasion.first_symbol, occasion.end_symbol, not_uplink)) return true;

  const int sfn = occasion.first_symbol / (SlotsPerFrame(config.numerology) * kSymbolsPerSlot);
  const int slot_start =
      (sfn * SlotsPerFrame(config.preamble_numerology) + occasion.t_id) * kSymbolsPerSlot;
  // Table 8.1-2.
  const int gap = IsLongPreamble(occasion.format) || occasion.format == PreambleFormat::kB4 ? 0 : 2;
  return !any(BwpSymbolAt(config, slot_start + occasion.s_id - gap), occasion.end_symbol, busy) &&
         !any(occasion.end_symbol, BwpSymbolAt(config, slot_start + kSymbolsPerSlot), ssb);
}

}  // namespace nrsched::phy
