// What a UE derives from its CSI-MeasConfig (TS 38.214 5.2.1).
#pragma once

#include <vector>

#include "tools/ue_model/cell.h"
#include "tools/ue_model/csi_values.h"
#include "tools/ue_model/pucch_resource.h"

namespace nrsched::ue_model {

struct CsiReport {
  // In the order of y in TS 38.214 5.2.5.
  enum class Type : uint8_t { kAperiodic, kActivatedOnPusch, kActivatedOnPucch, kPeriodic };
  // A CSI-RS, CSI-IM or SSB.
  struct Measured {
    Periodic slots;
    Symbols symbols = 0;
  };

  bool on_pucch() const { return type == Type::kActivatedOnPucch || type == Type::kPeriodic; }
  bool subbands() const { return format.subband_cqi || format.subband_pmi; }

  CsiFormat format;
  // The one that is measured, and its place among the serving cells.
  const Cell* cell = nullptr;
  int cell_place = 0;
  Type type = Type::kPeriodic;
  std::vector<Measured> channel;
  std::vector<Measured> interference;
  int part1_bits = 0;
  bool has_part2 = false;
  // On the PUSCH only the period counts.
  Periodic slots;
  // On the PUCCH. A semi-persistent one is S_i of the MAC CE, for i = `place`.
  PucchResource resource;
  int place = 0;
  // On the PUSCH: K2 by row, if there is no transport block.
  std::vector<int> slot_offsets;
};

// The pointers are into a CsiSetup, in order of priority.
using CsiReports = std::vector<const CsiReport*>;

struct CsiSetup {
  // In order of priority.
  std::vector<CsiReport> reports;
  // By the value of the CSI request with the C-RNTI, so the first is empty; and with the
  // SP-CSI-RNTI.
  std::vector<CsiReports> aperiodic_states = {{}};
  std::vector<CsiReports> semi_persistent_states;
  // Bit n is set if aperiodic state n has ap-CSI-MultiplexingMode.
  uint64_t on_both_sets = 0;
  int request_bits = 0;
  // Of the CSI-RS that the reports of CSI are on; 0 without any.
  int ports = 0;
  int power_offset_db = 0;
  std::vector<CsiRs> trs;
};

}  // namespace nrsched::ue_model
