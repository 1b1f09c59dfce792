#include "tools/ue_model/si_judge.h"

#include <algorithm>

namespace nrsched::ue_model {

SiJudge::SiJudge(const CommonSetup& setup, CellLog& log) : setup_(setup), log_(log) {
  const v1::SystemInformation& config = setup.cell->config.system_information();
  std::vector<uint32_t>& bytes = versions_[0].emplace_back().bytes;
  bytes.assign(config.si_message_bytes().begin(), config.si_message_bytes().end());
  bytes.insert(bytes.begin(), config.sib1_bytes());
}

void SiJudge::Observe(const v1::SystemInformationIndication& indication) {
  Contents& contents = versions_[indication.version()].emplace_back();
  contents.bytes.assign(indication.si_message_bytes().begin(), indication.si_message_bytes().end());
  contents.bytes.insert(contents.bytes.begin(), indication.sib1_bytes());
  contents.warning = indication.warning();
  change_indicated_ = true;
  warning_indicated_ |= indication.warning();
}

void SiJudge::Start() {
  const Cell& cell = *setup_.cell;
  missing_since_.assign(1 + cell.common().si_scheduling_info().scheduling_info_list_size(),
                        std::vector<int64_t>(cell.beams.size(), log_.slot));
  version_.reset();
  told_.clear();
}

void SiJudge::BeginSlot() {
  if (!setup_.type0) return;
  const Cell& cell = *setup_.cell;
  const int64_t slot = log_.slot;
  const auto demand = [&](int message, int64_t since, const std::string& what) {
    for (size_t rank = 0; rank < cell.beams.size(); ++rank) {
      if (missing_since_[message][rank] > since) continue;
      log_.Report(kSiRnti, Rule::kSiMissing,
                  absl::StrCat("SSB ", cell.beams[rank], " had no ", what));
    }
  };
  const int64_t sib1_period = 16 * cell.slots_per_frame();
  if (slot % sib1_period == 0) demand(0, slot - 2 * sib1_period, "SIB1 for two periods of 160 ms");
  const int64_t length = cell.common().si_scheduling_info().si_window_length();
  for (int message = 1; message < std::ssize(missing_since_); ++message) {
    if (SlotsIntoSiWindow(setup_, message, slot - length) != 0) continue;
    demand(message, slot - length, absl::StrCat("SI message ", message, " in its window"));
  }
}

void SiJudge::ObserveDci(const CommonAssignment& assignment) {
  const CommonReception& reception = assignment.reception;
  missing_since_[reception.si_message][setup_.Rank(reception.pdu.ssb_index()).value_or(0)] =
      log_.slot + 1;
  log_.verdicts.features.Count("system_information");
}

void SiJudge::ObserveShortMessage(const CommonAssignment& assignment, int ssb) {
  const CommonReception& reception = assignment.reception;
  const v1::DciFormat10Paging& format = assignment.dci.fields.format_1_0_paging();
  if (format.short_messages_indicator() < 2) return;
  // TS 38.331 Table 6.5-1.
  if (format.short_messages() % 0x40 != 0 || (reception.si_modification && !change_indicated_) ||
      (reception.warning && !warning_indicated_)) {
    log_.Report(kPagingRnti, Rule::kShortMessage,
                absl::StrCat("short message ", format.short_messages(),
                             " announces what has not happened"));
  }
  if (!reception.si_modification) return;
  const int64_t period = ModificationPeriod(log_.slot);
  told_.erase(told_.begin(), told_.lower_bound(period - 1));
  for (const PagingOccasion& occasion : assignment.paging_occasions) {
    told_[period].emplace((occasion.frame + 1024) % setup_.pcch().default_paging_cycle(),
                          occasion.i_s, ssb);
  }
}

void SiJudge::ObservePdu(const CommonAssignment& assignment, const v1::BroadcastPdu& pdu) {
  const size_t message = assignment.reception.si_message;
  const uint32_t room = assignment.reception.pdu.codewords(0).tbs_bits() / 8;
  const auto found = versions_.find(pdu.si_version());
  if (found == versions_.end()) {
    log_.Report(kSiRnti, Rule::kSiChange,
                absl::StrCat("version ", pdu.si_version(), " was never indicated"));
    return;
  }
  if (std::ranges::none_of(found->second, [&](const Contents& contents) {
        return message < contents.bytes.size() && contents.bytes[message] <= room;
      })) {
    log_.Report(kSiRnti, Rule::kBroadcastContents,
                absl::StrCat("SI message ", message, " of version ", pdu.si_version(),
                             " does not fit ", room, " bytes"));
  }
  const int64_t slot = assignment.dci.slot;
  if (version_ && slot < version_slot_) return;
  if (version_ && version_ != pdu.si_version() && setup_.paging_space &&
      std::ranges::none_of(found->second, &Contents::warning)) {
    CheckChange(slot, pdu.si_version());
  }
  version_ = pdu.si_version();
  version_slot_ = slot;
}

// Boundaries are where SFN mod m = 0.
int64_t SiJudge::ModificationPeriod(int64_t slot) const {
  const uint32_t coefficient =
      setup_.cell->common().downlink_config_common().bcch_config().modification_period_coeff();
  const int64_t m = std::max(2u, coefficient) * int64_t{setup_.pcch().default_paging_cycle()};
  return slot / (std::min<int64_t>(m, 1024) * setup_.cell->slots_per_frame());
}

// TS 38.331 5.2.2.2.2: a UE reads the new version in the period after it was told.
void SiJudge::CheckChange(int64_t slot, uint32_t version) {
  const v1::PcchConfig& pcch = setup_.pcch();
  const int64_t period = ModificationPeriod(slot);
  const size_t all = setup_.cell->beams.size() * pcch.ns() * pcch.default_paging_cycle() /
                     pcch.frames_per_paging_frame();
  if (ModificationPeriod(version_slot_) == period) {
    log_.Report(kSiRnti, Rule::kSiChange,
                absl::StrCat("version ", version, " starts within a modification period"));
  } else if (const size_t told = told_[period - 1].size(); told < all) {
    log_.Report(kSiRnti, Rule::kSiChange,
                absl::StrCat("the period before version ", version, " announced it in ", told,
                             " of ", all, " monitoring occasions"));
  }
}

}  // namespace nrsched::ue_model
