#include "tools/ue_model/csi_rules.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tools/ue_model/csi_report.h"

namespace nrsched::ue_model {
namespace {

// The levels that the table gives for a part 1 of all reports; none if it has no such entry.
std::vector<uint32_t> LookUpLevels(const v1::CsiPart2Sizes& table, const std::string& part1) {
  size_t index = 0;
  for (const v1::CsiPart2Sizes::Field& field : table.fields()) {
    if (field.bits() > 16 || size_t{field.offset()} + field.bits() > part1.size()) return {};
    for (const char bit : part1.substr(field.offset(), field.bits()))
      index = std::min<size_t>(2 * index + (bit == '1' ? 1 : 0), INT32_MAX);
  }
  if (std::cmp_greater(3 * index + 3, table.sizes_size())) return {};
  return {table.sizes().data() + 3 * index, table.sizes().data() + 3 * index + 3};
}

// Each rank and each number of coefficients, with the other bits of part 1 all 0 and all 1.
std::vector<CsiValues> Part2Cases(const CsiFormat& format) {
  std::vector<CsiValues> cases;
  const int counts = format.type_2() ? 2 * format.beams : 1;
  for (const int cqi : {0, 15}) {
    for (const int rank : format.ranks) {
      for (int n = 0; n < (rank == 1 ? counts : counts * counts); ++n) {
        CsiValues& values = cases.emplace_back(CsiValues{.rank = rank, .cqi = {cqi, cqi}});
        values.subband_cqis.resize(format.subbands.size());
        std::fill_n(values.amplitudes[0].begin(), n % counts + 1, 7);
        std::fill_n(values.amplitudes[1].begin(), n / counts + 1, 7);
      }
    }
  }
  return cases;
}

// For the report whose part 1 starts at `offset` of so many bits.
void CheckPart2Table(const CsiFormat& format, size_t offset, size_t all_bits,
                     const v1::CsiPart2Sizes& table, Findings& findings) {
  for (const CsiValues& values : Part2Cases(format)) {
    const CsiBits bits = PackForPusch(format, values);
    const std::array levels = {bits.part2[0].size(), bits.part2[1].size(), bits.part2[2].size()};
    std::string part1(all_bits, values.cqi[0] == 0 ? '0' : '1');
    const std::vector<uint32_t> found =
        LookUpLevels(table, part1.replace(offset, bits.part1.size(), bits.part1));
    if (std::ranges::equal(found, levels)) continue;
    findings.push_back(
        {Rule::kCsiPart2Sizes,
         absl::StrCat("report ", format.report_id, " with part 1 ", bits.part1, " has ",
                      absl::StrJoin(levels, " + "), " bits; the table gives ",
                      found.empty() ? "none" : absl::StrJoin(found, " + "))});
    return;
  }
}

bool HasCapability(const v1::UeCapability& capability, const CsiFormat& format) {
  switch (format.kind) {
    case CsiFormat::Kind::kMultiPanel:
      return capability.type1_multi_panel();
    case CsiFormat::Kind::kType2:
      return capability.type2();
    case CsiFormat::Kind::kPortSelection:
      return capability.type2_port_selection();
    default:
      return true;
  }
}

}  // namespace

void CheckCsiTrigger(const Terminal& terminal, size_t place, Findings& findings) {
  const Grant& grant = terminal.grants[place];
  if (grant.reports.empty()) return;
  const UeSetup& ue = *terminal.setup;
  const CsiCost& cost = grant.cost;
  if (!ue.cell->Allows(cost.z, grant.dci.end(), grant.start())) {
    findings.push_back({Rule::kCsiComputationTime,
                        absl::StrCat("the report starts ", grant.start() - grant.dci.end(),
                                     " symbols after its PDCCH; needed: Z = ", cost.z,
                                     " and the timing advance")});
  }
  if (cost.busy_cpus + cost.cpus > CsiCpus(ue)) {
    findings.push_back({Rule::kCsiProcessingUnits,
                        absl::StrCat("the reports need ", cost.cpus, " CPUs, and ", cost.busy_cpus,
                                     " of ", CsiCpus(ue), " are occupied")});
  }
  for (const Grant& other : std::span(terminal.grants).first(place)) {
    if (other.dci.values.csi_request == 0 || grant.dci.values.csi_request == 0 || other.recurring ||
        other.reports.empty() || other.dci.slot != grant.dci.slot)
      continue;
    findings.push_back({Rule::kCsiRequest, "two DCIs of one slot have a CSI request"});
  }
  for (const CsiReport* report : grant.reports) {
    if (HasCapability(ue.capability, report->format)) continue;
    findings.push_back({Rule::kCapability, absl::StrCat("the UE lacks the codebook of report ",
                                                        report->format.report_id)});
  }
}

void Part2Sizes::Check(const CsiReports& reports, const v1::UciOnPuschPdu& told,
                       Findings& findings) {
  const auto two_parts = std::ranges::count_if(reports, &CsiReport::has_part2);
  if (two_parts != told.csi_part2_size()) {
    findings.push_back({Rule::kCsiPart2Sizes, absl::StrCat(told.csi_part2_size(), " tables for ",
                                                           two_parts, " reports with a part 2")});
    return;
  }
  if (two_parts == 0) return;
  std::string tables;
  for (const v1::CsiPart2Sizes& table : told.csi_part2()) table.AppendToString(&tables);
  if (const auto known = approved_.find(reports);
      known != approved_.end() && known->second == tables)
    return;

  const size_t earlier_findings = findings.size();
  size_t bits = 0;
  for (const CsiReport* report : reports) bits += report->part1_bits;
  size_t offset = 0;
  int n = 0;
  for (const CsiReport* report : reports) {
    if (report->has_part2)
      CheckPart2Table(report->format, offset, bits, told.csi_part2(n++), findings);
    offset += report->part1_bits;
  }
  if (findings.size() == earlier_findings) approved_[reports] = std::move(tables);
}

}  // namespace nrsched::ue_model
