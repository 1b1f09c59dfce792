#include "tools/simulator/loop/link_budget.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/path_loss.h"

namespace nrsched::sim {
namespace {

constexpr double kNoiseDbmPerHz = -174;
constexpr double kUeNoiseFigureDb = 9;

// Own choices: how much weaker a beam is that the UE has left, and one that it has not been in.
constexpr double kLeftBeamLossDb = 6;
constexpr double kOtherBeamLossDb = 20;
// That of a cell that has been deactivated.
constexpr double kSilentCellLossDb = 200;

}  // namespace

double ValueOfUe(const google::protobuf::RepeatedField<float>& ends, const PlannedUe& ue,
                 double if_absent) {
  return ends.empty() ? if_absent : std::lerp<double>(ends[0], ends[ends.size() - 1], ue.fraction);
}

Random RandomOf(const CellPlan& plan, const PlannedUe& ue, Stream stream, int trp) {
  constexpr uint64_t kStreamsOfTrp = 64;
  const bool common =
      stream == Stream::kShadowing || stream == Stream::kGeometry || stream == Stream::kBlockage;
  return Random(common ? plan.run_seed : plan.seed)
      .Fork(ue.group_index)
      .Fork(ue.place)
      .Fork(static_cast<uint64_t>(stream) + trp * kStreamsOfTrp);
}

LinkBudget::LinkBudget(const CellPlan& plan, const PlannedUe& ue, int trp)
    : plan_(plan),
      group_(*ue.group),
      secondary_(plan.index != ue.cell),
      first_beam_(ue.ssb_index),
      beam_(ue.ssb_index) {
  if (group_.has_distance()) {
    PlaceByDistance(plan, ue);
  } else {
    dl_snr_db_ = ValueOfUe(group_.snr().dl_db(), ue, 20);
    ul_snr_db_ = ValueOfUe(group_.snr().ul_db(), ue, dl_snr_db_);
    ul_power_limit_prbs_ = group_.snr().ul_power_limit_prbs();
  }
  const auto offset = [this](const auto& link) {
    dl_snr_db_ += link.dl_offset_db();
    ul_snr_db_ += link.ul_offset_db();
  };
  if (trp == 1) offset(group_.second_trp());
  for (const v1::SecondaryCellLink& link : group_.secondary_cell_links()) {
    if (link.cell_id() == plan.cell_id()) offset(link);
  }
  if (group_.has_blockage()) {
    blockage_.emplace(group_.blockage().share(), group_.blockage().mean_spell_ms(),
                      RandomOf(plan, ue, Stream::kBlockage, trp));
  }
}

void LinkBudget::PlaceByDistance(const CellPlan& plan, const PlannedUe& ue) {
  constexpr double kCellNoiseFigureDb = 5;
  constexpr double kMetersPerNs = 0.2998;
  const v1::DistancePlacement& d = group_.distance();
  const double meters = ValueOfUe(d.meters(), ue, 0);
  round_trip_ns_ = 2 * meters / kMetersPerNs;
  const PathLoss path = ComputePathLoss(
      d.model() >= v1::PATH_LOSS_MODEL_UMI_LOS ? Environment::kUrbanMicro
                                               : Environment::kUrbanMacro,
      d.model() == v1::PATH_LOSS_MODEL_UMA_LOS || d.model() == v1::PATH_LOSS_MODEL_UMI_LOS,
      d.has_carrier_ghz() ? d.carrier_ghz() : 3.5, meters);
  const double shadow = d.shadow_fading() ? RandomOf(plan, ue, Stream::kShadowing).Gaussian() : 0;
  const double loss_db = path.mean_db + shadow * path.shadow_fading_db + d.extra_loss_db();
  const double prb_noise_dbm = kNoiseDbmPerHz + ToDb(180e3 * (1 << plan.numerology));

  dl_snr_db_ = (d.has_cell_power_dbm() ? d.cell_power_dbm() : 46) - ToDb(plan.dl_prbs) - loss_db -
               prb_noise_dbm - kUeNoiseFigureDb;
  const double on_one_prb_db =
      (d.has_ue_power_dbm() ? d.ue_power_dbm() : 23) - loss_db - prb_noise_dbm - kCellNoiseFigureDb;
  ul_snr_db_ =
      std::min<double>(on_one_prb_db, d.has_ul_target_snr_db() ? d.ul_target_snr_db() : 20);
  ul_power_limit_prbs_ = FromDb(on_one_prb_db - ul_snr_db_);
}

const v1::SnrStep& LinkBudget::StepAt(int64_t slot) const {
  const auto& steps = group_.snr_steps();
  if (steps.empty()) return v1::SnrStep::default_instance();
  slot = plan_.ScenarioSlot(slot);
  const auto next = std::partition_point(
      steps.begin(), steps.end(), [slot](const v1::SnrStep& step) { return step.slot() <= slot; });
  return next == steps.begin() ? v1::SnrStep::default_instance() : *(next - 1);
}

double LinkBudget::BeamLossDb(int64_t slot, int ssb_index) const {
  double loss_db = ssb_index == first_beam_ ? 0 : kOtherBeamLossDb;
  for (const v1::BeamStep& step : group_.beam_steps()) {
    if (step.slot() > plan_.ScenarioSlot(slot)) break;
    if (std::cmp_equal(step.ssb_index(), ssb_index)) {
      loss_db = 0;
    } else if (loss_db == 0) {
      loss_db = kLeftBeamLossDb;
    }
  }
  return loss_db;
}

double LinkBudget::BlockageDb(int64_t slot) const {
  if (!blockage_) return 0;
  const double ms = static_cast<double>(plan_.TickOf(slot)) / kTicksPerMs;
  return blockage_->BlockedAt(ms) ? group_.blockage().loss_db() : 0;
}

double LinkBudget::ServingLossDb(int64_t slot) const {
  if (!plan_.ActiveAt(plan_.TickOf(slot))) return kSilentCellLossDb;
  return (plan_.fr2() && !secondary_ ? BeamLossDb(slot, beam_) : 0) + BlockageDb(slot);
}

double LinkBudget::RsrpDbm(int64_t slot, int ssb_index) const {
  const double noise_dbm = kNoiseDbmPerHz + ToDb(15e3 * (1 << plan_.numerology)) + kUeNoiseFigureDb;
  return noise_dbm + dl_snr_db_ + StepAt(slot).dl_offset_db() - BeamLossDb(slot, ssb_index) -
         BlockageDb(slot);
}

// Own choice: no receiver does better than 70 dB.
double LinkBudget::DlSnr(int64_t slot) const {
  return FromDb(std::min(dl_snr_db_ + StepAt(slot).dl_offset_db() - ServingLossDb(slot), 70.0));
}

double LinkBudget::UlSnr(int64_t slot, int prbs, double boost_db, double back_off_db) const {
  const double snr_db =
      std::min(ul_snr_db_ + StepAt(slot).ul_offset_db() - ServingLossDb(slot), 70.0);
  return FromDb(
      std::min(snr_db + boost_db + std::min(HeadroomDb(prbs, boost_db, back_off_db), 0.0), 70.0));
}

double LinkBudget::FullPowerUlSnr(int64_t slot) const {
  return UlSnr(slot, 1, ul_power_limit_prbs_ == 0 ? 0 : HeadroomDb(1, 0));
}

double LinkBudget::HeadroomDb(int prbs, double boost_db, double back_off_db) const {
  if (ul_power_limit_prbs_ == 0) return std::numeric_limits<double>::infinity();
  return ToDb(ul_power_limit_prbs_ / prbs) - boost_db - back_off_db;
}

}  // namespace nrsched::sim
