// UEs of reduced capability: their layers, bandwidth and half duplex.

#include <bit>

#include "phy_procs/tables/transmission_bandwidths.h"
#include "phy_procs/tables/ue_processing.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kRedCapClause = "with capability.red_cap; TS 38.306 4.2.21.1";
constexpr const char* kHalfDuplexField = "half_duplex_fdd_type_a_red_cap";

int WidestRedCapBwp(const v1::CellConfig& cell) {
  std::span<const phy::TransmissionBandwidthEntry> table = phy::kFr1TransmissionBandwidths;
  if (IsFr2(cell)) table = phy::kFr2TransmissionBandwidths;
  for (const phy::TransmissionBandwidthEntry& entry : table) {
    if (entry.scs_khz == 15 << Numerology(cell) &&
        entry.bandwidth_mhz == (IsFr2(cell) ? 100 : 20)) {
      return entry.n_rb;
    }
  }
  return 0;
}

// What the UE is configured to receive.
std::vector<Signal> ReceptionsOf(const UeView& view) {
  const v1::CellConfig& cell = view.cell();
  std::vector<Signal> signals = SsbSignals(cell);
  for (const SearchSpace& space : view.SearchSpaces()) signals.push_back(SignalOf(space));
  if (cell.serving_cell_config_common().has_pdcch_config_sib1()) {
    for (const int ssb : SsbIndices(cell)) signals.push_back(Type0Signal(cell, ssb));
  }
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  const PrbInterval bwp = view.downlink().prbs;
  const auto add = [&signals](const char* name, const phy::RePattern& res, const auto& resource) {
    signals.emplace_back(PeriodicSignal(res, resource.periodicity_and_offset())).field = name;
  };
  for (const v1::NzpCsiRsResource& resource : csi.nzp_csi_rs_resource_to_add_mod_list()) {
    add("a CSI-RS of csi_meas_config", ToRePattern(resource.resource_mapping(), bwp), resource);
  }
  for (const v1::NzpCsiRsResource& resource : view.serving_cell().csi_rs_resource_list_mobility()) {
    add("a CSI-RS of csi_rs_resource_list_mobility",
        ToRePattern(resource.resource_mapping(), DownlinkCarrier(cell)), resource);
  }
  for (const v1::CsiImResource& resource : csi.csi_im_resource_to_add_mod_list()) {
    add("a CSI-IM of csi_meas_config", ToRePattern(resource, bwp), resource);
  }
  return signals;
}

// Whether the UE lacks the time to switch between the two, at any timing advance up to the cell's.
bool AreTooClose(const Signal& uplink, const Signal& downlink, const v1::CellConfig& cell) {
  const int numerology = Numerology(cell);
  const CyclicPrefix cp = CyclicPrefixOf(cell);
  const auto start = [&](const Signal& signal, int slot) {
    return phy::SymbolStartTc(numerology,
                              slot * kSymbolsPerSlot + std::countr_zero(signal.res.symbols), cp);
  };
  const auto end = [&](const Signal& signal, int slot) {
    const int symbols = static_cast<int>(std::bit_width(signal.res.symbols));
    return phy::SymbolStartTc(numerology, slot * kSymbolsPerSlot + symbols, cp) +
           phy::kFr1TransitionTc;
  };
  const int64_t advance = phy::TcFromMicroseconds(cell.max_timing_advance_us());
  const int farthest = 1 + static_cast<int>((advance << numerology) / phy::kTcPerMillisecond);
  // At 60 kHz every second slot is longer.
  for (const int slot : {1, 2}) {
    for (int later = -1; later <= farthest + 1; ++later) {
      if (start(uplink, slot + later) - advance < end(downlink, slot) &&
          start(downlink, slot) < end(uplink, slot + later) &&
          EverFollows(downlink, uplink, later)) {
        return true;
      }
    }
  }
  return false;
}

}  // namespace

