// All that decides how the rows of one route fall.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phy_procs/repetition/hopping.h"
#include "scheduler/config/leg_role.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/pucch_tables.h"
#include "scheduler/tables/route.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

struct TimingContext {
  const CellTables& cell;
  const config::UeView& view;
  Direction direction;
  std::span<const SearchSpaceTables> spaces;  // Those whose CORESETs a PDSCH avoids.
  const AckTables* acks;                      // Null for a PDSCH without HARQ.
  const Route& route;
  PrbInterval addressable;  // By the route's DCI.
  std::vector<config::TimeRow> rows;
  // The K0 or K2 of the rows that may be used.
  int least_lead = 0;
  int most_lead = kMaxLead;
  // If above 0, the fewest symbols between the PDCCH and a PDSCH.
  int least_gap = 0;
  const CoresetHole* hole = nullptr;
  // The HARQ-ACK may be that of Msg4, which takes longer (TS 38.213 8.4).
  bool before_configuration = false;
  // The DCI switches the BWP, so only fields that it has can be set.
  bool switches_bwp = false;
  phy::Hopping hopping = phy::Hopping::kNone;
  // Of SPS or a configured grant, whose bundles must fit it; else 0.
  int standing_period = 0;
  // Of SPS: the fewest slots between two bundles of one process.
  int process_period = 0;
  // Of a PUSCH with CSI reports: their Z, and the period of a semi-persistent one; else 0.
  int csi_symbols = 0;
  int csi_period = 0;
  // Of a grant of Type 1, or of Timing::wider.
  std::optional<int> cdm_groups{};
  int front_load_symbols = 1;
  LegRole leg;
  bool cross_carrier = false;
  bool counts_available_slots = view.pusch().available_slot_counting();
  config::FormatParameters parameters = view.Parameters(route.pdcch.format);

  bool downlink() const { return direction == Direction::kDownlink; }
  // The cells of the PDCCH and of the PUCCH.
  const CellTables& dci_cell() const { return cross_carrier ? *leg.sp_cell : cell; }
  const CellTables& ack_cell() const { return leg.sp_cell != nullptr ? *leg.sp_cell : cell; }
  bool has_capability_2() const {
    const v1::ServingCellConfig& serving = view.serving_cell();
    return downlink()
               ? serving.pdsch_serving_cell_config().processing_type2_enabled()
               : serving.uplink_config().pusch_serving_cell_config().processing_type2_enabled();
  }
};

constexpr phy::Hopping ToHopping(v1::FrequencyHopping hopping) {
  if (hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT) return phy::Hopping::kIntraSlot;
  if (hopping == v1::FREQUENCY_HOPPING_INTER_SLOT) return phy::Hopping::kInterSlot;
  return hopping == v1::FREQUENCY_HOPPING_INTER_REPETITION ? phy::Hopping::kInterRepetition
                                                           : phy::Hopping::kNone;
}

}  // namespace nrsched::mac
