#include "tools/simulator/loop/link_budget.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "phy_procs/types/prbs.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/noise.h"
#include "tools/simulator/radio/path_loss.h"

namespace nrsched::sim {
namespace {

constexpr double kMetersPerNs = 0.2998;
constexpr double kUsualUePowerDbm = 23;
// Own choice: no receiver does better.
constexpr double kBestSnrDb = 70;

// Own choices: how much weaker a beam is that the UE has left, and one that it has not been in.
constexpr double kLeftBeamLossDb = 6;
constexpr double kOtherBeamLossDb = 20;
// That of a cell that has been deactivated.
constexpr double kSilentCellLossDb = 200;

double SecondsOf(const CellPlan& plan, int64_t slot) {
  return static_cast<double>(plan.TickOf(slot)) / (1000 * kTicksPerMs);
}

}  // namespace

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
      log_(ue.snr_log),
      secondary_(plan.index != ue.cell),
      first_beam_(ue.ssb_index),
      beam_(ue.ssb_index) {
  if (group_.has_distance()) {
    PlaceByDistance(plan, ue);
  } else if (plan.layout && ue.drop) {
    PlaceInLayout(*plan.layout, *ue.drop);
  } else if (log_) {
    PlaceByLog();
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
  PlaceByLoss(loss_db, d.has_cell_power_dbm() ? d.cell_power_dbm() : 46,
              d.has_ue_power_dbm() ? d.ue_power_dbm() : kUsualUePowerDbm,
              d.has_ul_target_snr_db() ? d.ul_target_snr_db() : 20);
}

void LinkBudget::PlaceByLoss(double loss_db, double cell_power_dbm, double ue_power_dbm,
                             double ul_target_db) {
  const double prb_noise_dbm = NoiseDbm(plan_.numerology, kSubcarriersPerPrb);
  dl_snr_db_ = cell_power_dbm - ToDb(plan_.dl_prbs) - loss_db - prb_noise_dbm - kUeNoiseFigureDb;
  const double on_one_prb_db = ue_power_dbm - loss_db - prb_noise_dbm - kCellNoiseFigureDb;
  ul_snr_db_ = std::min(on_one_prb_db, ul_target_db);
  ul_power_limit_prbs_ = FromDb(on_one_prb_db - ul_snr_db_);
}

// TS 38.213 7.1.1: the power grows with the subcarrier spacing as the noise does.
void LinkBudget::PlaceInLayout(const v1::Layout& layout, const Drop& drop) {
  const v1::DropPlacement& given = group_.drop();
  round_trip_ns_ = 2 * drop.distance_m / kMetersPerNs;
  PlaceByLoss(drop.coupling_loss_db, layout.cell_power_dbm(),
              given.has_ue_power_dbm() ? given.ue_power_dbm() : kUsualUePowerDbm,
              layout.p0_dbm() - (1 - layout.alpha()) * drop.coupling_loss_db -
                  NoiseDbm(0, kSubcarriersPerPrb) - kCellNoiseFigureDb);
}

void LinkBudget::PlaceByLog() {
  const v1::ChannelLog& given = group_.channel_log();
  log_mean_db_ = log_->MeanUpTo(SecondsOf(plan_, std::max<int64_t>(plan_.slots, 1)));
  dl_snr_db_ = log_mean_db_ + given.dl_offset_db();
  ul_snr_db_ = log_mean_db_ + given.ul_offset_db();
  ul_power_limit_prbs_ = given.ul_power_limit_prbs();
}

// A UE may report on a CSI-RS from before the run.
double LinkBudget::LoggedDb(int64_t slot) const {
  return log_ ? log_->At(SecondsOf(plan_, std::max<int64_t>(slot, 0))) - log_mean_db_ : 0;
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
  const double noise_dbm = NoiseDbm(plan_.numerology, 1) + kUeNoiseFigureDb;
  return noise_dbm + dl_snr_db_ + LoggedDb(slot) + StepAt(slot).dl_offset_db() -
         BeamLossDb(slot, ssb_index) - BlockageDb(slot);
}

double LinkBudget::PlacedDlSnr() const { return FromDb(std::min(dl_snr_db_, kBestSnrDb)); }

double LinkBudget::DlSnr(int64_t slot) const {
  return FromDb(std::min(
      dl_snr_db_ + LoggedDb(slot) + StepAt(slot).dl_offset_db() - ServingLossDb(slot), kBestSnrDb));
}

double LinkBudget::RaisedUlSnr(double snr_db, int prbs, double boost_db, double back_off_db) const {
  return FromDb(std::min(std::min(snr_db, kBestSnrDb) + boost_db +
                             std::min(HeadroomDb(prbs, boost_db, back_off_db), 0.0),
                         kBestSnrDb));
}

double LinkBudget::PlacedUlSnr(int prbs, double boost_db, double back_off_db) const {
  return RaisedUlSnr(ul_snr_db_, prbs, boost_db, back_off_db);
}

double LinkBudget::UlSnr(int64_t slot, int prbs, double boost_db, double back_off_db) const {
  return RaisedUlSnr(
      ul_snr_db_ + LoggedDb(slot) + StepAt(slot).ul_offset_db() - ServingLossDb(slot), prbs,
      boost_db, back_off_db);
}

double LinkBudget::FullPowerUlSnr(int64_t slot) const {
  return UlSnr(slot, 1, ul_power_limit_prbs_ == 0 ? 0 : HeadroomDb(1, 0));
}

double LinkBudget::HeadroomDb(int prbs, double boost_db, double back_off_db) const {
  if (ul_power_limit_prbs_ == 0) return std::numeric_limits<double>::infinity();
  return ToDb(ul_power_limit_prbs_ / prbs) - boost_db - back_off_db;
}

}  // namespace nrsched::sim
