// A UE's configuration, compiled. None of it changes while the slot path can see it.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "phy_procs/codebook/ul_search.h"
#include "phy_procs/csi/report.h"
#include "phy_procs/dci/precoding.h"
#include "phy_procs/srs/srs.h"
#include "phy_procs/tables/cqi.h"
#include "scheduler/decision.h"
#include "scheduler/tables/pucch_tables.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

struct LinkTables {
  // The formats x_1 first, and the common search spaces last. Never empty.
  std::vector<Route> routes;
  int harq_processes = 0;
  // The SINRs between which link adaptation has a choice, with repetition and MCS-C-RNTI.
  float lowest_sinr_db = 0;
  float highest_sinr_db = 0;
  // DataRateCC of TS 38.214 5.1.3 and 6.1.4, in bits a symbol.
  uint32_t peak_bits_per_symbol = 0;
  // Downlink: at most TBS_LBRM / R_LBRM of TS 38.212 5.4.2.1.
  uint32_t soft_bits = 0;
};

// What UEs with equal settings have in common. Routes point into it, so it is never copied.
struct SharedTables {
  SharedTables() = default;
  SharedTables(const SharedTables&) = delete;
  SharedTables& operator=(const SharedTables&) = delete;

  ByDirection<LinkTables> links;
  // The common ones first, then in ascending order of ID.
  std::vector<SearchSpaceTables> spaces;

  bool has_mcs_c_rnti = false;
  int lookahead = 0;

  phy::UlCodebook codebook;
  phy::PrecodingField precoding_field;
  phy::UciOnPuschConfig uci_on_pusch;
  // The indices that stand for those offsets.
  std::array<uint8_t, 3> harq_ack_beta_index{};
  std::array<uint8_t, 2> csi_part1_beta_index{};
};

struct SrsTables {
  Periodic occasions;
  phy::SrsResource resource;
  SrsPdu pdu;
};

// A logical channel in the downlink, and a logical channel group in the uplink.
struct FlowTables {
  uint8_t id = 0;
  uint8_t priority = 0;
  // Each is 0 for none. Rates are in bytes a microsecond.
  float budget_us = 0;
  float guaranteed = 0;
  float maximum = 0;

  bool has_qos() const { return budget_us > 0 || guaranteed > 0 || maximum > 0; }
};

struct UeTables {
  Rnti rnti{};
  Rnti mcs_c_rnti{};
  CellId cell{};
  uint8_t slice = 0;
  std::shared_ptr<const SharedTables> shared;
  std::shared_ptr<const AckTables> acks;
  // Bit n: the UE rate-matches around CellTables::csi_rs[n].
  uint32_t known_csi_rs = 0;

  Periodic sr_occasions;
  Periodic csi_occasions;
  phy::CsiReportLayout csi_layout;
  phy::CqiTable cqi_table = phy::CqiTable::kTable1;
  PucchTables sr_resource;
  PucchTables csi_resource;
  std::vector<SrsTables> srs;  // In the order of the SRI.
  // In order of priority. The uplink has every group.
  ByDirection<std::vector<FlowTables>> flows;
};

}  // namespace nrsched::mac
