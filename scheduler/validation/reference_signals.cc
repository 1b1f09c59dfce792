// CSI-RS and CSI-IM: the cell's resources, and a UE's copies of them.

#include <algorithm>
#include <cstdlib>

#include "phy_procs/tables/csi_rs_locations.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr int kNarrowestCsiBand = 24;
constexpr const char* kCsiPeriodClause = "TS 38.331 CSI-ResourcePeriodicityAndOffset";

void CheckFreqBand(const Check& check, const v1::CsiFrequencyOccupation& band,
                   PrbInterval carrier) {
  const Check inner = check.In("freq_band", "TS 38.331 CSI-FrequencyOccupation");
  inner.Range("starting_rb", band.starting_rb(), 0, carrier.length - 1);
  inner.Range("nrof_rbs", band.nrof_rbs(), kNarrowestCsiBand, kMaxPrbs + 1);
  if (band.starting_rb() % 4 != 0) inner.Fail("starting_rb", band.starting_rb(), "a multiple of 4");
  if (band.nrof_rbs() % 4 != 0) inner.Fail("nrof_rbs", band.nrof_rbs(), "a multiple of 4");
}

// That a row has the ports, the CDM type, the density and the bitmap.
void CheckCsiRsRow(const Check& check, const v1::CsiRsResourceMapping& message,
                   PrbInterval carrier) {
  const uint32_t ports = message.nrof_ports();
  if (!check.OneOf("nrof_ports", ports, kCsiRsPortCounts)) return;
  const v1::CdmType widest = ports == 1   ? v1::CDM_TYPE_NO_CDM
                             : ports <= 4 ? v1::CDM_TYPE_FD_CDM2
                             : ports < 24 ? v1::CDM_TYPE_CDM4_FD2_TD2
                                          : v1::CDM_TYPE_CDM8_FD2_TD4;
  const Check with_ports = check.In("", "with its nrof_ports; TS 38.211 Table 7.4.1.5.3-1");
  with_ports.Enum("cdm_type", message.cdm_type(), std::min(widest, v1::CDM_TYPE_FD_CDM2), widest);
  with_ports.Enum(
      "density", message.density(),
      ports >= 4 && ports <= 12 ? v1::CSI_RS_DENSITY_ONE : v1::CSI_RS_DENSITY_DOT5_EVEN_PRBS,
      ports == 1 ? v1::CSI_RS_DENSITY_THREE : v1::CSI_RS_DENSITY_ONE);
  const std::string& bitmap = message.frequency_domain_allocation();
  check.Bits("frequency_domain_allocation", bitmap, 3, 12);
  if (!check.ok()) return;
  const phy::CsiRsMapping mapping = ToCsiRsMapping(message, carrier);
  if (phy::CsiRsRow(mapping) != 0) return;
  std::string allowed;
  for (const phy::CsiRsRowEntry& row : phy::kCsiRsRows) {
    if (row.ports != ports || row.cdm_symbols != mapping.cdm_symbols ||
        (row.density == 3) != (mapping.density == phy::CsiRsDensity::kThree)) {
      continue;
    }
    absl::StrAppend(&allowed, allowed.empty() ? "" : ", or ", row.bitmap_bits,
                    " bits, of which exactly ",
                    row.bitmap_ones == 1 ? "one is" : absl::StrCat(row.bitmap_ones, " are"), " 1");
  }
  with_ports.Fail("frequency_domain_allocation", Quoted(bitmap), allowed);
}

void CheckCsiRsMapping(const Check& check, const v1::CsiRsResourceMapping& mapping,
                       const v1::CellConfig& cell) {
  const PrbInterval carrier = DownlinkCarrier(cell);
  CheckFreqBand(check, mapping.freq_band(), carrier);
  if (check.ok()) CheckCsiRsRow(check, mapping, carrier);
  if (!check.ok()) return;
  const int number = phy::CsiRsRow(ToCsiRsMapping(mapping, carrier));
  const phy::CsiRsRowEntry& row = phy::kCsiRsRows[number - 1];
  const phy::CsiRsLocation last = row.locations[row.location_count - 1];
  // From either of its two symbols on.
  const int length = last.l + row.cdm_symbols;
  const int latest = SymbolsPerSlot(CyclicPrefixOf(cell)) - length;
  const int64_t first = mapping.first_ofdm_symbol_in_time_domain();
  check.Range("first_ofdm_symbol_in_time_domain", first, 0, latest);
  const char* field = "first_ofdm_symbol_in_time_domain2";
  const int64_t second = mapping.first_ofdm_symbol_in_time_domain2();
  if (last.l_index == 0) {
    check.Absent(field, second != 0, absl::StrCat("in row ", number));
  } else if (check.Range(field, second, 2, latest) && std::abs(second - first) < length) {
    check.Fail(field, second,
               absl::StrCat("at least ", length, " away from first_ofdm_symbol_in_time_domain"));
  }
}

