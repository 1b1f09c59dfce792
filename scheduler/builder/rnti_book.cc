#include "scheduler/builder/rnti_book.h"

#include "absl/strings/str_cat.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

bool NamesRnti(const v1::UeProfile& ue, uint32_t rnti) {
  return rnti == ue.rnti() || rnti == ue.mcs_c_rnti() || rnti == ue.cs_rnti() ||
         rnti == ue.sp_csi_rnti();
}

}  // namespace

absl::Status RntiBook::CheckIsFree(std::string_view field, uint32_t rnti) const {
  const bool shared = shared_.contains(rnti);
  if (!shared && !ues_.contains(rnti) && !others_.contains(rnti)) return absl::OkStatus();
  return absl::AlreadyExistsError(absl::StrCat(std::string(field), " is ", rnti, ", which ",
                                               shared ? "a group of UEs" : "another UE", " has"));
}

absl::Status RntiBook::CheckAreFree(const v1::UeProfile& ue, bool is_new) const {
  absl::Status status = is_new ? CheckIsFree("rnti", ue.rnti()) : absl::OkStatus();
  const Others own = OthersOf(ue.rnti());
  for (const auto& [field, rnti] : {std::pair("mcs_c_rnti", ue.mcs_c_rnti()),
                                    {"cs_rnti", ue.cs_rnti()},
                                    {"sp_csi_rnti", ue.sp_csi_rnti()}}) {
    if (rnti == own.mcs_c_rnti || rnti == own.cs_rnti || rnti == own.sp_csi_rnti) continue;
    status.Update(CheckIsFree(field, rnti));
  }
  return status;
}

uint32_t RntiBook::HighestFree(const v1::UeProfile& ue) const {
  uint32_t rnti = kMaxRnti;
  while (NamesRnti(ue, rnti) || ues_.contains(rnti) || others_.contains(rnti) ||
         shared_.contains(rnti)) {
    --rnti;
  }
  return rnti;
}

void RntiBook::ChooseOthers(v1::UeProfile& ue) const {
  const Others before = OthersOf(ue.rnti());
  const auto choose = [&](uint32_t old) {
    return old != 0 && !NamesRnti(ue, old) ? old : HighestFree(ue);
  };
  if (ue.cs_rnti() == 0 && !(ue.sps().empty() && ue.configured_grants().empty())) {
    ue.set_cs_rnti(choose(before.cs_rnti));
  }
  if (ue.sp_csi_rnti() == 0 && NeedsSpCsiRnti(ue)) ue.set_sp_csi_rnti(choose(before.sp_csi_rnti));
}

void RntiBook::Record(const v1::UeProfile& ue) {
  // A UE that gives up its CS-RNTI or SP-CSI-RNTI still hears it for a while, so it stays the UE's.
  const auto kept = [&ue](uint32_t now, uint32_t before) {
    return now == 0 && !NamesRnti(ue, before) ? before : now;
  };
  const Others before = OthersOf(ue.rnti());
  Release(ue.rnti());
  const Others& own = ues_[ue.rnti()] = {ue.mcs_c_rnti(), kept(ue.cs_rnti(), before.cs_rnti),
                                         kept(ue.sp_csi_rnti(), before.sp_csi_rnti)};
  others_.insert({own.mcs_c_rnti, own.cs_rnti, own.sp_csi_rnti});
  others_.erase(0);
}

void RntiBook::Release(uint32_t c_rnti) {
  const Others own = OthersOf(c_rnti);
  for (const uint32_t rnti : {own.mcs_c_rnti, own.cs_rnti, own.sp_csi_rnti}) others_.erase(rnti);
  ues_.erase(c_rnti);
}

RntiBook::Others RntiBook::OthersOf(uint32_t c_rnti) const {
  const auto found = ues_.find(c_rnti);
  return found == ues_.end() ? Others() : found->second;
}

}  // namespace nrsched::config
