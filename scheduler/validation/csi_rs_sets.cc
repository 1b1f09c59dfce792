// What the CSI-RS of one set have in common, CSI-RS for tracking, and CSI-RS for mobility.

#include <algorithm>

#include "phy_procs/csi/trs.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

using Nzp = v1::NzpCsiRsResource;

constexpr const char* kSetMembers = "nzp_csi_rs_resources";

// That `value_of` is the same for all members.
template <class Value>
void CheckAlike(const Check& check, const std::vector<const Nzp*>& members, const char* field,
                const Value& value_of) {
  for (const Nzp* member : members) {
    if (value_of(*member) == value_of(*members[0])) continue;
    check.Fail(kSetMembers,
               absl::StrCat("a list in which resources ", members[0]->nzp_csi_rs_resource_id(),
                            " and ", member->nzp_csi_rs_resource_id(), " differ in ", field),
               absl::StrCat("one of resources with the same ", field));
  }
}

bool HasAdjacentDownlinkSlots(const v1::CellConfig& cell) {
  if (!IsUnpaired(cell)) return true;
  const std::vector<phy::SlotFormat> formats = SlotFormats(cell);
  for (size_t i = 0; i < formats.size(); ++i) {
    if ((formats[i].downlink & formats[(i + 1) % formats.size()].downlink) == kAllSymbols) {
      return true;
    }
  }
  return false;
}

void CheckTrsTimes(const Check& check, const TrsBurst& burst, const v1::CellConfig& cell) {
  const int size = static_cast<int>(burst.size());
  const bool adjacent = HasAdjacentDownlinkSlots(cell);
  if (size % 2 != 0 || !phy::IsTrsBurstLength(size / 2, IsFr2(cell), adjacent)) {
    check.Fail(kSetMembers, absl::StrCat("a list of ", size),
               IsFr2(cell) ? "a list of 2 or 4 with trs_info"
               : adjacent  ? "a list of 4 with trs_info in FR1 with two downlink slots in a row"
                          : "a list of 2 with trs_info in FR1 without two downlink slots in a row");
    return;
  }
  const auto symbol = [&burst](int i) {
    return static_cast<int>(burst[i]->resource_mapping().first_ofdm_symbol_in_time_domain());
  };
  const v1::PeriodicityAndOffset& first = burst[0]->periodicity_and_offset();
  for (int i = 0; i < size; ++i) {
    const uint32_t slot = burst[i]->periodicity_and_offset().offset();
    const std::string value =
        absl::StrCat("a list with resource ", burst[i]->nzp_csi_rs_resource_id(), " in symbol ",
                     symbol(i), " of slot ", slot);
    if (slot != (first.offset() + i / 2) % first.periodicity()) {
      check.Fail(kSetMembers, value,
                 "one with two resources a slot, in slots that follow each other, with trs_info");
    }
    if (i < 2 ? !phy::AreTrsSymbols(symbol(0), symbol(1), IsFr2(cell))
              : symbol(i) != symbol(i - 2)) {
      check.Fail(kSetMembers, value,
                 absl::StrCat("one with the same symbols l and l + 4 in each slot, for l from ",
                              IsFr2(cell) ? "0 to 9" : "4 to 6", ", with trs_info"));
    }
  }
}

void CheckTrs(const Check& check, const TrsBurst& burst, const UeView& view) {
  const v1::CsiRsResourceMapping& mapping = burst[0]->resource_mapping();
  if (mapping.density() != v1::CSI_RS_DENSITY_THREE) {
    check.Fail(kSetMembers,
               absl::StrCat("a list with density ", v1::CsiRsDensity_Name(mapping.density())),
               "one with CSI_RS_DENSITY_THREE with trs_info");
  }
  CheckAlike(check, burst, "frequency_domain_allocation",
             [](const Nzp& nzp) { return nzp.resource_mapping().frequency_domain_allocation(); });
  CheckAlike(check, burst, "power_control_offset",
             [](const Nzp& nzp) { return nzp.power_control_offset(); });
  CheckAlike(check, burst, "power_control_offset_ss",
             [](const Nzp& nzp) { return nzp.power_control_offset_ss(); });
  CheckAlike(check, burst, "ssb_index", [&](const Nzp& nzp) { return BeamOf(nzp, view.cell()); });
  CheckTrsTimes(check, burst, view.cell());

  const PrbInterval bwp = view.downlink().prbs;
  const int prbs = ToPrbs(mapping.freq_band(), bwp).length;
  if (!phy::IsTrsBandwidth(prbs, bwp.length)) {
    check.Fail(
        kSetMembers,
        absl::StrCat("a list whose freq_band has ", prbs, " RBs of BWP ", view.downlink().id),
        absl::StrCat("one with all of its ", bwp.length, " or with ", phy::kNarrowTrsPrbs,
                     ", with trs_info"));
  }
  const auto period = static_cast<int>(burst[0]->periodicity_and_offset().periodicity());
  if (!phy::IsTrsPeriod(period, Numerology(view.cell()), prbs)) {
    check.Fail(kSetMembers, absl::StrCat("a list with a periodicity of ", period, " slots"),
               absl::StrCat("one with 20, 40 or 80 ms, or 10 ms on up to ", phy::kNarrowTrsPrbs,
                            " RBs, with trs_info"));
  }
}

