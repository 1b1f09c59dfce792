#include "scheduler/builder/beam_plan.h"

#include <algorithm>
#include <string>

#include "phy_procs/broadcast/type0_pdcch.h"
#include "scheduler/builder/broadcast_plan.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

constexpr int kSsbRbs = phy::kSsbSubcarriers / kSubcarriersPerPrb;

phy::SsbCase SsbCaseOf(const Frame& frame) {
  if (frame.fr2_2()) return frame.numerology == 5 ? phy::SsbCase::kF : phy::SsbCase::kG;
  if (frame.fr2()) return phy::SsbCase::kD;
  return frame.numerology == 0 ? phy::SsbCase::kA : phy::SsbCase::kC;
}

// L_max. Bands below 3 GHz have four candidates, and unpaired bands of 30 kHz mostly eight.
int UsualCandidates(const Frame& frame) {
  if (frame.fr2()) return 64;
  return frame.numerology == 1 && !frame.paired ? 8 : 4;
}

// Those of the first `count` candidates that lie in downlink symbols after the CORESETs.
std::vector<int> UsableCandidates(const CellPlan& plan, int count) {
  std::vector<int> usable;
  for (int index = 0; index < count; ++index) {
    const phy::SsbCandidate block = phy::SsbCandidateOf(SsbCaseOf(plan.frame), index);
    if (block.symbols.start >= plan.pdcch.end &&
        block.symbols.end() <= plan.frame.DownlinkSymbols(block.slot)) {
      usable.push_back(index);
    }
  }
  return usable;
}

// With the first row of the table that gives the plan's CORESET 0, which has the smallest offset.
phy::Type0Config Type0OfPlan(const CellPlan& plan) {
  const v1::ControlResourceSetZero& zero =
      plan.pdcch.initial_bwp.common.control_resource_set_zero();
  phy::Type0Config type0{.ssb_numerology = plan.frame.numerology,
                         .numerology = plan.frame.numerology};
  const auto matches = [&] {
    const phy::CoresetZeroShape shape = *phy::CoresetZeroShapeOf(type0);
    return shape.rbs == plan.pdcch.ZeroRbs() && shape.symbols == static_cast<int>(zero.duration());
  };
  while (!matches()) ++type0.control_resource_set_zero;
  return type0;
}

void MarkSsbSlots(CellPlan& plan) {
  std::ranges::fill(plan.slot_uses, SlotUse::kFree);
  for (const int beam : plan.beams) {
    plan.slot_uses[phy::SsbCandidateOf(SsbCaseOf(plan.frame), beam).slot] = SlotUse::kSsb;
  }
}

// Gives each beam the first of its two slots that has room for so many bytes.
bool MarkSib1Slots(const phy::Type0Config& type0, const std::vector<TimeRow>& rows, int bytes,
                   CellPlan& plan) {
  const Frame& frame = plan.frame;
  MarkSsbSlots(plan);
  for (const int beam : plan.beams) {
    const phy::Type0Occasion occasion = *phy::Type0OccasionOf(type0, beam);
    int slot = occasion.offset;
    // TS 38.213 11.1.
    const int uplink = std::max(frame.UplinkSymbols(slot), frame.UplinkSymbols(slot + 1));
    if (!frame.paired && uplink > frame.symbols() - occasion.symbols.end()) return false;
    if (BroadcastRoom(plan, rows, slot) < bytes) ++slot;
    if (BroadcastRoom(plan, rows, slot) < bytes) return false;
    plan.slot_uses[slot % plan.slot_uses.size()] = SlotUse::kSib1;
  }
  return true;
}

// Returns the most beams that any search space 0 serves, and leaves those in the plan if they are
// as many as wanted.
size_t ChooseBeamsWithSib1(const std::vector<int>& candidates, size_t wanted, CellPlan& plan) {
  std::vector<TimeRow> rows;
  for (const phy::TimeAllocation& row :
       phy::DefaultPdschTimeAllocations(static_cast<int>(plan.common().dmrs_type_a_position()))) {
    if (row.mapping_type == MappingType::kTypeA) rows.push_back({row});
  }
  // The rows of TS 38.213 Tables 13-11 and 13-12 with one search space set a slot, on symbol 0.
  // Those come first that keep away from the burst.
  constexpr std::array kFr1Spaces = {4, 9, 2, 6, 0, 8};
  constexpr std::array kFr2Spaces = {13, 4, 9, 2, 12, 0};
  phy::Type0Config type0 = Type0OfPlan(plan);
  size_t most = 0;
  const int needed = static_cast<int>(plan.cell.system_information().sib1_bytes());
  for (const int bytes : AmpleThenNeeded(plan, rows, needed)) {
    for (const int space : plan.frame.fr2() ? kFr2Spaces : kFr1Spaces) {
      type0.search_space_zero = space;
      plan.beams.clear();
      for (const int index : candidates) {
        plan.beams.push_back(index);
        if (!MarkSib1Slots(type0, rows, bytes, plan)) plan.beams.pop_back();
        most = std::max(most, plan.beams.size());
        if (most < wanted) continue;
        v1::PdcchConfigSib1& sib1 = *plan.mutable_common().mutable_pdcch_config_sib1();
        sib1.set_control_resource_set_zero(type0.control_resource_set_zero);
        sib1.set_search_space_zero(space);
        return most;
      }
    }
  }
  return most;
}