template <class Resource>
void CheckCsiRsList(const Check& check, const char* field, const List<Resource>& resources,
                    const char* id_field, uint32_t (Resource::*id)() const, int max_id,
                    const v1::CellConfig& cell) {
  std::set<uint32_t> ids;
  for (int i = 0; i < resources.size(); ++i) {
    const Resource& resource = resources[i];
    const Check inner = check.At(field, i, "TS 38.331 6.4");
    inner.NewId(id_field, (resource.*id)(), 0, max_id, ids);
    CheckCsiRsMapping(inner.In("resource_mapping", "TS 38.211 Table 7.4.1.5.3-1"),
                      resource.resource_mapping(), cell);
    inner.Periodic("periodicity_and_offset", resource.periodicity_and_offset(), kCsiRsPeriods,
                   kCsiPeriodClause);
    if (!check.ok()) return;
    CheckDownlinkOccasions(inner, resource.periodicity_and_offset(),
                           ToRePattern(resource.resource_mapping(), DownlinkCarrier(cell)).symbols,
                           cell);
  }
}

// What a UE takes a freqBand to mean must be the part of it that lies in its BWP.
void CheckBandInBwp(const Check& check, const v1::CsiFrequencyOccupation& band, PrbInterval bwp) {
  const PrbInterval seen = ToPrbs(band, bwp);
  const int least = std::min<int>(kNarrowestCsiBand, bwp.length);
  const auto text = [&band] { return RunText("RB", band.starting_rb(), band.nrof_rbs()); };
  if (seen.length < least) {
    check.Fail(
        "freq_band", text(),
        absl::StrCat("at least ", least, " RBs of the BWP, ", RunText("RB", bwp.start, bwp.length)),
        "TS 38.214 5.2.2.3.1");
  }
  if (seen.end() > static_cast<int>(band.starting_rb() + band.nrof_rbs())) {
    check.Unimplemented(
        "freq_band", text(),
        "a band that starts within the BWP or reaches its end (TS 38.214 5.2.2.3.1)");
  }
}

template <class Resource>
void CheckCopyOfCsiRs(const Check& check, const Resource& resource, const List<Resource>& originals,
                      const char* list, PrbInterval bwp) {
  const std::string bytes = resource.SerializeAsString();
  if (std::none_of(originals.begin(), originals.end(), [&bytes](const Resource& other) {
        return other.SerializeAsString() == bytes;
      })) {
    check.Fail("", absl::StrCat("{", resource.ShortDebugString().substr(0, 400), "}"),
               absl::StrCat("equal to an entry of the cell's ", list), "");
    return;
  }
  CheckBandInBwp(check.In("resource_mapping"), resource.resource_mapping().freq_band(), bwp);
}

}  // namespace

void CheckCellCsiRs(const Check& check, const v1::CellConfig& cell) {
  const int nzp = cell.nzp_csi_rs_resources_size();
  if (nzp + cell.zp_csi_rs_resources_size() > kMaxCellCsiRs) {
    check.Unimplemented(
        "nzp_csi_rs_resources",
        absl::StrCat("a list of ", nzp, " beside ", cell.zp_csi_rs_resources_size(), " ZP CSI-RS"),
        absl::StrCat("a total of up to ", kMaxCellCsiRs));
    return;
  }
  CheckCsiRsList(check, "nzp_csi_rs_resources", cell.nzp_csi_rs_resources(),
                 "nzp_csi_rs_resource_id", &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, 191,
                 cell);
  CheckCsiRsList(check, "zp_csi_rs_resources", cell.zp_csi_rs_resources(), "zp_csi_rs_resource_id",
                 &v1::ZpCsiRsResource::zp_csi_rs_resource_id, 31, cell);
  for (int i = 0; i < nzp; ++i) {
    const v1::NzpCsiRsResource& resource = cell.nzp_csi_rs_resources(i);
    const Check inner = check.At("nzp_csi_rs_resources", i, "TS 38.331 NZP-CSI-RS-Resource");
    inner.Range("resource_mapping.nrof_ports", resource.resource_mapping().nrof_ports(), 1,
                cell.nrof_dl_ports(), "up to nrof_dl_ports");
    inner.Range("power_control_offset", resource.power_control_offset(), -8, 15);
    inner.OneOf("power_control_offset_ss", resource.power_control_offset_ss(), {-3, 0, 3, 6});
    if (resource.has_ssb_index()) CheckSsbIndex(inner, resource.ssb_index(), cell);
  }
}