void CheckMobilityResource(const Check& check, const Nzp& resource, const v1::CellConfig& cell) {
  const v1::CsiRsResourceMapping& mapping = resource.resource_mapping();
  const Check in_mapping = check.In("resource_mapping");
  in_mapping.Range("nrof_ports", mapping.nrof_ports(), 1, 1, "TS 38.214 5.1.6.1.3");
  in_mapping.Enum("density", mapping.density(), v1::CSI_RS_DENSITY_ONE, v1::CSI_RS_DENSITY_THREE);
  const v1::CsiFrequencyOccupation& band = mapping.freq_band();
  in_mapping.OneOf("freq_band.nrof_rbs", band.nrof_rbs(), {24, 48, 96, 192, 264});
  if (const int carrier = DownlinkCarrier(cell).length;
      static_cast<int>(band.starting_rb() + band.nrof_rbs()) > carrier) {
    in_mapping.Fail("freq_band", RunText("RB", band.starting_rb(), band.nrof_rbs()),
                    absl::StrCat("within the carrier_bandwidth of ", carrier));
  }
  const int mu = Numerology(cell);
  check.OneOf("periodicity_and_offset.periodicity", resource.periodicity_and_offset().periodicity(),
              {4 << mu, 5 << mu, 10 << mu, 20 << mu, 40 << mu});
}

}  // namespace

void CheckCsiRsSet(const Check& outer, const v1::NzpCsiRsResourceSet& set, const UeView& view) {
  const Check check = outer.In("", "TS 38.214 5.2.2.3.1");
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  const std::vector<const Nzp*> members = MembersOf(csi, set);
  CheckAlike(check, members, "periodicity",
             [](const Nzp& nzp) { return nzp.periodicity_and_offset().periodicity(); });
  CheckAlike(check, members, "nrof_ports",
             [](const Nzp& nzp) { return nzp.resource_mapping().nrof_ports(); });
  CheckAlike(check, members, "cdm_type",
             [](const Nzp& nzp) { return nzp.resource_mapping().cdm_type(); });
  // Even and odd RBs have one density.
  CheckAlike(check, members, "density", [](const Nzp& nzp) {
    return std::max(nzp.resource_mapping().density(), v1::CSI_RS_DENSITY_DOT5_ODD_PRBS);
  });
  CheckAlike(check, members, "freq_band",
             [](const Nzp& nzp) { return nzp.resource_mapping().freq_band().SerializeAsString(); });
  if (check.ok() && set.trs_info()) {
    CheckTrs(check.In("", "TS 38.214 5.1.6.1.1"), ToTrsBurst(csi, set), view);
  }
}

void CheckMobility(const Check& check, const v1::ServingCellConfig& serving,
                   const v1::CellConfig& cell) {
  const List<Nzp>& list = serving.csi_rs_resource_list_mobility();
  std::set<uint32_t> ids;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const Check inner =
        check.At("csi_rs_resource_list_mobility", i, "TS 38.331 CSI-RS-CellMobility");
    inner.NewId("nzp_csi_rs_resource_id", list[i].nzp_csi_rs_resource_id(), 0, 191, ids);
    CheckUeCsiRs(inner, list[i], DownlinkCarrier(cell), cell);
    if (!check.ok()) return;
    CheckMobilityResource(inner, list[i], cell);
    if (IsFr2(cell) && list[i].has_ssb_index() != list[0].has_ssb_index()) {
      inner.Fail("ssb_index", list[i].has_ssb_index() ? "present" : "absent",
                 "present in all resources of the list or in none, in FR2", "TS 38.214 5.1.6.1.3");
    }
  }
}

}  // namespace nrsched::config
