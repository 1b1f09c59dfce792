// The parts of validation, beside those of mimo_rules.h. Each takes the check of the message that
// it is named after.
#pragma once

#include <span>
#include <vector>

#include "scheduler/validation/check.h"
#include "scheduler/validation/features.h"
#include "scheduler/validation/resolve.h"
#include "scheduler/validation/signals.h"

namespace nrsched::config {

template <class Message>
using List = google::protobuf::RepeatedPtrField<Message>;

// Within ServingCellConfigCommon, ServingCellConfig and UplinkConfig.
inline constexpr const char* kInitialPdcchPath =
    "downlink_config_common.initial_downlink_bwp.pdcch_config_common";
inline constexpr const char* kDownlinkBwps = "downlink_bwp_to_add_mod_list";
inline constexpr const char* kUplinkBwps = "uplink_bwp_to_add_mod_list";

// A UE's SRS, or a hop of its SR or CSI report, with the check of the message that configures it.
struct PeriodicUplink {
  Check check;
  Signal signal;
  bool srs = false;
};

// The checks of a UE, of its serving cell, and of the dedicated parts of two active BWPs.
struct ActiveChecks {
  Check ue;
  Check serving;
  Check downlink;
  Check uplink;
};

// cell.cc
void CheckCell(const Check& check, const v1::CellConfig& cell);
void CheckSchedulingOptions(const Check& check, const v1::SchedulingOptions& options);
// These expect the cell's carriers, frame and signals to have passed.
void CheckBwp(const Check& check, const v1::BwpDownlinkCommon& bwp, const v1::CellConfig& cell,
              bool initial);
void CheckBwp(const Check& check, const v1::BwpUplinkCommon& bwp, const v1::CellConfig& cell,
              bool initial);
void CheckPairedBwps(const Check& uplink_check, const v1::Bwp& uplink, const v1::Bwp& downlink,
                     const v1::CellConfig& cell);

// carrier_groups.cc. They take the check of the cell, and expect its carriers and SSBs to have
// passed.
void CheckCarrierGroup(const Check& check, const v1::CellConfig& cell);
void CheckCellAmong(const Check& check, const v1::CellConfig& cell, CellList others);
void CheckSecondTrp(const Check& check, const v1::CellConfig& cell);

// frame.cc
void CheckTdd(const Check& check, const v1::TddUlDlConfigCommon& tdd, int numerology);
// Takes the check of ServingCellConfigCommon.
void CheckSsb(const Check& check, const v1::CellConfig& cell);
// That the field ssb_index names a block that the cell transmits.
void CheckSsbIndex(const Check& check, uint32_t index, const v1::CellConfig& cell);
// That every occasion of a periodic signal lies in symbols of its direction.
void CheckUplinkOccasions(const Check& check, const v1::PeriodicityAndOffset& timing,
                          SymbolMask symbols, const v1::CellConfig& cell);
void CheckDownlinkOccasions(const Check& check, const v1::PeriodicityAndOffset& timing,
                            SymbolMask symbols, const v1::CellConfig& cell);

// pdcch.cc. The first takes the check of PdcchConfigCommon.
void CheckPdcch(const Check& check, const v1::BwpDownlinkCommon& bwp, const v1::CellConfig& cell,
                bool initial);
void CheckPdcch(const Check& check, const v1::PdcchConfig& pdcch, const v1::BwpDownlinkCommon& bwp,
                const v1::CellConfig& cell);
// Takes the check of pdcch_config_multicast, which has one search space and no CORESET.
void CheckMulticastSpace(const Check& outer, const UeView& view);
void CheckCandidateCounts(const Check& check, const v1::SearchSpace::NrofCandidates& counts,
                          int cces);
bool CoresetFits(const phy::Coreset& coreset, PrbInterval bwp);

// monitoring.cc. They take the check of the search space. `spaces` are all those of its BWP.
void CheckMonitoringSlots(const Check& check, const v1::SearchSpace& space,
                          const v1::CellConfig& cell);
void CheckSlotOfGroup(const Check& check, const v1::SearchSpace& message, const SearchSpace& space,
                      const std::vector<SearchSpace>& spaces);

// reference_signals.cc
void CheckCellCsiRs(const Check& check, const v1::CellConfig& cell);
// That a UE's copy of a CSI-RS is one of the cell's, and wide enough in its BWP.
void CheckUeCsiRs(const Check& check, const v1::NzpCsiRsResource& resource, PrbInterval bwp,
                  const v1::CellConfig& cell);
void CheckUeCsiRs(const Check& check, const v1::ZpCsiRsResource& resource, PrbInterval bwp,
                  const v1::CellConfig& cell);
void CheckCsiIm(const Check& check, const v1::CsiImResource& resource, const UeView& view);

// overlaps.cc. The first takes the check of the cell, and the next two that of the first signal.
void CheckSignalsApart(const Check& check, const v1::CellConfig& cell);
bool CheckOneBeam(const Check& check, const Signal& signal, const Signal& other);
void CheckClearOfSignals(const Check& check, const Signal& monitored, int coreset_id,
                         const std::vector<Signal>& signals);
void CheckClearOfAccess(const std::vector<PeriodicUplink>& uplinks,
                        const std::vector<Signal>& access);

// rate_matching.cc
// The field periodicity_and_pattern, whose unit is a bitmap of 14 or 28 symbols.
void CheckPatternUnits(const Check& check, const std::string& units, const char* symbols_field,
                       const std::string& symbols, const char* clause, const v1::CellConfig& cell);
// Returns the IDs. `first_crb` is empty at the level of the serving cell.
std::set<uint32_t> CheckUePatterns(const Check& check, const List<v1::RateMatchPattern>& patterns,
                                   std::optional<int> first_crb, const v1::CellConfig& cell);
void CheckCellReserved(const Check& check, const v1::CellConfig& cell);
void CheckClearOfReserved(const Check& check, const std::vector<Signal>& uplink,
                          const v1::CellConfig& cell);
void CheckRateMatching(const Check& check, const v1::ServingCellConfig& serving,
                       const v1::CellConfig& cell);
// Takes the check of PdschConfig, and expects the BWP's CORESETs to have passed.
void CheckRateMatching(const Check& check, const v1::BwpDownlinkDedicated& bwp,
                       const v1::BwpDownlinkCommon& common, const v1::ServingCellConfig& serving,
                       const v1::CellConfig& cell);

// system_information.cc, paging.cc, random_access.cc. They expect the initial BWPs to have passed.
// The first takes the check of the cell, and the others that of ServingCellConfigCommon.
void CheckSystemInformation(const Check& check, const v1::CellConfig& cell);
void CheckPaging(const Check& check, const v1::CellConfig& cell);
void CheckRandomAccess(const Check& check, const v1::CellConfig& cell);

// access_replies.cc. They take the checks of RachConfigCommon and of BwpUplinkCommon. Here and
// below, `access` has the occasions of the PRACH and then those of MsgA.
void CheckResponseWindow(const Check& check, const phy::PrachPlan& plan, uint32_t window,
                         const v1::CellConfig& cell);
void CheckCommonPucch(const Check& outer, const v1::CellConfig& cell,
                      const std::vector<Signal>& access);

// two_step_access.cc. They take the check of MsgAConfigCommon.
void CheckMsgAFields(const Check& check, const v1::CellConfig& cell);
void CheckMsgAOccasions(const Check& outer, const phy::PrachPlan& plan, const v1::CellConfig& cell);

// msg3_repetition.cc. Takes the check of BwpUplinkCommon, and expects its preambles to have passed.
void CheckMsg3Repetition(const Check& outer, const v1::CellConfig& cell);

// time_rows.cc. They take the check of the message that holds the lists.
void CheckRows(const Check& check, const List<v1::PdschTimeDomainResourceAllocation>& rows,
               const v1::CellConfig& cell);
void CheckRows(const Check& check, const List<v1::PuschTimeDomainResourceAllocation>& rows,
               const v1::CellConfig& cell);
void CheckRows(const Check& check, const v1::PdschConfig& pdsch, const v1::CellConfig& cell);
void CheckRows(const Check& check, const v1::PuschConfig& pusch, const v1::CellConfig& cell);

// shared_channels.cc
void CheckPdsch(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp,
                const v1::CellConfig& cell);
// Expects the BWP's SRS to have passed.
void CheckPusch(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
                const v1::UeCapability& capability, const v1::CellConfig& cell);

// repetition.cc
void CheckPdschRepetition(const Check& check, const v1::PdschConfig& pdsch);
void CheckPuschRepetition(const Check& check, const v1::PuschConfig& pusch,
                          const v1::CellConfig& cell);
void CheckRepetition(const ActiveChecks& checks, const UeView& view);

// hopping.cc. `indicator` names the field that sets the repetition type, and may be null.
void CheckHoppingMode(const Check& check, const char* field, v1::FrequencyHopping mode,
                      const char* indicator, bool type_b);
// Takes the check of PuschConfig.
void CheckHopping(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
                  const v1::CellConfig& cell);

// dci_formats.cc
void CheckDciFields(const Check& check, const v1::PdschConfig& pdsch);
void CheckDciFields(const Check& check, const v1::PuschConfig& pusch);
// Takes the check of PdcchConfig. Size alignment can leave formats x_2 and x_3 with the size of
// another.
void CheckSizesDiffer(const Check& check, const UeView& view);
void CheckDciFormats(const ActiveChecks& checks, const UeView& view);

// harq.cc, combinations.cc. The first takes the check of ServingCellConfig.
void CheckServingLinks(const Check& check, const UeView& view);
// For the field that gives one DCI `bits` bits of HARQ-ACK.
void CheckAckFits(const Check& check, const char* field, const std::string& value, int bits,
                  const UeView& view);
void CheckHarq(const ActiveChecks& checks, const UeView& view);
void CheckCombinations(const ActiveChecks& checks, const UeView& view);

// semi_persistent.cc. These four take the check of a BWP's dedicated part.
void CheckSpsFields(const Check& check, const char* field, const List<v1::SpsConfig>& list,
                    uint32_t processes, const v1::CellConfig& cell);
void CheckGrantFields(const Check& check, const v1::BwpUplinkDedicated& bwp,
                      const v1::CellConfig& cell);
void CheckSps(const Check& check, const std::vector<PeriodicUplink>& uplinks, const UeView& view);
void CheckGrants(const Check& check, const std::vector<PeriodicUplink>& uplinks,
                 const std::vector<Signal>& access, const UeView& view);
// Takes the check of CfrConfigMulticast.
void CheckGroupSpsList(const Check& check, const char* field, const UeView& view);
// That a period holds the `slots` that the field `cause` makes a block take.
void CheckBundleLength(const Check& check, const v1::ConfiguredGrantConfig& grant, int slots,
                       const char* cause);

// type1_grant.cc. They take the check of ConfiguredGrantConfig. `earlier` has the occasions of the
// grants before this one, and gets its own.
void CheckType1Fields(const Check& outer, const v1::ConfiguredGrantConfig& config,
                      v1::ResourceAllocation type);
void CheckType1Grant(const Check& outer, const v1::ConfiguredGrantConfig& config,
                     const std::vector<PeriodicUplink>& uplinks, const std::vector<Signal>& access,
                     const UeView& view, std::vector<PeriodicUplink>& earlier);

// type2_grant.cc. `formats` are those that can name the grant.
void CheckType2Grant(const Check& check, const v1::ConfiguredGrantConfig& grant,
                     const std::vector<DciFormat>& formats, const UeView& view);

// zp_csi_rs.cc, pucch.cc
void CheckZpCsiRs(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp,
                  const v1::CellConfig& cell);
void CheckPucch(const Check& check, const v1::PucchConfig& pucch, PrbInterval bwp,
                const v1::CellConfig& cell);

// qos.cc. `slice_of_ue` starts as 0, and is carried from one of a UE's bearers to the next.
void CheckBearerQos(const Check& check, const v1::RlcBearerConfig& bearer, uint32_t& slice_of_ue);
void CheckSlices(const Check& check, const v1::SliceConfig& config);

// timers.cc. The last two take the check of the UE.
void CheckTimeAlignment(const Check& check, const char* field, uint32_t timer);
void CheckNtnAlignment(const Check& check, const char* field, uint32_t timer,
                       const v1::CellConfig& cell);
void CheckTimers(const Check& check, const v1::UeConfig& ue);
void CheckReachable(const Check& check, const UeView& view);

// red_cap.cc. A BWP's check is that of its common part.
void CheckRedCap(const Check& check, const v1::UeCapability& capability,
                 const v1::CellConfig& cell);
void CheckRedCapBwp(const Check& check, const v1::Bwp& bwp, const v1::UeCapability& capability,
                    const v1::CellConfig& cell);
void CheckRedCapSrs(const Check& check, const v1::SrsConfig& srs,
                    const v1::UeCapability& capability);
void CheckHalfDuplex(const std::vector<PeriodicUplink>& uplinks, const UeView& view);

// bwps.cc, bwp_switch.cc, active_bwps.cc. They take the check of ServingCellConfig.
void CheckBwpsOfUe(const Check& check, const UeView& view);
// Expects the BWPs' common parts to have passed; ActiveBwps() is safe after it.
void CheckBwpTimer(const Check& check, const v1::UeConfig& ue, const v1::CellConfig& cell);
void CheckBwpSwitch(const Check& check, const UeView& narrow, const UeView& wide);
// These two take the check of the UE. The second expects the CSI resources of every serving cell to
// have passed.
ActiveChecks ActiveChecksOf(const Check& in_ue, const UeView& view);
void CheckActiveBwps(const Check& in_ue, const UeView& view, const std::vector<Signal>& access);

// ue.cc
void CheckUe(const Check& check, const v1::UeConfig& ue,
             std::span<const v1::CellConfig* const> cells);
// These take the check of the message that holds the fields. The first is for an RNTI that UEs
// share, which is none of `taken` and none of those of the cell's random access.
void CheckFreeRnti(const Check& check, const char* field, uint32_t rnti,
                   const std::vector<uint32_t>& taken, const v1::CellConfig& cell);
void CheckRntis(const Check& check, uint32_t rnti, const char* mcs_field, uint32_t mcs_c_rnti);
void CheckBearers(const Check& check, const char* field, const List<v1::RlcBearerConfig>& bearers);

}  // namespace nrsched::config