void CheckRedCap(const Check& check, const v1::UeCapability& capability,
                 const v1::CellConfig& cell) {
  const bool half_duplex = capability.half_duplex_fdd_type_a_red_cap();
  if (capability.red_cap() == v1::RED_CAP_UNSPECIFIED) {
    check.Absent(kHalfDuplexField, half_duplex, "without red_cap", "TS 38.306 4.2.21.6");
    return;
  }
  check.Absent(kHalfDuplexField, half_duplex && IsUnpaired(cell),
               "in a cell with tdd_ul_dl_configuration_common", "TS 38.213 17.2");
  check.Absent("red_cap", IsFr2Part2(cell),
               "with a subcarrier_spacing of 480 or 960, whose channels are wider than 100 MHz",
               "TS 38.306 4.2.21.1");
  check.Range("max_number_mimo_layers_pdsch", capability.max_number_mimo_layers_pdsch(), 1, 2,
              kRedCapClause);
  check.Range("max_number_mimo_layers_cb_pusch", capability.max_number_mimo_layers_cb_pusch(), 1, 1,
              kRedCapClause);
  check.Range("max_number_mimo_layers_non_cb_pusch",
              capability.max_number_mimo_layers_non_cb_pusch(), 0, 1, kRedCapClause);
  check.Range("srs_tx_port_switch_tx", capability.srs_tx_port_switch_tx(), 0, 1, kRedCapClause);
  check.Range("srs_tx_port_switch_rx", capability.srs_tx_port_switch_rx(), 0, 2, kRedCapClause);
  if (capability.red_cap() == v1::RED_CAP_R18 && Numerology(cell) > 1) {
    check.Fail("red_cap", "RED_CAP_R18", "another in a cell whose subcarrier_spacing is above 30",
               "TS 38.306 4.2.22.1");
  }
  const uint32_t initial = std::max(InitialDownlinkBwp(cell).generic_parameters().nrof_rbs(),
                                    InitialUplinkBwp(cell).generic_parameters().nrof_rbs());
  if (const int widest = WidestRedCapBwp(cell); static_cast<int>(initial) > widest) {
    check.Unimplemented(
        "red_cap", absl::StrCat("present in a cell with an initial BWP of ", initial, " RBs"),
        absl::StrCat("a RedCap UE on initial BWPs of up to ", widest, " (TS 38.213 17.1)"));
  }
}

void CheckRedCapBwp(const Check& check, const v1::Bwp& bwp, const v1::UeCapability& capability,
                    const v1::CellConfig& cell) {
  if (capability.red_cap() == v1::RED_CAP_UNSPECIFIED) return;
  check.Range("generic_parameters.nrof_rbs", bwp.nrof_rbs(), 1, WidestRedCapBwp(cell),
              kRedCapClause);
}

void CheckRedCapSrs(const Check& check, const v1::SrsConfig& srs,
                    const v1::UeCapability& capability) {
  if (capability.red_cap() == v1::RED_CAP_UNSPECIFIED) return;
  for (int i = 0; i < srs.srs_resource_to_add_mod_list_size(); ++i) {
    check.At("srs_resource_to_add_mod_list", i)
        .Range("nrof_srs_ports", srs.srs_resource_to_add_mod_list(i).nrof_srs_ports(), 1, 1,
               kRedCapClause);
  }
}

void CheckHalfDuplex(const std::vector<PeriodicUplink>& uplinks, const UeView& view) {
  for (const Signal& reception : ReceptionsOf(view)) {
    for (const auto& [check, signal, srs] : uplinks) {
      if (!AreTooClose(signal, reception, view.cell())) continue;
      check.Fail("",
                 absl::StrCat("too close to ", reception.Name(), " in BWP ", view.downlink().id),
                 "apart from it by the time to switch and max_timing_advance_us, with "
                 "capability.half_duplex_fdd_type_a_red_cap",
                 "TS 38.213 17.2");
      return;
    }
  }
}

}  // namespace nrsched::config
