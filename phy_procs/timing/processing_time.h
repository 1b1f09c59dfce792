// The time that a UE needs, with one numerology (0 to 3, 5 or 6) throughout. EarliestUplinkSymbol()
// of symbol_time.h turns each into a point in time.
#pragma once

#include <cstdint>

#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// Capability 2 is processingType2Enabled of the direction in question, for numerologies 0 to 2.
enum class Capability : uint8_t { k1, k2 };

struct PdschTiming {
  MappingType mapping_type = MappingType::kTypeA;
  SymbolInterval symbols;
  // False only if the UE has a DMRS-DownlinkConfig and each has pos0. TS 38.214 5.1.6.2 gives
  // format 1_0 pos2, so set it for that format too.
  bool additional_dmrs = true;
  // The symbols that the scheduling PDCCH shares with the PDSCH.
  int pdcch_overlap = 0;
  // The DM-RS position l_1 is 12.
  bool dmrs_on_symbol_12 = false;
  // The PDSCH starts with the PDCCH's CORESET, which has three symbols.
  bool starts_with_long_coreset = false;
};

// N1 + d_1,1 (TS 38.214 5.3): from the end of the PDSCH to the PUCCH with its HARQ-ACK. Capability
// 2 has no time for additional DM-RS, so such a PDSCH has that of capability 1.
ProcessingTime PdschProcessingTime(int numerology, Capability capability, const PdschTiming& pdsch);

// N2 + d_2,1 (TS 38.214 6.4): from the end of the PDCCH to its PUSCH.
ProcessingTime PuschPreparationTime(int numerology, Capability capability,
                                    bool first_symbol_is_dmrs_only);

// N2 (TS 38.214 6.1): from the end of a PDCCH to an occasion of a configured grant that its PUSCH
// overlaps, or whose HARQ process it takes.
ProcessingTime ConfiguredGrantOverrideTime(int numerology, Capability capability);

// N of TS 38.213 10.2: from the end of the PDCCH of an SPS release to its HARQ-ACK.
ProcessingTime SpsReleaseTime(int numerology, Capability capability);

// N3 of TS 38.213 9.2.3: a DCI adds to the HARQ-ACK of a slot only if its PDCCH ends this long
// before the PUCCH that the earlier DCIs, or SPS, indicated. The capability is that for the PDSCH.
ProcessingTime PucchOverrideTime(int numerology, Capability capability);

// A timeline of TS 38.213 9.2.5, which ends at the first symbol of the earliest channel in a group
// of overlapping PUCCHs and PUSCHs: T_proc,1^mux of a PdschProcessingTime(), T_proc,release^mux of
// an SpsReleaseTime(), and T_proc,2^mux of a PuschPreparationTime(), with DM-RS first if there is
// no PUSCH.
constexpr ProcessingTime WithMultiplexing(ProcessingTime time) { return {time.half_symbols + 2}; }

// N3 of TS 38.213 9.2.3: a DCI adds to the HARQ-ACK of a slot only if its PDCCH ends this long
// before the PUCCH that the earlier DCIs indicated.
int PucchOverrideSymbols(int numerology);

}  // namespace nrsched::phy
