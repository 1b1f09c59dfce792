// Where PRACH occasions lie (TS 38.211 5.3.2 and 6.3.3.2) and which are valid (TS 38.213 8.1), for
// preambles of length 839 or 139 in FR1 and FR2-1. For use at configuration: see association.h for
// what a slot holds.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "phy_procs/tables/common_channels/prach_formats.h"
#include "phy_procs/timing/tdd.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

enum class PrachTable : uint8_t { kFr1Paired, kFr1Unpaired, kFr2 };

struct PrachConfig {
  PrachTable table = PrachTable::kFr1Paired;
  int index = 0;                // prach-ConfigurationIndex
  int preamble_numerology = 0;  // msg1-SubcarrierSpacing; 0 for a long preamble (TS 38.211 5.3.2).
  int numerology = 0;           // Of the uplink BWP.
  int frequency_start = 0;      // msg1-FrequencyStart
  int fdm = 1;                  // msg1-FDM
};

// Null if the table has no such index.
const PrachTableEntry* FindPrachEntry(PrachTable table, int index);

// N_RB^RA: the resource blocks of the BWP that one occasion takes. 0 if there is no such index, or
// if the numerologies do not suit the format, the frequency range or each other.
int PrachRbs(const PrachConfig& config);

// Whether PrachRbs() is not 0, msg1-FDM is allowed and the occasions fit the BWP. The functions
// below need this.
bool IsValidPrachConfig(const PrachConfig& config, int bwp_size);

// The resource blocks, in the BWP, of `count` occasions from the frequency index `f_id` on.
PrbInterval PrachPrbs(const PrachConfig& config, int f_id, int count = 1);

// One time instance, which has msg1-FDM occasions side by side.
struct PrachOccasion {
  PreambleFormat format = PreambleFormat::k0;  // Never a pair.
  uint8_t t_id = 0;  // The PRACH slot in its frame, in the preamble's numerology.
  uint8_t s_id = 0;  // The first symbol in that slot.
  // The symbols of the BWP that it touches, numbered 14 * slot + l from slot 0 of SFN 0. A long
  // preamble may run into the next frame, and has no guard time here: the specification sets none.
  int first_symbol = 0;
  int end_symbol = 0;
};

// Those that start in a frame, in order of time.
std::vector<PrachOccasion> PrachOccasionsOfFrame(const PrachConfig& config, int sfn);

// What a slot of the BWP's numerology holds in unpaired spectrum. Without
// tdd-UL-DL-ConfigurationCommon, every symbol is flexible.
struct UnpairedSlot {
  SlotFormat format;
  SymbolMask ssb = 0;  // The symbols that transmitted SS/PBCH blocks touch.
};

// `slots` repeat from slot 0 of SFN 0 on. They are empty in paired spectrum, where all is valid.
// Own reading: N_gap counts symbols of the preamble's numerology.
bool IsValidPrachOccasion(const PrachConfig& config, const PrachOccasion& occasion,
                          std::span<const UnpairedSlot> slots);

}  // namespace nrsched::phy