void CheckUeCsiRs(const Check& check, const v1::NzpCsiRsResource& resource, PrbInterval bwp,
                  const v1::CellConfig& cell) {
  CheckCopyOfCsiRs(check, resource, cell.nzp_csi_rs_resources(), "nzp_csi_rs_resources", bwp);
}

void CheckUeCsiRs(const Check& check, const v1::ZpCsiRsResource& resource, PrbInterval bwp,
                  const v1::CellConfig& cell) {
  if (resource.has_periodicity_and_offset()) {
    CheckCopyOfCsiRs(check, resource, cell.zp_csi_rs_resources(), "zp_csi_rs_resources", bwp);
    return;
  }
  const v1::CsiRsResourceMapping& mapping = resource.resource_mapping();
  const auto same = [bytes = mapping.SerializeAsString()](const auto& other) {
    return other.resource_mapping().SerializeAsString() == bytes;
  };
  if (std::ranges::any_of(cell.zp_csi_rs_resources(), same) ||
      std::ranges::any_of(cell.nzp_csi_rs_resources(), same)) {
    CheckBandInBwp(check.In("resource_mapping"), mapping.freq_band(), bwp);
    return;
  }
  check.Fail("resource_mapping", absl::StrCat("{", mapping.ShortDebugString().substr(0, 400), "}"),
             "that of an entry of the cell's zp_csi_rs_resources or nzp_csi_rs_resources", "");
}

void CheckCsiIm(const Check& check, const v1::CsiImResource& resource, const UeView& view) {
  const uint32_t pattern = resource.csi_im_resource_element_pattern();
  check.Range("csi_im_resource_element_pattern", pattern, 0, 1);
  if (pattern == 0) {
    check.OneOf("subcarrier_location", resource.subcarrier_location(), {0, 2, 4, 6, 8, 10});
  } else {
    check.OneOf("subcarrier_location", resource.subcarrier_location(), {0, 4, 8});
  }
  check.Range("symbol_location", resource.symbol_location(), 0,
              SymbolsPerSlot(CyclicPrefixOf(view.cell())) - (pattern == 0 ? 2 : 1));
  CheckFreqBand(check, resource.freq_band(), DownlinkCarrier(view.cell()));
  const v1::PeriodicityAndOffset& timing = resource.periodicity_and_offset();
  check.Periodic("periodicity_and_offset", timing, kCsiRsPeriods, kCsiPeriodClause);
  if (!check.ok()) return;

  const PrbInterval bwp = view.downlink().prbs;
  CheckBandInBwp(check, resource.freq_band(), bwp);
  const phy::RePattern res = ToRePattern(resource, bwp);
  CheckDownlinkOccasions(check, timing, res.symbols, view.cell());
  // The cell's ZP CSI-RS are clear of its other signals, and so is what lies under one.
  for (const v1::ZpCsiRsResource* zp : view.ZpCsiRs()) {
    const phy::RePattern cover = ToRePattern(zp->resource_mapping(), bwp);
    const uint32_t period = zp->periodicity_and_offset().periodicity();
    if (timing.periodicity() % period == 0 &&
        timing.offset() % period == zp->periodicity_and_offset().offset() &&
        res.prbs.Without(cover.prbs).empty() && (res.symbols & ~cover.symbols) == 0 &&
        (res.subcarriers & ~cover.subcarriers) == 0) {
      return;
    }
  }
  check.Unimplemented("", "on resource elements that PDSCH may use",
                      "a CSI-IM that a resource of the UE's p_zp_csi_rs_resource_set covers");
}

}  // namespace nrsched::config
