// The PRACH and its preambles.

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPrachIndexField = "rach_config_generic.prach_configuration_index";

// The next four take the check of RachConfigCommon.
void CheckWithoutPrach(const Check& check, const v1::RachConfigCommon& rach) {
  const char* when = "without rach_config_generic";
  check.Absent("total_number_of_ra_preambles", rach.total_number_of_ra_preambles() != 0, when);
  check.Absent("ssb_per_rach_occasion", rach.ssb_per_rach_occasion() != 0, when);
  check.Absent("cb_preambles_per_ssb", rach.cb_preambles_per_ssb() != 0, when);
  check.Absent("ra_contention_resolution_timer", rach.ra_contention_resolution_timer() != 0, when);
  check.Absent("msg1_subcarrier_spacing", rach.msg1_subcarrier_spacing() != 0, when);
}

void CheckPreambles(const Check& check, const v1::RachConfigCommon& rach,
                    const v1::CellConfig& cell) {
  check.Range("total_number_of_ra_preambles", rach.total_number_of_ra_preambles(), 0, 63);
  check.OneOfReals("ssb_per_rach_occasion", rach.ssb_per_rach_occasion(),
                   {0.125F, 0.25F, 0.5F, 1, 2, 4, 8, 16});
  if (!check.ok()) return;
  const phy::PreambleConfig preambles = PreamblesOf(cell);
  const int ssbs = preambles.ssbs_per_occasion;
  if (preambles.total % ssbs != 0) {
    check.Fail("total_number_of_ra_preambles", preambles.total,
               absl::StrCat("a multiple of ssb_per_rach_occasion, ", ssbs));
  }
  const char* field = "cb_preambles_per_ssb";
  check.Range(field, rach.cb_preambles_per_ssb(), 1, preambles.total / ssbs,
              "total_number_of_ra_preambles by ssb_per_rach_occasion; TS 38.213 8.1");
  if (ssbs <= 2 && rach.cb_preambles_per_ssb() % 4 != 0) {
    check.Fail(field, rach.cb_preambles_per_ssb(),
               "a multiple of 4 with an ssb_per_rach_occasion of up to 2");
  }
}

void CheckPrachPlace(const Check& check, const v1::RachConfigCommon& rach,
                     const v1::CellConfig& cell) {
  const v1::RachConfigGeneric& generic = rach.rach_config_generic();
  const Check in_generic = check.In("rach_config_generic", "TS 38.331 RACH-ConfigGeneric");
  const int last_index = IsUnpaired(cell) && !IsFr2(cell) ? 262 : 255;
  in_generic.Range("prach_configuration_index", generic.prach_configuration_index(), 0, last_index,
                   "TS 38.211 Tables 6.3.3.2-2 to -4");
  in_generic.OneOf("msg1_fdm", generic.msg1_fdm(), {1, 2, 4, 8});
  in_generic.Range("msg1_frequency_start", generic.msg1_frequency_start(), 0, kMaxPrbs - 1);
  const char* field = "msg1_subcarrier_spacing";
  const uint32_t spacing = rach.msg1_subcarrier_spacing();
  if (IsFr2(cell)) {
    if (spacing == 60) check.Unimplemented(field, spacing, "120 in FR2");
    check.OneOf(field, spacing, {120});
  } else if (spacing != 0) {
    check.OneOf(field, spacing, {15, 30});
  }
  if (!check.ok()) return;

  const phy::PrachConfig prach = PrachOf(cell);
  if (phy::IsLongPreamble(phy::FindPrachEntry(prach.table, prach.index)->format)) {
    check.Absent(field, spacing != 0, "with the long preamble of prach_configuration_index");
  } else {
    check.Present(field, spacing != 0,
                  "with the short preamble of prach_configuration_index; TS 38.331 "
                  "RACH-ConfigCommon");
  }
  const int size = static_cast<int>(InitialUplinkBwp(cell).generic_parameters().nrof_rbs());
  if (phy::IsValidPrachConfig(prach, size)) return;
  in_generic.Fail("msg1_frequency_start",
                  absl::StrCat(prach.frequency_start, " with an msg1_fdm of ", prach.fdm, " times ",
                               phy::PrachRbs(prach), " RBs"),
                  absl::StrCat("within the initial BWP's ", size, " RBs"), "TS 38.211 6.3.3.2");
}

