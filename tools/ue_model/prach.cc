#include "tools/ue_model/prach.h"

#include <span>

#include "phy_procs/tables/common_channels/prach_fr1_paired.h"
#include "phy_procs/tables/common_channels/prach_fr1_unpaired.h"
#include "phy_procs/tables/common_channels/prach_fr2.h"

namespace nrsched::ue_model {
namespace {

constexpr int kPatternFrames = 16;

std::span<const phy::PrachTableEntry> PrachTable(const Cell& cell) {
  if (cell.fr2()) return phy::kPrachFr2;
  if (cell.tdd()) return phy::kPrachFr1Unpaired;
  return phy::kPrachFr1Paired;
}

phy::PreambleFormat FormatOfOccasion(phy::PreambleFormat format, bool last) {
  using enum phy::PreambleFormat;
  if (format == kA1B1) return last ? kB1 : kA1;
  if (format == kA2B2) return last ? kB2 : kA2;
  if (format == kA3B3) return last ? kB3 : kA3;
  return format;
}

// Lays out the occasions of one row of the tables, whose symbols have the numerology `mu`.
struct PrachGrid {
  const Cell& cell;
  const phy::PrachTableEntry& row;
  int mu;

  int gap() const {
    return phy::IsLongPreamble(row.format) || row.format == phy::PreambleFormat::kB4 ? 0 : 2;
  }
  // From a preamble's symbols to the carrier's.
  int Floor(int symbol) const { return (symbol * (1 << cell.mu)) >> mu; }
  int Ceil(int symbol) const { return -Floor(-symbol); }

  PrachTime Occasion(int frame, int prach_slot, int n) const {
    const phy::PreambleFormat format =
        FormatOfOccasion(row.format, n + 1 == row.occasions_per_slot);
    const int origin = (frame * (10 << mu) + prach_slot) * kSymbols;
    const int l = row.starting_symbol + n * row.duration;
    PrachTime time = {.format = static_cast<v1::PrachFormat>(static_cast<int>(format) + 1),
                      .prach_slot = prach_slot,
                      .first_symbol = l,
                      .start = Floor(origin + l),
                      .end = Ceil(origin + l + row.duration),
                      .gap_start = Floor(origin + l - gap()),
                      .slot_start = Floor(origin),
                      .slot_end = Ceil(origin + kSymbols)};
    if (phy::IsLongPreamble(format)) {
      const phy::PreambleFormatEntry& lengths = phy::kPreambleFormats[static_cast<int>(format)];
      const int64_t end = cell.Time(0, time.start) + int64_t{64} * (lengths.n_cp + lengths.n_u);
      while (cell.Time(0, time.end) < end) ++time.end;
    }
    return time;
  }

