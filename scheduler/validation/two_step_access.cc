// MsgA, and the window of MsgB.

#include "phy_procs/allocation/transform_precoding.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kMsgAResource = "msg_a_pusch_resource_group_a";

// Both take the check of MsgAPuschResource.
void CheckMsgASymbols(const Check& check, const v1::MsgAPuschResource& pusch,
                      const v1::CellConfig& cell) {
  const v1::MappingType mapping = pusch.mapping_type_msg_a_pusch();
  check.Enum("mapping_type_msg_a_pusch", mapping, v1::MAPPING_TYPE_A, v1::MAPPING_TYPE_B);
  check.Range("start_symbol", pusch.start_symbol(), 0, kSymbolsPerSlot - 1);
  check.Range("length", pusch.length(), 1, int64_t{kSymbolsPerSlot} - pusch.start_symbol());
  const char* field = "msg_a_dmrs_additional_position";
  const uint32_t position = pusch.msg_a_dmrs_additional_position();
  check.OneOf(field, position, {0, 1, 3});
  if (!check.ok() || mapping == v1::MAPPING_TYPE_B) return;
  if (!phy::IsValidPuschAllocation(MappingType::kTypeA, pusch.start_symbol(), pusch.length())) {
    check.Fail("start_symbol", absl::StrCat(pusch.start_symbol(), " with length ", pusch.length()),
               "4 or more symbols from symbol 0 for mapping type A", "TS 38.214 Table 6.1.2.1-1");
  }
  if (position == 3 && cell.serving_cell_config_common().dmrs_type_a_position() == 3) {
    check.Fail(field, position, "0, 1 or absent with dmrs_type_a_position 3",
               "TS 38.211 6.4.1.1.3");
  }
}

void CheckMsgAPrbs(const Check& check, const v1::MsgAConfigCommon& common,
                   const v1::CellConfig& cell) {
  const v1::MsgAPuschResource& pusch = common.msg_a_pusch_resource_group_a();
  check.Range("guard_band_msg_a_pusch", pusch.guard_band_msg_a_pusch(), 0, 1);
  check.Range("frequency_start_msg_a_pusch", pusch.frequency_start_msg_a_pusch(), 0, kMaxPrbs - 1);
  check.Range("nrof_prbs_per_msg_a_po", pusch.nrof_prbs_per_msg_a_po(), 1, 32);
  check.OneOf("nrof_msg_a_po_fdm", pusch.nrof_msg_a_po_fdm(), {1, 2, 4, 8});
  if (!check.ok()) return;
  const phy::MsgAConfig msg_a = *MsgAOf(cell);
  if (common.msg_a_transform_precoder() && !phy::IsTransformPrecodingSize(msg_a.prbs)) {
    check.Fail("nrof_prbs_per_msg_a_po", msg_a.prbs,
               "a product of powers of 2, 3 and 5 with msg_a_transform_precoder",
               "TS 38.211 6.3.1.4");
  }
  const int end = phy::MsgAPrbs(msg_a, msg_a.fdm - 1).end();
  const int size = static_cast<int>(InitialUplinkBwp(cell).generic_parameters().nrof_rbs());
  if (end <= size) return;
  check.Fail("frequency_start_msg_a_pusch",
             absl::StrCat(msg_a.frequency_start,
                          ", from which nrof_msg_a_po_fdm occasions reach RB ", end - 1),
             absl::StrCat("within the initial BWP's ", size, " RBs"), "TS 38.213 8.1A");
}

}  // namespace

void CheckMsgAFields(const Check& check, const v1::CellConfig& cell) {
  const v1::MsgAConfigCommon& common = InitialUplinkBwp(cell).msg_a_config_common();
  const phy::PreambleConfig preambles = PreamblesOf(cell);
  const char* field = "msg_a_cb_preambles_per_ssb_per_shared_ro";
  const uint32_t shared = common.msg_a_cb_preambles_per_ssb_per_shared_ro();
  const int left = preambles.total / preambles.ssbs_per_occasion - preambles.contention_based;
  if (check.Range(field, shared, 1, 60) && preambles.shared_msg_a > left) {
    check.Fail(field, shared,
               absl::StrCat("at most the ", left, " that cb_preambles_per_ssb leaves of a block's"),
               "TS 38.331 RACH-ConfigCommonTwoStepRA");
  }
  const char* clause = "40 ms; TS 38.331 RACH-ConfigGenericTwoStepRA";
  check.OneOf("msg_b_response_window", common.msg_b_response_window(),
              {1, 2, 4, 8, 10, 20, 40, 80, 160, 320});
  check.Range("msg_b_response_window", common.msg_b_response_window(), 1,
              4 * SlotsPerFrame(Numerology(cell)), clause);

  const v1::MsgAPuschResource& pusch = common.msg_a_pusch_resource_group_a();
  const Check inner = check.In(kMsgAResource, "TS 38.331 MsgA-PUSCH-Config");
  inner.Present("", common.has_msg_a_pusch_resource_group_a());
  inner.Range("msg_a_mcs", pusch.msg_a_mcs(), 0, 15);
  inner.Range("msg_a_pusch_time_domain_offset", pusch.msg_a_pusch_time_domain_offset(), 1, 32);
  CheckMsgASymbols(inner, pusch, cell);
  CheckMsgAPrbs(inner, common, cell);
}

void CheckMsgAOccasions(const Check& outer, const phy::PrachPlan& plan,
                        const v1::CellConfig& cell) {
  const Check check = outer.In(kMsgAResource);
  const phy::MsgAConfig msg_a = *MsgAOf(cell);
  if (!phy::AreMsgAOccasionsValid(plan, msg_a, UnpairedSlotsOf(cell))) {
    check.Unimplemented(
        "msg_a_pusch_time_domain_offset",
        absl::StrCat(msg_a.time_offset, " with prach_configuration_index ", plan.config.index),
        "a MsgA whose every PUSCH occasion follows its preambles, lies in uplink symbols and is "
        "clear of PRACH occasions and of other PUSCH occasions (TS 38.213 8.1A)");
    return;
  }
  const std::vector<Signal> puschs = MsgASignals(plan, cell);
  CheckClearOfReserved(check, puschs, cell);
  for (const std::vector<Signal>& others : {puschs, PrachSignals(plan, cell)}) {
    for (const Signal& pusch : puschs) {
      for (const Signal& other : others) {
        if (!CheckOneBeam(check, pusch, other)) return;
      }
    }
  }
}

}  // namespace nrsched::config
