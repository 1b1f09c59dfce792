// A UE's SNRs towards one TRP of one cell before fading, from its place in the scenario.
#pragma once

#include <cstdint>
#include <optional>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/radio/blockage.h"
#include "tools/simulator/radio/random.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// Own choice: for its higher peaks, CP-OFDM stays this far below the UE's highest power.
inline constexpr double kCpOfdmBackOffDb = 1.5;

inline double BackOffDb(const v1::PuschPdu& pusch) {
  return pusch.transform_precoding() ? 0 : kCpOfdmBackOffDb;
}

// What the constructor is given must outlive it.
class LinkBudget {
 public:
  LinkBudget(const CellPlan& plan, const PlannedUe& ue, int trp = 0);

  // As placed, or a log's mean over the run.
  double dl_snr_db() const { return dl_snr_db_; }
  double ul_snr_db() const { return ul_snr_db_; }

  // The same as ratios of powers, by which the UE and other cells disturb each other.
  double PlacedDlSnr() const;
  double PlacedUlSnr(int prbs, double boost_db, double back_off_db = 0) const;

  // That on which the UE is served. In FR2 its SNRs are those of this beam.
  int beam() const { return beam_; }
  void set_beam(int ssb_index) { beam_ = ssb_index; }
  // Of the SSS of a beam, before fading.
  double RsrpDbm(int64_t slot, int ssb_index) const;

  // Ratios of powers, with the log, the SNR steps and blockage. The UE raises its power by
  // `boost_db` as far as it can, which is up to `back_off_db` below its highest.
  double DlSnr(int64_t slot) const;
  double UlSnr(int64_t slot, int prbs, double boost_db = 0, double back_off_db = 0) const;
  // On one resource block at the highest power, or without a limit at that of the open loop.
  double FullPowerUlSnr(int64_t slot) const;

  // The power that the UE has left; below 0 if it lacks some, and infinite without a limit.
  double HeadroomDb(int prbs, double boost_db, double back_off_db = 0) const;

  // Of the way to the cell and back; 0 for a UE that is placed by its SNR.
  double round_trip_ns() const { return round_trip_ns_; }

 private:
  void PlaceByDistance(const CellPlan& plan, const PlannedUe& ue);
  void PlaceByLoss(double loss_db, double cell_power_dbm, double ue_power_dbm, double ul_target_db);
  void PlaceInLayout(const v1::Layout& layout, const Drop& drop);
  void PlaceByLog();
  double LoggedDb(int64_t slot) const;
  double RaisedUlSnr(double snr_db, int prbs, double boost_db, double back_off_db) const;
  double BeamLossDb(int64_t slot, int ssb_index) const;
  double BlockageDb(int64_t slot) const;
  double ServingLossDb(int64_t slot) const;
  const v1::SnrStep& StepAt(int64_t slot) const;

  const CellPlan& plan_;
  const v1::UeGroup& group_;
  const std::optional<LoggedSnr>& log_;
  double log_mean_db_ = 0;
  bool secondary_;
  mutable std::optional<Blockage> blockage_;
  int first_beam_;
  int beam_;
  double dl_snr_db_ = 0;
  double ul_snr_db_ = 0;
  double ul_power_limit_prbs_ = 0;  // 0 for none.
  double round_trip_ns_ = 0;
};

// The parts of a UE that draw random numbers. Each has its own stream, so a change to one UE or to
// the schedule leaves the channels and the traffic of the others as they were.
enum class Stream {
  kShadowing,
  kDlFading,
  kUlFading,
  kDlTraffic,
  kUlTraffic,
  kReception,
  kAccess,
  kFaults,
  kGeometry,
  kBlockage
};

// Shadowing, geometry and blockage are the same on all carriers.
Random RandomOf(const CellPlan& plan, const PlannedUe& ue, Stream stream, int trp = 0);

}  // namespace nrsched::sim
