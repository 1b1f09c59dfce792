// Highway would probe the processor in the first kernel call, which may be on the slot path. This
// does it when the program is loaded.
#include <hwy/targets.h>

namespace nrsched::phy {
namespace {

[[maybe_unused]] const bool kTargetChosen = [] {
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
  return true;
}();

}  // namespace
}  // namespace nrsched::phy