void SetSib1(const Check& check, const v1::SystemInformationProfile& profile, CellPlan& plan) {
  v1::SystemInformation& information = *plan.cell.mutable_system_information();
  information.set_sib1_bytes(profile.sib1_bytes() == 0 ? 100 : profile.sib1_bytes());
  information.set_sib1_repetition_ms(profile.sib1_repetition_ms());
  const char* clause = "TS 38.331 5.2.1";
  check.Range("sib1_bytes", information.sib1_bytes(), 1, kMaxSiBytes, clause);
  if (profile.sib1_repetition_ms() != 0) {
    check.OneOf("sib1_repetition_ms", profile.sib1_repetition_ms(), {20, 40, 80, 160}, clause);
  }
}

void SetSsbFrequency(CellPlan& plan) {
  const int offset =
      plan.pdcch.ZeroRbs() == 0 ? 0 : phy::CoresetZeroShapeOf(Type0OfPlan(plan))->offset;
  v1::FrequencyInfoDl& info =
      *plan.mutable_common().mutable_downlink_config_common()->mutable_frequency_info_dl();
  info.set_ssb_first_subcarrier((plan.initial_bwp.start + offset) * kSubcarriersPerPrb);
  info.set_ssb_pattern(plan.frame.numerology == 0   ? v1::SSB_PATTERN_CASE_A
                       : plan.frame.numerology == 5 ? v1::SSB_PATTERN_CASE_F
                       : plan.frame.numerology == 6 ? v1::SSB_PATTERN_CASE_G
                       : plan.frame.fr2()           ? v1::SSB_PATTERN_CASE_D
                                                    : v1::SSB_PATTERN_CASE_C);
}

bool HasRoomForSsb(const CellPlan& plan) {
  const v1::RateMatchPatternLteCrs& lte = plan.common().lte_crs_to_match_around();
  const int lte_start = static_cast<int>(lte.carrier_freq_dl()) -
                        static_cast<int>(lte.carrier_bandwidth_dl()) * kSubcarriersPerPrb / 2;
  return plan.frame.numerology != 2 && plan.initial_bwp.length >= kSsbRbs &&
         (!plan.common().has_lte_crs_to_match_around() ||
          lte_start >= EndOfCommonBand(plan) * kSubcarriersPerPrb);
}

}  // namespace

bool NeedsSsb(const v1::CellProfile& profile) {
  return profile.ssb_beams() != 0 || profile.has_system_information() ||
         profile.has_random_access() || profile.scs_khz() >= 120;
}

int EndOfCommonBand(const CellPlan& plan) {
  return plan.initial_bwp.start + std::max(plan.pdcch.ZeroRbs(), kSsbRbs);
}

void PlaceBeams(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  if (!HasRoomForSsb(plan)) {
    if (plan.frame.numerology == 2) {
      check.Absent("ssb_beams", profile.ssb_beams() != 0, "at 60 kHz", "TS 38.213 4.1");
    } else if (NeedsSsb(profile)) {
      check.Fail("initial_bwp_rbs", plan.initial_bwp.length,
                 "at least 20 for the SSB of ssb_beams, random_access or FR2", "TS 38.211 7.4.3.1");
    }
    return;
  }
  const int usual = UsualCandidates(plan.frame);
  const std::vector<int> candidates =
      UsableCandidates(plan, NeedsSsb(profile) ? std::max(usual, 8) : usual);
  const size_t wanted = std::max(profile.ssb_beams(), 1U);
  if (candidates.empty()) {
    check.Fail("pattern", "without room for an SSB",
               "one with a candidate block in downlink symbols after the CORESET", "TS 38.213 4.1");
  } else if (candidates.size() < wanted) {
    check.Fail("ssb_beams", wanted,
               absl::StrCat("at most the ", candidates.size(),
                            " candidate blocks in downlink symbols after the CORESET"),
               "TS 38.213 4.1");
  }
  if (profile.has_system_information()) {
    SetSib1(check.In("system_information"), profile.system_information(), plan);
  }
  if (!check.ok()) return;

  SetSsbFrequency(plan);
  if (!profile.has_system_information()) {
    plan.beams.assign(candidates.begin(), candidates.begin() + static_cast<int>(wanted));
    MarkSsbSlots(plan);
  } else if (const size_t most = ChooseBeamsWithSib1(candidates, wanted, plan); most == 0) {
    check.Fail("system_information.sib1_bytes", plan.cell.system_information().sib1_bytes(),
               "few enough for a downlink slot of search space 0 in this pattern", "TS 38.213 13");
  } else if (most < wanted) {
    check.Fail("ssb_beams", wanted,
               absl::StrCat("at most the ", most, " to which search space 0 gives a slot for SIB1"),
               "TS 38.213 13");
  }
  if (!check.ok()) return;
  std::string positions(plan.beams.back() < usual ? usual : 8, '0');
  for (const int beam : plan.beams) positions[beam] = '1';
  plan.mutable_common().set_ssb_positions_in_burst(positions);
  plan.mutable_common().set_ssb_periodicity_serving_cell(kSsbPeriodMs);
  if (!plan.two_trps) return;
  plan.cell.mutable_second_trp_ssb_indices()->Add(plan.beams.begin() + std::ssize(plan.beams) / 2,
                                                  plan.beams.end());
}

}  // namespace nrsched::config
