// The parts of validation. Each takes the check of the message that it is named after.
#pragma once

#include <span>

#include "scheduler/validation/check.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {

template <class Message>
using List = google::protobuf::RepeatedPtrField<Message>;

// cell.cc
void CheckCell(const Check& check, const v1::CellConfig& cell);
void CheckSchedulingOptions(const Check& check, const v1::SchedulingOptions& options);
// These expect all of the cell but its initial BWPs to have passed.
void CheckBwp(const Check& check, const v1::BwpDownlinkCommon& bwp, const v1::CellConfig& cell,
              bool initial);
void CheckBwp(const Check& check, const v1::BwpUplinkCommon& bwp, const v1::CellConfig& cell,
              bool initial);
void CheckPairedBwps(const Check& uplink_check, const v1::Bwp& uplink, const v1::Bwp& downlink,
                     const v1::CellConfig& cell);

// frame.cc
void CheckTdd(const Check& check, const v1::TddUlDlConfigCommon& tdd, int numerology);
// Takes the check of ServingCellConfigCommon.
void CheckSsb(const Check& check, const v1::CellConfig& cell);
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

// reference_signals.cc
void CheckCellCsiRs(const Check& check, const v1::CellConfig& cell);
// That a search space's CORESET meets none of the cell's signals.
void CheckClearOfSignals(const Check& check, const SearchSpace& space, const v1::CellConfig& cell);
// That a UE's copy of a CSI-RS is one of the cell's, and wide enough in its BWP.
void CheckUeCsiRs(const Check& check, const v1::NzpCsiRsResource& resource, PrbInterval bwp,
                  const v1::CellConfig& cell);
void CheckUeCsiRs(const Check& check, const v1::ZpCsiRsResource& resource, PrbInterval bwp,
                  const v1::CellConfig& cell);
void CheckCsiIm(const Check& check, const v1::CsiImResource& resource, const UeView& view);

// shared_channels.cc. Rows take the check of the message that holds the list.
void CheckRows(const Check& check, const List<v1::PdschTimeDomainResourceAllocation>& rows,
               const v1::CellConfig& cell);
void CheckRows(const Check& check, const List<v1::PuschTimeDomainResourceAllocation>& rows,
               bool dci_0_1);
void CheckPdsch(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp,
                const v1::CellConfig& cell);
// Expects the BWP's SRS to have passed.
void CheckPusch(const Check& check, const v1::BwpUplinkDedicated& bwp,
                const v1::UeCapability& capability, const v1::CellConfig& cell);

// pucch.cc, srs.cc
void CheckPucch(const Check& check, const v1::PucchConfig& pucch, PrbInterval bwp,
                const v1::CellConfig& cell);
void CheckSrs(const Check& check, const v1::SrsConfig& srs, PrbInterval bwp,
              const v1::CellConfig& cell);

// csi.cc. Expects the UE's BWPs to have passed.
void CheckCsiMeas(const Check& check, const UeView& view);

// qos.cc. `slice_of_ue` starts as 0, and is carried from one of a UE's bearers to the next.
void CheckBearerQos(const Check& check, const v1::RlcBearerConfig& bearer, uint32_t& slice_of_ue);
void CheckSlices(const Check& check, const v1::SliceConfig& config);

// ue.cc
void CheckUe(const Check& check, const v1::UeConfig& ue,
             std::span<const v1::CellConfig* const> cells);
// These take the check of the message that holds the fields.
void CheckRntis(const Check& check, uint32_t rnti, const char* mcs_field, uint32_t mcs_c_rnti);
void CheckBearers(const Check& check, const char* field, const List<v1::RlcBearerConfig>& bearers);

}  // namespace nrsched::config
