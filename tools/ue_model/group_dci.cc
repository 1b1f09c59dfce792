#include "tools/ue_model/group_dci.h"

#include <algorithm>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {
namespace {

using Values = DciValues;

int Widest(const std::vector<DciParameters>& cells, int DciParameters::* bits) {
  return std::ranges::max(cells, {}, bits).*bits;
}

// Appends the fields of a format in which some have a block for each cell.
struct MultiCellFields {
  void Once(const char* name, int Values::* value, int bits) {
    layout.fields.push_back({name, value, bits});
  }
  void Each(const char* name, int Values::* value, int bits) {
    for (int n = 0; n < layout.blocks; ++n) layout.fields.push_back({name, value, bits, n});
  }
  void Each(const char* name, int Values::* value, int DciParameters::* bits) {
    for (int n = 0; n < layout.blocks; ++n)
      layout.fields.push_back({name, value, cells[n].*bits, n});
  }

  const std::vector<DciParameters>& cells;
  DciLayout layout = {.multi_cell = true, .blocks = static_cast<int>(cells.size())};
};

}  // namespace

// 7.3.1.2.4.
DciLayout Format13(const std::vector<DciParameters>& cells, int rows) {
  MultiCellFields add = {cells};
  add.layout.downlink = true;
  add.Once("identifier_for_dci_formats", &Values::identifier, 1);
  add.Once("bandwidth_part_indicator", &Values::bwp, Widest(cells, &DciParameters::dl_bwp_bits));
  add.Each("frequency_domain_resource_assignment", &Values::frequency,
           &DciParameters::dl_frequency_bits);
  add.Once("time_domain_resource_assignment", &Values::time, CeilLog2(rows));
  add.Each("tb1_modulation_and_coding_scheme", &Values::mcs, 5);
  add.Each("tb1_new_data_indicator", &Values::ndi, 1);
  add.Each("tb1_redundancy_version", &Values::rv, 2);
  add.Each("harq_process_number", &Values::harq_id, 4);
  add.Once("downlink_assignment_index", &Values::dai, 4);
  add.Once("tpc_command_for_scheduled_pucch", &Values::tpc, 2);
  add.Once("pucch_resource_indicator", &Values::pucch_resource, 3);
  add.Once("pdsch_to_harq_feedback_timing_indicator", &Values::feedback_timing,
           cells.front().feedback_timing_bits);
  add.Each("antenna_ports", &Values::antenna_ports, &DciParameters::dl_ports_bits);
  add.Once("dmrs_sequence_initialization", &Values::dmrs_initialization, 1);
  return add.layout;
}

// 7.3.1.1.4.
DciLayout Format03(const std::vector<DciParameters>& cells, int rows) {
  MultiCellFields add = {cells};
  add.Once("identifier_for_dci_formats", &Values::identifier, 1);
  add.Once("bandwidth_part_indicator", &Values::bwp, Widest(cells, &DciParameters::ul_bwp_bits));
  add.Each("frequency_domain_resource_assignment", &Values::frequency,
           &DciParameters::ul_frequency_bits);
  add.Once("time_domain_resource_assignment", &Values::time, CeilLog2(rows));
  add.Each("modulation_and_coding_scheme", &Values::mcs, 5);
  add.Each("new_data_indicator", &Values::ndi, 1);
  add.Each("redundancy_version", &Values::rv, 2);
  add.Each("harq_process_number", &Values::harq_id, 4);
  add.Once("first_downlink_assignment_index", &Values::dai, 2);
  add.Once("second_downlink_assignment_index", &Values::second_dai, 2);
  add.Each("tpc_command_for_scheduled_pusch", &Values::tpc, 2);
  add.Each("srs_resource_indicator", &Values::sri, &DciParameters::sri_bits);
  add.Each("precoding_information_and_number_of_layers", &Values::precoding,
           &DciParameters::precoding_bits);
  add.Each("antenna_ports", &Values::antenna_ports, &DciParameters::ul_ports_bits);
  add.Each("ptrs_dmrs_association", &Values::ptrs_association, &DciParameters::ptrs_bits);
  add.Once("dmrs_sequence_initialization", &Values::dmrs_initialization,
           std::ranges::all_of(cells, &DciParameters::transform_precoding) ? 0 : 1);
  add.Once("ul_sch_indicator", &Values::ul_sch, 1);
  return add.layout;
}

// 7.3.1.3.4, with blocks of Type B.
DciLayout Format23(int size) {
  DciLayout layout = {.srs_switching = true, .blocks = std::min(8, size / 4)};
  for (int n = 0; n < layout.blocks; ++n) {
    layout.fields.push_back({"srs_request", &Values::srs_request, 2, n});
    layout.fields.push_back({"tpc_command", &Values::tpc, 2, n});
  }
  layout.padding = size - layout.size();
  return layout;
}

// 7.3.1.5.2.
DciLayout Format41(int rbs) {
  return {.downlink = true,
          .fallback = true,
          .multicast = true,
          .riv_rbs = rbs,
          .fields = {{"frequency_domain_resource_assignment", &Values::frequency, RivBits(rbs)},
                     {"time_domain_resource_assignment", &Values::time, 4},
                     {"vrb_to_prb_mapping", &Values::interleaving, 1},
                     {"modulation_and_coding_scheme", &Values::mcs, 5},
                     {"new_data_indicator", &Values::ndi, 1},
                     {"redundancy_version", &Values::rv, 2},
                     {"harq_process_number", &Values::harq_id, 4},
                     {"downlink_assignment_index", &Values::dai, 2},
                     {"pucch_resource_indicator", &Values::pucch_resource, 3},
                     {"pdsch_to_harq_feedback_timing_indicator", &Values::feedback_timing, 3}},
          .padding = 3};
}

// 7.3.1.5.3.
DciLayout Format42(const DciParameters& p, int size) {
  DciLayout layout = {
      .downlink = true,
      .multicast = true,
      .fields = {{"frequency_domain_resource_assignment", &Values::frequency, p.dl_frequency_bits},
                 {"time_domain_resource_assignment", &Values::time, p.dl_time_bits},
                 {"tb1_modulation_and_coding_scheme", &Values::mcs, 5},
                 {"tb1_new_data_indicator", &Values::ndi, 1},
                 {"tb1_redundancy_version", &Values::rv, 2},
                 {"harq_process_number", &Values::harq_id, 4},
                 {"downlink_assignment_index", &Values::dai, p.multicast_dai ? 2 : 0},
                 {"pucch_resource_indicator", &Values::pucch_resource, 3},
                 {"pdsch_to_harq_feedback_timing_indicator", &Values::feedback_timing,
                  p.feedback_timing_bits},
                 {"antenna_ports", &Values::antenna_ports, p.dl_ports_bits},
                 {"dmrs_sequence_initialization", &Values::dmrs_initialization, 1}}};
  layout.padding = std::max(0, size - layout.size());
  return layout;
}

}  // namespace nrsched::ue_model
