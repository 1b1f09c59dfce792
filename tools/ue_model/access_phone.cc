#include "tools/ue_model/access_phone.h"

#include <algorithm>
#include <utility>

#include "phy_procs/tables/common_channels/random_access.h"
#include "tools/ue_model/random_access.h"

namespace nrsched::ue_model {

struct AccessPhone::State {
  bool Hears(const v1::PdcchPdu& pdcch, int64_t rnti, int64_t ssb) const {
    return pdcch.scrambling_rnti() == rnti && (!cell.fr2() || pdcch.ssb_index() == ssb);
  }

  Cell cell;
  CommonSetup setup;
};

absl::StatusOr<std::unique_ptr<AccessPhone>> AccessPhone::Create(const v1::CellConfig& config) {
  absl::StatusOr<Cell> cell = Cell::Create(config);
  if (!cell.ok()) return cell.status();
  auto state = std::make_unique<State>();
  state->cell = *std::move(cell);
  absl::StatusOr<CommonSetup> setup = CommonSetup::Create(state->cell);
  if (!setup.ok()) return setup.status();
  state->setup = *std::move(setup);
  return std::unique_ptr<AccessPhone>(new AccessPhone(std::move(state)));
}

AccessPhone::AccessPhone(std::unique_ptr<State> state) : state_(std::move(state)) {}
AccessPhone::~AccessPhone() = default;

const std::vector<int>& AccessPhone::beams() const { return state_->cell.beams; }

std::optional<CommonReception> AccessPhone::FindSystemInformation(int ssb, int64_t slot,
                                                                  const v1::PdcchPdu& pdcch) const {
  if (!state_->Hears(pdcch, kSiRnti, ssb)) return std::nullopt;
  Findings ignored;
  const auto found = ReceiveSystemInformation(state_->setup, ssb, slot, pdcch, ignored);
  if (!found) return std::nullopt;
  return found->reception;
}

std::optional<CommonReception> AccessPhone::FindMcch(int ssb, int64_t slot,
                                                     const v1::PdcchPdu& pdcch) const {
  return FindMtch(kMcchRnti, ssb, slot, pdcch);
}

std::optional<CommonReception> AccessPhone::FindMtch(uint32_t g_rnti, int ssb, int64_t slot,
                                                     const v1::PdcchPdu& pdcch) const {
  if (!state_->Hears(pdcch, g_rnti, ssb)) return std::nullopt;
  Findings ignored;
  const auto found = ReceiveMbs(state_->setup, ssb, slot, pdcch, ignored);
  if (!found) return std::nullopt;
  return found->reception;
}

std::optional<int64_t> AccessPhone::NextPagingSlot(const PagingIdentity& identity, int ssb,
                                                   int64_t slot) const {
  const std::optional<int> rank = state_->setup.Rank(ssb);
  if (!rank || !state_->setup.paging_space) return std::nullopt;
  return NextPagingSymbol(state_->setup, identity, *rank, slot * kSymbols) / kSymbols;
}

std::optional<CommonReception> AccessPhone::FindPaging(const PagingIdentity& identity, int ssb,
                                                       int64_t slot,
                                                       const v1::PdcchPdu& pdcch) const {
  if (!state_->Hears(pdcch, kPagingRnti, ssb) || NextPagingSlot(identity, ssb, slot) != slot) {
    return std::nullopt;
  }
  Findings ignored;
  const auto found = ReceivePaging(state_->setup, ssb, slot, pdcch, ignored);
  if (!found || std::ranges::none_of(found->paging_occasions, [&](PagingOccasion occasion) {
        return IsPagedIn(state_->setup, identity, occasion);
      })) {
    return std::nullopt;
  }
  return found->reception;
}

std::vector<Preambles> AccessPhone::PreamblesIn(int64_t slot, int ssb, bool two_step) const {
  return OfferedPreambles(state_->setup, slot, ssb,
                          two_step ? PreambleKind::kTwoStep : PreambleKind::kFourStep);
}

std::vector<Preambles> AccessPhone::RepetitionPreamblesIn(int64_t slot, int ssb) const {
  return OfferedPreambles(state_->setup, slot, ssb, PreambleKind::kMsg3Repetition);
}

std::optional<Attempt> AccessPhone::Send(const PrachOccasion& occasion, int preamble) const {
  return MakeAttempt(state_->setup, occasion, preamble);
}

std::optional<CommonReception> AccessPhone::FindResponse(const Attempt& attempt, int64_t slot,
                                                         const v1::PdcchPdu& pdcch) const {
  if (!state_->Hears(pdcch, attempt.rnti, attempt.ssb)) return std::nullopt;
  Findings ignored;
  const auto found =
      ReceiveResponse(state_->setup, attempt.two_step ? v1::RNTI_TYPE_MSG_B : v1::RNTI_TYPE_RA,
                      attempt.ssb, slot, pdcch, ignored);
  if (!found || !Answers(state_->setup, *found, attempt)) return std::nullopt;
  return found->reception;
}

std::optional<Msg3> AccessPhone::DeriveMsg3(const Attempt& attempt,
                                            const CommonReception& reception,
                                            const v1::RandomAccessResponse& response) const {
  Findings ignored;
  return FollowRar(state_->setup, attempt, reception, response, ignored);
}

std::optional<Msg3> AccessPhone::FindRetransmission(const Msg3& previous, int64_t slot,
                                                    const v1::PdcchPdu& pdcch) const {
  if (!state_->Hears(pdcch, previous.pdu.rnti(), previous.pdu.ssb_index())) return std::nullopt;
  const CommonSetup& setup = state_->setup;
  Findings ignored;
  const auto dci = DetectCommonDci(setup, setup.ra_space, v1::RNTI_TYPE_TC, slot, pdcch, ignored);
  if (!dci) return std::nullopt;
  return FollowRetransmission(setup, previous, *dci, ignored);
}

std::optional<SuccessAck> AccessPhone::DeriveAck(const Attempt& attempt,
                                                 const CommonReception& reception,
                                                 const v1::RandomAccessResponse& response) const {
  Findings ignored;
  return FollowSuccessRar(state_->setup, attempt, reception, response, ignored);
}

int AccessPhone::BackoffSlots(uint32_t backoff_indicator) const {
  if (backoff_indicator >= phy::kBackoffMs.size()) return 0;
  return phy::kBackoffMs[backoff_indicator] << state_->cell.mu;
}

}  // namespace nrsched::ue_model
