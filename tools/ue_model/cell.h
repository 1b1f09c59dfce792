// What every UE knows of a cell: its time base, slot formats, SSBs and reserved REs.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "tools/ue_model/requirements.h"
#include "tools/ue_model/reserved.h"
#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

// In units of T_c.
inline constexpr int64_t kMillisecond = 1966080;

struct CsiRs {
  bool zero_power = false;
  uint32_t id = 0;
  Periodic slots;
  Res res;
};

// TS 38.211 7.4.1.5.3.
CsiRs MakeCsiRs(const v1::NzpCsiRsResource& resource, Requirements& require);
CsiRs MakeCsiRs(const v1::ZpCsiRsResource& resource, Requirements& require);

struct Ssb {
  int index = 0;
  int first_symbol = 0;
  Band band;

  Res res() const { return {band.prbs(), SymbolRange(first_symbol, 4)}; }
};

struct Cell {
  static absl::StatusOr<Cell> Create(const v1::CellConfig& config);

  const v1::ServingCellConfigCommon& common() const { return config.serving_cell_config_common(); }
  bool tdd() const { return !formats.empty(); }
  bool fr2() const { return mu >= 3; }
  // At 480 or 960 kHz.
  bool fr2_2() const { return mu >= 5; }
  bool extended_cp() const { return symbols_per_slot < kSymbols; }
  int slots_per_frame() const { return 10 << mu; }

  // The symbols that TS 38.213 11.1 closes to a direction; none in paired spectrum.
  Symbols NoReception(int64_t slot) const;
  Symbols NoTransmission(int64_t slot) const;
  // Those of the latter that the slot format closes.
  Symbols DownlinkSymbols(int64_t slot) const;

  // TS 38.213 4.1. Own choice: a burst is in the first half frame of its period.
  const std::vector<Ssb>& Ssbs(int64_t slot) const;
  Symbols SsbSymbols(int64_t slot) const;

  bool Occurs(const CsiRs& resource, int64_t slot) const;

  // When a symbol's cyclic prefix starts, in units of T_c (TS 38.211 5.3.1). Symbol 14 is the next
  // slot's first, and with the extended cyclic prefix so are 12 and 13.
  int64_t Time(int64_t slot, int symbol) const;
  // The length of so many symbols in a processing time (TS 38.214 5.3).
  int64_t Duration(double symbols) const {
    return static_cast<int64_t>(symbols * (2048 + 144) * 64) >> mu;
  }
  // The same as Time, for a symbol that is counted from slot 0.
  int64_t Time(int64_t symbol) const { return Time(symbol / kSymbols, symbol % kSymbols); }
  // Whether an uplink symbol, with the timing advance, starts so many symbols after a downlink
  // symbol has started and `more` units of T_c, or later.
  bool Allows(double symbols, int64_t downlink, int64_t uplink, int64_t more = 0) const {
    return Time(downlink) + Duration(symbols) + more + timing_advance <= Time(uplink);
  }

  // The same as Time on the clock of the carrier group, for a symbol that is counted from slot 0.
  int64_t Clock(int64_t symbol) const { return Time(symbol) + (slot_offset * kMillisecond >> mu); }
  int64_t SlotStart(int64_t slot) const { return Clock(slot * kSymbols); }
  // The first and the last slot of a cell of the group that overlap one of this.
  int64_t FirstSlotOn(const Cell& other, int64_t slot) const {
    return ((slot + slot_offset) << other.mu >> mu) - other.slot_offset;
  }
  int64_t LastSlotOn(const Cell& other, int64_t slot) const {
    return ((((slot + slot_offset + 1) << other.mu) - 1) >> mu) - other.slot_offset;
  }
  // The symbols of the slot that have a part between two times of the clock.
  Symbols SymbolsBetween(int64_t slot, int64_t start, int64_t end) const;

  // 0 or 1.
  int TrpOf(uint32_t ssb) const { return ssb < 64 ? static_cast<int>(second_trp >> ssb & 1) : 0; }

  struct SlotFormat {
    Symbols downlink = 0;
    Symbols uplink = 0;
  };

  v1::CellConfig config;
  int mu = 0;
  // Slot n starts n + slot_offset slots into the clock of the carrier group.
  int64_t slot_offset = 0;
  // Bit n is set if SSB n is of the second TRP.
  uint64_t second_trp = 0;
  int symbols_per_slot = kSymbols;
  int dl_rbs = 0;
  int ul_rbs = 0;
  // In units of T_c.
  int64_t timing_advance = 0;
  // cellSpecificKoffset, in slots of the carrier.
  int koffset = 0;
  // One TDD period.
  std::vector<SlotFormat> formats;
  // The indices of the transmitted SSBs, and the SSBs of each slot of one period.
  std::vector<int> beams;
  std::vector<std::vector<Ssb>> ssbs_by_slot;
  std::vector<CsiRs> csi_rs;
  // CellConfig.rate_match_patterns and lte_crs_to_match_around.
  std::vector<ReservedPattern> patterns;
  std::vector<Res> lte_crs;
};

// The cells that a UE may have as SCells, by ID.
using Cells = std::map<uint32_t, std::shared_ptr<const Cell>>;

}  // namespace nrsched::ue_model
