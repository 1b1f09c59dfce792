// The parts of validation about two TRPs, carrier aggregation, broadcast and multicast. Unless it
// says otherwise, each that takes a view expects the fields of all of the UE's BWPs to have passed.
#pragma once

#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {

inline constexpr const char* kOwnCoresets = "control_resource_set_to_add_mod_list";
inline constexpr const char* kOwnSpaces = "search_spaces_to_add_mod_list";
inline constexpr const char* kTciStates = "tci_states_to_add_mod_list";
inline constexpr const char* kUnifiedStates = "dl_or_joint_tci_state_list";
inline constexpr const char* kGroupList = "mac_cell_group_config.g_rnti_config_to_add_mod_list";
inline constexpr const char* kCrossField = "cross_carrier_scheduling_config";

// capability.cc. That the UE has the member `name` of its capability, which `field` needs.
bool CheckCapable(const Check& check, std::string_view field, bool capable, std::string_view name);

// point_combinations.cc. The first two take the check of a BWP's dedicated part.
void CheckIdleBwp(const Check& check, const v1::BwpDownlinkDedicated& bwp);
void CheckIdleBwp(const Check& check, const v1::BwpUplinkDedicated& bwp);
void CheckPointCombinations(const ActiveChecks& checks, const UeView& view);

// tci_states.cc. The first expects the CSI resources to have passed, and UeView::TciStates() is
// safe after it. The second expects the CSI reports to have passed too.
void CheckTciStates(const ActiveChecks& checks, const UeView& view);
void CheckBeamMeasurements(const ActiveChecks& checks, const UeView& view);
// That the UE has the two states, applied together, that `field` needs.
bool CheckTwoStates(const Check& check, std::string_view field, const UeView& view);

// trp_pdcch.cc, trp_pdsch.cc, trp_pusch.cc. They expect the TCI states to have passed.
void CheckTrpPdcch(const ActiveChecks& checks, const UeView& view);
void CheckTrpPdsch(const ActiveChecks& checks, const UeView& view);
void CheckTrpPusch(const ActiveChecks& checks, const UeView& view);

// serving_cells.cc. The first takes the check of the UE, and a UeView of each cell is safe after
// it. The second is for an SCell, before its BWPs are checked.
void CheckServingCellList(const Check& check, const v1::UeConfig& ue, CellList cells);
void CheckSecondaryFields(const Check& check, const UeView& view);
// Takes the check of PdcchConfig, and expects the SpCell's BWPs to have passed.
void CheckCrossCarrierSpace(const Check& check, const v1::PdcchConfig& pdcch, const UeView& view);

// secondary_cells.cc, cell_set.cc. The first is for an SCell, and the others for the SpCell.
void CheckSecondaryCell(const ActiveChecks& checks, const UeView& view);
void CheckCarrierSwitching(const ActiveChecks& checks, const UeView& view);
void CheckSetOfCells(const ActiveChecks& checks, const UeView& view);

// mbs_broadcast.cc. Takes the check of the cell, and expects all the rest of it to have passed.
void CheckMbsBroadcast(const Check& check, const v1::CellConfig& cell);

// mbs_multicast.cc. For the SpCell. UeView::GroupSearchSpaces() is safe after it.
void CheckMulticast(const ActiveChecks& checks, const UeView& view);

// pdcch_budget.cc. Expects everything else to have passed.
void CheckPdcchBudget(const ActiveChecks& checks, const UeView& view);

}  // namespace nrsched::config