void CheckPrachBeams(const Check& check, const phy::PrachPlan& plan) {
  const int shares = plan.preambles.ssbs_per_occasion;
  for (const phy::MappedOccasion& occasion : plan.occasions) {
    const auto beam = [&](int place) {
      const int preamble = place % shares * plan.preambles.total / shares;
      return phy::OwnerOfPreamble(plan, occasion, place / shares, preamble)->ssb_index;
    };
    for (int place = 1; place < occasion.places; ++place) {
      if (beam(place) == beam(0)) continue;
      check.Unimplemented(
          "ssb_per_rach_occasion",
          absl::StrCat(static_cast<float>(shares) / plan.preambles.occasions_per_ssb,
                       ", which with an msg1_fdm of ", plan.config.fdm, " puts SSBs ", beam(0),
                       " and ", beam(place), " in the same symbols"),
          "one beam in a symbol of FR2");
      return;
    }
  }
}

// Takes the check of BwpUplinkCommon, and returns the occasions of the PRACH and of MsgA.
std::vector<Signal> CheckPrach(const Check& check, const v1::CellConfig& cell) {
  const v1::BwpUplinkCommon& bwp = InitialUplinkBwp(cell);
  const v1::RachConfigCommon& rach = bwp.rach_config_common();
  const Check in_rach = check.In("rach_config_common", "TS 38.331 RACH-ConfigCommon");
  in_rach.OneOf("ra_contention_resolution_timer", rach.ra_contention_resolution_timer(),
                {8, 16, 24, 32, 40, 48, 56, 64});
  CheckPreambles(in_rach, rach, cell);
  CheckPrachPlace(in_rach, rach, cell);
  const Check in_msg_a = check.In("msg_a_config_common", "TS 38.331 MsgA-ConfigCommon");
  if (check.ok() && bwp.has_msg_a_config_common()) CheckMsgAFields(in_msg_a, cell);
  if (check.ok()) CheckMsg3Repetition(check, cell);
  if (!check.ok()) return {};

  const std::optional<phy::PrachPlan> plan = PrachPlanOf(cell);
  if (!plan) {
    in_rach.Fail(kPrachIndexField, rach.rach_config_generic().prach_configuration_index(),
                 "one with enough valid occasions in 160 ms for ssb_positions_in_burst and "
                 "ssb_per_rach_occasion",
                 "TS 38.213 8.1");
    return {};
  }
  if (IsFr2(cell)) CheckPrachBeams(in_rach, *plan);
  CheckResponseWindow(in_rach, *plan, rach.rach_config_generic().ra_response_window(), cell);
  CheckClearOfReserved(in_rach.In("rach_config_generic"), PrachSignals(*plan, cell), cell);
  if (check.ok() && bwp.has_msg_a_config_common()) CheckMsgAOccasions(in_msg_a, *plan, cell);
  return AccessSignalsOf(*plan, cell);
}

}  // namespace

void CheckRandomAccess(const Check& check, const v1::CellConfig& cell) {
  const v1::BwpUplinkCommon& bwp = InitialUplinkBwp(cell);
  const Check in_bwp = check.In("uplink_config_common.initial_uplink_bwp");
  std::vector<Signal> access;
  if (HasRandomAccess(cell)) {
    const char* clause = "with rach_config_generic; TS 38.213 8";
    check.Present("ssb_positions_in_burst", !SsbIndices(cell).empty(), clause);
    check.In(kInitialPdcchPath)
        .Present("ra_search_space",
                 InitialDownlinkBwp(cell).pdcch_config_common().ra_search_space() != 0, clause);
    in_bwp.Present("pucch_config_common", bwp.has_pucch_config_common(), clause);
    access = CheckPrach(in_bwp, cell);
  } else {
    CheckWithoutPrach(in_bwp.In("rach_config_common", "TS 38.331 RACH-ConfigCommon"),
                      bwp.rach_config_common());
    CheckMsg3Repetition(in_bwp, cell);
    if (bwp.has_msg_a_config_common()) {
      in_bwp.Unimplemented("msg_a_config_common", "present",
                           "two-step access on the occasions of a rach_config_generic");
    }
  }
  if (check.ok() && bwp.has_pucch_config_common()) CheckCommonPucch(in_bwp, cell, access);
}

}  // namespace nrsched::config
