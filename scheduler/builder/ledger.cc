#include "scheduler/builder/ledger.h"

#include <algorithm>
#include <utility>

namespace nrsched::config {
namespace {

uint32_t OwnerAt(const std::vector<uint32_t>& owners, int index) {
  return index < std::ssize(owners) ? owners[index] : 0;
}

}  // namespace

bool Ledger::Draft::IsFree(const Claim& claim) const {
  const uint32_t owner = OwnerAt(ledger_.Owners(claim.shelf), claim.index);
  return (owner == 0 || owner == rnti_) && std::ranges::count(claims_, claim) == 0;
}

std::optional<int> Ledger::Draft::TakeOwn(Shelf shelf, Suits suits) {
  const auto account = ledger_.accounts_.find(rnti_);
  if (account == ledger_.accounts_.end()) return std::nullopt;
  for (const std::vector<Claim>* held : {&account->second.now, &account->second.before}) {
    for (const Claim& claim : *held) {
      if (claim.shelf != shelf || !IsFree(claim) || !suits(claim.index)) continue;
      Take(claim);
      return claim.index;
    }
  }
  return std::nullopt;
}

int Ledger::Draft::TakeLowest(Shelf shelf, Suits suits) {
  if (const std::optional<int> own = TakeOwn(shelf, suits)) return *own;
  const std::vector<uint32_t>& owners = ledger_.Owners(shelf);
  int index = 0;
  while (OwnerAt(owners, index) != 0 || !IsFree({shelf, index}) || !suits(index)) ++index;
  Take({shelf, index});
  return index;
}

std::optional<int> Ledger::Draft::TakeHighest(Shelf shelf, int count, Suits suits) {
  if (const std::optional<int> own = TakeOwn(shelf, suits)) return own;
  const std::vector<uint32_t>& owners = ledger_.Owners(shelf);
  for (int index = count - 1; index >= 0; --index) {
    if (OwnerAt(owners, index) != 0 || !IsFree({shelf, index}) || !suits(index)) continue;
    Take({shelf, index});
    return index;
  }
  return std::nullopt;
}

void Ledger::Commit(const Draft& draft) {
  Account& account = accounts_[draft.rnti_];
  SetOwner(account.before, 0);
  account.before = std::exchange(account.now, draft.claims_);
  SetOwner(account.before, draft.rnti_);
  SetOwner(account.now, draft.rnti_);
}

void Ledger::Release(uint32_t rnti) {
  SetOwner(accounts_[rnti].now, 0);
  SetOwner(accounts_[rnti].before, 0);
  accounts_.erase(rnti);
}

const std::vector<uint32_t>& Ledger::Owners(Shelf shelf) const {
  const auto found = owners_.find(shelf);
  return found == owners_.end() ? no_owners_ : found->second;
}

void Ledger::SetOwner(const std::vector<Claim>& claims, uint32_t rnti) {
  for (const Claim& claim : claims) {
    std::vector<uint32_t>& owners = owners_[claim.shelf];
    if (claim.index >= std::ssize(owners)) owners.resize(claim.index + 1);
    owners[claim.index] = rnti;
  }
}

}  // namespace nrsched::config