  // The valid ones.
  std::vector<PrachTime> OfFrame(int frame) const {
    std::vector<PrachTime> times;
    if (((row.y >> frame % row.x) & 1) == 0) return times;
    // The tables count subframes, or in FR2 slots of 60 kHz. Each holds one or two slots.
    const int per_unit = 1 << (mu - (cell.fr2() ? 2 : 0));
    for (int slot = 0; slot < 10 << mu; ++slot) {
      if (((row.subframes >> slot / per_unit) & 1) == 0) continue;
      if (per_unit == 2 && row.prach_slots == 1 && slot % 2 == 0) continue;
      for (int n = 0; n < std::max<int>(1, row.occasions_per_slot); ++n) {
        const PrachTime time = Occasion(frame, slot, n);
        if (IsValidOccasion(cell, time.gap_start, time.start, time.end, time.slot_end)) {
          times.push_back(time);
        }
      }
    }
    return times;
  }
};

// Own choices: each association period is the shortest that holds a cycle from where the last one
// ended, and a cycle may end within an occasion. An SSB takes `repeats` shares in a row.
void MapSsbs(const Cell& cell, int configuration_frames, int repeats, Prach& prach) {
  const int frame_symbols = cell.slots_per_frame() * kSymbols;
  const size_t cycle = cell.beams.size() * repeats;
  int frames = configuration_frames;
  for (int first = 0; first + frames <= kPatternFrames;) {
    std::vector<int*> shares;
    for (PrachTime& time : prach.times) {
      const int frame = time.start / frame_symbols;
      if (frame < first || frame >= first + frames) continue;
      for (std::vector<int>& occasion : time.ssbs) {
        for (int& ssb : occasion) shares.push_back(&ssb);
      }
    }
    if (shares.size() < cycle) {
      frames *= 2;
      continue;
    }
    for (size_t n = 0; n < shares.size() / cycle * cycle; ++n) {
      *shares[n] = cell.beams[n % cycle / repeats];
    }
    first += frames;
    frames = configuration_frames;
  }
}

void IndexBySlot(Prach& prach) {
  prach.by_slot.resize(prach.period);
  prach.guarded.resize(prach.period);
  prach.touching.resize(prach.period);
  for (int n = 0; n < std::ssize(prach.times); ++n) {
    const PrachTime& time = prach.times[n];
    prach.by_slot[time.start / kSymbols].push_back(n);
    for (int slot = time.start / kSymbols - 1; slot * kSymbols < time.end; ++slot) {
      const int place = (slot + prach.period) % prach.period;
      prach.guarded[place] |= SymbolsIn(slot, time.gap_start, time.end);
      if (time.mapped() && slot >= time.start / kSymbols) prach.touching[place].push_back(n);
    }
  }
}

// TS 38.211 Table 6.3.3.2-1; 0 if it has no such row.
int PrachRbs(const Cell& cell, phy::PreambleFormat format, int64_t short_khz) {
  const bool is_long = phy::IsLongPreamble(format);
  const int64_t hz =
      is_long ? phy::kPreambleFormats[static_cast<int>(format)].scs_hz : 1000 * short_khz;
  for (const phy::PrachBandwidthEntry& entry : phy::kPrachBandwidths) {
    if (entry.l_ra == (is_long ? 839 : 139) && entry.prach_scs_hz == hz &&
        entry.pusch_scs_khz == 15 << cell.mu) {
      return entry.rbs;
    }
  }
  return 0;
}

}  // namespace

bool IsValidOccasion(const Cell& cell, int gap_start, int start, int end, int slot_end) {
  if (!cell.tdd()) return true;
  bool uplink = true;
  bool clear = true;
  for (int slot = start / kSymbols - 1; slot * kSymbols < std::max(end, slot_end); ++slot) {
    // The same slot of the next 160 ms, which is not negative.
    const int later = slot + kPatternFrames * cell.slots_per_frame();
    uplink &= (SymbolsIn(slot, start, end) & ~cell.NoReception(later)) == 0;
    clear &= (SymbolsIn(slot, gap_start, end) & cell.NoTransmission(later)) == 0 &&
             (SymbolsIn(slot, end, slot_end) & cell.SsbSymbols(later)) == 0;
  }
  return uplink || clear;
}

std::optional<Prach> Prach::Create(const Cell& cell, Requirements& require) {
  const v1::BwpUplinkCommon& initial = cell.common().uplink_config_common().initial_uplink_bwp();
  const v1::RachConfigCommon& config = initial.rach_config_common();
  const v1::RachConfigGeneric& generic = config.rach_config_generic();
  const std::span<const phy::PrachTableEntry> table = PrachTable(cell);
  const Band bwp = require.Bwp(initial.generic_parameters(), cell.ul_rbs);
  const float per_occasion = config.ssb_per_rach_occasion();
  require.That(!cell.beams.empty() && !cell.extended_cp(),
               "random access needs an SSB and the normal cyclic prefix");
  require.That(per_occasion >= 0.125 && per_occasion <= 16,
               absl::StrCat("ssb_per_rach_occasion is ", per_occasion, "; allowed: 0.125 to 16"));
  require.InRange("prach_configuration_index", generic.prach_configuration_index(), 0,
                  table.size() - 1);
  require.InRange("msg1_fdm", generic.msg1_fdm(), 1, 8);
  if (!require.InRange("total_number_of_ra_preambles", config.total_number_of_ra_preambles(), 0,
                       63)) {
    return std::nullopt;
  }

  const phy::PrachTableEntry& row = table[generic.prach_configuration_index()];
  const bool is_long = phy::IsLongPreamble(row.format);
  const uint32_t khz = config.msg1_subcarrier_spacing();
  const int rbs = PrachRbs(cell, row.format, khz);
  const int ssbs = std::max(1, static_cast<int>(per_occasion));
  const int total = config.total_number_of_ra_preambles();
  Prach prach;
  prach.period = kPatternFrames * cell.slots_per_frame();
  prach.fdm = generic.msg1_fdm();
  prach.share = (total == 0 ? 64 : total) / ssbs;
  const uint32_t two_step =
      initial.msg_a_config_common().msg_a_cb_preambles_per_ssb_per_shared_ro();
  require.That(
      rbs > 0 && (is_long || (khz <= 120 && (khz >= 60) == cell.fr2())),
      absl::StrCat("msg1_subcarrier_spacing is ", khz, ", which does not suit the carrier"));
  require.InRange("msg1_frequency_start", generic.msg1_frequency_start(), 0,
                  bwp.size - prach.fdm * rbs);
  require.InRange("cb_preambles_per_ssb", config.cb_preambles_per_ssb(), 1, prach.share);
  if (!require.InRange("msg_a_cb_preambles_per_ssb_per_shared_ro", two_step, 0,
                       prach.share - int64_t{config.cb_preambles_per_ssb()})) {
    return std::nullopt;
  }
  prach.band = {bwp.start + static_cast<int>(generic.msg1_frequency_start()), prach.fdm * rbs};
  prach.four_step = config.cb_preambles_per_ssb();
  prach.two_step = two_step;
  for (const v1::FeatureCombinationPreambles& partition :
       config.feature_combination_preambles_list()) {
    if (!partition.feature_combination().msg3_repetitions()) continue;
    const int64_t first = partition.start_preamble_for_this_partition();
    const int64_t count = partition.number_of_preambles_per_ssb_for_this_partition();
    if (!require.InRange("start_preamble_for_this_partition", first,
                         prach.four_step + prach.two_step, prach.share - 1) ||
        !require.InRange("number_of_preambles_per_ssb_for_this_partition", count, 1,
                         prach.share - first)) {
      return std::nullopt;
    }
    prach.repetition_first = static_cast<int>(first);
    prach.repetition_count = static_cast<int>(count);
  }

  const PrachGrid grid = {cell, row, is_long ? 0 : CeilLog2(khz / 15)};
  prach.n_gap = grid.Ceil(grid.gap());
  for (int frame = 0; frame < kPatternFrames; ++frame) {
    for (PrachTime& time : grid.OfFrame(frame)) {
      time.ssbs.assign(prach.fdm, std::vector<int>(ssbs, -1));
      prach.times.push_back(std::move(time));
    }
  }
  MapSsbs(cell, row.x, std::max(1, static_cast<int>(1 / per_occasion)), prach);
  IndexBySlot(prach);
  return prach;
}

Symbols Prach::SymbolsOf(const PrachTime& time, int64_t slot) const {
  const int first = time.start / kSymbols;
  return SymbolsIn(first + (slot + period - first) % period, time.start, time.end);
}

v1::PrachPdu Prach::ToPdu(const PrachTime& time) const {
  v1::PrachPdu pdu;
  pdu.set_format(time.format);
  pdu.set_prach_slot(time.prach_slot);
  pdu.set_first_symbol(time.first_symbol);
  pdu.set_nrof_occasions(fdm);
  pdu.set_ssb_index(time.ssbs[0][0]);
  SetInterval(pdu.mutable_prbs(), band.start, band.size);
  return pdu;
}

}  // namespace nrsched::ue_model
